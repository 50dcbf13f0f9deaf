"""A folder of results, among failing disks, other sweeps and files that change."""

import errno
import gzip
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import pandas
import pytest

import gpunbt
from gpunbt.sweep import _columns, sweep

QUICK = {"runs": 0, "orders": 0}
#: As edges with a weight it is a path of 3 edges, and as lists of neighbours it has 5.
TWO_WAYS = "1 2 3\n2 3 4\n3 4 5\n"
HOLDER = """
import sys, gpunbt
def graphs():
    yield "ring:n=5"
    print("holding", flush=True)
    sys.stdin.read()
gpunbt.sweep(graphs(), out=sys.argv[1], runs=0, orders=0)
"""


def fixture(version, tmp_path):
    return shutil.copytree(Path(__file__).with_name(f"format_{version}"), tmp_path / "out")


@pytest.mark.parametrize("version", [3, 4])
def test_a_new_column_damages_no_stored_file(version, tmp_path, computed, monkeypatch):
    out = fixture(version, tmp_path)
    monkeypatch.setitem(_columns.COLUMNS, "new", "float64")
    monkeypatch.setattr(_columns, "schema", _columns.schema.__wrapped__)
    table = sweep("triangle-ring:n=5", out=out, runs=10)
    assert computed == [] and table.new.isna().all() and len(os.listdir(out)) == 1


def test_a_later_format_is_refused_and_left_alone(tmp_path):
    later = tmp_path / f"0----{'a' * 32}.parquet"
    later.write_bytes(b"whatever it holds")
    with pytest.raises(gpunbt.InputError, match="newer gpunbt"):
        sweep("ring:n=5", out=tmp_path)
    assert list(tmp_path.iterdir()) == [later]


@pytest.mark.parametrize("version", [1, 2, 3, 4])
@pytest.mark.parametrize("failures", [1, 99])
def test_a_read_that_fails_is_no_damage(version, failures, tmp_path, computed, monkeypatch):
    out, read_bytes, left = fixture(version, tmp_path), Path.read_bytes, iter(range(failures))
    before = os.listdir(out)

    def fails(path):
        if next(left, None) is not None:
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        return read_bytes(path)

    monkeypatch.setattr(Path, "read_bytes", fails)
    if failures == 1:
        assert len(sweep("triangle-ring:n=5", out=out, runs=10)) == 3
    else:
        with pytest.raises(gpunbt.InputError, match=r"cannot read .*Input/output error"):
            sweep("triangle-ring:n=5", out=out, runs=10)
    assert os.listdir(out) == before and computed == []


@pytest.mark.parametrize("version", [1, 2, 3, 4])
@pytest.mark.parametrize("is_command", [False, True])
def test_damage_is_announced_once(version, is_command, tmp_path, run):
    (path,) = fixture(version, tmp_path).iterdir()
    path.write_bytes(path.read_bytes()[:-9])
    if is_command:
        notes = run("sweep", "triangle-ring:n=5", "--runs", 10, "--out", path.parent)[2].splitlines()
    else:
        notes = sweep("triangle-ring:n=5", out=path.parent, runs=10).attrs["notes"]
    assert len(notes) == 1 and f"{path} failed its check" in notes[0]
    assert path.with_name(f".{path.name}.damaged").exists() and len(pandas.read_parquet(path.parent)) == 3


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_second_sweep_waits_for_the_first(is_killed, tmp_path, computed, monkeypatch):
    is_waiting = threading.Event()
    monkeypatch.setattr(sys.modules["gpunbt.sweep._lock"], "tell", lambda message: is_waiting.set())
    second = threading.Thread(target=lambda: sweep("ring:n=5,6", out=tmp_path, **QUICK), daemon=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER, tmp_path], **pipes) as first:
        assert first.stdout.readline() == b"holding\n"
        second.start()
        assert is_waiting.wait(60) and computed == []
        if is_killed:
            first.kill()
    second.join(60)
    assert sorted(pandas.read_parquet(tmp_path).n) == [5, 6] and len(computed) == (2 if is_killed else 1)
    assert not list(tmp_path.glob(".*"))


def test_a_read_only_folder_is_refused_before_any_work_unless_it_has_every_row(tmp_path, computed, monkeypatch):
    out = fixture(3, tmp_path)

    def refuse(**options):  # permissions do not bind the superuser
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert len(sweep("triangle-ring:n=5", out=out, runs=10)) == 3
    with pytest.raises(gpunbt.InputError, match=r"cannot write to .*Read-only"):
        sweep("triangle-ring:n=5,6", out=out, runs=10)
    assert computed == []


@pytest.mark.parametrize("names", [("g.txt", "g.adjlist"), ("g.adjlist", "g.txt"), ("g.txt.gz", "g.adjlist.gz")])
@pytest.mark.parametrize("is_named", [False, True])
@pytest.mark.parametrize("version", ["0.2.0", gpunbt.__version__])
def test_a_suffix_that_changes_the_reading_does_not_resume(names, is_named, version, write, tmp_path, monkeypatch):
    content = gzip.compress(TWO_WAYS.encode()) if names[0].endswith(".gz") else TWO_WAYS
    paths, found = [write(content, name) for name in names], []
    for path in (*paths, *paths):
        with monkeypatch.context() as earlier:
            if version != gpunbt.__version__ and not found:
                earlier.setattr(sys.modules["gpunbt.sweep._rows"], "__version__", version)
                earlier.setattr(sys.modules["gpunbt.sweep._sources"], "telling_suffix", lambda name: "")
            found.append(sweep({"g": path} if is_named else path, out=tmp_path / "out", **QUICK).edges[0])
    assert found == [gpunbt.read_graph(path).n_edges for path in (*paths, *paths)] and found[0] != found[1]
    assert len(pandas.read_parquet(tmp_path / "out")) == 2


@pytest.mark.parametrize("states", [[None, "1 2\n"], ["1 2\n3\n", "1 2\n"], ["1 2\n", None, "1 2\n"], [None, "1\n2\n"]])
def test_an_error_leaves_once_its_file_is_supplied_or_mended(states, tmp_path):
    path, out = tmp_path / "g.txt", tmp_path / "out"
    for content in states:
        path.unlink(missing_ok=True)
        if content is not None:
            path.write_text(content)
        table = sweep([path, "ring:n=5"], out=out, **QUICK)
    stored = pandas.read_parquet(out)
    assert sorted(stored.key) == sorted(table.key) and stored.error.notna().sum() == table.error.notna().sum()


def test_an_error_leaves_a_file_of_format_3_in_its_own_columns(tmp_path, computed, monkeypatch):
    out = shutil.copytree(Path(__file__).with_name("format_3_with_an_error"), tmp_path / "out")
    (old,) = out.iterdir()
    columns = pandas.read_parquet(old).columns
    monkeypatch.chdir(tmp_path)
    Path("late.txt").write_text("1 2\n")
    for _ in range(2):
        assert sweep(["late.txt", "ring:n=5"], out=out, runs=0, orders=3).attrs["notes"] == []
    assert computed == ["late.txt"] and pandas.read_parquet(out).error.isna().tolist() == [True, True]
    assert pandas.read_parquet(old).columns.equals(columns)


def test_a_long_seed_keeps_its_digits_beside_rows_that_have_none(write, run, tmp_path):
    seed, out = 2**53 + 1, tmp_path / "out"
    for n in range(5, 15):
        sweep([f"ring:n={n}", write("1 2\n")], out=out, **QUICK)
    graphs = [f"erdos-renyi:n=9,m=9,seed={seed}", write("1 2\n")]
    run("sweep", *graphs, "--seed", seed, "--orders", 0, "--csv", tmp_path / "t.csv")
    tables = [sweep(graphs, seed=seed, orders=0, out=out) for _ in range(2)]
    tables += [pandas.read_parquet(out), pandas.read_csv(tmp_path / "t.csv", dtype=str)]
    for table in tables:
        assert [max(map(int, table[name].dropna())) for name in ("graph_seed", "seed")] == [seed, seed]
