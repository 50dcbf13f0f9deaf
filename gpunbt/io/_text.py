"""From bytes to text with ``\\n`` line ends, and from lines of text to arrays of numbers."""

import codecs
import io
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt._wording import option
from gpunbt.notes import Note, kinds

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_XML_ENCODING = re.compile(rb"<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", re.IGNORECASE)
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)")
_COMMENT_LINE = re.compile(rf"^[ \t]*(?!{SPREADSHEET_ERROR.pattern})[#%].*", re.MULTILINE)
_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
_CHUNK = 1 << 20
_WHOLE = re.compile(r"[+-]?(0|[1-9][0-9]{0,99})(\.0*|(\.[0-9]{1,40})?[eE]\+?[0-9]{1,2})?")
INTEGER = re.compile(r"[+-]?[0-9]{1,18}")


def decode(data: bytes, encoding: str | None) -> tuple[str, str, list[Note]]:
    """The text, the encoding that was used, and a note if that was a guess."""
    marked = encoding or _marked_encoding(data)
    name, notes = marked or "utf-8", []
    try:
        text = data.decode(name)
    except (UnicodeError, LookupError) as error:
        if marked:
            raise InputError(f"it is not valid {name} text ({error}); give the right {option('encoding')}") from None
        # Byte by byte, because files that several programs wrote to mix the two. A wrong guess garbles labels
        # but keeps different ones different.
        text = data.decode(name, "surrogateescape").translate(_CP1252)
        name, notes = "cp1252", [kinds.CP1252()]
    if "\0" in text:
        raise InputError(
            "it holds NUL bytes, so it is not text: a binary format that gpunbt does not read, or a broken copy"
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():  # files joined with `cat` have a byte-order mark each
        text = text.replace("\ufeff", "").replace("\u2028", "\n").replace("\xa0", " ")
        text = unicodedata.normalize("NFC", text)  # é is one label, whether typed as one character or two
    return text.removesuffix("\x1a"), name, notes


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    for name, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return name
    declared = _XML_ENCODING.match(data)
    return declared[1].decode() if declared else None


def chunks(text: str, start: int = 0) -> Iterator[str]:
    """Whole lines, about a megabyte at a time, so that memory stays small and Ctrl-C is heard."""
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        yield text[start:end]
        start = end


def lines(text: str, start: int = 0) -> Iterator[tuple[int, int, str]]:
    """Each line's number, its offset in the text, and the line without its end."""
    number = text.count("\n", 0, start)
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        number += 1
        yield number, start, text[start:end]
        start = end + 1


def load_numbers(
    text: str, start: int, columns: Sequence[int], dtype: Any, delimiter: str | None = None
) -> NDArray[Any]:
    """Columns of numbers, at the speed of NumPy's parser. Raises ValueError if a line has anything else."""
    parts = [np.empty((0, len(columns)), dtype=dtype)]
    for chunk in chunks(text, start):
        if "#" in chunk or "%" in chunk:
            chunk = _COMMENT_LINE.sub("", chunk)
        if chunk.strip():
            stream = io.StringIO(chunk)
            parts.append(np.loadtxt(stream, dtype, None, delimiter, usecols=columns, ndmin=2, quotechar='"'))
    return np.concatenate(parts)


def integers(words: Sequence[str], line: int, what: str) -> list[int]:
    for word in words:
        if not INTEGER.fullmatch(word):
            raise InputError(f"line {line}: expected {what}, got {shown(word)}")
    return [int(word) for word in words]


def whole_number_in(label: str) -> int | None:
    """7 for 7, 7.0 and 7e+00; None for 007, which is another label."""
    if label.isdecimal() and not label.isascii():  # full-width digits, as East Asian keyboards type them
        label = unicodedata.normalize("NFKC", label)
    if not _WHOLE.fullmatch(label):
        return None
    value = Decimal(label)
    return int(value) if value == int(value) else None


def number_in(value: object) -> float:
    """A weight as a file or an object gives it; NaN if it is missing or no number."""
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return math.nan


def is_number(word: str) -> bool:
    try:
        return math.isfinite(float(word.replace(",", "."))) and "_" not in word
    except ValueError:
        return False
