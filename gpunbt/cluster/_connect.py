"""The command's client of a scheduler, or of a cluster of its own."""

import contextlib
import logging
import os
import warnings
from collections.abc import Iterator
from typing import Any

from gpunbt._errors import DeviceError, InputError
from gpunbt._options import whole_number
from gpunbt.backend import gpu_backend, usable_cores
from gpunbt.cluster._local import local_cluster

#: Those that print a traceback for what the command says in one line.
_LOGGERS = ("distributed", "tornado", "asyncio")
#: A scheduler that is there acknowledges a client's leaving at once. Dask would wait a minute for one that is not.
_SECONDS_TO_LEAVE = 2


@contextlib.contextmanager
def connect(scheduler: str | None, workers: int | None = None, gpus: bool = False) -> Iterator[Any]:
    """Yield a client of a running scheduler, of local worker processes, or of one worker for each GPU; else None."""
    if (scheduler is not None) + (workers is not None) + gpus > 1:
        raise InputError("give only one of --scheduler, --workers and --gpus")
    if scheduler is None and workers is None and not gpus:
        yield None
        return
    if gpus:
        gpu_backend()  # which takes no context, and says why there is no GPU, where dask-cuda would give an NVML code
    threads = 1 if workers is None else max(1, usable_cores() // whole_number("workers", workers, 1, 4096))
    try:
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError as error:
        raise DeviceError("Dask is not installed; install gpunbt's dask extra") from error

    with contextlib.ExitStack() as stack:
        stack.enter_context(_without_logs())
        stack.enter_context(warnings.catch_warnings(action="ignore", category=VersionMismatchWarning))
        address = stack.enter_context(local_cluster(workers, threads)) if scheduler is None else scheduler
        try:
            client = Client(scheduler_file=address) if os.path.isfile(address) else Client(address)
        except (OSError, ValueError) as error:
            raise DeviceError(f"cannot reach the Dask scheduler at {address}: {error}") from error
        stack.callback(_leave, client)
        yield client


def _leave(client: Any) -> None:
    with contextlib.suppress(OSError):
        client.close(timeout=_SECONDS_TO_LEAVE)


@contextlib.contextmanager
def _without_logs() -> Iterator[None]:
    """Dask gives handlers of their own to some loggers below these, such as the client's."""
    below = [name for name in list(logging.root.manager.loggerDict) if name.partition(".")[0] in _LOGGERS]
    with contextlib.ExitStack() as stack:
        for logger in map(logging.getLogger, {*_LOGGERS, *below}):
            stack.callback(setattr, logger, "handlers", logger.handlers)
            stack.callback(setattr, logger, "propagate", logger.propagate)
            logger.handlers = [logging.NullHandler()]
            logger.propagate = False
        yield
