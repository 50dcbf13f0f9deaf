"""From a matrix of values and its labels to edges. Rows meet columns by label, and a margin of totals is no node."""

import collections
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.io._edges import EdgeTable, label_array, side_labels
from gpunbt.io._entries import asymmetry, from_entries, is_symmetric, may_halve
from gpunbt.io._options import Doubt, ReadOptions, either
from gpunbt.io._text import whole_number_in
from gpunbt.io.tables._evidence import is_serial
from gpunbt.io.tables._margins import MARGIN, nodes_of
from gpunbt.io.tables._names import is_count
from gpunbt.notes import kinds

#: A label that stands for whatever has no name. On both sides of a matrix, it is two different nodes.
_VAGUE = re.compile(r"(unidentified|unknown|undetermined|others?|spp?\.? ?\d*)\b.*", re.IGNORECASE)
#: In one set of nodes under two sets of names, the diagonal would be all empty or all full. Chance seldom does that.
_SELDOM = 0.01


class Axes(NamedTuple):
    """The labels as text. Either list may be empty."""

    rows: list[str]
    columns: list[str]
    #: Whether the corner names the rows, as in a pivot table, which leaves out the rows and columns that are empty.
    is_pivot: bool = False

    def at(self, rows: NDArray[Any], columns: NDArray[Any]) -> "Axes":
        """Return the labels of these rows and columns."""
        kept_rows = [self.rows[k] for k in rows] if self.rows else []
        return Axes(kept_rows, [self.columns[k] for k in columns] if self.columns else [], self.is_pivot)

    def shared(self) -> set[str]:
        """Return the labels, in lower case, that head both a row and a column; or none, if they are all vague."""
        rows, columns = (set(map(_folded, labels)) for labels in (self.rows, self.columns))
        found = {label for label in rows & columns if label and not MARGIN.fullmatch(label)}
        return set() if all(map(_VAGUE.fullmatch, found)) and 2 * len(found) < min(len(rows), len(columns)) else found


def _folded(label: str) -> str:
    """Single letters keep their case, as a, b, … and A, B, … are a common way to name two sides."""
    return label.casefold() if len(label) > 1 else label


def _matched(axes: Axes) -> list[int]:
    """The node of each column: a row, or else a number after the rows'."""
    found = dict[int, int]()
    for spelling in (str, _loosely):
        taken = set(found.values())
        free = {spelling(label): k for k, label in enumerate(axes.rows) if k not in taken}
        for k, label in enumerate(axes.columns):
            if k not in found and spelling(label) in free:
                found[k] = free.pop(spelling(label))
    new = iter(range(len(axes.rows), len(axes.rows) + len(axes.columns)))
    return [found[k] if k in found else next(new) for k in range(len(axes.columns))]


def _loosely(label: str) -> str:
    """R writes the column of row "1" as X1 or V1, and that of "New York" as New.York."""
    number = whole_number_in(label)
    return _folded(re.sub(r"^[VX](?=\d)", "", re.sub(r"[^\w.]", ".", label) if number is None else str(number)))


def from_labelled(
    values: NDArray[Any],
    axes: Axes,
    options: ReadOptions,
    refuse: Callable[[int, int], InputError] | None = None,
    halved: bool = False,
) -> EdgeTable:
    """NaN stands for a cell that is no number, and off the diagonal `refuse` makes its error.

    With `halved`, a symmetric matrix gives each edge once, as in `from_dense`.
    """
    rows, columns = nodes_of(values, axes.rows, axes.columns, options.columns is not None)
    margins = _rest(axes.rows, rows) + _rest(axes.columns, columns)
    values, axes = values[np.ix_(rows, columns)], axes.at(rows, columns)
    nodes = _nodes_of_columns(values, axes, options)
    halved = halved and may_halve(options) and nodes is not None and is_symmetric(values[:, np.argsort(nodes)])
    if halved and nodes is not None:
        values, nodes = np.triu(values[:, np.argsort(nodes)]), np.sort(nodes)
    i, j = np.nonzero(values)
    entries = values[i, j]
    if refuse and (is_bad := np.isnan(entries) & (True if nodes is None else i != nodes[j])).any():
        raise refuse(int(rows[i[is_bad][0]]), int(columns[j[is_bad][0]]))
    if nodes is None:
        table = from_entries(np.column_stack((i, j)) + 1, entries, values.shape, 1, options, bipartite=True)
        if axes.rows and axes.columns:
            table.labels = side_labels(_told_apart(axes.rows), _told_apart(axes.columns))
    else:
        n = max(len(values), int(nodes.max()) + 1)
        table = from_entries(np.column_stack((i, nodes[j])) + 1, entries, (n, n), 1, options)
        table.noting(*asymmetry(table, n))
        added = [label for label, node in zip(axes.columns, nodes.tolist(), strict=False) if node >= len(values)]
        if len(set(labels := (axes.rows or axes.columns) + added)) == n:
            table.labels = label_array(labels)
        if one_sided := 2 * n - sum(values.shape):
            table.noting(kinds.ONE_SIDED(nodes=one_sided))
    table.format, table.two_way = "dense matrix", halved
    totals = [label for label in margins if MARGIN.fullmatch(label) or margins.count(label) > 1]
    summaries = [kinds.SUMMARY(label=label) for label in margins if label not in totals]
    return table.noting(*(kinds.MARGIN(label=label) for label in totals[:1]), *summaries)


def _told_apart(labels: list[str]) -> list[str]:
    """Return the labels with a number after each that repeats one. Every row or column is a node of its own."""
    seen = collections.Counter[str]()
    found = []
    for label in labels:
        seen[label] += 1
        found.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return found


def _rest(labels: list[str], kept: NDArray[Any]) -> list[str]:
    return [labels[k] for k in np.setdiff1d(np.arange(len(labels)), kept)]


def _nodes_of_columns(values: NDArray[Any], axes: Axes, options: ReadOptions) -> NDArray[np.int64] | None:
    """None if the rows and the columns are the two sides of a bipartite graph."""
    height, width = values.shape
    if options.bipartite:
        return None
    is_recased = (
        list(map(str.lower, axes.rows)) == list(map(str.lower, axes.columns)) and not (values.diagonal() > 0).any()
    )
    if axes.rows and axes.columns and axes.rows != axes.columns and not is_recased:
        nodes = np.array(_matched(axes))
        is_only_vague = not axes.shared() and any(map(_VAGUE.fullmatch, {*axes.rows} & {*axes.columns}))
        shared = 0 if is_only_vague else int((nodes < height).sum())
        is_prefix = height < width and axes.rows == axes.columns[:height] and options.bipartite is None
        if is_prefix and (not axes.is_pivot or is_symmetric(values[:, :height])):
            raise Doubt(
                f"the matrix has {width} columns but only {height} rows; it may be cut short", *either("bipartite")
            )
        if shared and len(set(axes.rows)) + len(set(axes.columns)) < height + width:
            raise Doubt("the matrix repeats a label, so its rows cannot be matched to its columns", {"bipartite": True})
        is_oblong = max(height, width) > 1.5 * min(height, width)
        are_counted = (is_oblong or not axes.is_pivot) and is_count(axes.rows) and is_count(axes.columns)
        is_clear = 2 * shared >= min(height, width) and (height == width or not are_counted)
        # A symmetric matrix whose labels agree but for a few has those spelled in two ways.
        is_respelled = is_symmetric(values) and bool(((nodes == np.arange(width)) | (nodes >= height)).all())
        if shared == width == height or (shared and not is_respelled and (is_clear or options.bipartite is False)):
            return nodes
        if options.bipartite is None and height == width and not shared and _has_two_kinds(values, axes):
            return None
        if options.bipartite is None and (height == width or (shared and options.format != "matrix")):
            cause = "the matrix's rows and columns have different labels, and may be two kinds of node or one"
            raise Doubt(cause, *either("bipartite"))
    if height != width and options.bipartite is False:
        raise InputError(f"a {height} × {width} matrix can only be read as bipartite")
    return np.arange(width) if height == width else None


def _has_two_kinds(values: NDArray[Any], axes: Axes) -> bool:
    """Return whether a square that shares no label is plainly not one set of nodes under two sets of names.

    In one set, the diagonal would stand out, or the columns would number or abbreviate the rows.
    """
    is_filled = np.nan_to_num(values) != 0
    on_diagonal, density = is_filled.diagonal(), is_filled.mean()
    chance = density ** len(values) if on_diagonal.all() else 1 if on_diagonal.any() else (1 - density) ** len(values)
    are_coded = any(is_serial(labels) or max(map(len, labels)) <= 3 for labels in axes[:2])
    initials = {
        column[:1].lower() for row, column in zip(*axes[:2], strict=True) if row[:1].lower() == column[:1].lower()
    }
    are_numbered = any(all(_loosely(label).isdigit() for label in labels) for labels in axes[:2])
    is_special = chance < (1 if are_coded else _SELDOM) or is_symmetric(values)
    return not (is_special or are_numbered or 3 * len(initials) > min(len(values), 15))
