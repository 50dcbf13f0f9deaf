"""From a weight on each row of the input to one on each edge. Rows add up in a fixed order, on any device."""

import math
from collections.abc import Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import counted
from gpunbt.backend import Array, Backend
from gpunbt.graph._topology import is_new
from gpunbt.io import COUNT, EdgeTable, Numbered, bad_weight, numbers_in
from gpunbt.notes import Note, kinds

#: A file is a mirrored listing if at least this share of its two-way pairs have totals that differ by at most that.
_NEARLY_ALL, _ROUNDING = 0.9, 1e-3
_RULES = {
    "max": "each pair counts once, by its larger direction",
    "sum": "the two directions add up",
    "mean": "each pair takes the mean of its two directions",
}


class Merged(NamedTuple):
    keys: Any
    weights: Any
    notes: list[Note]
    combine: str
    #: Whether every edge was listed in both directions with one weight, which it kept.
    is_mirrored: bool


def row_weights(table: EdgeTable, weight: Any, to_host: Any) -> Any:
    """Checked, for a `weight` option that is not None."""
    rows = len(table.pairs)
    if table.weights is not None:
        weights = np.asarray(to_host(table.weights), dtype=np.float64)
    elif isinstance(weight, str) and weight == COUNT:
        return np.ones(rows)
    elif isinstance(weight, str | int):
        raise InputError(f"no edge has a weight called {weight!r}; {COUNT!r} counts repeated rows")
    else:
        try:
            given = to_host(weight)
            if isinstance(given, Mapping | Set) or np.ndim(given) != 1:
                raise TypeError(f"got a {type(weight).__name__} of shape {np.shape(given)}")
            weights, notes = numbers_in(given)
        except (TypeError, ValueError) as error:
            raise InputError(f"weight must be a name or a number for each edge: {error}") from None
        table.noting(*notes)
    if weights.shape != (rows,):
        raise InputError(f"there are {counted(rows, 'row')} of edges, but the weights have shape {weights.shape}")
    if (found := bad_weight(weights, to_host(table.pairs))) is not None:
        ends = to_host(table.pairs[found[0]])
        if table.labels is not None:
            ends = (table.labels if isinstance(table.labels, Numbered) else to_host(table.labels))[ends]
        raise InputError(f"row {found[0] + 1} of the edges, {tuple(ends.tolist())}: its weight is {found[1]}")
    return weights


def merge(backend: Backend, keys: Array, weights: Any, combine: str | None) -> Merged:
    """From the keys of ``pack_pairs``, whose last bit is the row's direction. Rows in one direction always add up."""
    xp, rows = backend.xp, keys.size
    weights, loops = xp.asarray(weights), rows - backend.total(keys >= 0)
    keys = xp.where(weights > 0, keys, -1)
    kept = backend.total(keys >= 0)
    zeros, order = rows - loops - kept, xp.argsort(keys, kind="stable")[rows - kept :]
    keys = keys[order]
    starts = backend.positions(is_new(backend, keys >> 1)) if kept else xp.zeros(0, dtype=np.int32)
    low, high = (xp.empty(starts.size, dtype=np.float64) for _ in range(2))
    backend.launch(
        "add_rows",
        starts.size,
        work=4 * kept,
        keys=keys,
        rows=kept,
        order=order,
        weights=weights,
        starts=starts,
        low=low,
        high=high,
    )
    edges = keys[starts] >> 1
    two_way, agreeing = (backend.total(mask) if kept else 0 for mask in (low > 0, low >= (1 - _ROUNDING) * high))
    rule = combine or ("max" if two_way and agreeing >= _NEARLY_ALL * two_way else "sum")
    with np.errstate(over="ignore"):
        sums = high if rule == "max" else low + high if rule == "sum" else xp.where(low > 0, low / 2 + high / 2, high)
        least, most = backend.extent(sums) if kept else (0, 0)
    if not math.isfinite(most):
        raise InputError("the weights of an edge's rows add up to more than a float can hold")
    added = kept - edges.size - two_way * (rule != "sum")
    notes = []
    if zeros:
        notes.append(kinds.DROPPED_ZEROS(counts={"self-loop": loops, "row": zeros}))
    elif loops:
        notes.append(kinds.DROPPED(counts={"self-loop": loops}))
    if added:
        notes.append(kinds.REPEATS_ADDED(rows=added))
    if two_way and combine:
        notes.append(kinds.COMBINED_AS_ASKED(meaning=_RULES[rule], rule=rule))
    elif two_way:
        if rule == "max":
            notes.append(kinds.MIRRORED(edges=two_way))
        notes.append(kinds.COMBINED(meaning=_RULES[rule], rule=rule, agreeing=agreeing, pairs=two_way))
    if kept:
        notes.append(kinds.WEIGHT_RANGE(least=least, most=most))
    return Merged(edges, backend.to_host(sums), notes, rule, agreeing == edges.size and rule != "sum")
