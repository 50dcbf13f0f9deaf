"""The back ends of this process, and what holds while one of them serves a call."""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

from gpunbt._errors import GpuError, GpunbtError, MemoryLimitError
from gpunbt._options import whole_number
from gpunbt.backend._base import Backend
from gpunbt.backend._cpu import CpuBackend, thread_limit
from gpunbt.backend._cuda import CudaBackend
from gpunbt.backend._gpu import find_gpu

CPU = CpuBackend()
_GPU_LIBRARIES = ("cupy", "cupyx", "cupy_backends", "cudf", "cugraph")

#: Those that the current call has used so far. They give their cached memory back when it ends.
_used: ContextVar[set[Backend] | None] = ContextVar("used", default=None)
#: The GPU's back end, or why there is none, by process: CUDA does not survive fork().
_found: dict[int, CudaBackend | GpuError] = {}


def gpu_backend() -> CudaBackend:
    """Return this process's GPU, or raise a `GpuError`. It imports CuPy, but takes no context."""
    pid = os.getpid()
    if pid not in _found:
        try:
            if any(isinstance(outcome, CudaBackend) for outcome in _found.values()):
                raise GpuError("CUDA cannot be used in a forked child; start it with the spawn method")
            _found.setdefault(pid, CudaBackend(find_gpu()))
        except GpuError as error:
            _found[pid] = error
    if isinstance(outcome := _found[pid], GpuError):
        raise type(outcome)(*outcome.args) from outcome.__cause__  # a new one, whose traceback holds no old job
    return outcome


def select(name: str) -> Backend:
    """Return the back end called ``"cpu"`` or ``"cuda"``. What ``auto`` means is for `choose` to say."""
    assert name in ("cpu", "cuda"), name
    return CPU if name == "cpu" else gpu_backend()


def holding(array: Any) -> Backend:
    """Return the back end whose memory an array is in."""
    return gpu_backend() if _is_from_gpu_library(array) else CPU


def _is_from_gpu_library(value: Any) -> bool:
    return type(value).__module__.partition(".")[0] in _GPU_LIBRARIES


@contextlib.contextmanager
def using(name: str, threads: int | None = None) -> Iterator[Backend]:
    """Yield a back end for one call, with a thread limit in force and the device's failures raised as our errors."""
    backend = select(name)
    token = thread_limit.set(thread_limit.get() if threads is None else whole_number("threads", threads, 1, 4096))
    outer = _used.get()
    used = outer or set()
    used.add(backend)
    call = _used.set(used)
    try:
        yield backend
    except GpunbtError:
        raise
    except MemoryError as error:  # CuPy's OutOfMemoryError is one too, and both name the size
        raise MemoryLimitError(f"out of memory on {backend.name}: {error}") from error
    except Exception as error:
        if isinstance(backend, CudaBackend):
            backend.raise_if_lost(error)
            if _is_from_gpu_library(error):
                raise GpuError(f"CuPy failed ({type(error).__name__}: {error})") from error
        raise
    finally:
        thread_limit.reset(token)
        _used.reset(call)
        if outer is None:
            for each in used:
                each.release()
