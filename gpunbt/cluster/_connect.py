"""A client of a scheduler, or of a cluster of our own."""

import contextlib
import logging
import os
from collections.abc import Iterator
from typing import Any

from gpunbt._errors import DeviceError, InputError
from gpunbt._options import whole_number
from gpunbt.backend import gpu_backend, usable_cores

#: A local cluster would give up on a worker 15 s after it died, and one that loads CUDA can take longer to return.
PATIENCE = {"distributed.deploy.lost-worker-timeout": "10 minutes"}


@contextlib.contextmanager
def connect(scheduler: str | None, workers: int | None = None, gpus: bool = False) -> Iterator[Any]:
    """A client of a running scheduler, of local worker processes, or of one worker for each GPU; else None."""
    if (scheduler is not None) + (workers is not None) + gpus > 1:
        raise InputError("give only one of --scheduler, --workers and --gpus")
    if scheduler is None and workers is None and not gpus:
        yield None
        return
    if gpus:
        gpu_backend()  # which takes no context, and says why there is no GPU, where dask-cuda would give an NVML code
    try:
        import dask.config
        from distributed import Client, LocalCluster
    except ImportError as error:
        raise DeviceError("Dask is not installed; install gpunbt's dask extra") from error

    with contextlib.ExitStack() as stack:
        # A cluster of our own listens on loopback only, on free ports.
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.ERROR}
        stack.enter_context(dask.config.set(PATIENCE))
        target: Any = scheduler
        if gpus:
            target = stack.enter_context(_gpu_cluster(local))
        elif workers is not None:
            threads = str(max(1, usable_cores() // whole_number("workers", workers, 1, 4096)))
            # Workers budget their own memory; Dask's limit would kill one for using what is free.
            sizes = {"n_workers": workers, "threads_per_worker": 1, "memory_limit": 0}
            target = stack.enter_context(LocalCluster(**sizes, env={"OMP_NUM_THREADS": threads}, **local))
        try:
            is_file = scheduler is not None and os.path.isfile(scheduler)
            client = stack.enter_context(Client(scheduler_file=target) if is_file else Client(target))
        except (OSError, ValueError) as error:
            raise DeviceError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from error
        yield client


def _gpu_cluster(options: dict[str, Any]) -> Any:
    try:
        from dask_cuda import LocalCUDACluster
    except Exception as error:  # it loads CUDA's libraries, so it may raise anything
        if isinstance(error, ModuleNotFoundError) and error.name == "dask_cuda":
            raise DeviceError("--gpus needs dask-cuda; install gpunbt's dask-cuda extra") from error
        raise DeviceError(
            f"dask-cuda is installed, but cannot be imported ({type(error).__name__}: {error}); "
            "it needs gpunbt's cuda12 or cuda13 extra beside it"
        ) from error
    try:
        return LocalCUDACluster(threads_per_worker=1, memory_limit=0, **options)
    except Exception as error:  # NVML's errors are not RuntimeErrors
        raise DeviceError(f"dask-cuda could not start: {type(error).__name__}: {error}") from error
