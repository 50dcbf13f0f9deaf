"""From the user's order or scores, in whatever object they come, to a listing of nodes or edges."""

import collections
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.attack._listing import Listing, listing_of_frame, names_a_place
from gpunbt.graph import Graph, find_nodes, listed, node_numbers
from gpunbt.io import is_arrow, is_pandas, unwrapped, whole_number_in
from gpunbt.notes import kinds

AS_SCORES = "for scores, pass a dict from each node to its number"
_AS_EDGE_SCORES = "for scores of edges, pass a dict from each pair of nodes to its number, as dict(zip(edges, scores))"


def listing_of(graph: Graph, by: Any, kind: str | None) -> Listing:
    if isinstance(by, Listing):
        return by
    are_items = "Degree" in type(by).__name__ or type(by).__name__ in ("dict_items", "NodeDataView")
    if type(by).__name__ == "EdgeCentralityMapping":
        raise InputError("these scores go by the numbers of edges; pass dict(zip(graph.edge_list(), scores.values()))")
    by = _as_frame(unwrapped(by))
    if is_arrow(by) or (is_pandas(by) and by.ndim == 2):
        return listing_of_frame(by, graph)
    name = str(by.name).lower() if is_pandas(by) else ""
    items, scores = _series(graph, by, name) if is_pandas(by) else _items_and_scores(graph, by, are_items)
    is_pair = bool(items) and isinstance(items[0], tuple | list) and find_nodes(graph, items[:1])[0] < 0
    is_site = kind == "site" if kind else not is_pair
    try:
        ends = node_numbers(graph, items)[:, None] if is_site else _ends(graph, items)
    except InputError as error:
        last = items[0][-1] if is_pair and items[0] else items[0]
        if scores is not None or not _is_number(last):
            raise
        is_of_edges = not is_pair and (not is_site or len(items) == graph.n_edges != graph.n_nodes)
        raise InputError(f"{error}; {_AS_EDGE_SCORES if is_of_edges else AS_SCORES}") from None
    # Some centralities are called ranks too, but places are whole, or halves where they tie.
    are_places = scores is not None and names_a_place(name) and (name == "rank" or not (2 * scores % 1).any())
    return Listing(ends, scores, are_places, [kinds.LOWEST_FIRST(name=name)] if are_places else [])


def _as_frame(by: Any) -> Any:
    """Return records, or a dict of columns, as a frame; and anything else as it is."""
    are_records = isinstance(by, list) and bool(by) and all(isinstance(item, dict) for item in by)
    are_columns = (
        isinstance(by, dict) and bool(by) and all(isinstance(column, list | np.ndarray) for column in by.values())
    )
    if not (are_records or are_columns):
        return by
    import pandas

    try:
        return pandas.DataFrame(by)
    except ValueError as error:
        raise InputError(f"by is no table of scores: {error}") from None


def _ends(graph: Graph, pairs: list[Any]) -> NDArray[np.int64]:
    """A third item is a multigraph's key, or the edge's attributes."""
    for pair in pairs:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or not 2 <= len(pair) <= 4:
            raise InputError(f"{pair!r} is not a pair of nodes")
    return node_numbers(graph, [end for pair in pairs for end in tuple(pair)[:2]]).reshape(-1, 2)


def _items_and_scores(graph: Graph, by: Any, are_items: bool) -> tuple[list[Any], NDArray[Any] | None]:
    """Return the nodes or edges, and their scores, or None if they are in order."""
    if isinstance(by, dict):
        if all(value is None or isinstance(value, dict) for value in by.values()):  # such as G.nodes and G.edges
            return list(by), None
        keys = list(by)
        if graph.labels.dtype.kind == "i" and all(isinstance(key, str) for key in keys):  # as JSON leaves them
            keys = [key if (number := whole_number_in(key)) is None else number for key in keys]
        return _scored(keys, list(by.values()))
    items = listed(by, "by")
    if not items or not all(isinstance(item, tuple | list) and len(item) in (2, 3) for item in items):
        return items, None
    if find_nodes(graph, items[:1])[0] >= 0 and not are_items:
        return items, None
    keys, values = [item[0] for item in items], [item[-1] for item in items]
    if len(items[0]) == 3:
        is_order = _are_keys(items) or not any(map(_is_number, values))
        return (items, None) if is_order else _scored([tuple(item[:2]) for item in items], values)
    # Whole numbers beside integer labels could be the other ends of edges, of which one is mistyped.
    may_be_ends = graph.labels.dtype.kind == "i" and not isinstance(keys[0], tuple)
    is_score = [_is_number(value) and not (may_be_ends and value % 1 == 0) for value in values]
    if are_items or (any(is_score) and (isinstance(keys[0], tuple) or find_nodes(graph, values).min() < 0)):
        return _scored(keys, values)
    return items, None


def _are_keys(triples: list[Any]) -> bool:
    """Return whether the third items number the parallel edges of each pair from 0, as in a NetworkX multigraph."""
    if not all(isinstance(triple[-1], numbers.Integral) for triple in triples):
        return False
    by_arc, by_edge = collections.defaultdict(list), collections.defaultdict(list)
    for *ends, key in triples:
        by_arc[repr(ends)].append(key)
        by_edge[frozenset(map(repr, ends))].append(key)
    return any(all(sorted(keys) == list(range(len(keys))) for keys in each.values()) for each in (by_arc, by_edge))


def _series(graph: Graph, series: Any, name: str) -> tuple[list[Any], NDArray[Any] | None]:
    index, values = series.index.tolist(), series.tolist()
    if not values or not all(map(_is_number, values)) or name in ("node", "label", "id", "name"):
        return values, None
    nodes = find_nodes(graph, values)
    are_nodes = nodes.min() >= 0 and np.unique(nodes).size == nodes.size
    if not are_nodes or isinstance(index[0], tuple) or "rank" in name:
        return _scored(index, values)
    if find_nodes(graph, index).min() >= 0:
        raise InputError(
            "the numbers in this Series may be nodes in their order of removal, or the scores of the nodes in its "
            "index; pass it.tolist() for an order, or it.to_dict() for scores"
        )
    return values, None


def _scored(items: list[Any], values: list[Any]) -> tuple[list[Any], NDArray[Any]]:
    values = [value.item() if getattr(value, "ndim", None) == 0 else value for value in values]
    for item, value in zip(items, values, strict=True):
        if not _is_number(value) or value != value:
            raise InputError(f"the score of {item!r} is not a number: {value!r}")
    return items, np.array(values)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real | np.bool_)
