"""The graph as the kernels' union-find reads it. The numbering of nodes changes no sum, so the CPU picks a fast one."""

from typing import Any

import numpy as np

from gpunbt.backend import Array
from gpunbt.graph import NODE_BITS, Topology, walk


def for_sites(graph: Topology) -> tuple[int, dict[str, Array]]:
    """The nodes of the forest, and the kernel's arrays."""
    return graph.n, {"indptr": graph.adjacency.indptr, "indices": graph.adjacency.indices}


def for_bonds(graph: Topology) -> tuple[int, dict[str, Array]]:
    return graph.n, {"keys": graph.keys}


def for_cache(graph: Topology) -> tuple[int, dict[str, Array]]:
    """For the CPU: hubs come first, to share cache lines, and one node past the end stands for every leaf."""
    weight = np.minimum(graph.degrees, 2**15 - 1).astype(np.int16)
    if np.count_nonzero(weight == 1) > 1:  # an edge between two leaves needs one end in the forest
        low = graph.keys >> NODE_BITS
        lone = np.flatnonzero((weight == 1)[low])
        weight[low[lone[weight[graph.keys[lone] & (2**NODE_BITS - 1)] == 1]]] = 2
    n = int(np.count_nonzero(weight > 1))
    number = np.empty(graph.n, dtype=np.int32)
    number[np.argsort(-weight, kind="stable")] = np.minimum(np.arange(graph.n, dtype=np.int32), n)
    return n, {"keys": graph.renumbered(number, graph.n)}


def for_bulk(graph: Topology) -> tuple[int, dict[str, Any]]:
    """For the CPU's ``occupy_in_bulk``: nodes breadth first, a spanning forest, and the other edges."""
    number, nodes = np.empty(graph.n, dtype=np.int32), np.arange(graph.n, dtype=np.int32)
    number[walk(graph, np.full(graph.n, 2, dtype=np.int32))] = nodes
    keys = graph.renumbered(number, graph.n)
    high = keys & (2**NODE_BITS - 1)
    tree_edges = np.full(graph.n, -1, dtype=np.int32)
    tree_edges[high] = np.arange(graph.n_edges, dtype=np.int32)
    others = np.flatnonzero(tree_edges[high] != np.arange(graph.n_edges))
    others = others[np.argsort(keys[others])]
    return graph.n, {
        "keys": keys,
        "tree": np.where(tree_edges < 0, nodes, keys[tree_edges] >> NODE_BITS).astype(np.int32),
        "tree_edges": np.maximum(tree_edges, 0),
        "other_edges": others.astype(np.int32),
        "other_keys": keys[others],
        "others": others.size,
    }


def for_spanning(graph: Topology, site: bool, between: tuple[Array, Array]) -> tuple[int, dict[str, Array]]:
    """Two more nodes stand for the two sets. For bonds they take their place; for sites they are their neighbours."""
    backend, n = graph.backend, graph.n
    if site:
        links = [nodes.astype(np.int64) << NODE_BITS | (n + side) for side, nodes in enumerate(between)]
        keys = np.sort(np.concatenate((backend.to_host(graph.keys), *links)))
        return for_sites(Topology(backend, n + 2, backend.xp.asarray(keys)))
    number = np.arange(n, dtype=np.int32)
    number[between[0]], number[between[1]] = n, n + 1
    return n + 2, {"keys": graph.renumbered(backend.xp.asarray(number), n)}
