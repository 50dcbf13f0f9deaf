"""Many small graphs in each launch: the same rows as one at a time, and as the definitions give."""

import itertools
import random
import sys

import networkx as nx
import numpy as np
import pandas
import pytest

import gpunbt
from tests import reference
from tests.gallery import GALLERY, beads, joined, random_graph, subdivided, theta
from tests.spectral.test_rivals import random_part

_batches = sys.modules["gpunbt.sweep._batches"]
PEAKS = ["simulated", "simulated_low", "simulated_high", "onset", "onset_low", "onset_high", "late_peak"]


def awkward(seed):
    """Rings, cliques and chains, joined so that many have a radius of 0 or 1, or only just more."""
    rng = random.Random(seed)
    parts = [
        lambda: nx.cycle_graph(rng.randint(3, 7)),
        lambda: nx.cycle_graph(3),
        lambda: beads(3, rng.randint(1, 5), closed=False),
        lambda: nx.windmill_graph(rng.randint(2, 3), 3),
        lambda: nx.random_labeled_tree(rng.randint(2, 9), seed=seed),
        lambda: theta(*(rng.randint(2, 6) for _ in range(3))),
        lambda: subdivided(nx.complete_graph(4), rng.randint(1, 2)),
        lambda: nx.diamond_graph(),
    ]
    graph = rng.choice(parts)()
    for _ in range(rng.randint(0, 2)):
        graph = joined(graph, rng.choice(parts)(), rng.randint(1, 4))
    if rng.random() < 0.3:
        graph.add_edge(*rng.sample(list(graph), 2))
    return graph


def largest(graph):
    return graph.subgraph(
        max(nx.connected_components(graph), key=lambda c: (len(c), graph.subgraph(c).size(), -min(c)))
    )


@pytest.mark.parametrize("block", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(1, 8))])
def test_radii_against_the_definition(block):
    graphs = [make(seed) for seed in range(150 * block, 150 * (block + 1)) for make in (awkward, random_graph)]
    table = gpunbt.sweep(graphs, runs=0)
    expected = [reference.radius(largest(graph), order) for graph in graphs for order in range(3)]
    assert table.radius.tolist() == [pytest.approx(x, rel=1e-9, abs=0) for x in expected]
    assert [
        x
        for x, y in zip(table.radius[table.order > 0], np.array(expected)[table.order > 0], strict=True)
        if y in (0, 1) and x != y
    ] == []
    assert (table.method == "batch").mean() > 0.97 and min(expected.count(0), expected.count(1)) > 40


def test_the_leader_wins_among_parts_that_barely_touch():
    rng = random.Random(0)
    parts = [largest(random_part(rng)) for _ in range(300)]
    alone = gpunbt.sweep(parts, runs=0)
    for order in range(3):
        ranked = np.argsort(radii := alone.radius[alone.order == order].to_numpy())
        for lesser, greater in itertools.pairwise(ranked):
            found = gpunbt.spectral_radius(nx.disjoint_union(parts[lesser], parts[greater]), order=order)
            assert found.radius == pytest.approx(radii[greater], rel=1e-9)


@pytest.mark.parametrize("kind", ["bond", "site"])
@pytest.mark.parametrize("runs", [5, 20, 64, 200])
def test_rows_equal_reports(kind, runs):
    graphs = [
        *GALLERY.values(),
        "forest-fire:n=1200,q=0.3",
        "forest-fire:n=2000,q=0.05",
        "square-lattice:side=30",
        "erdos-renyi:n=90,m=70",
    ]
    table = gpunbt.sweep(graphs, kind=kind, runs=runs, seed=3)
    assert (table.method == "batch").all()
    for graph, (_, rows) in zip(graphs, table.groupby("graph", sort=False), strict=True):
        report, row = gpunbt.threshold(graph, kind=kind, runs=runs, seed=3, curves=True), rows.iloc[0]
        found = report.simulation
        expected = [found.threshold, *found.interval, found.onset, *found.onset_interval, found.late_peak]
        assert row[PEAKS].tolist() == pytest.approx(expected, rel=1e-12, nan_ok=True)
        assert (row.nodes, row.edges, row.notes) == (report.nodes, report.edges, "; ".join(report.notes))
        assert rows.radius.tolist() == [bound.radius for bound in report.spectral]
        wanted = [report.degree_moment, report.finite_size, report.triangle_free, *(b.ipr for b in report.spectral)]
        wanted += [bound["relative_error"] for bound in report.to_dict()["spectral"]]
        assert [
            row.degree_moment,
            row.finite_size,
            row.triangle_free,
            *rows.ipr,
            *rows.relative_error,
        ] == pytest.approx([np.nan if x is None else x for x in wanted], rel=1e-9, nan_ok=True)


@pytest.mark.parametrize("kind", ["bond", "site"])
def test_a_row_depends_on_no_batch_thread_or_device(kind, device, monkeypatch):
    graphs = ["forest-fire:n=25,q=0.1,0.4", "erdos-renyi:n=20,m=0,18", GALLERY["lollipop"], "barabasi-albert:n=12,m=2"]
    together = gpunbt.sweep(graphs, kind=kind, runs=130, device=device, threads=3)
    monkeypatch.setattr(_batches, "_CORE_SECONDS", 0)
    apart = gpunbt.sweep(graphs, kind=kind, runs=130, device="cpu", threads=1)
    same = together.columns.difference(["seconds", "device", "parameters", "key"])
    assert set(together.device) == {device} and set(together.method) == {"batch"}
    pandas.testing.assert_frame_equal(together[PEAKS], apart[PEAKS], check_exact=True)
    pandas.testing.assert_frame_equal(together[same], apart[same], rtol=0 if device == "cpu" else 1e-9, atol=0)


@pytest.mark.parametrize(("end", "shift"), [(0, 60), (1, -60)])
def test_a_pilot_that_misleads_is_overruled(end, shift, monkeypatch):
    expected, look = gpunbt.sweep("erdos-renyi:n=900,m=2000", runs=200), gpunbt.percolation._batch.Trials._look

    def mislead(trials, runs, peaks):
        look(trials, runs, peaks)
        trials._shared["windows"][:, end] += shift * (peaks is None)

    monkeypatch.setattr(gpunbt.percolation._batch.Trials, "_look", mislead)
    pandas.testing.assert_frame_equal(gpunbt.sweep("erdos-renyi:n=900,m=2000", runs=200)[PEAKS], expected[PEAKS])


def test_what_a_batch_does_not_settle_goes_on_by_itself(write):
    graphs = [theta(900, 700, 500), "erdos-renyi:n=150,p=0.5", "forest-fire:n=60,q=0.9", write("1 2\n3\n"), "ring:n=5"]
    table = gpunbt.sweep(graphs, orders=2, runs=10)
    assert table.method.fillna("").tolist() == ["elimination", "node-form", "node-form", "", "batch"]
    assert table.edges[2] == gpunbt.generate("forest-fire", n=60, q=0.9).n_edges and "line 2" in table.error[3]


@pytest.mark.parametrize("options", [{}, {"kind": "site"}, {"orders": range(4)}, {"bracket": True}, {"orders": "auto"}])
def test_a_draw_with_no_edges_does_not_percolate(options):
    table = gpunbt.sweep("erdos-renyi:n=20,p=0.005", replicates=12, runs=10, **options)
    empty = table[table.edges == 0]
    assert table.error.isna().all() and len(empty) and empty.simulated.isna().all()
    assert set(empty.threshold) == {np.inf} and set(empty.nodes) == {1} and empty.notes.str.contains("no edges").all()


def test_grids(run, tmp_path):
    assert len(gpunbt.sweep("erdos-renyi:n=9,p=0.1,0.10", orders=0, runs=0)) == 1
    with pytest.raises(gpunbt.InputError, match=r"q=1\.5: q must be a probability"):
        gpunbt.sweep(["ring:n=5", "forest-fire:n=9,q=0.1,1.5"], out=tmp_path)
    assert not list(tmp_path.iterdir())
    assert "replicates are identical" in run("sweep", "square-lattice:side=3", "--replicates", 2, "--runs", 0)[2]
    table = gpunbt.sweep("erdos-renyi:n=9,m=9,seed=0,1", replicates=3, orders=0, runs=0)
    assert (
        len(table) == 4 and "4 graphs, not 6" in table.attrs["notes"][0] and table.notes.str.contains("overlap").all()
    )


def test_a_sweep_of_small_graphs_makes_few_launches(emulator):
    assert set(gpunbt.sweep("erdos-renyi:n=9,m=9", replicates=30, runs=0, orders=0, device="cuda").device) == {"cuda"}
    assert emulator.launches == ["keep_largest_block", "solve_small_block"]


def test_batches_follow_free_memory(emulator):
    expected = gpunbt.sweep("erdos-renyi:n=30,m=60", replicates=16, orders=0, runs=8, device="cpu")
    emulator.capacity = 2_900_000
    found = gpunbt.sweep("erdos-renyi:n=30,m=60", replicates=16, orders=0, runs=8, device="cuda")
    assert emulator.refusals == 0 and emulator.launches.count("find_peaks_block") > 1
    pandas.testing.assert_frame_equal(found[PEAKS], expected[PEAKS], check_exact=True)
