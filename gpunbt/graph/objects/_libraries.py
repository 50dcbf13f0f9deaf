"""Edge tables from the graphs of other libraries, whose labels stay as they are, and from what lies on a GPU."""

import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt.backend import holding
from gpunbt.graph._graph import Graph
from gpunbt.io import (
    COUNT,
    STRONG,
    EdgeTable,
    ReadOptions,
    from_array,
    from_columns,
    from_frame,
    is_a,
    label_array,
    named_pair,
    names_or_ids,
    oriented,
)
from gpunbt.notes import kinds


def is_graph(data: Any) -> bool:
    return isinstance(data, Graph) or any(is_a(data, module, *class_names) for module, class_names, _ in GRAPHS)


def is_view(data: Any) -> bool:
    """Return whether it is ``G.edges`` of a NetworkX graph, or the result of calling that."""
    return type(data).__module__.startswith("networkx.") and "Edge" in type(data).__name__


def from_view(view: Any, options: ReadOptions) -> EdgeTable:
    if isinstance(view, Mapping):
        rows = [(*edge[:2], attributes) for edge, attributes in view.items()]
    else:
        has_data = getattr(view, "_data", False) is not False  # or else a third item is a multigraph's key
        rows = [(*edge[:2], edge[-1] if has_data else None) for edge in view]
    first, second, values = zip(*rows, strict=True) if rows else ((), (), ())
    table = from_columns(label_array(first), label_array(second)).with_attributes(values, options)
    table.two_way = not type(view).__name__.startswith(("In", "Out"))
    return table.noting(kinds.ARCS_IGNORED(), when=not table.two_way)


def _networkx(graph: Any, options: ReadOptions) -> EdgeTable:
    number = {node: position for position, node in enumerate(graph)}
    pairs = np.array([(number[u], number[v]) for u, v in graph.edges()], dtype=np.int64).reshape(-1, 2)
    table = EdgeTable(pairs, label_array(list(number))).directing(graph.is_directed())
    return table.with_attributes((attributes for *_, attributes in graph.edges(data=True)), options)


def _igraph(graph: Any, options: ReadOptions) -> EdgeTable:
    ids = list(range(graph.vcount()))
    names = next((graph.vs[name] for name in ("name", "_nx_name") if name in graph.vs.attributes()), ids)
    table = EdgeTable(np.array(graph.get_edgelist(), dtype=np.int64).reshape(-1, 2), *names_or_ids(names, ids))
    if options.weight in graph.es.attributes():
        table.with_weights(graph.es[options.weight], options)
    table.noting(kinds.WEIGHTS_IGNORED(), when=graph.is_weighted() and options.weight is None)
    return table.directing(graph.is_directed())


def _networkit(graph: Any, options: ReadOptions) -> EdgeTable:
    nodes, rows = np.array(list(graph.iterNodes()), dtype=np.int64), list(graph.iterEdgesWeights())
    pairs = np.array([row[:2] for row in rows], dtype=np.int64).reshape(-1, 2)
    table = EdgeTable(np.searchsorted(nodes, pairs), nodes).directing(graph.isDirected())
    return table.weighing(np.array([row[2] for row in rows]) if graph.isWeighted() else None, options.weight)


def _rustworkx(graph: Any, options: ReadOptions) -> EdgeTable:
    """A node's payload is its label, and an edge's is its weight or its attributes."""
    ids, rows = list(graph.node_indices()), list(graph.weighted_edge_list())
    names = [payload if isinstance(payload, Hashable) else None for payload in graph.nodes()]
    pairs = np.array([row[:2] for row in rows], dtype=np.int64).reshape(-1, 2)
    table = EdgeTable(np.searchsorted(ids, pairs), *names_or_ids(names, ids))
    attributes = [row[2] if isinstance(row[2], Mapping | numbers.Real) else None for row in rows]
    return table.directing(is_a(graph, "rustworkx", "PyDiGraph")).with_attributes(attributes, options)


def _is_plain(options: ReadOptions) -> bool:
    """Return whether two columns of ends are all that the options ask for, so that those can stay on a GPU."""
    is_shaped = options.columns is not None or options.format not in (None, "edgelist")
    return not (is_shaped or options.header or options.bipartite) and options.weight in (None, COUNT)


def from_device_array(array: Any, options: ReadOptions) -> EdgeTable:
    backend = holding(array)
    if array.ndim != 2 or 2 not in array.shape or 0 in array.shape or not _is_plain(options):
        return from_array(backend.to_host(array), options)
    if array.dtype.kind != "i" and not bool(((array.astype(np.int64) == array) & (array < 2.0**63)).all()):
        raise InputError(f"node ids on the GPU must be whole numbers below 2**63, got other {array.dtype} values")
    return EdgeTable(array if array.shape[1] == 2 else backend.xp.stack((array[0], array[1]), axis=1))


def _cudf_pairs(frame: Any, names: Iterable[Any]) -> Any:
    columns = [frame[name] for name in names]
    for column in columns:
        if column.null_count:
            raise InputError(f"column {column.name!r} has rows with no node")
        if column.dtype.kind not in "iu":
            raise InputError(f"node ids on the GPU must be integers, got {column.dtype}; use factorize or to_pandas")
    return holding(frame).xp.stack([column.to_cupy() for column in columns], axis=1)


def from_cudf(frame: Any, options: ReadOptions) -> EdgeTable:
    """It stays on the device if its names settle the columns; otherwise it is weighed as any table is."""
    names = list(frame.columns)
    pair = (0, 1) if len(names) == 2 else named_pair(list(map(str, names)), STRONG)
    if pair is None or not _is_plain(options) or (options.directed and len(names) > 2):
        return from_frame(frame.to_pandas(), options)
    pair, notes = oriented(list(map(str, names)), pair) if options.directed else (pair, [])
    table = from_device_array(_cudf_pairs(frame, (names[position] for position in pair)), options).noting(*notes)
    return table.noting(
        kinds.OTHER_COLUMNS(first=repr(names[pair[0]]), second=repr(names[pair[1]])), when=len(names) > 2
    )


def _cugraph(graph: Any, options: ReadOptions) -> EdgeTable:
    if options.weight not in (None, COUNT):
        raise InputError("weights are not taken from a cuGraph graph; pass its table of edges")
    pairs = _cudf_pairs(graph.decompress_to_edgelist(), ("src", "dst"))
    xp = holding(pairs).xp
    if not graph.is_directed():  # each edge comes back in both directions
        pairs = pairs[pairs[:, 0] <= pairs[:, 1]]
    labels = xp.unique(xp.concatenate((graph.nodes().to_cupy(), pairs.ravel())))
    table = EdgeTable(xp.searchsorted(labels, pairs.ravel()).reshape(-1, 2), labels)
    return table.directing(graph.is_directed()).noting(kinds.WEIGHTS_IGNORED(), when=graph.is_weighted())


#: The module of each library, the names of its classes of graph, and their converter.
GRAPHS: tuple[tuple[str, tuple[str, ...], Callable[[Any, ReadOptions], EdgeTable]], ...] = (
    ("networkx", ("Graph",), _networkx),
    ("igraph", ("Graph",), _igraph),
    ("networkit", ("Graph",), _networkit),
    ("rustworkx", ("PyGraph", "PyDiGraph"), _rustworkx),
    ("cugraph", ("Graph",), _cugraph),
)
