"""The options of reading, declared once for every verb."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

from gpunbt.graph import refuse_weights_and_directions
from gpunbt.io import FORMATS, ReadOptions
from gpunbt.notes import ON_PLAIN_GRAPHS

Verb = Callable[..., None]

#: The type and the flag of each field of `ReadOptions`.
_FLAGS: dict[str, tuple[Any, Any]] = {
    "format": (str | None, Option(help=f"One of {', '.join(FORMATS)}. Default: by content.")),
    "columns": (
        str | None,
        Option(metavar="A,B", help="The node columns: names, or positions from 1. A third marks the ties."),
    ),
    "header": (bool | None, Option("--header/--no-header", help="Whether the first row names the columns.")),
    "bipartite": (
        bool | None,
        Option("--bipartite/--no-bipartite", help="Whether the columns number different nodes."),
    ),
    "delimiter": (str | None, Option(help="One character, tab or space.")),
    "encoding": (str | None, Option(help="Such as cp1251. Default: by byte-order mark, else UTF-8, else cp1252.")),
    "member": (str | None, Option(help="The file in an archive, the sheet of a workbook, or a MATLAB variable.")),
    "weight": (
        str | None,
        Option(
            metavar="NAME",
            help="The column or attribute of the edges' weights; value for a matrix; count for repeated rows.",
        ),
    ),
    "combine": (
        str | None,
        Option(
            metavar="sum|mean|max", help="For a pair listed in both directions. Default: max if they agree, else sum."
        ),
    ),
    "decimal": (str | None, Option(metavar="point|comma", help="The weights' decimal mark, if 1,500 is in doubt.")),
    "directed": (bool, Option("--directed", help="Follow the directions. An undirected edge is two arcs.")),
}


def with_reading(only_plain: str = "") -> Callable[[Verb], Verb]:
    """Return a decorator that gives a verb every flag of reading, in place of its argument ``reading``.

    `only_plain` names a job that takes neither weights nor directions. Those flags are then hidden, and refused.
    """

    def decorate(verb: Verb) -> Verb:
        @functools.wraps(verb)
        def with_flags(**arguments: Any) -> None:
            given = {name: arguments.pop(name) for name in _FLAGS}
            if only_plain:
                refuse_weights_and_directions(only_plain, **{name: given[name] for name in ON_PLAIN_GRAPHS.refused})
            verb(**arguments, reading=ReadOptions(**given))

        own = [each for each in inspect.signature(verb).parameters.values() if each.name != "reading"]
        flags = [_parameter(name, bool(only_plain) and name in ON_PLAIN_GRAPHS.refused) for name in _FLAGS]
        with_flags.__signature__ = inspect.Signature(own + flags)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {each.name: each.annotation for each in own + flags}
        return with_flags

    return decorate


def _parameter(name: str, is_hidden: bool) -> inspect.Parameter:
    kind, flag = _FLAGS[name]
    annotation = Annotated[kind, Option(f"--{name}", hidden=True) if is_hidden else flag]  # type: ignore[valid-type]
    default = False if kind is bool else None
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
