"""``gpunbt sweep``"""

import math
from typing import Annotated, Any

import typer

from gpunbt._options import LOST_DIGITS, counted
from gpunbt._output import check_writable
from gpunbt.cli import _options as o
from gpunbt.cli._files import writing_first
from gpunbt.cli._reading import with_reading
from gpunbt.cli._terminal import on_terminal, print_table, say, threshold_text
from gpunbt.cluster import connect
from gpunbt.ensemble import plot_summary, summarize
from gpunbt.io import ReadOptions
from gpunbt.report import TIME_BUDGET, Options
from gpunbt.sweep import Settings, run_sweep, write_csv

_SHOWN_GRAPHS = 50
_SHOWN_ERRORS = 10


@with_reading()
def sweep(
    graphs: Annotated[
        list[str],
        typer.Argument(help="Files, folders, and generator grids such as forest-fire:n=5000,q=0.1,0.2."),
    ],
    out: Annotated[
        str | None, typer.Option(metavar="FOLDER", help="Keep results here as Parquet, and resume from it.")
    ] = None,
    csv: Annotated[str | None, typer.Option(metavar="FILE", help="Also write the whole table as CSV.")] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the bounds and the simulation against what varies.")
    ] = None,
    replicates: Annotated[int, typer.Option(help="Graphs for each point of a generator grid.")] = 1,
    independent_runs: Annotated[
        bool, typer.Option("--independent-runs", help="Give each graph's runs a seed of their own.")
    ] = False,
    orders: o.Orders = "0,1,2",
    runs: o.Runs = None,
    precision: o.Precision = None,
    seed: o.Seed = 0,
    kind: o.Kind = "bond",
    bracket: o.Bracket = False,
    memory_limit: o.MemoryLimit = None,
    time_budget: o.TimeBudget = TIME_BUDGET,
    device: o.Device = "auto",
    threads: o.Threads = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    gpus: o.Gpus = False,
    *,
    reading: ReadOptions,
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
    settings = Settings(options, reading, independent_runs)
    if csv is not None:
        check_writable(csv, inputs=graphs)
    o.check_plot(plot, [*graphs, csv or graphs[0]])
    with connect(scheduler, workers, gpus) as client:
        table = run_sweep(graphs, settings, replicates, out, client, on_terminal(), filter(None, (csv, plot)))
    has_points = replicates > 1 and table["generator"].notna().any()
    with writing_first() as write:
        if csv is not None:
            write(write_csv, table, csv)
        summary = summarize(table) if has_points or plot is not None else None
        if plot is not None:
            write(plot_summary, summary, plot)
        for note in (*table.attrs["notes"], *([] if summary is None else summary.attrs["notes"])):
            say("note", note)
        if has_points:
            _print_points(summary)
        else:
            _print_graphs(table, len(table) if out is None and csv is None else _SHOWN_GRAPHS)
    errors = table.dropna(subset="error")
    for name, error in zip(errors["graph"][:_SHOWN_ERRORS], errors["error"], strict=False):
        say("error", error if error.startswith(name) else f"{name}: {error}")
    if len(errors):
        say("error", f"{errors['graph'].nunique():,} of {table['graph'].nunique():,} graphs failed")
        raise typer.Exit(1)


def _print_graphs(table: Any, most: int) -> None:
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
            rows.append([name, f"{first['nodes']:,}", f"{first['edges']:,}", *map(threshold_text, values), late])
    headings = ["graph", "nodes", "edges", *(f"order {order}" for order in orders), "simulated", "onset", ""]
    print_table(headings, rows, right=range(1, len(headings) - 1))
    if len(names) > most:
        print(f"and {len(names) - most:,} more graphs")


def _print_points(summary: Any) -> None:
    """A line for each grid point and order."""

    def mean(row: dict[str, Any], name: str, form: str = "#.4g", error_form: str = "#.2g") -> str:
        value, error = row[name], row[f"{name}_se"]
        if math.isnan(value):
            return ""
        text = f"{value:{form}}" if math.isnan(error) else f"{value:{form}} ± {error:{error_form}}"
        count = row[f"{name}_graphs"]
        return text if count == row["graphs"] else f"({count:,}) {text}"

    rows = [
        [row["graph"], "" if row["order"] is None else row["order"]]
        + [f"{row[name]:,}" for name in ("graphs", "not_percolating", "failed")]
        + [
            *(mean(row, name) for name in ("threshold", "simulated", "onset")),
            mean(row, "relative_error", ".1%", ".1%"),
        ]
        for row in summary.to_dict("records")
    ]
    headings = ["graph", "order", "graphs", "no percolation", "failed", "bound", "simulated", "onset", "error"]
    shown = len(headings) - 3 * bool(summary[["simulated", "onset"]].isna().all(axis=None))
    print_table(headings[:shown], [row[:shown] for row in rows], right=range(1, shown))
    print(
        "\nMeans ± their standard errors, over the graphs that have a value. Brackets count those, if some have none."
    )
    if late := summary.drop_duplicates("graph")["late_peaks"].sum():
        print(f"On {counted(late, 'graph')} the simulated peak is late, and the error is against the onset.")
