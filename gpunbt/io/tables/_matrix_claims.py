"""How well a table fits a matrix: a square one, or a two-mode one, whose rows and columns are different nodes."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.io._entries import is_symmetric
from gpunbt.io._options import ReadOptions
from gpunbt.io._text import is_number, number_in
from gpunbt.io.tables._evidence import is_serial
from gpunbt.io.tables._labelled import MARGIN, Axes
from gpunbt.io.tables._layout import MISSING, Layout, find_layout, is_value, ticks_among
from gpunbt.io.tables._names import describes_rows, is_count, nominations, source_and_target
from gpunbt.io.tables._rows import SAMPLE_ROWS, Row
from gpunbt.io.tables._table import Claim, Fit

#: The share of empty cells from which a table looks like a matrix: with names on both sides, and without.
_SOME_ZEROS = 0.05
_MANY_ZEROS = 0.25
_STRAY_WORDS = 0.03
#: Columns are alike if their largest values differ by less than this factor.
_ALIKE = 5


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
    claims = _as_two_mode(layout, np.nan_to_num(values, posinf=0), options)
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
    rows, columns = (
        {label.casefold() for label in labels if label and not MARGIN.fullmatch(label)} for labels in axes[:2]
    )
    if not all(map(is_number, rows & columns)):
        return True
    is_frame = not axes.is_pivot and is_count(axes.columns)  # pandas' default names, over a table of any kind
    return 2 * len(rows & columns) >= max(min(len(rows), len(columns)), 3) and (rows == columns or not is_frame)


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
    """Return the claim of all the cells, and then one without any outer columns that seem to describe the rows."""
    axes, (height, width) = layout.axes, values.shape
    zeros, with_zeros = float((values == 0).mean()), float((values == 0).any(axis=0).mean())
    highest = values.max(axis=0)
    is_sparse = zeros >= _MANY_ZEROS and with_zeros > 0.7
    is_alike = highest.max() <= _ALIKE * highest.min()
    has_names = bool(axes.rows) and not all(map(is_number, axes.rows[:-1]))
    is_numbered = is_count(axes.columns) and not axes.is_pivot and not has_names  # as pandas does by default

    if height < 2 or (values < 0).any():
        fit = Fit.POOR
    elif not axes.rows or not axes.columns or is_numbered:
        is_likely = width > 2 and not layout.attributes and len(layout.labels) < 2
        fit = (
            Fit.POSSIBLE
            if is_likely and width > 3 and ((zeros >= 2 * _SOME_ZEROS and with_zeros > 0.7) or (is_alike and width > 4))
            else Fit.POOR
        )
        if is_likely and _is_mostly_bits(values):
            return [_claim(Fit.PLAIN, is_enough=False)]
    elif len(layout.labels) > 1:  # two columns of names, of which neither names the rows, are more often the ends
        has_rare_part = any(len(set(part)) > 0.6 * height for part in zip(*map(_outer_words, axes.rows), strict=True))
        fit = Fit.SUPPORTED if has_rare_part and width > 3 and is_sparse else Fit.POOR
    elif len(set(axes.rows)) < 0.8 * height:
        fit = Fit.POOR
    elif not has_names:
        fit = (
            Fit.PLAIN
            if is_sparse and width > 3
            else Fit.POSSIBLE
            if is_sparse or (is_alike and width > 3)
            else Fit.POOR
        )
    elif width > 2 and zeros >= _SOME_ZEROS and (with_zeros >= 0.5 or (not axes.is_pivot and width > 3)):
        fit = Fit.PLAIN
    elif with_zeros == 1 or (is_alike and width > 2):
        fit = Fit.SUPPORTED
    else:
        fit = Fit.POOR if layout.attributes else Fit.POSSIBLE

    if fit == Fit.POOR and width < 4:
        return []

    inner = _inner_columns(layout, values)
    are_records = len(layout.attributes) > 1 and is_serial(axes.rows[:20])
    is_enough = len(inner) == width and not (are_records or nominations(axes.columns)[1])
    is_enough = is_enough and (fit == Fit.PLAIN or (fit == Fit.SUPPORTED and bool(options.bipartite)))
    claims = [_claim(fit if is_enough else min(fit, Fit.SUPPORTED), is_enough)]
    if 2 < len(inner) < width and len(layout.labels) == 1:
        claims.append(Claim("matrix", (*layout.labels, *inner), claims[0].fit))
    return claims


def _outer_words(label: str) -> tuple[str, str]:
    return label.partition(" ")[0], label.rpartition(" ")[2]


def _inner_columns(layout: Layout, values: NDArray[Any]) -> list[int]:
    """Return the columns of the cells, without those at either end whose names or values are those of attributes."""
    names = layout.axes.columns
    if not names or len(nominations([re.sub(r"\D+", "n", name) for name in names])[0]) == len(names):
        return layout.block
    are_whole = (values == values.round()).all(axis=0)
    are_odd = [
        (not MARGIN.fullmatch(name) and describes_rows(name))
        or (not is_whole and are_whole.mean() > 0.5)
        or (len(column) > 4 and bool((np.diff(column) == 1).all()))
        for name, is_whole, column in zip(names, are_whole, values.T, strict=True)
    ]
    if 4 * sum(are_odd) > len(names) + 4 or all(are_odd):
        return []
    return layout.block[are_odd.index(False) : len(names) - are_odd[::-1].index(False)]
