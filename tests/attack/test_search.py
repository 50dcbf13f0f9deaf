import itertools
import json

import networkx as nx
import pytest
from scipy.integrate import simpson

import gpunbt
from gpunbt.attack import _search
from gpunbt.backend import Placement
from tests import reference
from tests.gallery import GALLERY, random_graph
from tests.real_data import each_row


def sizes_after(graph, order):
    return [reference.two_largest(graph, order[k:], "site")[0] for k in range(1, len(order) + 1)]


def areas(graph, order):
    sizes = sizes_after(graph, order)
    return sum(size for size in sizes if 10 * size >= len(graph)), sum(sizes)


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(_search, "_MOST_SWEEPS", 50)


@pytest.mark.parametrize("name", GALLERY)
def test_it_counts_right_and_is_never_worse_than_recomputed_degree(name, brief):
    graph = GALLERY[name]
    loaded = gpunbt.as_graph(graph)
    bar = _search.recomputed_degree(loaded, 5)
    left, first = graph.copy(), loaded.labels[bar.order].tolist()
    for node in first:
        assert left.degree[node] == max(degree for _, degree in left.degree)
        left.remove_node(node)
    found = _search.search(loaded, 5, 4, bar, Placement("cpu"), lambda _: None)
    order = loaded.labels[found.order].tolist()
    assert sorted(order) == sorted(graph) and found.areas == areas(graph, order) and bar.areas == areas(graph, first)
    assert found.areas[0] <= bar.areas[0] and found.areas[1] <= bar.areas[1]
    result = gpunbt.attack(graph, by="search", seed=5, runs=4)
    assert result.order.tolist() == order and (len(graph) * result.s1[1:]).round().tolist() == sizes_after(graph, order)


def test_it_finds_the_best_order_of_a_tiny_graph(brief):
    for graph in (random_graph(seed, 6) for seed in range(12)):
        best = min(sum(sizes_after(graph, order)) for order in itertools.permutations(graph))
        assert gpunbt.attack(graph, by="search").robustness == pytest.approx(best / len(graph) ** 2)


def test_it_cuts_a_lattice_far_sooner_than_degree_does(brief):
    found, plain = (
        gpunbt.attack("square-lattice:side=24", **each) for each in ({"by": "search"}, {"recompute": 0.002})
    )
    assert found.robustness < 0.5 * plain.robustness and found.removals(0.5) <= 40 and found.runs == 8


def test_one_order_for_any_device_or_thread_count(device, brief):
    graph = "watts-strogatz:n=150,k=4,p=0.2"
    first, second, other = (
        gpunbt.attack(graph, by="search", runs=5, **where).order.tolist()
        for where in ({"device": device, "threads": 3}, {"device": "cpu", "threads": 1}, {"device": "cpu", "seed": 1})
    )
    assert first == second != other


def test_removals():
    star = gpunbt.attack(nx.star_graph(19))
    assert [star.removals(share) for share in (1, 0.5, 0.1, 0.05)] == [1, 1, 1, 20]
    assert gpunbt.attack(nx.path_graph(10), by=range(10)).removals(0.5) == 6  # five nodes still hold a half
    assert gpunbt.attack(nx.path_graph(4), by=[], kind="bond").removals(0.25) is None
    for share in (0, 1.5, "half", True):
        with pytest.raises(gpunbt.InputError, match="share"):
            star.removals(share)


def test_the_command_and_the_plot(run, tmp_path, brief):
    graph = "barabasi-albert:n=200,m=2"
    found, result = json.loads(run("attack", graph, "--by", "search", "--json")[1]), gpunbt.attack(graph, by="search")
    assert found["by"] == "search" and found["removals"] == {
        "half": result.removals(0.5),
        "tenth": result.removals(0.1),
    }
    assert f"after {result.removals(0.1)} removals" in run("attack", graph, "--by", "search")[1]
    assert [
        line.get_label().split(", ")[1].split(":")[0] for line in result.plot(tmp_path / "a.png").axes[0].lines
    ] == [
        "by search",
        "recomputed degree",
        "random failure",
    ]
    assert run("attack", graph, "--by", "search", "--recompute", 0.1)[0] == 2


@pytest.mark.slow
@each_row("dismantling")
def test_no_published_area_is_lower(row, monkeypatch):
    """With a tenth of the effort."""
    monkeypatch.setattr(_search, "_EFFORT", _search._EFFORT // 10)
    result = gpunbt.attack(row["path"], by="search")
    assert simpson(result.s1[1 : result.removals(0.1) + 1]) <= float(row["published_area"])
