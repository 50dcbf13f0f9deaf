"""Which workers a scheduler has. They come and go, and Dask pauses one whose memory is nearly full."""

import math
import time
from typing import Any

from gpunbt._errors import DeviceError
from gpunbt._progress import tell
from gpunbt.cluster._scheduler import Scheduler, TaskLostError

#: The scheduler is asked no more often than this.
SECONDS_BETWEEN_COUNTS = 0.5
_SECONDS_TO_JOIN = 600
#: A wait for a worker is announced after this long. A nanny usually replaces a dead one sooner.
_SECONDS_OF_SILENCE = 5
#: A worker that has been paused this long with nothing to finish is stuck: no task will give its memory back.
_SECONDS_TO_RESUME = 10


class Roster:
    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler = scheduler
        #: What the scheduler last said of each worker, by address.
        self._workers: dict[str, dict[str, Any]] = {}
        self._counted_at = -math.inf
        #: Since when each paused worker has had nothing to finish.
        self._idle_since: dict[str, float] = {}
        #: Whether stuck workers may be restarted. It is done once between two results, or it could go on for ever.
        self.may_restart = True

    def threads(self, is_fresh: bool = False) -> dict[str, int]:
        """Return the threads of each worker that is not stuck. If there is none, wait for one."""
        if is_fresh or time.monotonic() - self._counted_at >= SECONDS_BETWEEN_COUNTS:
            self._count()
        started, has_told = time.monotonic(), False
        while not (usable := self._workers.keys() - self.stuck()):
            waited = time.monotonic() - started
            if self._workers:
                self._restart_stuck()
            elif waited > _SECONDS_TO_JOIN:
                raise DeviceError(f"no Dask worker joined the cluster in {_SECONDS_TO_JOIN // 60} minutes")
            elif waited >= _SECONDS_OF_SILENCE and not has_told:
                has_told = True
                tell(
                    f"the Dask scheduler at {self.scheduler.address} has no workers; "
                    f"waiting up to {_SECONDS_TO_JOIN // 60} minutes for one to join"
                )
            time.sleep(SECONDS_BETWEEN_COUNTS)
            self._count()
        return {address: self._workers[address]["nthreads"] for address in usable}

    def stuck(self) -> list[str]:
        """Return the workers that were stuck at the last count."""
        return [address for address, since in self._idle_since.items() if self._counted_at - since > _SECONDS_TO_RESUME]

    def _count(self) -> None:
        client = self.scheduler.client
        # `scheduler_info` would list only the first few workers, and `nthreads` does not say which are paused.
        self._workers = self.scheduler.call(lambda: client.sync(client.scheduler.identity))["workers"]
        self._counted_at = time.monotonic()
        self._idle_since = {
            address: self._idle_since.get(address, self._counted_at)
            for address, worker in self._workers.items()
            if worker["status"] == "paused" and not worker["metrics"].get("task_counts", {}).get("executing")
        }

    def _restart_stuck(self) -> None:
        """A restart loses what else the user keeps on a worker, so it waits until every worker is stuck."""
        with_nanny = [address for address in self.stuck() if self._workers[address]["nanny"]]
        failure = DeviceError(
            f"Dask has paused every worker, such as {self.stuck()[0]}, because its memory stays nearly full; "
            "restart the workers, or raise their memory limit"
        )
        if not with_nanny or not self.may_restart:
            raise failure
        self.may_restart = False
        tell("Dask has paused every worker, because its memory stays nearly full; restarting them")
        try:
            self.scheduler.call(self.scheduler.client.restart_workers, with_nanny)
        except KeyError:  # one has died meanwhile
            self.may_restart = True
        except TaskLostError as error:  # one did not come back
            raise failure from error
