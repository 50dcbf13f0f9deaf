"""Excel workbooks, through openpyxl and xlrd. A sheet is read as the text that Excel would export."""

import csv
import datetime
import io
import re
import warnings
from collections.abc import Callable, Iterable
from typing import Any

from gpunbt._errors import GpunbtError, InputError
from gpunbt.io._edges import EdgeTable
from gpunbt.io._labels import text_of
from gpunbt.io._limits import check_unpacked
from gpunbt.io._options import Doubt, ReadOptions
from gpunbt.io._text import decode
from gpunbt.io.tables import _delimited
from gpunbt.notes import kinds

OLD_SIGNATURE = b"\xd0\xcf\x11\xe0"
_EDGES = re.compile(r"edge|link|ties|connection|interaction|arcs", re.IGNORECASE)
#: The old format keeps dates and durations alike, as days. Fewer than these are a duration.
_LONGEST_DAYS = 3650
Sheets = dict[str, Callable[[], Iterable[Iterable[Any]]]]


def read_sheet(data: bytes, member: str | None, has_numbers: bool) -> tuple[str, str, bool]:
    """A sheet as text with tabs; its name; and whether there are others."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            sheets = _old_sheets(data) if data.startswith(OLD_SIGNATURE) else _sheets(data)
            name = _choose(sheets, member)
            return _as_text(sheets[name](), len(data), _padded if has_numbers else text_of), name, len(sheets) > 1
    except GpunbtError:
        raise
    except Exception as error:  # both libraries pass on whatever their parsers raise
        raise InputError(f"it is no Excel spreadsheet that can be read ({error}); save the edges as CSV") from error


def read(data: bytes, options: ReadOptions) -> EdgeTable:
    text, name, has_others = read_sheet(data, options.member, options.weight is not None)
    kind = None if options.format == "excel" else options.format
    table = _delimited.read(text, options.changed(format=kind, delimiter="\t"))
    table.format = f"Excel {table.format}"
    table.details = {"sheet": name, **{key: value for key, value in table.details.items() if key != "delimiter"}}
    return table.noting(kinds.SHEET(name=name), when=has_others and options.member is None)


def _sheets(data: bytes) -> Sheets:
    import openpyxl

    def rows(sheet: Any) -> Callable[[], Iterable[Iterable[Any]]]:
        sheet.reset_dimensions()  # or every row would be padded to the size that the file claims
        return lambda: sheet.iter_rows(values_only=True)

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return {sheet.title: rows(sheet) for sheet in book.worksheets}


def _old_sheets(data: bytes) -> Sheets:
    import xlrd

    def rows(sheet: Any) -> Callable[[], Iterable[Iterable[Any]]]:
        def value(cell: Any) -> Any:
            if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LONGEST_DAYS:
                return datetime.timedelta(milliseconds=round(cell.value * 86_400_000))
            return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

        return lambda: (list(map(value, row)) for row in sheet.get_rows())

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    return {sheet.name: rows(sheet) for sheet in book.sheets()}


def _choose(sheets: Sheets, member: str | None) -> str:
    if member is not None:
        found = [name for name in sheets if name.lower() == member.lower()]
    else:
        found = [name for name, rows in sheets.items() if any(any(map(text_of, row)) for row in rows())]
        found = list(filter(_EDGES.search, found)) or found
    if len(found) == 1:
        return found[0]
    if found:
        raise Doubt(f"the workbook has several sheets, {found[:12]}", *({"member": name} for name in found))
    raise InputError(
        f"the workbook has no {f'sheet {member!r}' if member else 'edges'}; its sheets are {list(sheets)[:12]}"
    )


def _padded(cell: Any) -> str:
    """A number is never in doubt in a sheet, so 1.125 gets a fourth decimal, and cannot pass for 1125."""
    text = text_of(cell)
    return text + "0" * bool(isinstance(cell, float) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text))


def _as_text(rows: Iterable[Iterable[Any]], packed: int, write: Callable[[Any], str]) -> str:
    """Rows keep their numbers. Empty columns on either side go, and the rest are filled out to one width."""
    kept, cells_read = [], 0
    for row in rows:
        cells = list(map(write, row))
        check_unpacked(8 * (cells_read := cells_read + len(cells) + 1), packed)
        while cells and not cells[-1]:
            cells.pop()
        kept.append(cells)
    margin = min((next(k for k, cell in enumerate(cells) if cell) for cells in kept if cells), default=0)
    width, text = max(map(len, kept), default=0), io.StringIO()
    check_unpacked(sum(map(bool, kept)) * width, packed)
    padded = ((cells + [""] * (width - len(cells)))[margin:] if cells else [] for cells in kept)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(padded)
    return decode(text.getvalue().encode(errors="replace"), "utf-8")[0]
