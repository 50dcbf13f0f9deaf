"""The cores and the memory that this process may use: the machine's, less what a container or a limit withholds."""

import contextlib
import functools
import math
import os
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path, PurePosixPath

#: Where Linux says which control groups this process is in, and where those are mounted.
_PROCESS = Path("/proc/self")
#: For cgroup v2 and then v1: the file of a group's memory limit, and the line of ``memory.stat`` that counts against
#: it. File cache counts too, but it is dropped when memory is short.
_MEMORY_FILES = (("memory.max", "anon"), ("memory.limit_in_bytes", "total_rss"))
#: cgroup v1 writes "no limit" as a number of bytes above this.
_UNLIMITED_BYTES = 2**62

#: The most bytes that the current call takes to be free, whatever the machine has. A Dask worker's task sets it.
memory_ceiling: ContextVar[float] = ContextVar("memory_ceiling", default=math.inf)


def _openmp_threads() -> int | None:
    """Return the threads that ``OMP_NUM_THREADS`` allows, or None. In a list, the first is for the outermost level."""
    first = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return (int(first) or None) if first.isdecimal() else None


#: Read once, as OpenMP does. A local Dask cluster later sets it to 1 in this process, but means only its workers.
_OPENMP_THREADS_AT_IMPORT = _openmp_threads()


def usable_cores() -> int:
    """Return the default number of threads: the cores that are allowed, and no more than ``OMP_NUM_THREADS``."""
    cores = _allowed_cores()
    return min(cores, _OPENMP_THREADS_AT_IMPORT or cores)


def worker_threads() -> int:
    """Return the threads for one task on a Dask worker: as many as Dask allows OpenMP there, normally one.

    Dask runs a task for each core that it was given, so more would oversubscribe the machine.
    """
    return min(_allowed_cores(), _openmp_threads() or 1)


def _allowed_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _quota_cores() or cores)


@functools.cache
def _quota_cores() -> int | None:
    """Return the tightest CPU quota of this process's groups, rounded up to whole cores; None if there is none."""
    quotas = []
    for group in _groups("cpu"):
        with contextlib.suppress(OSError, ValueError, ZeroDivisionError):  # cgroup v2 writes "max" for no quota
            if (group / "cpu.max").exists():
                quota, period = (group / "cpu.max").read_text().split()
            else:
                quota = (group / "cpu.cfs_quota_us").read_text()
                period = (group / "cpu.cfs_period_us").read_text()
            if int(quota) > 0:  # and v1 writes -1
                quotas.append(math.ceil(int(quota) / int(period)))
    return min(quotas, default=None)


def free_memory() -> int:
    """Return the bytes that this process can still take, under the tightest of its limits."""
    import psutil

    rooms = [psutil.virtual_memory().available, memory_ceiling.get(), *_room_in_groups(), *_room_under_ulimits()]
    return max(int(min(rooms)), 0)


def _room_in_groups() -> Iterator[int]:
    for group, limit_file, counted in _memory_groups():
        with contextlib.suppress(OSError, ValueError, KeyError):  # cgroup v2 writes "max" for no limit
            limit = int((group / limit_file).read_text())
            if limit < _UNLIMITED_BYTES:
                usage = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
                yield limit - int(usage[counted])


@functools.cache
def _memory_groups() -> list[tuple[Path, str, str]]:
    """Return each group that can limit this process's memory, with its row of `_MEMORY_FILES`."""
    return [
        (group, limit_file, counted)
        for group in _groups("memory")
        for limit_file, counted in _MEMORY_FILES
        if os.path.exists(group / limit_file)
    ]


def _room_under_ulimits() -> Iterator[int]:
    """Yield what ``ulimit -v`` and ``ulimit -d`` leave. They count what is mapped, whether or not it is touched."""
    import psutil

    if not psutil.LINUX:  # other systems do not enforce them in this way
        return
    import resource

    for kind, counted in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            yield limit - getattr(psutil.Process().memory_info(), counted)


def _groups(controller: str) -> list[Path]:
    """Return the folders of this process's control group and of the ancestors that it can see, in both versions."""
    try:
        memberships = [line.split(":", 2) for line in os.fsdecode((_PROCESS / "cgroup").read_bytes()).splitlines()]
        mounts = os.fsdecode((_PROCESS / "mountinfo").read_bytes()).splitlines()
    except OSError:
        return []
    # cgroup v2 has one hierarchy, whose list of controllers is empty.
    paths = {name: PurePosixPath(path) for _, names, path in memberships for name in names.split(",")}
    folders = []
    for mount in mounts:
        # The fields are those of proc_pid_mountinfo(5).
        fields, _, source = mount.partition(" - ")
        filesystem, options = source.split()[0], source.split()[-1].split(",")
        if filesystem == "cgroup2":
            path = paths.get("")
        elif filesystem == "cgroup" and controller in options:
            path = paths.get(controller)
        else:
            continue
        root, mount_point = fields.split()[3:5]
        # A container mounts its own group as the root, and may know that group by a path outside the mount.
        inside = path.relative_to(root) if path and path.is_relative_to(root) else PurePosixPath()
        folders += [Path(mount_point, group) for group in (inside, *inside.parents)]
    return folders
