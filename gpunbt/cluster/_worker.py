"""What runs on a Dask worker, besides the tasks' own functions.

These return gpunbt's errors, for the driver to raise. Dask would print a traceback for each one that was raised here.
"""

import asyncio
import copy
import threading
from collections.abc import Callable, Collection, Sequence
from typing import Any, TypeVar

from gpunbt._errors import GpuLostError, GpunbtError
from gpunbt.backend import Gpu, Survey, ThisProcess, gpu_backend, using, worker_threads

T = TypeVar("T")
#: A task budgets all the free memory of its GPU, so a worker with several threads runs one such task at a time.
_gpu_in_use = threading.Lock()


def run_task(function: Callable[..., Any], is_on_gpu: bool, *arguments: Any) -> Any:
    """Return ``function(*arguments)``, computed with the worker's share of the cores."""
    with using("cpu", worker_threads()):
        if not is_on_gpu:
            return _result_or_error(function, *arguments)
        from distributed import get_worker

        return _on_gpu(get_worker().address, function, *arguments)


async def survey(families: Collection[str]) -> Survey | GpunbtError:
    """Return the worker's `Survey`. Importing CuPy takes a while, and the worker must go on answering meanwhile."""
    return await asyncio.to_thread(_result_or_error, ThisProcess().survey, families)


async def prepare(families: Collection[str], dask_worker: Any) -> Sequence[Gpu] | GpunbtError:
    """Check the kernels, and return the worker's one GPU with its free memory. Dask passes the worker."""
    return await asyncio.to_thread(_on_gpu, dask_worker.address, ThisProcess().prepare, families)


def _on_gpu(address: str, function: Callable[..., T], *arguments: Any) -> T | GpunbtError:
    with _gpu_in_use:
        result = _result_or_error(function, *arguments)
    if isinstance(result, GpuLostError):
        result.worker = address
        result.gpu = gpu_backend().gpu.identity
    return result


def _result_or_error(function: Callable[..., T], *arguments: Any) -> T | GpunbtError:
    try:
        return function(*arguments)
    except GpunbtError as error:
        return copy.copy(error)  # which has no traceback, and so holds none of the task's memory
