import itertools
import math
import pickle
import re

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import brentq

import gpunbt
from gpunbt import spectral_radius
from gpunbt.graph import Triangles
from gpunbt.spectral import _scores
from tests import reference
from tests.gallery import GALLERY, beads, joined, numbered, random_graph, subdivided, theta


def radii(graph, orders, **options):
    graph = gpunbt.as_graph(graph, device=options.get("device", "auto"))
    return [spectral_radius(graph, order=order, **options).radius for order in orders]


def assert_radii(found, expected):
    """0 and 1 come from structure, so they are exact."""
    assert found == [value if value in (0, 1) else pytest.approx(value, rel=1e-9) for value in expected]


@pytest.mark.parametrize("name", GALLERY)
def test_gallery(name, device, no_batch):
    assert_radii(radii(GALLERY[name], range(5), device=device), [reference.radius(GALLERY[name], g) for g in range(5)])


@pytest.mark.parametrize("seed", range(150))
def test_random_graphs_against_the_definition(seed, no_batch):
    graph = random_graph(seed)
    found = radii(graph, range(7))
    assert_radii(found, [reference.radius(graph, order) for order in range(7)])

    lengths = {len(cycle) for cycle in nx.simple_cycles(graph)}
    for order in range(1, 7):  # Theorem 1
        assert found[order] <= found[order - 1] * (1 + 1e-9)
        assert (found[order] == 0) == (order >= max(lengths, default=0) - 1)
        if order > 1 and order + 1 not in lengths:
            assert found[order] == pytest.approx(found[order - 1], rel=1e-9)

    labels = np.random.default_rng(seed).choice(10**12, len(graph), replace=False)
    assert_radii(radii(labels[np.array(graph.edges)], range(7)), found)


def test_every_graph_on_six_nodes():
    for graph in nx.graph_atlas_g()[:209]:
        if graph.number_of_edges():
            assert_radii(radii(graph, range(6)), [reference.radius(graph, order) for order in range(6)])


@pytest.mark.parametrize(
    ("graph", "orders", "expected"),
    [
        (nx.complete_graph(8), range(10), [7, 6, 5, 4, 3, 2, 1, 0, 0, 0]),
        ("ring:n=40", (0, 1, 2, 38, 39, 10**12), [2, 1, 1, 1, 0, 0]),
        ("triangle-ring:n=30", range(5), [3, 1.81053571, 1, 1, 1]),
        (nx.petersen_graph(), range(6), [3, 2, 2, 2, 1.61803399, 1.32471796]),
        (GALLERY["karate"], range(6), [6.72569773, 5.29278064, 4.76949143, 4.25284753, 3.85933506, 3.52331454]),
        ("square-lattice:side=9,periodic=true", (3, 5, 7), [2.831177207, 2.775591142, 2.744458210]),
    ],
)
def test_known_values(graph, orders, expected):
    assert radii(graph, orders) == pytest.approx(expected, abs=6e-9)


@pytest.mark.parametrize("length", [10, 100, 1000])
def test_three_long_paths(length, device):
    assert_radii(radii(theta(length, length, length), (1, 2, 5), device=device), [2 ** (1 / length)] * 3)


def test_unequal_chains(device):
    lengths = np.array([1000, 700, 31])
    # Ihara-Bass with a weight λ^(−L) on each path, for the vector that is equal at both ends.
    expected = brentq(lambda x: (1 / (x**lengths + 1)).sum() - 1, 1, 1.1, xtol=1e-15)
    assert_radii(radii(theta(*lengths), (1, 2, 3), device=device), [expected] * 3)


def test_long_chains_elsewhere(either_plan):
    assert_radii(radii(nx.path_graph(1001), (0, 1)), [2 * math.cos(math.pi / 1002), 0])
    assert_radii(radii(subdivided(nx.complete_graph(5), 1000), (1, 2)), [3 ** (1 / 1000)] * 2)
    assert_radii(radii(nx.lollipop_graph(5, 1000), (1, 2, 3, 4)), [3, 2, 1, 0])
    dumbbell = brentq(lambda x: (x**3 - 1) * x**1000 - 2, 1, 1.1, xtol=1e-15)
    assert_radii(radii(joined(nx.cycle_graph(3), nx.cycle_graph(3), 1000), (1, 2)), [dumbbell, 0])


def test_a_dead_end_in_which_walks_multiply_adds_nothing(either_plan):
    assert_radii(radii(joined(beads(3, 400), theta(9, 9, 9), 2), (2, 3)), [2 ** (1 / 9)] * 2)
    assert_radii(radii(joined(beads(4, 200), nx.cycle_graph(9), 2), (3,)), [1])
    assert_radii(radii(nx.windmill_graph(2000, 3), (2,)), [0])


def test_hubs(device, either_plan):
    assert_radii(
        radii(nx.complete_bipartite_graph(2, 1100), range(3), device=device), [2200**0.5, 1099**0.5, 1099**0.5]
    )


def test_components_with_nearly_equal_radii(either_plan):
    first, second = (nx.cartesian_product(nx.path_graph(side), nx.path_graph(30)) for side in (30, 31))
    assert_radii(radii(nx.disjoint_union(first, second), range(3)), radii(second, range(3)))


@pytest.mark.parametrize("order", range(4))
@pytest.mark.slow
def test_the_leader_wins_among_unlike_parts_with_close_radii(order, no_batch):
    """Triangles lower each kind of part by a different amount, so a solver's early ranking of them is wrong."""
    kinds = (
        lambda k: nx.gnp_random_graph(12 + k % 5, 0.8, seed=k),
        lambda k: nx.powerlaw_cluster_graph(40 + k, 3, 0.9, seed=k),
        lambda k: nx.bipartite.random_graph(16 + k % 7, 18, 0.55, seed=k),
        lambda k: nx.complete_multipartite_graph(1, 1, 30 + k),
    )
    parts = [np.array(make(k).edges) for k in range(50) for make in kinds]
    ranked = sorted(((spectral_radius(part, order=order).radius, part) for part in parts), key=lambda pair: pair[0])
    for (_, lesser), (radius, greater) in itertools.pairwise(ranked):
        assert_radii(radii(np.vstack((lesser, greater + 1000)), [order]), [radius])


def test_memory_does_not_follow_the_triangles(device):
    graph = nx.gnp_random_graph(40, 0.9, seed=1)
    limit = 64 * graph.number_of_edges()
    assert 8 * sum(nx.triangles(graph).values()) / 3 > limit
    tight = spectral_radius(graph, memory_limit=limit, device=device)
    assert tight.radius == pytest.approx(reference.radius(graph, 2), rel=1e-9)


def test_a_dense_core_takes_one_pass_and_centrality_takes_more(monkeypatch):
    passes, sums = [], Triangles.sums
    monkeypatch.setattr(Triangles, "sums", lambda *arguments: passes.append(1) or sums(*arguments))
    rng = np.random.default_rng(0)
    edges = (600 * rng.random((40_000, 2)) ** 2).astype(int)
    result = spectral_radius(edges, device="cpu")
    assert len(passes) == 1 and result.residual > 1e-9 and result.ipr > 0

    A = nx.to_numpy_array(nx.Graph(edges.tolist()), range(600)) * (1 - np.eye(600))
    value, x = result.radius, A.copy()  # x[i, j] is the direction i→j
    for _ in range(100):
        corners = (A @ x.T + value**2 * (A @ x).T - value * (A @ A) * x) / (value**3 + 1)
        before, x = x, A * (x.sum(axis=1) - x.T - corners) / value
    scores = x.sum(axis=1) / np.linalg.norm(x.sum(axis=1))
    assert x.sum() / before.sum() == pytest.approx(1, rel=1e-9)
    assert list(result.centrality.values()) == pytest.approx(scores, abs=1e-10) and len(passes) > 1
    assert result.ipr == pytest.approx((scores**4).sum(), rel=1e-3)


def test_a_solve_shows_how_far_it_is(capsys, no_batch):
    spectral_radius(GALLERY["karate"], progress=True)
    assert re.search(r"order 2, product \d+, pass \d+", capsys.readouterr().err)


def test_lanczos_with_three_vectors_of_memory():
    result = spectral_radius(nx.path_graph(200), order=0, memory_limit=8 * 200 * 7)
    assert result.radius == pytest.approx(2 * math.cos(math.pi / 201), rel=1e-12)


def test_an_order_that_does_not_fit_names_one_that_does():
    with pytest.raises(gpunbt.MemoryLimitError, match=r"order 30 .* 20 MB.* highest order known to fit is 6$"):
        spectral_radius(GALLERY["karate"], order=30, memory_limit="20MB")
    assert spectral_radius(GALLERY["karate"], order=6, memory_limit="20MB").radius > 1
    with pytest.raises(gpunbt.MemoryLimitError):
        spectral_radius(GALLERY["karate"], order=7, memory_limit="20MB")


def test_a_search_resumes_across_launches(device, monkeypatch):
    monkeypatch.setattr(type(gpunbt.backend.select(device)), "serial_steps", 7)
    assert_radii(radii(nx.petersen_graph(), [5], device=device), [reference.radius(nx.petersen_graph(), 5)])


@pytest.mark.parametrize("name", ["karate", "lollipop", "dumbbell", "theta", "wheel"])
@pytest.mark.parametrize("order", range(4))
def test_centrality_is_the_perron_vector_summed_by_first_node(name, order, device, either_plan):
    graph = nx.relabel_nodes(joined(GALLERY[name], nx.windmill_graph(2, 3), 3), "n{}".format)
    graph.add_edges_from([("n1", "leaf"), ("leaf", "tip"), ("far", "away")])
    result = spectral_radius(graph, order=order, device=device)
    if result.radius > 1:
        B, paths = reference.nonbacktracking(graph, order)
        values, vectors = np.linalg.eig(B.toarray()) if B.shape[0] < 400 else (None, None)
        x = np.ones(B.shape[0]) if values is None else np.abs(vectors[:, values.real.argmax()])
        for _ in range(3000):
            x += B @ x
            x /= x.max()
        expected = {node: sum(x[k] for k, path in enumerate(paths) if path[0] == node) for node in graph}
        length = math.hypot(*expected.values())
        assert result.centrality == pytest.approx({node: v / length for node, v in expected.items()}, abs=1e-7)
        assert result.ipr == pytest.approx(sum(score**4 for score in result.centrality.values()), rel=1e-3)
    assert pickle.loads(pickle.dumps(result)).centrality == pytest.approx(result.centrality)


@pytest.mark.parametrize("seed", [369, 674, 680])
def test_centrality_where_the_node_form_cannot_refine_it(seed, only):
    only("node-form", "arnoldi")
    graph = gpunbt.generate("forest-fire", n=40, q=0.3, seed=seed)
    B, paths = reference.nonbacktracking(nx.Graph(graph.edges.tolist()), 2)
    x = np.ones(B.shape[0])
    for _ in range(1000):
        x = (x + B @ x) / x.max()
    scores = np.bincount(np.array(paths)[:, 0], x, minlength=40)
    assert list(spectral_radius(graph).centrality.values()) == pytest.approx(scores / np.linalg.norm(scores), abs=1e-8)


def test_a_vector_that_cannot_be_refined_loses_no_report(monkeypatch, only):
    expected = spectral_radius(GALLERY["karate"]).ipr
    only("lanczos", "node-form")
    monkeypatch.setattr(_scores, "_ROUGH", 0)
    monkeypatch.setattr(_scores, "attempt", lambda *arguments: gpunbt.ConvergenceError("no vector"))
    report = gpunbt.threshold(GALLERY["karate"], runs=0)
    assert report.to_dict()["spectral"][2]["ipr"] == pytest.approx(expected, rel=1e-3)
    with pytest.raises(gpunbt.ConvergenceError):
        _ = report.spectral[2].centrality


def test_centrality_at_radius_0_and_1(either_plan):
    tree = spectral_radius(nx.path_graph(3))
    assert (tree.threshold, tree.ipr, tree.centrality) == (math.inf, None, {0: 0, 1: 0, 2: 0})
    assert spectral_radius("ring:n=25").centrality == pytest.approx(dict.fromkeys(range(25), 0.2))


@pytest.mark.parametrize("seed", range(30))
def test_triangle_free_estimate(seed, either_plan):
    graph = numbered(random_graph(seed, 12))
    graph = graph.subgraph(max(nx.connected_components(graph), key=lambda c: (len(c), graph.subgraph(c).size())))
    B, corners, _, _ = reference.triangle_blocks(graph)
    found = gpunbt.threshold(graph, orders=(), runs=0, kind="site").triangle_free
    assert_radii([1 / found], [reference.perron_root(B - corners)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": -1}, "order must be at least 0, got -1"),
        ({"order": 1.5}, "whole number, got 1.5"),
        ({"device": "tpu"}, "auto, cpu, cuda; got 'tpu'"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"memory_limit": "lots"}, "such as 4GB, got 'lots'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(gpunbt.InputError, match=message):
        spectral_radius("ring:n=5", **options)
