"""Passes over the triangles and the model of order 2, against the paper's dense blocks."""

import networkx as nx
import numpy as np
import pytest

import gpunbt
from gpunbt.backend import CPU, _cpu, select, using
from gpunbt.graph import Triangles, _triangles
from gpunbt.spectral.linalg._lanczos import Lanczos
from gpunbt.spectral.operators._node_form import TriangleForm
from tests import reference
from tests.gallery import GALLERY, beads, joined


def check_sums(graph, backend):
    topology = gpunbt.as_graph(graph, device="cpu")._on(backend)
    triangles = Triangles(topology.keys, topology.adjacency)
    _, onward, closing, counts = reference.triangle_blocks(graph)
    assert backend.to_host(triangles.counts).tolist() == np.diag(counts).tolist()
    assert (triangles.total, triangles.most) == (counts.sum() // 6, counts.max())

    directions = [arc for u, v in sorted(map(sorted, graph.edges)) for arc in ((u, v), (v, u))]
    arcs = [reference.paths(graph, 1).index(arc) for arc in directions]
    x = np.random.default_rng(0).uniform(-1, 1, len(arcs))
    sums, unit = triangles.sums(backend.xp.asarray(x), 1.0, 0.3, -0.7)
    expected = (0.3 * onward - 0.7 * closing)[np.ix_(arcs, arcs)] @ x
    assert backend.to_host(sums) * unit == pytest.approx(expected, abs=1e-13)
    return backend.to_host(sums).tolist()


@pytest.mark.parametrize("name", ["edge", "star", "windmill", "wheel", "karate", "disconnected"])
def test_sums_on_the_gallery(name, device):
    check_sums(GALLERY[name], select(device))


def test_closures_against_a_matrix_product(device):
    graph, backend = nx.gnp_random_graph(30, 0.8, seed=2), select(device)
    topology = gpunbt.as_graph(graph, device="cpu")._on(backend)
    low, high = np.array(sorted(map(sorted, graph.edges))).T
    chances, onward = np.random.default_rng(0).random(low.size), np.zeros((30, 30))
    onward[low, high] = onward[high, low] = chances * (1 - chances / 2)
    found = Triangles(topology.keys, topology.adjacency).closures(backend.xp.asarray(chances), 1.0)
    assert backend.to_host(found) == pytest.approx((onward @ onward)[low, high], abs=1e-13)


def test_long_rows_give_the_same_bits_however_they_are_shared(device, monkeypatch):
    graph = nx.gnp_random_graph(30, 0.8, seed=2)
    expected = check_sums(graph, select(device))
    monkeypatch.setattr(_triangles, "_FEWEST_COPIED", 50)
    monkeypatch.setattr(_cpu, "_STEPS_PER_THREAD", 1)
    with using("cpu", 3):
        assert np.abs(np.array(check_sums(graph, CPU)) - expected).max() <= 30  # a fused multiply rounds once
        assert check_sums(graph, CPU) == check_sums(graph, CPU)


def test_many_workers_lose_no_addition(monkeypatch):
    monkeypatch.setattr(_triangles, "_FEWEST_COPIED", 1000)
    topology, found = gpunbt.as_graph(nx.complete_graph(300), device="cpu")._on(CPU), []
    x = np.random.default_rng(0).random(2 * topology.n_edges)
    for threads in (1, 2, 7):
        with using("cpu", threads):
            triangles = Triangles(topology.keys, topology.adjacency)
            found.append(triangles.sums(x, 1.0, 0.3, 0.4)[0].tolist())
        assert set(triangles.counts.tolist()) == {298}
    assert found[0] == found[1] == found[2]


def model_and_truth(graph, value):
    core = gpunbt.as_graph(graph, device="cpu")._on(CPU).core
    form = TriangleForm(core, Lanczos(core.adjacency, "it", None), core.triangles, core.triangles.counts)
    form.move_to(value)
    s = np.random.default_rng(0).uniform(1, 2, core.n)
    model = form.weigh(s)
    true = form.measure(s, model, lambda left, _: left < 1e-14)

    numbered = nx.Graph(np.column_stack((core.keys >> 31, core.keys & 0x7FFFFFFF)).tolist())
    B, onward, closing, counts = reference.triangle_blocks(numbered)
    tails, heads = (np.eye(core.n)[np.array(reference.paths(numbered, 1))[:, end]] for end in (0, 1))
    G = B - (onward + value**2 * closing - value * counts) / (value**3 + 1)
    x = np.linalg.solve(value * np.eye(len(B)) - G + heads @ tails.T, heads @ s)
    assert true.defect == pytest.approx((value - 1 / value) * (s - tails.T @ x), abs=1e-10)
    return np.abs(model.defect - true.defect).max() / value


def test_the_model_is_exact_on_cliques_that_share_no_edge():
    assert model_and_truth(joined(beads(5, 4, closed=True), nx.windmill_graph(3, 3), 2), 4.0) < 1e-12


def test_the_models_error_is_of_the_sixth_order():
    errors = [model_and_truth(GALLERY["karate"], value) for value in (20.0, 40.0)]
    assert 0 < errors[1] < errors[0] / 2**5.5
