"""Where the radius of a family of operators is 1.

log ρ(u) rises with u. A secant follows the leading vector to the root, with each solve only as exact as the next step
needs. That can miss a part that takes the lead on the way, so a solve from a fresh start must confirm it. If that
fails, the search goes on with fresh starts only, in a bracket.
"""

import math
from collections.abc import Callable

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.spectral.linalg._basis import Eigenpair, dot, positive

#: From u, a start (None for one that favours no part) and a residual that will do.
Solver = Callable[[float, Array, float], Eigenpair]
#: The error of a computed radius, over that which u may have: a lesser slope does not give nine digits.
_FLATTEST = 1e-14 / 1e-9
_STEPS = 200


def find_root(solve: Solver, u: float, lowest: float, highest: float, steepest: float = 1.0) -> tuple[float, Eigenpair]:
    """From a first u. The slope of log ρ is at most `steepest`."""
    lower, upper, slope, products = lowest, highest, steepest, 0
    before: tuple[float, float] | None = None
    start, tolerance, follows = None, 1e-3, True
    for _ in range(_STEPS):
        pair = solve(u, start, tolerance)
        excess, products = math.log(pair.value), products + pair.products
        if before and abs(u - before[0]) * steepest > 1e-7:
            slope = min(max((excess - before[1]) / (u - before[0]), 1e-30), steepest)
        is_root = not tolerance and (abs(excess) <= 1e-10 * min(slope, 1) or upper - lower < 1e-11 / steepest)
        if is_root and not follows:
            if slope < 0.01 and math.log(solve(u + 1e-3, None, 0.0).value) - excess < 1e-3 * _FLATTEST:
                raise ConvergenceError("edges that are all but certain keep the radius too near 1 to give the rate")
            return u, positive(pair)._replace(products=products)
        if follows and (is_root or slope < 0.01):
            fresh = positive(solve(u, None, 0.0))
            excess, products, x, y = math.log(fresh.value), products + fresh.products, fresh.vector, pair.vector
            if is_root and abs(excess) <= 2e-10 * min(slope, 1) and dot(x, y) ** 2 > 0.99 * dot(x, x) * dot(y, y):
                return u, fresh._replace(products=products)
            lower, upper, tolerance, follows = lowest, highest, 0.0, False
        if not follows:
            if excess < 0 and u >= highest:
                raise ConvergenceError("the radius does not reach 1")
            lower, upper = (u, upper) if excess < 0 else (lower, u)
        is_slow = before is not None and not follows and upper < highest and abs(excess) > abs(before[1]) / 2
        before, u = (u, excess), u - min(max(excess / slope, -3.0), 3.0)
        if is_slow or not lower < u < upper:
            u = highest if u >= upper == highest else (lower + upper) / 2
        start = pair.vector if follows else None
        tolerance = min(tolerance, 0.0 if abs(excess) < 1e-6 else 1e-3 * abs(excess) ** 1.5)
    raise ConvergenceError(f"the search for a radius of 1 did not settle in {products:,} products")
