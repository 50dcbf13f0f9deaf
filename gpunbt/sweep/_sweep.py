"""`sweep`: many graphs to one table."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from gpunbt._errors import InputError
from gpunbt._options import whole_number
from gpunbt._progress import progress_bar
from gpunbt.backend import before_reading
from gpunbt.cluster import cluster_of
from gpunbt.io import ReadOptions
from gpunbt.report import Options
from gpunbt.sweep._compute import Computation
from gpunbt.sweep._stale import look_up
from gpunbt.sweep._store import Store
from gpunbt.sweep._table import Results
from gpunbt.sweep._tasks import Settings, Task, expand, prepare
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
    return run_sweep(graphs, Settings(options, reading), replicates, out, client, progress)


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
    cluster = cluster_of(client)
    with before_reading(settings.options.device, settings.options.threads, cluster is not None):
        store = None if out is None else Store(out)
        skip = {Path(name).expanduser().resolve() for name in (out, *outputs) if name is not None}
        is_stream = isinstance(graphs, Iterator)
        # Counting also finds a mistake in the last grid now, and not in the morning.
        count = None if is_stream else sum(1 for _ in expand(graphs, replicates, skip))
        results = Results(store)
        with progress_bar(progress, "sweeping", count) as advance:

            def unfinished() -> Iterator[Task]:
                for position, source in enumerate(expand(graphs, replicates, skip)):
                    task, stored = prepare(position, source, settings), None
                    if store is not None:
                        task, stored = look_up(task, store, settings)
                    results.note(position, "; ".join(filter(None, (source.note, task.note))))
                    if stored is None:
                        yield task
                    else:
                        results.resume(task, stored)
                        advance(1)

            def keep(finished: Finished) -> None:
                results.add(finished.table, finished.positions)
                advance(finished.tasks)

            computation = Computation(settings, cluster, keep)
            if is_stream:
                computation.of_stream(unfinished())
            else:
                computation.of_all(unfinished())
    table = results.to_pandas()
    table.attrs["notes"] += computation.notes
    return table
