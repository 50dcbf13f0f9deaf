"""`sweep`: many graphs to one table."""

import contextlib
import os
from collections.abc import Generator, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from gpunbt._errors import DeviceError, InputError
from gpunbt._options import whole_number
from gpunbt._progress import progress_bar
from gpunbt.backend import before_sizing, driver_device, using
from gpunbt.cluster import in_flight, task_slots
from gpunbt.io import ReadOptions
from gpunbt.report import Options
from gpunbt.sweep._batches import Batch, cost, in_batches
from gpunbt.sweep._columns import from_rows
from gpunbt.sweep._rows import failed_row
from gpunbt.sweep._stale import is_stale
from gpunbt.sweep._store import Store, Stored
from gpunbt.sweep._table import Results
from gpunbt.sweep._tasks import Settings, Task, expand, prepare
from gpunbt.sweep._work import Finished, run_on_worker, run_tasks


def sweep(
    graphs: Any,
    *,
    orders: int | Iterable[int] | str = (0, 1, 2),
    runs: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    kind: str = "bond",
    weight: str | int | None = None,
    combine: str | None = None,
    directed: bool = False,
    replicates: int = 1,
    out: str | os.PathLike[str] | None = None,
    client: Any = None,
    bracket: bool = False,
    memory_limit: float | str | None = None,
    time_budget: float = 10.0,
    read_options: Mapping[str, Any] | None = None,
    device: str = "auto",
    threads: int | None = None,
    progress: bool = False,
) -> Any:
    """Run `threshold` on many graphs.

    Parameters
    ----------
    graphs
        Files, folders, generator grids such as ``"forest-fire:n=5000,q=0.1,0.2"``, and anything else that
        `as_graph` takes: one, an iterable of them, or a mapping from names to them.
    weight, combine, directed : optional
        As for `read_graph`, for every file and object.
    replicates : int
        Graphs for each point of a generator grid, with consecutive seeds.
    out : str or path, optional
        A folder where each batch of results lands as it finishes. The same call resumes from it.
    client : dask.distributed.Client, optional
        Run on this cluster instead of in this process.
    read_options : dict, optional
        Keyword arguments of `read_graph`, for every file.
    orders, runs, precision, seed, kind, bracket, memory_limit, time_budget, device, threads, progress
        As for `threshold`.

    Returns
    -------
    pandas.DataFrame
        A row for each graph and order, in the order given. A bad graph has one row, with its ``error``.
        ``attrs["notes"]`` has remarks on the sweep as a whole.

    Examples
    --------
    >>> import gpunbt
    >>> gpunbt.sweep("ring:n=3,9", orders=2, runs=0)[["n", "order", "radius"]]
       n  order  radius
    0  3      2     0.0
    1  9      2     1.0
    """
    options = Options.checked(
        orders=orders,
        runs=runs,
        precision=precision,
        seed=seed,
        kind=kind,
        bracket=bracket,
        memory_limit=memory_limit,
        time_budget=time_budget,
        device=device,
        threads=threads,
    )
    reading = reading_options(read_options, weight=weight, combine=combine, directed=directed)
    return run_sweep(graphs, Settings(options, reading), replicates, out, client, progress)


def reading_options(given: Mapping[str, Any] | None, **defaults: Any) -> ReadOptions:
    try:
        return ReadOptions(**{**defaults, **(given or {})})
    except TypeError as error:
        raise InputError(f"read_options must be keyword arguments of read_graph: {error}") from None


def run_sweep(
    graphs: Any,
    settings: Settings,
    replicates: int,
    out: str | os.PathLike[str] | None,
    client: Any,
    progress: bool,
    outputs: Iterable[str] = (),
) -> Any:
    """`outputs` are other files that the caller will write. A folder of graphs is searched without them."""
    replicates = whole_number("replicates", replicates, 1)
    if client is not None:
        task_slots(client)
    with using(before_sizing(driver_device(settings.options.device, client)), settings.options.threads):
        store = None if out is None else Store(out)
        skip = {Path(name).expanduser().resolve() for name in (out, *outputs) if name is not None}
        count = steps = None
        if not isinstance(graphs, Iterator):  # this also finds a mistake in the last grid now, and not in the morning
            costs = [cost(source.data, settings.options).steps for source in expand(graphs, replicates, skip)]
            count, steps = len(costs), sum(costs)
        results = Results(store)
        with progress_bar(progress, "sweeping", count) as advance:

            def unfinished() -> Iterator[Task]:
                for position, source in enumerate(expand(graphs, replicates, skip)):
                    task, stored = _look_up(prepare(position, source, settings), store, settings)
                    results.note(position, source.note)
                    if stored is None:
                        yield task
                    else:
                        results.resume(task, stored)
                        advance(1)

            batches = in_batches(unfinished(), settings.options, steps, client)
            with contextlib.closing(
                _here(batches, settings) if client is None else _on_cluster(batches, settings, client)
            ) as done:
                for finished in done:
                    results.add(finished.table, finished.positions)
                    advance(finished.tasks)
    return results.to_pandas()


def _look_up(task: Task, store: Store | None, settings: Settings) -> tuple[Task, Stored | None]:
    while store and (stored := store.find(task.key, task.name)):
        if not is_stale(stored, task, settings):
            return task, stored
        task = task.anew()
    return task, None


def _here(batches: Iterator[Batch], settings: Settings) -> Generator[Finished, None, None]:
    for batch in batches:
        yield from run_tasks(batch, settings)


def _on_cluster(batches: Iterator[Batch], settings: Settings, client: Any) -> Generator[Finished, None, None]:
    """A batch that kills every worker that it meets is halved, until the graph that does it stands alone."""
    halves = []
    with contextlib.closing(in_flight(client, run_on_worker, batches, settings)) as outcomes:
        for batch, outcome in outcomes:
            if outcome is not None:
                yield from outcome
            elif len(batch.tasks) > 1:
                halves += [Batch(batch.tasks[k::2], batch.device) for k in (0, 1)]
            else:
                row = failed_row(batch.tasks[0], settings, DeviceError("every worker that took this graph died"))
                yield Finished(from_rows([row]), [batch.tasks[0].position], 1)
    if halves:
        yield from _on_cluster(iter(halves), settings, client)
