"""Whether a container holds several graphs, or the edges or the rows of one."""

import itertools
import numbers
import os
from collections.abc import Iterable, Mapping, Set, ValuesView
from typing import Any

import numpy as np

from gpunbt.graph._specs import is_spec
from gpunbt.graph.objects._libraries import is_graph, is_view
from gpunbt.io import is_konect_name

#: So many items of a container are looked at.
_SAMPLE = 8
_CONTAINERS = (str, bytes, bytearray, list, tuple, Set, Mapping, ValuesView)
#: By one of these, `unwrapped` takes an object for an array, a table or a mapping.
_PROTOCOLS = ("shape", "__array__", "columns", "schema", "keys", "__dask_graph__")


def is_function(item: Any) -> bool:
    """NetworkX's views can be called too."""
    return callable(item) and not isinstance(item, Iterable)


def is_frame(item: Any) -> bool:
    """Return whether it is a table of any library, or a Series on a MultiIndex."""
    if hasattr(type(item), "iloc"):
        return getattr(item, "ndim", 2) != 1 or getattr(item.index, "nlevels", 1) != 1
    return hasattr(type(item), "columns")


def is_stream(item: Any) -> bool:
    """Return whether all that it offers is iteration, which may work only once."""
    if isinstance(item, _CONTAINERS) or is_graph(item) or is_view(item) or "DegreeView" in type(item).__name__:
        return False
    return isinstance(item, Iterable) and not any(hasattr(type(item), name) for name in _PROTOCOLS)


def sort_out(item: Any) -> tuple[Any, bool]:
    """Return the item, and whether it is a group of graphs. A stream is returned with its first item put back."""
    if is_stream(item):
        rest = iter(item)
        head = list(itertools.islice(rest, 1))
        return itertools.chain(head, rest), any(map(_is_whole_graph, head))
    if is_frame(item) or is_view(item) or is_graph(item):
        return item, False
    if isinstance(item, Mapping):
        head = list(itertools.islice(item.values(), _SAMPLE))
        return item, bool(head) and all(map(_is_plainly_a_graph, head))
    is_flat = isinstance(item, list | tuple | Set | ValuesView) or hasattr(type(item), "iloc")
    if not (is_flat or (isinstance(item, np.ndarray) and item.ndim == 1)):
        return item, False
    head = list(itertools.islice(item, _SAMPLE))
    return item, any(map(_is_whole_graph, head)) and not _are_columns_of_tuples(head) and not _are_ends(item)


def _is_plainly_a_graph(item: Any) -> bool:
    """Return whether its type alone says that it is a graph, or names or makes one."""
    if isinstance(item, str | os.PathLike) or is_graph(item) or is_view(item) or is_function(item):
        return True
    return is_frame(item) or len(getattr(item, "shape", ())) == 2


def _is_whole_graph(item: Any) -> bool:
    """Return whether it can be no edge, row or column of a graph."""
    if _is_plainly_a_graph(item):
        return True
    if isinstance(item, Mapping):  # neighbours or weighted edges, and not the fields of one edge
        has_neighbours = all(isinstance(value, list | Set | Mapping | bool) for value in item.values())
        return bool(item) and (has_neighbours or all(isinstance(key, tuple) for key in item))
    # Two tuples may be the ends of one edge.
    is_long = isinstance(item, list | Set) and len(item) > 2
    return is_long and all(isinstance(edge, tuple | list) for edge in itertools.islice(item, _SAMPLE))


def _are_columns_of_tuples(items: list[Any]) -> bool:
    """Return whether these are sources and targets whose labels are tuples.

    Such labels repeat, as edges seldom do; or else a column of weights follows them.
    """
    if len(items) not in (2, 3) or not all(isinstance(each, list) and len(each) == len(items[0]) for each in items):
        return False
    if not all(isinstance(label, tuple) for each in items[:2] for label in each):
        return False
    if len(items) == 3:
        return all(isinstance(weight, numbers.Real) for weight in items[2])
    return any(len(set(map(repr, each))) < len(each) for each in items)


def _are_ends(item: Any) -> bool:
    """Return whether it is a named Series on a named index that holds the two ends of edges, and no files."""
    is_named = hasattr(type(item), "iloc") and item.name is not None and item.index.name is not None
    return is_named and all(_is_label(cell) for cell in itertools.islice(item, _SAMPLE))


def _is_label(cell: Any) -> bool:
    return isinstance(cell, str) and not (
        is_spec(cell) or is_konect_name(cell) or os.path.exists(os.path.expanduser(cell))
    )
