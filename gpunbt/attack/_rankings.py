"""The orders of an attack. A run is made backwards: it puts back what the attack removed."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt.backend import CPU, Array, Placement, using
from gpunbt.graph import Graph, Topology
from gpunbt.percolation import Batch, Process
from gpunbt.spectral import node_scores, radius_on

#: From a graph on the CPU to a rank for each node. The highest goes first.
Ranking = Callable[[Topology], NDArray[Any]]


def by_degree(graph: Topology) -> NDArray[Any]:
    return graph.degrees


def by_centrality(graph: Topology) -> NDArray[Any]:
    """By the Perron vector of order 1. Scores that differ by no more than its error are tied."""
    if not graph.n_edges:
        return np.zeros(graph.n, dtype=np.int64)
    scores = node_scores(radius_on(Placement("cpu"), Graph(graph), 1, False, None), exact=True)
    order, ranks = np.argsort(scores), np.empty(graph.n, dtype=np.int64)
    ranks[order] = np.cumsum(np.diff(scores[order], prepend=0) > 1e-8 * scores[order] + 1e-12)
    return ranks


class _Removal(Process):
    """Every step is a checkpoint."""

    def __init__(self, graph: Topology, site: bool, groups: int = 1) -> None:
        super().__init__(graph, site)
        self.groups = groups
        self.points, self.order_bytes = np.arange(self.items + 1, dtype=np.int32), 4 * self.items


class FixedRanks(_Removal):
    def __init__(self, graph: Topology, site: bool, ranks: NDArray[Any], groups: int = 1) -> None:
        super().__init__(graph, site, groups)
        ranked = np.argsort(ranks, kind="stable")
        starts = np.flatnonzero(np.diff(ranks[ranked], prepend=ranks.min() - 1))
        spans = np.repeat(
            np.column_stack((starts, np.append(starts[1:], self.items))), np.diff(starts, append=self.items), axis=0
        )
        self._classes = {
            name: graph.backend.xp.asarray(each.astype(np.int32))
            for name, each in (("ranked", ranked), ("spans", spans))
        }

    def orders(self, batch: Batch) -> dict[str, Array]:
        orders = self.graph.backend.xp.empty((batch.end - batch.first, self.items), dtype=np.int32)
        job = {"items": self.items, "seed": batch.seed, "first_run": batch.first, "orders": orders}
        self.graph.backend.launch("break_ties", orders.size, work=20 * orders.size, **job, **self._classes)
        return {"orders": orders}


class RenewedRanks(_Removal):
    """The ranking is made again, on what is left, after each share of the nodes. That is done on the CPU."""

    def __init__(self, graph: Topology, ranking: Ranking, share: float, groups: int = 1) -> None:
        super().__init__(graph, True, groups)
        self._whole = Topology(CPU, graph.n, graph.backend.to_host(graph.keys))
        self._ranking, self._step = ranking, max(1, math.ceil(share * graph.n - 1e-9))

    def orders(self, batch: Batch) -> dict[str, Array]:
        with using("cpu"):
            orders = np.array([self._removals(batch.seed, run)[::-1] for run in range(batch.first, batch.end)])
        return {"orders": self.graph.backend.xp.asarray(orders)}

    def _removals(self, seed: int, run: int) -> NDArray[np.int32]:
        draws = np.random.PCG64([seed, run])  # its raw stream is one that NumPy never changes
        left, nodes, removed = self._whole, np.arange(self.items, dtype=np.int32), []
        while left.n:
            ranks = self._ranking(left)
            order = np.lexsort((draws.random_raw(left.n), -ranks))[: self._step if ranks.any() else left.n]
            removed.append(nodes[order])
            stays = np.ones(left.n, dtype=np.bool_)
            stays[order] = False
            left, nodes = left.subgraph(stays), nodes[stays]
        return np.concatenate(removed)
