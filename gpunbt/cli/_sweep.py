"""``gpunbt sweep``"""

import math
from typing import Annotated, Any

import typer

from gpunbt._options import LOST_DIGITS
from gpunbt._output import check_writable, replacing
from gpunbt.cli import _options as o
from gpunbt.cli._terminal import on_terminal, print_table, say, spreadsheet_text
from gpunbt.cluster import connect
from gpunbt.io import ReadOptions
from gpunbt.report import Options
from gpunbt.sweep import Settings, run_sweep

_SHOWN_GRAPHS = 50
_SHOWN_ERRORS = 10


def sweep(
    graphs: Annotated[
        list[str],
        typer.Argument(help="Files, folders, and generator grids such as forest-fire:n=5000,q=0.1,0.2."),
    ],
    out: Annotated[
        str | None, typer.Option(metavar="FOLDER", help="Keep results here as Parquet, and resume from it.")
    ] = None,
    csv: Annotated[str | None, typer.Option(metavar="FILE", help="Also write the whole table as CSV.")] = None,
    replicates: Annotated[int, typer.Option(help="Graphs for each point of a generator grid.")] = 1,
    orders: o.Orders = "0,1,2",
    runs: o.Runs = None,
    precision: o.Precision = None,
    seed: o.Seed = 0,
    kind: o.Kind = "bond",
    bracket: o.Bracket = False,
    memory_limit: o.MemoryLimit = None,
    time_budget: o.TimeBudget = 10.0,
    device: o.Device = "auto",
    threads: o.Threads = None,
    workers: Annotated[int | None, typer.Option(help="Run on this many local Dask worker processes.")] = None,
    scheduler: o.Scheduler = None,
    gpus: o.Gpus = False,
    format: o.Format = None,
    columns: o.Columns = None,
    header: o.Header = None,
    bipartite: o.Bipartite = None,
    delimiter: o.Delimiter = None,
    encoding: o.Encoding = None,
    member: o.Member = None,
    weight: o.Weight = None,
    combine: o.Combine = None,
    decimal: o.Decimal = None,
) -> None:
    """Run many graphs into one table. Exits with 1 if any row holds an error."""
    options = Options.checked(
        orders=o.parse_orders(orders),
        runs=runs,
        precision=precision,
        seed=seed,
        kind=kind,
        bracket=bracket,
        memory_limit=memory_limit,
        time_budget=time_budget,
        device=o.with_gpus(device, gpus),
        threads=threads,
    )
    settings = Settings(
        options, ReadOptions(format, columns, header, bipartite, delimiter, encoding, member, weight, combine, decimal)
    )
    if csv is not None:
        check_writable(csv, inputs=graphs)
    with connect(scheduler, workers, gpus) as client:
        table = run_sweep(graphs, settings, replicates, out, client, on_terminal(), [] if csv is None else [csv])
    for note in table.attrs["notes"]:
        say("note", note)
    kept = out is not None or csv is not None
    _print_summary(table, _SHOWN_GRAPHS if kept else len(table))
    if csv is not None:
        with replacing(csv) as file:
            file.write(table.map(spreadsheet_text).to_csv(index=False).encode())
    errors = table.dropna(subset="error")
    for name, error in zip(errors["graph"][:_SHOWN_ERRORS], errors["error"], strict=False):
        say("error", error if error.startswith(name) else f"{name}: {error}")
    if len(errors):
        say("error", f"{errors['graph'].nunique():,} of {table['graph'].nunique():,} graphs failed")
        raise typer.Exit(1)


def _print_summary(table: Any, most: int) -> None:
    """A line for each graph, with a column for each order."""
    orders = sorted(table["order"].dropna().unique())
    names = table["graph"].unique()
    rows = []
    for name, part in table[table["graph"].isin(names[:most])].groupby("graph", sort=False):
        first, bounds = part.iloc[0], part.dropna(subset="order").groupby("order")["threshold"].first()
        if part["nodes"].isna().all():
            rows.append([name, "failed", *[""] * (len(orders) + 4)])
        else:
            late = "late peak: use the onset" * bool(part["late_peak"].any())
            values = [*(bounds.get(order, float("nan")) for order in orders), first["simulated"], first["onset"]]
            if first["onset"] > LOST_DIGITS and first["onset_rate"] > 0:
                rates = part.dropna(subset="order").groupby("order")["rate"].first()
                values = [
                    *(rates.get(order, math.nan) for order in orders),
                    first["simulated_rate"],
                    first["onset_rate"],
                ]
                late = "; ".join(filter(None, ("as rates β", late)))
            rows.append([name, f"{first['nodes']:,}", f"{first['edges']:,}", *map(_number, values), late])
    headings = ["graph", "nodes", "edges", *(f"order {order}" for order in orders), "simulated", "onset", ""]
    print_table(headings, rows, right=range(1, len(headings) - 1))
    if len(names) > most:
        print(f"and {len(names) - most:,} more graphs")


def _number(value: float) -> str:
    return "" if value != value else "no percolation" if value == float("inf") else f"{value:#.4g}"
