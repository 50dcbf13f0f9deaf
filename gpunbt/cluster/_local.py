"""The cluster of ``--workers`` and ``--gpus``. It lives in a child process, ``python -m gpunbt.cluster``.

The child has a session of its own. So a terminal's Ctrl-C reaches only the driver, which then ends the child and its
workers together, whatever they are doing. If the driver is killed, the child sees its standard input close, and ends.
"""

import contextlib
import json
import logging
import os
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from typing import Any

from gpunbt._child import start_child
from gpunbt._errors import DeviceError

#: A local cluster would give up on a worker 15 s after it died, and one that loads CUDA can take longer to return.
PATIENCE = {"distributed.deploy.lost-worker-timeout": "10 minutes"}
#: What begins the child's one line of answer. Libraries print other lines.
_MARK = "gpunbt-cluster "
#: For the processes to end after SIGTERM, which takes milliseconds unless one hangs inside a driver.
_SECONDS_TO_END = 5


@contextlib.contextmanager
def local_cluster(workers: int | None, threads: int) -> Iterator[str]:
    """Yield the address of a new scheduler with so many workers, or for None with a worker for each GPU."""
    with tempfile.TemporaryDirectory(prefix="gpunbt-", ignore_cleanup_errors=True) as folder:
        answers: queue.SimpleQueue[dict[str, str]] = queue.SimpleQueue()
        child = start_child(
            "gpunbt.cluster", {"workers": workers, "threads": threads, "folder": folder}, is_own_session=True
        )
        reader = threading.Thread(target=_read, args=(child.stdout, answers), daemon=True)
        try:
            reader.start()
            answer = answers.get()
            if "error" in answer:
                raise DeviceError(answer["error"])
            yield answer["address"]
        finally:
            _end(child, reader)


def _read(output: Any, answers: "queue.SimpleQueue[dict[str, str]]") -> None:
    """Hand on the child's answer. The workers share its output, so this returns only when all of them have ended."""
    last_words = ""
    with output:
        for line in output:
            if line.startswith(_MARK):
                answers.put(json.loads(line.removeprefix(_MARK)))
            last_words = line.strip() or last_words
    answers.put({"error": f"the local cluster ended as it started, after printing {last_words!r}"})


def _end(child: "subprocess.Popen[str]", reader: threading.Thread) -> None:
    """SIGTERM comes first, since Python's resource tracker outlives it, and then removes the workers' semaphores."""
    assert child.stdin is not None
    child.stdin.close()
    if hasattr(os, "killpg"):
        for number in (signal.SIGTERM, signal.SIGKILL):
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, number)
            if reader.is_alive():
                reader.join(_SECONDS_TO_END)
    with contextlib.suppress(subprocess.TimeoutExpired):
        child.wait(_SECONDS_TO_END)


def serve(workers: int | None, threads: int, folder: str) -> None:
    """Be the child: start the cluster, print its address or an error, and keep it until the driver has gone."""
    watcher = threading.Thread(target=_exit_with_the_driver, args=(folder,), daemon=True)
    watcher.start()
    try:
        cluster = start_cluster(workers, threads, folder)
        answer = {"address": cluster.scheduler_address}
    except DeviceError as error:
        answer = {"error": str(error)}
    print(f"\n{_MARK}{json.dumps(answer)}", flush=True)
    watcher.join()


def _exit_with_the_driver(folder: str) -> None:
    """Dask's workers exit when their parent does."""
    os.read(sys.stdin.fileno(), 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def start_cluster(workers: int | None, threads: int, folder: str) -> Any:
    """Return a running cluster. It listens on loopback only, on free ports, and keeps its files in the folder."""
    import dask.config
    from distributed import LocalCluster

    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": logging.ERROR,
        "threads_per_worker": 1,
        # Workers budget their own memory; Dask's limit would kill one for using what is free.
        "memory_limit": 0,
    }
    if workers is None:
        name, make = "dask-cuda", _cuda_cluster_class()
    else:
        name, make = "the local workers", LocalCluster
        options |= {"n_workers": workers, "env": {"OMP_NUM_THREADS": str(threads)}}
    dask.config.set({**PATIENCE, "temporary-directory": folder})
    try:
        return make(**options)
    except Exception as error:  # NVML's errors are not RuntimeErrors
        raise DeviceError(f"{name} could not start: {type(error).__name__}: {error}") from error


def _cuda_cluster_class() -> Any:
    try:
        from dask_cuda import LocalCUDACluster
    except Exception as error:  # it loads CUDA's libraries, so it may raise anything
        if isinstance(error, ModuleNotFoundError) and error.name == "dask_cuda":
            raise DeviceError("--gpus needs dask-cuda; install gpunbt's dask-cuda extra") from error
        raise DeviceError(
            f"dask-cuda is installed, but cannot be imported ({type(error).__name__}: {error}); "
            "it needs gpunbt's cuda12 or cuda13 extra beside it"
        ) from error
    return LocalCUDACluster
