"""The Perron vector of a directed graph, from its leading strong component back to every node that leads there."""

import math
from typing import Any

import numpy as np

from gpunbt._errors import ConvergenceError, MemoryLimitError
from gpunbt.backend import CPU
from gpunbt.graph import Digraph, StrongCore
from gpunbt.spectral._problem import Solution
from gpunbt.spectral.linalg._basis import Small
from gpunbt.spectral.operators._trie import CycleTrie

#: A component with less than this share of the largest score has only the solver's noise.
_NOISE = 1e-5
#: Walks inside the components upstream are summed for about so many steps in all.
_MOST_STEPS = 3_000_000_000


def onto_upstream(
    graph: Digraph, order: int, on_core: Small, solution: Solution, limit: int | None, exact: bool
) -> Small:
    """`graph` is on the CPU. Unless it must be exact, the vector is taken as far as it can be."""
    labels, rows, scores = graph.strong, graph.adjacency, np.zeros(graph.n)
    sizes = np.bincount(labels).astype(np.int32)
    scores[sizes[labels] > 1] = on_core / on_core.max()
    leads = _leaders(graph, np.bincount(labels, scores > _NOISE) > 0)
    scores *= leads[labels]
    rate = solution.rate or 0.0
    chances = -np.expm1(-rate * graph.weights) if rate else np.full(graph.n_edges, 1 / (solution.radius or 1))
    feeds, exits, rescaled = leads.astype(np.int32), np.empty(graph.n), np.zeros(1, dtype=np.int32)
    fixed: dict[str, Any] = {
        "nodes": np.argsort(labels).astype(np.int32),
        "n": graph.n,
        "component": labels,
        "sizes": sizes,
    }
    fixed |= {"indptr": rows.indptr, "indices": rows.indices, "chances": chances}
    carry = CPU.bind("carry_upstream", 1, feeds=feeds, exits=exits, scores=scores, rescaled=rescaled, **fixed)
    carry()
    if not (between := (feeds > 0) & ~leads & (sizes > 1)).any():
        return scores

    # A walk may go round in such a component before it leaves.
    part = StrongCore(graph, between)
    try:
        trie = CycleTrie.within(part, order, CPU.budget(limit))
    except MemoryLimitError:
        if exact:
            raise
        return scores
    arcs = trie.last_arcs()
    last = part.original[np.where(arcs < 0, np.arange(trie.size), part.adjacency.indices[arcs])]
    factors: Any = -np.expm1(-rate * part.weights)[arcs] if rate else chances[0]
    x, y = np.zeros(trie.size), np.empty(trie.size)
    for _ in range(max(_MOST_STEPS // (trie.size + graph.n_edges + 30_000) // (1 if exact else 30), 100)):
        if rescaled[0]:
            break
        trie.apply(x * factors, y)
        y += exits[last]
        change, x, y = float(np.abs(y - x).max()), y, x
        scores[part.original] = x[: part.n]
        carry()
        if change <= (1e-14 if exact else 1e-6) * math.sqrt(float(scores.max()) * float(x.max())):
            return scores
    if exact:
        raise ConvergenceError(
            "the centrality does not settle: a component upstream is nearly tied with the leading one"
        )
    return scores


def _leaders(graph: Digraph, is_tied: Any) -> Any:
    """Of components with one radius, a Perron vector is zero on any that another one leads to."""
    if is_tied.sum() == 1:
        return is_tied
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    rows, labels = graph.adjacency, graph.strong
    tails, heads = labels[graph.tails()], labels[rows.indices]
    apart = tails != heads
    if not (starts := np.unique(heads[apart & is_tied[tails]])).size:
        return is_tied
    between = csr_array((np.ones(int(apart.sum())), (tails[apart], heads[apart])), shape=(is_tied.size,) * 2)
    return is_tied & np.isinf(dijkstra(between, indices=starts, min_only=True))
