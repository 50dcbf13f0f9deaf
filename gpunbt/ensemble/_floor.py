"""What the bounds of finite graphs say about the infinite network: a floor, if they have stopped falling."""

import math
from typing import Any

#: A bound has stopped if, with its noise, it loses less than this share as the nodes grow by a factor of e. Those that
#: tend to 0, as on Barabási–Albert graphs and the forest fire, lose 10% or more.
_SLOW_FALL = 0.04
#: The floor is set so much lower and rounded, so that it does not follow the last digits of a device.
_MARGIN = 1e-3
_DIGITS = 4


def lasting_bound(nodes: list[int], solved: list[Any]) -> float:
    """Return a lower bound on the threshold of the infinite network, or 0 if the bounds still fall.

    `solved` has a sweep's table for each size. The last size is compared with the third from the end.
    """
    floor, span = 0.0, math.log(nodes[-1] / nodes[-3])
    for order in solved[-1]["order"].dropna().unique():
        first, last = (table["threshold"][table["order"].isin([order])] for table in (solved[-3], solved[-1]))
        if not all(len(bounds) and (bounds < math.inf).all() for bounds in (first, last)):
            continue
        fall = max(first.mean() - last.mean(), 0)
        if fall + math.hypot(_noise(first), _noise(last)) <= _SLOW_FALL * span * last.mean():
            floor = max(floor, last.mean() - fall - _noise(last))
    return float(f"{min(floor, 1) * (1 - _MARGIN):.{_DIGITS}g}")


def _noise(bounds: Any) -> float:
    """Return two standard errors of their mean."""
    return 2 * bounds.sem() if len(bounds) > 1 else 0.0
