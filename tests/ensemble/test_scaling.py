import functools
import json
import math

import networkx as nx
import numpy as np
import pytest

import gpunbt
from gpunbt.ensemble._crossings import Curves, judge
from gpunbt.ensemble._sizes import sizes_of
from gpunbt.io import ReadOptions
from gpunbt.percolation import _means

NODES = "n=250,1000,4000"
KNOWN = {
    "square-lattice:side=16,32,64,periodic=true": (0.5, 0.59274605),
    "triangular-lattice:side=16,32,64,periodic=true": (0.34729636, 0.5),
    "honeycomb-lattice:side=11,22,45,periodic=true": (0.65270364, 0.69704023),
    "kagome-lattice:side=9,18,36,periodic=true": (0.524405, 0.65270364),
    "cubic-lattice:side=7,11,17,periodic=true": (0.24881182, 0.3116077),
    f"delaunay:{NODES}": (0.333069, 0.5),
    f"random-regular:{NODES},k=3": (0.5, 0.5),
    f"erdos-renyi:{NODES},k=4": (0.25, 0.25),
}


@pytest.mark.parametrize("kind", ["bond", pytest.param("site", marks=pytest.mark.slow)])
@pytest.mark.parametrize("grid", KNOWN)
def test_known_thresholds(grid, kind):
    found, known = gpunbt.scaling(grid, kind=kind, runs=4096, replicates=32, orders=1), KNOWN[grid][kind == "site"]
    assert found.interval[0] < known < found.interval[1] and found.threshold == pytest.approx(known, rel=0.035)
    assert found.table.order_1[2] < known * 1.02 and len(found.crossings) == 2


def test_the_configuration_model_meets_molloy_and_reed():
    degrees = np.arange(3, 64)
    known = (degrees**-5.0).sum() / (degrees**-5.0 * (degrees - 1)).sum()
    found = gpunbt.scaling(f"configuration:{NODES},exponent=6,min_degree=3", runs=4096, replicates=64, orders=())
    assert found.interval[0] < known < found.interval[1] and found.threshold == pytest.approx(known, rel=0.03)


def test_drift_and_no_crossing(run):
    drifting = gpunbt.scaling(f"barabasi-albert:{NODES},m=3", runs=2048, replicates=64)
    assert not drifting.settled and "they fall" in drifting.reason and drifting.interval[0] == 0
    for graphs, why in (("ring:n=50,200,800", "no giant"), ([nx.star_graph(n) for n in (30, 100, 400)], "at any p")):
        found = gpunbt.scaling(graphs, runs=1024)
        assert math.isnan(found.threshold) and not found.settled and why in found.reason
    status, output, _ = run("scaling", "ring:n=50,200,800", "--runs", 256, "--json")
    assert status == 0 and json.loads(output)["threshold"] is None and json.loads(output)["crossings"] == [None] * 2


@pytest.mark.parametrize(
    ("crossings", "noise", "words"),
    [
        ((0.41, 0.402, 0.4), 0.001, "have settled"),
        ((0.36, 0.38, 0.4), 0.001, "they rise"),
        ((0.6, 0.404, 0.4), 0.001, "they fall"),
        ((0.41, 0.402, 0.4), 0.3, "too noisy"),
    ],
)
def test_the_verdict_on_made_up_curves(crossings, noise, words):
    p, ratio, curves = np.linspace(0, 1, 2001), 0, []
    for k, at in enumerate((0, *crossings)):
        ratio = ratio - (p - at) * (k > 0)
        s2 = 100 * (ratio + noise * np.array([-1, 1] * 32)[:, None])
        curves.append(Curves(250 * 4**k, np.stack((100 + 0 * s2, s2, s2), axis=-1)))
    found = judge(p, curves)
    assert found.crossings == pytest.approx(crossings) and words in found.reason
    assert found.settled == (words == "have settled")
    assert found.interval[1] - 0.4 >= abs(crossings[1] - 0.4) + 0.35 * noise


def test_sizes_are_independent():
    (small, _, large), _ = sizes_of("barabasi-albert:n=50,100,200,m=2", 3, 0, ReadOptions())
    parts = [{*map(tuple, gpunbt.as_graph(size.graphs[0]).edges.tolist())} for size in (small, large)]
    assert len(parts[0] & parts[1]) < len(parts[0]) / 2 and len({*small.graphs}) == 3


def test_identical_for_any_device_batch_or_thread_count(device, monkeypatch):
    options = {"runs": 24, "replicates": 3, "orders": (), "seed": 4}
    first = gpunbt.scaling("erdos-renyi:n=12,24,48,k=4", device=device, threads=3, **options)
    monkeypatch.setattr(_means, "SMALL_NODES", 0)
    second = gpunbt.scaling("erdos-renyi:n=12,24,48,k=4", device="cpu", threads=1, **options)
    assert np.array_equal(first.ratios, second.ratios) and first.to_dict() == second.to_dict()


def test_a_users_own_graphs(run, tmp_path):
    groups = {n: [nx.random_regular_graph(3, n, seed=k) for k in range(8)] for n in (60, 240, 960)}
    flat = [graph for group in groups.values() for graph in group]
    found = [gpunbt.scaling(each, runs=2048, orders=1) for each in (groups, list(groups.values()), flat[::1])]
    assert len({each.threshold for each in found}) == 1 and found[0].threshold == pytest.approx(0.5, abs=0.03)
    assert found[0].table.graphs.tolist() == [8] * 3 and found[0].table.order_1.tolist() == pytest.approx([0.5] * 3)
    for n, group in groups.items():
        (tmp_path / str(n)).mkdir()
        for k, graph in enumerate(group):
            nx.write_edgelist(graph, tmp_path / str(n) / f"{k}.txt", data=False)
    for folders in ([tmp_path], sorted(tmp_path.iterdir())):
        table = json.loads(run("scaling", *folders, "--runs", 64, "--json")[1])["table"]
        assert [(row["nodes"], row["graphs"]) for row in table] == [(60, 8), (240, 8), (960, 8)]
    assert "one graph stands for" in gpunbt.scaling(flat[::8], runs=64).notes[0]


def test_the_table_and_the_plot(run, tmp_path):
    grid = "square-lattice:side=8,16,32"
    found, alone = gpunbt.scaling(grid, runs=4096), gpunbt.threshold("square-lattice:side=32", runs=4096)
    row = found.table.iloc[2]
    assert [row.order_0, row.order_1, row.order_2] == pytest.approx([bound.threshold for bound in alone.spectral])
    assert [row.simulated, row.onset] == pytest.approx([alone.simulation.threshold, alone.simulation.onset], rel=0.01)
    ax = found.plot(tmp_path / "a.png").axes[0]
    assert (
        list(ax.lines[3].get_xdata()) == list(found.crossings) and ax.get_xlim()[0] < found.threshold < ax.get_xlim()[1]
    )
    assert f"infinite network: {found.threshold:.4f}" in run("scaling", grid, "--runs", 4096)[1]


@pytest.mark.parametrize(
    ("graphs", "options", "message"),
    [
        ("ring:n=5,9", {}, "three sizes"),
        ("erdos-renyi:n=9,20,40,k=2,3", {}, "only the size may vary"),
        (["ring:n=9,20", "erdos-renyi:n=20,k=3"], {}, "both have 20 nodes"),
        ("ring:n=5,9,20", {"runs": 1}, "at least 8"),
        ("ring:n=5,9,20", {"orders": "auto"}, "same orders"),
        ("erdos-renyi:n=9,20,40,m=0", {}, "no edges"),
        ([gpunbt.as_graph([(0, 1)], weight=[2])] * 3, {}, "weighted"),
    ],
)
def test_bad_input(graphs, options, message):
    with pytest.raises(gpunbt.InputError, match=message):
        gpunbt.scaling(graphs, **options)


@pytest.mark.parametrize("orders", [(), (0, 1, 2)])
def test_crossings_cannot_fall_through_bounds_that_have_settled(orders):
    found = gpunbt.scaling("random-regular:n=100,400,1600,k=4", runs=4096, orders=orders)
    assert "they fall" in found.reason and "close to 0.333" in found.reason and "or 0" not in found.reason
    assert 0.33 < found.interval[0] < 1 / 3 < found.interval[1]
    assert [name for name in found.table if name.startswith("order")] == [f"order_{order}" for order in orders]


def test_a_function_is_a_size():
    seeds = []

    def regular(n, seed):
        seeds.append(seed)
        return nx.random_regular_graph(3, n, np.random.RandomState(seed))

    sizes = {n: functools.partial(regular, n) for n in (60, 240, 960)}
    found = gpunbt.scaling(sizes, replicates=8, runs=2048, orders=1)
    assert found.threshold == pytest.approx(0.5, abs=0.03) and found.table.graphs.tolist() == [8] * 3
    assert len(set(seeds)) == 24 and found.notes == ()
    assert gpunbt.scaling(list(sizes.values()), replicates=2, runs=8, orders=()).table.graphs.tolist() == [2] * 3


def test_replicates_that_do_nothing_get_a_note():
    (note,) = gpunbt.scaling(["ring:n=5,9", "erdos-renyi:n=20,k=4"], replicates=2, runs=8, orders=()).notes
    assert note.startswith("replicates=2 applies only") and note.endswith("not to ring:n=5, ring:n=9")


def test_the_largest_size_is_checked_before_the_smallest_runs(run, monkeypatch):
    monkeypatch.setattr("gpunbt.ensemble._scaling._means", None)
    status, _, errors = run("scaling", "square-lattice:side=8,16,40000")
    assert status and errors.startswith("error: square-lattice:side=40000: ") and errors.count("\n") == 1
