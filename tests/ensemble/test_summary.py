import shutil
import statistics
import xml.dom.minidom
from pathlib import Path

import pandas
import pytest

import gpunbt
from gpunbt import plot_summary
from gpunbt.sweep._keys import next_key

GRID = "erdos-renyi:n=30,m=0,16,60"


def test_against_plain_loops():
    table = gpunbt.sweep(GRID, replicates=12, runs=30, independent_runs=True)
    summary = gpunbt.summarize(table)
    assert list(zip(summary.m, summary.order, strict=True)) == [(m, order) for m in (0, 16, 60) for order in range(3)]
    for row in summary.itertuples():
        own = [each for each in table.itertuples() if (each.m, each.order) == (row.m, row.order)]
        assert (row.graphs, row.failed, row.not_percolating) == (12, 0, sum(each.radius == 0 for each in own))
        for name in ("threshold", "simulated", "onset", "relative_error"):
            values = [value for each in own if abs(value := getattr(each, name)) < 1e9]
            mean = statistics.mean(values) if values else float("nan")
            error = statistics.stdev(values) / len(values) ** 0.5 if len(values) > 1 else float("nan")
            assert (getattr(row, name), getattr(row, f"{name}_se")) == pytest.approx((mean, error), nan_ok=True)
            assert getattr(row, f"{name}_graphs") == len(values)
    assert 0 < summary.not_percolating[4] < 12


def test_a_folder_gives_the_same_and_keeps_other_options_apart(tmp_path):
    expected = gpunbt.summarize(gpunbt.sweep(GRID, replicates=4, runs=10, out=tmp_path))
    for source in (tmp_path, str(tmp_path), pandas.read_parquet(tmp_path)):
        found = gpunbt.summarize(source).sort_values(["m", "order"], ignore_index=True)
        pandas.testing.assert_frame_equal(found, expected)
    gpunbt.sweep(GRID, replicates=6, runs=10, out=tmp_path)
    gpunbt.sweep(GRID, replicates=2, runs=10, kind="site", out=tmp_path)
    assert (
        sorted(gpunbt.summarize(tmp_path)[["kind", "graphs"]].values.tolist()) == [["bond", 6]] * 9 + [["site", 2]] * 9
    )


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_every_stored_format(version, tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "sweep" / f"format_{version}", tmp_path / "old")
    summary, rows = gpunbt.summarize(folder), pandas.read_parquet(folder)
    assert summary.graphs.sum() == len(rows) and summary.threshold.notna().any()


def test_failures_are_counted_and_a_stale_row_is_not(write, tmp_path):
    table = gpunbt.sweep(["erdos-renyi:n=20,m=40", write("1 2\n2 3\n"), tmp_path / "missing"], replicates=3, runs=0)
    lost = table[:1].assign(order=None, threshold=None, error="it died", key="k", graph="erdos-renyi:n=20,m=40,seed=3")
    newer = table[9:12].assign(key=next_key(table.key[9]), threshold=0.5)
    summary = gpunbt.summarize(pandas.concat([table, lost.dropna(axis=1, how="all"), newer]))
    assert summary[["graphs", "failed"]].values.tolist() == [[4, 1]] * 3 + [[1, 1]] + [[1, 0]] * 3
    assert summary.threshold[4] == 0.5 and summary.order.isna().tolist() == [False] * 3 + [True] + [False] * 3


def test_what_is_no_sweep(tmp_path):
    for source, message in ((pandas.DataFrame({"a": [1]}), "no column"), (tmp_path, "no results"), (3, "no column")):
        with pytest.raises(gpunbt.InputError, match=message):
            gpunbt.summarize(source)


def test_the_command_prints_points_and_keeps_every_row(run, tmp_path):
    options = "--replicates", 5, "--runs", 20, "--csv", tmp_path / "t.csv", "--plot", tmp_path / "p.png"
    status, output, _ = run("sweep", GRID, *options)
    assert status == 0 and "±" in output and "seed=" not in output and output.count("erdos-renyi") == 9
    assert len(pandas.read_csv(tmp_path / "t.csv")) == 45 and (tmp_path / "p.png").stat().st_size > 5000
    assert run("sweep", GRID, "--plot", tmp_path / "p.txt")[0] == 2
    assert (
        run("sweep", GRID, tmp_path / "missing", "--replicates", 2, "--runs", 0, "--plot", tmp_path / "q.png")[0] == 1
    )


def test_the_plot_runs_along_what_varies(tmp_path):
    summary = gpunbt.summarize(gpunbt.sweep("forest-fire:n=30,60,q=0.3,0.1,0.2", replicates=2, runs=10))
    first, second = plot_summary(summary, tmp_path / "a.png").axes
    assert (first.get_xlabel(), second.get_title()) == ("q", "forest-fire, n = 60")
    x, y = second.containers[2].lines[0].get_data()
    assert (
        list(x) == [0.1, 0.2, 0.3]
        and list(y) == summary.query("n == 60 and order == 0").sort_values("q").threshold.tolist()
    )


def test_the_commands_csv_gives_the_same_summary(run, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [write("1 2\n2 3\n3 1\n3 4\n", name).name for name in ("NA", "=a", "'=a", "007", "a\rb")]
    run("sweep", GRID, *names, "missing", "--replicates", 4, "--runs", 10, "--csv", "t.csv")
    expected = gpunbt.summarize(gpunbt.sweep([GRID, *names, "missing"], replicates=4, runs=10))
    pandas.testing.assert_frame_equal(gpunbt.summarize("t.csv"), expected, check_exact=True)
    assert len(gpunbt.summarize(pandas.read_csv("t.csv"))) == len(expected)
    for source, message in (("none.csv", "no such file"), (write(b"\xff\0\xfe"), "neither"), ("007", "no column")):
        with pytest.raises(gpunbt.InputError, match=message):
            gpunbt.summarize(source)


def test_runs_are_the_mean_of_those_that_a_precision_took(tmp_path):
    graphs = {"own": ["forest-fire:n=40,q=0.1", tmp_path / "missing"]}
    table = gpunbt.sweep(graphs, replicates=4, precision=0.05, orders=0)
    made = table.runs[table.error.isna()]
    assert made.nunique() > 1 and gpunbt.summarize(table).runs.tolist() == [made.mean()]


def test_the_versions_of_a_changed_file_are_told_apart(write, tmp_path):
    for content in ("1 2\n2 3\n3 1\n", "1 2\n2 3\n3 4\n4 1\n"):
        table = gpunbt.sweep(write(content), out=tmp_path / "out", runs=0, orders=0)
    summary = gpunbt.summarize(tmp_path / "out")
    assert summary.set_index("content_sha256").nodes[table.content_sha256[0]] == 4 and len(summary) == 2
    assert "graph.txt changed between sweeps" in summary.attrs["notes"][0]
    assert len({label.get_text() for label in plot_summary(summary, tmp_path / "a.png").axes[0].get_xticklabels()}) == 2


def test_a_mean_of_some_graphs_is_hollow_and_counted(tmp_path):
    table = gpunbt.sweep("erdos-renyi:n=30,m=16,60", replicates=12, runs=0, orders=1)
    (ax,) = plot_summary(table, tmp_path / "a.png").axes
    (hollow,) = (line for line in ax.lines if line.get_markerfacecolor() == "white")
    assert list(hollow.get_xdata()) == [16]
    assert [text.get_text() for text in ax.texts] == [f"{(table.radius[:12] > 0).sum()} of 12"]


def test_sweeps_with_other_options_get_panels_of_their_own(tmp_path):
    for kind in ("bond", "site"):
        gpunbt.sweep("ring:n=5,9", kind=kind, runs=8, out=tmp_path / "out")
    titles = [ax.get_title() for ax in plot_summary(tmp_path / "out", tmp_path / "a.png").axes]
    assert titles == ["ring, kind = bond", "ring, kind = site"]


def test_names_stay_text_in_a_picture(run, write, tmp_path):
    paths = [write("1 2\n2 3\n", name) for name in ("a\x1b[31m", "$\\frac{$", "<&\uffff", "\udcff")]
    assert run("sweep", *paths, "--runs", 8, "--plot", tmp_path / "a.svg", "--csv", tmp_path / "a.csv")[0] == 0
    assert "a\\x1b[31m" in xml.dom.minidom.parse(str(tmp_path / "a.svg")).toxml()


def test_a_csv_file_that_pandas_wrote(tmp_path):
    table = gpunbt.sweep({"=x": ["ring:n=4"], "'=x": ["ring:n=5"]}, runs=8, orders=0)
    table.to_csv(tmp_path / "table.csv")
    (summary := gpunbt.summarize(tmp_path / "table.csv")).to_csv(tmp_path / "summary.csv")
    (ax,) = plot_summary(tmp_path / "summary.csv", tmp_path / "a.png").axes
    assert summary.graph.tolist() == [label.get_text() for label in ax.get_xticklabels()] == ["=x", "'=x"]


def test_characters_that_the_font_lacks_get_one_note(run, write, tmp_path):
    errors = run("sweep", write("1 2\n", "网络"), "--plot", tmp_path / "a.png")[2]
    assert errors.startswith("note: the picture's font lacks") and errors.count("\n") == 1
