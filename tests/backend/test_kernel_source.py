"""Rules for the text of the kernels, whose breach no run on a CPU or on the emulator would show."""

import re
from pathlib import Path

KERNELS = Path(__file__).parents[2] / "kernels"
PROMISES = re.compile(r"__restrict|__ldg|__builtin_assume|__assume|__builtin_unreachable|ivdep")


def test_no_promise_is_made_to_a_gpus_compiler():
    """With such a promise on memory that a team shares, it may move a load across a barrier."""
    found = [
        (path.name, line)
        for path in sorted(KERNELS.glob("*.cuh"))
        for line in path.read_text("utf-8").splitlines()
        if PROMISES.search(line)
    ]
    assert found == [("prelude.cuh", "#define UNALIASED __restrict")]
    only_on_the_cpu = "#ifdef __CUDACC__\n#define UNALIASED\n#else\n#define UNALIASED __restrict\n#endif\n"
    assert only_on_the_cpu in (KERNELS / "prelude.cuh").read_text("utf-8")
