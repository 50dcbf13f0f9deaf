"""The model of order 2: each edge behaves as it would in a clique with as many triangles on it.

It is exact on a graph made of cliques that share no edge, and on any graph through the fifth power of 1/λ.
"""

from typing import NamedTuple

import numpy as np

from gpunbt.spectral.linalg._basis import Small

#: The local equations of a clique are singular at some λ below its own radius, which an edge with as many triangles
#: need not reach. So a count is lowered until their determinant keeps this share of its size without triangles.
_CLEAR_OF_POLE = 0.15
#: Near λ = 2, a Jacobi step has eigenvalues from about −1.3 to 0.7. This share of it converges.
_DAMPING = 0.75


class Tables(NamedTuple):
    """By an edge's class: its count of triangles, or with weights its number. Q sums the `loads` of a node's edges."""

    entries: Small  # of A
    loads: Small
    entry_slopes: Small  # derivatives by λ
    load_slopes: Small
    ahead: Small  # x(i→j) ≈ ahead s(j) − behind s(i)
    behind: Small
    pivots: Small  # [classes, 2], for ``relax_directions``


def coefficients(value: complex) -> tuple[complex, complex, complex]:
    """c₁, c₂ and c₃ of the local equations."""
    cube = value**3 + 1
    return -1 / cube, -(value**2) / cube, value / cube


def coupling(value: float, most: int) -> float:
    """A bound on the rate at which Jacobi steps on the local equations converge, or 1 if there is none.

    The triangles at a node act as the graph of its neighbours does, whose radius is below λ + 2.
    """
    c1, c2, c3 = (abs(c) for c in coefficients(value))
    bound = min(most, value + 2) * (c1 + c2)
    return bound / max(value - 1 - c3 * most, bound)


def tables(value: float, most: int) -> Tables:
    z, counts = complex(value, 1e-30), np.arange(most + 1.0)  # the imaginary parts are then derivatives
    c1, c2, c3 = coefficients(z)
    # For scores that sum to 0 over the clique, x(i→j) = a s(j) − b s(i), where (p, −r; u, −v) (a, b) = (1, 0).
    p, r = z + c1 - c3 * counts, 1 + c2 - c1 * counts
    u, v = 1 + c1 - c2 * counts, z + c2 - c3 * counts
    determinant = p * v - r * u
    near_pole = determinant.real < _CLEAR_OF_POLE * (value**2 - 1)
    t = np.minimum(np.arange(most + 1), max(int(near_pole.argmax()) - 1, 0) if near_pole.any() else most)
    a, b = (v / determinant)[t], (u / determinant)[t]
    even = 1 / (z + 1 + t / (z + 1))  # x over s, for equal scores
    load = (a + (t + 1) * b - even) / (t + 2) * (z - 1 / z)
    entry, mean = load + even * (z - 1 / z), (even - a + b).real / 2  # third nodes are taken to score as the ends do
    pivot = np.maximum(value - c3.real * counts, (value + 1) / 2)
    damping = _DAMPING if coupling(value, most) > 0.5 else 1
    return Tables(
        entry.real.copy(),
        load.real.copy(),
        entry.imag * 1e30,
        load.imag * 1e30,
        a.real + mean,
        b.real - mean,
        np.column_stack((value - c3.real * counts, damping / (pivot * pivot - 1))),
    )
