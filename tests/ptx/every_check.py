"""``python -m tests.ptx.every_check`` runs the checks of all families in this process, on the stand-in for CuPy.

It prints JSON: each problem, and the entries that the stand-in launched, in order.
"""

import json
import sys

from gpunbt.backend import FAMILIES
from gpunbt.checks import run_checks
from tests.emulator import cupy
from tests.emulator.arrays import memory


def main():
    sys.modules.update(cupy.modules())
    problems = []
    for outcome in run_checks(FAMILIES):
        if not outcome.has_ended:  # a fault ends the process, so this says where it was
            print(f"{outcome.family}: {outcome.operation}", file=sys.stderr, flush=True)
        if outcome.problem:
            problems.append(f"{outcome.family}: {outcome.operation}: {outcome.problem}")
    print(json.dumps({"problems": problems, "launches": memory.launches}))


if __name__ == "__main__":
    main()
