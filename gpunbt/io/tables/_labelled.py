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
from gpunbt.io.tables._names import is_count
from gpunbt.notes import kinds

MARGIN = re.compile(
    r"((grand|row|column|col)[ _.]?)?(totals?|sums?)( g[eé]n[eé]ral)?|\(?all\)?|totale|totaal|summe|gesamt\w*|σ"
    r"|abundance\W*",
    re.IGNORECASE,
)


class Axes(NamedTuple):
    """The labels as text. Either list may be empty."""

    rows: list[str]
    columns: list[str]
    #: Whether the corner names the rows, as in a pivot table, which leaves out the rows and columns that are empty.
    is_pivot: bool = False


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
    return re.sub(r"^[VX](?=\d)", "", re.sub(r"[^\w.]", ".", label) if number is None else str(number)).casefold()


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
    rows, columns = _without_margins(values, axes)
    margins = [label for kept, labels in ((rows, axes.rows), (columns, axes.columns)) for label in _rest(labels, kept)]
    values = values[rows, columns]
    axes = axes._replace(rows=axes.rows[rows], columns=axes.columns[columns])
    nodes = _nodes_of_columns(values, axes, options)
    halved = halved and may_halve(options) and nodes is not None and is_symmetric(values[:, np.argsort(nodes)])
    if halved and nodes is not None:
        values, nodes = np.triu(values[:, np.argsort(nodes)]), np.sort(nodes)
    i, j = np.nonzero(values)
    entries = values[i, j]
    if refuse and (is_bad := np.isnan(entries) & (True if nodes is None else i != nodes[j])).any():
        raise refuse(int(i[is_bad][0]) + rows.start, int(j[is_bad][0]) + columns.start)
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
    return table.noting(kinds.MARGIN(label="".join(margins[:1])), when=bool(margins))


def _told_apart(labels: list[str]) -> list[str]:
    """Return the labels with a number after each that repeats one. Every row or column is a node of its own."""
    seen = collections.Counter[str]()
    found = []
    for label in labels:
        seen[label] += 1
        found.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return found


def _rest(labels: list[str], kept: slice) -> list[str]:
    return labels[: kept.start] + labels[kept.stop :]


def _nodes_of_columns(values: NDArray[Any], axes: Axes, options: ReadOptions) -> NDArray[np.int64] | None:
    """None if the rows and the columns are the two sides of a bipartite graph."""
    height, width = values.shape
    if options.bipartite:
        return None
    if axes.rows and axes.columns and axes.rows != axes.columns:
        nodes = np.array(_matched(axes))
        shared = int((nodes < height).sum())
        is_prefix = height < width and axes.rows == axes.columns[:height] and options.bipartite is None
        if is_prefix and (not axes.is_pivot or is_symmetric(values[:, :height])):
            raise Doubt(
                f"the matrix has {width} columns but only {height} rows; it may be cut short", *either("bipartite")
            )
        if shared and len(set(axes.rows)) + len(set(axes.columns)) < height + width:
            raise Doubt("the matrix repeats a label, so its rows cannot be matched to its columns", {"bipartite": True})
        are_counted = not axes.is_pivot and is_count(axes.rows) and is_count(axes.columns)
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
    diagonal = np.nan_to_num(values.diagonal()) != 0
    initials = sum(row[:1].lower() == column[:1].lower() for row, column in zip(*axes[:2], strict=True))
    are_numbered = any(all(_loosely(label).isdigit() for label in labels) for labels in axes[:2])
    is_ordinary = 1 < diagonal.sum() < len(values) and not is_symmetric(values)
    return bool(is_ordinary and not are_numbered and 2 * initials < len(values))


def _without_margins(values: NDArray[Any], axes: Axes) -> tuple[slice, slice]:
    """The rows and the columns that are nodes."""
    values, kept = np.nan_to_num(values, posinf=0, neginf=0), [slice(0, size) for size in values.shape]
    for end in (-1, -1, 0):  # a table with margins may have been given a row of totals too
        inner, spans = values[kept[0], kept[1]], zip(axes[:2], kept, strict=True)
        names = [labels[span][end] if len(labels[span]) > 2 else "" for labels, span in spans]
        lines = [(each[end], np.delete(each, end, axis=0)) for each in (inner, inner.T)]
        adds_up = [line.any() and np.allclose(line, rest.sum(axis=0), rtol=1e-3) for line, rest in lines]
        is_paired = names[0] == names[1] != ""
        for axis, (line, rest) in enumerate(lines):
            # Means and counts do not add up. But a node that is called Total would not meet every other, and itself.
            is_full = bool(((line != 0) == rest.any(axis=0)).all()) and (not is_paired or line[end] != 0)
            is_named = MARGIN.fullmatch(names[axis]) is not None
            # A line that adds up three others, and is not of ones, is a margin by any name that the other side lacks.
            is_sum = (
                adds_up[axis]
                and min(rest.shape) > 2
                and line.max() > rest.max()
                and names[axis] not in axes[:2][1 - axis]
            )
            is_sum = is_sum and bool(axes[axis]) and end == -1
            if is_sum or (is_named and (adds_up[axis] or is_full)) or (is_paired and all(adds_up) and len(inner) > 3):
                kept[axis] = slice(kept[axis].start + (end == 0), kept[axis].stop - (end == -1))
    return kept[0], kept[1]
