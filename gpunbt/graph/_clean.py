"""From raw pairs of ids to a simple graph: compact the ids, drop loops and duplicates."""

from typing import NamedTuple

import numpy as np

from gpunbt._errors import InputError
from gpunbt.backend import CPU, Array, Backend
from gpunbt.graph._digraph import Digraph
from gpunbt.graph._topology import Topology, is_new
from gpunbt.graph._weights import merge
from gpunbt.notes import Note, kinds

#: Nodes and the two directions of each edge are numbered in 32 bits.
MAX_NODES = 2**31 - 64
MAX_EDGES = 2**30 - 64


class Cleaned(NamedTuple):
    topology: Topology
    #: The id of each node, unless the pairs were node numbers already.
    ids: Array | None
    notes: list[Note]
    #: Whether every edge was listed in both directions alike.
    is_mirrored: bool
    #: The rule that combined weights.
    combine: str | None = None


def clean(
    backend: Backend,
    pairs: Array,
    n: int | None,
    weights: Array = None,
    combine: str | None = None,
    directed: bool = False,
) -> Cleaned:
    """With `n`, the pairs are already node numbers below it. `weights` are on the host."""
    xp = backend.xp
    pairs = xp.ascontiguousarray(xp.asarray(pairs), dtype=np.int64)
    count, ids, lowest = pairs.shape[0], None, 0
    if n is None:
        lowest, highest = backend.extent(pairs)
        if (span := highest - lowest + 1) <= min(8 * count + 1024, MAX_NODES):
            used = xp.zeros(span, dtype=np.int32)
            backend.launch("mark_ids", 2 * count, ids=pairs, lowest=lowest, used=used)
            ids = backend.positions(used >= 1)
            ids, node = ids.astype(np.int64) + lowest, backend.numbering(ids, span)
        else:
            ids, pairs = xp.unique(pairs.ravel(), return_inverse=True)
            lowest, node = 0, None
        n = int(ids.size)
    else:
        node = None
    if n > MAX_NODES:
        raise InputError(f"the graph has {n:,} nodes; the limit is {MAX_NODES:,}")

    keys = xp.empty(count, dtype=np.int64)
    backend.launch(
        "pack_pairs", count, ids=pairs, lowest=lowest, node=node, directed=int(directed), keys=keys, work=4 * count
    )
    kind = Digraph if directed else Topology
    if weights is not None:
        merged = merge(backend, keys, weights, combine)
        topology = kind(backend, n, _within_limit(merged.keys), merged.weights)
        return Cleaned(topology, ids, merged.notes, merged.is_mirrored, None if directed else merged.combine)
    if backend is not CPU or not (keys[1:] >= keys[:-1]).all():
        backend.sort(keys)
    loops = count - backend.total(keys >= 0)
    keys = keys[loops:]
    duplicates = keys.size - backend.total(is_new(backend, keys))
    keys >>= 1  # forget which end came first
    is_first = is_new(backend, keys)
    if repeats := keys.size - backend.total(is_first):
        keys = backend.kept(keys, is_first)

    dropped = {"self-loop": loops, "duplicate": duplicates, "reverse duplicate": repeats - duplicates}
    is_mirrored = repeats - duplicates == keys.size
    may_be_counts = duplicates > 0 or (repeats > 0 and not is_mirrored)
    notes = [(kinds.DROPPED_REPEATS if may_be_counts else kinds.DROPPED)(counts=dropped)] if loops or repeats else []
    return Cleaned(kind(backend, n, _within_limit(keys)), ids, notes, is_mirrored)


def _within_limit(keys: Array) -> Array:
    if keys.size > MAX_EDGES:
        raise InputError(f"the graph has {keys.size:,} edges; the limit is {MAX_EDGES:,}")
    return keys
