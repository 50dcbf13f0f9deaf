"""Edge lists: plain, CSV and TSV, with the comment headers of KONECT, SNAP and Netzschleuder."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from decimal import Decimal

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import counted
from gpunbt.io import _matrix
from gpunbt.io._columns import (
    Pair,
    chosen_columns,
    guess_from_names,
    guess_from_values,
    ignored_columns,
    source_and_target,
    two_kinds,
)
from gpunbt.io._header import find_heading
from gpunbt.io._options import DELIMITER_NAMES, WHITESPACE, ReadOptions
from gpunbt.io._preamble import read_preamble, take_size_line
from gpunbt.io._rows import SAMPLE_ROWS, Dialect, Row, find_dialect
from gpunbt.io._table import DIRECTION_IGNORED, EdgeTable, check_edge_count, from_columns, label_array
from gpunbt.io._text import INTEGER, SPREADSHEET_ERROR, chunks, is_number, load_numbers, shown

_WHOLE = re.compile(r"[+-]?(0|[1-9][0-9]{0,99})(\.0*|(\.[0-9]{1,40})?[eE]\+?[0-9]{1,2})?")
_MARKED_LINE = re.compile(r"^[#%].*", re.MULTILINE)
_ROUNDED = re.compile(r"[1-9][.,][0-9]{1,5}E\+[1-9][0-9]")


def read(text: str, options: ReadOptions) -> EdgeTable:
    preamble = read_preamble(text)
    dialect = find_dialect(text, preamble.start, options.delimiter or preamble.delimiter)
    sample = list(itertools.islice(dialect.rows(text, preamble.start), SAMPLE_ROWS))
    if not sample:
        raise InputError("the graph has no edges")
    guessing = options.format is None and options.columns is None and preamble.format is None
    if options.format == "matrix" or (guessing and _matrix.recognise(sample)):
        return _matrix.read(list(dialect.rows(text, preamble.start)), options)

    skipped, names, notes = find_heading(text, dialect, sample, options.header)
    header, body = (sample[skipped - 1].cells if skipped else None), sample[skipped:]
    if header and dialect.delimiter != WHITESPACE and not any(is_number(row.cells[0]) for row in body[:1]):
        dialect = dialect._replace(hashtags=True)  # below the header of a table of names, "#tag" is a name
        body = list(itertools.islice(dialect.rows(text, sample[skipped - 1].offset), 1, SAMPLE_ROWS))
    if not body:
        raise InputError("the graph has no edges")
    width = max(len(row.cells) for row in body)
    commented = dialect.split(preamble.last_comment[:10_000])
    if not names and options.header is not False and len(commented) == width and source_and_target(commented):
        names = commented
    if options.columns is not None:
        pair = chosen_columns(options.columns, names, width)
    elif preamble.format == "KONECT":
        pair = (0, 1)
    else:
        if guessing and not names:
            _refuse_adjacency_list(body)
        pair = guess_from_names(names) or guess_from_values(names, [row.cells for row in body])

    table = _read_integers(text, dialect, body, pair)
    if table is None:
        # Files joined end to end repeat their header.
        rows: Iterator[Row] = (row for row in dialect.rows(text, body[0].offset) if row.cells != header)
        if options.columns is None:
            rows = _refusing_split_labels(
                rows, pair, len(names) or max(2, min(len(row.cells) for row in body)), bool(names)
            )
        table = _read_labels(text, dialect, body[0].offset, rows, pair)
    _check_last_row(text, dialect, body)
    if options.header is None and not skipped and preamble.edges is None and pair == (0, 1):
        take_size_line(table, body)
    if preamble.edges is not None:
        table.noting(*check_edge_count(len(table.pairs), preamble.edges))
    if preamble.bipartite if options.bipartite is None else options.bipartite:
        table = table.split_sides()
    elif options.bipartite is None and table.labels is None:
        table.noting(*two_kinds(names, pair))

    directed = preamble.directed or any(cell.lower() == "directed" for cell in body[0].cells[2:])
    table.noting(*notes, *ignored_columns(names, pair, width)).noting(DIRECTION_IGNORED, when=directed)
    table.format = f"{preamble.format or ''} edge list".strip()
    table.details = {
        "delimiter": DELIMITER_NAMES.get(dialect.delimiter, dialect.delimiter),
        "header": ", ".join(names) or "none",
        "columns": f"{pair[0] + 1} and {pair[1] + 1} of {width}",
    }
    return table


def _refuse_adjacency_list(body: list[Row]) -> None:
    """Rows of many lengths are not edges with attributes: reading two cells of each would lose most of them."""
    widths = {len(list(filter(None, row.cells))) for row in body}
    cells = [cell for row in body for cell in row.cells if cell]
    if len(widths) > 1 and (len(widths - {1}) > 2 or max(widths) > 4) and all(map(INTEGER.fullmatch, cells)):
        raise InputError(
            "rows differ in length, as in an adjacency list; use --format metis if it is that, "
            "or --columns 1,2 to read one edge from each row"
        )


def _read_integers(text: str, dialect: Dialect, body: list[Row], pair: Pair) -> EdgeTable | None:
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


def _refusing_split_labels(rows: Iterable[Row], pair: Pair, width: int, has_header: bool) -> Iterator[Row]:
    """A name with an unquoted delimiter in it makes its row longer, and would be read as two nodes."""
    for row in rows:
        if len(row.cells) > width and any(row.cells[width:]):
            is_attribute = not has_header and is_number(row.cells[2])
            if not (is_attribute or all(is_number(row.cells[k]) for k in pair if k < len(row.cells))):
                raise InputError(
                    f"line {row.line} has {len(row.cells)} cells where others have {width}; quote labels that hold "
                    f"the delimiter, or ignore the rest with --columns {pair[0] + 1},{pair[1] + 1}"
                )
        yield row


def _read_labels(text: str, dialect: Dialect, start: int, rows: Iterable[Row], pair: Pair) -> EdgeTable:
    (i, j), needed = pair, max(pair)
    first, second, seen = [], [], dict[str, str]()
    for line, _, cells in rows:
        if len(cells) <= needed or not cells[i] or not cells[j]:
            got = shown(dialect.delimiter.join(cells))
            raise InputError(f"line {line}: expected a node in columns {i + 1} and {j + 1}, got {got}")
        first.append(seen.setdefault(cells[i], cells[i]))
        second.append(seen.setdefault(cells[j], cells[j]))
    if rounded := next(filter(_ROUNDED.fullmatch, seen), None):
        raise InputError(f"node id {rounded} was rounded by a spreadsheet, which merges nodes; export ids as text")
    if failed := next(filter(SPREADSHEET_ERROR.fullmatch, seen), None):
        line = text.count("\n", 0, text.index(failed, start)) + 1
        raise InputError(f"line {line}: {failed} is a spreadsheet's error, not a node")
    if first and all(label[0] in "([" and label[-1] not in ")]" for label in first):
        raise InputError(f"labels such as {shown(first[0])} have lost a bracket; quote them, or remove the brackets")
    values = {label: _whole_number(label) for label in seen}
    words = [label for label, value in values.items() if value is None]
    if not words:  # 7, 7.0 and 7e+00 are one node
        return from_columns(*(label_array([values[label] for label in column]) for column in (first, second)))
    table = from_columns(np.array(first, dtype=object), np.array(second, dtype=object))
    odd = f"among integer ids, {counted(len(words), 'other label')} read as nodes, such as {shown(words[0])}"
    table.noting(odd, when=len(words) <= len(seen) / 4)
    spelling = {label.casefold(): label for label in words}
    if twin := next((label for label in words if spelling[label.casefold()] != label), None):
        table.noting(
            f"labels that differ in case are different nodes: {shown(twin)}, {shown(spelling[twin.casefold()])}"
        )
    return table.noting(*_doubtful_comments(text, dialect, start))


def _doubtful_comments(text: str, dialect: Dialect, start: int) -> list[str]:
    """Among names, a line that begins with # or % and has the shape of an edge could be either. Say which it was."""
    notes = {}
    for found in _MARKED_LINE.finditer(text, start):
        is_comment = dialect.is_comment(found[0])
        if is_comment not in notes and len(dialect.split(found[0][:10_000])) > 1:
            line = text.count("\n", 0, found.start()) + 1
            verdict = "a comment; quote a label that begins so" if is_comment else "an edge, not a comment"
            notes[is_comment] = f"line {line}, {shown(found[0])}, and any like it: read as {verdict}"
    return list(notes.values())


def _whole_number(label: str) -> int | None:
    if label.isdecimal() and not label.isascii():  # full-width digits, as East Asian keyboards type them
        label = unicodedata.normalize("NFKC", label)
    if not _WHOLE.fullmatch(label):
        return None
    value = Decimal(label)
    return int(value) if value == int(value) else None


def _check_last_row(text: str, dialect: Dialect, body: list[Row]) -> None:
    """A last row with no line end and fewer cells than the others was cut."""
    last = text[text.rfind("\n") + 1 :]
    if len(body) < 3 or not last.strip() or dialect.is_comment(last):
        return
    widths = {len(row.cells) for row in body[:-1]}
    if len(widths) == 1 and '"' not in last and len(dialect.split(last)) < min(widths):
        line = text.count("\n") + 1
        raise InputError(f"line {line}: {shown(last)} has fewer columns than the rest; the file is cut short")
