"""From means at a fixed number of occupied items to means at a fixed probability: binomial convolution."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_BLOCK = 2048


class Convolution:
    def __init__(self, points: NDArray[np.int32]) -> None:
        self.points = points.astype(np.float64)
        self.items = items = int(points[-1])
        # Each checkpoint stands for the numbers halfway to its neighbours, which is itself alone in a small graph.
        factorials = np.array([math.lgamma(m + 1) + math.lgamma(items - m + 1) for m in points.tolist()])
        self._log_weight = np.log(np.gradient(self.points)) - factorials
        steps = max(256, math.ceil(2 * math.pi * math.sqrt(items)))
        self._grid = np.sin(np.linspace(0, math.pi / 2, steps + 1)) ** 2

    def window(self, p: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For each p, the range of checkpoints that holds all but about 1e-14 of the binomial."""
        mean, spread = self.items * p, 8 * np.sqrt(self.items * p * (1 - p)) + 16
        return np.searchsorted(self.points, mean - spread), np.searchsorted(self.points, mean + spread, "right")

    def grid(self, reach: int) -> Floats:
        """Probabilities from 0, as far toward 1 as the first `reach` checkpoints are enough for.

        They are at most half the binomial's width apart, and so densest near the ends.
        """
        return self._grid[self.window(self._grid)[1] <= reach]

    def __call__(self, values: Floats, p: Floats) -> Floats:
        """Values of shape [checkpoints, k] give [len(p), k]. The result for one p does not depend on the others."""
        if len(p) > _BLOCK:
            return np.concatenate([self(values, p[at : at + _BLOCK]) for at in range(0, len(p), _BLOCK)])
        lo, hi = self.window(p)
        inner = np.clip(p, 1e-300, 1 - 2**-53)
        at = np.minimum(lo + np.arange(int((hi - lo).max(initial=1)))[:, None], hi - 1)
        log = self._log_weight[at] + (self.points[at] - self.points[lo]) * (np.log(inner) - np.log1p(-inner))
        weights = np.exp(log - log.max(axis=0)) * (np.arange(len(at))[:, None] < hi - lo)
        weights[:, (p == 0) | (p == 1)] = weights[:, (p == 0) | (p == 1)] == 1  # certain, where the logarithms are not
        total, result = np.zeros((len(p), 1)), np.zeros((len(p), values.shape[1]))
        for weight, index in zip(weights[:, :, None], at, strict=True):  # a fixed order of addition
            total += weight
            result += weight * values[index]
        return result / total
