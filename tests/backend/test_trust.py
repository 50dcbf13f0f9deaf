"""A GPU's first use, with kernels that are sound and with some that are broken on purpose."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import gpunbt
from gpunbt.backend import FAMILIES, _checker, _current, _trust, gpu_backend
from gpunbt.backend._source import cuda_source
from gpunbt.checks import run_checks
from tests.emulator import build, cupy
from tests.gallery import GALLERY

KARATE = np.array(GALLERY["karate"].edges)
CALL = "{ percolate_small(team, i"
#: For each fault in the runs of small graphs: the text that takes the place of the call, and what the user is told.
FAULTS = {
    "wrong": ("{ if (i != 3) percolate_small(team, i", r"s1\[\d+\] is [\d.]+, and should be [\d.]+"),
    "crash": ("{ if (i == 3) __builtin_trap(); percolate_small(team, i", "it crashed with SIG"),
    "hang": ("{ for (volatile i64 k = i; k == 3;) {} percolate_small(team, i", "no answer in 15 s"),
}


def plant(monkeypatch, old, new, kernel):
    for name, value in cupy.fault(old, new, kernel).items():
        monkeypatch.setenv(name, value)


def as_a_new_process(monkeypatch):
    monkeypatch.setattr(_current, "_found", {})


def verdicts():
    files = (json.loads(path.read_text()) for path in Path(os.environ["GPUNBT_CACHE"]).glob("gpu-checks/*"))
    return {each["family"]: each["verdict"] for each in files}


@pytest.fixture
def children(monkeypatch):
    """The families that each child process was started for."""
    started, start = [], _checker._start

    def record(gpu, families, is_thorough):
        started.append(list(families))
        return start(gpu, families, is_thorough)

    monkeypatch.setattr(_checker, "_start", record)
    return started


def test_a_family_is_checked_once_before_it_serves(new_gpu, children, monkeypatch):
    expected = gpunbt.percolate(KARATE, runs=20, device="cpu").s2
    for _ in range(2):
        assert np.array_equal(gpunbt.percolate(KARATE, runs=20, device="cuda").s2, expected)
        as_a_new_process(monkeypatch)
    assert children == [["graphs"], ["small runs"]] and "percolate_small_warp" in new_gpu.launches
    assert verdicts() == {"graphs": "passed", "small runs": "passed"}


def test_a_kernel_that_no_job_foresaw_is_checked_too(new_gpu, children, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, None])
    backend = gpu_backend()
    assert backend.total(backend.xp.ones(5, dtype=np.int64)) == 5 and children == [["graphs"]]


def test_a_verdict_holds_for_one_source_compiler_driver_and_model(new_gpu, monkeypatch):
    gpu_backend().trust._keep("graphs", "passed")
    cuda = sys.modules["cupy"].cuda
    for change in (
        lambda patch: patch.setattr(_trust, "cuda_source", lambda family: cuda_source(family) + " "),
        lambda patch: patch.setattr(cuda.nvrtc, "getVersion", lambda: (14, 1)),
        lambda patch: patch.setattr(cuda.runtime, "driverGetVersion", lambda: 14000),
        lambda patch: patch.setitem(cupy.PROPERTIES, "name", b"Another GPU"),
    ):
        with monkeypatch.context() as patch:
            change(patch)
            as_a_new_process(patch)
            assert gpu_backend().trust.unchecked(["graphs"]) == ["graphs"]
    as_a_new_process(monkeypatch)
    assert gpu_backend().trust.unchecked(["graphs"]) == []


@pytest.mark.parametrize("content", ["", "[]", '{"verdict": true}', '{"verdi'])
def test_a_damaged_verdict_is_none(new_gpu, content, monkeypatch):
    gpu_backend().trust._keep("graphs", "passed")
    gpu_backend().trust._path("graphs").write_text(content)
    as_a_new_process(monkeypatch)
    assert gpu_backend().trust.unchecked(["graphs"]) == ["graphs"]


@pytest.mark.parametrize("has_home", [True, False])
def test_a_cache_that_cannot_be_written_means_a_check_in_each_process(has_home, new_gpu, children, monkeypatch, write):
    monkeypatch.setenv("GPUNBT_CACHE", str(write("a file, and no folder")) if has_home else "~no-such-user/cache")
    for _ in range(2):
        assert gpunbt.as_graph(KARATE, device="cuda").largest_component().n_edges == 78
        as_a_new_process(monkeypatch)
    assert children == [["graphs"]] * 2


@pytest.mark.parametrize("fault", ["wrong", "crash", pytest.param("hang", marks=pytest.mark.slow)])
def test_a_broken_kernel_serves_no_job(fault, new_gpu, tempting, children, monkeypatch):
    new, words = FAULTS[fault]
    gpu_backend().trust._keep("graphs", "passed")
    plant(monkeypatch, CALL, new, "percolate_small")
    if fault == "hang":
        monkeypatch.setattr(_checker, "CHECK_SECONDS", 15)
        for family in ("graphs", "small runs"):  # so that g++ takes none of that time
            build.load(cupy.source_to_build(cuda_source(family)))

    found = gpunbt.percolate(KARATE, runs=20)
    assert np.array_equal(found.s2, gpunbt.percolate(KARATE, runs=20, device="cpu").s2)
    assert len(found.notes) == 1 and "the CPU was used: its kernels for small runs failed" in found.notes[0]
    as_a_new_process(monkeypatch)
    with pytest.raises(
        gpunbt.DeviceError, match=rf"bond percolation.*{words}.*bug report.*doctor.*Emulated GPU.*NVRTC"
    ):
        gpunbt.percolate(KARATE, runs=20, device="cuda")
    assert children == [["small runs"]] and "percolate_small_warp" not in new_gpu.launches


@pytest.mark.slow
def test_one_corrupted_sum_gives_no_wrong_bound(new_gpu, tempting, monkeypatch):
    plant(monkeypatch, "place == 0) finish(v, sum);", "place == 0) finish(v, sum * 1.000001);", "lanczos_product")
    graph = "barabasi-albert:n=9000,m=3"
    report = gpunbt.threshold(graph, runs=0)
    assert report.device == "cpu" and "kernels for bounds failed" in report.notes[-1]
    assert report.spectral == gpunbt.threshold(graph, runs=0, device="cpu").spectral


def test_every_job_says_that_it_left_a_gpu_that_failed(new_gpu, tempting):
    gpu_backend().trust._keep("graphs", "cleaning: wrong")
    with pytest.warns(UserWarning, match="cleaning: wrong"):
        assert type(gpunbt.nonbacktracking_matrix(KARATE)).__module__.startswith("scipy")
    table = gpunbt.sweep([KARATE, gpunbt.as_graph(KARATE, weight=np.arange(1, 79))], runs=5, orders=1)
    for notes in (
        gpunbt.threshold(KARATE, runs=5).notes,
        gpunbt.spectral_radius(KARATE).notes,
        gpunbt.attack(KARATE, runs=5).notes,
        gpunbt.scaling("square-lattice:side=4,8,16", runs=64).notes,
        gpunbt.as_graph(cupy.ndarray(KARATE)).notes,
        table.attrs["notes"],
        *([note] for note in table.notes),
    ):
        assert sum("cleaning: wrong" in note for note in notes) == 1
    assert new_gpu.launches == []


def test_a_gpu_that_is_full_gets_no_verdict(new_gpu, monkeypatch):
    monkeypatch.setenv("EMULATOR_CAPACITY", "1000")
    with pytest.raises(gpunbt.DeviceError, match=r"could not be checked.*out of memory"):
        gpunbt.as_graph(KARATE, device="cuda")
    monkeypatch.delenv("EMULATOR_CAPACITY")
    assert verdicts() == {} and gpunbt.as_graph(KARATE, device="cuda").n_edges == 78


def test_a_disk_that_is_full_gives_no_verdict(new_gpu, monkeypatch):
    def fail(self, name):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(cupy.RawModule, "get_function", fail)
    monkeypatch.setattr(_trust, "check_in_child", lambda gpu, families, is_thorough: run_checks(families))
    with pytest.raises(gpunbt.DeviceError, match=r"could not be checked.*No space left"):
        gpunbt.as_graph(KARATE, device="cuda")
    assert verdicts() == {}


#: Checks one family with 3 s for each case. The child says that it has begun, and then waits for a file to appear.
SLOW_CHECK = """
import sys
from gpunbt.backend import _checker, Gpu
_checker.CHECK_SECONDS = 3
sys.path.insert(0, sys.argv[1])
for outcome in _checker.check_in_child(Gpu(0, "", "", 1, 1, ""), ["graphs"], False):
    print(outcome.problem if outcome.has_ended else outcome.operation, flush=True)
"""
SLOW_CHILD = """
import json, pathlib, time
def announce(has_ended):
    print("gpunbt-check", json.dumps(["graphs", "waiting", 0, None, False, has_ended, has_ended]), flush=True)
announce(False)
while not pathlib.Path(__file__).with_name("go").exists():
    time.sleep(0.01)
announce(True)
"""


def test_a_job_that_is_suspended_does_not_fail_its_check(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SLOW_CHILD)
    command = [sys.executable, "-c", SLOW_CHECK, str(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as job:
        assert job.stdout.readline() == "waiting\n"
        time.sleep(0.2)
        os.killpg(job.pid, signal.SIGSTOP)
        time.sleep(3.5)
        os.killpg(job.pid, signal.SIGCONT)
        time.sleep(0.2)
        (tmp_path / "go").touch()
        assert job.stdout.read() == "None\n"


def test_a_check_ends_when_its_parent_has_gone(new_gpu):
    child = _checker._start(gpu_backend().gpu, list(FAMILIES), True)
    output, _ = child.communicate(timeout=120)  # which closes the pipe, as the parent's death would
    assert child.returncode == 1 and "search" not in output and "Traceback" not in output


def test_the_first_use_has_a_progress_line(new_gpu, monkeypatch, capsys):
    lines = []
    monkeypatch.setattr(_trust, "report", lambda what, reached: lines.append(f"{what} {reached}"))
    gpu_backend().trust._keep("graphs", "passed")
    gpunbt.percolate(KARATE, runs=2, device="cuda", progress=True)
    assert "first use of this GPU" in capsys.readouterr().err
    assert lines[0] == "compiling and checking the kernels for small runs (1 of 1)"


def test_doctor_checks_anew_and_goes_on_after_a_crash(new_gpu, run, monkeypatch):
    monkeypatch.setattr("gpunbt.cli._doctor.FAMILIES", ["small runs", "directed runs"])
    gpu_backend().trust._keep("directed runs", "an old failure")
    plant(monkeypatch, CALL, FAULTS["crash"][0], "percolate_small")
    status, output, errors = run("doctor", "--device", "cuda")
    assert status == 1 and "small graph failed on cuda: it crashed" in errors and errors.count("\n") == 1
    assert verdicts()["directed runs"] == "passed" and "auto chooses" not in output
    monkeypatch.delenv("EMULATOR_FAULT")
    status, output, _ = run("doctor", "--device", "cuda")
    assert status == 0 and set(verdicts().values()) == {"passed"} and "auto chooses" in output
    assert not new_gpu.has_context
