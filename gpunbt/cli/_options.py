"""The options that several commands share."""

import re
from typing import Annotated

from typer import Argument, Option

from gpunbt._errors import InputError
from gpunbt._options import whole_number
from gpunbt._output import check_writable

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
Threads = Annotated[int | None, Option(help="CPU threads. Default: every core that is allowed.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler (or scheduler file).")]
Workers = Annotated[int | None, Option(help="Run on this many local Dask worker processes.")]
Gpus = Annotated[bool, Option("--gpus", help="Run on dask-cuda, with a worker for each GPU.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]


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


def with_gpus(device: str, gpus: bool) -> str:
    """``--gpus`` never ends up on the CPU."""
    if gpus and device == "cpu":
        raise InputError("--gpus and --device cpu contradict each other")
    return "cuda" if gpus and device == "auto" else device
