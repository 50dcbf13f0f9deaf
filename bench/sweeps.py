"""Sweeps on a local Dask cluster: two workers against one."""

import contextlib
import socket
import subprocess
import sys
import time
from collections.abc import Iterator

from distributed import Client

import gpunbt
from bench.harness import Setup, agree, duration, heading, row, verdict

_ONE_SECOND_TASK = "barabasi-albert:n=12000,m=3"


@contextlib.contextmanager
def cluster(workers: int) -> Iterator[Client]:
    """A scheduler and single-threaded workers, all outside this process, so that it is the driver alone."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    commands = [
        ["scheduler", "--port", str(port), *local],
        ["worker", address, "--nworkers", str(workers), "--nthreads", "1", *local],
    ]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *each], stderr=subprocess.DEVNULL) for each in commands
    ]
    try:
        with Client(address) as client:
            client.wait_for_workers(workers, timeout=120)
            yield client
    finally:
        for process in reversed(processes):
            process.terminate()
            process.wait()


def sweeps(setup: Setup) -> None:
    heading("24 tasks of about a second, on single-threaded workers", "workers", "time", "ratio")
    results = []
    for workers in (1, 2):
        with cluster(workers) as client:
            gpunbt.sweep(_ONE_SECOND_TASK, runs=10, replicates=4, client=client, device=setup.device)  # loads modules
            start = time.perf_counter()
            table = gpunbt.sweep(_ONE_SECOND_TASK, runs=10_000, replicates=24, client=client, device=setup.device)
            results.append((time.perf_counter() - start, table["simulated"].sum()))
        agree("workers", results[-1][1], results[0][1], 0)
        row(workers, duration(results[-1][0]), verdict(results[0][0] / results[-1][0], 1.7) if workers > 1 else "")
