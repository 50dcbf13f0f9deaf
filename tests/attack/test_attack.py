import itertools
import json

import networkx as nx
import numpy as np
import pandas
import pytest

import gpunbt
from tests import reference
from tests.gallery import GALLERY

KARATE = GALLERY["karate"]


def check_against_networkx(graph, result):
    order = [tuple(item) if result.kind == "bond" else item for item in result.order.tolist()]
    assert len(set(order)) == len(order) == (len(graph) if result.kind == "site" else graph.size())
    expected = np.array([reference.two_largest(graph, order[k:], result.kind) for k in range(len(order) + 1)])
    assert np.array_equal(np.column_stack((result.s1, result.s2)), expected / len(graph))
    assert result.robustness == pytest.approx(expected[1:, 0].mean() / len(graph))
    assert result.threshold == expected[:, 1].argmax() / len(order)
    return order


@pytest.mark.parametrize(
    "options", [{}, {"by": "centrality"}, {"recompute": 0.1}, {"by": [5, 0]}, {"by": [(1, 0), (32, 33)]}]
)
def test_each_removal_against_networkx(options, device):
    graph = nx.disjoint_union(KARATE, GALLERY["disconnected"])
    check_against_networkx(graph, gpunbt.attack(graph, runs=1, seed=3, device=device, **options))


def test_orders_follow_their_rankings():
    degrees = [KARATE.degree(node) for node in gpunbt.attack(KARATE).order.tolist()]
    scores = gpunbt.spectral_radius(KARATE, order=1).centrality
    central = [round(scores[node], 9) for node in gpunbt.attack(KARATE, by="centrality").order.tolist()]
    assert degrees == sorted(degrees, reverse=True) and central == sorted(central, reverse=True)
    assert gpunbt.attack(KARATE, by=[7, 3]).order[:2].tolist() == [7, 3]

    for by, step in itertools.product(("degree", "centrality"), (1, 4)):
        left, order = KARATE.copy(), gpunbt.attack(KARATE, by=by, recompute=step / 34, runs=1).order.tolist()
        for start in range(0, 12, step):
            rank = dict(left.degree) if by == "degree" else gpunbt.spectral_radius(left, order=1).centrality
            chosen = [rank[node] for node in order[start : start + step]]
            assert chosen == pytest.approx(sorted(rank.values(), reverse=True)[:step], abs=1e-9)
            left.remove_nodes_from(order[start : start + step])


@pytest.mark.parametrize("options", [{}, {"by": []}, {"recompute": 1}])
def test_ties_are_drawn_evenly(options):
    graph, runs = nx.cycle_graph(6), 3000
    exact = [
        np.mean([reference.two_largest(graph, kept, "site")[0] for kept in itertools.combinations(graph, 6 - k)])
        for k in range(7)
    ]
    assert 6 * gpunbt.attack(graph, runs=runs, **options).s1 == pytest.approx(exact, abs=4 / runs**0.5)


@pytest.mark.parametrize("options", [{"by": "centrality"}, {"recompute": 0.25}])
def test_identical_for_any_device_or_thread_count(options, device):
    first, second = (
        gpunbt.attack(KARATE, runs=11, **options, **where)
        for where in ({"device": device}, {"device": "cpu", "threads": 3})
    )
    assert np.array_equal(first.s2, second.s2) and np.array_equal(first.order, second.order)


def test_a_whole_order_takes_one_run_and_tuples_may_be_nodes():
    grid = nx.grid_2d_graph(4, 5)
    order = sorted(grid, key=lambda node: abs(node[1] - 2))
    result = gpunbt.attack(grid, by=order)
    assert result.runs == 1 and check_against_networkx(grid, result) == order
    assert np.isnan(gpunbt.attack(grid, by=list(grid)).threshold)  # eaten from one side, it never breaks up


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "size"}, "degree, centrality"),
        ({"by": [1, 99]}, "99 is not a node"),
        ({"by": [1, 2, 1]}, "1 is in the order twice"),
        ({"by": [(0, 1), (0, 9)]}, r"\(0, 9\) is not an edge"),
        ({"by": [1], "recompute": 0.1}, "cannot be recomputed"),
        ({"recompute": 5}, "share of the nodes"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(gpunbt.InputError, match=message):
        gpunbt.attack(KARATE, **options)


def test_the_command_reads_back_the_order_that_it_wrote(run, write, tmp_path):
    path, order = write("".join(f"n{u},={v}\n" for u, v in KARATE.edges)), tmp_path / "order.csv"
    first = json.loads(
        run("attack", path, "--no-header", "--runs", 1, "--order", order, "--json", "--plot", tmp_path / "a.png")[1]
    )
    again = json.loads(run("attack", path, "--no-header", "--by", order, "--json")[1])
    assert again["robustness"] == first["robustness"] == pytest.approx(pandas.read_csv(order).s1.mean())
    assert "edges removed in the given order" in run("attack", "ring:n=5", "--by", write("0 1\n2 3\n", "edges"))[1]
    status, _, errors = run("attack", "ring:n=5", "--by", write("0\n7\n", "nodes"))
    assert status == 2 and "line 2: '7' is not a node" in errors
    assert len(gpunbt.attack(KARATE).plot(tmp_path / "b.png").axes[0].lines) == 2
