"""Checks and conversions of the options that several functions share."""

import math
import numbers
import re
from collections.abc import Collection, Sequence

from gpunbt._errors import InputError

#: With weights, a p above this is shown as a rate. Tiny weights push p against 1, where it has no digits left.
LOST_DIGITS = 0.9
_SIZE = re.compile(r"\s*(\d+\.?\d*(?:e\+?\d+)?|\.\d+)\s*(?:([kmgt])(i?))?b?\s*", re.IGNORECASE)


def whole_number(name: str, value: object, lowest: int = 0, highest: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, got {value!r}")
    number = int(value)
    if number < lowest:
        raise InputError(f"{name} must be at least {lowest}, got {number}")
    if number > highest:
        raise InputError(f"{name} must be at most {highest}, got {number}")
    return number


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}")
    return value


def parse_size(value: float | str | None) -> int | None:
    """Bytes, from a number or from text such as ``"4GB"`` or ``"512 MiB"``."""
    if value is None:
        return None
    size = math.nan
    if isinstance(value, str) and (match := _SIZE.fullmatch(value)):
        power = " kmgt".index((match[2] or " ").lower())
        size = float(match[1]) * (1024 if match[3] else 1000) ** power
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        size = float(value)
    if not 1 <= size < math.inf:
        raise InputError(f"memory limit must be a positive size such as 4GB, got {value!r}")
    return int(size)


def rate_of(p: float) -> float:
    """β = −ln(1 − p)"""
    return math.inf if p >= 1 else -math.log1p(-p)


def format_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} PB"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_and_others(names: Sequence[str]) -> str:
    """Return ``a``, or ``a and 2 others``."""
    return f"{names[0]} and {counted(len(names) - 1, 'other')}" if len(names) > 1 else names[0]


def shown(text: str) -> str:
    """Return text from a file in quotes, short and safe enough for a message."""
    return repr(text if len(text) <= 50 else text[:50] + "…")
