"""Lists of graphs and functions, each one point of a summary."""

import functools
import os

import networkx as nx
import numpy as np
import pandas
import pytest

import gpunbt
from gpunbt.sweep import sweep

QUICK = {"runs": 0, "orders": 0}
RINGS = [nx.cycle_graph(n) for n in (4, 6, 8)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 7), (7, 0)]
GRID = list(nx.grid_2d_graph(2, 4).edges)


def random_graph(seed, m=40):
    return nx.gnm_random_graph(20, m, seed)


GROUPS = {
    "list": lambda: RINGS,
    "tuple": lambda: tuple(RINGS),
    "generator": lambda: (ring for ring in RINGS),
    "dict": lambda: dict(zip("abc", RINGS, strict=True)),
    "dict of names": lambda: {n: f"ring:n={n}" for n in (4, 6, 8)},
    "dict of matrices": lambda: dict(enumerate(map(nx.to_numpy_array, RINGS))),
    "named series": lambda: pandas.Series([f"ring:n={n}" for n in (4, 6, 8)], name="path").rename_axis("id"),
    "values": lambda: dict(enumerate(RINGS)).values(),
    "series": lambda: pandas.Series(map(gpunbt.as_graph, RINGS)),
    "edge lists": lambda: [list(ring.edges) for ring in RINGS],
    "views": lambda: [ring.edges for ring in RINGS],
    "arrays": lambda: [np.array(ring.edges) for ring in RINGS],
    "matrices": lambda: list(map(nx.to_scipy_sparse_array, RINGS)),
    "frames": lambda: list(map(nx.to_pandas_edgelist, RINGS)),
    "neighbours": lambda: list(map(nx.to_dict_of_lists, RINGS)),
    "generators' names": lambda: ["ring:n=4,6", "ring:n=8"],
}
FILES = ["0.txt", "1.txt", "2.txt"]
CHANGES = {
    "the files are spelt otherwise": (FILES, [f"./{name}" for name in FILES]),
    "one is another": (FILES[:2], FILES[::2]),
    "one is dropped": (RINGS, RINGS[:2]),
    "they are reordered": (RINGS, RINGS[::-1]),
    "a function gives the same": (RINGS, lambda seed: RINGS[seed]),
    "the function changes": (random_graph, functools.partial(random_graph, m=60)),
}
SINGLES = {
    "pairs": lambda: EDGES,
    "lists": lambda: list(map(list, EDGES)),
    "set": lambda: set(EDGES),
    "iterator": lambda: iter(EDGES),
    "columns": lambda: tuple(np.array(EDGES).T),
    "records": lambda: [{"source": u, "target": v} for u, v in EDGES],
    "matrix": lambda: nx.to_numpy_array(RINGS[2]).tolist(),
    "view": lambda: RINGS[2].edges,
    "neighbours": lambda: nx.to_dict_of_lists(RINGS[2]),
    "tuples as labels": lambda: GRID,
    "lists of two tuples": lambda: list(map(list, GRID)),
    "columns of tuples": lambda: ([u for u, _ in GRID], [v for _, v in GRID]),
    "those and weights": lambda: ([u for u, _ in GRID], [v for _, v in GRID], [0.5] * len(GRID)),
}


@pytest.mark.parametrize("group", GROUPS)
def test_a_group_is_one_point(group):
    table = sweep({"rings": GROUPS[group](), "alone": RINGS[0]}, **QUICK)
    assert table.nodes.tolist() == [4, 6, 8, 4] and table.graph.nunique() == 4
    assert gpunbt.summarize(table)[["graph", "graphs", "nodes"]].values.tolist() == [["rings", 3, 6], ["alone", 1, 4]]


@pytest.mark.parametrize("single", SINGLES)
def test_one_graph_under_a_name_stays_one(single):
    table = sweep({"g": SINGLES[single]()}, **QUICK)
    assert table[["graph", "nodes"]].values.tolist() == [["g", 8]] and "point" not in table


def test_files_and_folders_in_a_list(write, tmp_path):
    paths = [write("1 2\n2 3\n", "a.txt"), write("1 2\n", "b.txt")]
    summary = gpunbt.summarize(sweep({"files": [*map(str, paths), "missing"], "folder": [tmp_path]}, **QUICK))
    assert summary[["graph", "graphs", "failed"]].values.tolist() == [["files", 3, 1], ["folder", 2, 0]]


@pytest.mark.parametrize(
    "make",
    [
        random_graph,
        lambda k: random_graph(k),
        lambda **k: random_graph(**k),
        functools.partial(nx.gnm_random_graph, n=20, m=40),
    ],
)
def test_a_function_is_called_with_consecutive_seeds(make):
    table = sweep({"own": make}, replicates=4, runs=20, orders=1)
    reports = [gpunbt.threshold(random_graph(seed), runs=20, orders=1) for seed in range(4)]
    assert table.graph_seed.tolist() == [0, 1, 2, 3] and table.attrs["notes"] == []
    assert table.onset.tolist() == [report.simulation.onset for report in reports]
    assert gpunbt.summarize(table).onset.tolist() == [pytest.approx(table.onset.mean())]
    assert sweep(make, replicates=4, runs=20, orders=1).onset.equals(table.onset)


def test_a_function_that_fails():
    table = sweep(lambda seed: RINGS[seed], replicates=4, **QUICK)
    assert table.error.notna().tolist() == [False] * 3 + [True] and "raised IndexError" in table.error[3]
    with pytest.raises(gpunbt.InputError, match="must take a seed"):
        sweep({"a": RINGS, "b": lambda: RINGS[0]})


def test_more_replicates_resume_and_stay_one_point(tmp_path, computed):
    for count in (3, 12):
        table = sweep({"own": random_graph}, replicates=count, out=tmp_path, runs=8)
    assert len(computed) == 12 and len(pandas.read_parquet(tmp_path)) == 36
    pandas.testing.assert_frame_equal(gpunbt.summarize(tmp_path), gpunbt.summarize(table), check_exact=True)


@pytest.mark.parametrize("then", CHANGES)
def test_a_folders_summary_is_that_of_a_points_last_sweep(then, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for k, ring in enumerate(RINGS):
        nx.write_edgelist(ring, f"{k}.txt", data=False)
    first, second = CHANGES[then]
    notes = []
    for own in (first, second, first):
        expected = gpunbt.summarize(sweep({"own": own}, replicates=3, out="out", **QUICK))
        summary = gpunbt.summarize("out")
        pandas.testing.assert_frame_equal(summary, expected)
        notes += summary.attrs["notes"]
    assert notes and all(note.startswith("own is as it was last swept") for note in notes)


def test_fewer_replicates_leave_a_functions_other_graphs_in_its_point(tmp_path):
    for count in (5, 2):
        sweep({"own": random_graph}, replicates=count, out=tmp_path, **QUICK)
    assert gpunbt.summarize(tmp_path).graphs.tolist() == [5]


def test_rows_of_two_versions_are_not_averaged(tmp_path):
    for m in (40, 60):
        sweep({"own": functools.partial(random_graph, m=m)}, out=tmp_path, **QUICK)
    with pytest.raises(gpunbt.InputError, match="several versions of own"):
        gpunbt.summarize(pandas.read_parquet(tmp_path))
    (members,) = tmp_path.glob("_point-*.json")
    members.write_text("{")
    with pytest.raises(gpunbt.InputError, match="run its sweep again"):
        gpunbt.summarize(tmp_path)
    sweep({"own": random_graph}, out=tmp_path, **QUICK)
    assert gpunbt.summarize(tmp_path).edges.tolist() == [40]


def test_graphs_that_repeat_get_a_note():
    table = sweep({"same": lambda seed: RINGS[0]}, replicates=4, runs=8, independent_runs=True)
    (note,) = gpunbt.summarize(table).attrs["notes"]
    assert note.startswith("same has 3 repeats of a graph")


@pytest.mark.parametrize("options", [{}, {"directed": True}, {"orders": 3}])
@pytest.mark.parametrize("convert", [nx.Graph, nx.to_numpy_array, nx.to_pandas_edgelist, lambda g: list(g.edges)])
def test_a_draw_without_edges_does_not_percolate(convert, options):
    table = sweep({"own": lambda seed: convert(random_graph(seed, 40 * seed))}, replicates=2, runs=8, **options)
    summary = gpunbt.summarize(table)
    assert set(summary.failed) == {0} and table.threshold[0] == np.inf and "no edges" in table.notes[0]
    assert "no edges" in sweep({"alone": nx.empty_graph(3)}).error[0]


def test_a_list_whose_first_file_is_supplied_stays_one_point(write, tmp_path):
    graphs = {"own": [tmp_path / "late.txt", *RINGS]}
    sweep(graphs, out=tmp_path / "out", **QUICK)
    write("1 2\n", "late.txt")
    sweep(graphs, out=tmp_path / "out", **QUICK)
    assert gpunbt.summarize(tmp_path / "out")[["graphs", "failed"]].values.tolist() == [[4, 0]]


def test_names_that_are_numbers_are_an_axis(tmp_path):
    table = sweep({m: functools.partial(random_graph, m=m) for m in (60, 30, 40)}, replicates=2, **QUICK)
    x, y = gpunbt.plot_summary(table, tmp_path / "a.png").axes[0].containers[0].lines[0].get_data()
    assert list(x) == [30, 40, 60] and y[0] > y[1] > y[2]


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ({"replicates": 3}, "replicates=3 applies only to generators and functions, so graph 0 and 2 others ran once"),
        ({"runs": 0, "seed": 4}, "seed=4 is the seed of the runs, and there are none"),
        ({"runs": 0, "independent_runs": True}, "independent_runs=True does nothing"),
        ({"time_budget": 1}, 'time_budget= does nothing without orders="auto"'),
        ({"orders": (), "bracket": True}, "bracket= does nothing"),
        ({"combine": "max"}, "combine= does nothing without weight="),
    ],
)
def test_an_option_that_does_nothing_gets_a_note(options, note):
    (found,) = sweep(RINGS, **{"runs": 8, **options}).attrs["notes"]
    assert found.startswith(note)


def test_the_command_names_the_flag(run, write):
    assert run("sweep", write("1 2\n"), "--replicates", 2)[2].startswith("note: --replicates 2 applies only")


def test_a_pipe_is_read_once():
    reader, writer = os.pipe()
    os.write(writer, b"1 2\n2 3\n")
    os.close(writer)
    assert sweep(f"/dev/fd/{reader}", **QUICK).edges.tolist() == [2]
    os.close(reader)
