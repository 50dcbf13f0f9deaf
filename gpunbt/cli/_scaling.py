"""``gpunbt scaling``"""

import math
import textwrap
from typing import Annotated

import typer

import gpunbt
from gpunbt.cli import _options as o
from gpunbt.cli._files import writing_first
from gpunbt.cli._reading import with_reading
from gpunbt.cli._terminal import on_terminal, print_json, print_table, say, threshold_text
from gpunbt.cluster import connect
from gpunbt.io import ReadOptions


@with_reading(only_plain="a scaling")
def scaling(
    graphs: Annotated[
        list[str],
        typer.Argument(
            metavar="GRID",
            help="A generator with three or more sizes, such as square-lattice:side=16,32,64,128; "
            "or a folder for each size; or files.",
        ),
    ],
    replicates: Annotated[int | None, typer.Option(help="Graphs of each size of a random model, often 256.")] = None,
    orders: o.Orders = "0,1,2",
    runs: Annotated[int | None, typer.Option(help="For each size, shared among its graphs. Default: 12288.")] = None,
    seed: o.Seed = 0,
    kind: o.Kind = "bond",
    json: o.Json = False,
    plot: Annotated[str | None, typer.Option(metavar="FILE", help="Draw the curves and their crossings.")] = None,
    memory_limit: o.MemoryLimit = None,
    device: o.Device = "auto",
    threads: o.Threads = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    gpus: o.Gpus = False,
    *,
    reading: ReadOptions,
) -> None:
    """Estimate the threshold of the infinite network, from graphs of several sizes."""
    o.check_plot(plot, graphs)
    with connect(scheduler, workers, gpus) as client:
        result = gpunbt.scaling(
            graphs,
            orders=o.parse_orders(orders),  # type: ignore[arg-type]
            runs=runs,
            seed=seed,
            kind=kind,
            replicates=replicates,
            read_options=reading.given(),
            memory_limit=memory_limit,
            device=o.with_gpus(device, gpus),
            threads=threads,
            client=client,
            progress=on_terminal(),
        )
    with writing_first() as write:
        if plot is not None:
            write(result.plot, plot)
        for note in result.notes:
            say("note", note)
        if json:
            print_json(result.to_dict())
        else:
            _print(result)


def _print(result: gpunbt.Scaling) -> None:
    bounds = [name for name in result.table if name.startswith("order_")]
    rows = [
        [row["size"], f"{row['nodes']:,.0f}", f"{row['graphs']:,}"]
        + [threshold_text(value) for value in (*map(row.get, bounds), row["simulated"], row["onset"], crossing)]
        for row, crossing in zip(result.table.to_dict("records"), (math.nan, *result.crossings), strict=True)
    ]
    headings = ["size", "nodes", "graphs", *(name.replace("_", " ") for name in bounds), "S2 peak", "onset", "crossing"]
    print_table(headings, rows, right=range(1, len(headings)))
    print()
    if not math.isnan(result.threshold):
        what = f"{result.kind} threshold of the infinite network" if result.settled else "last crossing"
        print(f"{what}: {result.threshold:#.4g} (interval {result.interval[0]:#.4g} to {result.interval[1]:#.4g})")
    print(textwrap.fill(result.reason, 110))
