"""Rows that are each a node and its neighbours, with or without a weight after each."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from gpunbt.io._edges import EdgeTable, from_neighbours
from gpunbt.io._labels import NULL, refuse_broken_brackets, unknown_ends, without_unknown
from gpunbt.io._numbers import is_numeral
from gpunbt.io._options import COUNT, ReadOptions
from gpunbt.io._text import INTEGER, whole_number_in
from gpunbt.io.tables._evidence import BLANK
from gpunbt.io.tables._table import Table
from gpunbt.notes import kinds

#: A neighbour and its weight in one cell: b:3, b,3 or b(3).
_JOINED = re.compile(r"([^:,=(]+)[:,=(]([-+.\deE]+)\)?")
#: What may stand between a node and its neighbours.
_ARROWS = (":", "->", "=>")
#: Of the entries of a list, so many must bear a guess out.
_NEARLY_ALL = 0.9


class WeightedRow(NamedTuple):
    node: str
    neighbours: list[str]
    weights: list[str]


def read_lists(table: Table, columns: Sequence[int], options: ReadOptions) -> EdgeTable:
    rows = [[row[k] for k in columns if k < len(row)] if columns else row for row in table.rows()]
    weighted = None if columns or table.names else as_weighted(rows)
    if weighted is not None and are_plainly_weighted(weighted):
        edges = from_lists([row.node, *row.neighbours] for row in weighted)
        weights = [weight for row in weighted for weight in row.weights]
        if options.weight in (None, COUNT):
            edges.noting(kinds.WEIGHTS_IGNORED(), when=options.weight is None)
        else:
            edges.weighing(edges.with_weights(weights, options).weights, options.weight)
        edges.noting(kinds.AS_WEIGHTED_LIST())
    else:
        edges = from_lists(rows, has_gaps=bool(table.names)).noting(kinds.AS_LIST())
    unknown = unknown_ends(edges, table.is_quoted)
    return without_unknown(edges, unknown) if unknown else edges


def from_lists(rows: Iterable[Sequence[str]], has_gaps: bool = False) -> EdgeTable:
    """Return the edges of rows of text. In a survey, marks such as NA are gaps."""
    lists = [
        [cell for cell in row if cell not in ("", NULL) and not (has_gaps and BLANK.fullmatch(cell))]
        for row in rows
        if row and row[0] not in ("", NULL)
    ]
    lists = without_arrows([row for row in lists if row])
    refuse_broken_brackets([row[0] for row in lists])
    values = {cell: whole_number_in(cell) for row in lists for cell in row}
    typed: Any = lists if None in values.values() else [[values[cell] for cell in row] for row in lists]
    if has_gaps and typed is not lists:  # surveys also mark a gap by 0, or by a negative code that is nobody's id
        egos = {row[0] for row in typed}
        typed = [[label for label in row if label > 0 or label in egos] for row in typed]
    table = from_neighbours((row[0], row[1:]) for row in typed)
    table.format = "adjacency list"
    return table


def without_arrows(rows: list[list[str]]) -> list[list[str]]:
    """Return the rows without a colon or an arrow that follows each node."""
    if all(len(row[0]) > 1 and row[0].endswith(":") for row in rows):
        return [[row[0][:-1], *row[1:]] for row in rows]
    if all(row[1] in _ARROWS for row in rows if len(row) > 1):
        return [row[:1] + row[2:] for row in rows]
    return rows


def as_weighted(rows: Iterable[list[str]]) -> list[WeightedRow] | None:
    """Return the rows as different nodes whose neighbours are each followed by a number, or None if they cannot be."""
    filled = without_arrows([cells for row in rows if (cells := [cell for cell in row if cell])])
    nodes = {row[0] for row in filled}
    if not any(map(_JOINED.fullmatch, nodes)) and all(_JOINED.fullmatch(cell) for row in filled for cell in row[1:]):
        filled = [[row[0], *(part for cell in row[1:] for part in _JOINED.findall(cell)[0])] for row in filled]
    if len(nodes) < len(filled) or any(len(row) % 2 == 0 for row in filled) or all(len(row) < 5 for row in filled):
        return None
    found = [WeightedRow(row[0], row[1::2], row[2::2]) for row in filled]
    return found if all(is_numeral(weight) for row in found for weight in row.weights) else None


def are_plainly_weighted(rows: list[WeightedRow]) -> bool:
    """Return whether the numbers cannot be neighbours too. They are unlike the nodes, or both ends give the same."""
    entries = {(row.node, *entry) for row in rows for entry in zip(row.neighbours, row.weights, strict=True)}
    if sum((v, u, weight) in entries for u, v, weight in entries) >= _NEARLY_ALL * len(entries):
        return True
    if len({len(row.weights) for row in rows}) < 2:  # as is a table of edges with their attributes
        return False
    nodes = {row.node for row in rows}
    are_numbered = {INTEGER.fullmatch(label) is not None for entry in entries for label in entry[:2]}
    if are_numbered == {False}:
        return True
    known, known_weights = (sum(entry[k] in nodes for entry in entries) / len(entries) for k in (1, 2))
    return known >= _NEARLY_ALL and known_weights <= 1 / 2
