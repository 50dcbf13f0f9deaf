"""`sweep`: many graphs to one table."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import first_and_others, whole_number
from gpunbt._progress import progress_bar
from gpunbt._wording import option
from gpunbt.backend import before_reading
from gpunbt.cluster import cluster_of
from gpunbt.io import ReadOptions
from gpunbt.report import TIME_BUDGET, Options
from gpunbt.sweep._compute import Computation
from gpunbt.sweep._entries import Entry, Expansion, count_entries, entries
from gpunbt.sweep._members import Members
from gpunbt.sweep._stale import look_up
from gpunbt.sweep._store import Store, open_store
from gpunbt.sweep._table import Results
from gpunbt.sweep._tasks import Settings, Task, tasks_of
from gpunbt.sweep._work import Finished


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
    independent_runs: bool = False,
    out: str | os.PathLike[str] | None = None,
    client: Any = None,
    bracket: bool = False,
    memory_limit: float | str | None = None,
    time_budget: float = TIME_BUDGET,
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
        `as_graph` takes: one, an iterable of them, or a mapping from names to them. In the place of a graph may stand
        a list of graphs, or a function that makes one from a seed. Either is one point for `summarize`.
    weight, combine, directed : optional
        As for `read_graph`, for every file and object.
    replicates : int
        Graphs for each function and for each point of a generator grid, with consecutive seeds.
    independent_runs : bool
        Give each graph's runs a seed of their own, made from `seed` and the graph. Their noise then averages out in
        a summary. By default all graphs have `seed` itself, so each row is that of `threshold`.
    out : str or path, optional
        A folder where each batch of results lands as it finishes. The same call resumes from it.
    client : dask.distributed.Client, optional
        Run on this cluster instead of in this process.
    read_options : dict, optional
        Keyword arguments of `read_graph`, for every file and object. One that means nothing to an object or to a
        generated graph gets a note.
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
    if not isinstance(independent_runs, bool | np.bool_):
        raise InputError(f"independent_runs must be True or False, got {independent_runs!r}")
    settings = Settings(options, reading, bool(independent_runs))
    return run_sweep(graphs, settings, replicates, out, client, progress)


def reading_options(given: Mapping[str, Any] | None, **defaults: Any) -> ReadOptions:
    """`defaults` are the function's own arguments."""
    for name, value in (given or {}).items():
        if value is not None and defaults.get(name) not in (None, False, value):
            raise InputError(f"{name} is given twice: as {defaults[name]!r}, and in read_options as {value!r}")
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
    skip = {Path(name).expanduser().resolve() for name in (out, *outputs) if name is not None}
    expansion = Expansion.of(replicates, skip)
    count = count_entries(graphs, expansion)
    with contextlib.ExitStack() as stack:
        stack.enter_context(before_reading(settings.options.device, settings.options.threads, client is not None))
        store = None if out is None else stack.enter_context(open_store(out))
        cluster = cluster_of(client)
        advance = stack.enter_context(progress_bar(progress, "sweeping", count))
        results = Results(store)
        unreplicated: list[str] = []

        def listed() -> Iterator[Entry]:
            for entry in entries(graphs, expansion):
                if not entry.is_replicate:
                    unreplicated.append(entry.name)
                yield entry

        unfinished = _unfinished(tasks_of(listed(), settings), settings, store, results, advance)

        def keep(finished: Finished) -> None:
            results.add(finished.table, finished.positions)
            advance(finished.tasks)

        computation = Computation(settings, cluster, keep)
        if isinstance(graphs, Iterator):
            computation.of_stream(unfinished)
        else:
            computation.of_all(unfinished)
        table = results.to_pandas()
    table.attrs["notes"] += [*computation.notes, *_on_idle_options(settings, replicates, unreplicated)]
    if store is not None and not settings.is_command:  # which has printed them already
        table.attrs["notes"] += store.notes
    return table


def _unfinished(
    tasks: Iterator[Task], settings: Settings, store: Store | None, results: Results, advance: Callable[[int], None]
) -> Iterator[Task]:
    """Yield the tasks that have no stored rows, and hand the others to `results`."""
    points: dict[str, Members] = {}
    for task in tasks:
        results.note(task.position, task.note)
        if store is None:
            yield task
            continue
        task, stored = look_up(task, store, settings)
        if task.label.point is not None:
            digest = task.source.digest if stored is None else stored.digest
            points.setdefault(task.label.point, {})[task.name] = digest
        if stored is None:
            store.require_writable()
            yield task
        else:
            results.resume(task, stored)
            advance(1)
    if store is not None:
        store.save_points(points, settings.json)


def _on_idle_options(settings: Settings, replicates: int, unreplicated: list[str]) -> list[str]:
    """Return a note for each option that was given and did nothing."""
    options, notes = settings.options, []
    if replicates > 1 and unreplicated:
        notes.append(
            f"{option('replicates', replicates)} applies only to generators and functions, "
            f"so {first_and_others(unreplicated)} ran once"
        )
    if options.simulation.runs == 0 and options.simulation.seed != 0:
        notes.append(
            f"{option('seed', options.simulation.seed)} is the seed of the runs, and there are none; "
            "a generator takes its own, as in erdos-renyi:n=90,k=3,seed=1"
        )
    if options.simulation.runs == 0 and settings.independent_runs:
        notes.append(f"{option('independent_runs', True)} does nothing, as there are no runs")
    if options.orders is not None and options.time_budget != TIME_BUDGET:
        notes.append(f"{option('time_budget')} does nothing without {option('orders', 'auto')}")
    if options.orders == ():
        given = [name for name in ("bracket", "memory_limit") if getattr(options, name)]
        notes += [f"{option(name)} does nothing, as there are no orders" for name in given]
    if settings.reading.combine is not None and settings.reading.weight is None:
        notes.append(f"{option('combine')} does nothing without {option('weight')}")
    return notes
