"""Orders 1 and 2 on N unknowns, by the node form.

There is one stopping rule: a lower and an upper estimate of λ must lie within `TOLERANCE`. The lower is the
root of a quadratic form. The upper comes from the gap to the next eigenvalue where order 1 shows one, which takes few
passes over the triangles; else from a vector that is positive everywhere. docs/methods.md has the argument.
"""

import math

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.graph import NODE_BITS, Core, Topology
from gpunbt.spectral._problem import Method, Problem, Solution
from gpunbt.spectral.linalg._basis import Eigenpair, largest
from gpunbt.spectral.linalg._lanczos import Lanczos, Matrix
from gpunbt.spectral.operators._contraction import band_operations
from gpunbt.spectral.operators._node_form import NodeForm, TriangleForm, Verdict
from gpunbt.spectral.operators._walks import Neighbours
from gpunbt.spectral.operators._weighted_form import WeightedForm

#: On the relative error of the radius.
TOLERANCE = 3e-10
_MAX_ROUNDS = 40
#: Small enough for the leading part to dominate the first positive vector.
_FIRST_MARGIN = 3e-6
#: A core is thin if elimination takes no more operations than this for each node. Its band is then about 10 wide.
_THIN_PER_NODE = 100
_PROBES, _PROBE_STEPS, _WIDEST_FRONT = 8, 400, 40
#: An eigenpair, and the gap below it if one was shown.
_Found = tuple[Eigenpair, float | None]


def _solve(problem: Problem) -> Solution:
    form = _form(problem.graph.core, problem.order, problem.limit)
    if problem.refining:
        known, goal = problem.refining
        form.move_to(form.value_at(known.rate or known.radius or 0.0))
        pair, gap = _converge(form, known.scores, known.gap or 0.0, goal), known.gap
    else:
        s, verdict = _locate(form)
        pair, gap = _given_gap(form, form.without_triangles(), s, verdict, 3e-4) or _contest(form)
    return Solution.of(pair, form.value_at(pair.value) if problem.is_weighted else None, pair.vector)._replace(gap=gap)


def _suits(problem: Problem) -> bool:
    return problem.order <= 2 and not (problem.graph.directed or problem.cuts_no_corner) and problem.has_walks


METHOD = Method("node-form", _suits, _solve)


def _form(core: Core, order: int, limit: int | None) -> NodeForm:
    has_triangles = order == 2 and core.triangles.total > 0  # without, order 2 is order 1: Theorem 1 (iii)
    per_edge = TriangleForm.BYTES_PER_EDGE * has_triangles + WeightedForm.MORE_BYTES_PER_EDGE * core.is_weighted
    reserved = 48 * core.n + per_edge * core.n_edges
    lanczos = Lanczos(core.adjacency, f"order {order}", limit, reserved, lambda: is_thin(core))
    if core.is_weighted:
        return WeightedForm(core, lanczos, has_triangles)
    return (
        TriangleForm(core, lanczos, core.triangles, core.triangles.counts) if has_triangles else NodeForm(core, lanczos)
    )


def is_thin(core: Topology) -> bool:
    """Whether elimination would be quick. Finding the band is serial, so first the device looks how fast balls grow."""
    backend, xp, most = core.backend, core.backend.xp, _PROBES * _PROBE_STEPS * _WIDEST_FRONT
    if core.n > most:
        ball, front = xp.zeros(core.n, dtype=np.float64), xp.empty(core.n, dtype=np.float64)
        ball[:: -(-core.n // _PROBES)] = 1.0
        for step in range(1, _PROBE_STEPS + 1):
            Neighbours(core).apply(ball, front)
            ball = xp.minimum(ball + front, 1.0)
            if step % 16 == 0 and backend.total(ball) > most:
                return False
    keys = backend.to_host(core.keys)
    return band_operations(keys >> NODE_BITS, keys & (2**NODE_BITS - 1), core.n) <= _THIN_PER_NODE * core.n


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
    raise ConvergenceError("the radius is too near 1")


def _given_gap(form: NodeForm, bound: Matrix, s: Array, verdict: Verdict, least: float) -> _Found | None:
    """The answer, if `bound` shows a gap of at least `least`. It must hide no rival that the true operator has."""
    checked_at, gap = form.value, form.lanczos.gap(bound, s * verdict.weight**-0.5, least)
    if not gap:
        return None
    pair = _converge(form, s, gap, 0.9 * math.sqrt(TOLERANCE * gap * verdict.slope))
    return (pair, gap) if pair.value >= checked_at * (1 - gap / 2) else None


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


def _contest(form: NodeForm) -> _Found:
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
            return Eigenpair(verdict.root, v, verdict.residual, lanczos.products), None
        form.fit(v, model, verdict, noise=0.0)
        form.move_to(verdict.root)
        if not round_number and verdict.slope > 0:
            least = max(-4 * worst * largest((verdict.defect - model.defect) / size), 3 * margin)
            if found := _given_gap(form, form.matrix, v, verdict, least):
                return found
        margin = allowed / 4
    raise ConvergenceError("the parts of the graph with the highest radii could not be told apart")
