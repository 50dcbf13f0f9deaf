import collections
import itertools
import random

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chi2_contingency, chisquare

import gpunbt
from gpunbt import generate


def as_networkx(graph):
    return nx.Graph(graph.edges.tolist())


def forest_fire_as_worded(n, q, rng):
    graph = nx.empty_graph(1)

    def burn(u, v):
        linked = []
        while rng.random() <= q and (free := sorted(set(graph[v]) - set(graph[u]) - {u})):
            linked.append(rng.choice(free))
            graph.add_edge(u, linked[-1])
        for w in linked:
            burn(u, w)

    for u in range(1, n):
        ambassador = rng.randrange(u)
        graph.add_edge(u, ambassador)
        burn(u, ambassador)
    return graph


def test_forest_fire_follows_section_5_1():
    rng = random.Random(0)
    ours = collections.Counter(generate("forest-fire", n=5, q=0.5, seed=k).edges.tobytes() for k in range(6000))
    edges = (sorted(map(sorted, forest_fire_as_worded(5, 0.5, rng).edges)) for _ in range(6000))
    worded = collections.Counter(np.array(each).tobytes() for each in edges)
    common = [key for key in ours | worded if ours[key] + worded[key] > 10]
    assert len(common) > 100 and chi2_contingency([[ours[k], worded[k]] for k in common]).pvalue > 1e-3
    assert nx.is_tree(as_networkx(generate("forest-fire", n=50, q=0)))
    assert generate("forest-fire", n=12, q=1).n_edges == 66


def test_forest_fire_limits():
    """An independent implementation gave these means. Ours has the sampling error of 20 graphs too."""
    table = gpunbt.sweep("forest-fire:n=20000,q=0.01", replicates=20, runs=100)
    finite = table[table.radius > 0].groupby("order").threshold
    assert (abs(finite.mean() - [0.206, 0.526, 0.791]) < 3 * 2**0.5 * finite.sem()).all()
    assert table.simulated.mean() == pytest.approx(0.925, abs=0.015)


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("ring:n=7", nx.cycle_graph(7)),
        ("triangle-ring:n=4", nx.corona_product(nx.cycle_graph(4), nx.path_graph(2))),
        ("square-lattice:side=4", nx.grid_2d_graph(4, 4)),
        ("square-lattice:side=5,periodic=true", nx.grid_2d_graph(5, 5, periodic=True)),
        ("watts-strogatz:n=9,k=4,p=0", nx.circulant_graph(9, [1, 2])),
        ("watts-strogatz:n=5,k=4,p=1", nx.complete_graph(5)),
        ("erdos-renyi:n=6,p=1", nx.complete_graph(6)),
        ("erdos_renyi: n=7, m=21", nx.complete_graph(7)),
    ],
)
def test_shapes(spec, expected):
    assert nx.is_isomorphic(as_networkx(gpunbt.as_graph(spec)), expected)


@pytest.mark.parametrize(
    ("spec", "edges"),
    [("barabasi-albert:n=2e3,m=3", 5991), ("erdos-renyi:n=2000,m=900", 900), ("watts-strogatz:n=2000,k=6,p=0.3", 6000)],
)
def test_random_models_are_simple_and_seeded(spec, edges):
    first, again, other = (gpunbt.as_graph(f"{spec},seed={seed}") for seed in (1, 1, 2))
    assert (first.n_nodes, first.n_edges, first.notes) == (2000, edges, ())
    assert np.array_equal(first.edges, again.edges) and not np.array_equal(first.edges, other.edges)


def test_statistics_of_the_random_models():
    degrees = np.bincount(generate("barabasi-albert", n=30_000, m=2).edges.ravel())
    assert [np.mean(degrees == k) for k in (2, 3, 4)] == pytest.approx(
        [12 / (k * (k + 1) * (k + 2)) for k in (2, 3, 4)], abs=0.01
    )
    small_world = as_networkx(generate("watts-strogatz", n=5000, k=6, p=0.2))
    assert nx.transitivity(small_world) == pytest.approx(0.6 * 0.8**3, abs=0.02)
    chosen = collections.Counter(generate("erdos-renyi", n=6, m=1, seed=k).edges.tobytes() for k in range(1500))
    assert len(chosen) == 15 and chisquare(list(chosen.values())).pvalue > 1e-3


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("rnig:n=5", "must be one of forest-fire"),
        ("ring", "takes n, seed: missing"),
        ("ring:n=5,k=2", "unexpected keyword argument 'k'"),
        ("ring:n=2", "n must be at least 3"),
        ("ring:n=five", "n must be a number"),
        ("ring:n=5,6", "only a sweep"),
        ("forest-fire:n=5,q=2", "probability"),
        ("erdos-renyi:n=5", "either p or m"),
        ("ring:n=2e9", "needs 200 GB|number of edges"),
    ],
)
def test_bad_specs(spec, message):
    with pytest.raises(gpunbt.GpunbtError, match=message):
        gpunbt.as_graph(spec)


def forest_fire_in_python(n, q, seed):
    draw, neighbours, edges = random.Random(seed).random, [[]], []
    for u in range(1, n):
        linked = [int(draw() * u)]
        ambassadors = linked.copy()
        while ambassadors:
            around, before = neighbours[ambassadors.pop()], len(linked)
            while draw() < q and around:
                if (w := around[int(draw() * len(around))]) in linked:
                    if not (around := [v for v in around if v not in linked]):
                        break
                    w = around[int(draw() * len(around))]
                linked.append(w)
            ambassadors += reversed(linked[before:])
        for w in linked:
            neighbours[w].append(u)
            edges.append([w, u])
        neighbours.append(linked)
    return sorted(edges)


def barabasi_albert_in_python(n, m, seed):
    draw, ends = random.Random(seed).random, [end for leaf in range(m) for end in (m, leaf)]
    for u in range(m + 1, n):
        targets = {}
        while len(targets) < m:
            targets[ends[int(draw() * len(ends))]] = None
        ends += [end for target in targets for end in (u, target)]
    return sorted(map(sorted, zip(ends[::2], ends[1::2], strict=True)))


@pytest.mark.parametrize("seed", [0, 1, 2**32 - 1, 2**32, 2**63 - 1])
def test_the_kernels_draw_as_python_does(seed):
    """Stored sweeps are keyed on these graphs."""
    for q in (0.05, 0.35, 0.7):
        assert generate("forest-fire", n=200, q=q, seed=seed).edges.tolist() == forest_fire_in_python(200, q, seed)
    for m in (1, 4):
        assert generate("barabasi-albert", n=400, m=m, seed=seed).edges.tolist() == barabasi_albert_in_python(
            400, m, seed
        )


@pytest.mark.parametrize(
    ("model", "nodes", "degree", "triangles"),
    [("triangular", 36, 6, 72), ("honeycomb", 72, 3, 0), ("kagome", 108, 4, 72), ("cubic", 216, 6, 0)],
)
def test_lattices(model, nodes, degree, triangles):
    torus, plain = (as_networkx(generate(f"{model}-lattice", side=6, periodic=each)) for each in (True, False))
    assert (
        dict(torus.degree) == dict.fromkeys(range(nodes), degree) and sum(nx.triangles(torus).values()) == 3 * triangles
    )
    assert len(plain) == nodes and nx.is_connected(plain) and set(plain.edges) != set(torus.edges)
    assert all(torus.has_edge(*edge) for edge in plain.edges) and nx.is_planar(plain) == (model != "cubic")
    assert generate(f"{model}-lattice", side=3, periodic=True).notes == generate(f"{model}-lattice", side=2).notes == ()


def test_delaunay():
    graph = as_networkx(generate("delaunay", n=2000, seed=1))
    assert len(graph) == 2000 and nx.is_planar(graph) and 5.95 < 2 * graph.size() / 2000 < 6
    assert np.var([degree for _, degree in graph.degree]) == pytest.approx(1.78, abs=0.25)


def test_every_small_regular_graph_is_simple():
    for k, n in (pair for pair in itertools.combinations(range(1, 14), 2) if pair[0] * pair[1] % 2 == 0):
        for seed in range(3):
            graph = generate("random-regular", n=n, k=k, seed=seed)
            assert graph.notes == () and np.bincount(graph.edges.ravel()).tolist() == [k] * n
    with pytest.raises(gpunbt.InputError, match="must be even"):
        generate("random-regular", n=5, k=3)


def test_a_regular_graph_has_the_triangles_of_a_uniform_one():
    counts = [
        sum(nx.triangles(as_networkx(generate("random-regular", n=200, k=4, seed=k))).values()) for k in range(150)
    ]
    assert np.mean(counts) / 3 == pytest.approx(3**3 / 6, abs=0.6)


def test_the_degrees_of_the_configuration_model():
    graph = generate("configuration", n=40_000, exponent=2.5, min_degree=2)
    counts, values = np.bincount(np.bincount(graph.edges.ravel()), minlength=201), np.arange(2, 201)
    bins, law = [0, 1, 2, 3, 5, 8, 18, 48], values**-2.5 / (values**-2.5).sum()
    assert graph.notes == () and counts[2:201].sum() == 40_000
    assert chisquare(np.add.reduceat(counts[2:], bins), 40_000 * np.add.reduceat(law, bins)).pvalue > 1e-3


def test_a_mean_degree():
    assert np.array_equal(generate("erdos-renyi", n=101, k=2.5).edges, generate("erdos-renyi", n=101, p=0.025).edges)
    assert gpunbt.sweep("erdos-renyi:n=20,k=2,2.5", orders=0, runs=0).k.tolist() == [2, 2.5]
