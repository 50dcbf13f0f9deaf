"""What runs on a Dask worker, besides the tasks' own functions.

These return gpunbt's errors, for the driver to raise. Dask would print a traceback for each one that was raised here.
"""

import asyncio
import copy
import functools
import math
import pickle
import threading
import weakref
from collections.abc import Callable, Collection, Sequence
from typing import Any, TypeVar

from gpunbt._errors import GpuLostError, GpunbtError
from gpunbt.backend import Gpu, Survey, ThisProcess, gpu_backend, memory_ceiling, using, worker_threads
from gpunbt.graph import Graph, without_labels

T = TypeVar("T")
Sealed = Callable[[], Graph]
#: Dask pauses a worker at this share of its limit, by default. What the worker's other tasks hold is not subtracted,
#: or a small graph would be refused because of a large one beside it.
_SHARE_OF_MEMORY_LIMIT = 0.8
#: Each graph that this worker holds, so that its tasks share the structure that it has worked out.
_opened: weakref.WeakKeyDictionary[Sealed, Graph] = weakref.WeakKeyDictionary()
#: A task budgets all the free memory of its GPU, so a worker with several threads runs one such task at a time.
_gpu_in_use = threading.Lock()


def sealed(graph: Graph) -> Sealed:
    """Return a graph without its labels, in a form that Dask can hand to a worker that lacks gpunbt."""
    return functools.partial(pickle.loads, pickle.dumps(without_labels(graph), pickle.HIGHEST_PROTOCOL))


def run_task(
    function: Callable[..., Any], is_on_gpu: bool, item: Any, arguments: tuple[Any, ...], graph: Sealed | None
) -> Any:
    """Return ``function(item, graph, *arguments)``, computed with the worker's share of the cores and the memory."""
    from distributed import get_worker

    def compute() -> Any:
        if graph is None:
            return function(item, *arguments)
        if graph not in _opened:
            _opened.setdefault(graph, graph())
        return function(item, _opened[graph], *arguments)

    worker = get_worker()
    token = memory_ceiling.set(_SHARE_OF_MEMORY_LIMIT * (worker.memory_manager.memory_limit or math.inf))
    try:
        with using("cpu", worker_threads()):
            return _on_gpu(worker.address, compute) if is_on_gpu else _result_or_error(compute)
    finally:
        memory_ceiling.reset(token)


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
