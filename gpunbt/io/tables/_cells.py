"""From two columns of delimited text to node labels."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable, from_columns, label_array
from gpunbt.io._labels import MARKS, refuse_broken_brackets
from gpunbt.io._numbers import DECIMAL_MARKS
from gpunbt.io._options import DELIMITER_NAMES, WHITESPACE, Doubt
from gpunbt.io._text import INTEGER, SPREADSHEET_ERROR, chunks, is_number, load_numbers, whole_number_in
from gpunbt.io.tables._names import Pair
from gpunbt.io.tables._rows import Dialect, Row
from gpunbt.notes import Note, kinds

_MARKED_LINE = re.compile(r"^[#%].*", re.MULTILINE)
_HEAD = re.compile(r"[+-]?\d+(\.\d{3})*")
_ROUNDED = re.compile(r"[1-9][.,][0-9]{1,5}E\+[1-9][0-9]")


def read_integers(text: str, dialect: Dialect, body: list[Row], pair: Pair) -> EdgeTable | None:
    """The fast path, for files whose labels are all plain 64-bit integers."""
    cells = body[0].cells
    if dialect.hashtags or len(cells) <= max(pair) or not all(INTEGER.fullmatch(cells[k]) for k in pair):
        return None
    if any(map(_has_leading_zero, chunks(text, body[0].offset))):  # 007 is not 7
        return None
    delimiter = None if dialect.delimiter == WHITESPACE else dialect.delimiter
    try:
        return EdgeTable(load_numbers(text, body[0].offset, pair, np.int64, delimiter))
    except ValueError:
        return None


def _has_leading_zero(chunk: str) -> bool:
    data = np.frombuffer(f"\n{chunk}\n".encode(), dtype=np.uint8)
    is_digit = data - ord("0") < 10
    before = data[:-2][(data[1:-1] == ord("0")) & is_digit[2:] & ~is_digit[:-2]]
    return bool((before != ord(".")).any())


def refusing_split_labels(
    rows: Iterable[Row], pair: Pair, width: int, has_header: bool, is_weighed: bool
) -> Iterator[Row]:
    """A name with an unquoted delimiter in it makes its row longer, and would be read as two nodes."""
    for row in rows:
        if len(row.cells) > width and any(row.cells[width:]):
            is_attribute = not has_header and is_number(row.cells[2])
            # With weights, `rejoined` asks about a number that the delimiter has cut.
            is_attribute |= is_weighed and max(pair) < width - 1 and all(map(is_number, row.cells[width - 1 :]))
            if not (is_attribute or all(is_number(row.cells[k]) for k in pair if k < len(row.cells))):
                raise Doubt(
                    f"line {row.line} has {len(row.cells)} cells where others have {width}. If a label holds the "
                    "delimiter, quote it; the rest may also be attributes, or further neighbours",
                    {"columns": f"{pair[0] + 1},{pair[1] + 1}"},
                    {"format": "adjlist"},
                    {"format": "sif"},
                )
        yield row


def rejoined(row: Row, column: int, nodes: Sequence[int], width: int, delimiter: str, decimal: str | None) -> str:
    """A row's cell of numbers. An unquoted 0,5 or 1 234 makes the row longer, and would lose its last digits."""
    cells = row.cells
    extra = max((k + 1 - width for k in range(width, len(cells)) if cells[k]), default=0)
    if extra and delimiter in (",", WHITESPACE) and decimal != "":
        tail = re.compile(r"\d+(\.\d+)?" if delimiter == "," else r"\d{3}([.,]\d+)?")
        cuts = [
            k
            for k in range(min(column + 1, len(cells) - 1))
            if not {k, k + 1} & {*nodes} and _HEAD.fullmatch(cells[k]) and tail.fullmatch(cells[k + 1])
        ]
        if cuts and cuts[0] == column and decimal is not None:
            return delimiter.join(cells[column : column + extra + 1])
        if cuts:
            name, number = DELIMITER_NAMES[delimiter], delimiter.join(cells[cuts[0] : cuts[0] + 2])
            raise Doubt(
                f"line {row.line} has {len(cells)} cells where {width} are expected: the {name} in {number} also "
                "separates columns. If it is one number, quote it; if it is two, give each column a name in the header",
                *(DECIMAL_MARKS if cuts[0] == column else ()),
            )
    return cells[column] if column < len(cells) else ""


def read_labels(text: str, dialect: Dialect, start: int, rows: Iterable[Row], pair: Pair) -> EdgeTable:
    (i, j), needed = pair, max(pair)
    first, second, seen = [], [], dict[str, str]()
    for line, _, cells in rows:
        if len(cells) <= needed or not cells[i] or not cells[j]:
            got = shown(dialect.delimiter.join(cells))
            advice = "; write NA for one that is unknown" if len(cells) > needed else ""
            raise InputError(f"line {line}: expected a node in columns {i + 1} and {j + 1}, got {got}{advice}")
        first.append(seen.setdefault(cells[i], cells[i]))
        second.append(seen.setdefault(cells[j], cells[j]))
    if rounded := next(filter(_ROUNDED.fullmatch, seen), None):
        raise InputError(f"node id {rounded} was rounded by a spreadsheet, which merges nodes; export ids as text")
    if failed := next(filter(SPREADSHEET_ERROR.fullmatch, seen), None):
        line = text.count("\n", 0, text.index(failed, start)) + 1
        raise InputError(f"line {line}: {failed} is a spreadsheet's error, not a node")
    refuse_broken_brackets(first)
    values = {label: whole_number_in(label) for label in seen}
    words = [label for label, value in values.items() if value is None]
    if not words:  # 7, 7.0 and 7e+00 are one node
        return from_columns(*(label_array([values[label] for label in column]) for column in (first, second)))
    table = from_columns(np.array(first, dtype=object), np.array(second, dtype=object))
    odd = [word for word in words if word not in MARKS]
    if odd and len(words) <= len(seen) / 4:
        table.noting(kinds.ODD_LABELS(labels=len(odd), label=odd[0]))
    return table.noting(*_doubtful_comments(text, dialect, start))


def _doubtful_comments(text: str, dialect: Dialect, start: int) -> list[Note]:
    """Among names, a line that begins with # or % and has the shape of an edge could be either. Say which it was."""
    notes = {}
    for found in _MARKED_LINE.finditer(text, start):
        is_comment = dialect.is_comment(found[0])
        if is_comment not in notes and len(dialect.split(found[0][:10_000])) > 1:
            line = text.count("\n", 0, found.start()) + 1
            notes[is_comment] = (kinds.COMMENT if is_comment else kinds.NO_COMMENT)(line=line, text=found[0])
    return list(notes.values())


def check_last_row(text: str, dialect: Dialect, body: list[Row]) -> None:
    """A last row with no line end and fewer cells than the others was cut."""
    last = text[text.rfind("\n") + 1 :]
    if len(body) < 3 or not last.strip() or dialect.is_comment(last):
        return
    widths = {len(row.cells) for row in body[:-1]}
    if len(widths) == 1 and '"' not in last and len(dialect.split(last)) < min(widths):
        line = text.count("\n") + 1
        raise InputError(f"line {line}: {shown(last)} has fewer columns than the rest; the file is cut short")
