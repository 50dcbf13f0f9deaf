"""From a table whose rows are edges to those edges: their ends, their weights, and which pairs are ties."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt.io._edges import EdgeTable, bad_weight
from gpunbt.io._labels import unknown_ends, without_unknown
from gpunbt.io._numbers import TRUTH
from gpunbt.io._options import COUNT, Doubt, ReadOptions
from gpunbt.io._text import is_number
from gpunbt.io.tables._directions import mark_rows, oriented
from gpunbt.io.tables._evidence import BLANK
from gpunbt.io.tables._names import Pair, may_mark_ties, positions, two_kinds
from gpunbt.io.tables._table import Table
from gpunbt.notes import kinds

#: As a third column, this keeps every row of a table of all pairs.
_EVERY_ROW = "all"
#: From this share of all pairs, a column of 0 and 1 is in doubt; from the second, any column with zeros.
_MOST, _NEARLY_ALL = 0.6, 0.9
_TIE = re.compile(r"(is|has)?_?(tie|edge|link|linked|connected|adjacent)", re.IGNORECASE)


def read_ends(table: Table, guessed: Sequence[int], options: ReadOptions) -> EdgeTable:
    """`guessed` is the columns of the two ends, unless the options give them."""
    given = list(options.columns or ())
    keeps_all = given[2:] == [_EVERY_ROW] and _EVERY_ROW not in table.names
    chosen = positions(given[: 2 if keeps_all else None], table.names, table.width) or list(guessed)
    if len(chosen) > 3:
        raise InputError(f"columns must be two different names or positions, got {given!r}")
    pair = chosen[0], chosen[1]
    is_oriented = options.directed and not given and (table.declared is None or table.names)
    pair, notes = oriented(table.names, pair) if is_oriented else (pair, [])
    edges = table.edges(pair, is_guess=not given)
    unknown = unknown_ends(edges, table.is_quoted)
    mark_rows(table, pair, edges.noting(*notes), bool(options.directed))
    edges.details["columns"] = f"{pair[0] + 1} and {pair[1] + 1} of {table.width}"

    attributes = table.attribute(options.weight) if isinstance(options.weight, str) else None
    weight = None if attributes else _weight_column(table, pair, options.weight)
    ties = chosen[2:] or ([] if table.ties is None or given else [table.ties])
    if not (ties or keeps_all or attributes or weight is not None or table.declared):
        ties = _tie_column(table, pair, edges)
    is_tie: Any = _ties(table, ties[0]) if ties else np.True_
    if attributes:
        edges.with_weights(attributes, options)
    elif weight is not None:
        is_used = is_tie & ~np.isin(edges.pairs, unknown).any(axis=1) if unknown else is_tie
        _weigh(edges, table, weight, is_used, options)
    if ties:
        edges = edges.keeping(is_tie).noting(kinds.NO_TIE(rows=int((~is_tie).sum()), column=table.title(ties[0])))
    if unknown:
        edges = without_unknown(edges, unknown)

    if table.width > 2:
        kind = kinds.NODE_COLUMNS
        if table.width > len({*pair, *ties, weight} - {None}):
            kind = kinds.MAY_HOLD_WEIGHTS if options.weight is None else kinds.OTHER_COLUMNS
        edges.noting(kind(first=table.title(pair[0]), second=table.title(pair[1])))
    return edges.noting(*two_kinds(table.names, pair), when=options.bipartite is None and edges.labels is None)


def _weigh(edges: EdgeTable, table: Table, column: int, is_used: Any, options: ReadOptions) -> None:
    edges.weights, notes = table.numbers(column, options.decimal)
    if found := bad_weight(np.where(is_used, edges.weights, 1), edges.pairs):
        raise InputError(f"{table.place(found[0])}: the weight in column {table.title(column)} is {found[1]}")
    edges.noting(kinds.WEIGHT_COLUMN(column=table.title(column)), *notes)


def _weight_column(table: Table, pair: Pair, weight: Any) -> int | None:
    lowered = [name.lower() for name in table.names]
    if weight is None or (weight == COUNT and COUNT not in lowered):
        return None
    others = [k for k in range(table.width) if k not in pair]
    if weight == "weight" and not table.names and (len(others) == 1 or (table.declared and others)):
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
    ends = f"{pair[0] + 1},{pair[1] + 1}"
    raise Doubt(
        f"the table lists pairs of nodes, and the zeros in column {' or '.join(map(table.title, found[:12]))} may mark "
        f"those that are no edge. A third of the columns says so, and {_EVERY_ROW} in its place keeps every row",
        *({"columns": f"{ends},{k + 1}"} for k in found[:12]),
        {"columns": f"{ends},{_EVERY_ROW}"},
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
