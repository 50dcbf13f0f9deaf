import pickle

import networkx as nx
import numpy as np
import pytest

import gpunbt
from tests import reference
from tests.gallery import GALLERY

KINDS = pytest.mark.parametrize("kind", ["bond", "site"])


def rest(graph, items, kind):
    occupied = (
        graph.subgraph(items) if kind == "site" else nx.compose(nx.create_empty_copy(graph), nx.Graph(list(items)))
    )
    sizes = np.array(sorted(map(len, nx.connected_components(occupied)))[:-1])
    return (sizes**2).sum(), sizes.sum()


@KINDS
def test_against_every_subset(kind):
    graph, p = (
        nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 6), (5, 7), (8, 9)]),
        np.array([0.2, 0.5, 0.8, 1]),
    )
    squares, nodes = reference.over_subsets(
        list(graph if kind == "site" else graph.edges), p, lambda x: rest(graph, x, kind)
    )
    found = gpunbt.percolate(graph, kind=kind, p=p, runs=100_000)
    assert found.mean_cluster == pytest.approx(squares / nodes, rel=0.004) and found.mean_cluster[-1] == pytest.approx(
        2
    )


def test_weights_and_a_graph_with_no_second_cluster():
    graph = nx.Graph([(k, k + 1, {"weight": 1 + k % 3}) for k in range(6)])
    found = gpunbt.percolate(gpunbt.as_graph(graph, weight="weight"), p=[0, 0.3, 0.6, 1], runs=30_000)
    squares, nodes = reference.exact_weighted(graph, found.rate[:3], lambda items: rest(graph, items, "bond"))
    assert pickle.loads(pickle.dumps(found)).mean_cluster == pytest.approx([*squares / nodes, 0], rel=0.01)


@KINDS
def test_identical_on_every_schedule(kind, schedule):
    found, expected = (
        gpunbt.percolate(GALLERY["karate"], kind=kind, runs=9, device=each) for each in (schedule, "cpu")
    )
    assert np.array_equal(found.mean_cluster, expected.mean_cluster)


def test_a_large_graph_follows_the_theory_and_stops_where_its_curves_do():
    graph = gpunbt.generate("erdos-renyi", n=100_000, k=4)
    assert gpunbt.percolate(graph, p=[0.1, 0.2], runs=16).mean_cluster == pytest.approx([1 / 0.6, 5], rel=0.04)
    early = gpunbt.percolate(graph, runs=128, curves=False)
    assert early.mean_cluster.shape == early.p.shape and early.p[early.mean_cluster.argmax()] == pytest.approx(
        0.25, abs=0.01
    )
