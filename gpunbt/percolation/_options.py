"""The options of a simulation, checked once."""

import hashlib
import math
import numbers
from dataclasses import dataclass

from gpunbt._errors import InputError
from gpunbt._options import one_of, whole_number

KINDS = ("bond", "site")
#: Sums of S₁² stay within 64 bits.
MAX_RUNS = 2**31 - 1
DEFAULT_RUNS, DEFAULT_CAP = 1000, 1_000_000
#: The first round toward a precision.
FIRST_RUNS = 512
#: About how wide the onset's interval is after the default runs, as a share of the onset.
_USUAL_WIDTH = 0.05


def derived_seed(*parts: object, bits: int = 63) -> int:
    """Return a seed that is unrelated to that of any other parts."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8]) >> (64 - bits)


@dataclass(frozen=True)
class RunOptions:
    """Make one with `checked`."""

    #: With a precision, the most.
    runs: int
    seed: int
    kind: str
    precision: float | None
    curves: bool
    batch_size: int | None

    @classmethod
    def checked(
        cls,
        runs: int | None,
        seed: int,
        kind: str,
        precision: float | None,
        curves: bool,
        batch_size: int | None = None,
        fewest_runs: int = 1,
    ) -> "RunOptions":
        if precision is not None:
            if isinstance(precision, bool) or not isinstance(precision, numbers.Real) or not 0 < precision < 1:
                raise InputError(f"precision must be a share between 0 and 1, such as 0.01; got {precision!r}")
            if runs == 0:
                raise InputError("precision needs a simulation, and runs is 0")
        if runs is None:
            runs = DEFAULT_RUNS if precision is None else DEFAULT_CAP
        return cls(
            whole_number("runs", runs, fewest_runs, MAX_RUNS),
            whole_number("seed", seed),
            one_of("kind", kind, KINDS),
            None if precision is None else float(precision),
            bool(curves),
            None if batch_size is None else whole_number("batch_size", batch_size, 1),
        )

    @property
    def likely_runs(self) -> int:
        """About how many will be made."""
        if self.precision is None:
            return self.runs
        narrowing = min(_USUAL_WIDTH / self.precision, MAX_RUNS)
        return min(self.runs, max(FIRST_RUNS, math.ceil(DEFAULT_RUNS * narrowing**2)))

    def next_total(self, runs: int, width: float) -> int:
        """The runs to have after the next round, given the relative width of the interval after so many."""
        assert self.precision is not None
        factor = min(max(1.2 * (width / self.precision) ** 2, 1.5), 4)
        return min(64 * math.ceil(runs * factor / 64), self.runs)
