"""Standard streams that may be closed, full, or piped to a reader that has left. None of that stops the work."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO

#: The names of the streams in `sys`, in the order of their descriptors, with their modes.
_STANDARD = {"stdin": "r", "stdout": "w", "stderr": "w"}


class Forgiving:
    """A stream that keeps its first failure instead of raising it, and discards what is written afterwards."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        with self._keeping_failure():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._keeping_failure():
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @contextlib.contextmanager
    def _keeping_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            # The stream still holds the text, and Python's own last flush would fail on it, with a traceback.
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextlib.contextmanager
def forgiving_streams() -> Iterator[Forgiving]:
    """Within this block no write to standard output or standard error raises. Yield the first, for its `failure`."""
    _open_closed_streams()
    if hasattr(sys.stdout, "reconfigure"):  # a label may not exist in the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    output, errors = Forgiving(sys.stdout), Forgiving(sys.stderr)
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
        try:
            yield output
        finally:
            output.flush()


def _open_closed_streams() -> None:
    """Put the null device in the place of each stream that the process was started without.

    A new file takes the lowest free descriptor. Otherwise a file of results could take it, and get a library's output.
    """
    for name, mode in _STANDARD.items():
        if getattr(sys, name) is None:
            stream = open(os.devnull, mode, errors="backslashreplace")  # noqa: SIM115
            setattr(sys, name, stream)
