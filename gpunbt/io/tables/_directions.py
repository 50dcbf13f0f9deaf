"""Which way the rows of a table point: by the names of its two columns, and by a column that says so for each row."""

from collections.abc import Sequence

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable
from gpunbt.io._numbers import TRUTH
from gpunbt.io.tables._names import TWINS, Pair, kinship, words
from gpunbt.io.tables._table import Table
from gpunbt.notes import Kind, Note, kinds

_TAILS = "source src from origin orig sender seller exporter supplier donor regulator upstream quelle von origen"
_HEADS = (
    "target tgt trg dst dest destination sink to receiver recipient buyer importer downstream ziel nach destino cible"
)
_SIDES = dict.fromkeys(_TAILS.split(), -1) | dict.fromkeys(_HEADS.split(), 1)
#: Fields differ on these. Energy runs from prey to predator, and "eats" the other way.
_TWO_MINDED = frozenset(("head", "tail", "predator"))
#: Gephi's, in some of its languages. An empty cell is an arc there.
_ARCS = ("directed", "orienté", "dirigida", "dirigido", "gerichtet", "")
_EDGES = ("undirected", "mutual", "non orienté", "no dirigida", "no dirigido", "ungerichtet")
_IS_ARC = dict.fromkeys(_ARCS, True) | dict.fromkeys(_EDGES, False)


def oriented(names: Sequence[str], pair: Pair, by_place: Kind = kinds.ARCS_BY_PLACE) -> tuple[Pair, list[Note]]:
    """The tail's column and the head's: by name, or else by position, with a note on how to reverse that."""
    first, second = sorted(pair)
    a, b = (names[k] if k < len(names) else "" for k in (first, second))
    lean = sum(_SIDES.get(word, 0) for word in words(b)) - sum(_SIDES.get(word, 0) for word in words(a))
    if not lean and _TWO_MINDED.isdisjoint(words(a) + words(b)):
        lean = (kinship(a, b) >= TWINS) - (kinship(b, a) >= TWINS)
    tail, head = (shown(name) if name else f"column {k + 1}" for name, k in ((a, first), (b, second)))
    if lean < 0:
        return (second, first), [kinds.ARCS_BY_NAME(tail=head, head=tail)]
    note = by_place(tail=tail, head=head, tail_place=first + 1, head_place=second + 1)
    return (first, second), [] if lean else [note]


def points_back(first: str, second: str) -> bool:
    """Return whether two names say that arcs run from the second to the first."""
    return bool(first and second) and oriented([first, second], (0, 1))[0] == (1, 0)


def mark_rows(table: Table, pair: Pair, edges: EdgeTable, directed: bool) -> None:
    """From a column such as Gephi's Type, if there is one."""
    rows = table.sample(400)[0] if table.width > 2 else []
    for k in sorted(set(range(min(table.width, 200))) - set(pair)):
        is_flag = k < len(table.names) and words(table.names[k])[-1:] == ("directed",)
        known = _IS_ARC | (
            {word: bool(value) for word, value in TRUTH.items()} | {"1": True, "0": False} if is_flag else {}
        )
        seen = [row[k].lower() for row in rows if k < len(row) and row[k]]
        if 2 * sum(cell in known for cell in seen) <= len(seen):
            continue
        if not directed:
            edges.noting(kinds.DIRECTION_COLUMN(column=table.title(k)), when=any(map(known.get, seen)))
            return
        cells = [cell.lower() for cell in table.cells(k)]
        if (row := next((row for row, cell in enumerate(cells) if cell not in known), None)) is not None:
            raise InputError(
                f"{table.place(row)}: {shown(cells[row])} in column {table.title(k)} is neither Directed nor "
                "Undirected; correct it, or remove the column to read every row as an arc"
            )
        edges.two_way = ~np.array([known[cell] for cell in cells])
        return
