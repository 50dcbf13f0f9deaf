"""Parts of one graph with nearly the same radius: the solver must give the higher."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

import gpunbt
from gpunbt.backend import CPU, _cpu
from tests import reference
from tests.real_data import FOLDER, needs_data


def random_part(rng):
    seed, n = rng.randrange(10**6), rng.randint(8, 30)
    graph = rng.choice(
        [
            lambda: nx.gnp_random_graph(rng.randint(6, 10), rng.uniform(0.5, 1), seed=seed),
            lambda: nx.powerlaw_cluster_graph(n, 2, rng.random(), seed=seed),
            lambda: nx.complete_multipartite_graph(1, rng.randint(1, 2), n),
            lambda: nx.random_geometric_graph(n, 1.5 / n**0.5, seed=seed),
            lambda: nx.wheel_graph(n),
            lambda: nx.triangular_lattice_graph(rng.randint(2, 4), rng.randint(3, 8)),
            lambda: nx.gnm_random_graph(n, 2 * n, seed=seed),
        ]
    )()
    return nx.convert_node_labels_to_integers(graph)


@pytest.mark.parametrize("order", [1, 2])
def test_unions_of_neighbours_in_rank(order, either_plan):
    rng = random.Random(order)
    parts = [random_part(rng) for _ in range(120)]
    ranked = sorted(((reference.radius(part, order), part) for part in parts), key=lambda pair: pair[0])
    for (_, lesser), (radius, greater) in itertools.pairwise(ranked):
        found = gpunbt.spectral_radius(nx.disjoint_union(lesser, greater), order=order).radius
        assert found == pytest.approx(radius, rel=1e-9)


def streets(side, seed):
    rng, grid = np.random.default_rng(seed), gpunbt.generate("square-lattice", side=side, device="cpu").edges
    corners = rng.choice(side * (side - 1) - 1, side * side // 12, replace=False)
    edges = np.concatenate((grid[rng.random(len(grid)) < 0.7], np.column_stack((corners, corners + side + 1))))
    return gpunbt.as_graph(edges, device="cpu").largest_component().edges


def check_two_regions(edges, order, shortfalls, device="cpu"):
    """A network, and a copy without one edge, chosen so that its radius is lower by about each shortfall."""
    alone = gpunbt.spectral_radius(edges, order=order, bracket=True, device="cpu")
    scores = np.array(list(alone.centrality.values()))
    assert alone.upper - alone.lower < 1e-5
    for shortfall in shortfalls:
        gone = np.abs(scores[edges].prod(axis=1) - shortfall).argmin()
        far, n = scores.argmin(), len(scores)
        both = np.concatenate((np.delete(edges, gone, axis=0), edges + n, [[far, far + n]]))
        found = gpunbt.spectral_radius(both, order=order, device=device).radius
        assert found == pytest.approx(alone.radius, rel=1e-9), shortfall


@pytest.mark.parametrize("order", range(3))
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_two_regions_of_a_road_network(order, seed, no_batch):
    check_two_regions(streets(100, seed), order, 10.0 ** -np.arange(3, 10))


@needs_data
@pytest.mark.parametrize("name", ["road-berlin", "road-sydney"])
@pytest.mark.slow
def test_two_regions_of_a_real_road_network(name):
    check_two_regions(gpunbt.read_graph(FOLDER / "corpus" / f"{name}.edges.xz").edges, 2, (1e-4, 1e-6, 1e-7, 1e-8))


def test_renumbering_for_locality_changes_no_answer(monkeypatch, no_batch):
    edges = np.concatenate((streets(40, 0), streets(12, 1) + 5000))
    expected = gpunbt.spectral_radius(edges, device="cpu")
    monkeypatch.setattr(_cpu.CpuBackend, "cached_nodes", 0)
    monkeypatch.setattr(_cpu.CpuBackend, "serial_steps", 400)
    found = gpunbt.spectral_radius(graph := gpunbt.as_graph(edges, device="cpu"), device="cpu")
    assert graph._on(CPU).core.original.tolist() != sorted(graph._on(CPU).core.original.tolist())
    assert found.radius == pytest.approx(expected.radius, rel=1e-9)
    assert found.centrality == pytest.approx(expected.centrality, abs=1e-8)
