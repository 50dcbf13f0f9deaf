"""A dense adjacency matrix as text, with or without labels on its rows and columns."""

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import counted
from gpunbt.io._edges import EdgeTable, from_entries, label_array, side_labels
from gpunbt.io._options import ReadOptions
from gpunbt.io._text import INTEGER, is_number, shown
from gpunbt.io.tables._rows import SAMPLE_ROWS, Row

#: What R and pandas write for a missing value. It is no edge.
_MISSING = {"NA", "NaN", "nan", "-", "."}
_DOUBT = (
    "this looks like a dense adjacency or incidence matrix, but may be a list of edges; "
    "settle it with --format matrix or --format edgelist"
)


def recognise(sample: list[Row]) -> bool:
    """Whether the first rows of a table are those of a matrix. Raises if they could be that, or edges."""
    if len(sample) == 1 and len(sample[0].cells) > 3 and not sample[0].cells[0]:
        raise InputError("the graph has no edges: the file holds only the header of a matrix")
    column_labels, row_labels, grid = _frame(sample, None)
    width = len(grid[0]) if grid else 0
    if width < 2 or any(len(cells) != width for cells in grid):
        return False
    if column_labels and row_labels and row_labels == column_labels[: len(row_labels)]:
        return True
    top = set(sample[0].cells) - {""}
    sides = ({row.cells[k] for row in sample[1:]} for k in (0, -1))
    if len(top) > 2 and not any(map(is_number, top)) and any(top <= side for side in sides) and _has_numbers(grid):
        raise InputError(_DOUBT)  # its columns are named as its rows, but it is not laid out as a matrix
    distinct = {cell for cells in grid for cell in cells}
    if width < 3 or not all(map(is_number, distinct - {"", *_MISSING})):
        return False
    values = np.array([[_value(cell) for cell in cells] for cells in grid])
    corner = values[:width, : len(grid)]
    mostly_bits = np.isin(values, (0, 1)).mean() > (0.99 if width < 5 else 0.8)
    symmetric = len(grid) > 2 and np.array_equal(corner, corner.T) and np.ptp(corner.diagonal()) == 0
    square = len(grid) == width or SAMPLE_ROWS - 1 <= len(grid) < width  # the sample ends there
    if square and (mostly_bits or (symmetric and (width > 3 or not corner[0, 0]))):
        return True
    if (mostly_bits and len(grid) > 1) or (square and (width > 5 or (width > 3 and not corner.diagonal().any()))):
        raise InputError(_DOUBT)
    return False


def read(rows: list[Row], options: ReadOptions) -> EdgeTable:
    column_labels, row_labels, grid = _frame(rows, options.header)
    if not grid:
        raise InputError("the graph has no edges")
    width, entries, values = len(grid[0]), [], []
    for i, (row, cells) in enumerate(zip(rows[-len(grid) :], grid, strict=True)):
        if len(cells) != width:
            raise InputError(f"line {row.line}: expected a matrix row of {width} numbers, got {len(cells)}")
        for j, cell in enumerate(cells):
            if cell in ("0", "") or cell in _MISSING:
                continue
            if not is_number(cell):
                raise InputError(f"line {row.line}: expected a number, got {shown(cell)}")
            if value := _value(cell):
                entries.append((i + 1, j + 1))
                values.append(value)
    if row_labels and len(grid) < width and row_labels == column_labels[: len(grid)]:
        raise InputError(f"the matrix has {width} columns but only {len(grid)} rows; it is cut short")
    pairs = np.array(entries, dtype=np.int64).reshape(-1, 2)
    table = from_entries(pairs, np.array(values), (len(grid), width), 1, options)
    labels = row_labels or column_labels
    if len(table.labels) == len(grid) and labels:
        if column_labels and row_labels and set(row_labels) == set(column_labels) and row_labels != column_labels:
            raise InputError("the rows and the columns of the matrix name the same nodes in different orders")
        if options.bipartite is None and not _same_nodes(row_labels, column_labels):
            raise InputError("the matrix's rows and columns have different labels; give --bipartite or --no-bipartite")
        if len(set(labels)) == len(grid):
            table.labels = label_array([int(x) for x in labels] if all(map(_is_plain_integer, labels)) else labels)
    elif row_labels and len(column_labels) == width:
        table.labels = side_labels(row_labels, column_labels)
    missing = sum(cell in _MISSING for row in rows[-len(grid) :] for cell in row.cells[-width:])
    table.noting(f"{counted(missing, 'missing value')} read as no edge", when=missing > 0)
    table.format = "dense matrix"
    return table.noting("read as a dense adjacency matrix")


def _has_numbers(grid: list[list[str]]) -> bool:
    return sum(map(is_number, grid[-1])) >= len(grid[-1]) - 1


def _same_nodes(row_labels: list[str], column_labels: list[str]) -> bool:
    """R labels row 1 of a plain matrix "1", and its column "V1" or "X1"."""
    return all(column in (row, f"V{row}", f"X{row}") for row, column in zip(row_labels, column_labels, strict=False))


def _is_plain_integer(label: str) -> bool:
    return INTEGER.fullmatch(label) is not None and str(int(label)) == label


def _value(cell: str) -> float:
    return 0 if cell in _MISSING else float(cell.replace(",", ".") or 0)


def _frame(rows: list[Row], header: bool | None) -> tuple[list[str], list[str], list[list[str]]]:
    """Split off the labels of the columns and of the rows."""
    grid = [row.cells for row in rows]
    grid = grid[:1] + [[*cells[:1], *("" if cell in _MISSING else cell for cell in cells[1:])] for cells in grid[1:]]
    while len(grid) > 2 and sum(map(bool, grid[0])) == 1 and not is_number(grid[0][0] or "0"):
        grid = grid[1:]  # a title
    if all(len(cells) > 2 and not cells[-1] for cells in grid):  # a separator ends each line
        grid = [cells[:-1] for cells in grid]
    top, below = grid[0], grid[1:]
    if not below:
        return [], [], [] if header else grid
    down = [cells[0] for cells in below]
    indexed = (
        len(top) == len(below[0]) - 1
        or (not top[0] and all(down))
        or (len(top) > 3 and not is_number(top[0]) and top[1 : len(down) + 1] == down)
    )
    if header is None:
        numbered = len(top) == len(below) > 2 and top in ([str(k + base) for k in range(len(top))] for base in (0, 1))
        header = indexed or numbered or not any(is_number(cell) or cell in _MISSING for cell in top[1:])
    grid = below if header else grid
    has_row_labels = (header and indexed) or not any(is_number(cells[0] or "0") or cells[0] == "NA" for cells in grid)
    row_labels = [cells[0] for cells in grid] if has_row_labels else []
    grid = [cells[1:] for cells in grid] if has_row_labels else grid
    return top[len(top) - len(grid[0]) :] if header else [], row_labels, grid
