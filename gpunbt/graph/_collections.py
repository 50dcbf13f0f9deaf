"""Lists, tuples and dicts. Each is taken for edges, columns, lists of neighbours or the rows of a table."""

import collections
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.graph._libraries import is_graph
from gpunbt.io import (
    Columns,
    Doubt,
    EdgeTable,
    ReadOptions,
    from_array,
    from_columns,
    from_json,
    from_neighbours,
    is_attribute,
    is_pandas,
    label_array,
    refuse_options,
    text_of,
    twin_names,
    unknown_ends,
    unwrapped,
    with_numbers_merged,
    without_unknown,
)
from gpunbt.notes import kinds

_SCALARS = (str, numbers.Number, np.generic, type(None))
#: Sequences longer than this are too long for the rows of a table of edges, so two or three of them are its columns.
_LONGEST_ROW = 6
#: A dict with more keys than this is no table's columns.
_MOST_COLUMNS = 50


def from_sequence(items: Sequence[Any], options: ReadOptions) -> EdgeTable:
    if items and all(isinstance(item, Mapping) for item in items):
        names = list(dict.fromkeys(name for item in items for name in item))
        return _table({name: [item.get(name) for item in items] for name in names}, options)
    rows = _rows(items)
    lengths = set(map(len, rows))
    is_told = options.columns is not None or bool(options.header)
    if rows and hasattr(rows[0], "_fields") and (is_told or _has_telling_fields(rows[0]._fields)):
        return _table(dict(zip(rows[0]._fields, zip(*rows, strict=True), strict=True)), options)
    if options.format in (None, "adjlist") and not is_told and _is_positional_list(rows, lengths, options):
        return _lists(dict(enumerate(rows)), options).noting(kinds.AS_POSITIONAL_LIST())
    if options.format == "adjlist" and not is_told:
        return _lists([(row[0], row[1:]) for row in rows if len(row)], options)
    if options.format != "matrix" and len(lengths) == 1 and _are_columns(items, rows, options):
        return _from_columns(items, rows, options)
    if is_told or options.format == "matrix" or _is_table(rows, lengths):
        return _from_table_rows(rows, lengths, options)
    return _edges(rows, lengths, options)


def _rows(items: Sequence[Any]) -> Sequence[Any]:
    """Return each item as a tuple, a list or an array."""
    if all(issubclass(kind, tuple | list) for kind in set(map(type, items))):
        return items
    rows = []
    for position, item in enumerate(items):
        row: Any = None if is_graph(item) else unwrapped(item)
        row = row.to_numpy() if is_pandas(row) else row
        if row is None or getattr(row, "ndim", 1) > 1:
            raise InputError(
                f"item {position} is a {type(item).__name__}, and not a pair of nodes; pass one graph at a time, "
                "or give them all to gpunbt.sweep"
            )
        if not isinstance(row, tuple | list | np.ndarray) or getattr(row, "ndim", 1) != 1:
            raise InputError(f"edge {position} is not a pair of nodes: {item!r}")
        rows.append(row)
    return rows


def _labels(cells: Sequence[Any] | NDArray[Any]) -> NDArray[Any]:
    """Return the cells as an array of labels. A tensor of one number is that number; no other array or graph is one."""
    if isinstance(cells, np.ndarray) and cells.dtype != object:
        return cells
    odd = {kind for kind in set(map(type, cells)) if not issubclass(kind, (*_SCALARS, tuple))}
    for cell in (next(cell for cell in cells if type(cell) is kind) for kind in odd):
        if is_graph(cell) or getattr(cell, "ndim", 0) > 0:
            raise InputError(f"a {type(cell).__name__} cannot be a node's label; pass pairs of nodes, or one graph")
    if any(hasattr(kind, "item") for kind in odd):
        cells = [cell.item() if type(cell) in odd and hasattr(cell, "item") else cell for cell in cells]
    return label_array(list(cells))


def _settled(table: EdgeTable, options: ReadOptions) -> EdgeTable:
    """Return the table after the rule for labels, which a file's labels also meet."""
    table = with_numbers_merged(table)
    if unknown := unknown_ends(table):
        table = without_unknown(table, unknown)
    return table.split_sides() if options.bipartite else table


def _table(columns: Mapping[Any, Any], options: ReadOptions) -> EdgeTable:
    arrays = [_labels(column) for column in _rows(list(columns.values()))]
    return Columns.of(list(map(text_of, columns)), arrays).read(options)


def _has_telling_fields(fields: tuple[str, ...]) -> bool:
    """Return whether a named tuple's fields say anything but that the first two are the ends."""
    pair = twin_names(fields)
    return (
        len(fields) > 3 or pair not in (None, (0, 1)) or (pair is None and len(fields) > 2 and is_attribute(fields[0]))
    )


def _is_positional_list(rows: Sequence[Any], lengths: set[int], options: ReadOptions) -> bool:
    """Return whether item k lists the neighbours of node k, as in igraph. Raises if that is as likely as not."""
    n = len(rows)
    if n < 3 or (isinstance(rows[0], tuple) and len(lengths) == 1 and max(lengths) <= 3):
        return False
    are_nodes = (isinstance(cell, int | np.integer) and 0 <= cell < n for row in rows for cell in row)
    if (len(lengths) == 1 and not _begins_mutually(rows)) or not all(are_nodes):
        return False
    arcs = {(u, v) for u, row in enumerate(rows) for v in row}
    is_mutual = all((v, u) in arcs for u, v in arcs) and any(u != v for u, v in arcs)
    is_simple = len(arcs) == sum(map(len, rows)) and not any(u == v for u, v in arcs)
    if is_mutual and lengths == {2} and is_simple and n > 3 and options.format is None:
        cause = "these may be edges, or each the two neighbours of the node at that position"
        raise Doubt(cause, {"format": "edgelist"}, {"format": "adjlist"})
    if is_mutual and (len(lengths) > 1 or (is_simple and (lengths != {2} or options.format is not None))):
        return True
    if options.format is None and lengths == {2, 3} and is_simple and n > 5 and isinstance(rows[0], list):
        raise _ragged({"format": "edgelist"})
    return False


def _begins_mutually(rows: Sequence[Any]) -> bool:
    """Return whether the first item's neighbours all name node 0. It spares a long list of edges the full test."""
    return all(isinstance(v, int | np.integer) and 0 < v < len(rows) and 0 in list(rows[int(v)]) for v in rows[0])


def _ragged(*choices: Mapping[str, Any]) -> Doubt:
    cause = "the rows differ in length. If item k holds the neighbours of node k, pass dict(enumerate(rows))"
    return Doubt(cause, *choices)


def _are_columns(items: Sequence[Any], rows: Sequence[Any], options: ReadOptions) -> bool:
    """Return whether a few sequences of one length are the sources, the targets and so on, and not a few rows."""
    count, length = len(rows), len(rows[0])
    if count < 2 or length < 3 or (count > 3 and not (isinstance(items, tuple) and count <= _LONGEST_ROW < length)):
        return False
    if length > _LONGEST_ROW or (count == 2 and length > 3):
        return True
    are_texts = [{isinstance(cell, str) for cell in row} for row in rows[:2]]
    if any(len(each) > 1 for each in are_texts) or isinstance(rows[0][2], Mapping):
        return False
    if any(isinstance(cell, float) and cell % 1 for row in rows[:2] for cell in row):
        return False
    if count == length and all(isinstance(cell, numbers.Real) for row in rows for cell in row):
        square = np.array(rows, dtype=np.float64)
        if np.isin(square, (0, 1)).all() or (square == square.T).all():
            return False
    if not isinstance(rows[0], tuple) and (
        isinstance(items, tuple) or (count == 2 and isinstance(rows[0], np.ndarray))
    ):
        return True
    if count == 3 and length > 3 and options.columns is None and options.format is None:
        cause = "these may be three edges with their attributes, or a matrix. If they are columns, pass zip(*rows)"
        raise Doubt(cause, {"columns": "1,2"}, {"format": "matrix"})
    if count == 2:
        _refuse_two_triples(rows)
    return False


def _refuse_two_triples(rows: Sequence[Any]) -> None:
    ends, edges = [*rows[0][:2], *rows[1][:2]], list(zip(*rows, strict=True))
    is_simple = all(u != v and (v, u) not in edges and edges.count((u, v)) == 1 for u, v in edges)
    if is_simple and not isinstance(rows[0][2], float) and rows[0][2] in ends and rows[1][2] in ends:
        raise InputError(
            f"{list(rows)!r} may be two weighted edges, or the sources and the targets of three; "
            "pass [row[:2] for row in rows], or list(zip(*rows))"
        )


def _from_columns(items: Sequence[Any], columns: Sequence[Any], options: ReadOptions) -> EdgeTable:
    names = [text_of(getattr(item, "name", None)) for item in items]
    arrays = [*map(_labels, columns)]
    if options.format is None and len(arrays[0]) > 3 and all(set(array[:1000].tolist()) <= {0, 1} for array in arrays):
        raise Doubt(
            "these may be the rows of a matrix, or the ends of edges", {"format": "matrix"}, {"format": "edgelist"}
        )
    if len(arrays) > 3 or options.columns is not None or options.header or twin_names(names) not in (None, (0, 1)):
        return Columns.of(names if any(names) else [], arrays).read(options)
    table = from_columns(arrays[0], arrays[1])
    return _settled(table.with_attributes(arrays[2].tolist(), options) if arrays[2:] else table, options)


def _is_table(rows: Sequence[Any], lengths: set[int]) -> bool:
    """Rows of numbers or of text are a table, as in a file. Tuples (u, v, weight) are edges by convention."""
    if len(lengths) != 1 or min(lengths) < 3 or (lengths == {3} and isinstance(rows[0], tuple)):
        return False
    return all(isinstance(cell, _SCALARS) for row in rows for cell in row)


def _from_table_rows(rows: Sequence[Any], lengths: set[int], options: ReadOptions) -> EdgeTable:
    width = max(lengths, default=0)
    array = np.full((len(rows), width), None, dtype=object)
    for position, row in enumerate(rows):
        array[position, : len(row)] = _labels(row)
    is_square = len(rows) == width or options.format == "matrix"
    if is_square and all(isinstance(cell, numbers.Real | np.bool_) for cell in array.flat):
        return from_array(array.astype(np.float64), options)
    return from_array(array, options)


def _edges(rows: Sequence[Any], lengths: set[int], options: ReadOptions) -> EdgeTable:
    """Return the edges of rows (u, v), (u, v, weight), (u, v, key, attributes) or ((u, v), weight)."""
    if lengths == {4} and all(isinstance(row[3], Mapping) for row in rows):
        rows, lengths = [(row[0], row[1], row[3]) for row in rows], {3}
    if len(lengths) > 1 and (max(lengths) > 3 or (min(lengths) < 2 and len(rows) > 2)):
        raise _ragged({"format": "adjlist"})
    if min(lengths, default=2) < 2:
        position = next(k for k, row in enumerate(rows) if len(row) < 2)
        raise InputError(f"edge {position} is not a pair of nodes: {rows[position]!r}")
    if max(lengths, default=2) > 3:
        raise InputError(f"an edge has two nodes and perhaps a weight, got {rows[0]!r}")
    if lengths == {2} and options.format is None and _are_items(rows):
        table = from_mapping(dict(rows), options)
        return table.noting(kinds.AS_COUNTED_PAIRS(), when=_is_weight(rows[0][1]))
    first, second, *_ = zip(*rows, strict=False) if rows else ((), ())
    table = from_columns(_labels(first), _labels(second))
    if 3 in lengths:
        table.with_attributes((row[2] if len(row) > 2 else None for row in rows), options)
    return _settled(table, options)


def _is_weight(value: Any) -> bool:
    return isinstance(value, numbers.Real)


def _are_items(rows: Sequence[Any]) -> bool:
    """Return whether pairs are the items of a dict, from an edge to its weight or from a node to its neighbours."""
    if all(isinstance(key, tuple) and len(key) == 2 and (_is_weight(v) or isinstance(v, Mapping)) for key, v in rows):
        return len(dict(rows)) == len(rows)
    if not all(isinstance(value, list | set | Mapping | np.ndarray | tuple | frozenset) for _, value in rows):
        return False
    if len(nodes := dict(rows)) < len(rows):
        return False
    if not isinstance(rows[0][1], tuple | frozenset):  # which could be labels
        return True
    neighbours = [other for _, value in rows for other in value]
    return 2 * sum(other in nodes for other in neighbours) > len(neighbours)


def from_mapping(data: Mapping[Any, Any], options: ReadOptions) -> EdgeTable:
    """Return the graph of a dict: of columns, from each edge to its weight, or from each node to its neighbours."""
    if "nodes" in data and not {"links", "edges", "adjacency"}.isdisjoint(data) and "directed" in data:
        return from_json(dict(data), options)
    data = {key: value if isinstance(value, _SCALARS) else unwrapped(value) for key, value in data.items()}
    values = list(data.values())
    if _is_of_columns(data, options):
        return _table({name: list(v.values()) if isinstance(v, dict) else v for name, v in data.items()}, options)
    unfit = [name for name in ("columns", "header", "format") if getattr(options, name) not in (None, False, "adjlist")]
    _refuse_properties(data)
    has_neighbours = any(isinstance(each, list | tuple | np.ndarray) for each in values) or any(
        key in data for each in values if isinstance(each, dict) for key in each
    )
    if all(isinstance(key, tuple) and len(key) in (2, 3) for key in data) and not has_neighbours:
        refuse_options([name for name in unfit if name != "format" or options.format == "matrix"], "a dict of edges")
        return _edges([(*key[:2], value) for key, value in data.items()], {3}, options)
    refuse_options(unfit, "a dict of neighbours")
    for node, each in data.items():
        if not isinstance(each, list | tuple | dict | np.ndarray) and not is_pandas(each):
            raise InputError(f"a dict must give each node a list of neighbours; {node!r} has {each!r}")
    if options.format is None:
        _refuse_table(data)
    return _lists(data, options)


def _lists(data: Mapping[Any, Any] | list[tuple[Any, Any]], options: ReadOptions) -> EdgeTable:
    lists = list(data.items()) if isinstance(data, Mapping) else data
    table = from_neighbours((node, each.tolist() if hasattr(each, "tolist") else each) for node, each in lists)
    _labels(table.labels)
    attributes = (v for _, each in lists for v in (each.values() if isinstance(each, dict) else [None] * len(each)))
    return _settled(table.with_attributes(attributes, options), options)


def _is_of_columns(data: Mapping[Any, Any], options: ReadOptions) -> bool:
    """Return whether the keys name columns of one length, as source and target do, and are not nodes themselves."""
    if not 2 <= len(data) <= _MOST_COLUMNS or not all(isinstance(key, str) for key in data):
        return False
    if any(isinstance(each, _SCALARS) or getattr(each, "ndim", 1) != 1 for each in data.values()):
        return False
    if len(set(map(len, data.values()))) > 1 or options.format == "adjlist":
        return False
    if options.columns is not None or options.format is not None:
        return True
    is_node = any(isinstance(cell, str) and cell in data for each in data.values() for cell in each)
    pair = twin_names(list(data))
    return pair is not None and not is_node and not _are_numbered_nodes(list(data), pair)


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
        is_table = has_same_keys and any(isinstance(c, str) or (_is_weight(c) and c == 0) for row in cells for c in row)
    else:
        repeats = sum(len(row) - len(collections.Counter(row)) for row in cells)
        is_table = len(values[0]) > 3 and 5 * repeats > sum(map(len, cells))
    if is_table:
        cause = (
            "this dict looks like a table or a matrix, and not like each node's neighbours; pass pandas.DataFrame(it)"
        )
        raise Doubt(cause, {"format": "adjlist"})
