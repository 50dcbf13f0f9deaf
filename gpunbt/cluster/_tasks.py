"""Tasks on a client's workers, any of which may die."""

import itertools
import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from typing import Any

from gpunbt._errors import DeviceError, InputError
from gpunbt.backend import CPU, context_is_dead, select

_IN_FLIGHT_PER_SLOT = 4
_TASKS_BETWEEN_COUNTS = 64


def task_slots(client: Any) -> int:
    """How many tasks the cluster runs at once."""
    if not hasattr(client, "submit") or not hasattr(client, "nthreads"):
        raise InputError(f"client must be a dask.distributed.Client, got a {type(client).__name__}")
    try:
        client.wait_for_workers(1, timeout=600)
    except TimeoutError as error:
        raise DeviceError("no Dask worker joined the cluster in 10 minutes") from error
    return max(1, sum(client.nthreads().values()))


def workers(client: Any) -> int:
    return max(len(client.nthreads()), 1)


def has_gpus(client: Any, device: str) -> bool:
    """Whether work with this ``device=`` option would reach a GPU there."""
    return device == "cuda" or (device == "auto" and any(client.run(_has_gpu).values()))


def _has_gpu() -> bool:
    return select("auto") is not CPU


def on_worker(function: Callable[..., Any], *arguments: Any) -> Any:
    """End a worker whose CUDA context has died. Its nanny starts another, and Dask runs its tasks again."""
    try:
        return function(*arguments)
    except Exception:
        from distributed import get_worker

        if context_is_dead() and get_worker().nanny:  # one without may be a thread of the user's own process
            os._exit(1)
        raise


def in_flight(
    client: Any, function: Callable[..., Any], items: Iterator[Any], *arguments: Any
) -> Generator[tuple[Any, Any], None, None]:
    """Each item with ``function(item, *arguments)`` as they finish; with None if it killed every worker."""
    from distributed import KilledWorker, as_completed

    running: dict[Any, Any] = {}
    finished = as_completed(loop=client.loop)
    try:
        for count in itertools.count():
            if count % _TASKS_BETWEEN_COUNTS == 0:  # workers come and go
                bound = _IN_FLIGHT_PER_SLOT * task_slots(client)
            for item in itertools.islice(items, max(bound - len(running), 0)):
                future = client.submit(on_worker, function, item, *arguments, pure=False)
                running[future] = item
                finished.add(future)
            if not running:
                return
            future = next(finished)
            item = running.pop(future)
            try:
                result = future.result()
            except KilledWorker:
                result = None
            except (CancelledError, OSError) as error:
                raise DeviceError(f"the cluster was lost ({error}); with out=, the same command resumes") from error
            except ImportError as error:
                raise DeviceError(f"a worker lacks gpunbt or what it needs: {error}") from error
            future.release()
            yield item, result
    finally:
        for future in running:
            future.release()
