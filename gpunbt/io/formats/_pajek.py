"""Pajek: ``*Vertices``, then sections of edges, arcs, lists of either, or a matrix."""

import re

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable, names_or_ids
from gpunbt.io._entries import asymmetry
from gpunbt.io._numbers import is_numeral, numbers_in
from gpunbt.io._options import COUNT, ReadOptions
from gpunbt.io._text import integers, lines
from gpunbt.notes import kinds

SIGNATURE = re.compile(
    r"(?:[ \t]*+(?:[%#].*+|/\*.*+)?\n)*+[ \t]*\*(?:vertices|network|partition|vector|permutation|cluster|hierarchy)\b",
    re.IGNORECASE,
)
_VERTEX = re.compile(r'\s*(\S+)(?:\s+(?:"(.*?)"(?!\S)|(\S+)))?')
_RELATION = re.compile(r"^\s*\d+\s*:")
#: What may follow the two ends in the place of a value: how to draw the line, a label, or its times.
_DRAWING = re.compile(r'(?i)(?!na$|nan$|inf$)[a-z]+\d?|["\[%].*')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OTHER_DATA = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read(text: str, options: ReadOptions) -> EdgeTable:
    sizes: list[int] = []
    names: dict[int, str] = {}
    ends: list[int] = []
    matrices: list[list[str]] = []
    values: list[str] = []  # Pajek's default is 1
    section, are_arcs = "", list[bool]()
    for number, _, line in lines(text):
        words = line.split()
        if not words or words[0].startswith(("%", "#", "/*")):
            continue
        if words[0].startswith("*"):
            keyword = words[0].lower()
            if keyword == "*vertices" and section in _OTHER_DATA:
                continue
            section = keyword
            if section == "*vertices":
                if sizes:
                    raise InputError(f"line {number}: a second network begins; keep one in each file")
                sizes = integers(words[1:3] or [""], number, "the number of vertices")
            elif section not in ("*network", *_OTHER_DATA) and (section not in _LINKS or not sizes):
                raise InputError(f"line {number}: {shown(words[0])} is not a Pajek section, or is out of place")
            if section == "*matrix":
                matrices.append([])
        elif section == "*vertices" and (vertex := _VERTEX.match(line)):
            names[integers([vertex[1]], number, "a vertex number")[0]] = vertex[2] or vertex[3]
        elif section == "*matrix":
            if not all(map(is_numeral, words)):
                raise InputError(f"line {number}: expected a row of numbers, got {shown(line)}")
            matrices[-1] += words
        elif section in _LINKS:
            words = _RELATION.sub("", line).split() or words
            if section.endswith("list"):
                first, *others = integers(words, number, "a vertex number")
                ends += [end for other in others for end in (first, abs(other))]
                values += ["1"] * len(others)
            else:
                ends += integers([*words, ""][:2], number, "two vertex numbers")
                values.append(words[2] if len(words) > 2 and not _DRAWING.fullmatch(words[2]) else "1")
            are_arcs += [section.startswith("*arcs")] * (len(values) - len(are_arcs))
        elif section not in _OTHER_DATA:
            raise InputError(f"line {number}: expected *Vertices, got {shown(line)}")
    if not sizes:
        raise InputError("no *Vertices line")

    decimal = "" if options.weight in (None, COUNT) else options.decimal
    numbers, notes = numbers_in([word for words in (values, *matrices) for word in words], decimal, " ")
    listed, *grids = np.split(numbers, np.cumsum([len(words) for words in (values, *matrices)])[:-1])
    pairs = np.concatenate([np.array(ends, dtype=np.int64).reshape(-1, 2), *(_entries(grid, sizes) for grid in grids)])
    table = EdgeTable.numbered(pairs, sizes[0], format="Pajek")
    if len(names) < sizes[0] and any(names.values()):
        table.noting(kinds.NAMES_UNUSED())
    elif len(names) >= sizes[0]:
        ids = list(range(1, sizes[0] + 1))
        table.labels, table.notes = names_or_ids([names.get(vertex) for vertex in ids], ids)
    table.noting(*notes, when=decimal != "")
    weights = np.concatenate([listed, *(grid[grid != 0] for grid in grids)])
    # A two-mode matrix holds ties, and a square one arcs.
    table.two_way = ~np.array(
        are_arcs + [len(sizes) == 1 or grid.size == sizes[0] ** 2 for grid in grids for _ in grid[grid != 0]],
        dtype=np.bool_,
    )
    table.noting(*asymmetry(table, sizes[0]), when=bool(grids) and not are_arcs)
    return table.noting(kinds.DIRECTIONS_IGNORED(), when=any(are_arcs)).weighing(weights, options.weight)


def _entries(values: np.ndarray, sizes: list[int]) -> np.ndarray:
    """In a two-mode network, rows are the first mode and columns the rest."""
    rows, before = (sizes[1], sizes[1]) if len(sizes) > 1 and len(values) != sizes[0] ** 2 else (sizes[0], 0)
    columns = sizes[0] - before
    if len(values) != rows * columns or min(rows, columns) < 0:
        raise InputError(
            f"the matrix should hold {rows} × {columns} values but holds {len(values):,}; it may be cut short"
        )
    return np.argwhere(np.reshape(values, (rows, columns))) + np.array([1, 1 + before])
