"""Which columns of a table are nodes or edges of a known graph, and which holds their scores, if any does."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from gpunbt._errors import GpunbtError, InputError
from gpunbt._options import shown
from gpunbt._text import from_spreadsheet
from gpunbt.graph import Graph, find_edges
from gpunbt.io import Columns, is_numeral, listing_in, read_listing, source_and_target, text_of, whole_number_in
from gpunbt.notes import Note, kinds

_NODE = re.compile(r"(node|vertex)[ _]?(id|name|label)?|label|name|id")
_PLACE = re.compile(r"(?!page|second)(\w+[ _])?(ranks?|ranking|order|position|place|step|removed)")
_RECORD = re.compile(r"|id|index|key|no|nr|#|unnamed: \d+")
_SCORE = re.compile(r"score|degree|central|between|close|pagerank|core|count|weight|value|strength|load")
#: Those of ``--order`` and of ``--centrality``.
_OUR_HEADER = re.compile(r"(node|source,target),removed,s1,s2|node(,order_\d+)+")


class Listing(NamedTuple):
    #: [rows, 1] numbers of nodes, or [rows, 2] for edges.
    ends: Any
    #: None for the order of the rows.
    scores: Any
    #: Whether the scores are places, so that the lowest goes first.
    are_places: bool
    notes: list[Note]


def names_a_place(name: str) -> bool:
    """Return whether numbers of this name say where each item stands, as ranks do."""
    return _PLACE.fullmatch(name.lower()) is not None


class _Nodes:
    """A graph's nodes by their labels as text."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.numbers = {text_of(label): node for node, label in enumerate(graph.labels.tolist())}
        self.labels: Collection[str] = self.numbers.keys()

    def find_in_our_own(self, cell: str) -> int:
        """Return the same for a CSV file that gpunbt wrote, where ``'=a`` is the node ``=a`` even if both exist."""
        return self.numbers.get(from_spreadsheet(cell), self.find(cell))

    def find(self, cell: str) -> int:
        """Return −1 for what is no node."""
        if cell in self.numbers:
            return self.numbers[cell]
        # Our own CSV puts an apostrophe before what a spreadsheet would run.
        number = whole_number_in(cell)
        return self.numbers.get(cell.removeprefix("'") if number is None else str(number), -1)

    def is_node(self, cell: str) -> bool:
        return self.find(cell) >= 0

    def is_edge(self, cells: list[str]) -> bool:
        ends = np.array([list(map(self.find, cells))])
        return len(cells) == 2 and ends.min() >= 0 and find_edges(self.graph, ends)[0] >= 0


def listing_of_file(path: str, graph: Graph) -> Listing:
    nodes = _Nodes(graph)
    try:
        table, notes = read_listing(path, nodes)
        return _Columns(nodes, table).listing(notes)
    except GpunbtError as error:
        raise type(error)(f"{path}: {error}") from error.__cause__


def listing_of_frame(frame: Any, graph: Graph) -> Listing:
    table = listing_in(frame)
    if not table.length:
        raise InputError("the table lists no nodes or edges")
    return _Columns(_Nodes(graph), table).listing([])


class _Columns:
    def __init__(self, nodes: _Nodes, table: Columns) -> None:
        self.graph, self.table, self.has_header = nodes.graph, table, bool(table.names)
        self.names = [name.lower() for name in table.names] or [""] * table.width
        self.cells = [table.cells(k) for k in range(table.width)]
        find = nodes.find_in_our_own if _OUR_HEADER.fullmatch(",".join(self.names)) else nodes.find
        self.nodes = np.array([list(map(find, column)) for column in self.cells])

    def _is_counter(self, column: int) -> bool:
        return any(self.cells[column] == [str(k + base) for k in range(self.table.length)] for base in (0, 1))

    def _is_index(self, labelled: list[int]) -> bool:
        """Return whether the first of these columns only numbers the rows, beside another that has a name."""
        return self._is_counter(labelled[0]) and not self.names[labelled[0]] and bool(self.names[labelled[1]])

    def _is_distinct(self, column: int) -> bool:
        return len(set(self.cells[column])) == self.table.length

    def listing(self, notes: list[Note]) -> Listing:
        columns = self._item_columns()
        ends = self.nodes[columns].T
        is_bad = (ends < 0).any(axis=1)
        if not is_bad.any() and len(columns) == 2:
            is_loop = ends[:, 0] == ends[:, 1]  # which the graph has dropped
            is_bad = (find_edges(self.graph, ends) < 0) & ~(is_loop & (2 * is_loop.sum() < len(ends)))
        if is_bad.any():
            row = int(is_bad.argmax())
            cells, what = " ".join(self.cells[k][row] for k in columns), ("a node", "an edge")[len(columns) - 1]
            advice = "; for nodes and their scores, give a header such as node,score" if len(columns) == 2 else ""
            raise InputError(f"{self.table.place(row)}: {shown(cells)} is not {what} of the graph{advice}")
        column = self._score_column(columns)
        if column is None:
            return Listing(ends, None, False, notes)
        scores, are_places = self.table.numbers(column, None)[0], names_a_place(self.names[column])
        if np.isnan(scores).any():
            row = int(np.isnan(scores).argmax())
            raise InputError(f"{self.table.place(row)}: the score {shown(self.cells[column][row])} is not a number")
        first = kinds.FIRST_BY_SCORE(end="lowest" if are_places else "highest", column=self.table.title(column))
        return Listing(ends, scores, are_places, [*notes, first])

    def _item_columns(self) -> list[int]:
        if pair := source_and_target(self.names):
            return list(pair)
        shares = (self.nodes >= 0).mean(axis=1)
        candidates = [k for k in range(len(shares)) if shares[k] == shares.max() or shares[k] > 0.9]
        named = [k for k in range(len(shares)) if _NODE.fullmatch(self.names[k]) and shares[k] >= 0.5]
        if named:
            return [max(named, key=lambda k: shares[k])]
        are_scores = [_SCORE.search(name) or "rank" in name for name in self.names]
        labelled = [k for k in range(len(shares)) if shares[k] >= 0.5 and not are_scores[k]]
        if self.has_header and len(labelled) > 1 and len(shares) > 2 and self._is_index(labelled):
            labelled = labelled[1:]  # an index
        if len(labelled) < 2:
            return labelled or candidates[:1]
        first, second = labelled[:2]
        ends = self.nodes[[first, second]].T
        is_index = self.has_header and not self.names[first] and bool(self.names[second])
        if not is_index and 2 * int((find_edges(self.graph, ends[ends.min(axis=1) >= 0]) >= 0).sum()) >= len(ends):
            return [first, second]
        is_order = shares[second] == 1 and self._is_distinct(second)
        if is_order and self._is_distinct(first) and shares[first] == 1:
            raise InputError(
                f"the numbers in column {second + 1} may be nodes in their order of removal, or the scores of "
                f"those in column {first + 1}. Give the header index,node for the first, or node,score for the second"
            )
        return [second] if is_order else [first] if self._is_distinct(first) else [first, second]

    def _score_column(self, items: list[int]) -> int | None:
        """Return None if the rows are in order."""
        numeric = [
            k
            for k, column in enumerate(self.cells)
            if k not in items
            and 2 * sum(map(is_numeral, column)) > len(column)
            and not (self.has_header and (_RECORD.fullmatch(self.names[k]) or _NODE.fullmatch(self.names[k])))
            and (self.has_header or k > items[0] or not self._is_counter(k))
        ]
        signs = {k: -1 if names_a_place(self.names[k]) else 1 for k in numeric}
        if not numeric or (numeric[1:] and any(_falls(signs[k] * self.table.numbers(k, None)[0]) for k in numeric)):
            return None
        if len(numeric) > 1:
            advice = "keep only one of them, or sort the rows by it from the highest"
            if not self.has_header:
                advice += "; quote numbers that hold the delimiter"
            titles = ", ".join(map(self.table.title, numeric[:8]))
            raise InputError(f"columns {titles} could each hold the scores; {advice}")
        (k,) = numeric
        if self._is_counter(k) and self.table.length > 2 and signs[k] > 0 and not _SCORE.search(self.names[k]):
            raise InputError(
                f"column {self.table.title(k)} may number the rows or hold scores; "
                "give the header node,rank or node,score"
            )
        return k


def _falls(values: Any) -> bool:
    return bool((values[1:] <= values[:-1]).all() and values[0] > values[-1])
