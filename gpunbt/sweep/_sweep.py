"""`sweep`: many graphs to one table."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gpunbt._errors import DeviceError, InputError
from gpunbt._options import whole_number
from gpunbt._progress import progress_bar
from gpunbt.backend import before_sizing, driver_device, using
from gpunbt.cluster import in_flight, task_slots
from gpunbt.graph import parse_spec
from gpunbt.io import ReadOptions
from gpunbt.report import Options
from gpunbt.sweep._stale import is_stale
from gpunbt.sweep._store import Row, Store, to_parquet
from gpunbt.sweep._tasks import Settings, Task, expand, prepare
from gpunbt.sweep._work import failed_row, run_on_worker, run_task

_ROWS_PER_BLOCK = 500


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
    weight, combine : optional
        As for `read_graph`, for every file and object.
    replicates : int
        Graphs for each point of a generator grid, with consecutive seeds.
    out : str or path, optional
        A folder where each result lands as it finishes. The same call resumes from it.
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
    try:
        reading = ReadOptions(**{"weight": weight, "combine": combine, **(read_options or {})})
    except TypeError as error:
        raise InputError(f"read_options must be keyword arguments of read_graph: {error}") from None
    return run_sweep(graphs, Settings(options, reading), replicates, out, client, progress)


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
        # Counting also finds a mistake in the last grid now, instead of in the morning.
        total = None if isinstance(graphs, Iterator) else sum(1 for _ in expand(graphs, replicates, skip))
        table = _Table()
        with progress_bar(progress, "sweeping", total) as advance:

            def unfinished() -> Iterator[Task]:
                for position, source in enumerate(expand(graphs, replicates, skip)):
                    task = prepare(position, source, settings)
                    rows = store and store.load(task.key, task.name)
                    while store and rows and is_stale(rows[0], task, settings):
                        task = task.anew()
                        rows = store.load(task.key, task.name)
                    if rows:
                        table.add(position, rows)
                        advance(1)
                    else:
                        yield task

            if client is None:
                results: Any = ((task, run_task(task, settings)) for task in unfinished())
            else:
                results = in_flight(client, run_on_worker, unfinished(), settings)
            try:
                for task, rows in results:
                    rows = rows or [failed_row(task, settings, DeviceError("every worker that took this graph died"))]
                    if store:
                        store.save(task.key, task.name, rows)
                    table.add(task.position, rows)
                    advance(1)
            finally:
                results.close()
    return table.to_pandas()


class _Table:
    """Rows that arrive in any order, kept as compressed blocks so that the driver stays small."""

    def __init__(self) -> None:
        self.blocks: list[bytes] = []
        self.rows: list[Row] = []
        self.positions: list[int] = []

    def add(self, position: int, rows: list[Row]) -> None:
        self.rows += rows
        self.positions += [position] * len(rows)
        if len(self.rows) >= _ROWS_PER_BLOCK:
            self.blocks.append(to_parquet(self.rows))
            self.rows = []

    def to_pandas(self) -> Any:
        import pandas
        import pyarrow.parquet

        if not self.positions:
            raise InputError("there are no graphs to sweep")
        blocks = map(pyarrow.BufferReader, [*self.blocks, to_parquet(self.rows)])
        table = pyarrow.concat_tables(pyarrow.parquet.ParquetFile(block).read(use_threads=False) for block in blocks)
        frame = table.take(np.argsort(self.positions, kind="stable")).to_pandas()
        for count in ("nodes", "edges", "order"):  # a bad graph has none, which would make them floats
            if frame[count].isna().any():
                frame[count] = frame[count].astype("Int64")
        if frame["late_peak"].isna().any():
            frame["late_peak"] = frame["late_peak"].astype("boolean")
        if frame["generator"].isna().all():
            return frame
        parameters = {spec: _parameters(spec) for spec in frame["generator"].dropna().unique()}
        grid = pandas.DataFrame.from_dict(parameters, orient="index")
        return frame.join(grid, on="generator")[["graph", *grid.columns, *frame.columns[1:]]]


def _parameters(spec: str) -> Row:
    model, values = parse_spec(spec)
    return {
        "model": model,
        **{"graph_seed" if name == "seed" else name: value for name, (value,) in values.items()},
    }
