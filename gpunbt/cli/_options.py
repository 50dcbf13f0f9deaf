"""The options that several commands share."""

import re
from typing import Annotated

from typer import Argument, Option

from gpunbt._errors import InputError
from gpunbt._options import whole_number
from gpunbt._output import check_writable
from gpunbt.io import FORMATS

GraphName = Annotated[
    str,
    Argument(
        metavar="GRAPH",
        help="A file, - for standard input, konect:NAME, or a generator such as forest-fire:n=5000,q=0.01.",
    ),
]
Orders = Annotated[str, Option(help="Orders of the bounds: a list such as 0,1,2 or 0-5, or auto.")]
Runs = Annotated[
    int | None, Option(help="Simulated runs, 1000 by default; 0 skips the simulation. With --precision, the most runs.")
]
Precision = Annotated[
    float | None, Option(metavar="SHARE", help="Run until the onset's 95% interval is this narrow, such as 0.01.")
]
Seed = Annotated[int, Option(help="Seed of the simulation.")]
Kind = Annotated[str, Option(metavar="bond|site", help="What is occupied.")]
Bracket = Annotated[bool, Option("--bracket", help="Prove a lower and an upper bound on each radius.")]
MemoryLimit = Annotated[
    str | None, Option(metavar="SIZE", help="Such as 4GB, for each order. Default: most of what is free.")
]
TimeBudget = Annotated[float, Option(metavar="SECONDS", help="For the orders above 2, with --orders auto.")]
Device = Annotated[str, Option(metavar="auto|cpu|cuda", help="Where to compute.")]
Threads = Annotated[int | None, Option(help="CPU threads. Default: every core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler (or scheduler file).")]
Workers = Annotated[int | None, Option(help="Run on this many local Dask worker processes.")]
Gpus = Annotated[bool, Option("--gpus", help="Run on dask-cuda, with a worker for each GPU.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]

Format = Annotated[str | None, Option(help=f"One of {', '.join(FORMATS)}. Default: by content.")]
Columns = Annotated[
    str | None, Option(metavar="A,B", help="The node columns: names, or positions from 1. A third marks the ties.")
]
Header = Annotated[bool | None, Option("--header/--no-header", help="Whether the first row names the columns.")]
Bipartite = Annotated[
    bool | None, Option("--bipartite/--no-bipartite", help="Whether the columns number different nodes.")
]
Delimiter = Annotated[str | None, Option(help="One character, tab or space.")]
Encoding = Annotated[str | None, Option(help="Such as cp1251. Default: by byte-order mark, else UTF-8, else cp1252.")]
Member = Annotated[str | None, Option(help="The file in an archive, the sheet of a workbook, or a MATLAB variable.")]
Weight = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="The column or attribute of the edges' weights; value for a matrix; count for repeated rows.",
    ),
]
Combine = Annotated[
    str | None,
    Option(metavar="sum|mean|max", help="For a pair listed in both directions. Default: max if they agree, else sum."),
]
Directed = Annotated[bool, Option("--directed", help="Follow the directions. An undirected edge is two arcs.")]
Refused = Annotated[bool, Option("--directed", hidden=True)]
Decimal = Annotated[str | None, Option(metavar="point|comma", help="The weights' decimal mark, if 1,500 is in doubt.")]


def parse_orders(text: str) -> list[int] | str:
    if text.strip().lower() == "auto":
        return "auto"
    orders: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(-?[0-9]{1,18})(?:-([0-9]{1,4}))?\s*", part)
        if not match or (match[2] and int(match[2]) < int(match[1])):
            raise InputError(f"orders must be a list such as 0,1,2 or 0-5, or auto; got {text!r}")
        orders += range(whole_number("order", int(match[1])), int(match[2] or match[1]) + 1)
    return orders


def check_plot(path: str | None, inputs: list[str]) -> None:
    if path is not None:
        from gpunbt._picture import picture_format  # Matplotlib is slow to load

        picture_format(path)
        check_writable(path, inputs)


def refuse_directed(directed: bool, what: str) -> None:
    if directed:
        raise InputError(f"{what} is not defined for a directed graph; leave out --directed")


def with_gpus(device: str, gpus: bool) -> str:
    """``--gpus`` never ends up on the CPU."""
    if gpus and device == "cpu":
        raise InputError("--gpus and --device cpu contradict each other")
    return "cuda" if gpus and device == "auto" else device
