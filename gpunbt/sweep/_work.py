"""One batch to its rows. This is what runs on a worker."""

import dataclasses
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gpunbt._errors import GpuError, MemoryLimitError
from gpunbt._wording import for_command
from gpunbt.backend import CPU, Placement, using
from gpunbt.graph import Graph, GraphBatch, notes_for, on_device
from gpunbt.notes import ON_ANY_GRAPH, percolating, sentences
from gpunbt.report import run_batch, run_job, suits_a_batch
from gpunbt.sweep._batches import Batch
from gpunbt.sweep._columns import Row, from_rows
from gpunbt.sweep._rows import batch_rows, failed_row, report_rows
from gpunbt.sweep._tasks import Settings, Task, load

#: Graphs that go by themselves are handed over together, once they have taken this many seconds.
_PATIENCE = 1.0


class Finished(NamedTuple):
    table: Any
    #: Of each row's task.
    positions: Any
    tasks: int


class _Member(NamedTuple):
    task: Task
    nodes: int
    edges: Any
    notes: tuple[str, ...]
    #: What to go on with, if the batch does not settle it.
    graph: Graph | None


def run_tasks(batch: Batch, settings: Settings) -> Iterator[Finished]:
    """The small graphs go together, and then each of the others by itself."""
    members, alone, started = list[_Member](), _Alone(batch, settings), time.perf_counter()
    for task in batch.tasks:
        try:
            found = _member(task, settings)
        except Exception as error:  # one graph must not end a night's sweep, whatever it raises
            yield from alone.fail(task, error)
            continue
        if isinstance(found, _Member):
            members.append(found)
        else:
            yield from alone.run(task, found)
    for finished, unsettled in _together(members, batch.placement, settings, started + alone.seconds):
        yield from [finished] * bool(finished.tasks)
        for member in unsettled:
            yield from alone.run(member.task, member.graph)
    yield from alone.flush()


def _member(task: Task, settings: Settings) -> _Member | Graph | None:
    """Or, for a graph that no batch takes, itself if it has been read."""
    outline = task.source.outline(lambda nodes, edges: suits_a_batch(nodes, edges, settings.options))
    if outline is not None:
        notes = sentences(outline.notes, ON_ANY_GRAPH) if outline.notes else ()
        return _Member(task, outline.nodes, outline.edges, notes, None)
    graph = load(task, settings, settings.options.device)
    if graph.weights is not None or graph.directed or not suits_a_batch(graph.n_nodes, graph.n_edges, settings.options):
        return graph
    return _Member(
        task,
        graph.n_nodes,
        on_device(graph, CPU).keys,
        notes_for(graph, percolating(settings.options.simulation.kind)),
        graph,
    )


def _together(
    members: list[_Member], placement: Placement, settings: Settings, started: float
) -> Iterator[tuple[Finished, list[_Member]]]:
    """What a batch finished, and what it did not. One that does not fit is halved."""
    if not members:
        return
    try:
        with using(placement.device, settings.options.threads) as backend:
            graphs = GraphBatch(backend, [member.nodes for member in members], [member.edges for member in members])
            report = run_batch(graphs, settings.options, [settings.seed_of(member.task) for member in members])
    except MemoryLimitError:
        if len(members) == 1:
            yield Finished(None, None, 0), members
        for half in (members[::2], members[1::2]) * (len(members) > 1):
            yield from _together(half, placement, settings, time.perf_counter())
        return
    done, seconds = np.flatnonzero(report.is_done), (time.perf_counter() - started) / len(members)
    tasks, notes = [members[k].task for k in done], [members[k].notes for k in done]
    table = batch_rows(tasks, notes, tuple(placement.notes), graphs, report, seconds, settings)
    positions = np.repeat([task.position for task in tasks], report.radius.shape[1] or 1)
    yield Finished(table, positions, len(tasks)), [members[k] for k in np.flatnonzero(~report.is_done)]


class _Alone:
    """Runs graphs one at a time, and gathers their rows."""

    def __init__(self, batch: Batch, settings: Settings) -> None:
        self.batch = batch
        self.settings, self.seconds, self._since = settings, 0.0, time.perf_counter()
        self._rows: list[tuple[int, Row]] = []

    def run(self, task: Task, graph: Graph | None) -> Iterator[Finished]:
        started, options = time.perf_counter(), self.settings.options_of(task)
        placement = None
        if not self.batch.may_choose:
            placement = dataclasses.replace(self.batch.placement.for_part(), notes=self.batch.placement.notes.copy())
        try:
            report = run_job(graph or load(task, self.settings, options.device), options, placement=placement).to_dict()
        except Exception as error:
            return self.fail(task, error)
        self.seconds += (seconds := time.perf_counter() - started)
        self._rows += [(task.position, row) for row in report_rows(task, self.settings, report, seconds)]
        return self.flush(_PATIENCE)

    def fail(self, task: Task, error: Exception) -> Iterator[Finished]:
        if isinstance(error, GpuError):  # no graph is to blame, and every later one would fail too
            raise error
        self._rows.append((task.position, failed_row(task, self.settings, error)))
        return self.flush(_PATIENCE)

    def flush(self, after: float = 0) -> Iterator[Finished]:
        if self._rows and time.perf_counter() - self._since >= after:
            (positions, rows), self._rows = zip(*self._rows, strict=True), []
            yield Finished(from_rows(list(rows)), np.array(positions), len(set(positions)))
            self._since = time.perf_counter()


def run_on_worker(batch: Batch, settings: Settings) -> list[Finished]:
    with for_command(settings.is_command):
        return list(run_tasks(batch, settings))
