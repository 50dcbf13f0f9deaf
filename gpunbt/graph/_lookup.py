"""From the user's labels to the numbers of nodes and edges."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.graph._graph import Graph
from gpunbt.graph._topology import NODE_BITS


def listed(items: Any, what: str) -> list[Any]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a collection of labels, got {items!r}")
    return items.tolist() if hasattr(items, "tolist") else list(items)


def find_nodes(graph: Graph, labels: list[Any]) -> NDArray[np.int64]:
    """−1 for what is no node."""
    if graph.labels.dtype.kind == "i" and (wanted := _integers(labels)) is not None:
        order = np.argsort(graph.labels)
        found = order[np.minimum(np.searchsorted(graph.labels, wanted, sorter=order), graph.n_nodes - 1)]
        return np.where(graph.labels[found] == wanted, found, -1)
    number = {label: position for position, label in enumerate(graph.labels.tolist())}
    return np.array([number.get(label, -1) if _is_hashable(label) else -1 for label in labels], dtype=np.int64)


def node_numbers(graph: Graph, labels: list[Any]) -> NDArray[np.int64]:
    found = find_nodes(graph, labels)
    if (found < 0).any():
        raise InputError(f"{labels[int(found.argmin())]!r} is not a node of the graph")
    return found


def find_edges(graph: Graph, ends: NDArray[Any]) -> NDArray[np.int64]:
    """For pairs of the numbers of nodes; −1 for what is no edge."""
    (low, high), edges = np.sort(ends, axis=1).astype(np.int64).T, graph.edges
    keys, wanted = edges[:, 0] << NODE_BITS | edges[:, 1], low << NODE_BITS | high
    found = np.minimum(np.searchsorted(keys, wanted), keys.size - 1)
    return np.where(keys[found] == wanted, found, -1)


def two_sets(graph: Graph, between: Any) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    sides = listed(between, "between")
    if len(sides) != 2:
        raise InputError(f"between must be two collections of labels, got {len(sides)}")
    first, second = (np.unique(_side(graph, side)) for side in sides)
    if not (first.size and second.size):
        raise InputError("each side of between needs a node")
    if (shared := np.intersect1d(first, second)).size:
        raise InputError(f"{graph.labels[shared[:1]].tolist()[0]!r} is on both sides of between")
    return first, second


def _side(graph: Graph, side: Any) -> NDArray[np.int64]:
    """Labels, or a mask: one with labels of its own, or with an entry for each of the graph's."""
    is_mapping = isinstance(side, Mapping)
    values = list(side.values()) if is_mapping else listed(side, "each side of between")
    is_mask = bool(values) and all(isinstance(value, bool | np.bool_) for value in values)
    if not is_mask and not (len(values) == graph.n_nodes > 2 and all(type(v) is int and v in (0, 1) for v in values)):
        return node_numbers(graph, list(side) if is_mapping else values)
    if is_mapping or (hasattr(side, "iloc") and find_nodes(graph, side.index.tolist()).min() >= 0):
        return node_numbers(graph, [label for label, value in side.items() if value])
    if len(values) != graph.n_nodes:
        raise InputError(
            f"a mask in between needs an entry for each of the {graph.n_nodes:,} nodes, got {len(values):,}"
        )
    chosen, by_label = np.flatnonzero(values), find_nodes(graph, list(range(graph.n_nodes)))
    if by_label.min() >= 0 and not np.array_equal(np.sort(by_label[chosen]), chosen):
        raise InputError(
            "the graph's labels are 0, 1, 2, … in another order, so a mask may follow either; "
            "pass numpy.flatnonzero(mask) to go by label, or gpunbt.as_graph(graph).labels[mask] to go by position"
        )
    return chosen


def _integers(labels: list[Any]) -> NDArray[np.int64] | None:
    try:
        return np.array(labels, dtype=np.int64) if set(map(type, labels)) <= {int, np.int64, np.int32} else None
    except OverflowError:
        return None


def _is_hashable(label: Any) -> bool:
    try:
        hash(label)
    except TypeError:
        return False
    return True
