"""Timing a job in a process of its own, and printing ratios beside their targets."""

import contextlib
import multiprocessing
import platform
import re
import resource
import statistics
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from gpunbt import DeviceError
from gpunbt.backend import select


class Setup(NamedTuple):
    #: A folder of networks, or one with `large` and `paper` folders inside; None to generate them.
    data: Path | None
    device: str
    repeats: int
    #: The Python of another install of gpunbt, to compare sweeps with.
    baseline: Path | None = None


class Measured(NamedTuple):
    seconds: float  # the median
    memory: int  # peak resident bytes, above the level before the job
    answer: Any

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, {self.memory / 1e6:,.0f} MB"


def measure(job: Callable[..., Any], *arguments: Any, repeats: int, warm_up: Sequence[Any] | None = None) -> Measured:
    """Run in a fresh process. `warm_up` are the arguments of a first call that loads modules and is not timed."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, job, arguments, repeats, warm_up).result()


def _measure(
    job: Callable[..., Any], arguments: Sequence[Any], repeats: int, warm_up: Sequence[Any] | None
) -> Measured:
    if warm_up is not None:
        import scipy.sparse.linalg  # noqa: F401  (a small graph is solved in a batch, which needs none of it)

        job(*warm_up)
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # Linux: forget the peak so far
    before = psutil.Process().memory_info().rss
    times: list[float] = []
    # A job of minutes is timed once, and one of milliseconds until a second has passed.
    while not times or (len(times) < repeats and sum(times) < 30) or (sum(times) < 1 and repeats > 1):
        start = time.perf_counter()
        answer = job(*arguments)
        times.append(time.perf_counter() - start)
        if len(times) == 1:
            peak = _peak_memory()
    return Measured(statistics.median(times), max(peak - before, 0), answer)


def _peak_memory() -> int:
    with contextlib.suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return 1024 * int(found[1])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # bytes on macOS


def agree(what: str, ours: float, theirs: float, tolerance: float) -> None:
    if not abs(ours - theirs) <= tolerance * abs(theirs):
        raise SystemExit(f"{what}: gpunbt gives {ours!r} and the peer {theirs!r}")


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def verdict(value: float, target: float, unit: str = "×", *, at_most: bool = False) -> str:
    met = value <= target if at_most else value >= target
    return f"**{value:.3g}{unit}** (target {'≤ ' * at_most}{target:g}{unit}: {'met' if met else 'MISSED'})"


def hardware(device: str) -> str:
    name = platform.processor()
    with contextlib.suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            name = found[1]
    gpu = "; no GPU used"
    if device != "cpu":
        with contextlib.suppress(DeviceError):
            gpu = f"; GPU: {select('cuda').describe()}"
    memory = psutil.virtual_memory().total / 2**30
    return f"{name}, {select('cpu').describe()}, {memory:.0f} GiB{gpu}; Python {platform.python_version()}"
