"""From a weight on each row of the input to one on each edge. It is done on the host, in a fixed order."""

from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import counted
from gpunbt.io import COUNT, EdgeTable, Numbered, bad_weight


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
            weights = np.asarray(to_host(weight), dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"weight must be a name or a number for each edge: {error}") from None
    if weights.shape != (rows,):
        raise InputError(f"there are {counted(rows, 'row')} of edges, but the weights have shape {weights.shape}")
    if (found := bad_weight(weights)) is not None:
        ends = to_host(table.pairs[found[0]])
        if table.labels is not None:
            ends = (table.labels if isinstance(table.labels, Numbered) else to_host(table.labels))[ends]
        raise InputError(f"row {found[0] + 1} of the edges, {tuple(ends.tolist())}: its weight is {found[1]}")
    return weights


def merge(keys: Any, weights: Any) -> tuple[Any, Any, list[str]]:
    """The edges, their weights and notes, from the keys of ``pack_pairs``, whose last bit is the row's direction."""
    loops, zeros = int(np.count_nonzero(keys < 0)), int(np.count_nonzero((weights == 0) & (keys >= 0)))
    kept = np.flatnonzero((keys >= 0) & (weights > 0))
    kept = kept[np.argsort(keys[kept], kind="stable")]
    keys, weights = keys[kept], weights[kept]
    firsts = np.flatnonzero(np.diff(keys >> 1, prepend=-1))
    rows, seconds = np.diff(firsts, append=keys.size), np.minimum(firsts + 1, keys.size - 1)
    is_mirrored = (rows == 2) & (keys[firsts] != keys[seconds]) & (weights[firsts] == weights[seconds])
    with np.errstate(over="ignore"):
        sums = np.where(is_mirrored, weights[firsts], np.add.reduceat(weights, firsts) if firsts.size else 0)
    if not np.isfinite(sums).all():
        raise InputError("the weights of an edge's rows add up to more than a float can hold")
    added, mirrored = int((rows - 1)[~is_mirrored].sum()), int(is_mirrored.sum())
    dropped = [counted(loops, "self-loop")] * bool(loops) + [f"{counted(zeros, 'row')} of weight 0"] * bool(zeros)
    notes = ["dropped " + ", ".join(dropped)] * bool(dropped)
    notes += [f"added the weights of {counted(added, 'repeated row')} to their edges"] * bool(added)
    notes += [f"counted once {counted(mirrored, 'edge')} listed in both directions with one weight"] * bool(mirrored)
    if sums.size:
        notes.append(f"edge weights run from {sums.min():g} to {sums.max():g}")
    return keys[firsts] >> 1, sums, notes
