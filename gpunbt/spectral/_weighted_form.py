"""The node form with weights. Its λ is a constant over the rate β, and the root is where the radius is 1.

The model is order 1, which is exact there: A has π/(1 − π²) for an edge of probability π, and Q adds π²/(1 − π²) to 1.
At order 2, passes over the triangles correct it.
"""

import math

import numpy as np

from gpunbt.backend import Array
from gpunbt.graph import Core
from gpunbt.spectral._chances import Chances
from gpunbt.spectral._clique_model import Tables
from gpunbt.spectral._lanczos import Lanczos, Matrix, Weighed
from gpunbt.spectral._node_form import TriangleForm, Verdict

#: The form is singular where an edge is certain. At its floor, the heaviest edge's βw is this.
_MOST_EXPOSURE = 7.0


class WeightedForm(TriangleForm):
    floor = 2.0

    def __init__(self, core: Core, lanczos: Lanczos, has_triangles: bool) -> None:
        self.chances, self.has_triangles = Chances(core), has_triangles
        self._tilt = 0.0  # the correction grows as this power of λ
        self._measured: tuple[float, float] | None = None  # log λ, and the true eigenvalue's logarithm there
        super().__init__(core, lanczos, core.triangles if has_triangles else None, self.chances.by_arc)

    def rate(self, value: float) -> float:
        return _MOST_EXPOSURE * self.floor / (value * float(self.chances.weights[-1]))

    def value_at(self, rate: float) -> float:
        return self.rate(rate)  # the map is its own inverse

    def guess(self) -> float:
        return self.value_at(1 / (super().guess() * float(self.core.weights.mean())))

    def move_to(self, value: float) -> None:
        if self._correction is not None:
            self._correction *= (value / self.value) ** self._tilt
        super().move_to(value)

    def fit(self, s: Array, model: Verdict, true: Verdict, noise: float) -> None:
        """The model knows nothing of how triangles change with the rate, so a secant gives it the true slope too."""
        super().fit(s, model, true, noise)
        if not self.has_triangles:
            return
        before, self._measured = self._measured, (math.log(self.value), math.log(true.root / self.value) * model.slope)
        if before and abs(span := self._measured[0] - before[0]) > max(1e-6, 1e3 * true.residual**3):
            secant = (before[1] - self._measured[1]) / span
            self._tilt += min(max(secant, 0.6 * model.slope), 1.4 * model.slope) - model.slope

    def without_triangles(self) -> Matrix:
        return self.matrix._replace(diagonal=self._sum_classes(self._tables.loads, 1.0))

    def measure(self, s: Array, model: Verdict, is_settled: object) -> Verdict:
        if self.has_triangles:
            return super().measure(s, model, is_settled)  # type: ignore[arg-type]
        return model._replace(doubt=10 * (model.root / self.value - 1) ** 2 / min(abs(model.slope), 1))

    def _model(self) -> tuple[Tables, float, float]:
        exposures = self.chances.exposures(self.rate(self.value))
        pi, missed = -np.expm1(-exposures), np.exp(-exposures)
        gain, slope = 1 / (missed * (1 + pi)), -exposures * missed / self.value  # 1/(1 − π²), and dπ/dλ
        pi = np.maximum(pi, 1e-100)
        steps, pivots = np.column_stack((pi * gain, pi * pi * gain)), np.column_stack((1 / pi, pi * pi * gain))
        self._likeliest = float(pi[-1])
        if self.has_triangles:
            self._by_edge = self.core.backend.xp.asarray(pi)[self.chances.by_edge]
        entry_slopes, load_slopes = (1 + pi * pi) * gain**2 * slope, 2 * pi * gain**2 * slope
        return Tables(pi * gain, pi * pi * gain, entry_slopes, load_slopes, steps, pivots), 1.0, 0.0

    def _derivative(self, slopes: list[Weighed]) -> float:
        return super()._derivative(slopes) + self._tilt * self._weighed.weight / self.value

    def _coupling(self) -> float:
        # A node's triangles act as a part of the graph, whose radius is about 1, times the probability of one edge.
        return 2 * self._likeliest

    def _triangle_sums(self, largest: float) -> tuple[Array, float]:
        return self.triangles.weighted_sums(self._x, largest, self._by_edge, self._likeliest)

    def _root(self, excess: float) -> float:
        """A Newton step on the logarithm of sᵀAs/sᵀQs, which is nearly linear in that of λ."""
        weight = self._weighed.weight
        if not (excess < weight and self._rate > 0):
            return math.nan
        step = math.log1p(-excess / weight) * (weight - excess) / (self._rate * self.value)
        return max(self.value * math.exp(min(max(step, -3), 3)), 1.5)
