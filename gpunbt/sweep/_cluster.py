"""Batches on a cluster, where a graph or a GPU may kill the workers."""

import contextlib
import dataclasses
import itertools
from collections.abc import Generator, Iterator

import numpy as np

from gpunbt._errors import DeviceError, GpuError
from gpunbt.cluster import DIED, Cluster, Died, in_flight
from gpunbt.sweep._batches import Batch
from gpunbt.sweep._columns import from_rows
from gpunbt.sweep._rows import failed_row
from gpunbt.sweep._tasks import Settings, expand, prepare
from gpunbt.sweep._work import Finished, run_on_worker

#: If this kills the workers too, no graph is to blame.
_HARMLESS = "square-lattice:side=3"


def on_cluster(
    cluster: Cluster, device: str, batches: Iterator[Batch], settings: Settings
) -> Generator[Finished, None, None]:
    """A batch that kills every worker that it meets is halved, until the graph that does it stands alone."""
    while fatal := (yield from _until_a_death(cluster, device, batches, settings)):
        if device == "cuda":
            _require_sound_gpus(cluster, fatal[0], settings)
        halves = []
        for batch in fatal:
            if len(batch.tasks) > 1:
                halves += [dataclasses.replace(batch, tasks=batch.tasks[k::2]) for k in (0, 1)]
            else:
                row = failed_row(batch.tasks[0], settings, DeviceError(DIED))
                yield Finished(from_rows([row]), np.array([batch.tasks[0].position]), 1)
        batches = itertools.chain(halves, batches)


def _until_a_death(
    cluster: Cluster, device: str, batches: Iterator[Batch], settings: Settings
) -> Generator[Finished, None, list[Batch]]:
    """Send no further batch once one has killed its workers, and return those that have."""
    fatal: list[Batch] = []

    def to_send() -> Iterator[Batch]:
        while not fatal and (batch := next(batches, None)):
            yield batch

    with contextlib.closing(in_flight(cluster, device, run_on_worker, to_send(), settings)) as outcomes:
        for batch, outcome in outcomes:
            if isinstance(outcome, Died):
                fatal.append(batch)
            else:
                yield from outcome
    return fatal


def _require_sound_gpus(cluster: Cluster, like: Batch, settings: Settings) -> None:
    tasks = [prepare(0, source, settings) for source in expand(_HARMLESS, 1, ())]
    ((_, outcome),) = in_flight(
        cluster, "cuda", run_on_worker, iter([dataclasses.replace(like, tasks=tasks)]), settings
    )
    if isinstance(outcome, Died):
        raise GpuError("every worker that used it died, even on a graph of 9 nodes")
