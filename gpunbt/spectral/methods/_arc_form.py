"""Orders 0-2 of a directed graph, on N unknowns.

A residual says little where there is no symmetry, so the stopping rule is Collatz and Wielandt's: for a positive s, the
radius of P lies between the least (Ps)ᵢ/sᵢ on any one strong component and the greatest on all. Power steps make even
the tiniest entries of s accurate enough for that. Arnoldi helps them where they are slow.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt._progress import report
from gpunbt.backend import Array
from gpunbt.graph import StrongCore
from gpunbt.spectral._problem import Method, Problem, Solution
from gpunbt.spectral.linalg._arnoldi import MIN_ROWS, TOLERANCE, arnoldi
from gpunbt.spectral.operators._arc_form import BYTES_PER_ARC, ArcForm

#: On the relative error of the radius, or of the rate.
_ERROR = 3e-10
#: The least radius at each order. At order 2 the passes over the triangles diverge near the golden ratio.
_FLOORS = (1.05, 1.15, 1.8)
#: Power steps go so many at a time. The shift damps a periodic component, and the least entry keeps s positive.
_STEPS, _SHIFT, _LEAST = 4, 0.12, 1e-250
_MOST_ROUNDS, _MOST_PRODUCTS, _PRODUCTS_PER_ROUND = 120, 6000, 600


class _Ratios(NamedTuple):
    """Logarithms of the bounds on the radius of P, and of an estimate between them."""

    lower: float
    value: float
    upper: float


class _Solver:
    def __init__(self, core: StrongCore, order: int, limit: int | None) -> None:
        self.core, self.backend, xp = core, core.backend, core.backend.xp
        size = BYTES_PER_ARC * core.n_edges + 8 * core.n * (2 * MIN_ROWS + 8)
        self.backend.allow(size, size, f"order {order}", limit)
        self.form, self.labels = ArcForm(core, order), xp.asarray(core.labels)
        self.s, self.y = core.degrees.astype(np.float64), xp.empty(core.n, dtype=np.float64)
        self.is_slow = False

    def ratios(self) -> _Ratios:
        s, backend = self.s, self.backend
        self.form.step(s, self.y)
        self.y /= s
        leader = int(s.argmax())
        lower, (least, upper) = backend.extent(self.y[self.labels == self.labels[leader]])[0], backend.extent(self.y)
        if not 0 < least <= upper < math.inf:
            raise ConvergenceError("an edge is all but certain, or the passes over the triangles diverge")
        s /= float(s[leader])
        value = max(backend.total(s * self.y, s) / backend.total(s, s), lower)  # lesser components drag it down
        return _Ratios(math.log(lower), math.log(value), math.log(upper))

    def relax(self, found: _Ratios, goal: float, closer: float) -> _Ratios:
        """Until the bounds are within the goal, or so many times closer to each other than to 1."""
        end, may_help = self.form.products + _PRODUCTS_PER_ROUND, True
        while (width := found.upper - found.lower) > (wanted := max(goal, min(abs(found.value) / closer, 0.05))):
            if self.form.products > min(end, _MOST_PRODUCTS):
                raise ConvergenceError("its vector spans too many decades, or parts of the graph are nearly tied")
            scale = (1 - _SHIFT) / math.exp(found.value)
            if self.is_slow and may_help:
                self._accelerate(scale, wanted / 30)
                end, may_help = self.form.products + _PRODUCTS_PER_ROUND, False
            self.form.step(self.s, self.s, _STEPS * (1 + 3 * self.is_slow), scale, _SHIFT, _LEAST)
            found = self.ratios()
            self.is_slow |= self.form.products > 8 * _STEPS and found.upper - found.lower > 0.6 * width
            report("product", self.form.products)
        return found

    def _accelerate(self, scale: float, tolerance: float) -> None:
        def product(x: Array, y: Array) -> None:
            self.form.step(x, y, _STEPS, scale, _SHIFT)

        def is_hopeless(products: int, residual: float) -> bool:
            return self.form.products > _MOST_PRODUCTS or (products > 100 and residual > 1e-3)

        pair = arnoldi(self.backend, product, self.s, 2 * MIN_ROWS, max(tolerance, TOLERANCE), is_hopeless)
        self.s = self.backend.xp.abs(pair.vector)

    def leading_vector(self) -> Array:
        """Without the components that have fallen behind."""
        lagging = np.unique(self.core.labels[self.backend.to_host(self.y) < 1 - 1e-8])
        return self.s * self.backend.xp.asarray(~np.isin(self.core.labels, lagging))


def is_worthwhile(problem: Problem) -> bool:
    """A graph that is mostly chains has a radius near 1."""
    return problem.graph.directed and problem.graph.core.n_edges > 1.2 * problem.graph.core.n


def _solve(problem: Problem) -> Solution:
    """Secant steps on u; and at order 2 a pass over the triangles whenever P is nearer its root than the truth."""
    core, order = problem.graph.core, problem.order
    assert isinstance(core, StrongCore)
    solver = _Solver(core, order, problem.limit)
    form = solver.form
    u, highest = form.chances.range() if form.chances else (-math.log(core.n_edges) / 2, -math.log(_FLOORS[order]))
    u, slope, passes = min(u, highest - 1), 1.0, _Passes(order)
    before: tuple[float, float] | None = None
    form.move_to(u)
    found = solver.ratios()
    for _ in range(_MOST_ROUNDS):
        goal = _ERROR * slope
        enough = max(passes.doubt / 3, goal / 3)
        found = solver.relax(found, enough, 3 if passes.changes else 30)
        if before and abs(u - before[0]) > 1e-7 and abs(found.value - before[1]) > 10 * (found.upper - found.lower):
            slope = min(max((found.value - before[1]) / (u - before[0]), 1e-4), 1.0)
        if abs(found.value) > enough:
            if u == highest and found.value < 0:
                raise ConvergenceError("the radius is too near 1")
            before = None if passes.changes and found.upper - found.lower > abs(found.value) / 10 else (u, found.value)
            form.move_to(u := min(u - min(max(found.value / slope, -3.0), 3.0), highest))
            found = solver.ratios()
        elif (residual := max(found.upper, -found.lower)) + passes.doubt <= goal:
            radius, rate = (math.exp(-u), None) if form.chances is None else (None, math.exp(u))
            return Solution(radius, rate, solver.leading_vector(), residual, form.products)
        elif order == 2:
            lowest_x, model, found, before = form.measure(solver.s), found, solver.ratios(), None
            passes.add(max(abs(new - old) for new, old in zip(found, model, strict=True)), lowest_x)
    raise ConvergenceError("the iteration on the nodes did not settle")


class _Passes:
    """What each has changed, and from that how far P may still be from the truth."""

    def __init__(self, order: int) -> None:
        self.changes: list[float] = []
        self.doubt = 0.01 * (order == 2)

    def add(self, change: float, lowest_x: float) -> None:
        self.changes.append(max(change, 1e-16))
        rate = max((later / earlier for earlier, later in itertools.pairwise(self.changes[-3:])), default=0.01)
        if rate > 10 and change > 1e-7 and self.changes[-2] < 0.01:
            raise ConvergenceError("the passes over the triangles diverge")
        # The rate is trusted once it has been seen twice. No weight of walks is negative.
        self.doubt = (
            change * min(3 * rate, 1) if len(self.changes) > 2 else max(change * min(rate, 1), min(change, 1e-8))
        )
        self.doubt = max(self.doubt, -lowest_x / 10)


METHOD = Method("arc-form", lambda problem: problem.graph.directed and problem.order <= 2 and problem.has_walks, _solve)
