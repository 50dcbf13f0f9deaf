"""A dict is taken for named columns, a weight for each edge, or each node's neighbours."""

import itertools
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt.graph.objects._libraries import is_graph
from gpunbt.graph.objects._parts import (
    SCALARS,
    from_edges,
    from_lists,
    from_named_columns,
)
from gpunbt.io import (
    EdgeTable,
    ReadOptions,
    from_json,
    is_pandas,
    refuse_options,
    source_and_target,
    twin_names,
    unwrapped,
)

#: A dict with more keys than this is no table's columns.
_MOST_COLUMNS = 50


def from_mapping(data: Mapping[Any, Any], options: ReadOptions) -> EdgeTable:
    """Return the graph of a dict: of columns, from each edge to its weight, or from each node to its neighbours."""
    if isinstance(data.get("directed"), bool) and not {"links", "edges", "adjacency", "elements"}.isdisjoint(data):
        return from_json(dict(data), options)
    if data.keys() in ({"nodes", "edges"}, {"nodes", "links"}):
        links = [list(link) if isinstance(link, tuple) else link for link in data.get("edges", data.get("links"))]
        return from_json({"nodes": list(data["nodes"]), "edges": links, "directed": bool(options.directed)}, options)
    if any(map(is_graph, data.values())):
        raise InputError("this dict holds graphs; pass one graph at a time, or give them all to gpunbt.sweep")
    data = {key: value if isinstance(value, SCALARS) else unwrapped(value) for key, value in data.items()}
    values = list(data.values())
    if _is_of_columns(data, options):
        return from_named_columns(
            {name: list(v.values()) if isinstance(v, dict) else v for name, v in data.items()}, options
        )
    unfit = [name for name in ("columns", "header", "format") if getattr(options, name) not in (None, False, "adjlist")]
    _refuse_properties(data)
    has_neighbours = any(isinstance(each, list | tuple | np.ndarray) for each in values) or any(
        key in data for each in values if isinstance(each, dict) for key in each
    )
    if all(isinstance(key, tuple) and len(key) in (2, 3) for key in data) and not has_neighbours:
        refuse_options([name for name in unfit if name != "format" or options.format == "matrix"], "a dict of edges")
        return from_edges([(*key[:2], value) for key, value in data.items()], options)
    refuse_options(unfit, "a dict of neighbours")
    for node, each in data.items():
        if not isinstance(each, list | tuple | dict | np.ndarray) and not is_pandas(each):
            raise InputError(f"a dict must give each node a list of neighbours; {node!r} has {each!r}")
    if options.format is None:
        _refuse_table(data)
    return from_lists(data, options)


def _is_of_columns(data: Mapping[Any, Any], options: ReadOptions) -> bool:
    """Return whether the keys name columns of one length, as source and target do, and are not nodes themselves."""
    if not 2 <= len(data) <= _MOST_COLUMNS or not all(isinstance(key, str) for key in data):
        return False
    if any(isinstance(each, SCALARS) or getattr(each, "ndim", 1) != 1 for each in data.values()):
        return False
    if len(set(map(len, data.values()))) > 1 or options.format == "adjlist":
        return False
    if options.columns is not None or options.format is not None:
        return True
    is_long = len(next(iter(data.values()))) > 3
    pair = twin_names(list(data)) if is_long else source_and_target(list(data))
    if pair is None or _are_numbered_nodes(list(data), pair):
        return False
    return not any(isinstance(cell, str) and cell in data for each in data.values() for cell in each)


def _are_numbered_nodes(keys: list[str], pair: tuple[int, int]) -> bool:
    """Return whether twin keys are the first of a series, as in a dict from user1, user2, … to their films."""
    stem = keys[pair[0]][:-1]
    return sum(key[:-1] == stem for key in keys) > 2 and set(keys) != set("uvw")


def _refuse_properties(data: Mapping[Any, Any]) -> None:
    arrays = {key: each for key, each in data.items() if isinstance(each, np.ndarray) and each.size}
    if any(
        each.ndim != 1 or each.dtype.kind == "b" or (each.dtype.kind == "f" and (each % 1).any())
        for each in arrays.values()
    ):
        ends = [key for key, each in arrays.items() if each.ndim == 2 and 2 in each.shape and each.dtype.kind in "iu"]
        advice = f"pass the array of edges, it[{ends[0]!r}]" if ends else "pass the edges, or pandas.DataFrame(it)"
        raise InputError(f"this dict holds arrays of properties, not each node's neighbours; {advice}")


def _refuse_table(data: Mapping[Any, Any]) -> None:
    """Refuse a dict whose values are of one length, if its graph would be implausible."""
    values = list(data.values())
    if len(values) < 2 or len(set(map(len, values))) > 1 or not len(values[0]):
        return
    cells = [list(each.values()) if isinstance(each, dict) else list(each) for each in values]
    if isinstance(values[0], dict):
        has_same_keys = all(each.keys() == values[0].keys() for each in values)
        is_table = has_same_keys and any(
            isinstance(c, str) or (isinstance(c, numbers.Real) and c == 0) for row in cells for c in row
        )
    else:
        repeats = sum(len(row) - len(set(map(repr, row))) for row in cells)
        is_table = len(values[0]) > 3 and 5 * repeats > sum(map(len, cells))
        if isinstance(values[0], tuple) and len(values[0]) == 2 and 4 * len({*itertools.chain(*cells)}) < 3 * len(data):
            raise InputError("this dict seems to hold an edge for each key; pass list(it.values())")
    if is_table:
        raise InputError("this dict looks like a table, and not like each node's neighbours; pass pandas.DataFrame(it)")
