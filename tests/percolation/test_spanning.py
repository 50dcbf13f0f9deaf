import networkx as nx
import numpy as np
import pandas
import pytest
from scipy.stats import binom

import gpunbt
from tests.percolation.test_percolate import KINDS, orders_of


def spans(graph, items, kind, a, b):
    occupied = graph.subgraph(items) if kind == "site" else graph.edge_subgraph(items)
    return any(part & a and part & b for part in nx.connected_components(occupied))


@KINDS
def test_each_run_against_a_fresh_search(kind, schedule):
    graph, a, b = nx.gnm_random_graph(20, 34, seed=4), {0, 1, 2}, {18, 19}
    items, p = sorted(graph) if kind == "site" else sorted(graph.edges), np.array([0, 0.2, 0.5, 0.9, 1])
    counts = [
        np.mean([spans(graph, [items[k] for k in order[:m]], kind, a, b) for order in orders_of(len(items), 5)])
        for m in range(len(items) + 1)
    ]
    expected = [np.dot(counts, binom.pmf(np.arange(len(counts)), len(items), x)) for x in p]
    result = gpunbt.percolate(graph, kind=kind, between=(a, b), runs=5, p=p, device=schedule)
    assert result.spanning == pytest.approx(expected, abs=1e-12)
    assert np.array_equal(result.s1, gpunbt.percolate(graph, kind=kind, runs=5, p=p, device="cpu").s1)


@pytest.mark.parametrize("n", [1, 4, 30])
def test_a_self_dual_grid_spans_half_of_the_time(n):
    sides, runs = ([(x, y) for y in range(n)] for x in (0, n)), 20_000
    result = gpunbt.percolate(nx.grid_2d_graph(n + 1, n), between=tuple(sides), runs=runs, p=[0.5])
    assert result.spanning[0] == pytest.approx(0.5, abs=2 / runs**0.5)


@pytest.mark.parametrize(
    ("between", "message"),
    [
        (([0], [9]), "9 is not a node"),
        (([0], []), "needs a node"),
        (([0, 1], [1]), "both sides"),
        ((0, 1), "collection"),
    ],
)
def test_bad_sides(between, message):
    with pytest.raises(gpunbt.InputError, match=message):
        gpunbt.percolate("ring:n=5", between=between)


def test_masks_choose_nodes():
    graph, rows = gpunbt.generate("square-lattice", side=6), np.arange(36) // 6
    expected = gpunbt.percolate(graph, between=(range(6), range(30, 36)), p=[0.5]).spanning
    for form in (np.asarray, list, pandas.Series, lambda mask: dict(enumerate(mask)), lambda mask: mask.astype(int)):
        assert gpunbt.percolate(graph, between=(form(rows == 0), form(rows == 5)), p=[0.5]).spanning == expected
    with pytest.raises(gpunbt.InputError, match="each of the 36 nodes, got 2"):
        gpunbt.percolate(graph, between=([True, False], [35]))
    with pytest.raises(gpunbt.InputError, match="may follow either"):
        gpunbt.percolate(nx.Graph([(2, 1), (1, 0)]), between=([True, False, False], [1]))
