"""A file or a frame as a table that is no graph, but speaks of the nodes of one: an order of them, or their scores."""

import re
from collections.abc import Collection
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.io._edges import label_array
from gpunbt.io._labels import text_of
from gpunbt.io._numbers import numbers_in
from gpunbt.io._read import binary_format
from gpunbt.io._source import read_bytes, unpack
from gpunbt.io._text import decode, lines
from gpunbt.io._unwrap import is_arrow
from gpunbt.io.formats import _excel, _json, _parquet
from gpunbt.io.tables._frames import Columns, columns_of_arrow, columns_of_frame
from gpunbt.io.tables._header import heading_above_nodes
from gpunbt.io.tables._preamble import read_preamble
from gpunbt.io.tables._rows import Row, find_dialect
from gpunbt.notes import Note

_TITLE_LINES = 3
_JSON_NUMBERS = re.compile(r"\s*\[\s*-?\d")


class Known(Protocol):
    """The graph that a listing speaks of, by its labels as text."""

    labels: Collection[str]

    def is_node(self, cell: str) -> bool: ...

    def is_edge(self, cells: list[str]) -> bool: ...


class _Lines(Columns):
    """Rows of text that know their lines."""

    def __init__(self, names: list[str], rows: list[Row], delimiter: str) -> None:
        width = max(len(row.cells) for row in rows)
        cells = np.array([row.cells + [""] * (width - len(row.cells)) for row in rows], dtype=object)
        super().__init__([], width, len(rows), lambda k, chosen: cells[chosen, k])
        self.names, self.lines, self.delimiter = names, [row.line for row in rows], delimiter

    def numbers(self, column: int, decimal: str | None) -> tuple[NDArray[Any], list[Note]]:
        return numbers_in(self.cells(column), decimal, self.delimiter)

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}"


def listing_in(frame: Any) -> Columns:
    """Return a pandas or Arrow table with its header. An index is a column, as it would be in a file."""
    table = columns_of_arrow(frame) if is_arrow(frame) else columns_of_frame(frame, with_index=True)
    table.names = table.names or [str(k) for k in range(table.width)]
    return table


def read_listing(path: str, known: Known) -> tuple[Columns, list[Note]]:
    """Return the table below any header, and a note on that."""
    data = unpack(read_bytes(path), path, None).data
    kind, delimiter = binary_format(data, None), None
    if kind == "parquet":
        return listing_in(_parquet.columns(data)), []
    if kind == "excel":
        text, delimiter = _excel.read_sheet(data, None, False)[0], "\t"
    elif kind:
        raise InputError(f"expected a table, got the {kind} format; save it as CSV")
    else:
        text = decode(data, None)[0]

    rows = [Row(number, offset, [line.strip()]) for number, offset, line in lines(text) if line.strip()]
    if not (rows and all(known.is_node(row.cells[0]) for row in rows[min(_TITLE_LINES, len(rows) - 1) :])):
        if _json.SIGNATURE.match(text) or _JSON_NUMBERS.match(text):
            return _from_json(_json.parse(text)), []
        preamble, has_hashtags = read_preamble(text), any(label.startswith("#") for label in known.labels)
        dialect = find_dialect(text, preamble.start, delimiter or preamble.delimiter)._replace(hashtags=has_hashtags)
        rows, delimiter = list(dialect.rows(text, preamble.start)), dialect.delimiter
    if len(rows) == 1 and 2 * sum(map(known.is_node, cells := list(filter(None, rows[0].cells)))) > len(cells):
        rows = rows if known.is_edge(cells) else [rows[0]._replace(cells=[cell]) for cell in cells]
        return _Lines([], rows, ""), []
    if not rows:
        raise InputError("it lists no nodes or edges")
    heading = heading_above_nodes(rows, known.is_node, len(known.labels))
    return _Lines(heading.names, rows[heading.rows :], "" if kind else delimiter or ""), heading.notes


def _from_json(found: Any) -> Columns:
    """Return a list of nodes, of rows or of records, or a mapping to scores, as a table."""
    if not found:
        raise InputError("it lists no nodes or edges")
    names = ["node", "score"] if isinstance(found, dict) else []
    items: Any = list(found.items()) if isinstance(found, dict) else found
    if all(isinstance(item, dict) for item in items):
        names = list(dict.fromkeys(name for item in items for name in item))
        items = [[item.get(name) for name in names] for item in items]
    rows = [item if isinstance(item, list | tuple) else [item] for item in items]
    columns = [[text_of(row[k]) if k < len(row) else "" for row in rows] for k in range(max(map(len, rows)))]
    return Columns.of(names, [label_array(column) for column in columns] or [label_array([""])])
