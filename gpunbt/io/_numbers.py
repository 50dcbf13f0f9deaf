"""A column of numbers as people write them: 1,234.50, 1.234,50, 1 234 and 01:30:00.

One cell seldom shows what its comma means, so the column is judged as a whole.
"""

import datetime
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.io._options import Doubt
from gpunbt.io._text import number_in
from gpunbt.notes import Note, kinds

TRUTH = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
#: The choices for numbers whose separator may mark decimals or thousands.
DECIMAL_MARKS = ({"decimal": "point"}, {"decimal": "comma"})
_SPACES = " '’"
_GROUPED = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}([{_SPACES}{other}])(?:\d{{2,3}}\1)*\d{{3}}|\d*)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_DURATION = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)")
_SHORT_DURATION = re.compile(r"\d+:\d\d")


def is_numeral(cell: str) -> bool:
    """Whether it is a finite number or a duration, in any convention."""
    return any(math.isfinite(_value(cell, mark)) for mark in ".,") or _DURATION.fullmatch(cell) is not None


def numbers_in(cells: Any, decimal: str | None = None, delimiter: str = "") -> tuple[NDArray[np.float64], list[Note]]:
    """A float for each cell, NaN where it is no number; and notes.

    `decimal` is the decimal mark, None to find it, or "" if only zeros matter. `delimiter` is that of their file.
    """
    kind = getattr(getattr(cells, "dtype", None), "kind", "O")
    if kind == "m":
        return np.asarray(cells) / np.timedelta64(1, "s"), [kinds.SECONDS()]
    if kind in "biuf":
        return np.asarray(cells, dtype=np.float64), []
    if kind in "Mc":
        return np.full(len(cells), np.nan), []
    cells = cells.tolist() if hasattr(cells, "tolist") else cells
    words = list(dict.fromkeys(cell for cell in cells if isinstance(cell, str)))
    durations = {word: found for word in words if ":" in word and (found := _seconds(word.strip())) is not None}
    known, notes = _read_words([word for word in words if word not in durations], decimal, delimiter)
    spans = [None if isinstance(cell, str) else _seconds(cell) for cell in cells]
    known |= durations
    values = np.array(
        [
            known[cell] if isinstance(cell, str) else number_in(cell) if span is None else span
            for cell, span in zip(cells, spans, strict=True)
        ],
        dtype=np.float64,
    )
    if durations or any(span is not None for span in spans):
        for cell, span, value in zip(cells, spans, values.tolist(), strict=True):
            if value > 0 and span is None and cell not in durations:
                raise InputError(f"{cell!r} stands among durations and has no unit; write it as hh:mm:ss")
        notes.append(kinds.SECONDS())
    return values, notes


def _seconds(cell: Any) -> float | None:
    if isinstance(cell, datetime.timedelta | np.timedelta64):
        return float(cell / (np.timedelta64(1, "s") if isinstance(cell, np.generic) else datetime.timedelta(seconds=1)))
    if isinstance(cell, str | datetime.time):
        if found := _DURATION.fullmatch(str(cell)):
            days, hours, minutes = (int(part or 0) for part in found.groups()[:3])
            return 60 * (60 * (24 * days + hours) + minutes) + float(found[4].replace(",", "."))
        if _SHORT_DURATION.fullmatch(str(cell)):
            raise InputError(f"the colon in {cell} may follow hours or minutes; write durations as hh:mm:ss")
    return None


def _value(word: str, mark: str) -> float:
    """With this decimal mark."""
    word = word.strip() if word.isascii() else unicodedata.normalize("NFKC", word).strip().replace("−", "-")
    if found := _GROUPED[mark].fullmatch(word):
        return number_in(word.replace(found[1] or "_", "").replace(",", "."))
    return number_in(word) if word.lstrip("+-").isalpha() else math.nan  # inf


def _read_words(words: list[str], decimal: str | None, delimiter: str) -> tuple[dict[str, float], list[Note]]:
    readings = {word: (_value(word, "."), _value(word, ",")) for word in words}
    needs_point = any(point == point and comma != comma for point, comma in readings.values())
    needs_comma = any(point != point and comma == comma for point, comma in readings.values())
    doubtful = [word for word, (point, comma) in readings.items() if abs(point - comma) > 0]
    notes = []
    if decimal is None and doubtful and needs_point == needs_comma:
        example = next((word for word in doubtful if "," in word), doubtful[0])
        if needs_point or "," in example or _may_be_thousands(doubtful, words, delimiter):
            point, comma = readings[example]
            raise Doubt(
                f"the {'comma' if ',' in example else 'point'} in {example} may mark decimals or thousands: it is "
                f"{point:g} with a decimal point, and {comma:g} with a decimal comma",
                *DECIMAL_MARKS,
            )
        if delimiter == ";":
            notes.append(kinds.DECIMAL_POINT(number=example))
    if decimal == "" or (
        decimal is None and needs_point and needs_comma
    ):  # typed both ways, and each cell shows its own
        known = {word: point if point == point else comma for word, (point, comma) in readings.items()}
    else:
        side = needs_comma if decimal is None else decimal == ","
        known = {word: pair[side] for word, pair in readings.items()}
    regrouped = (word for word, value in known.items() if value == value != number_in(word.replace(",", ".")))
    if (example := next(regrouped, "")) != "":
        notes.append(kinds.THOUSANDS(text=example, value=known[example]))
    return known | {word: TRUTH[word.lower()] for word in words if word.lower() in TRUTH}, notes


def _may_be_thousands(doubtful: Sequence[str], words: Sequence[str], delimiter: str) -> bool:
    """1.200 is a decimal, unless it stands beside 792: what prints three decimals prints them on every number."""
    has_bare = any(word.isdigit() and int(word) for word in words if len(word) < 4 and word.isascii())
    is_padded = any(word.endswith("0") for word in doubtful)
    return has_bare and (delimiter == ";" or (is_padded and delimiter != ","))
