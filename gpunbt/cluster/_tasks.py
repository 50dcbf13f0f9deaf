"""Tasks on a cluster's workers, any of which may die, get stuck, or lose its GPU."""

import collections
import functools
import itertools
import queue
import time
import uuid
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

from gpunbt._errors import DeviceError, GpuLostError, GpunbtError
from gpunbt._progress import in_background
from gpunbt.cluster._cluster import Cluster
from gpunbt.cluster._roster import SECONDS_BETWEEN_COUNTS
from gpunbt.cluster._versions import WANTED, require_same_version, through_gate
from gpunbt.cluster._worker import run_task

_IN_FLIGHT_PER_SLOT = 4
#: The deaths that a task for certain workers outlives, as Dask's own ``allowed-failures`` has it.
_MOST_DEATHS = 3


class Died:
    """Stands for the result of a task that killed every worker that took it."""


class _Sent(NamedTuple):
    item: Any
    allowed: list[str] | None = None
    deaths: int = 0


class _Flight:
    """The tasks that have been sent, and whose results have not been handed on."""

    def __init__(
        self, cluster: Cluster, device: str, function: Callable[..., Any], arguments: tuple[Any, ...], graph: Any
    ) -> None:
        self.cluster, self.device = cluster, device
        self.function, self.arguments, self.graph = function, arguments, graph
        self.running: dict[Any, _Sent] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._given_up: collections.deque[Any] = collections.deque()
        self._checked_at = time.monotonic()

    def __len__(self) -> int:
        return len(self.running) + len(self._given_up)

    def send(self, task: _Sent) -> None:
        """The call goes as bytes, which a worker that has joined unchecked opens only if it has our version."""
        from distributed.protocol.pickle import dumps

        allowed = self.cluster.allowed(self.device)
        call = dumps(functools.partial(run_task, self.function, self.device == "cuda", task.item, self.arguments))
        gated = through_gate("run_if_fit", WANTED, call, self.graph)
        with self.cluster.scheduler.reporting_loss():
            future = self.cluster.client.submit(*gated, key=f"gpunbt-{uuid.uuid4().hex}", workers=allowed)
            self.running[future] = task._replace(allowed=allowed)
            future.add_done_callback(self._done.put)

    def next_result(self) -> tuple[Any, Any] | None:
        """Return an item with its result; or None, after a short wait, so that workers who have joined get tasks."""
        from distributed import KilledWorker

        self._rescue()
        if self._given_up:
            return self._given_up.popleft(), Died()
        try:
            future = self._done.get(timeout=SECONDS_BETWEEN_COUNTS)
        except queue.Empty:
            return None
        if (fetched := self._fetch(future)) is None:
            return None
        task = self.running.pop(future)
        try:
            return task.item, self._opened(fetched)
        except KilledWorker:
            return task.item, Died()
        except GpuLostError as error:
            self.cluster.replace_worker(error)
            self.send(task)
            return None
        finally:
            future.release()

    def _fetch(self, future: Any) -> Future[Any] | None:
        """Wait for a finished task's result. Return None if it is sent again first, because its worker has died."""
        if future not in self.running:
            return None
        fetched = in_background(future.result)
        while not wait([fetched], SECONDS_BETWEEN_COUNTS).done:
            self._rescue()
            if future not in self.running:
                return None
        return fetched

    def _opened(self, fetched: Future[Any]) -> Any:
        """Return a task's own result, or raise its error."""
        try:
            with self.cluster.scheduler.reporting_loss():
                worker, found, result = fetched.result()
        except ImportError as error:
            raise DeviceError(f"a worker lacks what gpunbt needs: {error}") from error
        require_same_version("worker", worker, found)
        if isinstance(result, GpunbtError):
            raise result
        self.cluster.roster.may_restart = True
        return result

    def close(self) -> None:
        for future in self.running:
            future.release()

    def _rescue(self) -> None:
        """Now and then, send again the tasks that Dask would keep waiting for ever."""
        if time.monotonic() - self._checked_at < SECONDS_BETWEEN_COUNTS:
            return
        usable = self.cluster.roster.threads(is_fresh=True).keys()
        waiting = {future: task for future, task in self.running.items() if not future.done()}
        stranded = {future for future, task in waiting.items() if task.allowed and usable.isdisjoint(task.allowed)}
        if stranded:
            self.cluster.choose_drivers_anew()
        held = self._held_by_stuck_workers()
        for future, task in waiting.items():
            if future in stranded:
                self._send_again(future, task.deaths + 1)
            elif future.key in held:
                self._send_again(future, task.deaths)
        self._checked_at = time.monotonic()

    def _held_by_stuck_workers(self) -> set[str]:
        """Return the keys of the tasks that Dask gave to a worker before it paused for good."""
        if not (stuck := self.cluster.roster.stuck()):
            return set()
        by_worker = self.cluster.scheduler.call(self.cluster.client.processing)
        return {key for worker in stuck for key in by_worker.get(worker, ())}

    def _send_again(self, future: Any, deaths: int) -> None:
        task = self.running.pop(future)
        self.cluster.scheduler.call(future.cancel)
        if deaths <= _MOST_DEATHS:
            self.send(task._replace(deaths=deaths))
        else:
            self._given_up.append(task.item)


def in_flight(
    cluster: Cluster,
    device: str,
    function: Callable[..., Any],
    items: Iterator[Any],
    *arguments: Any,
    graph: Any = None,
) -> Generator[tuple[Any, Any], None, None]:
    """Yield each item with ``function(item, *arguments)``, or with `Died`, as they finish.

    Few are sent ahead, and how many follows the size of the cluster. `graph` is the future of a `sealed` graph, which
    the function then gets after the item.
    """
    flight = _Flight(cluster, device, function, arguments, graph)
    try:
        while True:
            room = _IN_FLIGHT_PER_SLOT * cluster.slots(device) - len(flight)
            for item in itertools.islice(items, max(room, 0)):
                flight.send(_Sent(item))
            if not flight:
                return
            if (finished := flight.next_result()) is not None:
                yield finished
    finally:
        flight.close()
