"""What runs on a Dask worker, besides the tasks' own functions."""

import asyncio
import threading
from collections.abc import Callable, Collection
from typing import Any

from gpunbt._errors import GpuLostError
from gpunbt.backend import Gpu, Survey, ThisProcess, gpu_backend, using, worker_threads

#: A task budgets all the free memory of its GPU, so a worker with several threads runs one such task at a time.
_gpu_in_use = threading.Lock()


def run_task(function: Callable[..., Any], is_on_gpu: bool, *arguments: Any) -> Any:
    """Return ``function(*arguments)``, computed with the worker's share of the cores."""
    with using("cpu", worker_threads()):
        if not is_on_gpu:
            return function(*arguments)
        from distributed import get_worker

        return _on_gpu(get_worker().address, function, *arguments)


async def survey(families: Collection[str]) -> Survey:
    """Return the worker's `Survey`. Importing CuPy takes a while, and the worker must go on answering meanwhile."""
    return await asyncio.to_thread(ThisProcess().survey, families)


async def prepare(families: Collection[str], dask_worker: Any) -> Gpu:
    """Check the kernels, and return the GPU with its free memory. Dask passes the worker."""
    (gpu,) = await asyncio.to_thread(_on_gpu, dask_worker.address, ThisProcess().prepare, families)
    return gpu


def _on_gpu(address: str, function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        with _gpu_in_use:
            return function(*arguments)
    except GpuLostError as error:
        error.worker = address
        error.gpu = gpu_backend().gpu.identity
        raise
