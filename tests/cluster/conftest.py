import subprocess
import sys
import time

import pytest
from distributed import Client

LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]


def eventually(condition):
    """Wait until a condition holds. The limit only turns a hang into a failure."""
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


class Machines:
    """A scheduler and workers, each started as its own command would be. `before` is code that runs there first."""

    def __init__(self, folder):
        self.folder, self.file = folder, folder / "scheduler.json"
        self.processes = []
        self.client = None

    def scheduler(self, before=""):
        process = self._start("dask_scheduler", before, "--port", "0")
        eventually(lambda: self.file.exists() and self.file.stat().st_size)
        self.client = Client(scheduler_file=str(self.file), set_as_default=False)
        self.address = self.client.scheduler.address
        return process

    def worker(self, before="", threads=1):
        """Return its process and its address, once it has joined. It has no nanny, so a death would be for good."""
        known = set(self.client.nthreads())
        process = self._start("dask_worker", before, "--no-nanny", "--nthreads", str(threads), "--memory-limit", "0")
        eventually(lambda: set(self.client.nthreads()) - known)
        (address,) = set(self.client.nthreads()) - known
        return process, address

    def close(self):
        if self.client is not None:
            self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()

    def _start(self, module, before, *arguments):
        code = f"{before}\nfrom distributed.cli.{module} import main\nmain()"
        command = [sys.executable, "-c", code, "--scheduler-file", self.file, *LOOPBACK, *arguments]
        with open(self.folder / f"process {len(self.processes)}.log", "w") as log:
            self.processes.append(subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log))
        return self.processes[-1]


@pytest.fixture
def machines(tmp_path):
    made = Machines(tmp_path)
    yield made
    made.close()
