"""A verb's files are written before it prints, since a reader of its output may leave early."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from gpunbt._errors import OutputError
from gpunbt.cli._terminal import say


@contextlib.contextmanager
def writing_first() -> Iterator[Callable[..., None]]:
    """Yield a function that makes a call that writes a file.

    If the write fails, its error waits for the end of the block, so that the other files and the output are not lost.
    """
    errors: list[OutputError] = []
    remarks: dict[str, None] = {}

    def write(function: Callable[..., Any], *arguments: Any) -> None:
        try:
            with warnings.catch_warnings(record=True) as caught:
                function(*arguments)
        except OutputError as error:
            errors.append(error)
        remarks.update(dict.fromkeys(_remark(str(warning.message)) for warning in caught))

    try:
        yield write
    finally:
        for remark in remarks:
            say("note", remark)
        if errors:
            raise OutputError("; ".join(map(str, errors)))


def _remark(warning: str) -> str:
    """Matplotlib warns once for each character that its font lacks."""
    if warning.startswith("Glyph "):
        return "the picture's font lacks some characters of the names; set another font.family in a matplotlibrc"
    return warning
