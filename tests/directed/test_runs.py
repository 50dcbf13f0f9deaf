"""Runs on directed graphs, and the report and the sweep that stand on them."""

import json
import pickle
import sys

import networkx as nx
import numpy as np
import pandas
import pytest

import gpunbt
from gpunbt.backend import CPU, select
from gpunbt.graph import percolating_part
from gpunbt.percolation import Batch, Process
from gpunbt.percolation.schedules import _directed, tally
from tests import reference
from tests.directed.test_radii import AWKWARD, arcs, chained, complete, digraph, ring

KINDS = pytest.mark.parametrize("kind", ["bond", "site"])
CURVES = ("s1", "s2", "s_out", "s_in")
MEDIUM = nx.gnm_random_graph(400, 1300, seed=1, directed=True)


@KINDS
def test_against_every_subset(kind):
    graph, p = (
        nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 3), (3, 4), (4, 2), (4, 3), (4, 5), (6, 0)]),
        np.array([0, 0.3, 0.7, 1]),
    )

    def measure(items):
        s1, s2, reached = reference.strong_measures(graph, items, kind)
        return s1, s2, *np.mean(reached, axis=0)

    found = gpunbt.percolate(arcs(graph), kind=kind, p=p, runs=200_000)
    exact = reference.over_subsets(list(graph if kind == "site" else graph.edges), p, measure)
    assert 7 * np.array([getattr(found, name) for name in CURVES]) == pytest.approx(exact, abs=0.012)


@KINDS
@pytest.mark.parametrize("cuts", [1, 16])
def test_each_run_against_a_fresh_search(kind, cuts, device, monkeypatch):
    monkeypatch.setattr(_directed, "_FEWEST_STEPS", {"cpu": 1, "cuda": 1})
    monkeypatch.setattr(_directed, "_MOST_CUTS", cuts)
    for seed, graph in enumerate([*AWKWARD.values(), *(digraph(k, 30) for k in range(10)), MEDIUM]):
        loaded = arcs(graph)
        process = Process(loaded._on(select(device)), kind == "site")
        sums, order = tally(process, Batch(seed, 0, 1, len(process.points)))[0], np.empty(process.items, dtype=np.int32)
        CPU.launch("occupation_order", 1, seed=seed, size=process.items, order=order)
        items = (
            loaded.labels[order].tolist()
            if kind == "site"
            else list(map(tuple, loaded.labels[loaded.edges[order]].tolist()))
        )
        for count, row in list(zip(process.points, sums.tolist(), strict=True))[:: 1 + len(graph) // 50]:
            s1, s2, reached = reference.strong_measures(graph, items[:count], kind)
            assert row[:3] == [s1, s2, s1 * s1] and tuple(row[4:]) in reached


@pytest.mark.parametrize("options", [{}, {"kind": "site"}, {"weight": np.arange(1300) % 5 + 1}])
def test_identical_for_any_device_thread_count_or_batch_size(options, device):
    graph, kind = arcs(MEDIUM, weight=options.get("weight")), options.get("kind", "bond")
    first = gpunbt.percolate(graph, kind=kind, runs=70, device=device, threads=3)
    second = gpunbt.percolate(
        pickle.loads(pickle.dumps(graph)), kind=kind, runs=70, device="cpu", threads=1, batch_size=7
    )
    assert all(np.array_equal(getattr(first, name), getattr(second, name)) for name in (*CURVES, "onset_interval"))


def test_weights_against_every_subset():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 1), (1, 0, 3), (1, 2, 0.5), (2, 0, 2), (2, 3, 1), (4, 1, 4)])

    def measure(items):
        s1, s2, reached = reference.strong_measures(graph, items, "bond")
        return s1, s2, *np.mean(reached, axis=0)

    found = gpunbt.percolate(arcs(graph, weight="weight"), p=[0.2, 0.6], runs=40_000)
    exact = reference.exact_weighted(graph, found.rate, measure)
    assert 5 * np.array([getattr(found, name) for name in CURVES]) == pytest.approx(exact, abs=0.025)


def test_a_random_digraph_follows_the_theory():
    found = gpunbt.percolate(arcs(np.random.default_rng(0).integers(20_000, size=(80_000, 2))), p=[0.5], runs=40)
    giant = 0.7968  # g = 1 − e^(−2g)
    assert [found.s_out[0], found.s_in[0], found.s1[0]] == pytest.approx([giant, giant, giant**2], abs=0.01)
    assert found.onset == pytest.approx(0.25, rel=0.15) and found.mean_cluster is None


def test_stopping_early_and_a_precision():
    whole, early = (gpunbt.percolate(arcs(MEDIUM), runs=3000, curves=curves) for curves in (True, False))
    assert (early.onset, early.interval) == (whole.onset, whole.interval) and early.p[-1] < 1
    assert np.array_equal(early.s_in, whole.s_in[: len(early.p)])
    assert gpunbt.percolate(arcs(MEDIUM), precision=0.02).precision_reached


@KINDS
def test_an_acyclic_graph_does_not_percolate(kind, run, write):
    path = write("".join(f"{u} {v}\n" for u, v in AWKWARD["acyclic"].edges))
    status, output, errors = run("threshold", path, "--directed", "--kind", kind)
    assert status == 0 and output.count("no percolation") == 3 and output.count("no peak") == 2 and "28 arcs" in output
    assert "strong component" in errors and "may still reach many others" in errors and "estimate" not in output


def test_a_long_path_does_not_displace_a_small_part_with_cycles(device, run, write, tmp_path):
    graph = nx.disjoint_union_all([nx.path_graph(30, nx.DiGraph), ring(3), complete(4)])
    graph.add_edge(36, 37)
    report = gpunbt.threshold(graph, directed=True, runs=8, orders=0, device=device)
    assert (report.nodes, report.edges, report.spectral[0].radius) == (5, 13, pytest.approx(3))
    assert set(report.spectral[0].centrality) == {*range(33, 38)} and "largest strong one; 33 nodes" in report.notes[0]
    assert gpunbt.as_graph(graph, directed=True).largest_component().n_nodes == 30
    path = write("".join(f"{u} {v}\n" for u, v in graph.edges))
    assert "5 nodes, 13 arcs (around the largest strong" in run("threshold", path, "--directed", "--device", device)[1]


@pytest.mark.parametrize("seed", range(40))
def test_the_part_of_a_digraph_against_networkx(seed):
    graph = nx.disjoint_union_all(nx.gnm_random_graph(n, n + 1, seed + n, directed=True) for n in (4, 7, 9, 14))

    def rank(nodes):
        part = graph.subgraph(nodes)
        return max(map(len, nx.strongly_connected_components(part))), len(nodes), part.size(), -min(nodes)

    part = percolating_part(gpunbt.as_graph(graph, directed=True))
    assert set(part.labels.tolist()) == max(nx.weakly_connected_components(graph), key=rank)


def test_a_stored_row_of_the_largest_weak_component_is_computed_again(tmp_path, monkeypatch):
    call = {"graphs": nx.disjoint_union(nx.path_graph(30, nx.DiGraph), complete(4)), "directed": True, "orders": 0}
    with monkeypatch.context() as earlier:
        earlier.setattr(sys.modules["gpunbt.sweep._rows"], "__version__", "0.2.0")
        earlier.setattr("gpunbt.report._threshold.percolating_part", gpunbt.Graph.largest_component)
        assert gpunbt.sweep(**call, runs=0, out=tmp_path).nodes[0] == 30
    assert gpunbt.sweep(**call, runs=0, out=tmp_path).nodes.tolist() == gpunbt.summarize(tmp_path).nodes.tolist() == [4]


def test_the_report_takes_a_whole_weak_component(tmp_path):
    graph = nx.disjoint_union(complete(3), chained(ring(4), ring(3)))
    report = gpunbt.threshold(graph, directed=True, orders=range(4))
    assert (report.nodes, report.edges, [bound.radius for bound in report.spectral]) == (7, 8, [1, 1, 1, 0])
    found = json.loads(json.dumps(report.to_dict()))
    assert found["directed"] and found["degree_moment"] is found["finite_size"] is found["triangle_free"] is None
    labels = [text.get_text() for text in report.plot(tmp_path / "a.png").axes[1].get_legend().get_texts()]
    assert sum("outbreak size" in label or "its chance" in label for label in labels) == 2


def test_what_has_no_directed_meaning_is_refused(run):
    graph = arcs(complete(4))
    for name, job in {
        "bracket": lambda: gpunbt.spectral_radius(graph, bracket=True),
        "a bracket": lambda: gpunbt.threshold(graph, bracket=True),
        "M is": lambda: gpunbt.reduced_matrix(graph),
        "attack": lambda: gpunbt.attack(graph),
        "spanning": lambda: gpunbt.percolate(graph, between=([0], [1])),
        "scaling": lambda: gpunbt.scaling([graph] * 3),
    }.items():
        with pytest.raises(gpunbt.InputError, match=f"{name}.*directed"):
            job()
    assert [run(name, "ring:n=5", "--directed")[0] for name in ("attack", "scaling")] == [2, 2]


def test_a_sweep_keys_on_the_option_only_when_it_is_on(write, tmp_path):
    graphs, out = [write("1 2\n2 3\n3 1\n"), ring(4), "ring:n=5"], tmp_path / "out"
    tables = [
        gpunbt.sweep(graphs, orders=0, runs=10, out=out, **each)
        for each in ({}, {"directed": False}, {"directed": True})
    ]
    assert [table.radius.tolist() for table in tables] == [[2, 2, 2]] * 2 + [[1, 1, pytest.approx(2)]]
    assert (
        "directed" not in tables[1].parameters[0]
        and sorted(pandas.read_parquet(out).directed) == [False] * 3 + [True] * 3
    )
    given = gpunbt.sweep([arcs(nx.path_graph(3, nx.DiGraph)), nx.path_graph(3)], orders=0, runs=0, out=out)
    assert given.directed.tolist() == [True, False] and given.key.nunique() == 2
