"""Batches on a cluster, where a graph or a GPU may kill the workers."""

import contextlib
import dataclasses
from collections.abc import Generator, Iterator

import numpy as np

from gpunbt._errors import GpuError
from gpunbt.cluster import Cluster, Died, deaths, in_flight
from gpunbt.sweep._batches import Batch
from gpunbt.sweep._columns import from_rows
from gpunbt.sweep._entries import Expansion, entries
from gpunbt.sweep._rows import failed_row
from gpunbt.sweep._tasks import Settings, tasks_of
from gpunbt.sweep._work import Finished, run_on_worker

#: If this kills the workers too, no graph is to blame.
_HARMLESS = "square-lattice:side=3"


def on_cluster(
    cluster: Cluster, device: str, batches: Iterator[Batch], settings: Settings
) -> Generator[Finished, None, None]:
    """Yield the rows of every batch. A graph that kills each worker that it meets gets a row with that error."""
    while fatal := (yield from _until_a_death(cluster, device, batches, settings)):
        if device == "cuda":
            harmless = list(tasks_of(entries(_HARMLESS, Expansion.of(1)), settings))
            if isinstance(_alone(cluster, device, dataclasses.replace(fatal[0], tasks=harmless), settings), Died):
                raise GpuError("every worker that used it died, even on a graph of 9 nodes")
        for batch in fatal:
            yield from _in_halves(cluster, device, batch, settings)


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


def _in_halves(cluster: Cluster, device: str, batch: Batch, settings: Settings) -> Iterator[Finished]:
    """Dask blames every task that a dying worker holds, so a graph is blamed only once it has gone alone."""
    for tasks in filter(None, (batch.tasks[::2], batch.tasks[1::2])):
        half = dataclasses.replace(batch, tasks=tasks)
        outcome = _alone(cluster, device, half, settings)
        if not isinstance(outcome, Died):
            yield from outcome
        elif len(tasks) > 1:
            yield from _in_halves(cluster, device, half, settings)
        else:
            row = failed_row(tasks[0], settings, deaths("cpu"))  # a GPU has been cleared by the harmless graph
            yield Finished(from_rows([row]), np.array([tasks[0].position]), 1)


def _alone(cluster: Cluster, device: str, batch: Batch, settings: Settings) -> list[Finished] | Died:
    ((_, outcome),) = in_flight(cluster, device, run_on_worker, iter([batch]), settings)
    return outcome
