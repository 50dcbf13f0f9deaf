"""A Dask client's workers as the machines of one job: their cores, and which worker drives each GPU."""

import contextlib
import math
import time
from collections.abc import Callable, Collection, Sequence
from typing import Any

from gpunbt._errors import DeviceError, GpuError, GpuLostError, NoGpuError
from gpunbt.backend import Cores, Gpu, Survey, thread_limit, worker_threads
from gpunbt.cluster import _worker
from gpunbt.cluster._roster import Roster
from gpunbt.cluster._scheduler import Scheduler, TaskLostError
from gpunbt.cluster._versions import require_same_version, through_gate

#: For a nanny to start a worker in the place of one that died.
_SECONDS_TO_RETURN = 30
#: CPUs even out over many parts of a job.
_PARTS_PER_THREAD = 4
#: The most work of one part, in a core's seconds, so that a long job has parts left for workers that join later.
_PART_SECONDS = 2.0
_DRIVERS_DIED = "the workers that had a GPU have died"


class Cluster:
    """Of the workers that see the same GPU, one drives it, and the others take no context there."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self.scheduler = Scheduler(client)
        self.roster = Roster(self.scheduler)
        #: The addresses of the workers that drive a GPU, and whether those are all the workers.
        self._drivers: list[str] = []
        self._all_drive = False
        #: For each GPU whose context has died during this job, the worker that was replaced for it.
        self._replaced: dict[str, str] = {}
        found = self.scheduler.call(client.run_on_scheduler, *through_gate("installed"))
        require_same_version("scheduler", self.scheduler.address, found)
        self._checked_workers()

    def slots(self, device: str) -> int:
        """Return how many tasks for this device run at once now. If there is no worker, wait for one."""
        threads = self.roster.threads()
        if device == "cpu":
            return max(sum(threads.values()), 1)
        return max(len(self.allowed(device) or threads), 1)

    def parts(self, device: str, seconds: float) -> int:
        """Return into how many tasks to cut work that takes a core so long. A GPU needs all its share to be full."""
        if device == "cuda":
            return self.slots(device)
        return max(_PARTS_PER_THREAD * self.slots(device), math.ceil(seconds / _PART_SECONDS))

    def allowed(self, device: str) -> list[str] | None:
        """Return the workers that may take a task for this device; None for any, even those that join later."""
        return None if device == "cpu" or self._all_drive else self._drivers

    def cores(self) -> Cores:
        slots = self.slots("cpu")
        each = thread_limit.get() or max(self._ask(worker_threads).values(), default=1)
        return Cores(slots * each, slots)

    def survey(self, families: Collection[str]) -> Survey:
        """Also choose the drivers. Workers that have no GPU are passed over."""
        answers = self._ask(_worker.survey, list(families), tolerated=NoGpuError)
        by_gpu: dict[str, str] = {}
        for address in sorted(answers):
            if isinstance(answers[address], Survey):
                by_gpu.setdefault(answers[address].gpus[0].identity, address)
        if not by_gpu:
            raise next(iter(answers.values()), NoGpuError("no worker of the cluster answered"))
        self._drivers = list(by_gpu.values())
        self._all_drive = len(self._drivers) == len(answers)
        surveys = [answers[address] for address in self._drivers]
        return Survey([each.gpus[0] for each in surveys], {family for each in surveys for family in each.unchecked})

    def prepare(self, families: Collection[str]) -> Sequence[Gpu]:
        while True:
            try:
                gpus = self._ask(_worker.prepare, list(families), workers=self._drivers)
            except GpuLostError as error:  # to an earlier job
                self.replace_worker(error)
                continue
            if not gpus:
                raise GpuError(_DRIVERS_DIED)
            return [gpu for (gpu,) in gpus.values()]

    def replace_worker(self, error: GpuLostError) -> None:
        """Restart a worker whose context has died. Raise the error if that cannot be done, or has not helped."""
        if self._replaced.get(error.gpu) == error.worker:  # another task that the old process failed
            return
        if error.gpu in self._replaced:
            raise GpuLostError(f"{error.args[0]}; it failed again after its worker was restarted") from error
        self._replaced[error.gpu] = error.worker
        try:
            with contextlib.suppress(KeyError):  # it has died meanwhile
                self.scheduler.call(self.client.restart_workers, [error.worker])
        except (ValueError, TaskLostError) as refusal:  # it has no nanny, or did not come back
            raise error from refusal
        self.choose_drivers_anew()

    def choose_drivers_anew(self) -> None:
        for _ in range(_SECONDS_TO_RETURN):
            with contextlib.suppress(NoGpuError):
                self.survey(())
                return
            time.sleep(1)
        raise GpuError(_DRIVERS_DIED)

    def _ask(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        workers: list[str] | None = None,
        tolerated: type[Exception] | tuple[()] = (),
    ) -> dict[str, Any]:
        """Return the answer of each worker that is still alive. An error that is not tolerated is raised."""
        answers = self._run_on(self._checked_workers() if workers is None else workers, function, *arguments)
        for address, answer in answers.items():
            if isinstance(answer, ImportError):
                raise DeviceError(f"the Dask worker at {address} lacks what gpunbt needs: {answer}") from answer
            if isinstance(answer, Exception) and not isinstance(answer, tolerated):
                raise answer
        return answers

    def _checked_workers(self) -> list[str]:
        """Return the workers that are there now, once there are any. Raise unless all have the driver's gpunbt."""
        answers = self._run_on(self.roster.threads(is_fresh=True), *through_gate("installed"))
        for address in sorted(answers):
            require_same_version("worker", address, str(answers[address]))
        return list(answers)

    def _run_on(self, workers: Collection[str], *call: Any) -> dict[str, Any]:
        """Return what a function returns or raises on each of these workers that is still alive."""
        answers = self.scheduler.call(self.client.run, *call, workers=list(workers), on_error="return")
        return {address: answer for address, answer in answers.items() if not isinstance(answer, OSError)}


def cluster_of(client: Any) -> Cluster | None:
    """Return the cluster of a ``client=`` option."""
    return None if client is None else Cluster(client)
