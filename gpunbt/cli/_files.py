"""A verb's files are written before it prints, since a reader of its output may leave early."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from gpunbt._errors import OutputError


@contextlib.contextmanager
def writing_first() -> Iterator[Callable[..., None]]:
    """Yield a function that makes a call that writes a file.

    If the write fails, its error waits for the end of the block, so that the other files and the output are not lost.
    """
    errors: list[OutputError] = []

    def write(function: Callable[..., Any], *arguments: Any) -> None:
        try:
            function(*arguments)
        except OutputError as error:
            errors.append(error)

    try:
        yield write
    finally:
        if errors:
            raise OutputError("; ".join(map(str, errors)))
