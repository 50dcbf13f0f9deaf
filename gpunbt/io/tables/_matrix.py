"""A dense matrix as text, with or without labels on its rows and columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable, label_array
from gpunbt.io._entries import is_symmetric
from gpunbt.io._numbers import is_numeral, numbers_in
from gpunbt.io._options import Doubt, ReadOptions
from gpunbt.io._text import INTEGER, number_in
from gpunbt.io.tables._labelled import from_labelled
from gpunbt.io.tables._layout import MISSING, Layout, find_layout, is_value, ticks_among
from gpunbt.io.tables._margins import MARGIN
from gpunbt.io.tables._names import describes_rows
from gpunbt.io.tables._rows import Row
from gpunbt.io.tables._table import Claim, Fit
from gpunbt.notes import Note, kinds


def read_matrix(rows: list[Row], options: ReadOptions, delimiter: str = "") -> EdgeTable:
    layout = find_layout(rows, options.header, options.columns)
    values, notes = _values(layout.cells, options, delimiter)
    if (
        options.columns is None
        and not options.bipartite
        and (square := _square_among_attributes(layout, values, options))
    ):
        name = next(name for k, name in enumerate(layout.axes.columns) if k not in square)
        layout = find_layout(
            rows, options.header, [k + 1 for k in (*layout.labels, *(layout.block[j] for j in square))]
        )
        layout.notes.append(kinds.ATTRIBUTES(columns=len(layout.attributes), name=shown(name)))
        values = values[:, square]

    def refuse(i: int, j: int) -> InputError:
        return InputError(f"line {layout.lines[i]}: expected a number, got {shown(layout.cells[i][j])}")

    table = from_labelled(values, layout.axes, options, refuse)
    table.noting(*notes, when=options.weight is not None).noting(*layout.notes)
    table.two_way = layout.is_triangle
    labels = table.labels.tolist() if isinstance(table.labels, np.ndarray) else []
    if labels and all(map(_is_plain_integer, labels)):
        table.labels = label_array(list(map(int, labels)))
    missing = sum(cell in MISSING for cells in layout.cells for cell in cells)
    table.noting(kinds.MISSING_CELLS(cells=missing), when=missing > 0)
    if not any(note.kind == kinds.BIPARTITE for note in table.notes):
        return table.noting(kinds.AS_DENSE_MATRIX())
    empty = [label for label, cells in zip(layout.axes.rows, layout.cells, strict=False) if not any(cells)]
    return table.noting(*(kinds.EMPTY_ROWS(rows=len(empty), label=label) for label in empty[:1]), kinds.AS_TWO_MODE())


def _values(cells: list[list[str]], options: ReadOptions, delimiter: str) -> tuple[NDArray[Any], list[Note]]:
    """Return the cells as numbers, with NaN for text; and notes."""
    words = set().union(*cells) - {"", *MISSING}
    numerals = sorted(filter(is_numeral, words))
    found, notes = numbers_in(numerals, "" if options.weight is None else options.decimal, delimiter)
    known = {word: number_in(word) if is_value(word) else np.nan for word in words} | ticks_among(words)
    known |= dict(zip(numerals, found.tolist(), strict=True)) | dict.fromkeys(("", *MISSING), 0.0)
    return np.array([[known[cell] for cell in row] for row in cells]), notes


def _square_among_attributes(layout: Layout, values: NDArray[Any], options: ReadOptions) -> list[int]:
    """Return the cells' columns that repeat the rows' labels in order, if the others are attributes; or else none.

    The others may also be nodes that have no row, as in a pivot table, whose columns are sorted.
    """
    rows = [label for label in layout.axes.rows if not MARGIN.fullmatch(label)]
    names = layout.axes.columns
    start = names.index(rows[0]) if rows and rows[0] in names else 0
    square = list(range(start, start + len(rows)))
    others = [k for k, name in enumerate(names) if k not in square and not MARGIN.fullmatch(name)]
    if len(rows) < 2 or not others or names[start : start + len(rows)] != rows:
        return []
    if all(describes_rows(names[k]) for k in others):
        return square
    inner = values[: len(rows), square]
    nodes = [name for name in names if not MARGIN.fullmatch(name)]
    is_sorted = nodes == sorted(nodes) or all(INTEGER.fullmatch(names[k]) for k in others)
    is_unlike = np.isin(inner, (0, 1)).all() and not np.isin(values[: len(rows), others], (0, 1)).all()
    may_be_cut = start == 0 and not layout.axes.is_pivot
    if options.bipartite is None and (is_symmetric(inner) or is_unlike or may_be_cut or not is_sorted):
        chosen = Claim("matrix", (*layout.labels, *(layout.block[k] for k in square)), Fit.POSSIBLE)
        raise Doubt(
            f"the matrix has no row for its column {shown(names[others[0]])}. That may be an attribute or a node, or "
            "the file may be cut short",
            chosen.options(),
            {"bipartite": False},
            {"bipartite": True},
        )
    return []


def _is_plain_integer(label: object) -> bool:
    return isinstance(label, str) and INTEGER.fullmatch(label) is not None and str(int(label)) == label
