"""What each row and column of a table would be if it were a matrix: a heading, a label, an attribute or a cell."""

import functools
import itertools
import math
import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._numbers import is_numeral
from gpunbt.io._text import INTEGER, is_number, number_in
from gpunbt.io.tables._labelled import Axes
from gpunbt.io.tables._margins import MARGIN
from gpunbt.io.tables._names import describes_rows, is_attribute, is_count, positions, sounds_like_nodes
from gpunbt.io.tables._rows import SAMPLE_ROWS, Row
from gpunbt.notes import Note, kinds

#: What R, pandas, databases and people write for a missing value. It is no edge.
MISSING = frozenset(("NA", "<NA>", "N/A", "n/a", "None", "NULL", "NaN", "nan", "-", "–", "—", ".", "\\N"))
#: What people write for a tie, or for none, in lower case.
_TICKS = dict.fromkeys(("x", "y", "yes", "t", "true", "p", "+", "*", "•", "●", "✓", "✔", "×"), 1.0)
_TICKS |= dict.fromkeys(("n", "no", "f", "false", "a"), 0.0)
_FOOTNOTE = re.compile(r"[*†].*|\w+:.*")
_MOST_HEADINGS = 6
#: A row of cells may count up to this by chance.
_SHORT_COUNT = 5


class Layout(NamedTuple):
    axes: Axes
    #: The cells of each row, and its line.
    cells: list[list[str]]
    lines: list[int]
    #: The name of every column, if the table has a header.
    names: list[str]
    #: The positions in the table of the columns that label the rows, of the cells, and of the rest.
    labels: list[int]
    block: list[int]
    attributes: list[int]
    #: Whether its rows stop at the diagonal, or start there.
    is_triangle: bool
    notes: list[Note]


def find_layout(rows: list[Row], header: bool | None, columns: Sequence[str | int] | None = None) -> Layout:
    """`columns` is the user's choice: the labels, and then the cells. Raises if the rows make no rectangle."""
    rows = _without_frame(rows)
    depth = _heading_depth([row.cells for row in rows], header)
    heading, body = [row.cells for row in rows[:depth]], rows[depth:]
    if not body:
        raise InputError("the graph has no edges")
    triangle = _filled_triangle(body, heading)
    body, notes = (triangle, []) if triangle else _rectangle(body, heading)
    grid, width = [row.cells for row in body], len(body[0].cells)
    if width < 2:
        raise InputError("a matrix needs two columns or more")
    top = _column_names(heading, width)
    if columns is None:
        labels, block = _labels_and_cells(top, grid)
    else:
        chosen = positions(columns, top, width)
        labels, block = chosen[:1], chosen[1:]
    attributes = [k for k in sorted({*range(width)} - {*labels, *block}) if any(cells[k] for cells in grid)]
    if attributes and columns is None:
        name = shown(top[attributes[0]]) if top and top[attributes[0]] else f"column {attributes[0] + 1}"
        notes.append(kinds.ATTRIBUTES(columns=len(attributes), name=name))
    axes = Axes(
        _joined([[cells[k] for cells in grid] for k in labels]),
        [top[k] for k in block] if top else [],
        is_pivot=bool(top and labels and top[labels[0]]),
    )
    cells = [[row[k] for k in block] for row in grid]
    return Layout(axes, cells, [row.line for row in body], top, labels, block, attributes, bool(triangle), notes)


@functools.lru_cache(4096)
def is_value(cell: str) -> bool:
    return not cell or cell in MISSING or is_numeral(cell) or math.isinf(number_in(cell))


def ticks_among(words: Collection[str]) -> dict[str, float]:
    """Return the value of each tick. Beside numbers other than 0 and 1, an x means something else."""
    has_counts = any(is_numeral(word) and number_in(word) not in (0, 1) for word in words)
    return {} if has_counts else {word: _TICKS[word.lower()] for word in words if word.lower() in _TICKS}


def _is_text(cells: Iterable[str]) -> bool:
    """Return whether a row or a column holds mostly words, and not just ticks."""
    filled = [cell for cell in cells if cell and cell not in MISSING]
    words = [cell for cell in filled if not is_value(cell)]
    return 2 * len(words) > len(filled) and not all(word.lower() in _TICKS for word in words)


def _value_columns(grid: list[list[str]]) -> list[int]:
    """Return the longest run of columns that hold no text."""
    columns = itertools.zip_longest(*grid[:: len(grid) // SAMPLE_ROWS + 1], fillvalue="")
    are_text = list(map(_is_text, columns))
    runs = [list(run) for is_text, run in itertools.groupby(range(len(are_text)), are_text.__getitem__) if not is_text]
    return max(reversed(runs), key=len, default=[])


def _without_frame(rows: list[Row]) -> list[Row]:
    """Return the rows without the titles above them, the footnotes below, or a separator that ends each."""
    while len(rows) > 2 and _is_lone_word(rows[0].cells) and [len(row.cells) for row in rows[:3]] != [1, 2, 3]:
        rows = rows[1:]
    while len(rows) > 2 and _is_lone_word(rows[-1].cells) and _FOOTNOTE.fullmatch(rows[-1].cells[0]):
        rows = rows[:-1]
    if all(len(row.cells) > 2 and not row.cells[-1] for row in rows):
        rows = [row._replace(cells=row.cells[:-1]) for row in rows]
    return rows


def _is_lone_word(cells: list[str]) -> bool:
    return sum(map(bool, cells)) == 1 and not is_number(cells[0] or "0")


def _are_distinct(cells: Sequence[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def _rise(cells: Sequence[str]) -> bool:
    return all(map(INTEGER.fullmatch, cells)) and all(int(a) < int(b) for a, b in itertools.pairwise(cells))


def _heading_depth(grid: list[list[str]], header: bool | None) -> int:
    """Return how many rows stand above the cells: the names of the columns, with any groups or captions of theirs."""
    if header is False or len(grid) < 2:
        return int(bool(header))
    lower_half = grid[len(grid) // 2 :]
    block = _value_columns(lower_half)
    if len(block) < 2 or (grid[0][0] and not any(any(cells[block[0] :]) for cells in lower_half)):
        has_words = not any(map(is_value, grid[0][1:]))
        return int(header or has_words or (len(block) > 1 and _is_header_of_numbers(grid, block)))
    # The first column may hold labels, even if they are numbers.
    above_cells = [cells[max(block[0], 1) : block[-1] + 1] for cells in grid[: min(_MOST_HEADINGS + 1, len(grid) - 1)]]
    has_caption = not grid[0][0] and len({*grid[0]} - {""}) == 1 and not all(map(is_value, grid[0]))
    if not (has_caption or _is_text(grid[0][block[0] : block[-1] + 1])):
        return int(header or _is_header_of_numbers(grid, block))

    depth = 1
    while depth < len(above_cells) and _is_text(above_cells[depth]) and sum(map(bool, grid[depth])) > 2:
        depth += 1
    if depth < len(above_cells) and _numbers_the_columns(above_cells[depth], above_cells[:depth]):
        depth += 1
    names_the_rows = not grid[0][0] and not any(grid[depth][1:]) and grid[depth][0] not in grid[depth - 1]
    if 1 < depth < len(grid) - 1 and names_the_rows:  # as pandas writes a pivot table
        depth += 1
    return depth


def _numbers_the_columns(row: list[str], above: list[list[str]]) -> bool:
    """Return whether a row of numbers below the headings is one of them, and not the first row of cells."""
    if len(row) < 3:
        return False
    if all(2 * len({*cells} - {""}) <= len(row) for cells in above):  # which are only groups, or a caption
        return _are_distinct(row)
    numbers = row if is_value(row[0]) else row[1:]  # a caption, such as no., may stand before them
    return is_count(numbers) and (len(above) > 1 or len(numbers) > _SHORT_COUNT)


def _is_header_of_numbers(grid: list[list[str]], block: list[int]) -> bool:
    top, below = grid[0], grid[1:]
    if len(top) == len(below) > 2 and is_count(top):
        return True
    if _has_index(top, below):
        return True
    names = top[max(block[0], 1) : block[-1] + 1]
    if len(names) < 3 or len(top) != len(below[0]) or is_value(top[0]) or not _are_distinct(names):
        return False
    has_gaps = any(cell in ("", "0") for cells in below for cell in cells)
    return (_rise(names) and has_gaps) or any(not is_value(name) and name.lower() not in _TICKS for name in names)


def _has_index(top: list[str], below: list[list[str]]) -> bool:
    """Return whether the corner, or the lack of one, shows that the first column labels the rows."""
    down = [cells[0] for cells in below]
    has_repeats = 3 * len({*top[1:]}) <= 2 * len(top[1:])
    if has_repeats and all(map(is_value, top[1:])):  # these are cells, beside a diagonal that has none
        return False
    if (not top[0] and all(down)) or all(len(cells) == len(top) + 1 for cells in below):
        return True
    ids = [label for label in (*top[1:], *down) if not MARGIN.fullmatch(label)]
    return len(top) > 3 and not is_value(top[0]) and (top[1 : len(down) + 1] == down or all(map(is_number, ids)))


def _filled_triangle(body: list[Row], heading: list[list[str]]) -> list[Row]:
    """Return the rows filled out to a square, if each is a value longer than the last, or shorter; or else none."""
    steps = {len(b.cells) - len(a.cells) for a, b in itertools.pairwise(body)}
    if len(body) < 3 or steps not in ({1}, {-1}) or _is_text(cell for row in body for cell in row.cells[1:20]):
        return []
    top = heading[-1] if heading else []
    start = int(_is_text(row.cells[0] for row in body) or (bool(top) and (not top[0] or top[1:2] == body[0].cells[:1])))
    by_length = body if steps == {1} else body[::-1]
    size = len(by_length[-1].cells) - start
    diagonal = {row.cells[-1 if steps == {1} else start] for row in body if len(row.cells) > start}
    if top:
        size = max(size, len(top) - (start and top[0] != body[0].cells[0]))
    elif len(by_length[0].cells) == start:  # it has no diagonal
        size += 1
    elif not start and len(diagonal) > 1:  # nor has this, and so one node has no row
        size += 1
        body = [Row(0, 0, []), *body] if steps == {1} else [*body, Row(0, 0, [])]

    def filled(cells: list[str]) -> list[str]:
        gap = [""] * (size + start - len(cells))
        return cells + gap if steps == {1} else cells[:start] + gap + cells[start:]

    return [row._replace(cells=filled(row.cells)) for row in body]


def _rectangle(body: list[Row], heading: list[list[str]]) -> tuple[list[Row], list[Note]]:
    """Return rows of one length, without the headings of groups among them; and a note on those."""
    notes = []
    top = heading[-1] if heading else []
    if top and not body[0].cells[0] and {*body[0].cells} <= {"", *MISSING} and len(body) > 1:
        notes.append(kinds.UNITS(line=body[0].line, text=" ".join(body[0].cells).strip()))
        body = body[1:]
    if top and any("0" in row.cells or "0.0" in row.cells for row in body):
        are_headings = [_is_lone_word(row.cells) and row.cells[0] not in top for row in body]
        if any(are_headings):
            notes.append(kinds.HEADINGS(rows=sum(are_headings), text=body[are_headings.index(True)].cells[0]))
            body = [row for row, is_heading in zip(body, are_headings, strict=True) if not is_heading]
    elif _is_text(top[1:]) and not _is_text(cell for row in body for cell in row.cells[1:20]):
        # A blank stands for no edge here, so a row may stop at its last edge.
        width = max(len(top), *(len(row.cells) for row in body))
        body = [row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in body]
    for row in body:
        if len(row.cells) != len(body[0].cells):
            raise InputError(
                f"line {row.line}: expected a matrix row of {len(body[0].cells)} cells, got {len(row.cells)}"
            )
    return body, notes


def _column_names(heading: list[list[str]], width: int) -> list[str]:
    """Return a name for each column, from the lowest heading that tells them apart, or from all; or none."""
    # R leaves the corner out.
    rows = [[""] * (width - len(cells)) + cells for cells in heading if width - 1 <= len(cells) <= width]
    if heading and not rows:
        raise InputError(f"the header has {len(heading[-1])} cells, and the rows of the matrix have {width}")
    if len(rows) < 2:
        return rows[0] if rows else []
    numbering = [cells for cells in rows if is_count([cell for cell in cells if cell.isdigit()] or [""])]
    naming = [cells for cells in rows if cells not in numbering] or rows
    for cells in (*naming[::-1], _joined(naming), *numbering):
        names = [cell for cell in cells if cell]
        if 2 * len(names) > width and len(set(names)) == len(names):
            return [cell or " ".join(row[k] for row in rows).strip() for k, cell in enumerate(cells)]
    return _joined(rows)


def _joined(parts: list[list[str]]) -> list[str]:
    """Return labels from their parts, such as a genus and a species. A blank repeats the group before it."""
    groups = [list(itertools.accumulate(part, _or_last)) for part in parts[:-1]]
    return [" ".join(filter(None, words)) for words in zip(*groups, *parts[-1:], strict=True)]


def _or_last(last: str, cell: str) -> str:
    return cell or last


def _labels_and_cells(top: list[str], grid: list[list[str]]) -> tuple[list[int], list[int]]:
    """Return the columns that label the rows, and those of the cells."""
    width, block = len(grid[0]), _value_columns(grid)
    if len(block) < 2:
        return [0], list(range(1, width))
    while block[0] and len(block) > 2 and _stands_before_cells([cells[block[0]] for cells in grid], top, block[0]):
        block = block[1:]
    beside = {k: [cells[k] for cells in grid] for k in sorted({0, *range(width)} - {*block[1:]})[:SAMPLE_ROWS]}
    if block[0]:
        del beside[block[0]]
    elif not top or not _numbers_rows(top, grid):
        del beside[0]

    names = {name.casefold() for name in top}
    unique = [k for k, cells in beside.items() if _are_distinct([c for c in cells if c]) and all(cells[:-1])]
    shared = {k: sum(cell.casefold() in names for cell in beside[k]) for k in unique}
    texts = [k for k, cells in beside.items() if k < block[0] and _is_text(cells)]
    if shared and 2 * max(shared.values()) > min(len(grid), len(block)):
        labels = [max(shared, key=shared.__getitem__)]
    else:
        labels = [k for k in texts if k in unique][-1:] or texts or unique[:1] or [k for k in beside if not k]
    nodes = {label for k in labels for label in beside[k]} - {""}
    are_nodes = {k for k, name in enumerate(top) if name in nodes and not is_value(name)}  # whatever their cells hold
    return labels, sorted({*block, *are_nodes} - {*labels})


def _stands_before_cells(cells: list[str], top: list[str], column: int) -> bool:
    """Return whether a column after the labels is a gap or numbers the rows. It may bear the headings' caption."""
    name = top[column] if top else ""
    if any(cells):
        return len(cells) > 3 and is_count(cells) and not name.isdigit()
    return not name or describes_rows(name.rpartition(" ")[2])


def _numbers_rows(top: list[str], grid: list[list[str]]) -> bool:
    """Return whether a first column of numbers holds the labels of the rows."""
    down = [cells[0] for cells in grid if not MARGIN.fullmatch(cells[0])]
    if _has_index(top, grid):
        return True
    is_named = is_attribute(top[0]) or sounds_like_nodes(top[0])
    return len(down) > 2 and not is_value(top[0]) and _are_distinct(down) and (is_named or _rise(down))
