"""From a table and its reading to edges: lists of neighbours, tables of all pairs, and weights."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import counted
from gpunbt.io._edges import WEIGHT_HINT, EdgeTable, bad_weight, from_neighbours
from gpunbt.io._numbers import TRUTH
from gpunbt.io._options import COUNT, ReadOptions
from gpunbt.io._text import is_number, whole_number_in
from gpunbt.io.tables._directions import mark_rows, oriented
from gpunbt.io.tables._evidence import BLANK
from gpunbt.io.tables._names import Pair, may_mark_ties, positions, two_kinds
from gpunbt.io.tables._readings import Reading, choose
from gpunbt.io.tables._table import NULL, Table

#: As a third column, this keeps every row of a table of all pairs.
_EVERY_ROW = "all"
#: From this share of all pairs, a column of 0 and 1 is in doubt; from the second, any column with zeros.
_MOST, _NEARLY_ALL = 0.6, 0.9
_TIE = re.compile(r"(is|has)?_?(tie|edge|link|linked|connected|adjacent)", re.IGNORECASE)


def read_rows(table: Table, options: ReadOptions, declared: Pair | None = None) -> EdgeTable:
    """`declared` is the columns that the format itself gives the nodes."""
    given = list(options.columns or ())
    keeps_all = given[2:] == [_EVERY_ROW] and _EVERY_ROW not in table.names
    chosen, is_list = (
        positions(given[: 2 if keeps_all else None], table.names, table.width),
        options.format == "adjlist",
    )
    if is_list:
        chosen = chosen or list(range(table.width))
    elif not chosen:
        reading = choose(table) if declared is None else Reading(declared, 0)
        chosen, is_list = list(reading.columns), reading.is_list
    if is_list:
        edges = from_lists(([row[k] for k in chosen if k < len(row)] for row in table.rows()), bool(table.names))
        return edges.noting("read as an adjacency list: a node, then its neighbours")

    pair, notes = (chosen[0], chosen[1]), list[str]()
    if options.directed and not given and not declared:
        pair, notes = oriented(table.names, pair, lambda reverse: f"use {table.option(reverse)}")
    edges = table.edges(pair, is_guess=not given).noting(*notes)
    mark_rows(table, pair, edges, bool(options.directed))
    edges.details["columns"] = f"{pair[0] + 1} and {pair[1] + 1} of {table.width}"
    attributes = table.attribute(options.weight) if isinstance(options.weight, str) else None
    weight = None if attributes else _weight_column(table, pair, options.weight, declared is not None)
    is_weighed = weight is not None or attributes is not None
    ties = chosen[2:] or ([] if keeps_all or is_weighed or declared else _tie_column(table, pair, edges))
    kept = _ties(table, ties[0]) if ties else None
    if attributes:
        edges.with_weights(attributes, options)
    elif weight is not None:
        edges.weights, notes = table.numbers(weight, options.decimal)
        if found := bad_weight(edges.weights if kept is None else np.where(kept, edges.weights, 1), edges.pairs):
            raise InputError(f"{table.place(found[0])}: the weight in column {table.title(weight)} is {found[1]}")
        edges.noting(f"weights are in column {table.title(weight)}", *notes)
    if kept is not None:
        skipped = f"skipped {counted(int((~kept).sum()), 'row')} with no tie in column {table.title(ties[0])}"
        edges = edges.keeping(kept).noting(skipped)
    if table.width > 2:
        rest = f"; other columns ignored{WEIGHT_HINT * (options.weight is None)}" * (
            table.width > len({*pair, *ties, weight} - {None})
        )
        edges.noting(f"nodes are in columns {table.title(pair[0])} and {table.title(pair[1])}{rest}")
    return edges.noting(*two_kinds(table.names, pair), when=options.bipartite is None and edges.labels is None)


def from_lists(rows: Iterable[Sequence[str]], has_gaps: bool = False) -> EdgeTable:
    """Each row is a node and its neighbours, as text. In a survey, marks such as NA are gaps."""
    lists = [
        [cell for cell in row if cell not in ("", NULL) and not (has_gaps and BLANK.fullmatch(cell))]
        for row in rows
        if row and row[0] not in ("", NULL)
    ]
    lists = [row for row in lists if row]
    values = {cell: whole_number_in(cell) for row in lists for cell in row}
    typed: Any = lists if None in values.values() else [[values[cell] for cell in row] for row in lists]
    if has_gaps and typed is not lists:  # surveys also mark a gap by 0, or by a negative code that is nobody's id
        egos = {row[0] for row in typed}
        typed = [[label for label in row if label > 0 or label in egos] for row in typed]
    table = from_neighbours((row[0], row[1:]) for row in typed)
    table.format = "adjacency list"
    return table


def _weight_column(table: Table, pair: Pair, weight: Any, is_konect: bool) -> int | None:
    lowered = [name.lower() for name in table.names]
    if weight is None or (weight == COUNT and COUNT not in lowered):
        return None
    others = [k for k in range(table.width) if k not in pair]
    if weight == "weight" and not table.names and (len(others) == 1 or (is_konect and others)):
        return others[0]
    (column,) = positions([weight], table.names, table.width)
    if column in pair:
        raise InputError(f"column {table.title(column)} holds nodes, so it cannot hold the weights")
    return column


def _tie_column(table: Table, pair: Pair, edges: EdgeTable) -> list[int]:
    """In a table of all pairs, the column whose zeros mark the pairs that are no edge."""
    if table.width < 3:
        return []
    rows, marks = table.sample(1000)[0], {}
    for k in set(range(min(table.width, 200))) - set(pair):
        cells = {row[k].lower() for row in rows if k < len(row) and not BLANK.fullmatch(row[k])}
        if (k >= len(table.names) or may_mark_ties(table.names[k])) and all(c in TRUTH or is_number(c) for c in cells):
            values = {TRUTH[cell] if cell in TRUTH else float(cell.replace(",", ".")) for cell in cells}
            if 0 in values and len(values) < len(rows) / 2:
                marks[k] = values <= {0, 1}
    share = _share_of_pairs(edges) if marks else 0
    if share < _NEARLY_ALL:
        is_named = {k: k < len(table.names) and _TIE.fullmatch(table.names[k]) for k in marks}
        marks = {k: True for k in marks if marks[k] and (share >= _MOST or is_named[k])}
    if not marks:
        return []
    apart = edges.pairs[:, 0] != edges.pairs[:, 1]
    found = [k for k in sorted(marks) if 0 < _ties(table, k)[apart].sum() < apart.sum()]
    found = [k for k in found if marks[k]] or found
    if (len(found) == 1 and marks[found[0]] and share == 1) or not found:
        return found
    choices = " or ".join(f"{table.option((*pair, k))} (a tie is not 0 in {table.title(k)})" for k in found[:12])
    raise InputError(
        f"the table lists pairs of nodes, and a column with zeros may say which are edges. "
        f"Choose {choices}; or {table.option((*pair, -1))} for an edge on every row"
    )


def _share_of_pairs(edges: EdgeTable) -> float:
    """How many of the possible pairs have a row: among all nodes, or between two sides that share none."""
    left, right = (np.unique(column) for column in edges.pairs.T)
    nodes = np.union1d(left, right)
    is_two_sided = nodes.size == left.size + right.size
    possible = left.size * right.size if is_two_sided else nodes.size * (nodes.size - 1) // 2
    if possible < 6 or min(left.size, right.size) < 2 or len(edges.pairs) < _MOST * possible:
        return 0
    low, high = np.sort(np.searchsorted(nodes, edges.pairs), axis=1).T
    return float(np.unique((low * nodes.size + high)[low < high]).size / possible)


def _ties(table: Table, column: int) -> Any:
    values = table.numbers(column, "")[0]
    if np.isnan(values).all():
        raise InputError(f"column {table.title(column)} holds no numbers, so it cannot say which rows are edges")
    return np.nan_to_num(values) != 0
