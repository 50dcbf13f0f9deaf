"""The child process in which a GPU is checked. ``backend/_checker.py`` starts it, and reads what it prints."""

import faulthandler
import json
import sys

from gpunbt.backend import announce, import_cupy
from gpunbt.checks import run_checks


def main(number: int, families: list[str], is_thorough: bool, seconds: float) -> None:
    import_cupy().cuda.runtime.setDevice(number)
    for outcome in run_checks(families, is_thorough):
        # The parent ends a check that hangs. This ends it even if the parent has been killed.
        faulthandler.dump_traceback_later(2 * seconds, exit=True)
        announce(outcome)
        if outcome.problem:
            break


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
