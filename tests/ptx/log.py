"""The record of launches that the runtime writes to ``$EMULATOR_PTX_LOG``. The g++ build of a source writes none."""

from typing import NamedTuple


class Launch(NamedTuple):
    entry: str
    #: The architecture that its PTX names, such as "sm_80".
    target: str
    #: The most accesses to memory that follow one another: those of one lane, or of the slowest between two barriers.
    chain: int


def read_log(path):
    """Return the launches in a file, which is missing if there were none."""
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return [Launch(entry, target, int(chain)) for entry, target, chain in map(str.split, lines)]
