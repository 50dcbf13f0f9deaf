"""A dense adjacency matrix as text, with or without labels on its rows and columns."""

from typing import NamedTuple

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import counted
from gpunbt.io._edges import EdgeTable, is_symmetric, label_array
from gpunbt.io._numbers import is_numeral, numbers_in
from gpunbt.io._options import ReadOptions
from gpunbt.io._text import INTEGER, is_number, number_in, shown
from gpunbt.io.tables._labelled import MARGIN, Axes, from_labelled, is_count
from gpunbt.io.tables._rows import SAMPLE_ROWS, Row

#: What R, pandas and databases write for a missing value. It is no edge.
_MISSING = {"NA", "NaN", "nan", "-", ".", "\\N"}
_DOUBT = (
    "this looks like a dense adjacency or incidence matrix, but may be a list of edges; "
    "settle it with --format matrix or --format edgelist"
)


class _Frame(NamedTuple):
    axes: Axes
    grid: list[list[str]]


def recognise(sample: list[Row]) -> bool:
    """Whether the first rows of a table are those of a matrix. Raises if they could be that, or edges."""
    if len(sample) == 1 and len(sample[0].cells) > 3 and not sample[0].cells[0]:
        raise InputError("the graph has no edges: the file holds only the header of a matrix")
    axes, grid = _frame(sample, None)
    width = len(grid[0]) if grid else 0
    if width < 2 or any(len(cells) != width for cells in grid):
        return False
    if axes.columns and axes.rows and axes.rows == axes.columns[: len(axes.rows)]:
        return True
    is_labelled = bool(axes.columns and axes.rows) and len(set(axes.rows)) == len(grid) > 1
    if is_labelled and _is_numeric(grid) and _shares_labels(axes):
        return True
    top = {cell.casefold() for cell in sample[0].cells if cell}
    sides = ({row.cells[k].casefold() for row in sample[1:] if k < len(row.cells)} for k in range(min(width + 1, 300)))
    is_header = len(top) > 2 and not any(map(is_number, top)) and _has_numbers(grid)
    if is_header and any(len(top & side) > max(len(top) / 2, 2) for side in sides):
        raise InputError(_DOUBT)  # its columns are named as its rows, but it is not laid out as a matrix
    if width < 3 or not _is_numeric([cells[:k] + cells[k + 1 :] for k, cells in enumerate(grid)]):
        return False
    square = len(grid) == width or SAMPLE_ROWS - 1 <= len(grid) < width  # the sample ends there
    if not square and not _is_numeric(grid):
        return False
    values = np.array([[_rough_value(cell) for cell in cells] for cells in grid])
    corner = values[:width, : len(grid)]
    has_plain_diagonal = not np.nan_to_num(corner.diagonal(), posinf=0).clip(0).any()
    mostly_bits = np.isin(values, (0, 1)).mean() > (0.99 if width < 5 else 0.8)
    symmetric = len(grid) > 2 and is_symmetric(corner) and np.allclose(corner.diagonal(), corner[0, 0], equal_nan=True)
    if square and (mostly_bits or (symmetric and (width > 3 or has_plain_diagonal))):
        return True
    if (mostly_bits and len(grid) > 1) or (square and (width > 5 or (width > 3 and has_plain_diagonal))):
        raise InputError(_DOUBT)
    if is_labelled and all(not all(column) for column in zip(*grid, strict=True)):  # a pivot table of two kinds
        raise InputError(_DOUBT)
    return False


def read(rows: list[Row], options: ReadOptions, delimiter: str = "") -> EdgeTable:
    axes, grid = _frame(rows, options.header)
    if not grid:
        raise InputError("the graph has no edges")
    width, rows = len(grid[0]), rows[-len(grid) :]
    for row, cells in zip(rows, grid, strict=True):
        if len(cells) != width:
            raise InputError(f"line {row.line}: expected a matrix row of {width} numbers, got {len(cells)}")
    words = {cell for cells in grid for cell in cells} - {"", *_MISSING}
    numerals = sorted(filter(is_numeral, words))
    found, notes = numbers_in(numerals, "" if options.weight is None else options.decimal, delimiter)
    known = dict(zip(numerals, found.tolist(), strict=True)) | dict.fromkeys(("", *_MISSING), 0.0)
    values = np.array([[known.get(cell, np.nan) for cell in cells] for cells in grid])

    def refuse(i: int, j: int) -> InputError:
        return InputError(f"line {rows[i].line}: expected a number, got {shown(grid[i][j])}")

    table = from_labelled(values, axes, options, refuse).noting(*notes, when=options.weight is not None)
    if axes.rows or axes.columns:
        labels = table.labels.tolist() if isinstance(table.labels, np.ndarray) else []
        if labels and all(map(_is_plain_integer, labels)):
            table.labels = label_array(list(map(int, labels)))
    missing = sum(cell in _MISSING for row in rows for cell in row.cells[-width:])
    table.noting(f"{counted(missing, 'missing value')} read as no edge", when=missing > 0)
    return table.noting("read as a dense adjacency matrix")


def _is_numeric(grid: list[list[str]]) -> bool:
    words = {cell for cells in grid for cell in cells} - {"", *_MISSING}
    return all(is_numeral(word) or np.isinf(number_in(word)) for word in words)


def _shares_labels(axes: Axes) -> bool:
    """Whether nodes head both rows and columns. Numbers may meet by chance, so more of them must."""
    rows, columns = ({label.casefold() for label in labels if not MARGIN.fullmatch(label)} for labels in axes[:2])
    if not all(map(is_number, rows & columns)):
        return True
    is_frame = not axes.is_pivot and is_count(axes.columns)  # pandas' default names, over a table of any kind
    return 2 * len(rows & columns) >= max(min(len(rows), len(columns)), 3) and (rows == columns or not is_frame)


def _has_numbers(grid: list[list[str]]) -> bool:
    return sum(not cell or is_number(cell) for cell in grid[-1]) >= len(grid[-1]) - 1


def _is_plain_integer(label: object) -> bool:
    return isinstance(label, str) and INTEGER.fullmatch(label) is not None and str(int(label)) == label


def _rough_value(cell: str) -> float:
    """Enough to tell zeros, ones and equal cells."""
    if not cell or cell in _MISSING:
        return 0
    value = number_in(cell.replace(",", "."))
    return number_in("".join(filter(str.isdigit, cell))) if value != value else value


def _frame(rows: list[Row], header: bool | None) -> _Frame:
    """Split off the labels of the columns and of the rows."""
    grid = [row.cells for row in rows]
    grid = grid[:1] + [[*cells[:1], *("" if cell in _MISSING else cell for cell in cells[1:])] for cells in grid[1:]]
    while len(grid) > 2 and sum(map(bool, grid[0])) == 1 and not is_number(grid[0][0] or "0"):
        grid = grid[1:]  # a title
    if all(len(cells) > 2 and not cells[-1] for cells in grid):  # a separator ends each line
        grid = [cells[:-1] for cells in grid]
    if len(grid) > 3 and _is_upper_header(grid[0], grid[1]):
        is_third = not grid[0][0] and not any(grid[2][1:]) and grid[2][0] not in grid[1]  # it names the rows
        grid = [grid[1], *grid[2 + is_third :]]
    top, below = grid[0], grid[1:]
    if not below:
        return _Frame(Axes([], []), [] if header else grid)
    down = [cells[0] for cells in below]
    ids = [label for label in (*top[1:], *down) if not MARGIN.fullmatch(label)]
    is_named = not is_number(top[0]) and top[0] not in _MISSING and not np.isinf(number_in(top[0]))
    indexed = (
        len(top) == len(below[0]) - 1
        or (not top[0] and all(down))
        or (len(top) > 3 and is_named and (top[1 : len(down) + 1] == down or all(map(is_number, ids))))
    )
    if header is None:
        numbered = len(top) == len(below) > 2 and top in ([str(k + base) for k in range(len(top))] for base in (0, 1))
        header = indexed or numbered or not any(is_numeral(cell) or cell in _MISSING for cell in top[1:])
    grid = below if header else grid
    has_row_labels = (header and indexed) or not any(is_number(cells[0] or "0") or cells[0] == "NA" for cells in grid)
    row_labels = [cells[0] for cells in grid] if has_row_labels else []
    grid = [cells[1:] for cells in grid] if has_row_labels else grid
    start = len(top) - len(grid[0])
    return _Frame(Axes(row_labels, top[start:] if header else [], is_pivot=bool(start > 0 and top[0])), grid)


def _is_upper_header(first: list[str], second: list[str]) -> bool:
    """pandas repeats the name of the values above a pivot table's columns, and Excel writes one caption there."""
    captions = set(first[1:]) - {""}
    is_caption = len(captions) == 1 and not is_numeral(first[1] or "0") and len(first) == len(second) > 3
    return is_caption and all(second[1:]) and len(set(second[1:])) == len(second) - 1
