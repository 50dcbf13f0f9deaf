"""From means at a fixed number of occupied items to means at a fixed probability: binomial convolution."""

import math
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from gpunbt.backend import CPU

Floats = NDArray[np.float64]


class Law(Protocol):
    """How a graph's checkpoints give curves against x, which is p, or with weights the rate β."""

    items: int
    points: NDArray[Any]

    def window(self, x: Floats, /) -> tuple[NDArray[np.intp], NDArray[np.intp]]: ...
    def grid(self, reach: int, opening: int = 0) -> Floats: ...
    def __call__(self, values: NDArray[Any], x: Floats, /) -> Floats: ...
    def means(self, values: Floats, x: Floats, /) -> Floats: ...
    def from_p(self, p: Floats, /) -> Floats: ...
    def to_p(self, x: Any, /) -> Any: ...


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

    def grid(self, reach: int, opening: int = 0) -> Floats:
        """The probabilities that checkpoints opening … reach − 1 are enough for.

        They are at most half the binomial's width apart, and so densest near the ends.
        """
        first, end = self.window(self._grid)
        return self._grid[(first >= opening) & (end <= reach)]

    def __call__(self, values: NDArray[Any], p: Floats) -> Floats:
        """Values of shape [checkpoints, k] give [len(p), k]. The result for one p does not depend on the others."""
        law = self._law(p)
        values, means = np.ascontiguousarray(values, dtype=np.float64), np.zeros((len(p), values.shape[1]))
        work = int((law["hi"] - law["lo"]).sum()) * (10 + values.shape[1] // 2)
        CPU.launch("convolve", len(p), work=work, values=values, width=values.shape[1], means=means, **law)
        return means

    def tables(self) -> tuple[Floats, NDArray[np.int32], Floats]:
        """The whole grid, its bands and their weights, as ``Curves`` of ``kernels/batch_peaks.cuh`` reads them."""
        law = self._law(self._grid)
        ends = np.cumsum(sizes := law["hi"] - law["lo"] + 1)
        weights = np.empty(ends[-1])
        CPU.launch("list_binomial", ends.size, work=10 * weights.size, starts=ends - sizes, weights=weights, **law)
        return self._grid, np.column_stack((law["lo"], law["hi"], ends - sizes)).astype(np.int32), weights

    def _law(self, p: Floats) -> dict[str, Any]:
        (lo, hi), inner = self.window(p), np.clip(p, 1e-300, 1 - 1e-16)
        log_odds = np.where(p == 1, 700, np.log(inner) - np.log1p(-inner))  # so that 0 and 1 are certain
        return {"log_odds": log_odds, "lo": lo, "hi": hi, "points": self.points, "log_weights": self._log_weight}

    def means(self, values: Floats, p: Floats) -> Floats:
        return self(values, p)

    def from_p(self, p: Floats) -> Floats:
        return p

    def to_p(self, p: Any) -> Any:
        return p
