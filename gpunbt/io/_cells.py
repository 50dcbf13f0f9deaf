"""A file of any table's format as rows of text, for a table that is not a graph."""

from collections.abc import Container
from typing import Any

from gpunbt._errors import InputError
from gpunbt.io._read import binary_format
from gpunbt.io._source import read_bytes, unpack
from gpunbt.io._text import decode, lines
from gpunbt.io.formats import _excel, _json, _parquet
from gpunbt.io.tables._frames import text_of
from gpunbt.io.tables._preamble import read_preamble
from gpunbt.io.tables._rows import Dialect, Row, find_dialect

_TITLE_LINES = 3


def read_cells(path: str, labels: Container[str], has_hashtags: bool) -> tuple[list[Row], str]:
    """The rows, and their delimiter. Lines that are each one of `labels` stay whole, whatever they hold."""
    data = unpack(read_bytes(path), path, None).data
    kind, delimiter = binary_format(data, None), None
    if kind == "parquet":
        return cells_of(_parquet.columns(data)), ""
    if kind == "excel":
        text, delimiter = _excel.read_sheet(data, None, False)[0], "\t"
    elif kind:
        raise InputError(f"expected a table, got the {kind} format; save it as CSV")
    else:
        text = decode(data, None)[0]
    whole = [Row(number, offset, [line.strip()]) for number, offset, line in lines(text) if line.strip()]
    if whole and all(row.cells[0] in labels for row in whole[min(_TITLE_LINES, len(whole) - 1) :]):
        return whole, ""
    if _json.SIGNATURE.match(text):
        found = _json.parse(text)
        items: Any = found.items() if isinstance(found, dict) else found
        return _rows([item if isinstance(item, list | tuple) else [item] for item in items]), ""
    preamble = read_preamble(text)
    dialect: Dialect = find_dialect(text, preamble.start, delimiter or preamble.delimiter)
    return list(dialect._replace(hashtags=has_hashtags).rows(text, preamble.start)), dialect.delimiter * (not kind)


def cells_of(table: Any) -> list[Row]:
    """Of a pandas, Arrow or Polars table, with its header. An index is a column, as it would be in a file."""
    if hasattr(table, "iloc"):
        names, columns = [*table.index.names, *table.columns], table.reset_index(allow_duplicates=True).items()
        return _rows([names, *zip(*(column.tolist() for _, column in columns), strict=True)])
    table = table.to_arrow() if hasattr(table, "to_arrow") else table
    names = ["" if name.startswith("__index_level_") else name for name in table.schema.names]
    return _rows([names, *zip(*(column.to_pylist() for column in table.columns), strict=True)])


def _rows(rows: list[Any]) -> list[Row]:
    return [Row(k + 1, 0, list(map(text_of, row))) for k, row in enumerate(rows)]
