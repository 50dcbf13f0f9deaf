"""How ``auto`` goes on with the CPU when a GPU that it chose lets it down."""

import builtins
import re
import sys

import numpy as np
import pandas
import pytest

import gpunbt
from gpunbt.backend import _current
from tests.emulator import cupy
from tests.gallery import GALLERY

KARATE = np.array(GALLERY["karate"].edges)
JOBS = {
    "percolate": lambda **where: ((s := gpunbt.percolate(KARATE, runs=20, **where)).s2, s.notes),
    "spectral_radius": lambda **where: ((r := gpunbt.spectral_radius(KARATE, **where)).radius, r.notes),
    "threshold": lambda **where: ((t := gpunbt.threshold(KARATE, runs=20, **where)).spectral[0].radius, t.notes),
    "attack": lambda **where: ((a := gpunbt.attack(KARATE, runs=5, **where)).s1, a.notes),
    "search": lambda **where: ((a := gpunbt.attack(KARATE[:20], by="search", runs=2, **where)).s1, a.notes),
    "sweep": lambda **where: ((t := gpunbt.sweep("ring:n=5,6", runs=9, **where)).simulated, t.attrs["notes"]),
    "scaling": lambda **where: ((f := gpunbt.scaling("square-lattice:side=3,4,5", runs=8, **where)).ratios, f.notes),
}


def die_at(memory, prefix, after=0):
    """Kill the context at a launch of a kernel, once it has had so many."""

    class Launches(list):
        def append(self, name):
            super().append(name)
            memory.is_dead |= sum(each.startswith(prefix) for each in self) > after

    memory.launches = Launches()


@pytest.mark.parametrize("name", JOBS)
def test_a_dead_context_costs_auto_no_job(name, emulator, tempting):
    expected, _ = JOBS[name](device="cpu")
    die_at(emulator, ("percolate", "solve_small", "search"))
    for _ in ("the job that met it", "a later one"):
        found, notes = JOBS[name]()
        np.testing.assert_allclose(found, expected, rtol=1e-12)
        assert emulator.is_dead and sum("the GPU was lost" in note for note in notes) == 1
    with pytest.raises(gpunbt.DeviceError, match=r"GPU was lost.*illegal"):
        JOBS[name](device="cuda")


def test_results_outlive_the_context_that_made_them(emulator, tempting):
    report, expected = (gpunbt.threshold(KARATE, runs=20, device=device) for device in ("auto", "cpu"))
    strict = gpunbt.spectral_radius(KARATE, device="cuda")
    emulator.is_dead = True
    assert report.device == "cuda" and np.array_equal(report.simulation.mean_cluster, expected.simulation.mean_cluster)
    assert report.spectral[2].centrality == pytest.approx(expected.spectral[2].centrality)
    with pytest.raises(gpunbt.DeviceError, match="GPU was lost"):
        strict.centrality  # noqa: B018


@pytest.mark.parametrize("as_given", [list, iter])
def test_a_sweep_keeps_what_the_gpu_finished(as_given, emulator, tempting, monkeypatch, tmp_path):
    monkeypatch.setattr(sys.modules["gpunbt.sweep._batches"], "_GPU_SECONDS", 0)
    graphs = [f"ring:n={n}" for n in range(4, 10)]
    die_at(emulator, "solve_small", after=2)
    table = gpunbt.sweep(as_given(graphs), runs=0, orders=0, out=tmp_path)
    assert table.graph.str.removesuffix(",seed=0").tolist() == graphs and table.error.isna().all()
    assert (table.device == "cuda").sum() == 2 and "was lost" in table.notes.iloc[-1]
    assert len(pandas.read_parquet(tmp_path)) == 6


@pytest.mark.parametrize(
    ("kind", "kills_the_context"),
    [
        (gpunbt.MemoryLimitError, False),
        (MemoryError, False),
        (type("CompileException", (Exception,), {"__module__": "cupy.cuda.compiler"}), False),
        (RuntimeError, True),
    ],
)
def test_an_error_of_the_users_iterator_is_not_blamed_on_the_gpu(kind, kills_the_context, emulator, tempting):
    def graphs():
        yield from ("ring:n=4", "ring:n=5")
        emulator.is_dead = kills_the_context
        raise kind("the user's own")

    with pytest.raises(kind, match="the user's own"):
        gpunbt.sweep(graphs(), runs=0)


@pytest.mark.parametrize("is_foreseen", [True, False])
def test_a_job_that_fits_only_the_host_runs_there(is_foreseen, emulator, tempting):
    graph = gpunbt.generate("ring", n=50_000)
    if is_foreseen:
        emulator.capacity = 600_000
    else:
        emulator.taken_by_others = emulator.capacity - 600_000
    report, expected = (gpunbt.threshold(graph, runs=4, device=device) for device in ("auto", "cpu"))
    assert report.device == "cpu" and "does not fit the GPU" in report.notes[-1] and not report.unfinished
    assert report.spectral == expected.spectral and report.simulation.onset == expected.simulation.onset
    assert (emulator.refusals == 0) == is_foreseen


def test_only_the_order_that_does_not_fit_leaves_the_gpu(emulator, tempting):
    emulator.capacity = 3_000_000
    report = gpunbt.threshold(KARATE, runs=0, orders=(1, 7))
    assert report.device == "cuda" and "solve_small_block" in emulator.launches
    assert [note[:41] for note in report.notes] == ["for order 7, the job does not fit the GPU"]
    assert report.spectral[1].radius == gpunbt.spectral_radius(KARATE, order=7, device="cpu").radius
    assert list(gpunbt.threshold(KARATE, runs=0, orders=(1, 7), device="cuda").unfinished) == [7]


def test_the_users_own_limit_is_not_blamed_on_the_gpu(emulator, tempting):
    report = gpunbt.threshold(KARATE, runs=0, orders=(1, 7), memory_limit="1MB")
    assert list(report.unfinished) == [7] and report.notes == ()


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (OSError(30, "Read-only file system"), "Read-only file system.*CUPY_CACHE_DIR"),
        (ImportError("libcuda.so.1: cannot open"), "libcuda"),
        (ModuleNotFoundError("No module named 'fastrlock'", name="fastrlock"), "fastrlock"),
        (ValueError("numpy.dtype size changed"), "size changed"),
    ],
)
def test_cupy_may_fail_to_import_for_any_reason(error, words, tempting, monkeypatch, run):
    def failing_import(name, *arguments, real=builtins.__import__, **keywords):
        if name == "cupy":
            raise error
        return real(name, *arguments, **keywords)

    monkeypatch.setattr(builtins, "__import__", failing_import)
    monkeypatch.setattr(_current, "_found", {})
    report = gpunbt.threshold(KARATE, runs=5)
    assert report.device == "cpu" and "CuPy cannot be imported" in report.notes[-1]
    with pytest.raises(gpunbt.DeviceError, match=words):
        gpunbt.threshold(KARATE, device="cuda")
    monkeypatch.setattr("gpunbt.cli._doctor.FAMILIES", ["attacks"])
    status, _, errors = run("doctor")
    assert status == 1 and re.search(words, errors)


def test_a_machine_with_no_gpu_gets_no_note(emulator, tempting, monkeypatch):
    monkeypatch.setattr(sys.modules["cupy"].cuda.runtime, "getDeviceCount", lambda: 0)
    monkeypatch.setattr("gpunbt.backend._gpu._DRIVER_DEVICE", "/no/such/device")
    assert gpunbt.threshold(KARATE, runs=5).notes == ()


def test_a_kernel_that_cannot_be_loaded(emulator, tempting, monkeypatch):
    def fail(self, name):
        raise RuntimeError("no kernel image is available")

    monkeypatch.setattr(cupy.RawModule, "get_function", fail)
    report = gpunbt.threshold(KARATE, runs=0)
    assert report.device == "cpu" and "visible" in report.notes[-1] and "no kernel image" in report.notes[-1]
    with pytest.raises(gpunbt.DeviceError, match="no kernel image"):
        gpunbt.sweep([KARATE], device="cuda")
