"""Many small graphs in one set of arrays, as ``kernels/batch.cuh`` describes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt.backend import Array, Backend
from gpunbt.graph._topology import NODE_BITS

#: The most nodes and edges of a graph that one team takes.
SMALL_NODES, SMALL_EDGES = 25_000, 25_000
Counts = NDArray[np.int64]


class Growth(NamedTuple):
    """A graph for a kernel of ``kernels/generators.cuh`` to make."""

    kernel: str
    value: float
    seed: int
    #: For its edges.
    room: int


class GraphBatch:
    """The largest component of each graph, or with `keeps_all` the whole of it.

    Attributes
    ----------
    given_nodes, given_edges, nodes, edges, wedges : numpy.ndarray
        Of each whole graph, and of what was kept. `wedges` is Σ d(d − 1).
    is_cut : numpy.ndarray
        Whether a graph outgrew its room, so that the batch holds only a part of it.
    """

    def __init__(self, backend: Backend, nodes: Sequence[int], edges: Sequence[Any], keeps_all: bool = False) -> None:
        """Each of `edges` is the keys of a simple graph, in any order, or a `Growth`."""
        self.backend, self.size, xp = backend, len(nodes), backend.xp
        self.given_nodes, self.given_edges, given, starts = lay_out(backend, nodes, edges)
        self.is_cut = self.given_nodes < nodes
        members = backend.record("Member", n=np.array(nodes), m=self.given_edges, **starts)
        self.members, wedges = xp.empty((self.size, 4), dtype=np.int64), xp.empty(self.size, dtype=np.int64)
        self.indptr = xp.empty(sum(nodes) + self.size, dtype=np.int64)
        self.indices, self.keys = xp.empty(2 * given.size, dtype=np.int32), xp.empty(given.size, dtype=np.int64)
        workers = backend.teams("keep_largest", self.size)
        words = backend.scratch_words("ComponentScratch", n=max(nodes))
        backend.launch(
            "keep_largest",
            self.size,
            work=20 * (given.size + self.indptr.size),
            workers=workers,
            members=members,
            given=given,
            keeps_all=int(keeps_all),
            scratch=xp.empty((workers, words), dtype=np.int32),
            words=words,
            parts=self.members,
            wedges=wedges,
            indptr=self.indptr,
            indices=self.indices,
            keys=self.keys,
        )
        self.nodes, self.edges = backend.to_host(self.members)[:, 2:].T
        self.wedges: Counts = backend.to_host(wedges)

    @property
    def rows(self) -> dict[str, Array]:
        """The arguments of a kernel that reads the graphs."""
        return {"members": self.members, "indptr": self.indptr, "indices": self.indices, "keys": self.keys}


def lay_out(
    backend: Backend, nodes: Sequence[int], edges: Sequence[Any]
) -> tuple[Counts, Counts, Array, dict[str, Counts]]:
    """The nodes and edges that each graph came to have, their keys on the device, and where each graph's begin."""
    xp, n = backend.xp, np.array(nodes, dtype=np.int64)
    m = np.array([each.room if isinstance(each, Growth) else each.size for each in edges], dtype=np.int64)
    starts = {"nodes_at": np.cumsum(n + 1) - n - 1, "edges_at": np.cumsum(m) - m}
    kernels = {each.kernel for each in edges if isinstance(each, Growth)}
    if all(isinstance(each, Growth) for each in edges):
        keys = xp.empty(int(m.sum()), dtype=np.int64)
    else:
        parts = [np.zeros(each.room, dtype=np.int64) if isinstance(each, Growth) else each for each in edges]
        keys = xp.asarray(np.concatenate(parts) if len(parts) > 1 else parts[0])
    members = backend.record("Member", n=n, m=m, **starts) if kernels else None
    for kernel in sorted(kernels):
        chosen = np.array([k for k, each in enumerate(edges) if isinstance(each, Growth) and each.kernel == kernel])
        if kernel == "forest_fire":
            words = backend.scratch_words("FireScratch", n=n[chosen].max(), edges=m[chosen].max())
        else:
            words = backend.scratch_words("AttachmentScratch", n=n[chosen].max())
        workers, grown = backend.teams(kernel, chosen.size, 4 * words), xp.empty((chosen.size, 2), dtype=np.int64)
        backend.launch(
            kernel,
            chosen.size,
            work=int(30 * m[chosen].sum()) + 4000 * chosen.size,
            workers=workers,
            chosen=xp.asarray(chosen),
            seeds=xp.asarray(np.array([edges[k].seed for k in chosen], dtype=np.int64)),
            values=xp.asarray(np.array([edges[k].value for k in chosen], dtype=np.float64)),
            members=members,
            scratch=xp.empty((workers, words), dtype=np.int32),
            words=words,
            keys=keys,
            grown=grown,
        )
        n[chosen], m[chosen] = backend.to_host(grown).T
    return n, m, keys, starts


def as_keys(pairs: Any) -> Any:
    return pairs[:, 0] << NODE_BITS | pairs[:, 1]
