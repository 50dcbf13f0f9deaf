"""Lattices, each from its unit cell, and the Delaunay triangulation. `side` counts cells."""

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import whole_number
from gpunbt._progress import interruptible
from gpunbt.graph._generators import Pairs, Recipe, nodes

#: A node of a cell, a node of another, and the steps from the first cell to the second.
Bond = tuple[int, int, tuple[int, ...]]


def square_lattice(*, side: int, periodic: bool = False) -> Recipe:
    return _lattice(side, periodic, (0, 0, (1, 0)), (0, 0, (0, 1)))


def triangular_lattice(*, side: int, periodic: bool = False) -> Recipe:
    return _lattice(side, periodic, (0, 0, (1, 0)), (0, 0, (0, 1)), (0, 0, (1, -1)))


def honeycomb_lattice(*, side: int, periodic: bool = False) -> Recipe:
    return _lattice(side, periodic, (1, 0, (0, 0)), (1, 0, (1, 0)), (1, 0, (0, 1)))


def kagome_lattice(*, side: int, periodic: bool = False) -> Recipe:
    inside = (0, 1, (0, 0)), (0, 2, (0, 0)), (1, 2, (0, 0))
    return _lattice(side, periodic, *inside, (1, 0, (1, 0)), (2, 0, (0, 1)), (1, 2, (1, -1)))


def cubic_lattice(*, side: int, periodic: bool = False) -> Recipe:
    return _lattice(side, periodic, (0, 0, (1, 0, 0)), (0, 0, (0, 1, 0)), (0, 0, (0, 0, 1)))


def _lattice(side: int, periodic: bool, *bonds: Bond) -> Recipe:
    if periodic not in (0, 1):
        raise InputError(f"periodic must be true or false, got {periodic!r}")
    side = whole_number("side", side, 3 if periodic else 2)
    axes, basis = tuple(range(len(bonds[0][2]))), 1 + max(max(bond[:2]) for bond in bonds)
    n = nodes(basis * side ** len(axes), 4)

    def make(seed: int) -> Pairs:
        cells, parts = np.arange(0, n, basis).reshape((side,) * len(axes)), []
        for own, other, steps in bonds:
            inside = tuple(slice(None) if periodic else slice(max(-step, 0), side - max(step, 0)) for step in steps)
            ahead = np.roll(cells, [-step for step in steps], axes)
            parts.append(np.column_stack((cells[inside].ravel() + own, ahead[inside].ravel() + other)))
        return np.concatenate(parts)

    return Recipe(n, n // basis * len(bonds), make, is_random=False)


def delaunay(*, n: int) -> Recipe:
    """The triangulation of n uniform points in a square."""
    n = nodes(n, 3)

    def make(seed: int) -> Pairs:
        from scipy.spatial import Delaunay

        points = np.random.default_rng(seed).random((n, 2))
        points = points[np.lexsort((points[:, 0], np.floor(points[:, 1] * n**0.5 / 8)))]  # near nodes get near numbers
        starts, heads = interruptible(lambda: Delaunay(points).vertex_neighbor_vertices)
        tails = np.repeat(np.arange(n), np.diff(starts))
        return np.column_stack((tails, heads))[tails < heads]

    return Recipe(n, 3 * n, make, cost=384)
