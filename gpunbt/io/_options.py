"""The options of reading. They are checked once, and travel whole to files and objects alike."""

import dataclasses
import numbers
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gpunbt._errors import InputError
from gpunbt._options import one_of
from gpunbt._wording import option

#: The shapes that a table can have.
TABLE_FORMATS = ("edgelist", "adjlist", "matrix")
FORMATS = (
    "edgelist",
    "adjlist",
    "sif",
    "matrix",
    "mtx",
    "gml",
    "graphml",
    "gexf",
    "pajek",
    "metis",
    "dimacs",
    "parquet",
    "npz",
    "npy",
    "mat",
    "json",
    "excel",
)
_ALIASES = {
    "csv": "edgelist",
    "tsv": "edgelist",
    "konect": "edgelist",
    "snap": "edgelist",
    "xlsx": "excel",
    "xls": "excel",
    "matrixmarket": "mtx",
}
#: The weight that is the number of repeated rows.
COUNT = "count"
#: How the totals of a pair's two directions give its weight.
COMBINES = ("sum", "mean", "max")
_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
#: The delimiter that stands for any run of spaces and tabs.
WHITESPACE = " "
DELIMITER_NAMES = {"\t": "tab", ",": "comma", ";": "semicolon", "|": "bar", WHITESPACE: "space"}
#: The options that mean something to every input.
FOR_ANY_INPUT = ("weight", "combine", "directed")


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_graph`. None leaves the matter to the reader."""

    format: str | None = None
    columns: str | Sequence[str | int] | None = None
    header: bool | None = None
    bipartite: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    member: str | None = None
    weight: str | int | None = None
    combine: str | None = None
    decimal: str | None = None
    #: None when it is off, as a sweep's key holds only the options that are set.
    directed: bool | None = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            if name in _CHECKS:
                object.__setattr__(self, name, _CHECKS[name](value))
        if self.columns is not None and len(self.columns) > 3 and self.format not in ("adjlist", "matrix"):
            raise InputError(f"columns must be two different names or positions, got {self.columns!r}")
        if self.directed and self.combine is not None:
            raise InputError("directed arcs keep their own weights, so there is nothing to combine; leave combine out")

    def given(self) -> dict[str, Any]:
        """Return the options that are set."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def changed(self, **changes: Any) -> "ReadOptions":
        return dataclasses.replace(self, **changes)

    def without(self, names: Collection[str]) -> "ReadOptions":
        return self.changed(**dict.fromkeys(names))


class Doubt(InputError):
    """An input that can be read in several ways. Each choice is the options that settle it for one of them.

    The reader that raises it does not know which choices work. `gpunbt.graph` tries each, and offers those that do.
    """

    def __init__(self, cause: str, *choices: Mapping[str, Any]) -> None:
        super().__init__(cause)
        self.choices = choices


def either(name: str) -> tuple[dict[str, bool], dict[str, bool]]:
    """Return the two choices of an option that is true or false."""
    return {name: True}, {name: False}


class UnfitOptions(InputError):
    """Options that mean nothing to an input. Where many inputs share the options, they are noted and left out."""

    def __init__(self, message: str, names: Collection[str] = (), what: str = "") -> None:
        super().__init__(message)
        self.names, self.what = names, what


def refuse_options(names: Collection[str], what: str) -> None:
    if names:
        verb = "does" if len(names) == 1 else "do"
        raise UnfitOptions(f"{' and '.join(map(option, names))} {verb} not apply to {what}", names, what)


def _format(value: Any) -> str:
    name = str(value).lower()
    return one_of("format", _ALIASES.get(name, name), FORMATS)


def _columns(value: Any) -> list[str | int]:
    given = value.split(",") if isinstance(value, str) else value
    if not isinstance(given, Sequence) or len(given) < 2 or given[0] == given[1]:
        raise InputError(f"columns must be two different names or positions, got {value!r}")
    return [int(column) if isinstance(column, numbers.Integral) else str(column).strip() for column in given]


def _weight(value: Any) -> str | int:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Integral):
        raise InputError(f"weight must be a column, an attribute or {COUNT!r}, got {value!r}")
    return value.strip() if isinstance(value, str) else int(value)


def _directed(value: Any) -> bool | None:
    if value not in (False, True):
        raise InputError(f"directed must be True or False, got {value!r}")
    return True if value else None


def _delimiter(value: Any) -> str:
    named = {name: character for character, name in DELIMITER_NAMES.items()} | {"\\t": "\t"}
    character = named.get(value, value) if isinstance(value, str) else ""
    if len(character) != 1 or character in '"\r\n':
        raise InputError(f"delimiter must be one character, tab or space; got {value!r}")
    return character


def _encoding(value: Any) -> str:
    try:
        "".encode(value)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"unknown text encoding {value!r}") from None
    return value


#: Each returns the value in its usual form.
_CHECKS: dict[str, Any] = {
    "format": _format,
    "columns": _columns,
    "weight": _weight,
    "combine": lambda value: one_of("combine", value, COMBINES),
    "directed": _directed,
    "decimal": lambda value: _DECIMAL_MARKS[one_of("decimal", value, _DECIMAL_MARKS)],
    "delimiter": _delimiter,
    "encoding": _encoding,
}
