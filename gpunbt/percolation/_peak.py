"""The peaks of mean S₂ and of the susceptibility, their 95% intervals, and which checkpoints runs need to find them."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpunbt.percolation._curves import Floats, Law
from gpunbt.percolation._process import GROUPS, Sums

#: With fewer runs the bootstrap says nothing, and the interval is the whole axis.
FEWEST_RUNS = 8
RESAMPLES = 400
#: Another peak is ruled out where a pilot's curve, plus four standard errors, stays below this share of the highest.
CLEAR = 0.7
#: S₁/S₂ is 3 to 6 where a giant is born. A peak of S₂ is late if that is above the first of these and the peak is
#: well past the onset, or if it is past twice the onset.
_LATE_RATIO, _WELL_PAST, _FAR_PAST = 10, 1.25, 2


class Peak(NamedTuple):
    at: float
    interval: tuple[float, float]


_NO_PEAK = Peak(math.nan, (0.0, math.inf))


class Peaks(NamedTuple):
    threshold: Peak
    onset: Peak
    is_late: bool
    #: Whether both curves are well below their peaks wherever the runs were cut short.
    are_enclosed: bool


def moments(sums: Sums) -> Floats:
    """S₁, S₂ and S₁², along the last axis."""
    return np.stack((sums[..., 0], sums[..., 1], sums[..., 2] + 2.0**32 * sums[..., 3]), axis=-1)


def susceptibility(s1: Floats, square: Floats) -> Floats:
    return np.maximum(square - s1 * s1, 0) / np.where(s1 > 1e-200, s1, np.inf)


def find_peaks(convolve: Law, sums: Sums, runs: int, opening: int = 0) -> Peaks:
    """The intervals are a bootstrap over the fixed groups of runs, so they too are independent of the split."""
    grid, groups = convolve.grid(sums.shape[1], opening), min(runs, GROUPS)
    grid = grid[np.isfinite(grid)]
    s1, s2, square = convolve(moments(sums.sum(axis=0)) / runs, grid).T
    chi, sizes = susceptibility(s1, square), group_sizes(runs)

    def resampled(column: Sums | Floats, p: Floats) -> Floats:
        # Not BLAS: its sums depend on its thread count, and its threads would spin against those of the next job.
        return np.einsum("rk,pk->rp", resamples(groups), convolve(column[:groups].T, p))

    def resampled_chi(p: Floats) -> Floats:
        counts = (resamples(groups) * sizes).sum(axis=1, keepdims=True)
        squares = sums[:, :, 2] + 2.0**32 * sums[:, :, 3]
        return susceptibility(resampled(sums[:, :, 0], p) / counts, resampled(squares, p) / counts)

    # S₂ may only fall, as on a star, or stay 0, as for the sites of a complete graph. Near p = 0 the susceptibility of
    # sites tends to 1, which is no peak either.
    from_zero = grid[0] == 0
    threshold = onset = _NO_PEAK
    # Where a directed graph has one cycle or none, the S₂ of its sites only rises to a lone node.
    if s2.max() > from_zero * max(s2[0], sums.shape[2] > 4) * (1 + 1e-9):
        threshold = _peak(grid, s2, runs, lambda p: resampled(sums[:, :, 1], p))
    if chi.max() > from_zero * chi[1] * (1 + 1e-9):
        onset = _peak(grid, chi, runs, resampled_chi)
    late = bool(is_late(threshold.at, onset.at, s1[s2.argmax()], s2.max()))
    cut = [0, 1] * (opening > 0) + [-2, -1] * (sums.shape[1] < len(convolve.points))
    return Peaks(threshold, onset, late, all((curve[cut] < CLEAR * curve.max()).all() for curve in (s2, chi)))


def peaks_of(p: Floats, means: Floats) -> tuple[float, float]:
    """Where S₂ and the susceptibility peak, from the three moments at each p; NaN for a curve that only falls."""
    s2, chi = means[:, 1], susceptibility(means[:, 0], means[:, 2])
    first, second = (
        float(_vertices(p, curve[None])[0]) if curve.max() > floor * (1 + 1e-9) else math.nan
        for curve, floor in ((s2, s2[0]), (chi, chi[1]))
    )
    return first, second


def is_late(threshold: Any, onset: Any, s1: Any, s2: Any) -> Any:
    """Given both clusters where S₂ is highest."""
    return threshold > onset * np.where(s1 > _LATE_RATIO * s2, _WELL_PAST, _FAR_PAST)


def group_sizes(runs: int, groups: int = GROUPS) -> Sums:
    """Return the runs in each group that has any."""
    return (runs + groups - 1 - np.arange(min(runs, groups))) // groups


def near_share(runs: int) -> float:
    """A resample is taken to peak where the curve is above this share of its own peak."""
    return CLEAR if runs >= GROUPS else 0.2


def widening(runs: int) -> float:
    """Student's t for the number of groups, over the normal quantile that the bootstrap reproduces."""
    groups = min(runs, GROUPS)
    return (1 + 1.4 / (groups - 1)) * math.sqrt(groups / (groups - 1))


def _peak(grid: Floats, curve: Floats, runs: int, resampled: Callable[[Floats], Floats]) -> Peak:
    at = float(_vertices(grid, curve[None])[0])
    if runs < FEWEST_RUNS:
        return Peak(at, (0.0, math.inf))
    near = curve >= near_share(runs) * curve.max()
    near[1:] |= near[:-1].copy()
    near[:-1] |= near[1:].copy()
    peaks = _vertices(grid[near], resampled(grid[near]))
    half = float(np.sort(np.abs(peaks - at))[int(0.95 * RESAMPLES)] * widening(runs))
    return Peak(at, (max(at - half, 0.0), at + half))


def needed_window(convolve: Law, pilot: Sums) -> tuple[int, int]:
    """The first checkpoint that the other runs need, and the one past their last, from a full run in each group."""
    s1, s2 = pilot[:, :, 0], pilot[:, :, 1]
    deviations = np.square(s1 - s1.mean(axis=0))
    errors = [4 * values.std(axis=0, ddof=1) / np.sqrt(GROUPS) for values in (s2, deviations)]
    grid = convolve.grid(pilot.shape[1])
    mean_s1, mean_s2, square, s2_error, variance_error = convolve(
        np.column_stack((moments(pilot.sum(axis=0)) / GROUPS, *errors)), grid
    ).T
    chi, chi_above = susceptibility(mean_s1, square), susceptibility(mean_s1, square + variance_error)
    needed = np.flatnonzero((mean_s2 + s2_error >= CLEAR * mean_s2.max()) | (chi_above >= CLEAR * chi.max()))
    first, last = convolve.window(grid[[max(needed[0] - 3, 0), min(needed[-1] + 2, len(grid) - 1)]])
    return int(first[0]), int(last[1])


@functools.cache
def resamples(groups: int) -> Floats:
    """How often each resample takes each group. The draws are PCG64's raw stream, which NumPy never changes."""
    draws = np.random.PCG64(0).random_raw((RESAMPLES, groups)) % groups
    return (draws[:, :, None] == np.arange(groups)).sum(axis=1).astype(np.float64)


def _vertices(grid: Floats, curves: Floats) -> Floats:
    """Where each curve peaks: the vertex of the parabola through its highest point and the two beside it."""
    top = curves.argmax(axis=1)
    if len(grid) < 3:
        return grid[top]
    middle = np.clip(top, 1, len(grid) - 2)
    (x0, x1, x2), rows = (grid[middle + k] for k in (-1, 0, 1)), np.arange(len(curves))
    y0, y1, y2 = (curves[rows, middle + k] for k in (-1, 0, 1))
    rising, falling = (y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)
    inside = (top == middle) & (rising > falling)
    vertex = (x0 + x1) / 2 + (x2 - x0) / 2 * rising / np.where(inside, rising - falling, 1)
    return np.where(inside, vertex, grid[top])
