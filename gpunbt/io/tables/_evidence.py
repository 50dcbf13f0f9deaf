"""What the values in a sample of a table say about its columns."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt.io._text import is_number

#: Nothing, a mark for a missing value, or an arrow between the nodes.
BLANK = re.compile(r"|<?[-=]+>?|NA|<NA>|NaN|nan|\\N|\.")
_WHOLE = re.compile(r"[+-]?[0-9]{1,18}(\.0*)?")
_STEM_AND_NUMBER = re.compile(r"(\D*)([0-9]{1,18})")
_MOMENT = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/]\d{1,4}([ T].*)?|\d{1,2}\.\d{1,2}\.\d{4}( .*)?|\d{1,2}:\d\d(:[\d.]+)?")


class Column:
    def __init__(self, codes: NDArray[Any], labels: list[str]) -> None:
        """`codes` number the cells in `labels`, whose first is the blank."""
        self.codes = codes
        self.counts = np.bincount(codes, minlength=len(labels))
        self.counts[0] = 0
        present = np.flatnonzero(self.counts)
        self.distinct, self.filled = present.size, int(self.counts.sum())
        self.kind = _kind([labels[code] for code in present[:: present.size // 200 + 1]])
        first = [labels[code] for code in codes[:20] if code]
        #: Whether most cells are numbers. A stray word makes the kind of a column with few labels "text".
        self.holds_numbers = 2 * sum(map(is_number, first)) > len(first)
        #: For integers, the values of the cells that are not blank.
        self.values = np.zeros(0)
        if self.kind == "integer":
            values = np.zeros(len(labels))
            values[present] = [float(labels[code]) if _WHOLE.fullmatch(labels[code]) else np.nan for code in present]
            self.values = values[codes[codes > 0]]
        steps = np.diff(self.values)
        self.is_sorted = steps.size > 1 and bool((steps >= 0).all())
        self.counts_rows = self.is_sorted and bool((steps > 0).all())
        self.is_unique = self.distinct == self.filled
        #: Whether it only numbers the rows, as 1, 2, 3, … and L1, L2, L3, … do.
        self.is_serial = self.counts_rows or (self.is_unique and is_serial([labels[code] for code in codes[:20]]))

    def determines(self, other: "Column") -> bool:
        """Whether the other holds a property of this one's labels. Only labels that recur can show that."""
        both = (self.codes > 0) & (other.codes > 0)  # a gap contradicts nothing
        codes = self.codes[both]
        distinct = np.count_nonzero(np.bincount(codes))
        if (repeats := codes.size - distinct) < max(2, codes.size / 10):
            return False
        return bool(np.unique(codes * self.counts.size + other.codes[both]).size - distinct <= repeats / 50)


def is_serial(labels: Sequence[str]) -> bool:
    """Return whether the labels are one stem with numbers that rise."""
    parts = [found.groups() for label in labels if (found := _STEM_AND_NUMBER.fullmatch(label))]
    numbers = [int(number) for _, number in parts]
    return len(parts) == len(labels) > 2 and len({stem for stem, _ in parts}) == 1 and numbers == sorted({*numbers})


def columns_of(rows: Sequence[Sequence[str]], width: int) -> list[Column]:
    number: dict[str, int] = {}
    cells = [[number.setdefault(row[k] if k < len(row) else "", len(number)) for row in rows] for k in range(width)]
    # 7 and 7.0 are one label.
    plain: dict[str, int] = {"": 0}
    forms = (
        "" if BLANK.fullmatch(cell) else cell.partition(".")[0] if _WHOLE.fullmatch(cell) else cell for cell in number
    )
    codes = np.array([plain.setdefault(form, len(plain)) for form in forms], dtype=np.int64)
    labels = list(plain)
    return [Column(codes[column], labels) for column in cells]


def _kind(labels: list[str]) -> str:
    if not labels:
        return "blank"
    if sum(_WHOLE.fullmatch(label) is not None for label in labels) >= 0.95 * len(labels):
        return "integer"
    if all(map(_MOMENT.fullmatch, labels)):
        return "moment"
    return "decimal" if all(map(is_number, labels)) else "text"


def sharing(a: Column, b: Column, is_whole: bool) -> float:
    """From 0 to 1, how far two columns draw on one set of labels."""
    both = int(np.count_nonzero(a.counts * b.counts))
    share = both / max(a.distinct + b.distinct - both, 1)
    if is_whole or a.kind != b.kind or min(a.distinct, b.distinct) < 100:
        return float(share)
    # A sample of a large table seldom meets a label twice.
    if a.kind != "integer":
        return float(max(share, 0.4 * (both > 2)))
    lows, highs = sorted(np.nanmin(c.values) for c in (a, b)), sorted(np.nanmax(c.values) for c in (a, b))
    return float(max(share, 0.8 * (highs[0] - lows[1]) / (highs[1] - lows[0])))


def loops(a: Column, b: Column) -> tuple[int, float]:
    """The rows in which two columns agree, and how many would if they had nothing to do with each other."""
    return int(np.count_nonzero((a.codes == b.codes) & (a.codes > 0))), float(
        (a.counts * b.counts).sum() / a.codes.size
    )


def distinct_pairs(a: Column, b: Column) -> int:
    """Return the number of rows that are neither a self-loop nor a repeat of another."""
    return int(np.unique((a.codes * a.counts.size + b.codes)[a.codes != b.codes]).size)


def is_span(a: Column, b: Column) -> bool:
    """Whether one column is always a little past the other, as the end of a spell is past its start."""
    if a.values.size != b.values.size or a.values.size < 4:
        return False
    lengths = b.values - a.values
    return bool((lengths.min() >= 0 or lengths.max() <= 0) and 4 * np.ptp(lengths) <= np.ptp(a.values))


def reciprocity(ego: Column, others: Sequence[Column]) -> float:
    """The share of the nominations of an ego that the nominee's own row returns."""
    tails, heads = np.tile(ego.codes, len(others)), np.concatenate([column.codes for column in others])
    answerable, size = ego.counts[heads] > 0, ego.counts.size
    if np.count_nonzero(answerable) < 8:
        return 0.0
    return float(np.isin((heads * size + tails)[answerable], tails * size + heads).mean())
