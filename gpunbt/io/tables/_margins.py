"""The rows and columns of a matrix that are no nodes: totals, other summaries, and traits of the other side."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt.io.tables._names import describes_rows

MARGIN = re.compile(
    r"((grand|row|column|col)[ _.]?)?(totals?|sums?)( g[eé]n[eé]ral)?|\(?all\)?|totale|totaal|summe|gesamt\w*|σ",
    re.IGNORECASE,
)
_SUBTOTAL = re.compile(r".*\bsub-?totals?\b.*|total .+|.+ total", re.IGNORECASE)
_SUMMARY = re.compile(r"(abundance|richness|frequency|mean|average|percent|share)\b.*|.*%.*", re.IGNORECASE)
#: At most so many lines at each side are summaries.
_MOST_SUMMARIES = 3
#: A line whose least value is this many times the largest of the cells measures something else.
_OTHER_SCALE = 5
#: In a shorter line than this, a common species could do the same.
_LONG_LINE = 6


def without_summaries(values: NDArray[Any], own: Sequence[str], other: Sequence[str]) -> NDArray[np.bool_]:
    """Return which rows of `values` are kept. `own` are their labels, and `other` those of the columns.

    A label that both sides have is left to `without_margins`.
    """
    is_kept = np.ones(len(values), dtype=np.bool_)
    if not own or len(values) < 4 or values.shape[1] < 3:
        return is_kept
    shared = {label for label in other if not MARGIN.fullmatch(label)}
    is_free = np.array([label not in shared for label in own])
    # The last columns may be summaries too, under which a row of totals can hold anything.
    inner = max(values.shape[1] - _MOST_SUMMARIES, 3)
    values = np.nan_to_num(values, posinf=0, neginf=0)
    for k, label in enumerate(own[1:], 1):
        if is_free[k] and _SUBTOTAL.fullmatch(label) and (values[k] >= values[k - 1]).all():
            is_kept[k] = False
    last = range(len(values) - 1, max(len(values) - 1 - _MOST_SUMMARIES, 2), -1)
    for k in last:
        if is_free[k:].all() and own[k] not in other and _sums_up(values[k, :inner], values[:k, :inner][is_kept[:k]]):
            is_kept[k:] = False
    middle = range(1, max(len(values) - _MOST_SUMMARIES, 4))
    for k in (*last, 0, 1):
        core = values[[each for each in middle if each != k and is_kept[each]], :inner]
        if is_free[k] and core.size and not MARGIN.fullmatch(own[k]) and _is_a_trait(values[k, :inner], core, own[k]):
            is_kept[k] = False
    return is_kept


def _sums_up(line: NDArray[Any], above: NDArray[Any]) -> bool:
    """Return whether a line adds up three or more others, where that cannot be chance."""
    is_telling = len(above) > 2 and np.count_nonzero(line) > 2 and line.max() > above.max()
    return bool(is_telling and np.allclose(line, above.sum(axis=0), rtol=1e-3))


def _is_a_trait(line: NDArray[Any], core: NDArray[Any], label: str) -> bool:
    """Return whether a line has a value wherever the cells have any, and its name or its values are unlike theirs."""
    filled = line[line != 0]
    if not filled.size or core.all() or ((line == 0) & core.any(axis=0)).any():
        return False
    if (describes_rows(label) and (filled != 1).any()) or _SUMMARY.fullmatch(label):
        return True
    has_fractions = (filled % 1 != 0).mean() > 1 / 2 and not (core % 1).any()
    is_telling = line.all() and (line.size >= _LONG_LINE or (core.max() == 1 and core.sum() > 2))
    return bool(has_fractions or (is_telling and filled.min() > _OTHER_SCALE * max(core.max(), 2)))


def without_margins(values: NDArray[Any], rows: Sequence[str], columns: Sequence[str]) -> tuple[slice, slice]:
    """Return the rows and the columns inside any margins that are called totals, or have one name on both sides."""
    values, kept = np.nan_to_num(values, posinf=0, neginf=0), [slice(0, size) for size in values.shape]
    for end in (-1, -1, 0):  # a table with margins may have been given a row of totals too
        inner, spans = values[kept[0], kept[1]], zip((rows, columns), kept, strict=True)
        names = [labels[span][end] if len(labels[span]) > 2 else "" for labels, span in spans]
        lines = [(each[end], np.delete(each, end, axis=0)) for each in (inner, inner.T)]
        adds_up = [line.any() and np.allclose(line, rest.sum(axis=0), rtol=1e-3) for line, rest in lines]
        is_paired = names[0] == names[1] != ""
        for axis, (line, rest) in enumerate(lines):
            # Means and counts do not add up. But a node that is called Total would not meet every other, and itself.
            is_full = bool(((line != 0) == rest.any(axis=0)).all()) and (not is_paired or line[end] != 0)
            is_named = MARGIN.fullmatch(names[axis]) is not None
            if (is_named and (adds_up[axis] or is_full)) or (is_paired and all(adds_up) and len(inner) > 3):
                kept[axis] = slice(kept[axis].start + (end == 0), kept[axis].stop - (end == -1))
    return kept[0], kept[1]


def nodes_of(
    values: NDArray[Any], rows: Sequence[str], columns: Sequence[str], are_columns_chosen: bool = False
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the positions of the rows and of the columns that are nodes."""
    i = np.flatnonzero(without_summaries(values, rows, columns))
    j = np.flatnonzero(without_summaries(values[i].T, () if are_columns_chosen else columns, rows))
    names = ([labels[k] for k in kept.tolist() if labels] for labels, kept in ((rows, i), (columns, j)))
    inner = without_margins(values[np.ix_(i, j)], *names)
    return i[inner[0]], j[inner[1]]
