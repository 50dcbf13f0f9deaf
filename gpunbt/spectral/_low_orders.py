"""Orders 0 and 1 on few unknowns. Each returns an eigenpair whose vector is a score for each node.

The reduced forms for orders 1 and 2 have extra eigenvalues of modulus 1, and long chains crowd their spectra. They are
trusted only for a radius above `FLOOR`, and raise otherwise; the general solver then takes over.
"""

import math

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.graph import Topology
from gpunbt.spectral._arnoldi import MIN_ROWS, arnoldi
from gpunbt.spectral._basis import Eigenpair, dot, positive
from gpunbt.spectral._lanczos import lanczos
from gpunbt.spectral._operators import Adjacency

#: Above the golden ratio, at which walks multiply along a chain of triangles. Such a chain can lead nowhere
#: and still give any lower value a tiny residual.
FLOOR = 1.65
TOLERANCE = 2e-11
#: Vectors besides the Krylov basis.
_EXTRA_ROWS = 4


def order_0(graph: Topology, limit: int | None) -> Eigenpair:
    rows = basis_rows(graph, graph.n, 3, 0, limit)
    start = graph.degrees.astype(np.float64)
    pair = positive(lanczos(graph.backend, Adjacency(graph).apply, start, rows, TOLERANCE))
    largest = float(start.max())  # the radius of a regular graph, exactly
    return pair._replace(value=largest) if float(start[start > 0].min()) == largest else pair


def order_1(core: Topology, limit: int | None) -> Eigenpair:
    """Arnoldi on the 2N Ihara-Bass form, whose eigenvalues solve (λ²I − λA + D − I)s = 0."""
    backend, n = core.backend, core.n
    indptr, indices, _, schedule = core.adjacency
    rows = basis_rows(core, 2 * n, MIN_ROWS, 1, limit)

    def product(x: Array, y: Array) -> None:
        backend.launch("ihara_bass_product", schedule, indptr=indptr, indices=indices, n=n, x=x, y=y)

    degrees = core.degrees.astype(np.float64)
    start = backend.xp.concatenate((mean_branching(core) * degrees, degrees))
    pair = trusted(arnoldi(backend, product, start, rows, TOLERANCE, floor=FLOOR))

    # The quadratic is symmetric, so its root at s has the square of the error of s. Hubs make the 2N form
    # ill-conditioned, and there the root has digits that the Ritz value lacks.
    s, As = pair.vector[:n], backend.xp.empty(n, dtype=np.float64)
    Adjacency(core).apply(s, As)
    a, b, c = dot(s, s), dot(s, As), dot(s, (degrees - 1) * s)
    value = (b + math.sqrt(max(b * b - 4 * a * c, 0))) / (2 * a)
    if abs(value - pair.value) > 1e-7 * value:
        raise ConvergenceError("the Ihara-Bass form is too ill-conditioned")
    return pair._replace(value=value, vector=s)


def mean_branching(graph: Topology) -> float:
    """⟨d²⟩/⟨d⟩ − 1, a first guess at the radius."""
    return graph.n_wedges / (2 * graph.n_edges)


def trusted(pair: Eigenpair) -> Eigenpair:
    if pair.value <= FLOOR:
        raise ConvergenceError("the radius is too near 1 for the reduced forms")
    return positive(pair)


def basis_rows(graph: Topology, size: int, fewest: int, order: int, limit: int | None) -> int:
    """How many basis vectors fit."""
    budget = graph.backend.require(8 * size * (fewest + _EXTRA_ROWS), f"order {order}", limit)
    return budget // (8 * size) - _EXTRA_ROWS
