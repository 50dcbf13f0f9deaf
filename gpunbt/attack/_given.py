"""From the user's order or scores, in whatever object they come, to a rank for each node or edge."""

import numbers
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.attack._listing import Listing, listing_of
from gpunbt.graph import Graph, edge_numbers, find_edges, find_nodes, listed, node_numbers
from gpunbt.io import cells_of

_AS_SCORES = "for scores, pass a dict from each node to its number"


class Given(NamedTuple):
    #: "order" or "scores".
    name: str
    site: bool
    #: The highest goes first, and 0 is for what was left out.
    ranks: NDArray[np.int64]


def given_ranks(graph: Graph, by: Any, kind: str | None) -> Given:
    if hasattr(by, "columns") and hasattr(by, "shape"):
        by = listing_of(cells_of(by), graph)
    if isinstance(by, Listing):
        site, scores = by.ends.shape[1] == 1, by.scores
        if kind not in (None, "site" if site else "bond"):
            raise InputError(f"the table lists {'nodes' if site else 'edges'}, but kind is {kind!r}")
        found = by.ends[:, 0] if site else find_edges(graph, by.ends)
    else:
        items, scores = _items_and_scores(graph, by, kind)
        is_pair = bool(items) and isinstance(items[0], tuple | list) and find_nodes(graph, items[:1])[0] < 0
        site = kind == "site" if kind else not is_pair
        try:
            found = node_numbers(graph, items) if site else edge_numbers(graph, items)
        except InputError as error:
            is_numeric = scores is None and _is_number(items[0] if site else items[0][-1:] and items[0][-1])
            raise InputError(f"{error}; {_AS_SCORES}" if is_numeric else str(error)) from None
    ranks, places = np.zeros(graph.n_nodes if site else graph.n_edges, dtype=np.int64), np.arange(len(found), 0, -1)
    ranks[found] = places
    if (twice := found[ranks[found] != places][:1]).size:
        (label,) = graph.labels[twice if site else graph.edges[twice]].tolist()
        advice = f"; {_AS_SCORES}" * (scores is None and site and len(found) == graph.n_nodes)
        raise InputError(f"{label if site else tuple(label)!r} is in the order twice{advice}")
    if scores is not None:
        ranks[found] = 1 + np.unique(scores, return_inverse=True)[1]
    return Given("order" if scores is None else "scores", site, ranks)


def _items_and_scores(graph: Graph, by: Any, kind: str | None) -> tuple[list[Any], NDArray[Any] | None]:
    if isinstance(by, Mapping):
        if all(value is None or isinstance(value, Mapping) for value in by.values()):  # such as G.nodes and G.edges
            return list(by), None
        return _scored(list(by), list(by.values()))
    items = listed(by, "by")
    if hasattr(by, "iloc"):
        return _series(graph, by.index.tolist(), items, str(by.name).lower())
    if not items or not all(isinstance(item, tuple | list) and len(item) in (2, 3) for item in items):
        return items, None
    if len(items[0]) == 3 and find_nodes(graph, items[:1])[0] < 0:
        return _scored([tuple(item[:2]) for item in items], [item[-1] for item in items])
    keys, values = [item[0] for item in items], [item[-1] for item in items]
    if "Degree" in type(by).__name__ or type(by).__name__ in ("dict_items", "NodeDataView"):
        return _scored(keys, values)
    # Whole numbers beside integer labels could be the other ends of edges, of which one is mistyped.
    may_be_ends = graph.labels.dtype.kind == "i" and not isinstance(keys[0], tuple)
    is_score = [_is_number(value) and not (may_be_ends and value % 1 == 0) for value in values]
    if any(is_score) and find_nodes(graph, values).min() < 0 and find_nodes(graph, items[:1])[0] < 0:
        return _scored(keys, values)
    return items, None


def _series(graph: Graph, index: list[Any], values: list[Any], name: str) -> tuple[list[Any], NDArray[Any] | None]:
    if not all(map(_is_number, values)) or name in ("node", "label", "id", "name"):
        return values, None
    nodes = find_nodes(graph, values)
    if nodes.size and (nodes.min() < 0 or np.unique(nodes).size < nodes.size):
        return _scored(index, values)
    if nodes.size and (find_nodes(graph, index).min() >= 0 or isinstance(index[0], tuple)):
        if isinstance(index[0], tuple):
            return _scored(index, values)
        raise InputError(
            "the numbers in this Series may be nodes in their order of removal, or the scores of the nodes in its "
            "index; pass it.tolist() for an order, or it.to_dict() for scores"
        )
    return values, None


def _scored(items: list[Any], values: list[Any]) -> tuple[list[Any], NDArray[Any]]:
    for item, value in zip(items, values, strict=True):
        if not _is_number(value) or value != value:
            raise InputError(f"the score of {item!r} is not a number: {value!r}")
    return items, np.array(values)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real | np.bool_)
