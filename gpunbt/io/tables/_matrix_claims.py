"""How well a table fits a matrix: a square one, or a two-mode one, whose rows and columns are different nodes."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.io._entries import is_symmetric
from gpunbt.io._options import ReadOptions
from gpunbt.io._text import is_number, number_in
from gpunbt.io.tables._evidence import is_serial
from gpunbt.io.tables._labelled import Axes
from gpunbt.io.tables._layout import MISSING, Layout, find_layout, is_value, ticks_among
from gpunbt.io.tables._margins import MARGIN, nodes_of
from gpunbt.io.tables._names import describes_rows, is_count, nominations, source_and_target
from gpunbt.io.tables._rows import SAMPLE_ROWS, Row
from gpunbt.io.tables._table import Claim, Fit

#: A table looks like a matrix if this share of its cells are empty: with names on both sides; without; with numbers.
_FEW_ZEROS = 0.05
_SOME_ZEROS = 0.1
_MANY_ZEROS = 0.25
#: Those must be spread over this share of the columns.
_MOST_COLUMNS = 0.7
#: Columns are alike if their largest values differ by less than this factor.
_ALIKE = 5
#: So many of the cells may be words.
_STRAY_WORDS = 0.03
#: So many of the rows have a label of their own.
_DISTINCT_ROWS = 0.8


class _Cells(NamedTuple):
    """What the cells of a would-be matrix are like."""

    width: int
    #: The share of the cells that are empty, and of the columns that have such a one.
    zeros: float
    with_zeros: float
    are_alike: bool

    @classmethod
    def of(cls, values: NDArray[Any]) -> "_Cells":
        highest, is_zero = values.max(axis=0), values == 0
        return cls(values.shape[1], is_zero.mean(), is_zero.any(axis=0).mean(), highest.max() <= _ALIKE * highest.min())

    def are_sparse(self, zeros: float) -> bool:
        return self.zeros >= zeros and self.with_zeros > _MOST_COLUMNS


def matrix_claims(head: list[Row], options: ReadOptions) -> list[Claim]:
    """Return the claims of a table's first rows to be a matrix, the best first."""
    if len(head) == 1 and len(head[0].cells) > 3 and not head[0].cells[0]:
        raise InputError("the graph has no edges: the file holds only the header of a matrix")
    if all(len(row.cells) < 3 for row in head):
        return []
    try:
        layout = find_layout(head, options.header)
    except InputError:
        return []
    axes, width = layout.axes, len(layout.block)
    if width < 2:
        return []
    if (
        len(axes.rows) < width
        and not layout.attributes
        and source_and_target(axes.rows[:3])
        and not _shares_names(axes)
    ):
        raise InputError("its sources and its targets are rows, so each column is an edge; transpose it")
    if axes.columns and axes.rows and axes.rows == axes.columns[: len(axes.rows)]:
        return [_claim(Fit.CERTAIN)]
    values = _rough_values(layout.cells)
    is_square = len(values) == width or SAMPLE_ROWS - 10 <= len(values) < width  # the sample ends there
    words = np.isnan(values[~np.eye(*values.shape, dtype=np.bool_)] if is_square else values).sum()
    if words > _STRAY_WORDS * values.size:  # a few do not change its shape, and the reader will name their lines
        return [_claim(Fit.SUPPORTED, is_enough=False)] if _shares_names(axes) > 2 else []
    if len(set(axes.rows)) == len(values) > 1 and _shares_labels(axes):
        return [_claim(Fit.CERTAIN)]
    if layout.is_triangle:
        return [_as_triangle(layout, values)]
    claims = _as_two_mode(layout, values, options)
    square = _as_square(layout, values) if is_square else None
    is_plainly_two_mode = any(claim.is_enough for claim in claims)
    if square is None or (is_plainly_two_mode and not square.is_enough):
        return claims
    return [square, *claims[1:]]


def _claim(fit: Fit, is_enough: bool = True) -> Claim:
    return Claim("matrix", (), fit, is_enough)


def _shares_names(axes: Axes) -> int:
    return sum(not is_value(label) for label in set(axes.rows) & set(axes.columns))


def _shares_labels(axes: Axes) -> bool:
    """Return whether nodes head both rows and columns. Numbers may meet by chance, so more of them must."""
    shared, sizes = axes.shared(), [sum(not MARGIN.fullmatch(label) for label in {*labels}) for labels in axes[:2]]
    if not all(map(is_number, shared)):
        return True
    is_frame = not axes.is_pivot and is_count(axes.columns)  # pandas' default names, over a table of any kind
    return 2 * len(shared) >= max(min(sizes), 3) and (len(shared) == max(sizes) or not is_frame)


def _rough_values(cells: list[list[str]]) -> NDArray[Any]:
    """Return numbers that are good enough to tell zeros, ones and equal cells; and NaN for text."""

    def value(cell: str) -> float:
        if not cell or cell in MISSING:
            return 0
        if not is_value(cell):
            return np.nan
        plain = number_in(cell.replace(",", "."))
        return number_in(re.sub(r"\D", "", cell)) if np.isnan(plain) else plain

    words = set().union(*cells)
    known = {cell: value(cell) for cell in words} | ticks_among(words)
    return np.array([[known[cell] for cell in row] for row in cells])


def _is_mostly_bits(values: NDArray[Any]) -> bool:
    return bool(np.isin(values, (0, 1)).mean() > (0.99 if values.shape[1] < 5 else 0.8))


def _as_triangle(layout: Layout, values: NDArray[Any]) -> Claim:
    """A list of each node's later neighbours may also be a triangle, but it would repeat no number in a row."""
    if layout.labels or layout.axes.columns or _is_mostly_bits(values):
        return _claim(Fit.NAMED)
    return _claim(Fit.SUPPORTED, is_enough=False)


def _as_square(layout: Layout, values: NDArray[Any]) -> Claim | None:
    """Return the claim of a square whose labels do not tell, or None if it may as well be a few rows of edges."""
    height, width = values.shape
    if width < (5 if len(layout.labels + layout.attributes) > 1 else 3):
        return None
    corner = values[:, :height]
    has_plain_diagonal = not np.nan_to_num(corner.diagonal(), posinf=0).clip(0).any()
    is_mirrored = is_symmetric(corner) and np.allclose(corner.diagonal(), corner[0, 0], equal_nan=True)
    if _is_mostly_bits(values) or (is_mirrored and (width > 3 or has_plain_diagonal)):
        return _claim(Fit.CERTAIN)
    return _claim(Fit.PLAIN, is_enough=False) if width > 5 or (width > 3 and has_plain_diagonal) else None


def _as_two_mode(layout: Layout, values: NDArray[Any], options: ReadOptions) -> list[Claim]:
    """Return the claim of all the cells, and then one without any outer columns that may describe the rows."""
    rows, columns = nodes_of(values, layout.axes.rows, layout.axes.columns)
    values, axes = np.nan_to_num(values[np.ix_(rows, columns)], posinf=0), layout.axes.at(rows, columns)
    cells, has_other_text = _Cells.of(values), len(layout.labels + layout.attributes) > 1
    has_names = not all(map(is_number, axes.rows))
    is_numbered = is_count(axes.columns) and not axes.is_pivot and not has_names  # as pandas does by default
    if len(values) < 2 or (values < 0).any():
        fit = Fit.POOR
    elif not axes.rows or not axes.columns or is_numbered:
        if _is_mostly_bits(values) and cells.width > 2 and not has_other_text:
            return [_claim(Fit.PLAIN, is_enough=False)]
        fit = Fit.POOR if has_other_text else _fit_without_labels(cells)
    elif len(set(axes.rows)) < _DISTINCT_ROWS * len(values):
        fit = Fit.POOR
    elif has_names:
        fit = _fit_with_names(cells, axes.is_pivot, has_other_text)
    else:
        fit = _fit_with_numbered_rows(cells)
    if fit == Fit.POOR and cells.width < 4:
        return []

    inner = [layout.block[columns[k]] for k in _inner_columns(axes.columns, values)]
    is_explained = len(inner) == cells.width and _explains_its_text(layout) and not nominations(axes.columns)[1]
    if is_explained and (fit == Fit.PLAIN or (fit == Fit.SUPPORTED and options.bipartite)):
        return [_claim(fit)]
    claims = [_claim(min(fit, Fit.SUPPORTED), is_enough=False)]
    if 2 < len(inner) < cells.width and len(layout.labels) == 1:
        claims.append(Claim("matrix", (*layout.labels, *inner), claims[0].fit))
    return claims


def _fit_without_labels(cells: _Cells) -> Fit:
    is_possible = (cells.width > 3 and cells.are_sparse(_SOME_ZEROS)) or (cells.width > 4 and cells.are_alike)
    return Fit.POSSIBLE if is_possible else Fit.POOR


def _fit_with_numbered_rows(cells: _Cells) -> Fit:
    if cells.are_sparse(_MANY_ZEROS):
        return Fit.PLAIN if cells.width > 3 else Fit.POSSIBLE
    return Fit.POSSIBLE if cells.are_alike and cells.width > 3 else Fit.POOR


def _fit_with_names(cells: _Cells, has_corner_label: bool, has_other_text: bool) -> Fit:
    """An empty corner is itself a sign of a matrix, so its zeros need not be spread out."""
    are_spread = cells.with_zeros >= 1 / 2 or (not has_corner_label and cells.width > 3)
    if cells.width > 2 and cells.zeros >= _FEW_ZEROS and are_spread:
        return Fit.PLAIN
    if cells.with_zeros == 1 or (cells.are_alike and cells.width > 2):
        return Fit.SUPPORTED
    return Fit.POOR if has_other_text else Fit.POSSIBLE


def _explains_its_text(layout: Layout) -> bool:
    """Return whether no second column of text could be the other end of an edge, going by their names."""
    texts = layout.labels + layout.attributes
    names = [layout.names[k] if layout.names else "" for k in texts]
    if len(layout.attributes) > 1 and is_serial(layout.axes.rows[:20]):  # the numbers of records
        return False
    others = names if len(layout.labels) > 1 else names[1:]
    return all(
        any(describes_rows(word.removesuffix("s")) or describes_rows(word) for word in name.split() or [""])
        for name in others
    )


def _inner_columns(names: list[str], values: NDArray[Any]) -> range:
    """Return the columns, without those at either end whose names or values are those of attributes."""
    stems = {re.sub(r"\d+", "", name) for name in names}
    if len(stems) <= 1:  # such as Week 1, Week 2, …
        return range(values.shape[1])
    are_whole = (values == values.round()).all(axis=0)
    are_odd = [
        (describes_rows(name) and (" " not in name or column.all()))
        or (not is_whole and are_whole.mean() > 1 / 2)
        or (len(column) > 4 and bool((np.diff(column) == 1).all()))
        for name, is_whole, column in zip(names, are_whole, values.T, strict=True)
    ]
    if sum(are_odd) > len(names) / 4 + 1 or all(are_odd):
        return range(0)
    return range(are_odd.index(False), len(names) - are_odd[::-1].index(False))
