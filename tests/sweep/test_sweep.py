import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas
import pyarrow.parquet
import pytest

import gpunbt
from gpunbt.sweep import sweep
from gpunbt.sweep._files import read_file
from tests.gallery import GALLERY

_compute = sys.modules["gpunbt.sweep._compute"]


def test_rows_equal_single_reports(write, tmp_path):
    write("1 2\n2 3\n3 1\n", "a.txt"), write("not a graph at all", "README.md")
    table = sweep([tmp_path, "forest-fire:q=0.1,0.3,n=60,seed=5", GALLERY["karate"]], replicates=2, runs=50, seed=3)
    grid = [f"forest-fire:n=60,q={q},seed={seed}" for q in (0.1, 0.3) for seed in (5, 6)]
    assert table.graph.unique().tolist() == [str(tmp_path / "a.txt"), *grid, "graph 2"] and len(table) == 18
    assert table.threshold[2] == float("inf") and table.error.isna().all()
    for name in grid:
        rows, report = table[table.graph == name], gpunbt.threshold(name, runs=50, seed=3)
        assert rows.radius.tolist() == [bound.radius for bound in report.spectral]
        assert set(rows.simulated) == {report.simulation.threshold}
        assert name == f"forest-fire:n=60,q={rows.q.iloc[0]},seed={rows.graph_seed.iloc[0]:.0f}"


def test_ways_to_name_graphs():
    assert sweep({"k": GALLERY["karate"]}, orders=0, runs=0).graph.tolist() == ["k"]
    for one in (
        GALLERY["karate"],
        nx.to_scipy_sparse_array(GALLERY["karate"]),
        nx.to_pandas_edgelist(GALLERY["karate"]),
    ):
        assert sweep(one, orders=(), runs=9).edges.tolist() == [78]
    for graphs, message in (([], "no graphs"), ([(1, 2)], "is an edge")):
        with pytest.raises(gpunbt.InputError, match=message):
            sweep(graphs)


@pytest.mark.parametrize("device", ["cpu", "auto"])
def test_graphs_that_are_made_on_demand_are_not_all_held(device, computed, monkeypatch):
    monkeypatch.setattr(_compute, "_MOST_HELD_ITEMS", 50)
    monkeypatch.setattr(sys.modules["gpunbt.sweep._batches"], "_CORE_SECONDS", 0)  # a graph is a batch
    ahead = {}

    class Rings:
        def __iter__(self):
            for made in range(20):
                ahead[made] = made - len(computed)
                yield nx.cycle_graph(10)

    table = sweep(Rings(), orders=0, runs=0, device=device)
    assert table.graph.tolist() == [f"graph {k}" for k in range(20)] and table.radius.tolist() == [2] * 20
    assert max(ahead.values()) == 2


def test_a_bad_graph_becomes_a_row(write, tmp_path):
    table = sweep([write("1 2\n3\n"), tmp_path / "missing", "ring:n=1", 5, "ring:n=4"], runs=0)
    causes = ["line 2", "no such file", "at least 3", "from a int"]
    assert len(table) == 7 and all(cause in error for cause, error in zip(causes, table.error, strict=False))
    assert table.radius.tolist()[4:] == [2, 1, 1]


def test_resuming_is_keyed_on_content_and_parameters(write, tmp_path, computed):
    path, out = write("1 2\n2 3\n3 1\n"), tmp_path / "out"
    first = sweep([path, "ring:n=5"], out=out, runs=9)
    pandas.testing.assert_frame_equal(sweep([path, "ring:n=5"], out=out, runs=9), first)
    assert len(computed) == 2

    stamp = path.stat()
    path.write_text("1 2\n2 3\n3 4\n")
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert sweep(path, out=out, runs=9).nodes[0] == 4 and len(computed) == 3
    changes = [
        {"runs": 10},
        {"precision": 0.5},
        {"seed": 1},
        {"kind": "site"},
        {"orders": 1},
        {"bracket": True},
        {"read_options": {"header": True}},
    ]
    for change in changes:
        sweep(path, out=out, **{"runs": 9, **change})
    assert len(computed) == 3 + len(changes)

    renamed = path.rename(tmp_path / "other.txt")
    assert sweep(renamed, out=out, runs=9, threads=1).graph[0] == str(renamed) and len(computed) == 3 + len(changes)


def test_errors_and_damaged_results_are_tried_again(tmp_path, computed):
    graphs, out = [tmp_path / "late.txt", "ring:n=5"], tmp_path / "out"
    sweep(graphs, out=out, runs=0)
    sweep(graphs, out=out, runs=0)
    for path in out.iterdir():
        path.write_bytes(path.read_bytes()[:100])
    sweep(graphs, out=out, runs=0)
    assert ["ring" in name for name in computed] == [False, True, False, False, True]
    assert len(pandas.read_parquet(out)) == 4


def test_pandas_opens_the_folder_without_gpunbt(tmp_path):
    sweep([tmp_path / "missing", "ring:n=5"], out=tmp_path / "out", runs=9, seed=4, device="cpu")
    sweep("ring:n=6", out=tmp_path / "out", orders=3, runs=0)
    code = (
        "import pandas, sys; sys.modules['gpunbt'] = None; print(pandas.read_parquet('out').to_json(orient='records'))"
    )
    rows = json.loads(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path))
    row = next(row for row in rows if row["nodes"] == 5)
    assert len(rows) == 5 and json.loads(row["parameters"])["orders"] == [0, 1, 2]
    assert [row[key] for key in ("format_version", "seed", "device", "gpunbt_version")] == [
        4,
        4,
        "cpu",
        gpunbt.__version__,
    ]


def test_a_full_disk_leaves_earlier_results_readable(tmp_path, monkeypatch, run):
    arguments, fsync = ("sweep", "ring:n=4,5,6,7", "--runs", 0, "--out", tmp_path), os.fsync

    def fills_up(descriptor):
        if len(list(tmp_path.glob("*.parquet"))) == 2:
            os.ftruncate(descriptor, 100)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", fills_up)
    monkeypatch.setattr(sys.modules["gpunbt.sweep._batches"], "_CORE_SECONDS", 0)
    status, _, errors = run(*arguments)
    assert status == 1 and "No space left" in errors and errors.count("\n") == 1
    assert sorted(pandas.read_parquet(tmp_path).nodes.unique()) == [4, 5] and len(os.listdir(tmp_path)) == 2
    monkeypatch.undo()
    assert run(*arguments)[0] == 0 and len(pandas.read_parquet(tmp_path)) == 12


def test_a_folder_of_format_1_resumes(tmp_path, computed):
    out = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "out")
    table = sweep("triangle-ring:n=5", out=out, runs=10)
    assert computed == [] and table.radius.tolist() == pytest.approx([3, 1.81053571, 1])

    (path,) = out.iterdir()
    pyarrow.parquet.write_table(pyarrow.Table.from_pandas(table.assign(format_version=5)), path)
    with pytest.raises(gpunbt.InputError, match="newer gpunbt"):
        sweep("triangle-ring:n=5", out=out, runs=10)


@pytest.mark.parametrize("version", [2, 3, 4])
def test_a_folder_of_a_later_format_resumes(version, tmp_path, computed):
    out = shutil.copytree(Path(__file__).with_name(f"format_{version}"), tmp_path / "out")
    table = sweep("triangle-ring:n=5", out=out, runs=10)
    assert computed == [] and table.radius.tolist() == pytest.approx([3, 1.81053571, 1]) and table.onset.notna().all()
    assert table.n.tolist() == [5] * 3 and len(list(out.iterdir())) == 1


def test_a_folder_of_all_formats_opens_whole(tmp_path, computed):
    out, old = tmp_path / "out", {}
    for version in (1, 2, 3):
        fixture = Path(__file__).with_name(f"format_{version}")
        old[version] = pandas.read_parquet(fixture)
        shutil.copytree(fixture, out, dirs_exist_ok=True)
    rings = [f"ring:n={n}" for n in range(4, 10)]
    table = sweep({"old": "triangle-ring:n=5", "rings": rings}, out=out, runs=10)
    stored = pandas.read_parquet(out)
    assert len(computed) == 6 and len(table) == 21 and len(stored) == 30 and stored.onset.notna().sum() == 27
    assert stored.point.value_counts().to_dict() == {"rings": 18} and set(stored.n.dropna()) == {*range(4, 10)}
    for version, rows in old.items():
        found = stored[(stored.format_version == version) & (stored.graph == rows.graph[0])].reset_index()
        columns = rows.columns[rows.notna().any()]
        pandas.testing.assert_frame_equal(found[columns], rows[columns], check_dtype=False, check_exact=True)
    sweep(["triangle-ring:n=5", *rings], out=out, runs=10)
    assert len(computed) == 6


def test_an_error_that_is_mended_leaves_the_folder(tmp_path, monkeypatch):
    graphs, out = [tmp_path / "missing", "ring:n=9"], tmp_path / "out"
    with monkeypatch.context() as patch:
        patch.setattr(type(gpunbt.backend.CPU), "free_memory", lambda self: 1000)
        for _ in range(2):
            sweep(graphs, out=out, runs=0, orders=3)
            assert pandas.read_parquet(out).error.notna().tolist() == [True, True]
    sweep(graphs, out=out, runs=0, orders=3)
    assert sorted(pandas.read_parquet(out).error.notna()) == [False, True]


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_stored_folder_resumes_on_another_device(version, tmp_path, computed, emulator):
    out = shutil.copytree(Path(__file__).with_name(f"format_{version}"), tmp_path / "out")
    for device in ("cpu", "cuda"):
        table = sweep("triangle-ring:n=5", out=out, runs=10, device=device)
        assert computed == [] and table.radius.tolist() == pytest.approx([3, 1.81053571, 1])
    assert len(list(out.iterdir())) == 1 and not emulator.has_context


def test_a_sweep_goes_on_from_the_rows_of_any_device(tmp_path, computed, emulator):
    for count, device in enumerate(("cuda", "cpu", "auto"), 1):
        table = sweep("erdos-renyi:n=9,m=12", replicates=2 * count, out=tmp_path, runs=4, orders=1, device=device)
        assert len(computed) == len(table) == 2 * count
    assert table.device.tolist() == ["cuda"] * 2 + ["cpu"] * 4
    for summary in (gpunbt.summarize(table), gpunbt.summarize(tmp_path)):
        assert summary.graphs.tolist() == [6] and summary.simulated[0] == pytest.approx(table.simulated.mean())


def test_a_graph_that_two_devices_stored_is_summarized_once(tmp_path, emulator):
    emulator.capacity = 100_000
    tables = [sweep("ring:n=3000", runs=0, orders=3, device=device) for device in ("cuda", "cpu", "auto")]
    assert [table.error.notna().all() for table in tables] == [True, False, False]
    assert gpunbt.summarize(pandas.concat(tables))[["graphs", "failed"]].values.tolist() == [[1, 0]]


def test_the_cpu_mends_the_errors_of_a_gpu(tmp_path, emulator):
    emulator.capacity = 100_000
    for device, errors in (("cuda", [True]), ("cpu", [False])):
        sweep("ring:n=3000", out=tmp_path, runs=0, orders=3, device=device)
        assert pandas.read_parquet(tmp_path).error.notna().tolist() == errors


def test_no_flipped_bit_changes_a_result(tmp_path):
    sweep("ring:n=5", out=tmp_path, runs=10)
    (path,) = tmp_path.iterdir()
    content, whole = path.read_bytes(), read_file(path)
    outcomes = []
    for at in range(0, len(content), 17):
        path.write_bytes(content[:at] + bytes([content[at] ^ 1 << at % 8]) + content[at + 1 :])
        outcomes.append(read_file(path))
    assert len(whole) == 3 and any(rows is None for rows in outcomes)
    assert all(rows is None or rows.equals(whole) for rows in outcomes)


@pytest.mark.parametrize("version", [1, 2, 3, 4])
@pytest.mark.parametrize("damage", [lambda rows: rows[:2], lambda rows: rows.assign(radius=rows.radius - 0.5)])
def test_a_file_that_was_changed_or_lost_rows_is_computed_again(version, damage, tmp_path, computed):
    out = shutil.copytree(Path(__file__).with_name(f"format_{version}"), tmp_path / "out")
    (path,) = out.iterdir()
    schema = pyarrow.parquet.read_schema(path)
    table = pyarrow.Table.from_pandas(damage(pandas.read_parquet(path)), schema)
    pyarrow.parquet.write_table(table.replace_schema_metadata(schema.metadata), path)
    assert sweep("triangle-ring:n=5", out=out, runs=10).radius[0] == pytest.approx(3) and len(computed) == 1
    assert pandas.read_parquet(out).radius.tolist() == pytest.approx([3, 1.81053571, 1])


def test_nested_files_get_different_names(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "g.txt").write_text("1 2\n")
    assert sweep({"all": tmp_path}, orders=0, runs=0).graph.tolist() == ["all/a/g.txt", "all/b/g.txt"]


def test_rows_of_another_version_resume_only_if_their_file_reads_the_same(write, tmp_path, monkeypatch):
    same = write("source,target,w\n1,2,3\n2,3,4\n3,1,5\n1,4,2\n4,2,1\n", "same.csv")
    changed = write(same.read_text() + "2,1,3\n3,2,1\n", "changed.csv")
    call = {"graphs": [same, changed], "weight": "w", "runs": 0, "out": tmp_path / "out"}
    with monkeypatch.context() as earlier:  # it takes any two-way pair for a mirrored listing
        earlier.setattr("gpunbt.graph._weights._NEARLY_ALL", 0)
        earlier.setattr(sys.modules["gpunbt.sweep._rows"], "__version__", "0.1.0")
        old = gpunbt.sweep(**call)
    for device in ("cpu", "auto"):
        new = gpunbt.sweep(**call, device=device)
        assert new.gpunbt_version.tolist() == ["0.1.0"] * 3 + [gpunbt.__version__] * 3
        assert new.rate[3] == pytest.approx(gpunbt.threshold(changed, weight="w", runs=0).spectral[0].rate)
    assert old.rate[3] > 1.1 * new.rate[3]
    assert sorted(pandas.read_parquet(call["out"]).radius) == sorted([*old.radius, *new.radius[3:]])
    assert sorted(gpunbt.summarize(call["out"]).threshold) == sorted(new.threshold)
