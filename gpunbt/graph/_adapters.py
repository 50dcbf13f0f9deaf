"""Edge tables from the objects of other libraries. None of them is imported unless the user has loaded it."""

import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from gpunbt._errors import GpunbtError, InputError
from gpunbt.backend import CPU, holding
from gpunbt.io import (
    COUNT,
    STRONG,
    WEIGHTS_IGNORED,
    EdgeTable,
    ReadOptions,
    from_array,
    from_arrow,
    from_columns,
    from_frame,
    from_neighbours,
    from_sparse,
    label_array,
    named_pair,
    names_or_ids,
    oriented,
)

_EXPECTED = "give a path, pairs of nodes or a graph"


def adapt(data: Any, options: ReadOptions) -> EdgeTable:
    try:
        return _adapt(data, options)
    except GpunbtError:
        raise
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:  # objects come in any shape
        raise InputError(f"cannot make a graph from this {type(data).__name__} ({error}); {_EXPECTED}") from error


def _adapt(data: Any, options: ReadOptions) -> EdgeTable:
    for module, class_name, adapter in _ADAPTERS:
        kind = getattr(sys.modules.get(module), class_name, None)
        if kind is not None and isinstance(data, kind):
            return adapter(data, options)
    if hasattr(data, "to_arrow") and hasattr(data, "columns"):  # Polars
        return from_arrow(data.to_arrow(), options)
    if hasattr(data, "__array__") and getattr(data, "ndim", 0) == 2:  # a tensor
        return _array(np.asarray(data), options)
    if isinstance(data, Mapping):
        return _mapping(data, options)
    if isinstance(data, Iterable) and not isinstance(data, bytes | bytearray):
        return _pairs(list(data), options, isinstance(data, tuple))
    raise InputError(f"cannot make a graph from a {type(data).__name__}; {_EXPECTED}")


def _array(array: Any, options: ReadOptions) -> EdgeTable:
    backend = holding(array)
    if backend is CPU:
        if np.any(getattr(array, "mask", False)):
            raise InputError("the edge array has masked entries, so some edges lack a node")
        return from_array(np.asarray(array), options)
    if array.ndim != 2 or 2 not in array.shape or 0 in array.shape:
        return from_array(backend.to_host(array), options)
    if array.dtype.kind != "i" and not bool(((array.astype(np.int64) == array) & (array < 2.0**63)).all()):
        raise InputError(f"node ids on the GPU must be whole numbers below 2**63, got other {array.dtype} values")
    return EdgeTable(array if array.shape[1] == 2 else backend.xp.stack((array[0], array[1]), axis=1))


def _pairs(rows: list[Any], options: ReadOptions, is_tuple: bool = False) -> EdgeTable:
    for position, row in enumerate(rows):
        if isinstance(row, str | bytes | Mapping) or not hasattr(row, "__len__") or len(row) < 2:
            raise InputError(f"edge {position} is not a pair of nodes: {row!r}")
    lengths = set(map(len, rows))
    if len(rows) == 2 and len(lengths) == 1 and len(rows[0]) > 2 and _are_two_columns(rows, is_tuple):
        return from_columns(*(label_array(list(row)) for row in rows))
    if max(lengths, default=2) > 3 and len(lengths) > 1:
        raise InputError("the rows differ in length; for lists of neighbours, pass a dict from each node to its own")
    # Rows of numbers or of text are a table, as in a file. Tuples (u, v, weight) are edges by convention.
    if lengths and (min(lengths) > 3 or (lengths == {3} and not isinstance(rows[0], tuple))):
        if all(isinstance(cell, str | int | float | np.generic) for row in rows for cell in row):
            array = np.array(rows, dtype=object)
            is_square = len(rows) in lengths and not any(isinstance(cell, str) for cell in array.flat)
            return from_array(array.astype(np.float64) if is_square else array, options, "the items at {} of each row")
        if lengths != {3}:
            raise InputError(f"an edge has two nodes and perhaps a weight, got {rows[0]!r}")
    first, second, *_ = zip(*rows, strict=False) if rows else ((), ())
    table = from_columns(label_array(first), label_array(second))
    return table.with_attributes((row[2] if len(row) > 2 else None for row in rows), options) if 3 in lengths else table


def _are_two_columns(rows: list[Any], is_tuple: bool) -> bool:
    """Whether two sequences are the sources and the targets, and not two edges with their weights."""
    if len(rows[0]) > 3:
        return True
    if len({isinstance(cell, str) for row in rows for cell in row}) > 1 or isinstance(rows[0][2], float | Mapping):
        return False
    if isinstance(rows[0], np.ndarray) or (is_tuple and not isinstance(rows[0], tuple)):
        return True
    ends, edges = [*rows[0][:2], *rows[1][:2]], list(zip(*rows, strict=True))
    is_simple = all(u != v for u, v in edges) and all(
        (v, u) not in edges and edges.count((u, v)) == 1 for u, v in edges
    )
    if is_simple and rows[0][2] in ends and rows[1][2] in ends:
        raise InputError(
            f"{rows!r} may be two weighted edges, or the sources and the targets of three; "
            "pass [row[:2] for row in rows], or list(zip(*rows))"
        )
    return False


def _mapping(data: Mapping[Any, Any], options: ReadOptions) -> EdgeTable:
    """From each node to its neighbours; or from each edge to its weight or its attributes, as ``G.edges`` is."""
    values = list(data.values())
    arrays = {key: each for key, each in data.items() if isinstance(each, np.ndarray) and each.size}
    if any(
        each.ndim != 1 or each.dtype.kind == "b" or (each.dtype.kind == "f" and (each % 1).any())
        for each in arrays.values()
    ):
        ends = [key for key, each in arrays.items() if each.ndim == 2 and 2 in each.shape and each.dtype.kind in "iu"]
        advice = f"pass the array of edges, it[{ends[0]!r}]" if ends else "pass the edges, or pandas.DataFrame(it)"
        raise InputError(f"this dict holds arrays of properties, not each node's neighbours; {advice}")
    has_neighbours = any(isinstance(each, list | tuple | set | frozenset | np.ndarray) for each in values) or any(
        key in data for each in values if isinstance(each, Mapping) for key in each
    )
    if all(isinstance(key, tuple) and len(key) in (2, 3) for key in data) and not has_neighbours:
        return _pairs([(*key[:2], value) for key, value in data.items()], options)
    if (
        named_pair([key for key in data if isinstance(key, str)] if len(data) < 10 else [], STRONG)
        and len(set(map(len, values))) == 1
    ):
        raise InputError("this dict looks like the columns of a table; pass pandas.DataFrame(it)")
    for node, each in data.items():
        if isinstance(each, str | bytes) or not isinstance(each, Iterable):
            raise InputError(f"a dict must give each node a list of neighbours; {node!r} has {each!r}")
    attributes = (
        value for each in values for value in (each.values() if isinstance(each, Mapping) else [None] * len(each))
    )
    return from_neighbours(data.items()).with_attributes(attributes, options)


def _networkx(graph: Any, options: ReadOptions) -> EdgeTable:
    number = {node: position for position, node in enumerate(graph)}
    pairs = np.array([(number[u], number[v]) for u, v in graph.edges()], dtype=np.int64).reshape(-1, 2)
    table = EdgeTable(pairs, label_array(list(number))).directing(graph.is_directed())
    return table.with_attributes((attributes for *_, attributes in graph.edges(data=True)), options)


def _igraph(graph: Any, options: ReadOptions) -> EdgeTable:
    ids = list(range(graph.vcount()))
    names = graph.vs["name"] if "name" in graph.vs.attributes() else ids
    table = EdgeTable(np.array(graph.get_edgelist(), dtype=np.int64).reshape(-1, 2), *names_or_ids(names, ids))
    if options.weight in graph.es.attributes():
        table.with_weights(graph.es[options.weight], options)
    table.noting(WEIGHTS_IGNORED, when=graph.is_weighted() and options.weight is None)
    return table.directing(graph.is_directed())


def _networkit(graph: Any, options: ReadOptions) -> EdgeTable:
    nodes, rows = np.array(list(graph.iterNodes()), dtype=np.int64), list(graph.iterEdgesWeights())
    pairs = np.array([row[:2] for row in rows], dtype=np.int64).reshape(-1, 2)
    table = EdgeTable(np.searchsorted(nodes, pairs), nodes).directing(graph.isDirected())
    return table.weighing(np.array([row[2] for row in rows]) if graph.isWeighted() else None, options.weight)


def _cudf_pairs(frame: Any, names: Iterable[Any]) -> Any:
    columns = [frame[name] for name in names]
    for column in columns:
        if column.null_count:
            raise InputError(f"column {column.name!r} has rows with no node")
        if column.dtype.kind not in "iu":
            raise InputError(f"node ids on the GPU must be integers, got {column.dtype}; use factorize or to_pandas")
    return holding(frame).xp.stack([column.to_cupy() for column in columns], axis=1)


def _cudf(frame: Any, options: ReadOptions) -> EdgeTable:
    """It stays on the device if its names settle the columns; otherwise it is weighed as any table is."""
    names = list(frame.columns)
    pair = (0, 1) if len(names) == 2 else named_pair(list(map(str, names)), STRONG)
    if pair is None or options.weight not in (None, COUNT) or (options.directed and len(names) > 2):
        return from_frame(frame.to_pandas(), options)
    pair, notes = (
        oriented(list(map(str, names)), pair, lambda _: "swap the columns") if options.directed else (pair, [])
    )
    table = _array(_cudf_pairs(frame, (names[position] for position in pair)), options).noting(*notes)
    return table.noting(
        f"nodes are in columns {names[pair[0]]!r} and {names[pair[1]]!r}; other columns ignored", when=len(names) > 2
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
    return table.directing(graph.is_directed()).noting(WEIGHTS_IGNORED, when=graph.is_weighted())


def _sparse(matrix: Any, options: ReadOptions) -> EdgeTable:
    return from_sparse(matrix, holding(matrix).xp, options)


_ADAPTERS: tuple[tuple[str, str, Callable[[Any, ReadOptions], EdgeTable]], ...] = (
    ("numpy", "ndarray", _array),
    ("cupy", "ndarray", _array),
    ("scipy.sparse", "sparray", _sparse),
    ("scipy.sparse", "spmatrix", _sparse),
    ("cupyx.scipy.sparse", "spmatrix", _sparse),
    ("cupyx.scipy.sparse", "sparray", _sparse),
    ("networkx", "Graph", _networkx),
    ("igraph", "Graph", _igraph),
    ("networkit", "Graph", _networkit),
    ("pandas", "DataFrame", from_frame),
    ("pyarrow", "Table", from_arrow),
    ("pyarrow", "RecordBatch", from_arrow),
    ("cudf", "DataFrame", _cudf),
    ("cugraph", "Graph", _cugraph),
)
