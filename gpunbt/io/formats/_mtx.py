"""Matrix Market.

SciPy's reader refuses Network Repository's files, whose banner has one ``%``, and names no line in errors.
"""

import re

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable, check_edge_count
from gpunbt.io._entries import from_entries
from gpunbt.io._options import ReadOptions
from gpunbt.io._text import integers, is_number, lines, load_numbers
from gpunbt.notes import kinds

BANNER = re.compile(r"\s*%+\s*MatrixMarket\b(.*)", re.IGNORECASE)
_COMMENTED_SIZES = re.compile(r"%(?: *[0-9]+\b){3}\s*\Z")


def read(text: str, options: ReadOptions) -> EdgeTable:
    banner = BANNER.match(text)
    words = banner[1].lower().split() if banner else ["pattern"]
    size_line = next((entry for entry in lines(text) if entry[2].strip()[:1] not in ("", "%", "#")), None)
    if size_line is None:
        raise InputError("the file ends before the size of the matrix; it is cut short")
    number, offset, line = size_line
    start = offset + len(line) + 1
    dense = "array" in words
    # Copies that were edited for other tools have a comment mark before the sizes, or among them.
    if not dense and len(line.split()) == 2 and (commented := _COMMENTED_SIZES.search(text, 0, offset)):
        line, start = commented[0], offset
    sizes = integers(line.replace("%", " ").split()[:3], number, "the size of the matrix")
    if len(sizes) != (2 if dense else 3) or min(sizes) < 0:
        raise InputError(f"line {number}: expected the size of the matrix, got {shown(line)}")
    symmetric = bool({"symmetric", "skew-symmetric", "hermitian"} & set(words))
    if symmetric and (options.bipartite or sizes[0] != sizes[1]):
        raise InputError("a symmetric matrix must be square, and cannot be read as bipartite")

    value_columns = 0 if "pattern" in words else 2 if "complex" in words else 1
    if dense:
        table = _read_array(text, start, sizes, words, symmetric, options)
    else:
        first_row = next((entry[2].split() for entry in lines(text, start) if entry[2].strip()), [])
        value_columns *= len(first_row) != 2  # some files say "real" and hold a pattern
        entries = _load(text, start, 2, value_columns)
        notes = check_edge_count(len(entries), sizes[2])
        values = _values(entries[:, 2:]) if value_columns else None
        pairs = entries[:, :2].astype(np.int64)
        table = from_entries(pairs, values, (sizes[0], sizes[1]), 1, options).noting(*notes)
    table.format, table.two_way = "Matrix Market", symmetric
    return table.noting(kinds.DIRECTIONS_IGNORED(), when=not symmetric and len(table.labels) == sizes[0])


def _read_array(
    text: str, start: int, sizes: list[int], words: list[str], symmetric: bool, options: ReadOptions
) -> EdgeTable:
    """Every value is listed, column by column; a symmetric matrix lists its lower triangle."""
    values = _values(_load(text, start, 0, 2 if "complex" in words else 1))
    (rows, columns), skew = sizes, int("skew-symmetric" in words)
    expected = (rows - skew) * (rows - skew + 1) // 2 if symmetric else rows * columns
    if len(values) != expected:
        raise InputError(f"the matrix should hold {expected:,} values but holds {len(values):,}; it may be cut short")
    j, i = np.triu_indices(rows, skew) if symmetric else np.divmod(np.arange(expected), max(rows, 1))
    pairs = np.column_stack((i, j))[values != 0] + 1
    return from_entries(pairs, values[values != 0], (rows, columns), 1, options)


def _values(parts: np.ndarray) -> np.ndarray:
    """A complex entry stands for its size."""
    return parts[:, 0] if parts.shape[1] == 1 else np.hypot(parts[:, 0], parts[:, 1])


def _load(text: str, start: int, id_columns: int, value_columns: int) -> np.ndarray:
    width = id_columns + value_columns
    try:
        entries = load_numbers(text, start, range(width), np.float64 if value_columns else np.int64)
        ids = entries[:, :id_columns]
        if not value_columns or ((np.abs(ids) < 2**53) & (ids == np.floor(ids))).all():
            return entries
    except ValueError:
        pass
    for number, _, line in lines(text, start):
        words = line.split()
        if words and words[0][0] not in "%#":
            integers(words[:id_columns], number, "a row and a column")
            if len(words) < width or not all(is_number(word) and "," not in word for word in words[:width]):
                raise InputError(f"line {number}: expected {width} numbers, got {shown(line)}")
    raise InputError("the entries of the matrix are not all numbers in range")
