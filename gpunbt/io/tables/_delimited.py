"""Delimited text as a table: plain lists, CSV and TSV, with the comment headers of KONECT, SNAP and Netzschleuder."""

import contextlib
import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.io._edges import EdgeTable, check_edge_count
from gpunbt.io._numbers import numbers_in
from gpunbt.io._options import COUNT, DELIMITER_NAMES, WHITESPACE, ReadOptions
from gpunbt.io._text import INTEGER, is_number, load_numbers
from gpunbt.io.tables._cells import check_last_row, read_integers, read_labels, refusing_split_labels, rejoined
from gpunbt.io.tables._header import commented_names, find_heading
from gpunbt.io.tables._names import Pair
from gpunbt.io.tables._preamble import Preamble, read_preamble, take_size_line
from gpunbt.io.tables._rows import SAMPLE_ROWS, Dialect, Row, find_dialect
from gpunbt.io.tables._shapes import Grid, read_grid
from gpunbt.io.tables._table import Table
from gpunbt.io.tables._unread import refuse_second_table
from gpunbt.notes import Note, kinds

_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_TOTAL = re.compile(r'^"?(grand )?(totals?|sum)"?[,;\t ]', re.IGNORECASE | re.MULTILINE)
_THREE_DECIMALS = re.compile(r"\.\d{3}(?!\d)")
_SAMPLED_PLACES = 20
#: A longer text is searched for a second table only if it turns out not to be a plain list of integers.
_SHORT_TEXT = 1_000_000


def read(text: str, options: ReadOptions) -> EdgeTable:
    if text[:100].lstrip().startswith("```"):  # pasted from Markdown
        text = _FENCE.sub("", text)
    preamble = read_preamble(text)
    dialect = find_dialect(text, preamble.start, options.delimiter or preamble.delimiter)
    if '"NA"' in text:  # R quotes the name NA, and leaves a missing value bare
        ends = re.escape(dialect.delimiter) + "\n"
        text = re.sub(rf"(?<=[{ends}])NA(?![^{ends}])", "<NA>", text)
    head = list(itertools.islice(dialect.rows(text, preamble.start), SAMPLE_ROWS))
    if not head:
        raise InputError("the graph has no edges")
    notes = []
    if options.header is not False and _counts_rows(text, dialect, head):
        notes.append(kinds.ROW_COUNT(line=head[0].line))
        head = head[1:]
    if preamble.bipartite and options.bipartite is None:
        options = options.changed(bipartite=True)

    table = functools.cache(lambda: _Text(text, dialect, head, preamble, options))
    grid = Grid(head, lambda: list(dialect.rows(text, head[0].offset)), table, dialect.delimiter, not preamble.format)
    edges = read_grid(grid, options).noting(*notes)
    if edges.format == "dense matrix":
        return edges
    directed = preamble.directed or any(note.kind == kinds.DIRECTION_COLUMN for note in edges.notes)
    edges.noting(*table().notes).noting(kinds.DIRECTIONS_IGNORED(), when=directed)
    edges.two_way = preamble.undirected or edges.two_way
    edges.format = edges.format or f"{preamble.format or ''} edge list".strip()
    delimiter = DELIMITER_NAMES.get(dialect.delimiter, dialect.delimiter)
    edges.details = {"delimiter": delimiter, "header": ", ".join(table().names) or "none", **edges.details}
    return edges


def _counts_rows(text: str, dialect: Dialect, head: list[Row]) -> bool:
    """Return whether the first line is only the number of the rows below it, in a rectangle or a triangle."""
    count, *rest = head[0].cells
    if any(rest) or not INTEGER.fullmatch(count) or len(head) < 4:
        return False
    steps = {len(b.cells) - len(a.cells) for a, b in itertools.pairwise(head[1:])}
    return len(steps) == 1 and int(count) == sum(1 for _ in dialect.rows(text, head[1].offset))


class _Text(Table):
    """The rows of a text below its header."""

    #: The columns of the nodes, once they are chosen.
    pair: Sequence[int] = ()

    def __init__(self, text: str, dialect: Dialect, head: list[Row], preamble: Preamble, options: ReadOptions) -> None:
        skipped, names, header, notes = find_heading(text, dialect, head, options.header, options.format == "adjlist")
        body = head[skipped:]
        if header and dialect.delimiter != WHITESPACE and not any(is_number(row.cells[0]) for row in body[:1]):
            dialect = dialect._replace(hashtags=True)  # below the header of a table of names, "#tag" is a name
            body = list(itertools.islice(dialect.rows(text, head[skipped - 1].offset), 1, SAMPLE_ROWS))
        if not body:
            raise InputError("the graph has no edges")
        if not names and options.header is not False and preamble.format != "KONECT":
            asked = [*(options.columns or ()), options.weight]
            names = commented_names(preamble.comments, dialect, body, asked, options.header)
        last = text.rfind("\n", 0, len(text) - 1) + 1
        has_totals = len(names) > 2 and last > body[0].offset and _TOTAL.match(text, last)
        if has_totals and not _TOTAL.search(text, body[0].offset, last):
            notes.append(kinds.TOTALS(text=text[last:].strip()))
            text, body = text[:last], [row for row in body if row.offset < last]

        self.text, self.dialect, self.body = text, dialect, body
        self.names, self.header, self.notes = names, header, notes
        self.start, self.width = body[0].offset, max(len(row.cells) for row in body)
        self.declared = (0, 1) if preamble.format == "KONECT" else None
        self.declared_edges = preamble.edges
        self.may_begin_with_sizes = options.header is None and not skipped and preamble.edges is None
        self.is_weighed = options.weight not in (None, COUNT)
        self.may_be_two_tables = options.format is None
        if len(text) <= _SHORT_TEXT:
            self._refuse_second_table()

    def _refuse_second_table(self) -> None:
        if self.may_be_two_tables:
            refuse_second_table(self.text, self.dialect, self.body[0], self.header)
        self.may_be_two_tables = False

    def _rows(self) -> Iterator[Row]:
        """Files joined end to end repeat their header."""
        return (row for row in self.dialect.rows(self.text, self.start) if row.cells != self.header)

    def is_quoted(self, label: str) -> bool:
        return self.text.find(f'"{label}"', self.start) >= 0

    def rows(self) -> Iterable[list[str]]:
        return (row.cells for row in self._rows())

    def sample(self, rows: int) -> tuple[list[list[str]], bool]:
        size = len(self.text) - self.start
        if (
            size * (len(self.body) - 1) <= 1.5 * rows * (self.body[-1].offset - self.start)
            or len(self.body) < SAMPLE_ROWS / 2
        ):
            return list(self.rows()), True
        found: list[list[str]] = []
        places = [
            self.text.rfind("\n", 0, self.start + size * k // _SAMPLED_PLACES) + 1 for k in range(_SAMPLED_PLACES)
        ]
        for start, end in itertools.pairwise([*places, len(self.text)]):
            stop = self.text.rfind("\n", start, min(end, start + 400 * rows // _SAMPLED_PLACES))
            with contextlib.suppress(InputError):  # it may begin inside a quoted cell
                part = itertools.islice(self.dialect.rows(self.text[start : max(stop, start)]), rows // _SAMPLED_PLACES)
                found += (row.cells for row in part if row.cells != self.header)
        return (found, False) if len(found) > 1 else ([row.cells for row in self.body], False)

    def edges(self, pair: Pair, is_guess: bool) -> EdgeTable:
        self.pair = pair
        edges = read_integers(self.text, self.dialect, self.body, pair)
        if edges is None:
            self._refuse_second_table()
            rows = self._rows()
            if is_guess:
                usual = len(self.names) or max(2, min(len(row.cells) for row in self.body))
                rows = refusing_split_labels(rows, pair, usual, bool(self.names), self.is_weighed)
            edges = read_labels(self.text, self.dialect, self.start, rows, pair)
        check_last_row(self.text, self.dialect, self.body)
        if self.may_begin_with_sizes and pair == (0, 1) and take_size_line(edges, self.body):
            self.start = self.body[1].offset
        if self.declared_edges is not None:
            edges.noting(*check_edge_count(len(edges.pairs), self.declared_edges))
        return edges

    def numbers(self, column: int, decimal: str | None) -> tuple[NDArray[Any], list[Note]]:
        width = len(self.names) or min(len(row.cells) for row in self.body)
        if (values := None if decimal == "," else self._plain_numbers(column, width)) is not None:
            return values, []
        cells = [rejoined(row, column, self.pair, width, self.dialect.delimiter, decimal) for row in self._rows()]
        return numbers_in(cells, decimal, self.dialect.delimiter)

    def _plain_numbers(self, column: int, width: int) -> NDArray[Any] | None:
        """The fast path, where no separator needs a second look."""
        delimiter, has_ids = self.dialect.delimiter, all(INTEGER.fullmatch(cell) for cell in self.body[0].cells[:2])
        if self.dialect.hashtags or self.width > width or not has_ids:
            return None
        try:
            values = load_numbers(self.text, self.start, [column], np.float64, delimiter.strip(" ") or None)[:, 0]
        except ValueError:
            return None
        if delimiter == ",":
            return values if self.text.count(",", self.start) <= len(values) * (width - 1) else None
        may_be_thousands = ((values == 0) | ((values >= 1) & (values < 1000) & (values == values.round(3)))).all()
        return None if may_be_thousands and _THREE_DECIMALS.search(self.text, self.start) else values

    def cells(self, column: int) -> list[str]:
        return ["".join(row.cells[column : column + 1]) for row in self._rows()]

    def attribute(self, name: str) -> list[str | None] | None:
        entry = re.compile(rf"""[{{,] *(['"]+){re.escape(name)}\1: *(?:np\.\w+\()?(?:(['"]+)(.*?)\2|([^,)}}]*))""")
        if name in self.names or "{" not in self.text or not entry.search(self.text, self.start):
            return None
        found = (entry.search(self.text, row.offset, self._end(row)) for row in self._rows())
        return [each and (each[3] or each[4]) for each in found]

    def _end(self, row: Row) -> int:
        return self.text.find("\n", row.offset) + 1 or len(self.text)

    def place(self, row: int) -> str:
        return f"line {next(itertools.islice(self._rows(), row, None)).line}"
