"""Seeded random and regular graphs. Each model returns its number of nodes and its edges."""

import math
import random
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt._options import whole_number
from gpunbt.backend import CPU
from gpunbt.graph._clean import MAX_EDGES, MAX_NODES

Model = tuple[int, NDArray[np.int64]]


def forest_fire(*, n: int, q: float, seed: int = 0) -> Model:
    """The model of Lin, Chen and Zhang, section 5.1.

    A new node links to a random ambassador. Then, for as long as a draw falls within q, it links to another
    of the ambassador's neighbours. Those become ambassadors in turn, depth first; none is visited twice.
    """
    n, q = _nodes(n, 2, edges_each=4), _probability("q", q)
    draw = random.Random(seed).random
    neighbours: list[list[int]] = [[]]
    burnt_by = [0] * n
    ends: list[int] = []
    density = math.inf
    for u in range(1, n):
        linked = [int(draw() * u)]
        burnt_by[linked[0]] = u
        ambassadors = linked.copy()
        while ambassadors:
            around, before = neighbours[ambassadors.pop()], len(linked)
            while draw() < q and around:
                w = around[int(draw() * len(around))]
                if burnt_by[w] == u:  # drawing again among the rest keeps the choice uniform
                    around = [v for v in around if burnt_by[v] != u]
                    if not around:
                        break
                    w = around[int(draw() * len(around))]
                burnt_by[w] = u
                linked.append(w)
            ambassadors += reversed(linked[before:])
        for w in linked:
            neighbours[w].append(u)
            ends += (u, w)
        neighbours.append(linked)
        if u >= 64 and u.bit_count() == 1:
            # Past q = 1/2 a fire burns a fixed share of the graph, so the edges grow as the square of the nodes.
            earlier, density = density, len(ends) / u**2
            _check_size(int(density * n * n / 2) if q > 0.5 and density > 0.8 * earlier else len(ends) // 2)
    return n, np.array(ends, dtype=np.int64).reshape(-1, 2)


def ring(*, n: int, seed: int = 0) -> Model:
    nodes = np.arange(_nodes(n, 3, edges_each=1))
    return n, np.column_stack((nodes, (nodes + 1) % n))


def triangle_ring(*, n: int, seed: int = 0) -> Model:
    """A ring of n nodes with a triangle hung on each: the paper's Figure 1b."""
    nodes = np.arange(_nodes(n, 3, edges_each=4))
    sides = [(nodes, nodes + n), (nodes, nodes + 2 * n), (nodes + n, nodes + 2 * n)]
    return 3 * n, np.concatenate([ring(n=n)[1], *map(np.column_stack, sides)])


def barabasi_albert(*, n: int, m: int, seed: int = 0) -> Model:
    """From a star of m edges, each new node links to m different nodes, chosen in proportion to degree."""
    m = whole_number("m", m, 1)
    n = _nodes(n, m + 1, edges_each=m)
    draw = random.Random(seed).random
    ends = [end for leaf in range(m) for end in (m, leaf)]
    for u in range(m + 1, n):
        targets: dict[int, None] = {}
        while len(targets) < m:
            targets[ends[int(draw() * len(ends))]] = None
        for target in targets:
            ends += (u, target)
    return n, np.array(ends, dtype=np.int64).reshape(-1, 2)


def erdos_renyi(*, n: int, p: float | None = None, m: int | None = None, seed: int = 0) -> Model:
    """G(n, p), or G(n, m) with exactly m edges."""
    n = _nodes(n, 2, edges_each=1)
    possible, rng = n * (n - 1) // 2, np.random.default_rng(seed)
    if (p is None) == (m is None):
        raise InputError("erdos-renyi takes either p or m")
    m = int(rng.binomial(possible, _probability("p", p))) if m is None else whole_number("m", m, 0, possible)
    _check_size(m)
    # Pair k joins node k mod n to the node 1 + k // n places further round a ring.
    distance, node = np.divmod(rng.choice(possible, m, replace=False, shuffle=False), n)
    return n, np.column_stack((node, (node + distance + 1) % n))


def watts_strogatz(*, n: int, k: int, p: float, seed: int = 0) -> Model:
    """A ring with k neighbours for each node; each edge's far end moves with probability p."""
    if whole_number("k", k, 2) % 2:
        raise InputError(f"k must be even, got {k}")
    n, rng = _nodes(n, k + 1, edges_each=k // 2), np.random.default_rng(seed)
    near = np.repeat(np.arange(n), k // 2)
    far = (near + np.tile(np.arange(1, k // 2 + 1), n)) % n
    moving = np.flatnonzero(rng.random(near.size) < _probability("p", p))
    for _ in range(100):  # an edge that finds no free place, in a nearly complete graph, stays where it is
        if not moving.size:
            break
        taken = np.sort(np.minimum(near, far) * n + np.maximum(near, far))
        target = (near[moving] + rng.integers(1, n, moving.size)) % n
        wanted, first = np.unique(
            np.minimum(near[moving], target) * n + np.maximum(near[moving], target), return_index=True
        )
        free = first[taken[np.minimum(np.searchsorted(taken, wanted), taken.size - 1)] != wanted]
        far[moving[free]] = target[free]
        moving = np.delete(moving, free)
    return n, np.column_stack((near, far))


def square_lattice(*, side: int, periodic: bool = False, seed: int = 0) -> Model:
    if periodic not in (0, 1):
        raise InputError(f"periodic must be true or false, got {periodic!r}")
    side = whole_number("side", side, 3 if periodic else 2)
    grid = np.arange(_nodes(side * side, 4, edges_each=2)).reshape(side, side)
    count = side if periodic else side - 1
    steps = [np.stack((g[:count], np.roll(g, -1, axis=0)[:count]), axis=-1) for g in (grid, grid.T)]
    return side * side, np.concatenate(steps).reshape(-1, 2)


MODELS: dict[str, Callable[..., Model]] = {
    "forest-fire": forest_fire,
    "ring": ring,
    "triangle-ring": triangle_ring,
    "barabasi-albert": barabasi_albert,
    "erdos-renyi": erdos_renyi,
    "watts-strogatz": watts_strogatz,
    "square-lattice": square_lattice,
}


def _nodes(n: int, fewest: int, edges_each: int) -> int:
    n = whole_number("n", n, fewest, MAX_NODES)
    _check_size(n * edges_each)
    return n


def _check_size(edges: int) -> None:
    if edges > 1_000_000:
        CPU.require(100 * edges, f"generating about {edges:,} edges")
    whole_number("the number of edges", edges, 0, MAX_EDGES)


def _probability(name: str, value: Any) -> float:
    if isinstance(value, str | bool) or not 0 <= value <= 1:
        raise InputError(f"{name} must be a probability from 0 to 1, got {value!r}")
    return float(value)
