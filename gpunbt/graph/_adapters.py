"""Edge tables from the objects of other libraries. None of them is imported unless the user has loaded it."""

import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt.backend import CPU, holding
from gpunbt.io import (
    DIRECTION_IGNORED,
    WEIGHTS_IGNORED,
    EdgeTable,
    from_arrow,
    from_columns,
    from_sparse,
    label_array,
    named_endpoints,
    names_or_ids,
)


def adapt(data: Any) -> EdgeTable:
    for module, class_name, adapter in _ADAPTERS:
        kind = getattr(sys.modules.get(module), class_name, None)
        if kind is not None and isinstance(data, kind):
            return adapter(data)
    if isinstance(data, Iterable) and not isinstance(data, bytes | bytearray | Mapping):
        return _pairs(list(data))
    raise InputError(f"cannot make a graph from a {type(data).__name__}; give a path, pairs of nodes or a graph")


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) == 2 and shape[1] == 2:
        return
    if 0 in shape:
        raise InputError("the graph has no edges")
    hint = ""
    if len(shape) == 2 and shape[0] == shape[1]:
        hint = "; for a dense adjacency matrix, pass scipy.sparse.csr_array(matrix)"
    elif len(shape) == 2:
        hint = "; pass its transpose" if shape[0] == 2 else "; pass the two columns that hold the nodes"
    raise InputError(f"an edge array must have shape (E, 2), got {shape}{hint}")


def _array(array: Any) -> EdgeTable:
    _check_shape(array.shape)
    if holding(array) is CPU:
        if np.any(getattr(array, "mask", False)):
            raise InputError("the edge array has masked entries, so some edges lack a node")
        array = np.asarray(array)
        if array.dtype.kind != "i":
            return from_columns(array[:, 0], array[:, 1])
    elif array.dtype.kind != "i" and not bool(((array.astype(np.int64) == array) & (array < 2.0**63)).all()):
        raise InputError(f"node ids on the GPU must be whole numbers below 2**63, got other {array.dtype} values")
    return EdgeTable(array)


def _pairs(rows: list[Any]) -> EdgeTable:
    for position, row in enumerate(rows):
        if isinstance(row, str | bytes | Mapping) or not hasattr(row, "__len__") or len(row) < 2:
            raise InputError(f"edge {position} is not a pair of nodes: {row!r}")
    widest = max(map(len, rows), default=2)
    if widest > 3 or (widest == len(rows) == 3 and not isinstance(rows[0], tuple)):
        _check_shape((len(rows), widest))
    first, second, *_ = zip(*rows, strict=False) if rows else ((), ())
    table = from_columns(label_array(first), label_array(second))
    return table.noting(WEIGHTS_IGNORED, when=widest == 3)


def _networkx(graph: Any) -> EdgeTable:
    number = {node: position for position, node in enumerate(graph)}
    pairs = np.array([(number[u], number[v]) for u, v in graph.edges()], dtype=np.int64).reshape(-1, 2)
    weighted = any("weight" in attributes for *_, attributes in graph.edges(data=True))
    table = EdgeTable(pairs, label_array(list(number)))
    return table.noting(DIRECTION_IGNORED, when=graph.is_directed()).noting(WEIGHTS_IGNORED, when=weighted)


def _igraph(graph: Any) -> EdgeTable:
    ids = list(range(graph.vcount()))
    names = graph.vs["name"] if "name" in graph.vs.attributes() else ids
    table = EdgeTable(np.array(graph.get_edgelist(), dtype=np.int64).reshape(-1, 2), *names_or_ids(names, ids))
    return table.noting(DIRECTION_IGNORED, when=graph.is_directed()).noting(WEIGHTS_IGNORED, when=graph.is_weighted())


def _pandas(frame: Any) -> EdgeTable:
    if frame.shape[1] > 2 and frame.index.equals(frame.columns):
        try:
            pairs = np.argwhere(np.nan_to_num(frame.to_numpy(dtype=np.float64)))
        except (TypeError, ValueError):
            pass
        else:
            if frame.index.dtype.kind != "i" or np.isin(frame.to_numpy(), (0, 1)).all():
                return EdgeTable(pairs, label_array(frame.index.tolist()), ["read as an adjacency matrix"])
            raise InputError("this square table may be an adjacency matrix; pass two columns, or a sparse matrix")
    chosen, notes = named_endpoints([str(name) for name in frame.columns], "select two columns first")
    columns = [frame.iloc[:, position] for position in chosen]
    for column in columns:
        if column.isna().any():
            raise InputError(f"row {int(column.isna().argmax())} has no node in column {column.name!r}")
    return from_columns(*(column.to_numpy() for column in columns)).noting(*notes)


def _cudf_pairs(frame: Any, names: Iterable[Any]) -> Any:
    columns = [frame[name] for name in names]
    for column in columns:
        if column.null_count:
            raise InputError(f"column {column.name!r} has rows with no node")
        if column.dtype.kind not in "iu":
            raise InputError(f"node ids on the GPU must be integers, got {column.dtype}; use factorize or to_pandas")
    return holding(frame).xp.stack([column.to_cupy() for column in columns], axis=1)


def _cudf(frame: Any) -> EdgeTable:
    names = list(frame.columns)
    chosen, notes = named_endpoints([str(name) for name in names], "select two columns first")
    return _array(_cudf_pairs(frame, (names[position] for position in chosen))).noting(*notes)


def _cugraph(graph: Any) -> EdgeTable:
    pairs = _cudf_pairs(graph.decompress_to_edgelist(), ("src", "dst"))
    xp = holding(pairs).xp
    if not graph.is_directed():  # each edge comes back in both directions
        pairs = pairs[pairs[:, 0] <= pairs[:, 1]]
    labels = xp.unique(xp.concatenate((graph.nodes().to_cupy(), pairs.ravel())))
    table = EdgeTable(xp.searchsorted(labels, pairs.ravel()).reshape(-1, 2), labels)
    return table.noting(DIRECTION_IGNORED, when=graph.is_directed()).noting(WEIGHTS_IGNORED, when=graph.is_weighted())


def _sparse(matrix: Any) -> EdgeTable:
    return from_sparse(matrix, holding(matrix).xp)


def _arrow(table: Any) -> EdgeTable:
    return from_arrow(table, *named_endpoints(table.schema.names, "select two columns first"))


_ADAPTERS: tuple[tuple[str, str, Callable[[Any], EdgeTable]], ...] = (
    ("numpy", "ndarray", _array),
    ("cupy", "ndarray", _array),
    ("scipy.sparse", "sparray", _sparse),
    ("scipy.sparse", "spmatrix", _sparse),
    ("cupyx.scipy.sparse", "spmatrix", _sparse),
    ("cupyx.scipy.sparse", "sparray", _sparse),
    ("networkx", "Graph", _networkx),
    ("igraph", "Graph", _igraph),
    ("pandas", "DataFrame", _pandas),
    ("pyarrow", "Table", _arrow),
    ("pyarrow", "RecordBatch", _arrow),
    ("cudf", "DataFrame", _cudf),
    ("cugraph", "Graph", _cugraph),
)
