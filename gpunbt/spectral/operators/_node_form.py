"""Orders 1 and 2 as a symmetric problem on the nodes of the 2-core: λ is where Q(λ)⁻¹A(λ) has top eigenvalue 1.

At order 1 that is the Ihara-Bass formula, with Q = λ + (D − I)/λ. At order 2, A and Q are a model, which passes over
the triangles measure and correct. ``kernels/node_form.cuh`` has the equations.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt._progress import report
from gpunbt.backend import Array
from gpunbt.graph import Topology, Triangles
from gpunbt.spectral.linalg._basis import largest
from gpunbt.spectral.linalg._lanczos import NODE_TILE, Lanczos, Matrix, Weighed
from gpunbt.spectral.operators._clique_model import Tables, coefficients, coupling, tables

_MAX_PASSES = 300
#: Passes that converge more slowly than this are too near a singularity to trust.
_SLOWEST = 0.9
#: Below this, the error of x as a whole no longer shows whether its small entries still improve.
_ROUNDING = 1e-14


class Verdict(NamedTuple):
    """What a vector s says about the radius."""

    root: float  # where sᵀ(Q − A)s = 0, a lower bound with the square of the error of s; nan if there is none
    slope: float  # how fast the eigenvalue falls with log λ
    residual: float
    weight: float  # sᵀQs
    defect: Array  # (Q − A)s
    doubt: float = 0  # the relative error in `root` that the model and unfinished passes may leave


class NodeForm:
    #: Below this λ another method takes over: chains crowd the spectrum near 1.
    floor = 1.15
    #: Passes give way to a new fit once they may leave no more than this share of the residual.
    settled = 1 / 20

    def __init__(self, core: Topology, lanczos: Lanczos) -> None:
        self.core, self.lanczos = core, lanczos
        self._branches = core.degrees.astype(np.float64) - 1.0

    def value_at(self, answer: float) -> float:
        """From the radius, or with weights the rate, to the form's own λ; and back."""
        return answer

    def guess(self) -> float:
        """The mean branching."""
        return self.core.n_wedges / (2 * self.core.n_edges)

    def move_to(self, value: float) -> None:
        self.value = value
        self.matrix = self.without_triangles()

    def without_triangles(self) -> Matrix:
        """The matrix of order 1, whose walks include those of order 2."""
        return Matrix(self._branches * (1 / self.value) + self.value)

    def weigh(self, s: Array) -> Verdict:
        """By the model."""
        self._weighed, *slopes = self.lanczos.weigh_each([self.matrix, *self._slopes()], s)
        _, weight, form, residual, defect = self._weighed
        self._rate = self._derivative(slopes)
        return Verdict(self._root(weight - form), self._rate * self.value / weight, residual, weight, defect)

    def measure(self, s: Array, model: Verdict, is_settled: Callable[[float, Verdict], bool] | float) -> Verdict:
        """By the true operator, for the s that was last weighed."""
        return model

    def fit(self, s: Array, model: Verdict, true: Verdict, noise: float) -> None:
        """Make the model agree with the true operator on s, where s is above the noise."""

    def _slopes(self) -> list[Matrix]:
        """The matrices whose sums `_derivative` needs."""
        return []

    def _derivative(self, slopes: list[Weighed]) -> float:
        """Of sᵀ(Q − A)s with respect to λ."""
        return 2 * self._weighed.square - self._weighed.weight / self.value

    def _root(self, excess: float) -> float:
        """Of aλ + b/λ + c with the value and the slope of sᵀ(Q − A)s, which at order 1 is that very function."""
        a, value = self._weighed.square, self.value
        b = (a - self._rate) * value**2
        c = excess - a * value - b / value
        return (math.sqrt(square) - c) / (2 * a) if (square := c * c - 4 * a * b) >= 0 else math.nan


class TriangleForm(NodeForm):
    #: The directions, their sums over triangles, and the workers' copies of those.
    BYTES_PER_EDGE = 40
    #: The local equations of a triangle are singular at the golden ratio.
    floor = 1.8

    def __init__(self, core: Topology, lanczos: Lanczos, triangles: Any, classes: Array) -> None:
        super().__init__(core, lanczos)
        self.triangles: Triangles = triangles
        self._classes, self._passes = classes, 0
        self._misfit = 0.0  # how far corrections have moved the model's root
        self._correction: Array = None  # to Q
        self._x: Array = None  # between measurements, what the true directions add to the model's

    def move_to(self, value: float) -> None:
        self.value = value
        self._tables, self._scale, self._scale_slope = self._model()
        diagonal = self._sum_classes(self._tables.loads, self._scale)
        if self._correction is not None:
            diagonal *= self._correction
        self.matrix = Matrix(diagonal, self._classes, self.core.backend.xp.asarray(self._tables.entries))

    def measure(self, s: Array, model: Verdict, is_settled: Callable[[float, Verdict], bool] | float) -> Verdict:
        """Passes go on until `is_settled(the relative error left in x, the verdict)`.

        A number instead is the margin of a `Lanczos.landscape`: every node must then be right to a tenth of its slack.
        """
        core, xp, value = self.core, self.core.backend.xp, self.value
        self.lanczos.release()
        if self._x is None:
            self._x = xp.zeros(2 * core.n_edges, dtype=np.float64)
        self._convert(s, to_corrections=False)
        scale, (square, weight, *_) = self._scale, self._weighed
        rate = min(self._coupling(), _SLOWEST)
        contraction = rate / (1 - rate)  # the error of x after a pass, over the pass's step
        errors, margin = [math.inf] * 4, None if callable(is_settled) else is_settled
        size = largest(self._x)
        while len(errors) < _MAX_PASSES:
            self._relax(s, size, margin, 0.1 / max(contraction, 0.1))
            defect = core.adjacency.sum_outward(self._x)
            defect -= s
            defect *= -scale
            (outward, steps, length, moved), size, excess = core.backend.readings(
                self.lanczos.totals, self._x, (defect, defect / self.matrix.diagonal)
            )
            error = math.sqrt(steps / length)
            residual = math.sqrt(excess / weight) + contraction * error
            root = self._root(scale * (square - outward))
            # The step to the root follows the model's slope, which is a little wrong.
            step, miss = abs(root / value - 1), abs(root - model.root) / value
            slope_error = min(10 * (step + miss + self._misfit) + 4 * contraction**2, 2)
            doubt = contraction * error**2 / abs(model.slope) + step * slope_error
            verdict = model._replace(root=root, residual=residual, defect=defect, doubt=doubt)
            if is_settled(contraction * error, verdict) if callable(is_settled) else not moved:
                self._convert(s, to_corrections=True)
                return verdict
            if error > _SLOWEST**4 * errors[-4] > _ROUNDING:
                break
            errors.append(error)
        raise ConvergenceError(f"passes over the triangles do not converge near {value:.6g}")

    def fit(self, s: Array, model: Verdict, true: Verdict, noise: float) -> None:
        xp = self.core.backend.xp
        change = (true.defect - model.defect) * s / ((s * s + noise**2) * self.matrix.diagonal) + 1
        change = change if self._correction is None else change * self._correction
        self._correction = xp.minimum(xp.maximum(change, 0.5), 2.0)
        self._misfit += abs(true.root - model.root) / self.value

    def _model(self) -> tuple[Tables, float, float]:
        """The tables; and the part of Q that no edge gives, by which the form is scaled, with its derivative."""
        return tables(self.value, self.triangles.most), self.value - 1 / self.value, 1 + self.value**-2

    def _coupling(self) -> float:
        return coupling(self.value, self.triangles.most)

    def _triangle_sums(self, largest: float) -> tuple[Array, float]:
        c1, c2, _ = coefficients(self.value)
        return self.triangles.sums(self._x, largest, c1.real, c2.real)

    def _relax(self, s: Array, size: float, margin: float | None, share: float) -> None:
        """One pass, for an x with no entry above `size`. It leaves in the totals: Σ s(i) x(i→j) at the solution, the
        squares of the step and of x, and how many directions moved by more than this share of a landscape's slack.
        """
        core, lanczos = self.core, self.lanczos
        sums, unit = self._triangle_sums(size)
        core.backend.launch(
            "relax_directions",
            -(-core.n_edges // NODE_TILE),
            work=8 * core.n_edges,
            n_edges=core.n_edges,
            pivots=core.backend.xp.asarray(self._tables.pivots),
            s=s,
            sums=sums,
            unit=unit,
            degrees=None if margin is None else core.degrees,
            relative=share * (margin or 0.0),
            absolute=share,
            totals=lanczos.totals,
            **self._edges(),
            **lanczos.summing,
        )
        self._passes += 1
        report("pass", self._passes)
        lanczos.products += 1

    def _convert(self, s: Array, to_corrections: bool) -> None:
        backend, edges = self.core.backend, self.core.n_edges
        steps = {"ahead": backend.xp.asarray(self._tables.ahead), "behind": backend.xp.asarray(self._tables.behind)}
        arguments = steps | {"s": s, "to_corrections": int(to_corrections)}
        backend.launch("convert_directions", edges, work=6 * edges, **arguments, **self._edges())

    def _edges(self) -> dict[str, Array]:
        halves = self.core.adjacency.halves
        return {"keys": self.core.keys, "halves": halves, "classes": self._classes, "x": self._x}

    def _slopes(self) -> list[Matrix]:
        loads = self._sum_classes(self._tables.load_slopes, self._scale_slope)
        if self._correction is not None:
            loads *= self._correction
        return [Matrix(loads, self._classes, self.core.backend.xp.asarray(self._tables.entry_slopes))]

    def _derivative(self, slopes: list[Weighed]) -> float:
        return slopes[0].weight - slopes[0].form

    def _sum_classes(self, table: Array, base: float) -> Array:
        backend, rows = self.core.backend, self.core.adjacency
        out = backend.xp.empty(self.core.n, dtype=np.float64)
        arguments = {"tiles": rows.tiles, "indptr": rows.indptr, "classes": self._classes, "base": base}
        backend.launch(
            "sum_classes", rows.n_tiles, work=rows.work, table=backend.xp.asarray(table), out=out, **arguments
        )
        return out
