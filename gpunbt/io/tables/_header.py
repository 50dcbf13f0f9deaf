"""Where the rows of a text table begin: past any title, and past a header."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._numbers import is_numeral
from gpunbt.io._options import WHITESPACE, Doubt, either
from gpunbt.io._text import is_number
from gpunbt.io.tables._names import (
    is_attribute,
    is_count,
    nominations,
    sounds_like_nodes,
    source_and_target,
    twin_names,
)
from gpunbt.io.tables._rows import Dialect, Row
from gpunbt.notes import Note, kinds

_MAX_TITLE_ROWS = 10
_UNIT = re.compile(r":?[-–—]*:?|\[[^\]]{0,12}\]|\((?!\d)[^)]{0,12}\)")


class Heading(NamedTuple):
    #: How many rows of the sample are titles, the header or its units.
    rows: int
    names: list[str]
    #: The header's own cells.
    cells: list[str] | None
    notes: list[Note]


def find_heading(text: str, dialect: Dialect, sample: list[Row], header: bool | None, is_list: bool) -> Heading:
    if header is False or (is_list and not header and len(nominations(sample[0].cells)[0]) < 2):
        return Heading(0, [], None, [])
    at = _header_row(text, dialect, sample)
    if at is None:
        at = next((k for k, row in enumerate(sample[:_MAX_TITLE_ROWS]) if not _is_title(row)), 0)
        if not header:
            verdict = _judge_first_row(text, dialect, sample[at:])
            if verdict != "header":
                return Heading(0, [], None, [kinds.MAY_BE_HEADER(line=sample[0].line)] if verdict == "doubtful" else [])
    is_second = at > 0 and len(sample[at - 1].cells) == len(sample[at].cells) and all(sample[at - 1].cells[1:])
    if is_second and not twin_names(sample[at].cells) and _is_units(sample[at], sample[at + 1 :]):
        at -= 1
    names, body = sample[at].cells, sample[at + 1 :]
    units = body[:1] if body[1:] and _is_units(body[0], body[1:]) and not _has_nodes(text, dialect, body[0]) else []
    body = body[len(units) :]
    if body and all(len(row.cells) == len(names) + 1 for row in body) and _numbers_rows(text, dialect, body):
        names = ["", *names]  # R's write.table leaves the column of row names unnamed
    is_title = bool(body) and len(names) != len(body[0].cells) and source_and_target(names) is None
    titles = sample[: at + is_title]
    notes = [kinds.TITLE(line=row.line, text=" ".join(row.cells).strip()) for row in titles]
    notes += [kinds.UNITS(line=row.line, text=" ".join(row.cells).strip()) for row in units]
    return Heading(at + 1 + len(units), [] if is_title else names, sample[at].cells, notes)


def heading_above_nodes(rows: list[Row], is_node: Callable[[str], bool], nodes: int) -> Heading:
    """Return the heading of a table whose nodes are known: the rows above the first that lists one of `nodes`."""
    first = range(min(_MAX_TITLE_ROWS, len(rows) - 1))
    at = next((at for at in first if _lists_a_node(rows[at], rows[at + 1 :], is_node)), None)
    if at is None:
        at = 0 if len(rows) > _MAX_TITLE_ROWS else len(rows) - 1
    width = max(len(row.cells) for row in rows[at:])
    if not at:
        may_be_header = width == 1 < len(rows) < nodes and rows[0].cells == ["0"]
        if may_be_header and all(is_node(row.cells[0]) for row in rows):
            raise InputError(
                "its first line, 0, may be a node or the header that pandas writes. If it is a node, put a line that "
                "says node above it; if it is a header, delete it"
            )
        return Heading(0, [], None, [])
    cells = rows[at - 1].cells
    if len(cells) == width - 1 and not is_count([row.cells[0] for row in rows[at:]]):
        raise InputError("its rows have more cells than its header; quote numbers that hold the delimiter")
    names = [""] * (width - len(cells)) + cells[:width] if len(cells) >= width - 1 else []
    return Heading(at, names, cells, [kinds.ORDER_HEADER(line=rows[at - 1].line)])


def _lists_a_node(row: Row, below: list[Row], is_node: Callable[[str], bool]) -> bool:
    cells = row.cells
    if cells == [str(k) for k in range(len(cells))]:  # pandas' default names, unless they are nodes
        if not is_node("0") or any(each.cells[: len(cells)] == cells for each in below):
            return False
        has_scores = len(cells) == 2 and not all(is_node(each.cells[-1]) for each in below)
        if has_scores and any(each.cells[0] == "0" for each in below):
            return False
    has_node = any(map(is_node, cells)) or cells[0].isdigit()
    above_numbers = (cell for cell, last in zip(cells, below[-1].cells, strict=False) if cell and is_numeral(last))
    is_named = not all(map(is_numeral, above_numbers))
    return has_node and bool(cells[0]) and (is_node(cells[0]) or not is_named)


def commented_names(
    comments: list[str], dialect: Dialect, body: list[Row], asked: list[Any], header: bool | None
) -> list[str]:
    """A header behind a comment mark: one name for each column. Among plain words, only telling ones count."""
    width, wanted = (
        max(k + 1 for row in body for k, cell in enumerate(row.cells) if cell),
        {str(name).lower() for name in asked},
    )
    for comment in reversed(comments):
        comment = re.sub(r"(?i)^(columns?|fields?|format)\s*:\s*", "", comment)
        for splitter in dict.fromkeys((dialect.delimiter, "\t", ",", WHITESPACE)):
            names = Dialect(splitter).split(comment)
            if not width <= len(names) <= max(len(row.cells) for row in body) or sum(map(is_number, names)) > width / 2:
                continue
            is_telling = twin_names(names) or sum(map(is_attribute, names)) > 1 or wanted & set(map(str.lower, names))
            if is_telling or header or (splitter == dialect.delimiter != WHITESPACE and width > 2):
                return names
    return []


def _is_units(row: Row, below: list[Row]) -> bool:
    """Whether a row has only marks such as - and [m], or else words wherever the rows below have numbers."""
    if all(map(_UNIT.fullmatch, row.cells)):
        return True
    numeric = [k for k in range(len(row.cells)) if all(k < len(b.cells) and is_number(b.cells[k]) for b in below[:50])]
    has_marks = sum(_UNIT.fullmatch(cell) is not None for cell in row.cells) > 1
    return (has_marks or len(numeric) > 1) and not any(map(is_number, row.cells))


def _has_nodes(text: str, dialect: Dialect, row: Row) -> bool:
    return any(recurs(text, dialect, row, cell) for cell in row.cells[:12] if not _UNIT.fullmatch(cell))


def _is_title(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) == 1 and not is_number(filled[0])


def _numbers_rows(text: str, dialect: Dialect, rows: list[Row]) -> bool:
    """Whether rows are a cell longer than their header for a row name, and not for an unquoted decimal comma."""
    first, second, *rest = ({row.cells[k] for row in rows} for k in range(min(len(rows[0].cells), 3)))
    if len(first) < len(rows) or not all(map(str.isdigit, first)):
        return False
    may_be_split = len(rows[0].cells) > 3 and all(cell.isdigit() for row in rows for cell in row.cells[-2:])
    if dialect.delimiter != "," or text[rows[0].offset] == '"' or not may_be_split:
        return True
    counts_rows = [row.cells[0] for row in rows] == [str(k + 1) for k in range(len(rows))]
    as_first, as_last = (len(second & other) / len(second | other) for other in (first, rest[0]))
    return as_first <= as_last * (1 + 2 * counts_rows) and "0" not in rest[0] - second - first


def _numeric_cells(row: Row) -> int:
    return sum(map(is_number, row.cells[:12]))


def _is_like(text: str, dialect: Dialect, above: Row, header: Row) -> bool:
    """Whether a row above a supposed header is an edge or the header itself, and so no title."""
    if len(above.cells) != len(header.cells) or not all(above.cells[:2]):
        return above.cells == header.cells
    is_edge = _numeric_cells(above) > 1 or any(recurs(text, dialect, above, cell) for cell in above.cells[:2])
    return is_edge or above.cells == header.cells


def _header_row(text: str, dialect: Dialect, sample: list[Row]) -> int | None:
    """The row that names a source and a target, or else the last row of words above rows of numbers."""
    head = sample[: _MAX_TITLE_ROWS + 1]
    for at, row in reversed(list(enumerate(head))):
        pair, body = source_and_target(row.cells), sample[at + 1 :]
        if pair is None or any(_is_like(text, dialect, above, row) for above in head[:at]):
            continue
        if dialect.delimiter == WHITESPACE and body and len(row.cells) > len(body[0].cells) + 1:
            continue  # a sentence that happens to say "from" and "to"
        if not any(recurs(text, dialect, row, row.cells[k]) for k in pair):
            return at
        if at == 0:
            raise Doubt(f"line {row.line} looks like a header, but its names are nodes further down", *either("header"))
    for at, row in enumerate(head):
        if _numeric_cells(row) > 1 and all(map(is_number, filter(None, row.cells[:2]))) and row.cells[0]:
            rest = sample[at:]
            mostly_numbers = sum(_numeric_cells(below) > 1 for below in rest) > 0.9 * len(rest)
            if not at or not mostly_numbers:
                return None
            above = head[at - 1]
            words = not any(map(is_number, above.cells[:2])) or (
                len(above.cells) != len(row.cells) and not is_number(above.cells[0])
            )
            is_known = any(recurs(text, dialect, each, each.cells[0]) for each in head[:at] if each.cells[0])
            return at - 1 if words and not is_known else None
    return None


def _judge_first_row(text: str, dialect: Dialect, sample: list[Row]) -> str:
    """Whether a row is a "header", an "edge", or an edge that is "doubtful"."""
    row, body = sample[0], sample[1:]
    cells = row.cells
    if len(cells) < 2 or not body:
        return "header" if len(cells) > 2 and twin_names(cells) and is_attribute(cells[0]) else "edge"
    counts_columns = [cell for cell in cells if cell] == [str(k) for k in range(len(cells) - (not cells[0]))]
    if not cells[0] and all(below.cells[0] for below in body) and len(cells) > 2:
        return "header"  # over an index column
    if counts_columns and not any(is_number(cell) for below in body for cell in below.cells[:2]):
        return "header"  # pandas' default names
    words = [cell for cell in cells if cell]
    if any(map(is_number, words)) or len(words) < 2 or any(recurs(text, dialect, row, cell) for cell in words[:2]):
        return "edge"
    for k, cell in enumerate(cells[:12]):
        if cell and all(k < len(below.cells) and is_number(below.cells[k]) for below in body):
            return "header"
    if _shape(words[0]) in {_shape(below.cells[0]) for below in body} - {None}:
        return "doubtful" if twin_names(cells) else "edge"
    if twin_names(cells) or any(map(sounds_like_nodes, words[:2])) or any(map(is_attribute, words)):
        return "header"
    if dialect.delimiter == WHITESPACE or len(body) < 3:
        return "doubtful"
    raise Doubt(
        f"line {row.line}, {shown(dialect.delimiter.join(cells))}, may be a header or an edge between two nodes "
        "that appear nowhere else",
        *either("header"),
    )


def _shape(label: str) -> str | None:
    """What labels from one series have in common: n1 and n27, or a and q."""
    if any(map(str.isdigit, label)):
        return re.sub(r"\d+", "0", label)
    return "a" if len(label) == 1 else None


def recurs(text: str, dialect: Dialect, row: Row, cell: str) -> bool:
    """Whether a cell comes again below its row, other than in a copy of that row."""
    at = text.find("\n", row.offset)
    for _ in range(10_000):
        if at < 0 or (at := text.find(cell, at)) < 0:
            return False
        end = text.find("\n", at)
        line = text[text.rfind("\n", 0, at) + 1 : None if end < 0 else end]
        cells = [] if dialect.is_comment(line) else dialect.split(line[:10_000])
        if cell in cells and cells != row.cells:
            return True
        at = end
    return any(cell in below.cells and below.cells != row.cells for below in dialect.rows(text, row.offset))
