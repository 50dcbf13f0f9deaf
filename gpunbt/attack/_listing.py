"""A table that lists nodes or edges of a known graph: in their order of removal, or each with a score."""

import re
from typing import Any, NamedTuple

import numpy as np

from gpunbt._errors import GpunbtError, InputError
from gpunbt.graph import Graph, find_edges
from gpunbt.io import Row, is_numeral, numbers_in, read_cells, shown, source_and_target, text_of, whole_number_in

_NODE = re.compile(r"(node|vertex)[ _]?(id|name|label)?|label|name|id")
#: A column that says where a row stands, so that the lowest goes first.
_PLACE = re.compile(r"(?!page)(\w+[ _])?(rank|ranking|order|position|place|step|removed)")
_RECORD = re.compile(r"|id|index|key|no|nr|#|unnamed: \d+")
_SCORE = re.compile(r"score|degree|central|between|close|pagerank|core|count|weight|value|strength|load")
_MOST_TITLES = 10


class Listing(NamedTuple):
    #: [rows, 1] numbers of nodes, or [rows, 2] for edges.
    ends: Any
    #: The highest goes first; None for the order of the rows.
    scores: Any
    notes: list[str]


def read_listing(path: str, graph: Graph) -> Listing:
    known = _spellings(graph)
    try:
        return _Table(graph, known, *read_cells(path, known, any(name.startswith("#") for name in known))).listing()
    except GpunbtError as error:
        raise type(error)(f"{path}: {error}") from error.__cause__


def listing_of(rows: list[Row], graph: Graph) -> Listing:
    """The first row is a header."""
    return _Table(graph, _spellings(graph), rows, "", has_header=True).listing()


def _spellings(graph: Graph) -> dict[str, int]:
    return {text_of(label): node for node, label in enumerate(graph.labels.tolist())}


class _Table:
    def __init__(
        self, graph: Graph, known: dict[str, int], rows: list[Row], delimiter: str, has_header: bool = False
    ) -> None:
        self.graph, self.known, self.delimiter, self.notes = graph, known, delimiter, list[str]()
        if len(rows) == 1 and not has_header and self._is_one_line_of_nodes(rows[0].cells):
            rows = [rows[0]._replace(cells=[cell]) for cell in rows[0].cells if cell]
        start = 1 if has_header else self._first_row(rows)
        self.rows, header = rows[start:], rows[start - 1].cells if start else []
        if not self.rows:
            raise InputError("it lists no nodes or edges")
        if start and not has_header:
            self.notes.append(f"line {rows[start - 1].line} of the order was read as a header")
        width = max(len(row.cells) for row in self.rows)
        self.cells = [[row.cells[k] if k < len(row.cells) else "" for row in self.rows] for k in range(width)]
        if len(header) == width - 1 > 0 and not self._is_counter(0):
            raise InputError(f"its rows have more cells than its header; quote numbers that hold {delimiter!r}")
        header = [""] * (width - len(header)) + header if len(header) in (width - 1, width) else header[:width]
        self.has_header = len(header) == width and start > 0
        self.names = [name.lower() for name in header] if self.has_header else [""] * width
        self.nodes = np.array([list(map(self._node, column)) for column in self.cells])
        is_doubtful = width == 1 and not start and 1 < len(rows) < graph.n_nodes and self.cells[0][0] == "0"
        if is_doubtful and self.nodes.min() >= 0:
            raise InputError(
                "its first line, 0, may be a node or the header that pandas writes. If it is a node, put a line that "
                "says node above it; if it is a header, delete it"
            )

    def _node(self, cell: str) -> int:
        if cell in self.known:
            return self.known[cell]
        # Our own CSV puts an apostrophe before what a spreadsheet would run.
        number = whole_number_in(cell)
        return self.known.get(cell.removeprefix("'") if number is None else str(number), -1)

    def _is_one_line_of_nodes(self, cells: list[str]) -> bool:
        nodes = np.array([[self._node(cell) for cell in cells if cell]])
        is_edge = nodes.size == 2 and nodes.min() >= 0 and find_edges(self.graph, nodes)[0] >= 0
        return not is_edge and 2 * int((nodes >= 0).sum()) > nodes.size

    def _first_row(self, rows: list[Row]) -> int:
        """Past any titles and a header."""
        for at, row in enumerate(rows[: min(_MOST_TITLES, len(rows) - 1)]):
            cells, below = row.cells, [each.cells for each in rows[at + 1 :]]
            if cells == [str(k) for k in range(len(cells))]:  # pandas' default names, unless they are nodes
                if self._node("0") < 0 or any(each[: len(cells)] == cells for each in below):
                    continue
                if (
                    len(cells) == 2
                    and any(self._node(each[-1]) < 0 for each in below)
                    and ["0"] in (b[:1] for b in below)
                ):
                    continue
            has_node = any(self._node(cell) >= 0 for cell in cells) or cells[0].isdigit()
            is_named = any(
                is_numeral(b) and cell and not is_numeral(cell) for cell, b in zip(cells, below[-1], strict=False)
            )
            if has_node and cells[0] and not (is_named and self._node(cells[0]) < 0):
                return at
        return 0 if len(rows) > _MOST_TITLES else max(len(rows) - 1, 0)

    def _is_counter(self, column: int) -> bool:
        return any(self.cells[column] == [str(k + base) for k in range(len(self.rows))] for base in (0, 1))

    def _is_distinct(self, column: int) -> bool:
        return len(set(self.cells[column])) == len(self.rows)

    def listing(self) -> Listing:
        columns = self._item_columns()
        ends = self.nodes[columns].T
        is_bad = (ends < 0).any(axis=1)
        if not is_bad.any() and len(columns) == 2:
            is_bad = find_edges(self.graph, ends) < 0
        if is_bad.any():
            row = int(is_bad.argmax())
            cells, what = " ".join(self.cells[k][row] for k in columns), ("a node", "an edge")[len(columns) - 1]
            advice = "; for nodes and their scores, give a header such as node,score" * (len(columns) == 2)
            raise InputError(f"line {self.rows[row].line}: {shown(cells)} is not {what} of the graph{advice}")
        return Listing(ends, self._scores(columns), self.notes)

    def _item_columns(self) -> list[int]:
        if pair := source_and_target(self.names):
            return list(pair)
        shares = (self.nodes >= 0).mean(axis=1)
        candidates = [k for k in range(len(shares)) if shares[k] == shares.max() or shares[k] > 0.9]
        named = [k for k in range(len(shares)) if _NODE.fullmatch(self.names[k]) and shares[k] >= 0.5]
        if named:
            return [max(named, key=lambda k: shares[k])]
        labelled = [k for k in range(len(shares)) if shares[k] >= 0.5 and not _SCORE.search(self.names[k])]
        labelled = labelled[bool(self.has_header and len(labelled) > 2 and not self.names[labelled[0]]) :]
        if len(labelled) < 2:
            return labelled or candidates[:1]
        first, second = labelled[:2]
        ends = self.nodes[[first, second]].T
        is_index = self.has_header and not self.names[first]
        if not is_index and 2 * int((find_edges(self.graph, ends[ends.min(axis=1) >= 0]) >= 0).sum()) >= len(ends):
            return [first, second]
        is_order = shares[second] == 1 and self._is_distinct(second)
        if is_order and self._is_distinct(first) and shares[first] == 1:
            raise InputError(
                f"the numbers in column {second + 1} may be nodes in their order of removal, or the scores of "
                f"those in column {first + 1}. Give the header index,node for the first, or node,score for the second"
            )
        return [second] if is_order else [first] if self._is_distinct(first) else [first, second]

    def _scores(self, items: list[int]) -> Any:
        numeric = [
            k
            for k, column in enumerate(self.cells)
            if k not in items
            and 2 * sum(map(is_numeral, column)) > len(column)
            and not (self.has_header and (_RECORD.fullmatch(self.names[k]) or _NODE.fullmatch(self.names[k])))
            and (self.has_header or k > items[0] or not self._is_counter(k))
        ]
        values = {k: numbers_in(self.cells[k], None, self.delimiter)[0] for k in numeric}
        signs = {k: -1 if _PLACE.fullmatch(self.names[k]) else 1 for k in numeric}
        if not numeric or (len(numeric) > 1 and any(_falls(signs[k] * values[k]) for k in numeric)):
            return None
        titles = [shown(self.names[k]) if self.names[k] else str(k + 1) for k in numeric]
        if len(numeric) > 1:
            advice = "keep only one of them, or sort the rows by it from the highest"
            if not self.has_header and self.delimiter == ",":
                advice += "; quote numbers that hold a comma"
            raise InputError(f"columns {', '.join(titles[:8])} could each hold the scores; {advice}")
        (k,) = numeric
        if self._is_counter(k) and len(self.rows) > 2 and signs[k] > 0 and not _SCORE.search(self.names[k]):
            raise InputError(
                f"column {titles[0]} may number the rows or hold scores; give the header node,rank or node,score"
            )
        if np.isnan(values[k]).any():
            row = int(np.isnan(values[k]).argmax())
            raise InputError(f"line {self.rows[row].line}: the score {shown(self.cells[k][row])} is not a number")
        self.notes.append(f"the {'highest' if signs[k] > 0 else 'lowest'} in column {titles[0]} goes first")
        return signs[k] * values[k]


def _falls(values: Any) -> bool:
    return bool((values[1:] <= values[:-1]).all() and values[0] > values[-1])
