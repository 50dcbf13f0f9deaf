"""The peak of mean S₂, its 95% interval, and how far runs must go to find it."""

import functools

import numpy as np

from gpunbt.percolation._curves import Convolution, Floats
from gpunbt.percolation._tally import GROUPS, Sums

#: With fewer runs the bootstrap says nothing, and the interval is all of [0, 1].
_FEWEST_RUNS = 8
_RESAMPLES = 400
#: A later peak is ruled out where the pilot's S₂, plus four standard errors, stays below this share of the peak.
_CLEAR = 0.7


def find_peak(convolve: Convolution, sums: Sums, runs: int) -> tuple[float, tuple[float, float]]:
    """The interval is a bootstrap over the fixed groups of runs, so it too is independent of the split."""
    grid = convolve.grid(sums.shape[1])
    s2 = sums[: min(runs, GROUPS), :, 1].T.astype(np.float64)
    total = convolve(s2.sum(axis=1, keepdims=True), grid)[:, 0]
    if not total.max() > 0:  # as in site percolation of a complete graph, which never has two clusters
        return float("nan"), (0.0, 1.0)
    peak = float(_vertices(grid, total[None])[0])
    if runs < _FEWEST_RUNS:
        return peak, (0.0, 1.0)

    near = total >= (_CLEAR if runs >= GROUPS else 0.2) * total.max()
    near[1:] |= near[:-1].copy()
    near[:-1] |= near[1:].copy()
    # Not BLAS: its sums depend on its thread count, and its threads would spin against those of the next job.
    peaks = _vertices(grid[near], np.einsum("rk,pk->rp", _resamples(s2.shape[1]), convolve(s2, grid[near])))
    # Student's t for the number of groups, over the normal quantile that the bootstrap reproduces.
    widening = (1 + 1.4 / (s2.shape[1] - 1)) * np.sqrt(s2.shape[1] / (s2.shape[1] - 1))
    half = float(np.sort(np.abs(peaks - peak))[int(0.95 * _RESAMPLES)] * widening)
    return peak, (max(peak - half, 0.0), min(peak + half, 1.0))


def needed_reach(convolve: Convolution, pilot: Sums) -> int:
    """How many checkpoints the other runs need, from a pilot of one full run in each group."""
    s2 = pilot[:, :, 1]
    mean = s2.mean(axis=0)
    grid = convolve.grid(pilot.shape[1])
    smooth = convolve(np.column_stack((mean, mean + 4 * s2.std(axis=0, ddof=1) / np.sqrt(GROUPS))), grid)
    last = np.flatnonzero(smooth[:, 1] >= _CLEAR * smooth[:, 0].max())[-1]
    return int(convolve.window(grid[min(last + 2, len(grid) - 1), None])[1][0])


def is_past_peak(convolve: Convolution, sums: Sums) -> bool:
    """Whether the shortened runs bear the pilot out, by ending well below their peak."""
    total = convolve(sums[:, :, 1].sum(axis=0)[:, None].astype(np.float64), convolve.grid(sums.shape[1]))
    return bool(total[-2:].max() < _CLEAR * total.max())


@functools.cache
def _resamples(groups: int) -> Floats:
    """How often each resample takes each group. The draws are PCG64's raw stream, which NumPy never changes."""
    draws = np.random.PCG64(0).random_raw((_RESAMPLES, groups)) % groups
    return (draws[:, :, None] == np.arange(groups)).sum(axis=1).astype(np.float64)


def _vertices(grid: Floats, curves: Floats) -> Floats:
    """Where each curve peaks: the vertex of the parabola through its highest point and the two beside it."""
    top = curves.argmax(axis=1)
    middle = np.clip(top, 1, len(grid) - 2)
    (x0, x1, x2), rows = (grid[middle + k] for k in (-1, 0, 1)), np.arange(len(curves))
    y0, y1, y2 = (curves[rows, middle + k] for k in (-1, 0, 1))
    rising, falling = (y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)
    inside = (top == middle) & (rising > falling)
    vertex = (x0 + x1) / 2 + (x2 - x0) / 2 * rising / np.where(inside, rising - falling, 1)
    return np.where(inside, vertex, grid[top])
