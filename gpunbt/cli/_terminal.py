"""Printing. Text from a file stays text: no markup, no escape sequences."""

import contextlib
import json
import logging
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from gpunbt._progress import LOG
from gpunbt._text import harmless


def say(kind: str, message: str) -> None:
    print(f"{kind}: {harmless(message)}", file=sys.stderr)


class _AsNotes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say("note", record.getMessage())


@contextlib.contextmanager
def log_as_notes() -> Iterator[None]:
    """Within this block, what the library logs is printed as notes."""
    handler = _AsNotes()
    LOG.addHandler(handler)
    try:
        yield
    finally:
        LOG.removeHandler(handler)


def on_terminal() -> bool:
    return sys.stderr.isatty()


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], right: Sequence[int] = ()) -> None:
    """Aligned columns that are never wrapped or cut, so that a narrow terminal loses no digit."""
    cells = [[harmless(cell) for cell in row] for row in rows]
    widths = [max(len(row[k]) for row in [headings, *cells]) for k in range(len(headings))]
    above = [
        headings,
        ["-" * width if heading else "" for heading, width in zip(headings, widths, strict=True)],
    ]
    for row in (above if any(headings) else []) + list(cells):
        padded = (cell.rjust(widths[k]) if k in right else cell.ljust(widths[k]) for k, cell in enumerate(row))
        print("  ".join(padded).rstrip())


def threshold_text(value: float) -> str:
    return "" if value != value else "no percolation" if value == float("inf") else f"{value:#.4g}"
