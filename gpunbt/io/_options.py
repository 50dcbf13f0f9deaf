"""The user's overrides of how a file is read."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass

from gpunbt._errors import InputError
from gpunbt._options import one_of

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


@dataclass
class ReadOptions:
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
        if self.format is not None:
            name = str(self.format).lower()
            self.format = one_of("format", _ALIASES.get(name, name), FORMATS)
        if self.columns is not None:
            given = self.columns.split(",") if isinstance(self.columns, str) else self.columns
            if (
                not isinstance(given, Sequence)
                or len(given) < 2
                or given[0] == given[1]
                or (len(given) > 3 and self.format != "adjlist")
            ):
                raise InputError(f"columns must be two different names or positions, got {self.columns!r}")
            self.columns = [int(c) if isinstance(c, numbers.Integral) else str(c).strip() for c in given]
        if self.weight is not None:
            if isinstance(self.weight, bool) or not isinstance(self.weight, str | numbers.Integral):
                raise InputError(f"weight must be a column, an attribute or {COUNT!r}, got {self.weight!r}")
            self.weight = self.weight.strip() if isinstance(self.weight, str) else int(self.weight)
        if self.combine is not None:
            one_of("combine", self.combine, COMBINES)
        if self.directed not in (None, False, True):
            raise InputError(f"directed must be True or False, got {self.directed!r}")
        self.directed = True if self.directed else None
        if self.directed and self.combine is not None:
            raise InputError("directed arcs keep their own weights, so there is nothing to combine; leave combine out")
        if self.decimal is not None:
            self.decimal = _DECIMAL_MARKS[one_of("decimal", self.decimal, _DECIMAL_MARKS)]
        if self.delimiter is not None:
            named = {name: character for character, name in DELIMITER_NAMES.items()} | {"\\t": "\t"}
            self.delimiter = named.get(self.delimiter, self.delimiter)
            if len(self.delimiter) != 1 or self.delimiter in '"\r\n':
                raise InputError(f"delimiter must be one character, tab or space; got {self.delimiter!r}")
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(f"unknown text encoding {self.encoding!r}") from None

    def for_objects(self) -> "ReadOptions":
        """Without the options that only a file can take."""
        return ReadOptions(weight=self.weight, combine=self.combine, directed=self.directed)
