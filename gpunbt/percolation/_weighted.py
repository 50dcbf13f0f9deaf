"""Runs with weights. Each edge gets an exponential clock, and runs are measured at fixed rates β.

That is exact at each checkpoint, and costs the same however widely the weights are spread.
"""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt.backend import CPU, Array
from gpunbt.graph import Topology
from gpunbt.percolation._curves import Floats
from gpunbt.percolation._process import Batch, Process

_LOG_BITS = 20
#: The grid runs from where so many edges are expected, to where so many are expected to be missing.
_FIRST_EDGES, _LAST_EDGES = 1e-4, 1e-4
_MOST_POINTS = 2**15
#: Peaks are sought after smoothing over this share of the scale on which the number of occupied edges spreads.
_BANDWIDTH = 0.5


class Rates:
    """The checkpoints of a weighted graph, in the place of a `Convolution`: 0, evenly spaced logarithms, then ∞."""

    def __init__(self, weights: Floats) -> None:
        self.items, logs = weights.size, np.log(weights)
        self.origin = math.log(_FIRST_EDGES / float(np.exp(logs - logs.max()).sum())) - float(logs.max())
        span = math.log(math.log(weights.size / _LAST_EDGES)) - float(logs.min()) - self.origin
        # The sharpest transition of a graph is about E^(−1/2) wide.
        halvings = min(max(math.ceil(math.log2(weights.size) / 2.5), 6), 10, int(math.log2(_MOST_POINTS / span)))
        self.shift, self.step = _LOG_BITS - halvings, 2.0**-halvings
        self._logs = self.origin + self.step * np.arange(math.ceil(span / self.step) + 1)
        self.rates = np.concatenate(([0], np.exp(np.minimum(self._logs, 700)), [np.inf]))

        # A coarse histogram of the weights gives the mean number of occupied edges, and its spread.
        counts, edges = np.histogram(logs, bins=max(1, math.ceil(4 * float(np.ptp(logs)))))
        coarse = self._logs[:: 2**halvings // 8 + 1]
        exposures = np.exp(np.clip(coarse[:, None] + (edges[1:] + edges[:-1]) / 2, -700, 6))
        missed = np.exp(-exposures)
        mean, variance, slope = (
            (each * counts).sum(axis=1) for each in (1 - missed, missed * (1 - missed), exposures * missed)
        )
        self.points = np.concatenate(([0], np.interp(self._logs, coarse, mean), [self.items])).astype(np.int32)
        spread = np.minimum(np.sqrt(variance) / np.maximum(slope, 1e-300), 0.5)
        self._widths = np.concatenate(([0], np.interp(self._logs, coarse, spread) * _BANDWIDTH / self.step, [0]))

    def _place(self, rates: Floats) -> Floats:
        """Among the checkpoints."""
        inner = np.clip(rates, self.rates[1], self.rates[-2])
        place = np.where(rates < inner, rates / inner, 1 + (np.log(inner) - self.origin) / self.step) + (rates > inner)
        return np.minimum(np.where(np.abs(place - np.rint(place)) < 1e-6, np.rint(place), place), len(self.rates) - 1)

    def window(self, rates: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        at = self._place(rates).astype(np.intp)
        reach = np.ceil(4 * self._widths[at]).astype(np.intp)
        return np.maximum(at - reach, 0), np.minimum(at + reach + 2, len(self.rates))

    def grid(self, reach: int, opening: int = 0) -> Floats:
        first, end = self.window(self.rates)
        return self.rates[(first >= opening) & (end <= reach)]

    def __call__(self, values: NDArray[Any], rates: Floats) -> Floats:
        """Smoothed for finding peaks, at rates of the grid, by a kernel that leaves a parabola as it is."""
        at, (lo, hi) = self._place(rates).astype(np.intp), self.window(rates)
        values, means = np.ascontiguousarray(values, dtype=np.float64), np.zeros((len(at), values.shape[1]))
        bells = {"centres": at, "widths": np.maximum(self._widths[at], 0.05), "lo": lo, "hi": hi}
        work = int((hi - lo).sum()) * (2 + values.shape[1] // 2)
        CPU.launch("smooth", len(at), work=work, values=values, columns=values.shape[1], means=means, **bells)
        return means

    def means(self, values: Floats, rates: Floats) -> Floats:
        """At any rates, between the two nearest checkpoints."""
        places, checkpoints = self._place(rates), np.arange(len(values))
        return np.column_stack([np.interp(places, checkpoints, column) for column in values.T])

    @staticmethod
    def from_p(p: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log1p(-p)

    def to_p(self, rates: Any) -> Any:
        return -np.expm1(-rates)


class WeightedProcess(Process):
    has_own_checkpoints = True

    def __init__(self, graph: Topology, between: Any = None) -> None:
        super().__init__(graph, False, between)
        self.rates = Rates(graph.weights)
        self.points, self.order_bytes = self.rates.points, 12 * self.items + 4 * len(self.rates.points)
        logs = np.rint((np.log(graph.weights) + self.rates.origin) * 2**_LOG_BITS).astype(np.int32)
        self._constants = {
            "log_weights": graph.backend.xp.asarray(logs),
            "table": graph.backend.xp.asarray(_clock_table()),
        }
        self._limits: dict[int, Array] = {}
        self._memory: Array = None

    def orders(self, batch: Batch) -> dict[str, Array]:
        backend, xp, runs = self.graph.backend, self.graph.backend.xp, batch.end - batch.first
        if batch.reach not in self._limits:  # a little wide: the kernel decides in whole numbers
            exposures = np.minimum(self.rates.rates[batch.reach - 1], 1e3 / self.graph.weights) * self.graph.weights
            limits = np.minimum(-np.expm1(-1.001 * exposures) * 2**32 + 2, 2**32 - 1)
            self._limits = {batch.reach: xp.asarray(limits.astype(np.uint32).view(np.int32))}
        if self._memory is None or self._memory.shape[1] < runs * self.items:
            self._memory = xp.empty((3, runs * self.items), dtype=np.int32)
        given = {"orders": self._memory[0], "checkpoints": xp.empty((runs, len(self.points)), dtype=np.int32)}
        sizes = {"items": self.items, "points": len(self.points), "reach": batch.reach, "shift": self.rates.shift}
        arguments = self._constants | given | sizes | {"limits": self._limits[batch.reach], "found": self._memory[1:]}
        backend.launch(
            "order_by_clocks",
            runs,
            work=runs * (self.items + batch.reach),
            seed=batch.seed,
            first_run=batch.first,
            **arguments,
        )
        return given


@functools.cache
def _clock_table() -> NDArray[np.int32]:
    """For ``log_of_clock``: log X at each distance d from 0, then from 1, where X = −ln(1 − draw)."""
    index = np.arange(32 * 256 + 1)
    distance = np.ldexp(1 + index % 256 / 256, index // 256 - 33)
    return np.rint(np.log([-np.log1p(-distance), -np.log(distance)]) * 2**_LOG_BITS).astype(np.int32)
