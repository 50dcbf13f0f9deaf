"""Where the curves of S₂/S₁ cross, and whether that has settled. docs/scaling.md gives the rules in words."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpunbt._lazy import lazy
from gpunbt.percolation import Floats

#: One curve is clearly above another where they differ by so many 95% errors. A difference under the second is none.
_CLEARLY, _FAINT = 1.5, 1e-3
#: Clusters of a few nodes tie and cross by their whole numbers. A giant has at least this many, in the larger graph.
_SMALLEST_GIANT = 10
#: A crossing's bias is taken to fall at least as fast as this power of the nodes. On lattices it is about 0.7.
_DECAY = 0.5
#: As shares of the last crossing. Beyond their noise, settled crossings imply no more bias than the first of these, and
#: the last three lie within the second. Their interval reaches no further than the third.
_SETTLED_BIAS, _SETTLED_SPREAD, _SETTLED_REACH = 0.02, 0.15, 0.1


@dataclass(frozen=True, eq=False)
class Curves:
    """Those of one size."""

    nodes: int
    #: [samples, p, 3]: S₁, S₂ and S₁² of independent graphs, or of independent groups of runs on one.
    means: Floats

    @lazy
    def s1(self) -> Floats:
        return self.means[:, :, 0].mean(axis=0)

    @lazy
    def ratio(self) -> Floats:
        return self.means[:, :, 1].mean(axis=0) / np.maximum(self.s1, 1e-100)

    @lazy
    def error(self) -> Floats:
        """Half the width of the ratio's 95% interval at each p, by the delta method and Student's t."""
        from scipy.special import stdtrit

        count = len(self.means)
        deviations = (self.means[:, :, 1] - self.ratio * self.means[:, :, 0]) / np.maximum(self.s1, 1e-100)
        return stdtrit(count - 1, 0.975) * deviations.std(axis=0, ddof=1) / math.sqrt(count)


class Crossing(NamedTuple):
    at: float
    #: Half the width of its 95% interval.
    noise: float


class Verdict(NamedTuple):
    threshold: float
    interval: tuple[float, float]
    settled: bool
    crossings: tuple[float, ...]
    reason: str


def crossing(p: Floats, smaller: Curves, larger: Curves) -> Crossing | str:
    """Below the threshold the larger graph's ratio is the higher, and above it the lower. Or why they do not cross."""
    difference, error = larger.ratio - smaller.ratio, np.hypot(larger.error, smaller.error)
    has_giant, clear = larger.s1 >= _SMALLEST_GIANT, _CLEARLY * error + _FAINT
    is_below = (difference < -error / 2 - _FAINT) & has_giant
    if not is_below.any():
        if (difference > clear)[has_giant].any():
            return "the larger never falls below the smaller, as if no giant cluster formed before p = 1"
        return "they differ by no more than their noise; try more runs, or sizes that are further apart"
    deepest = int(np.where(is_below, difference, 0).argmin())
    above = np.flatnonzero((difference > clear)[:deepest])
    above = above if above.size else np.flatnonzero((difference > error / 2 + _FAINT)[:deepest])
    if not above.size:
        return "the larger never lies above the smaller, as if a giant cluster formed at any p above 0"
    first = above[-1]
    last = first + int(np.append((difference < -clear)[first:deepest], True).argmax())
    at, low, high = (_zero(p[first : last + 1], (difference + side * error)[first : last + 1]) for side in (0, -1, 1))
    return Crossing(at, max(high - at, at - low))


def _zero(p: Floats, values: Floats) -> float:
    """Where they go from positive to negative, or else an end. If they waver, the zero that parts the two best."""
    k = int(np.cumsum([0, *values]).argmax())
    if k in (0, len(p)):
        return float(p[min(k, len(p) - 1)])
    return float(p[k - 1] + (p[k] - p[k - 1]) * values[k - 1] / (values[k - 1] - values[k]))


def judge(p: Floats, curves: list[Curves], floor: float = 0.0) -> Verdict:
    """`floor` is a lower bound on the threshold, from the spectral bounds."""
    found = [crossing(p, *pair) for pair in itertools.pairwise(curves)]
    crossings, (before, last) = tuple(each.at if isinstance(each, Crossing) else math.nan for each in found), found[-2:]
    nodes = [each.nodes for each in curves[-3:]]
    if not isinstance(last, Crossing):
        reason = f"The curves for {nodes[1]:,} and {nodes[2]:,} nodes do not cross: {last}."
        return Verdict(math.nan, (0.0, 1.0), False, crossings, reason)
    if not isinstance(before, Crossing):
        reason = f"Only the two largest sizes cross, so the drift is unknown. For the two before them, {before}."
        return Verdict(last.at, (0.0, 1.0), False, crossings, reason)

    recent = [each for each in found[-3:] if isinstance(each, Crossing)]
    step, whole, gain = last.at - before.at, last.at - recent[0].at, (nodes[2] / nodes[0]) ** (_DECAY / 2) - 1
    bias, blur = abs(step) / gain, math.hypot(last.noise, before.noise)
    drifts = bias > _SETTLED_BIAS * last.at and abs(step) > blur
    strays = abs(whole) > _SETTLED_SPREAD * last.at + math.hypot(last.noise, recent[0].noise)
    low, high = last.at - last.noise - bias, last.at + last.noise + bias
    ways = ["fall" if later.at < earlier.at else "rise" for earlier, later in itertools.pairwise(recent)]
    moves = " and then ".join(dict.fromkeys(ways))
    listed = ", ".join(f"{each.at:.4g}" for each in recent)
    reason, settled = f"The crossings have not settled: they {moves} as the graphs grow ({listed})", False
    if drifts or strays:
        reach = last.noise + max(bias, abs(whole) / gain)
        low, high = last.at - reach if "fall" in ways else low, last.at + reach if "rise" in ways else high
        low, high = max(low, min(floor, last.at)), max(high, floor)
        reason += f". {_outlook(moves, last.at, floor)}"
    elif high - last.at > _SETTLED_REACH * last.at:
        reason += ", but are too noisy to say by how much. Try more runs, or more graphs."
    else:
        reason, settled = "The crossings have settled.", True
    return Verdict(last.at, (max(low, 0.0), min(high, 1.0)), settled, crossings, reason)


def _outlook(moves: str, last: float, floor: float) -> str:
    """Return the sentence on where crossings that still move may end."""
    subject = "The infinite network's threshold"
    if moves == "rise":
        return f"{subject} may be much higher."
    if not floor:
        return f"{subject} may be {'much lower, or 0' if moves == 'fall' else 'far from these'}."
    if moves == "fall" and last <= (1 + _SETTLED_BIAS) * floor:
        return f"They have come down to the bounds, which have settled, so the threshold is close to {floor:.3g}."
    beyond = "lower" if moves == "fall" else "far from these"
    return f"{subject} may be {beyond}, but the bounds have settled, and keep it above {floor:.3g}."
