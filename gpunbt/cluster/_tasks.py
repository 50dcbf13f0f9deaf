"""Tasks on a cluster's workers, any of which may die, or lose its GPU."""

import collections
import itertools
import queue
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from gpunbt._errors import DeviceError, GpuLostError, GpunbtError
from gpunbt.cluster._cluster import LACKS_GPUNBT, Cluster
from gpunbt.cluster._worker import run_task

_IN_FLIGHT_PER_SLOT = 4
_TASKS_BETWEEN_COUNTS = 64
#: After so long without a result, we look for tasks whose allowed workers have all died. Dask would wait for ever.
_QUIET_SECONDS = 2.0
#: The deaths that such a task outlives, as Dask's own ``allowed-failures`` has it.
_MOST_DEATHS = 3


class TaskLostError(DeviceError):
    """The scheduler has gone, or so has every worker that held a task's data."""


class Died:
    """Stands for the result of a task that killed every worker that took it."""


class _Sent(NamedTuple):
    item: Any
    allowed: list[str] | None = None
    deaths: int = 0


class _Flight:
    """The tasks that have been sent, and whose results have not been handed on."""

    def __init__(self, cluster: Cluster, device: str, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.cluster, self.device = cluster, device
        self.function, self.arguments = function, arguments
        self.running: dict[Any, _Sent] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._given_up: collections.deque[Any] = collections.deque()
        self._fetcher = ThreadPoolExecutor(max_workers=1)

    def __len__(self) -> int:
        return len(self.running) + len(self._given_up)

    def send(self, task: _Sent) -> None:
        allowed = self.cluster.allowed(self.device)
        call = (self.function, self.device == "cuda", task.item, *self.arguments)
        future = self.cluster.client.submit(run_task, *call, workers=allowed, pure=False)
        self.running[future] = task._replace(allowed=allowed)
        future.add_done_callback(self._done.put)

    def next_result(self) -> tuple[Any, Any]:
        from distributed import KilledWorker

        while not self._given_up:
            try:
                future = self._done.get(timeout=_QUIET_SECONDS)
            except queue.Empty:
                self._resend_stranded()
                continue
            if (fetched := self._fetch(future)) is None:
                continue
            task = self.running.pop(future)
            try:
                if isinstance(result := fetched.result(), GpunbtError):
                    raise result
                return task.item, result
            except KilledWorker:
                return task.item, Died()
            except GpuLostError as error:
                self.cluster.replace_worker(error)
                self.send(task)
            except (CancelledError, OSError) as error:
                raise TaskLostError(f"the cluster was lost ({error}); with out=, the same command resumes") from error
            except ImportError as error:
                raise DeviceError(f"{LACKS_GPUNBT}: {error}") from error
            finally:
                future.release()
        return self._given_up.popleft(), Died()

    def _fetch(self, future: Any) -> Future[Any] | None:
        """Wait for a finished task's result. Return None if it was stranded, as it is if its worker dies first."""
        if future not in self.running:
            return None
        fetched = self._fetcher.submit(future.result)
        while not wait([fetched], _QUIET_SECONDS).done:
            self._resend_stranded()
            if future not in self.running:
                return None
        return fetched

    def close(self) -> None:
        for future in self.running:
            future.release()
        self._fetcher.shutdown(wait=False)

    def _resend_stranded(self) -> None:
        restricted = {future: task for future, task in self.running.items() if task.allowed and not future.done()}
        alive = set(self.cluster.client.nthreads()) if restricted else set()
        stranded = [future for future, task in restricted.items() if alive.isdisjoint(task.allowed or ())]
        if stranded:
            self.cluster.choose_drivers_anew()
        for future in stranded:
            task = self.running.pop(future)
            future.cancel()
            if task.deaths < _MOST_DEATHS:
                self.send(task._replace(deaths=task.deaths + 1))
            else:
                self._given_up.append(task.item)


def in_flight(
    cluster: Cluster, device: str, function: Callable[..., Any], items: Iterator[Any], *arguments: Any
) -> Generator[tuple[Any, Any], None, None]:
    """Yield each item with ``function(item, *arguments)``, or with `Died`, as they finish. Few are sent ahead."""
    flight = _Flight(cluster, device, function, arguments)
    try:
        for count in itertools.count():
            if count % _TASKS_BETWEEN_COUNTS == 0:  # workers come and go
                bound = _IN_FLIGHT_PER_SLOT * cluster.slots(device)
            for item in itertools.islice(items, max(bound - len(flight), 0)):
                flight.send(_Sent(item))
            if not flight:
                return
            yield flight.next_result()
    finally:
        flight.close()
