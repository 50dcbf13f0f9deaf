"""The devices that gpunbt runs on. Only this package imports CuPy, cuGraph or the compiled kernels."""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

from gpunbt._errors import DeviceError, GpunbtError, MemoryLimitError
from gpunbt._options import one_of, whole_number
from gpunbt.backend._base import Array, Backend, Rows
from gpunbt.backend._cpu import CpuBackend, thread_limit, usable_cores, worker_threads
from gpunbt.backend._cuda import CudaBackend, NoGpuError, find_gpu

__all__ = [
    "CPU",
    "DEVICES",
    "Array",
    "Backend",
    "Rows",
    "before_sizing",
    "context_is_dead",
    "driver_device",
    "fallback_note",
    "holding",
    "require_gpu",
    "select",
    "sized",
    "thread_limit",
    "usable_cores",
    "using",
    "worker_threads",
]

DEVICES = ("auto", "cpu", "cuda")
CPU = CpuBackend()
#: Two cores make this many steps in about a second, which is less than importing CuPy and making a context takes.
SMALL_JOB = 500_000_000

_in_call: ContextVar[bool] = ContextVar("in_call", default=False)

# The outcome of the probe, by process: a CUDA context does not survive fork().
_probed: dict[int, CudaBackend | DeviceError] = {}


def _probe() -> CudaBackend | DeviceError:
    pid = os.getpid()
    if pid not in _probed:
        try:
            if any(isinstance(outcome, CudaBackend) for outcome in _probed.values()):
                raise DeviceError("CUDA cannot be used in a forked child; start it with the spawn method")
            _probed.setdefault(pid, CudaBackend())
        except DeviceError as error:
            _probed[pid] = error
    return _probed[pid]


def select(device: str) -> Backend:
    """The back end of a ``device=`` option."""
    if one_of("device", device, DEVICES) == "cpu":
        return CPU
    outcome = _probe()
    if isinstance(outcome, Backend):
        return outcome
    if device == "auto":
        return CPU
    raise DeviceError(f"device 'cuda' is not usable: {outcome}")


def driver_device(device: str, cluster: object | None) -> str:
    """The device of this process. If it drives a cluster of GPUs, it leaves them all to the workers."""
    return "cpu" if device == "cuda" and cluster is not None else device


def sized(device: str, steps: float) -> str:
    """The ``device=`` option for a job of about so many steps. ``auto`` leaves a small one on the CPU."""
    return "cpu" if one_of("device", device, DEVICES) == "auto" and steps < SMALL_JOB else device


def before_sizing(device: str) -> str:
    """The device to hold while a graph is read: a missing GPU is an error at once, and ``auto`` looks for none yet."""
    return sized(device, 0)


def require_gpu() -> None:
    """Say plainly why there is no GPU, without making a context on one."""
    try:
        find_gpu()
    except NoGpuError as error:
        raise DeviceError(f"device 'cuda' is not usable: {error}") from error


def context_is_dead() -> bool:
    """Whether this process had a working GPU and has lost it for good."""
    return isinstance(outcome := _probed.get(os.getpid()), CudaBackend) and not outcome.is_alive()


def fallback_note(device: str) -> tuple[str, ...]:
    """Why ``auto`` chose the CPU although a GPU is visible; empty otherwise."""
    if device != "auto" or isinstance(outcome := _probe(), Backend):
        return ()
    if isinstance(outcome, NoGpuError) and not os.path.exists("/dev/nvidiactl"):
        return ()
    return (f"a GPU is visible but the CPU was used: {outcome}",)


def holding(array: Any) -> Backend:
    """The back end whose memory an array is in."""
    return select("cuda") if type(array).__module__.partition(".")[0] in ("cupy", "cupyx", "cudf") else CPU


@contextlib.contextmanager
def using(device: str, threads: int | None = None) -> Iterator[Backend]:
    """The back end for one call, with its thread limit in force and lack of memory raised as our error."""
    backend = select(device)
    token = thread_limit.set(thread_limit.get() if threads is None else whole_number("threads", threads, 1, 4096))
    is_outermost = backend is not CPU and not _in_call.get()
    call = _in_call.set(_in_call.get() or is_outermost)
    try:
        yield backend
    except MemoryError as error:  # CuPy's OutOfMemoryError is one too, and both name the size
        if isinstance(error, GpunbtError):
            raise
        raise MemoryLimitError(f"out of memory on {backend.name}: {error}") from error
    finally:
        thread_limit.reset(token)
        _in_call.reset(call)
        if is_outermost:
            backend.release()
