"""Orders 0, 1 and 2 on N unknowns. Each gives an eigenpair whose vector is a score for each node.

Orders 1 and 2 have one stopping rule: a lower and an upper estimate of λ must lie within `TOLERANCE`. The lower is the
root of a quadratic form. The upper comes from the gap to the next eigenvalue where order 1 shows one, which takes few
passes over the triangles; else from a vector that is positive everywhere. docs/methods.md has the argument.
"""

import math
from typing import NamedTuple

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.graph import NODE_BITS, Core, Topology
from gpunbt.spectral._basis import Eigenpair, largest, positive
from gpunbt.spectral._elimination import is_thin
from gpunbt.spectral._lanczos import Lanczos, Matrix
from gpunbt.spectral._node_form import NodeForm, TriangleForm, Verdict
from gpunbt.spectral._weighted_form import WeightedForm

#: On the relative error of the radius.
TOLERANCE = 3e-10
#: The residual of a vector that is wanted for its own sake.
VECTOR_TOLERANCE = 2e-11
_MAX_ROUNDS = 40
#: Small enough for the leading part to dominate the first positive vector.
_FIRST_MARGIN = 3e-6
#: Below this radius the passes are many. On a core with fewer edges than this, the trie is then faster.
_SMALL_FLOOR, _SMALL_CORE = 3.0, 5000


class Leader(NamedTuple):
    pair: Eigenpair
    #: Below the top eigenvalue. The vector's error is about its residual over this; None if it is as good as can be.
    gap: float | None
    #: With weights, the β at which the radius is 1.
    rate: float | None = None


def order_0(graph: Topology, limit: int | None) -> Eigenpair:
    lanczos, degrees = Lanczos(graph, "order 0", limit), graph.degrees.astype(np.float64)
    vector = degrees
    for _ in range(3):  # a second round is needed only if rounding made the estimate of the residual too hopeful
        value, vector = lanczos.top(Matrix(), vector, VECTOR_TOLERANCE)
        weighed = lanczos.weigh(Matrix(), vector, shift=value)
        if weighed.residual <= 5 * VECTOR_TOLERANCE:
            most = largest(degrees)
            if abs(value - most) < 1e-12 * most:  # the radius of a regular graph, exactly
                value = most
            return positive(Eigenpair(value, vector, weighed.residual, lanczos.products))
    raise ConvergenceError(
        f"Lanczos stalled at a residual of {weighed.residual:.1e} after {lanczos.products:,} products"
    )


def solve(core: Core, order: int, limit: int | None) -> Leader:
    """Order 1 or 2. Raises `ConvergenceError` for a radius too near 1."""
    form = _form(core, order, limit)
    s, verdict = _locate(form)
    leader = _given_gap(form, form.without_triangles(), s, verdict, 3e-4) or _contest(form)
    return leader._replace(rate=form.rate(leader.pair.value)) if isinstance(form, WeightedForm) else leader


def refine(core: Core, order: int, limit: int | None, value: float, s: Array, gap: float, residual: float) -> Array:
    """The scores of a `Leader`, to a smaller residual."""
    form = _form(core, order, limit)
    form.move_to(value)
    return _converge(form, s, gap, residual).vector


def _form(core: Core, order: int, limit: int | None) -> NodeForm:
    what, vectors = f"order {order}", 48 * core.n
    has_triangles = order == 2 and core.triangles.total > 0  # without, order 2 is order 1: Theorem 1 (iii)
    per_edge = TriangleForm.BYTES_PER_EDGE * has_triangles + WeightedForm.MORE_BYTES_PER_EDGE * core.is_weighted
    lanczos = Lanczos(core, what, limit, vectors + per_edge * core.n_edges, lambda: _is_thin(core))
    if core.is_weighted:
        return WeightedForm(core, lanczos, has_triangles)
    if not has_triangles:
        return NodeForm(core, lanczos)
    form = TriangleForm(core, lanczos, core.triangles, core.triangles.counts)
    if core.n_edges < _SMALL_CORE:
        form.floor = _SMALL_FLOOR
    return form


def _is_thin(core: Core) -> bool:
    """Whether elimination would be quick, with the several states that it has for each node."""
    keys = core.backend.to_host(core.keys)
    return is_thin(keys >> NODE_BITS, keys & (2**NODE_BITS - 1), core.n, per_row=100)


def _locate(form: NodeForm) -> tuple[Array, Verdict]:
    """Bring the model to within about 1% of its root."""
    core, lanczos = form.core, form.lanczos
    floor = form.floor
    s, tolerance = core.degrees.astype(np.float64), 0.03
    value, before = max(form.guess(), floor), math.inf
    for _ in range(_MAX_ROUNDS):
        form.move_to(value)
        top, s = lanczos.top(form.matrix, s, tolerance)
        verdict = form.weigh(s)
        root = verdict.root if verdict.root > 1 else value * top**2
        if value == floor and root <= floor:
            if lanczos.is_below_one(form.matrix):
                break
            tolerance /= 10
        elif abs(root / value - 1) < 0.01 and tolerance < 0.03 and root > floor and verdict.slope > 0:
            form.move_to(root)
            return s, verdict
        elif tolerance < 0.03 and abs(root - before) < abs(root - value) / 100:  # it swings across a jump in the model
            break
        before, value, tolerance = value, max(root, floor), min(tolerance, 0.003)
    raise ConvergenceError("the radius is too near 1 for the node form")


def _given_gap(form: NodeForm, bound: Matrix, s: Array, verdict: Verdict, least: float) -> Leader | None:
    """The answer, if `bound` shows a gap of at least `least`. It must hide no rival that the true operator has."""
    checked_at, gap = form.value, form.lanczos.gap(bound, s * verdict.weight**-0.5, least)
    if not gap:
        return None
    pair = _converge(form, s, gap, 0.9 * math.sqrt(TOLERANCE * gap * verdict.slope))
    return Leader(pair, gap) if pair.value >= checked_at * (1 - gap / 2) else None


def _converge(form: NodeForm, s: Array, gap: float, goal: float) -> Eigenpair:
    """Bring the residual under the goal, and the error, residual² / gap (Kato and Temple), under `TOLERANCE`."""
    lanczos = form.lanczos

    def is_done(verdict: Verdict) -> bool:
        return verdict.residual <= goal and verdict.residual**2 / (gap * verdict.slope) + verdict.doubt <= TOLERANCE

    def is_settled(left: float, verdict: Verdict) -> bool:
        return is_done(verdict) or left <= max(goal / 4, verdict.residual * form.settled, 1e-15)

    for _ in range(2 * _MAX_ROUNDS):
        _, s = lanczos.top(form.matrix, s, goal / 4)
        verdict = model = form.weigh(s)
        if model.residual <= goal / 2:
            verdict = form.measure(s, model, is_settled)
            if is_done(verdict):
                return Eigenpair(verdict.root, s, verdict.residual, lanczos.products)
            form.fit(s, model, verdict, noise=goal * largest(s))
        if not verdict.root > 1:
            break
        form.move_to(verdict.root)
    raise ConvergenceError("the iteration on the nodes did not settle")


def _contest(form: NodeForm) -> Leader:
    """Where parts of the graph compete, carry them all in one positive vector v, and fit the model to that.

    The model is then right about every part, up to the square of what the fit changed, and may show a gap. If not, go
    on until (Q − A)v ≥ 0 just above the root, which bounds λ from above (Collatz and Wielandt).
    """
    lanczos, margin = form.lanczos, _FIRST_MARGIN
    for round_number in range(_MAX_ROUNDS):
        _, v = lanczos.landscape(form.matrix, margin)
        model, size = form.weigh(v), form.matrix.diagonal * v
        allowed = TOLERANCE * abs(model.slope) / 2
        verdict = form.measure(v, model, margin)
        if not verdict.root > 1:
            break
        worst = form.core.backend.extent(verdict.defect / size)[0]
        if (
            abs(verdict.root / form.value - 1) <= TOLERANCE / 2
            and worst >= -allowed
            and form.core.backend.extent(v)[0] > 0
        ):
            return Leader(Eigenpair(verdict.root, v, verdict.residual, lanczos.products), None)
        form.fit(v, model, verdict, noise=0.0)
        form.move_to(verdict.root)
        if not round_number and verdict.slope > 0:
            least = max(-4 * worst * largest((verdict.defect - model.defect) / size), 3 * margin)
            if leader := _given_gap(form, form.matrix, v, verdict, least):
                return leader
        margin = allowed / 4
    raise ConvergenceError("the parts of the graph with the highest radii could not be told apart")
