"""A list or a tuple is taken for edges, columns, lists of neighbours or the rows of a table."""

import itertools
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt.graph.objects._mappings import from_mapping
from gpunbt.graph.objects._parts import (
    SCALARS,
    from_edges,
    from_lists,
    from_named_columns,
    is_weight,
    labels_of,
    rows_of,
    settled,
)
from gpunbt.io import (
    Columns,
    Doubt,
    EdgeTable,
    ReadOptions,
    from_array,
    from_columns,
    is_attribute,
    is_numeral,
    source_and_target,
    text_of,
    twin_names,
)
from gpunbt.notes import kinds

#: Sequences longer than this are too long for the rows of a table of edges, so two or three of them are its columns.
_LONGEST_ROW = 6


def from_sequence(items: Sequence[Any], options: ReadOptions) -> EdgeTable:
    if items and all(isinstance(item, Mapping) for item in items):
        names = list(dict.fromkeys(name for item in items for name in item))
        return from_named_columns({name: [item.get(name) for item in items] for name in names}, options)
    rows = rows_of(items)
    lengths = set(map(len, rows))
    if options.header is None and len(lengths) == 1 and _begins_with_a_header(rows):
        options = options.changed(header=True)
    is_told = options.columns is not None or bool(options.header)
    if rows and hasattr(rows[0], "_fields") and (is_told or _has_telling_fields(rows[0]._fields)):
        return from_named_columns(dict(zip(rows[0]._fields, zip(*rows, strict=True), strict=True)), options)
    if options.format in (None, "adjlist") and not is_told and _is_positional_list(rows, lengths, options):
        return from_lists(dict(enumerate(rows)), options).noting(kinds.AS_POSITIONAL_LIST())
    if options.format == "adjlist" and not is_told:
        return from_lists([(row[0], row[1:]) for row in rows if len(row)], options)
    if options.format != "matrix" and len(lengths) == 1 and _are_columns(items, rows, options):
        return _from_columns(items, rows, options)
    if is_told or options.format == "matrix" or _is_table(rows, lengths):
        return _from_table_rows(rows, lengths, options)
    return _edges(rows, lengths, options)


def _begins_with_a_header(rows: Sequence[Any]) -> bool:
    """Return whether the first row names a source and a target that are no nodes, as in the rows of a CSV file."""
    names = list(rows[0][:_LONGEST_ROW])
    if len(rows) < 3 or not all(isinstance(name, str) for name in names) or not (pair := source_and_target(names)):
        return False
    return not any(names[k] in list(row) for row in rows[1:] for k in pair)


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
    arrays = [*map(labels_of, columns)]
    if options.format is None and len(arrays[0]) > 3 and all(set(array[:1000].tolist()) <= {0, 1} for array in arrays):
        raise Doubt(
            "these may be the rows of a matrix, or the ends of edges", {"format": "matrix"}, {"format": "edgelist"}
        )
    if all(isinstance(array[0], tuple) and len(set(array)) == len(array) for array in arrays) and not options.format:
        cause = "these may be the edges of several graphs, to be passed one at a time; or ends that are tuples"
        raise Doubt(cause, {"format": "edgelist"})
    if len(arrays) > 3 or options.columns is not None or options.header or twin_names(names) not in (None, (0, 1)):
        return Columns.of(names if any(names) else [], arrays).read(options)
    table = from_columns(arrays[0], arrays[1])
    return settled(table.with_attributes(arrays[2].tolist(), options) if arrays[2:] else table, options)


def _is_table(rows: Sequence[Any], lengths: set[int]) -> bool:
    """Rows of numbers or of text are a table, as in a file. Tuples (u, v, weight) are edges by convention."""
    if len(lengths) != 1 or min(lengths) < 3:
        return False
    if lengths == {3} and isinstance(rows[0], tuple) and not _ends_with_a_node(rows):
        return False
    return all(isinstance(cell, SCALARS) for row in rows for cell in row)


def _ends_with_a_node(rows: Sequence[Any]) -> bool:
    """Return whether the third items are names that also stand before, as in (u, relation, v)."""
    if not all(isinstance(row[2], str) for row in rows):
        return False
    thirds = {row[2] for row in rows if not is_numeral(row[2])}
    return 4 * len(thirds & {cell for row in rows for cell in row[:2] if isinstance(cell, str)}) > len(thirds)


def _from_table_rows(rows: Sequence[Any], lengths: set[int], options: ReadOptions) -> EdgeTable:
    width = max(lengths, default=0)
    array = np.empty((len(rows), width), dtype=object)
    for position, column in enumerate(itertools.zip_longest(*rows)):
        array[:, position] = labels_of(column)
    is_square = len(rows) == width or options.format == "matrix"
    if is_square and all(isinstance(cell, numbers.Real | np.bool_) for cell in array.flat):
        return from_array(array.astype(np.float64), options)
    return from_array(array, options)


def _edges(rows: Sequence[Any], lengths: set[int], options: ReadOptions) -> EdgeTable:
    """Return the edges of rows (u, v), (u, v, weight), (u, v, key, attributes) or ((u, v), weight)."""
    if lengths == {4} and all(isinstance(row[3], Mapping) for row in rows):
        rows, lengths = [(row[0], row[1], row[3]) for row in rows], {3}
    if len(rows) == len(lengths) == 2 and max(lengths) > 3:
        raise InputError(
            "these two sequences differ in length; pass sources and targets of one length, or the edges alone"
        )
    if len(lengths) > 1 and (max(lengths) > 3 or (min(lengths) < 2 and len(rows) > 2)):
        firsts = [repr(row[0]) for row in rows if len(row)]
        raise _ragged({"format": "adjlist"}) if len(set(firsts)) == len(rows) else _ragged()
    if min(lengths, default=2) < 2:
        position = next(k for k, row in enumerate(rows) if len(row) < 2)
        raise InputError(f"edge {position} is not a pair of nodes: {rows[position]!r}")
    if max(lengths, default=2) > 3:
        raise InputError(f"an edge has two nodes and perhaps a weight, got {rows[0]!r}")
    if lengths == {2} and options.format is None and _are_items(rows):
        table = from_mapping(dict(rows), options)
        return table.noting(kinds.AS_COUNTED_PAIRS(), when=isinstance(rows[0][1], numbers.Real))
    return from_edges(rows, options)


def _are_items(rows: Sequence[Any]) -> bool:
    """Return whether pairs are the items of a dict, from an edge to its weight or from a node to its neighbours."""
    if all(isinstance(key, tuple) and len(key) == 2 and is_weight(v) for key, v in rows):
        return len(dict(rows)) == len(rows)
    if not all(isinstance(value, list | set | Mapping | np.ndarray | tuple | frozenset) for _, value in rows):
        return False
    if len(nodes := dict(rows)) < len(rows):
        return False
    if not isinstance(rows[0][1], tuple | frozenset):  # which could be labels
        return True
    neighbours = [other for _, value in rows for other in value]
    return 2 * sum(other in nodes for other in neighbours) > len(neighbours)
