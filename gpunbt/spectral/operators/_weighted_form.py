"""The node form with weights. Its λ is a constant over the rate β, and the root is where the radius is 1.

The model is order 1, which is exact there: A has π/(1 − π²) for an edge of probability π, and Q adds π²/(1 − π²) to 1.
At order 2 it has the first effect of each edge's triangles too, and passes over them correct it.
"""

import math

import numpy as np

from gpunbt.backend import Array
from gpunbt.graph import Core
from gpunbt.spectral.linalg._lanczos import Lanczos, Matrix
from gpunbt.spectral.operators._clique_model import Tables
from gpunbt.spectral.operators._node_form import TriangleForm, Verdict

#: The form is singular where an edge is certain. At its floor, the heaviest edge's βw is this.
_MOST_EXPOSURE = 7.0


class WeightedForm(TriangleForm):
    #: Beyond what the plain form takes: the weights, the number of each arc's edge, and the tables.
    MORE_BYTES_PER_EDGE = 96
    floor = 2.0
    #: The bound on the coupling is that of the heaviest edge, so it overstates what passes leave.
    settled = 1 / 4

    def __init__(self, core: Core, lanczos: Lanczos, has_triangles: bool) -> None:
        xp, edges = core.backend.xp, core.n_edges
        self.has_triangles, self._weights, self._heaviest = has_triangles, xp.asarray(core.weights), core.weights.max()
        self._chances = xp.empty(edges, dtype=np.float64)
        self._room = xp.empty((6, edges), dtype=np.float64)
        self._closures: tuple[Array, float] | None = None  # τ, and the λ at which it was measured
        self._is_guessing = False  # τ is measured once, and a guess at λ is too rough for that
        numbers = core.adjacency.by_arc(core.keys, xp.arange(edges, dtype=np.int64))
        super().__init__(core, lanczos, core.triangles if has_triangles else None, numbers)

    def value_at(self, answer: float) -> float:
        return _MOST_EXPOSURE * self.floor / (answer * float(self._heaviest))

    def guess(self) -> float:
        self._is_guessing = True
        return self.value_at(1 / (super().guess() * float(self.core.weights.mean())))

    def without_triangles(self) -> Matrix:
        if not self.has_triangles:
            return self.matrix
        tables = self._fill(None)
        matrix = Matrix(self._sum_classes(tables.loads, 1.0), self._classes, tables.entries.copy())
        self._fill(self._closures)
        return matrix

    def measure(self, s: Array, model: Verdict, is_settled: object) -> Verdict:
        if self.has_triangles:
            return super().measure(s, model, is_settled)  # type: ignore[arg-type]
        return model._replace(doubt=10 * (model.root / self.value - 1) ** 2 / min(abs(model.slope), 1))

    @property
    def _likeliest(self) -> float:
        """The probability of the heaviest edge."""
        return -math.expm1(-_MOST_EXPOSURE * self.floor / self.value)

    def _model(self) -> tuple[Tables, float, float]:
        if self.has_triangles and self._closures is None and not self._is_guessing:
            self._fill(None)
            self._closures = self.triangles.closures(self._chances, self._likeliest), self.value
        self._is_guessing = False
        return self._fill(self._closures), 1.0, 0.0

    def _fill(self, closures: tuple[Array, float] | None) -> Tables:
        """The tables at this λ, in place of the last."""
        edges, room = self.core.n_edges, self._room
        tables = {name: room[k] for k, name in enumerate(("entries", "loads", "entry_slopes", "load_slopes"))}
        tables["pivots"] = room[4:].reshape(edges, 2)
        sums, measured_at = closures or (None, self.value)
        self.core.backend.launch(
            "model_chances",
            edges,
            work=24 * edges,
            weights=self._weights,
            rate=self.value_at(self.value),
            value=self.value,
            closures=sums,
            growth=(measured_at / self.value) ** 2,
            chances=self._chances,
            **tables,
        )
        return Tables(ahead=tables["entries"], behind=tables["loads"], **tables)

    def _coupling(self) -> float:
        # A node's triangles act as a part of the graph, whose radius is about 1, times the probability of one edge.
        return 2 * self._likeliest

    def _triangle_sums(self, largest: float) -> tuple[Array, float]:
        return self.triangles.weighted_sums(self._x, largest, self._chances, self._likeliest)

    def _root(self, excess: float) -> float:
        """A Newton step on the logarithm of sᵀAs/sᵀQs, which is nearly linear in that of λ."""
        weight = self._weighed.weight
        if not (excess < weight and self._rate > 0):
            return math.nan
        step = math.log1p(-excess / weight) * (weight - excess) / (self._rate * self.value)
        return max(self.value * math.exp(min(max(step, -3), 3)), 1.5)
