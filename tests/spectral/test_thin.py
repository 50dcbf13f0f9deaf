"""Long, thin graphs: the explicit operator, and elimination on it."""

import math

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import gpunbt
from gpunbt.backend import CPU, select
from gpunbt.spectral import _problem
from gpunbt.spectral.linalg._factors import Factors
from gpunbt.spectral.methods import _node_form
from gpunbt.spectral.operators import _structure
from gpunbt.spectral.operators._contraction import Contraction
from gpunbt.spectral.operators._trie import CycleTrie
from gpunbt.spectral.operators._walks import CornerlessWalks
from tests import reference
from tests.gallery import beads, joined, random_graph, theta

PLASTIC = 1.324717957244746  # λ³ = λ + 1


def eared_ring(ring, ears):
    graph = nx.cycle_graph(ring)
    graph.add_edges_from((ring + k, end % ring) for k, ear in enumerate(ears) for end in (ear, ear + 1))
    return graph


def operators(graph, backend):
    core = gpunbt.as_graph(graph, device="cpu")._on(backend).core
    return [CornerlessWalks(core), *(CycleTrie.within(core, order, 10**9) for order in (1, 2, 3, 4))] if core.n else []


@pytest.mark.parametrize("seed", range(8))
def test_the_listed_successors_are_those_of_the_product(seed, device):
    backend = select(device)
    for walks in operators(random_graph(seed, 12), backend):
        x, y = np.random.default_rng(seed).integers(0, 1000, walks.size).astype(float), backend.xp.ones(walks.size)
        walks.apply(backend.xp.asarray(x), y)
        states, next_states = walks.successors
        assert backend.to_host(y).tolist() == np.bincount(states, x[next_states], walks.size).tolist()


@pytest.mark.parametrize("seed", range(30))
def test_factors_against_dense_algebra(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 60))
    rows, columns = np.append(rng.integers(size, size=(2, 3 * size)), [[0], [0]], axis=1)
    entries, b, K = rng.random(rows.size), rng.random(size), np.zeros((size, size))
    np.add.at(K, (rows, columns), entries)
    factors, radius = Factors(rows, columns, size), np.abs(np.linalg.eigvals(K)).max()
    assert factors.factor(entries / radius * 1.0001) <= 0 < factors.factor(entries / radius * 0.9999)
    assert factors.solve(b) == pytest.approx(np.linalg.solve(np.eye(size) - K / radius * 0.9999, b), rel=1e-8)


def test_factors_stop_at_a_pivot_that_is_zero_or_has_overflowed():
    ring = Factors(np.arange(5), np.roll(np.arange(5), -1), 5)
    assert ring.factor(np.ones(5)) == 0 and not math.isfinite(ring.factor(np.full(5, 1e200)))
    assert ring.factor(np.full(5, 0.5)) == 1 - 0.5**5


@pytest.mark.parametrize("ears", [range(0, 600, 2), range(300), range(40)])
def test_a_batch_gives_up_rather_than_be_wrong(ears):
    graph = eared_ring(600, ears)
    assert gpunbt.spectral_radius(graph).radius == pytest.approx(
        reference.radius(eared_ring(600 // 20, range(len(ears) // 20)), 2), rel=1e-9
    )


def test_a_vector_that_spans_thousands_of_decades():
    result = gpunbt.spectral_radius(eared_ring(30_000, range(15_000)), device="cpu")
    assert result.radius == pytest.approx(PLASTIC, rel=1e-9) and result.iterations < 60


@pytest.mark.parametrize("seed", range(40))
def test_elimination_against_the_strong_components(seed):
    for walks in operators(random_graph(seed, 12), CPU):
        matrix = sp.csr_array((np.ones(len(walks.successors.states)), walks.successors), shape=(walks.size,) * 2)
        if (expected := reference.perron_root(matrix)) > 1:
            value, logs, _ = Contraction(walks.successors, np.ones(walks.size, dtype=bool)).solve()
            x = np.exp(logs - logs.max())
            assert value == pytest.approx(expected, rel=2e-10) and matrix @ x == pytest.approx(value * x, abs=1e-8)


@pytest.mark.parametrize("steps", [16, 400])
def test_only_narrow_graphs_are_thin(steps, device, monkeypatch):
    monkeypatch.setattr(_node_form, "_PROBE_STEPS", steps)  # with few, these graphs are large enough to be probed
    graphs = (
        gpunbt.as_graph(g, device=device) for g in (nx.ladder_graph(3000), nx.random_regular_graph(3, 6000, seed=0))
    )
    assert [_node_form.is_thin(graph._on(select(device))) for graph in graphs] == [True, False]


@pytest.mark.parametrize("ears", [range(0, 600, 2), range(300), np.random.default_rng(0).permutation(600)[:300]])
def test_a_ring_with_triangles_on_half_of_its_edges(ears, device, no_batch):
    """A lap takes 1/λ for a bare edge and 1/λ + 1/λ² for a triangle, wherever they lie. Its vector does not."""
    result = gpunbt.spectral_radius(eared_ring(600, list(map(int, ears))), device=device)
    assert result.radius == pytest.approx(PLASTIC, rel=1e-9) and result.iterations < 100


def test_a_vector_that_spans_more_than_a_double_can():
    result = gpunbt.spectral_radius(eared_ring(8000, range(4000)))
    assert result.radius == pytest.approx(PLASTIC, rel=1e-9) and max(result.centrality.values()) > 0.1


def test_a_closed_necklace_and_a_long_ladder():
    assert gpunbt.spectral_radius(beads(3, 5000, closed=True)).radius == pytest.approx((1 + math.sqrt(5)) / 2, rel=1e-9)
    ladder = nx.circular_ladder_graph(1000)
    assert gpunbt.spectral_radius(ladder, order=3).radius == pytest.approx(
        reference.radius(nx.circular_ladder_graph(12), 3), rel=1e-9
    )


def test_an_open_chain_takes_few_products(monkeypatch):
    products, apply = [], CycleTrie.apply
    monkeypatch.setattr(CycleTrie, "apply", lambda *arguments: products.append(apply(*arguments)))
    assert gpunbt.spectral_radius(beads(3, 15_000)).radius == 0 and len(products) < 100


def test_without_room_for_the_explicit_matrix_iteration_still_answers(monkeypatch, no_batch):
    for module in (_problem, _structure):
        monkeypatch.setattr(module, "is_sparse", lambda walks: False)
    assert gpunbt.spectral_radius(theta(300, 300, 300)).radius == pytest.approx(2 ** (1 / 300), rel=1e-9)
    assert gpunbt.spectral_radius(joined(beads(3, 100), theta(9, 9, 9), 2)).radius == pytest.approx(2 ** (1 / 9))
