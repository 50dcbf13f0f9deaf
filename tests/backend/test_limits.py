"""A container's quotas, in files that stand for the kernel's; ``OMP_NUM_THREADS``; and ``ulimit``."""

import os
import re
import shlex
import subprocess
import sys

import pytest

from gpunbt.backend import CPU, _limits, using, worker_threads
from gpunbt.cluster import connect

V2 = "0::/pod/job\n", "/ {folder} rw - cgroup2 cgroup2 rw"
V1 = (
    "4:memory:/pod/job\n2:cpu,cpuacct:/pod/job\n0::/\n",
    "/ {folder} rw shared:9 - cgroup cgroup rw,cpu,cpuacct,memory",
)
#: Docker mounts the container's own group as the root.
V1_INSIDE = "2:cpu:/docker/abc\n", "/docker/abc {folder} ro - cgroup cgroup rw,cpu"
linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Puts this process in a control group with the given files, on a machine of 64 cores."""

    def enter(layout, files):
        memberships, mount = layout
        folder = tmp_path / "groups"
        (tmp_path / "cgroup").write_text(memberships)
        (tmp_path / "mountinfo").write_text(f"1 0 8:1 / / rw - ext4 /dev/a rw\n2 1 0:3 {mount.format(folder=folder)}\n")
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(f"{text}\n")

    monkeypatch.setattr(_limits, "_PROCESS", tmp_path)
    monkeypatch.setattr(_limits, "_OPENMP_THREADS_AT_IMPORT", None)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    forget_the_groups()
    yield enter
    forget_the_groups()


def forget_the_groups():
    _limits._quota_cores.cache_clear()
    _limits._memory_groups.cache_clear()


@pytest.mark.parametrize(
    ("layout", "files", "threads"),
    [
        (V2, {"pod/job/cpu.max": "max 100000"}, 64),
        (V2, {"pod/job/cpu.max": "250000 100000"}, 3),
        (V2, {"pod/job/cpu.max": "800000 100000", "pod/cpu.max": "200000 50000", "other/cpu.max": "1 1"}, 4),
        (V2, {"cpu.max": "10000 100000"}, 1),
        (V2, {"cpu.max": "9900000 100000"}, 64),
        (V2, {"cpu.max": "nonsense"}, 64),
        (V1, {"pod/job/cpu.cfs_quota_us": -1, "pod/job/cpu.cfs_period_us": 100000}, 64),
        (V1, {"pod/cpu.cfs_quota_us": 500000, "pod/cpu.cfs_period_us": 100000}, 5),
        (V1_INSIDE, {"cpu.cfs_quota_us": 200000, "cpu.cfs_period_us": 100000}, 2),
    ],
)
def test_the_default_threads_respect_a_quota(container, layout, files, threads):
    container(layout, files)
    assert CPU.workers() == threads
    with using("cpu", 7):
        assert CPU.workers() == 7


@pytest.mark.parametrize(
    ("layout", "files"),
    [
        (V2, {"pod/job/memory.max": 9000, "pod/job/memory.stat": "anon 2000\nfile 5000"}),
        (V2, {"pod/job/memory.max": "max", "pod/memory.max": 8000, "pod/memory.stat": "anon 1000"}),
        (V1, {"pod/memory.limit_in_bytes": 9000, "pod/memory.stat": "rss 0\ntotal_rss 2000"}),
    ],
)
def test_free_memory_respects_a_group(container, layout, files):
    container(layout, files)
    assert CPU.free_memory() == 7000


@pytest.mark.slow
def test_local_workers_share_the_quota(container, monkeypatch):
    container(V2, {"cpu.max": "600000 100000"})
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    with connect(None, workers=2) as client:
        assert list(client.run(os.getenv, "OMP_NUM_THREADS").values()) == ["3", "3"]
    assert "OMP_NUM_THREADS" not in os.environ


@pytest.mark.parametrize(("value", "threads"), [("3", 3), ("5,2", 5), ("99", 64), ("0", None), ("many", None)])
def test_omp_num_threads(container, monkeypatch, value, threads):
    monkeypatch.setenv("OMP_NUM_THREADS", value)
    monkeypatch.setattr(_limits, "_OPENMP_THREADS_AT_IMPORT", _limits._openmp_threads())
    assert (CPU.workers(), worker_threads()) == (threads or 64, threads or 1)


def test_omp_num_threads_counts_as_it_was_at_import():
    """Starting a `LocalCluster` sets it to 1 in the driver."""
    code = (
        "import os; os.sched_getaffinity = lambda pid: range(64); from gpunbt.backend import CPU, _limits;"
        "_limits._quota_cores = lambda: None; os.environ['OMP_NUM_THREADS'] = '1'; print(CPU.workers())"
    )
    environment = os.environ | {"OMP_NUM_THREADS": "3"}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment, text=True) == "3\n"


@linux
@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_a_ulimit_refuses_what_cannot_fit_and_lets_the_rest_run(flag):
    def limited(arguments):
        line = f"ulimit {flag} 4000000; {shlex.quote(sys.executable)} -m gpunbt threshold {arguments}"
        environment = os.environ | {"OMP_NUM_THREADS": "2"}  # each thread maps a stack and a heap
        return subprocess.run(["bash", "-c", line], capture_output=True, text=True, env=environment)

    refused = limited("ring:n=100000000")
    assert refused.returncode == 1
    assert re.fullmatch(r"error: generating about .* needs 10 GB; the limit is [23]\.?\d* GB\n", refused.stderr)
    assert limited("ring:n=1100000 --runs 0 --orders 0").returncode == 0
