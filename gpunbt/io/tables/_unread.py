"""Layouts of a table that gpunbt knows and does not read. Each is refused by name, with a way to convert it."""

import collections
import itertools
import re

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._options import Doubt
from gpunbt.io._text import is_number
from gpunbt.io.tables._header import recurs
from gpunbt.io.tables._lists import are_plainly_weighted, as_weighted
from gpunbt.io.tables._names import is_attribute, sounds_like_nodes, source_and_target, twin_names
from gpunbt.io.tables._rows import Dialect, Row
from gpunbt.io.tables._table import Table

#: The rows and the columns in which lists within cells are looked for.
_GLANCE = 30
_BETWEEN_ITEMS = re.compile(r"\s*[,;|]\s*|\s+")
#: A regularity of fewer rows than this may be chance.
_FEW_ROWS = 8
_NODE_WORD = r"nodes?|vertex|vertices"
_EDGE_WORD = r"edges?|links?|arcs?"
_NODE_TAG = re.compile(rf"\W?({_NODE_WORD}|[nv])\W?", re.IGNORECASE)
_EDGE_TAG = re.compile(rf"\W?({_EDGE_WORD}|[eal])\W?", re.IGNORECASE)
_SECTION = re.compile(rf"^[#%/]+\W*(?:({_NODE_WORD})|{_EDGE_WORD})(?: list)?\W*$", re.IGNORECASE | re.MULTILINE)
#: The end of a line above one that may begin a table: the next is blank or has no digit.
_BREAK = re.compile(r"\n(?=[^\d\n]*\n)")
_TWO_TABLES = "the file holds two tables, and the second begins at line {}, {}; save the table of edges by itself"


def refuse_by_name(table: Table, head: list[Row]) -> None:
    """`head` is the table's first rows."""
    if table.declared is None:
        _refuse_lists_in_cells(table, [row.cells for row in head[1:_GLANCE]])
    if table.width < 3 or table.declared is not None:
        return
    rows = [[cell for cell in row if cell] for row in table.glance[0]]
    rows = [row for row in rows if row]
    _refuse_tagged_lines(rows)
    _refuse_fields_in_rows(rows)
    if not table.names and len(rows) >= _FEW_ROWS and len(set(map(len, rows))) > 2:
        _refuse_numbers_among_neighbours(table, rows)


def _refuse_lists_in_cells(table: Table, head: list[list[str]]) -> None:
    if len({cells[0] for cells in head}) < len(head):
        return
    columns = [k for k in range(1, min(table.width, _GLANCE)) if _may_hold_lists(head, k)]
    if not columns:
        return
    firsts, *others = zip(*(["".join(row[k : k + 1]) for k in (0, *columns)] for row in table.rows()), strict=True)
    nodes = set(firsts)
    for column, cells in zip(columns, others, strict=True):
        lists = [_BETWEEN_ITEMS.split(cell.strip("[](){}")) for cell in cells if cell not in nodes]
        items = [item.strip("'\"") for each in lists if len(each) > 1 for item in each]
        if 2 * sum(item in nodes for item in items) > max(len(items), 2):
            raise InputError(
                f"column {table.title(column)} holds each node's neighbours in one cell, which gpunbt does not read; "
                "split it into a row for each edge, as pandas' str.split and explode do, or into a column for each"
            )


def _may_hold_lists(head: list[list[str]], column: int) -> bool:
    parted = sum(_BETWEEN_ITEMS.search(cells[column]) is not None for cells in head if cells[column:])
    return 3 * parted >= max(len(head), 1)


def _refuse_tagged_lines(rows: list[list[str]]) -> None:
    tags = collections.Counter(row[0] for row in rows)
    of_nodes, of_edges = (next(filter(pattern.fullmatch, tags), None) for pattern in (_NODE_TAG, _EDGE_TAG))
    if of_nodes and of_edges and len(tags) <= 4 and not any(cell in tags for row in rows for cell in row[1:3]):
        raise InputError(
            f"its lines are tagged as nodes ({shown(of_nodes)}) or edges ({shown(of_edges)}), which gpunbt does not "
            f"read; keep the lines that begin with {of_edges}, without that tag, as an edge list"
        )


def _refuse_fields_in_rows(rows: list[list[str]]) -> None:
    for column in range(1, 3):
        fields = collections.Counter(row[column] for row in rows if len(row) > column + 1)
        names = [name for name, count in fields.items() if count > 1]
        if len(names) == len(fields) <= len(rows) / 2 and (pair := source_and_target(names[:12])):
            raise InputError(
                f"it is a long table, with a row for each attribute of an edge, such as {shown(names[pair[0]])} and "
                f"{shown(names[pair[1]])}; pivot it to one row for each edge, as pandas.DataFrame.pivot does"
            )


def _refuse_numbers_among_neighbours(table: Table, rows: list[list[str]]) -> None:
    if all(row[1:2] == [str(len(row) - 2)] for row in rows):
        columns = f"1,3-{max(map(len, table.rows()))}"
        cause = "it looks like an adjacency list in which each node is followed by the number of its neighbours"
        raise Doubt(cause, {"format": "adjlist", "columns": columns})
    weighted = as_weighted(rows) and as_weighted(table.rows())
    if weighted and not are_plainly_weighted(weighted):
        arcs = {(row.node, other) for row in weighted for other in row.neighbours + row.weights}
        if not all((v, u) in arcs for u, v in arcs):
            every_other = ",".join(map(str, (1, *range(2, max(map(len, table.rows())), 2))))
            raise Doubt(
                "it looks like an adjacency list in which each neighbour is followed by its weight; to use those, "
                "write a row of node, neighbour and weight for each edge",
                {"format": "adjlist", "columns": every_other},
                {"format": "adjlist"},
            )


def refuse_second_table(text: str, dialect: Dialect, first: Row, header: list[str] | None) -> None:
    """Refuse a text in which another header, or a comment that calls for the other kind of row, follows the `first`."""
    sections = list(itertools.islice(_SECTION.finditer(text), 2))
    if len(sections) == 2 and bool(sections[0][1]) != bool(sections[1][1]) and sections[1].start() > first.offset:
        raise InputError(_TWO_TABLES.format(text.count("\n", 0, sections[1].start()) + 1, shown(sections[1][0])))
    for found in _BREAK.finditer(text, first.offset):
        above = text[text.rfind("\n", 0, found.start()) + 1 : found.start()]
        line = text[found.end() : text.index("\n", found.end())]
        is_gap = not line.strip(" \t,;") or dialect.is_comment(line)
        if not (is_gap or any(map(str.isdigit, above)) or len(dialect.split(line)) == 1):
            continue
        window = text[found.end() : found.end() + 2000].rpartition("\n")[0].replace('"', "")
        for row in itertools.islice(dialect.rows(window), 2):  # a title, perhaps, and then the header
            row = Row(0, found.end() + row.offset, row.cells)
            if row.cells != header and _is_header(text, dialect, row):
                number = text.count("\n", 0, row.offset) + 1
                raise InputError(_TWO_TABLES.format(number, shown(dialect.delimiter.join(row.cells))))


def _is_header(text: str, dialect: Dialect, row: Row) -> bool:
    names = [cell for cell in row.cells[:12] if cell]
    if len(names) < 2 or any(map(is_number, names)):
        return False
    telling = [name for name in names if name.replace("_", "").isalpha()]
    telling = [name for name in telling if is_attribute(name) or sounds_like_nodes(name)]
    is_named = twin_names(names) is not None or (bool(telling) and (len(telling) > 1 or telling[0] == names[0]))
    if not is_named:
        return False
    top = Row(0, 0, row.cells)
    return not any(recurs(text, dialect, top, name) for name in names[:2])
