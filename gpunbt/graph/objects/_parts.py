"""What lists and dicts are made of: labels, edges, lists of neighbours and named columns."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.graph.objects._libraries import is_graph
from gpunbt.io import (
    Columns,
    EdgeTable,
    ReadOptions,
    from_columns,
    from_neighbours,
    is_pandas,
    label_array,
    refuse_edges_as_ends,
    text_of,
    unknown_ends,
    unwrapped,
    with_numbers_merged,
    without_unknown,
)

SCALARS = (str, numbers.Number, np.generic, type(None))


def rows_of(items: Sequence[Any]) -> Sequence[Any]:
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
                "or give them all to gpunbt.sweep. Weights go in weight="
            )
        if not isinstance(row, tuple | list | np.ndarray) or getattr(row, "ndim", 1) != 1:
            raise InputError(f"edge {position} is not a pair of nodes: {item!r}")
        rows.append(row)
    return rows


def labels_of(cells: Sequence[Any] | NDArray[Any]) -> NDArray[Any]:
    """Return the cells as an array of labels. A tensor of one number is that number; no other array or graph is one."""
    if isinstance(cells, np.ndarray) and cells.dtype != object:
        return cells
    odd = {kind for kind in set(map(type, cells)) if not issubclass(kind, (*SCALARS, tuple))}
    for cell in (next(cell for cell in cells if type(cell) is kind) for kind in odd):
        if is_graph(cell) or getattr(cell, "ndim", 0) > 0:
            raise InputError(f"a {type(cell).__name__} cannot be a node's label; pass pairs of nodes, or one graph")
    if any(hasattr(kind, "item") for kind in odd):
        cells = [cell.item() if type(cell) in odd and hasattr(cell, "item") else cell for cell in cells]
    return label_array(list(cells))


def is_weight(value: Any) -> bool:
    """Return whether it is a number, or a dict of attributes."""
    return isinstance(value, numbers.Real | Mapping)


def settled(table: EdgeTable, options: ReadOptions) -> EdgeTable:
    """Return the table after the rule for labels, which a file's labels also meet."""
    table = with_numbers_merged(table)
    if unknown := unknown_ends(table):
        table = without_unknown(table, unknown)
    return table.split_sides() if options.bipartite else table


def from_edges(rows: Sequence[Any], options: ReadOptions) -> EdgeTable:
    """Return the graph of rows (u, v), or (u, v, weight), where the weight may be a dict of attributes."""
    first, second, *_ = zip(*rows, strict=False) if rows else ((), ())
    ends = labels_of(first), labels_of(second)
    if options.format is None:
        refuse_edges_as_ends(*ends)
    table = from_columns(*ends)
    if max(map(len, rows), default=2) > 2:
        table.with_attributes((row[2] if len(row) > 2 else None for row in rows), options)
    return settled(table, options)


def from_lists(data: Mapping[Any, Any] | list[tuple[Any, Any]], options: ReadOptions) -> EdgeTable:
    """Return the graph of each node's neighbours: a collection, a dict to their weights, or pairs with those."""
    given = data.items() if isinstance(data, Mapping) else data
    lists = [(node, each.tolist() if hasattr(each, "tolist") else each) for node, each in given]
    attributes = [v for _, each in lists for v in (each.values() if isinstance(each, dict) else [None] * len(each))]
    if (place := _place_of_weights(lists)) is not None:
        attributes = [entry[place] for _, each in lists for entry in each]
        lists = [(node, [entry[1 - place] for entry in each]) for node, each in lists]
    table = from_neighbours(lists)
    labels_of(table.labels)
    return settled(table.with_attributes(attributes, options), options)


def _place_of_weights(lists: list[tuple[Any, Any]]) -> int | None:
    """Return where the weight stands if each entry is a neighbour and its weight, and not a node that is a tuple."""
    if not all(isinstance(entry, tuple | list) and len(entry) == 2 for _, each in lists for entry in each):
        return None
    nodes, entries = {text_of(node) for node, _ in lists}, [entry for _, each in lists for entry in each]
    known = {
        place: sum(text_of(entry[1 - place]) in nodes for entry in entries)
        for place in (1, 0)
        if all(is_weight(entry[place]) for entry in entries)
    }
    return max(known, key=known.__getitem__) if any(known.values()) else None


def from_named_columns(columns: Mapping[Any, Any], options: ReadOptions) -> EdgeTable:
    arrays = [labels_of(column) for column in rows_of(list(columns.values()))]
    return Columns.of(list(map(text_of, columns)), arrays).read(options)
