"""Radii, vectors and matrices of directed graphs, against the definition."""

import random

import networkx as nx
import numpy as np
import pytest

import gpunbt
from tests import reference
from tests.gallery import GALLERY
from tests.real_data import each_row


def digraph(seed, largest=10):
    """From nearly acyclic to nearly undirected."""
    rng = random.Random(seed)
    n = rng.randint(2, largest)
    graph = nx.gnm_random_graph(n, rng.randint(n - 1, min(3 * n, n * (n - 1))), seed=seed, directed=True)
    share = rng.choice([0, 0, 0.3, 0.9])
    graph.add_edges_from([(v, u) for u, v in graph.edges if rng.random() < share])
    return graph


def arcs(graph, **options):
    return gpunbt.as_graph(graph, directed=True, **options)


def ring(n):
    return nx.cycle_graph(n, nx.DiGraph)


def chained(*parts):
    """One arc leads from each to the next."""
    graph, firsts = nx.disjoint_union_all(parts), np.cumsum([0, *map(len, parts)])[:-1].tolist()
    nx.add_path(graph, firsts)
    return graph


def complete(n):
    return nx.complete_graph(n, nx.DiGraph)


AWKWARD = {
    "acyclic": nx.DiGraph([(u, v) for v in range(8) for u in range(v)]),
    "ring": ring(7),
    "two rings in a row": chained(ring(5), ring(5)),
    "tied cliques in a row": chained(complete(5), complete(5), complete(5)),
    "a lesser clique upstream": chained(complete(4), nx.path_graph(3, nx.DiGraph), complete(6), complete(5)),
    "period 3": nx.DiGraph([(u, v) for u in range(9) for v in range(9) if (v - u) % 3 == 1]),
    "tournament": nx.DiGraph([(u, (u + k) % 9) for u in range(9) for k in (1, 2, 3, 4)]),
    "a mutual dead end": nx.lollipop_graph(5, 12).to_directed(),
}


@pytest.mark.parametrize("block", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(1, 5))])
def test_random_digraphs(block):
    methods = []
    for seed in range(120 * block, 120 * (block + 1)):
        graph = digraph(seed)
        for order in range(5):
            found, expected = gpunbt.spectral_radius(arcs(graph), order=order), reference.radius(graph, order)
            assert found.radius == (expected if expected in (0, 1) else pytest.approx(expected, rel=1e-9)), seed
            methods.append((found.method, order))
    assert min(methods.count(("arc-form", order)) for order in range(3)) >= 5


@pytest.mark.parametrize("names", [("arc-form",), ("arnoldi",), ("elimination",)])
def test_each_method_alone(names, only, device):
    only(*names)
    dense = chained(nx.gnp_random_graph(14, 0.6, seed=1, directed=True), complete(4), ring(5))
    for graph in [dense, AWKWARD["tournament"], *(list(AWKWARD.values())[3:] if device == "cpu" else [])]:
        for order in range(4 if names == ("arnoldi",) else 3):
            if (expected := reference.radius(graph, order)) > (3 if (*names, order) == ("arc-form", 2) else 1):
                found = gpunbt.spectral_radius(arcs(graph, device=device), order=order, device=device)
                assert found.radius == pytest.approx(expected, rel=1e-9) and found.method in names


def check_centrality(graph, found, matrix, paths, chances=1):
    """It is a Perron vector summed by first node, where that is unique."""
    values, vectors = np.linalg.eig(matrix.toarray())
    if (np.abs(values - values.real.max()) < 1e-3).sum() > 1:
        return False
    expected = np.bincount([path[0] for path in paths], chances * np.abs(vectors[:, values.real.argmax()]), len(graph))
    assert [found.centrality[v] for v in sorted(graph)] == pytest.approx(expected / np.linalg.norm(expected), abs=1e-7)
    assert found.ipr == pytest.approx((expected**4).sum() / (expected**2).sum() ** 2, rel=1e-3)
    return True


def test_centrality_reaches_every_node_upstream():
    checked = 0
    for graph in [*AWKWARD.values(), *(chained(digraph(k, 5), digraph(k + 99, 7)) for k in range(50))]:
        for order in range(4):
            found, (matrix, paths) = (
                gpunbt.spectral_radius(arcs(graph), order=order),
                reference.nonbacktracking(graph, order),
            )
            checked += found.radius > 0 and len(paths) < 300 and check_centrality(graph, found, matrix, paths)
    assert checked > 80


@pytest.mark.parametrize("name", ["two rings in a row", "tied cliques in a row"])
def test_of_tied_components_the_first_holds_the_vector(name):
    for order in range(3):
        scores = list(gpunbt.spectral_radius(arcs(AWKWARD[name]), order=order).centrality.values())
        assert scores == pytest.approx([5**-0.5] * 5 + [0] * (len(scores) - 5), abs=1e-8)


def test_weights():
    methods = []
    for seed in range(40):
        graph, rng = (
            chained(digraph(seed + 500, 4), digraph(seed, 8) if seed % 5 else nx.gnp_random_graph(11, 0.6, seed, True)),
            random.Random(seed),
        )
        nx.set_edge_attributes(graph, {arc: rng.choice([0.3, 1, 2, 5]) for arc in graph.edges}, "weight")
        for order in range(4 if seed % 5 else 3):
            found = gpunbt.spectral_radius(arcs(graph, weight="weight"), order=order)
            if (plain := reference.radius(graph, order)) <= 1:
                assert found.radius == plain
                continue
            below, above = (reference.weighted_radius(graph, order, found.rate * (1 + k)) for k in (-2e-9, 2e-9))
            assert below - 1e-14 < 1 < above + 1e-14
            matrix = gpunbt.nonbacktracking_matrix(arcs(graph, weight="weight"), order=order, p=found.threshold)
            assert abs(matrix - reference.weighted_matrix(graph, order, found.rate)).max() < 1e-9
            if matrix.shape[0] < 200:
                paths = reference.paths(graph, order)
                weights = np.array([[graph[u][v]["weight"] for u, v in nx.utils.pairwise(path)] for path in paths])
                check_centrality(graph, found, matrix, paths, np.prod(-np.expm1(-found.rate * weights), axis=1))
            methods.append((found.method, order))
    assert min(methods.count(("arc-form", order)) for order in range(3)) > 5


def test_the_explicit_matrix(device):
    for seed in range(12):
        for order in range(4):
            expected, paths = reference.nonbacktracking(digraph(seed), order)
            found, rows = gpunbt.nonbacktracking_matrix(
                arcs(digraph(seed)), order=order, return_paths=True, device=device
            )
            found = found.get() if hasattr(found, "get") else found
            assert list(map(tuple, rows.tolist())) == paths and np.array_equal(found.toarray(), expected.toarray())


@pytest.mark.parametrize("name", GALLERY)
def test_arcs_both_ways_give_the_undirected_radii(name):
    for order in range(4):
        plain, found = (gpunbt.spectral_radius(make(GALLERY[name]), order=order) for make in (gpunbt.as_graph, arcs))
        assert found.radius == pytest.approx(plain.radius, rel=1e-9)


def test_long_cycles():
    n = 100_000
    cycle = np.column_stack((np.arange(n), np.roll(np.arange(n), -1)))
    tail = np.column_stack((np.arange(n, 2 * n), np.append(np.arange(n + 1, 2 * n), 0)))
    found = gpunbt.spectral_radius(arcs(np.concatenate((cycle, tail))))
    assert found.radius == 1 and found.ipr == pytest.approx(1 / (2 * n))
    for order in (0, 2, 3):
        radius = gpunbt.spectral_radius(arcs(np.append(cycle, [[n // 2 - 1, 0]], axis=0)), order=order).radius
        assert radius ** (n // 2) == pytest.approx((1 + 5**0.5) / 2, rel=1e-9 * n / 2)


@pytest.mark.parametrize("length", [20, 60, 200])
def test_a_drift_makes_false_eigenvalues_and_none_is_taken(length):
    """Layers of three: all nine arcs lead forward, and three back. The matrix is similar to a symmetric one."""
    forward = [(3 * k + i, 3 * k + 3 + j) for k in range(length - 1) for i in range(3) for j in range(3)]
    graph = arcs(forward + [(v + 3, v) for v in range(3 * length - 3)])
    expected = 2 * 3**0.5 * np.cos(np.pi / (length + 1))
    assert gpunbt.spectral_radius(graph, order=0).radius == pytest.approx(expected, rel=1e-9)


def test_paths_that_multiply_do_not_overflow():
    layers = [(2 * k + 2 + i, 2 * k + j) for k in range(1500) for i in (0, 1) for j in (0, 1)]
    scores = gpunbt.spectral_radius(arcs([*layers, (0, 1), (1, 0)]), order=0).centrality
    assert scores[3001] == pytest.approx(2 * scores[2999]) and scores[3001] == pytest.approx((3 / 8) ** 0.5)


@each_row("directed")
def test_real_networks(row):
    graph = gpunbt.read_graph(row["path"], directed=True, columns="1,2")
    assert (graph.n_nodes, graph.n_edges) == (int(row["nodes"]), int(row["arcs"]))
    for order in range(3):
        found = gpunbt.spectral_radius(graph, order=order)
        if row[f"radius{order}"]:
            assert found.radius == pytest.approx(float(row[f"radius{order}"]), rel=1e-9)
        assert found.method == "arc-form" or int(row["arcs"]) < 20_000
    curves = gpunbt.percolate(graph, p=[float(row["p"]), 1], runs=500)
    assert curves.s1 * graph.n_nodes == pytest.approx(
        [float(row["s1"]), int(row["strong"])], abs=0.22 * float(row["s1_sd"]) + 1e-6
    )
