"""``gpunbt attack``"""

import csv
import io
import math
from typing import Annotated, Any

import typer

import gpunbt
from gpunbt._errors import InputError
from gpunbt._options import counted
from gpunbt._output import check_writable, replacing
from gpunbt._progress import progress_bar
from gpunbt._text import harmless, spreadsheet_text
from gpunbt.attack import METHODS, listing_of_file
from gpunbt.backend import before_reading
from gpunbt.cli import _options as o
from gpunbt.cli._files import writing_first
from gpunbt.cli._reading import with_reading
from gpunbt.cli._terminal import on_terminal, print_json, print_table, say
from gpunbt.cluster import connect
from gpunbt.graph import load_graph
from gpunbt.io import ReadOptions


@with_reading(only_plain="an attack")
def attack(
    graph: o.GraphName,
    by: Annotated[
        str,
        typer.Option(
            metavar="degree|search|centrality|FILE",
            help="What goes first. A file lists nodes or edges: in order, or with scores.",
        ),
    ] = "degree",
    recompute: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Rank again after each such share of the nodes.")
    ] = None,
    runs: Annotated[
        int | None,
        typer.Option(help="Each draws its ties anew. Default: 100; 10 with --recompute; 8 starts of a search."),
    ] = None,
    seed: o.Seed = 0,
    json: o.Json = False,
    plot: Annotated[str | None, typer.Option(metavar="FILE", help="Draw the curves beside random failure.")] = None,
    order: Annotated[
        str | None,
        typer.Option("--order", "--csv", metavar="FILE", help="Write the order of removal, with S1 and S2, as CSV."),
    ] = None,
    device: o.Device = "auto",
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    gpus: o.Gpus = False,
    *,
    reading: ReadOptions,
) -> None:
    """Remove nodes or edges in a chosen order, and say when the graph breaks up."""
    device = o.with_gpus(device, gpus)
    o.check_plot(plot, [graph, by])
    if order is not None:
        check_writable(order, inputs=[graph, by, plot or graph])
    with before_reading(device, threads, scheduler is not None or gpus) as own_device:
        with progress_bar(on_terminal(), "reading", None):
            loaded = load_graph(graph, reading, own_device)
        chosen = by if by in METHODS else _read_order(by, loaded)
        with connect(scheduler, gpus=gpus) as client:
            where = {"device": device, "threads": threads, "client": client, "progress": on_terminal()}
            result = gpunbt.attack(loaded, by=chosen, recompute=recompute, runs=runs, seed=seed, **where)
    notes = list(result.notes)
    summary = {
        "nodes": loaded.n_nodes,
        "edges": loaded.n_edges,
        "by": result.by,
        "kind": result.kind,
        "recompute": recompute,
    }
    summary |= {"runs": result.runs, "seed": result.seed, "robustness": result.robustness, "notes": notes}
    summary["threshold"] = None if math.isnan(result.threshold) else result.threshold
    summary["removals"] = {"half": result.removals(0.5), "tenth": result.removals(0.1)}
    summary["robustness_se"] = None if math.isnan(result.robustness_se) else result.robustness_se
    with writing_first() as write:
        if plot is not None:
            write(result.plot, plot)
        if order is not None:
            write(_write_order, result, order)
        for note in notes:
            say("note", note)
        if json:
            print_json(summary)
        else:
            _print(summary, result)


def _read_order(path: str, graph: gpunbt.Graph) -> Any:
    try:
        return listing_of_file(path, graph)
    except FileNotFoundError:
        raise InputError(f"--by must be degree, centrality, search or a file; there is no file {path!r}") from None


def _print(summary: dict[str, Any], result: gpunbt.Attack) -> None:
    items, count = "nodes" if result.kind == "site" else "edges", len(result.order)
    how = "in the given order" if result.by == "order" else f"by {result.by}"
    print(
        f"{counted(summary['nodes'], 'node')}, {counted(summary['edges'], 'edge')}; "
        f"{items} removed {how}, {counted(result.runs, 'run')}\n"
    )
    share = summary["threshold"]
    error = f" ± {result.robustness_se:#.2g}" if result.robustness_se > 0 else ""
    rows = [
        (
            "breaks up at",
            "no second cluster" if share is None else f"{share:#.4g} removed ({round(share * count):,} {items})",
        ),
        ("robustness R", f"{result.robustness:#.4g}{error}"),
        *(
            (f"no cluster of a {part}", "never" if needed is None else f"after {counted(needed, 'removal')}")
            for part, needed in summary["removals"].items()
        ),
        ("first removed", harmless(", ".join(map(str, result.order[:10].tolist())))),
    ]
    print_table(["", ""], rows)


def _write_order(result: gpunbt.Attack, path: str) -> None:
    """``--by`` reads it back. S1 and S2 are the means over all runs."""
    text, site = io.StringIO(), result.kind == "site"
    writer = csv.writer(text)
    writer.writerow([*(["node"] if site else ["source", "target"]), "removed", "s1", "s2"])
    steps = zip(
        result.order.tolist(), *(each[1:].tolist() for each in (result.removed, result.s1, result.s2)), strict=True
    )
    writer.writerows([*map(spreadsheet_text, [item] if site else item), *after] for item, *after in steps)
    with replacing(path) as file:
        file.write(text.getvalue().encode(errors="backslashreplace"))
