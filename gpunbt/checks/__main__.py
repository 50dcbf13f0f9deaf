"""The child process in which a GPU is checked. ``backend/_checker.py`` starts it, and reads what it prints."""

import json
import os
import sys
import threading

from gpunbt.backend import announce, import_cupy
from gpunbt.checks import run_checks


def main(number: int, families: list[str], is_thorough: bool) -> None:
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    import_cupy().cuda.runtime.setDevice(number)
    for outcome in run_checks(families, is_thorough):
        announce(outcome)
        if outcome.problem:
            break


def _end_with_the_parent() -> None:
    """The parent ends a check that hangs. If it is killed first, its pipe closes, and this ends the check."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
