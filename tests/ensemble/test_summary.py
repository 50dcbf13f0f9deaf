import shutil
import statistics
from pathlib import Path

import pandas
import pytest

import gpunbt
from gpunbt.ensemble import plot_summary
from gpunbt.sweep._keys import next_key

GRID = "erdos-renyi:n=30,m=0,16,60"


def test_against_plain_loops():
    table = gpunbt.sweep(GRID, replicates=12, runs=30)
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


@pytest.mark.parametrize("version", [1, 2, 3])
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
