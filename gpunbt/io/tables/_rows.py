"""Delimited text as rows of cells: which character separates them, quotes, comments."""

import csv
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._options import DELIMITER_NAMES, WHITESPACE, Doubt
from gpunbt.io._text import INTEGER, SPREADSHEET_ERROR, is_number, lines

#: The layout of a table is guessed from this many of its first rows.
SAMPLE_ROWS = 200
COMMENT_MARKS = ("#", "%", "//")
_WORD = re.compile(r""""((?:[^"\\]|\\.|"")*)"(?!\S)|'([^']*)'(?!\S)|(\S+)""")
_TRAILING_COMMENT = re.compile(r"([0-9]+)\s+[#%].*")
_SECOND_IS_HASHTAG = re.compile(r"^(?:#?\w[^\s,;|]* +|#?\w[^\t\n,;|]*[\t,;|] *)#\w", re.MULTILINE)
_MAX_QUOTED_LINES = 100
#: These are offered, and never taken unasked.
_RARE_DELIMITERS = "#:~^/>=&@!$*+-_"
#: A label as Python prints a tuple, and a line that begins with such labels.
_TUPLE = r"\((?:[^()]|\([^()]*\))*\)"
_TWO_TUPLES = re.compile(rf"\s*{_TUPLE}([ \t,;|]) *{_TUPLE}")


class Row(NamedTuple):
    line: int
    offset: int
    cells: list[str]


class Dialect(NamedTuple):
    delimiter: str
    #: Whether ``#word`` or ``%word`` at the start of a line may be a label, not a comment.
    hashtags: bool = False
    #: Whether the delimiter is part of a label where it stands between brackets, as in (0, 1).
    tuples: bool = False

    def is_comment(self, line: str) -> bool:
        line = line.lstrip()
        if not line.startswith(COMMENT_MARKS) or SPREADSHEET_ERROR.match(line):
            return False
        if self.delimiter == WHITESPACE:
            return not (self.hashtags and re.match(r"#\w", line))
        return not (self.hashtags and line[1:2] != " " and self.delimiter in line)

    def split(self, line: str) -> list[str]:
        if self.tuples:
            cell = rf"{_TUPLE}|[^\s{self.delimiter}]+"
            return re.findall(cell, _without_attributes(line))
        if self.delimiter == WHITESPACE:
            return self._words(_without_attributes(line) if "{" in line else line)
        if '"' in line:
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        else:
            cells = line.split(self.delimiter)
        cells = [cell.strip() for cell in cells]
        if ("#" in line or "%" in line) and (comment := _TRAILING_COMMENT.fullmatch(cells[-1])):
            cells[-1] = comment[1]
        return cells

    def _words(self, line: str) -> list[str]:
        quoted = '"' in line or "'" in line
        words = ["".join(parts) for parts in _WORD.findall(line)] if quoted else line.split()
        if "#" in line or "%" in line:
            for position, word in enumerate(words):
                if word in COMMENT_MARKS or (position > 1 and word.startswith(COMMENT_MARKS)):
                    return words[:position]
        return words

    def rows(self, text: str, start: int = 0) -> Iterator[Row]:
        """The rows that are neither blank nor comments."""
        source = lines(text, start)
        for number, offset, line in source:
            if self.is_comment(line):
                continue
            if '"' in line and self.delimiter != WHITESPACE:
                line = self._close_quotes(line, number, source)
            try:
                cells = self.split(line)
            except csv.Error as error:
                raise InputError(f"line {number}: {error}") from None
            if any(cells):
                yield Row(number, offset, cells)

    def _close_quotes(self, line: str, number: int, source: Iterator[tuple[int, int, str]]) -> str:
        """Join the lines of a quoted cell that holds line ends."""
        delimiter = re.escape(self.delimiter)
        closed = rf'(?: *"(?:[^"]|"")*+"[^{delimiter}]*+|(?! *")[^{delimiter}]*+)'
        for _ in range(_MAX_QUOTED_LINES):
            if line.count('"') % 2 == 0 or re.fullmatch(rf"{closed}(?:{delimiter}{closed})*+", line):
                return line
            if (following := next(source, None)) is None:
                break
            line += "\n" + following[2]
        raise InputError(f"line {number}: a quote is never closed: {shown(line)}")


def _without_attributes(line: str) -> str:
    """NetworkX writes a dict after each edge."""
    return re.split(r"\s\{", line, maxsplit=1)[0] if line.rstrip().endswith("}") else line


def find_dialect(text: str, start: int, delimiter: str | None) -> Dialect:
    hashtags = _SECOND_IS_HASHTAG.search(text, start, start + 100_000) is not None
    plain = Dialect(WHITESPACE, hashtags)
    content = (line for _, _, line in lines(text, start) if line.strip(" \t,;") and not plain.is_comment(line))
    sample = [_without_attributes(line)[:10_000] for line in itertools.islice(content, 100)]
    between = [found[1] for line in sample if (found := _TWO_TUPLES.match(line))]
    if between and 2 * len(between) >= len(sample) and delimiter in (None, between[0]):
        return Dialect(between[0], tuples=between[0] in " ,")
    dialect = Dialect(delimiter or _find_delimiter(sample), hashtags)
    # In a file of integer ids, "#1 #2" can only be a comment.
    numeric = sum(bool(re.match(r"\s*[0-9]+[\s,;|]+[0-9]+\b", line)) for line in sample)
    return dialect._replace(hashtags=False) if numeric > len(sample) / 2 else dialect


def _find_delimiter(sample: list[str]) -> str:
    split = {delimiter: [Dialect(delimiter).split(line) for line in sample] for delimiter in DELIMITER_NAMES}
    divided = {delimiter: sum(len(cells) > 1 for cells in rows) for delimiter, rows in split.items()}
    numeric = {delimiter: sum(map(_starts_with_ids, rows)) for delimiter, rows in split.items()}
    half = len(sample) / 2
    found = [d for d in DELIMITER_NAMES if d != WHITESPACE and divided[d] >= max(half, 1)]
    if numeric[WHITESPACE] > half:  # as in "1 2 0,5"
        found = [d for d in found if numeric[d] > half]
    if "\t" in found and divided["\t"] < divided[WHITESPACE] and not any(" " in s for s in sample if "\t" in s):
        found.remove("\t")  # some lines use tabs and some spaces
    if not found:
        if len(sample) > 2:
            _doubt_spaces(sample)
        return WHITESPACE
    best = max((numeric[d] > half, divided[d]) for d in found)
    found = [d for d in found if (numeric[d] > half, divided[d]) == best]
    if len(found) == 1 or found[0] == "\t":
        return found[0]
    if found == [",", ";"] and all(is_number(c) for cells in split[";"] for c in cells if "," in c):
        return ";"  # the commas are decimal marks
    names = " or ".join(DELIMITER_NAMES[d] for d in found)
    raise Doubt(f"columns could be separated by {names}", *({"delimiter": each} for each in found))


def _doubt_spaces(sample: list[str]) -> None:
    """Raise if another character is on every line equally often, and does more than spaces to part the nodes."""
    found = []
    for character in (each for each in _RARE_DELIMITERS if each in sample[-1]):
        rows = [[cell.strip() for cell in line.split(character)] for line in sample[1:]]
        if len(set(map(len, rows))) == 1 and all(len(row) > 1 and all(row[:2]) for row in rows):
            firsts, seconds = ({row[k] for row in rows} for k in (0, 1))
            is_unparted = any(len(line.split()) == 1 for line in sample[1:])
            has_spaces = any(" " in label for label in firsts) and any(" " in label for label in seconds)
            if is_unparted or (has_spaces and len(firsts & seconds) > len(firsts | seconds) / 4):
                found.append(character)
    if found:
        cause = f"no usual delimiter parts the nodes of {shown(sample[1])}"
        raise Doubt(cause, *({"delimiter": character} for character in found))


def _starts_with_ids(cells: list[str]) -> bool:
    return len(cells) > 1 and all(INTEGER.fullmatch(cell) for cell in cells[:2])
