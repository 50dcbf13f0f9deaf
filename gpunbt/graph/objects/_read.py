"""From an object to a reader of it. A graph of another library is converted, and anything else is unwrapped first."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gpunbt._errors import GpunbtError, InputError
from gpunbt.backend import CPU, holding
from gpunbt.graph.objects._libraries import GRAPHS, from_cudf, from_device_array, from_view, is_view
from gpunbt.graph.objects._mappings import from_mapping
from gpunbt.graph.objects._sequences import from_sequence
from gpunbt.io import (
    TABLE_FORMATS,
    EdgeTable,
    ReadOptions,
    from_array,
    from_arrow,
    from_frame,
    from_series,
    from_sparse,
    is_a,
    is_arrow,
    refuse_options,
    unwrapped,
)

Reader = Callable[[ReadOptions], EdgeTable]
_EXPECTED = "give a path, pairs of nodes or a graph"


def object_reader(data: Any) -> Reader:
    """Return a function that reads the object with any options, as often as it is called."""
    with _as_input_errors(data):
        read, content = _reader_and_content(data)

    def reader(options: ReadOptions) -> EdgeTable:
        unfit = [name for name in ("delimiter", "encoding", "member") if getattr(options, name) is not None]
        if options.format not in (None, *TABLE_FORMATS):
            unfit.append("format")
        refuse_options(unfit, "an object in memory")
        with _as_input_errors(data):
            return read(content, options)

    return reader


@contextmanager
def _as_input_errors(data: Any) -> Iterator[None]:
    try:
        yield
    except (GpunbtError, MemoryError):
        raise
    except Exception as error:  # objects come in any shape, and each library has errors of its own
        if holding(data) is not CPU and not isinstance(error, AttributeError | LookupError | TypeError | ValueError):
            raise  # the GPU's
        raise InputError(f"cannot make a graph from this {type(data).__name__} ({error}); {_EXPECTED}") from error


def _reader_and_content(data: Any) -> tuple[Callable[[Any, ReadOptions], EdgeTable], Any]:
    for module, class_names, convert in GRAPHS:
        if is_a(data, module, *class_names):
            return functools.partial(_from_graph, convert), data
    if "DegreeView" in type(data).__name__:
        raise InputError("these are the degrees of a graph's nodes; pass the graph")
    if is_view(data):
        return functools.partial(_from_graph, from_view), data
    if is_a(data, "cupy", "ndarray"):
        return from_device_array, data
    if is_a(data, "cudf", "DataFrame"):
        return from_cudf, data
    if is_a(data, "cupyx.scipy.sparse", "sparray", "spmatrix"):
        return _from_sparse, data
    return _from_plain, unwrapped(data)


def _from_graph(convert: Callable[[Any, ReadOptions], EdgeTable], graph: Any, options: ReadOptions) -> EdgeTable:
    unfit = [name for name in ("format", "columns", "header", "bipartite") if getattr(options, name)]
    refuse_options(unfit, "a graph object")
    return convert(graph, options)


def _from_sparse(matrix: Any, options: ReadOptions) -> EdgeTable:
    unfit = [name for name in ("format", "columns", "header") if getattr(options, name) not in (None, False, "matrix")]
    refuse_options(unfit, "a sparse matrix")
    return from_sparse(matrix, holding(matrix).xp, options)


def _from_plain(data: Any, options: ReadOptions) -> EdgeTable:
    if is_a(data, "scipy.sparse", "sparray", "spmatrix"):
        return _from_sparse(data, options)
    if is_a(data, "pandas", "DataFrame"):
        return from_frame(data, options)
    if is_a(data, "pandas", "Series"):
        if data.index.nlevels > 1:
            return from_series(data, options)
        if data.index.name is not None and data.name is not None and len(data) and np.isscalar(data.iloc[0]):
            return from_frame(data.reset_index(), options)
        has_lists = len(data) > 0 and isinstance(data.iloc[0], list | set | np.ndarray) and data.index.name is not None
        data = data.to_dict() if has_lists else data.tolist()
    if is_arrow(data):
        return from_arrow(data, options)
    if isinstance(data, np.ndarray):
        if np.any(getattr(data, "mask", False)):
            raise InputError("the edge array has masked entries, so some edges lack a node")
        if data.ndim != 1 or data.dtype != object:
            return from_array(np.asarray(data), options)
        data = data.tolist()
    if isinstance(data, dict):
        return from_mapping(data, options)
    if isinstance(data, list | tuple):
        return from_sequence(data, options)
    raise InputError(f"cannot make a graph from a {type(data).__name__}; {_EXPECTED}")
