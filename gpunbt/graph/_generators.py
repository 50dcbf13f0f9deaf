"""Seeded random and regular graphs. A model checks its parameters, and returns the recipe for its graphs."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt._options import whole_number
from gpunbt._progress import interruptible
from gpunbt.backend import CPU
from gpunbt.graph._batch import Growth, lay_out
from gpunbt.graph._clean import MAX_EDGES, MAX_NODES
from gpunbt.graph._topology import NODE_BITS

Pairs = NDArray[np.int64]


class Recipe(NamedTuple):
    nodes: int
    #: About how many.
    edges: int
    #: From a seed to the edges of a simple graph, or to the work for a kernel.
    make: Callable[[int], Pairs | Growth]
    is_random: bool = True
    #: Making one takes no longer than about so many runs on it.
    cost: int = 48

    def pairs(self, seed: int) -> Pairs:
        check_generated(self.edges)
        made, density = self.make(seed), math.inf
        while isinstance(made, Growth):
            (n,), (m,), keys, _ = interruptible(lambda made=made: lay_out(CPU, [self.nodes], [made]))  # type: ignore[misc]
            if n == self.nodes:
                return np.column_stack((keys[:m] >> NODE_BITS, keys[:m] & (2**NODE_BITS - 1)))
            # Past q = 1/2 a fire burns a fixed share of the graph, so the edges grow as the square of the nodes.
            earlier, density = density, m / n**2
            check_generated(
                int(density * self.nodes**2) if made.value > 0.5 and density > 0.8 * earlier else 2 * made.room
            )
            made = made._replace(room=2 * made.room)
        return made


def forest_fire(*, n: int, q: float) -> Recipe:
    """The model of Lin, Chen and Zhang, section 5.1.

    A new node links to a random ambassador. Then, for as long as a draw falls within q, it links to another
    of the ambassador's neighbours. Those become ambassadors in turn, depth first; none is visited twice.
    """
    n, q = nodes(n, 2), probability("q", q)
    edges = min(int(n / max(1 - 1.6 * q, 0.2)), n * (n - 1) // 2)
    return Recipe(n, edges, lambda seed: Growth("forest_fire", q, seed, edges + edges // 8 + 64), is_random=q < 1)


def ring(*, n: int) -> Recipe:
    n = nodes(n, 3)
    return Recipe(n, n, lambda _: np.column_stack((np.arange(n), (np.arange(n) + 1) % n)), is_random=False)


def triangle_ring(*, n: int) -> Recipe:
    """A ring of n nodes with a triangle hung on each: the paper's Figure 1b."""
    n = nodes(n, 3)

    def make(seed: int) -> Pairs:
        v = np.arange(n)
        return np.concatenate(
            [np.column_stack(ends) for ends in ((v, (v + 1) % n), (v, v + n), (v, v + 2 * n), (v + n, v + 2 * n))]
        )

    return Recipe(3 * n, 4 * n, make, is_random=False)


def barabasi_albert(*, n: int, m: int) -> Recipe:
    """From a star of m edges, each new node links to m different nodes, chosen in proportion to degree."""
    m = whole_number("m", m, 1)
    n = nodes(n, m + 1)
    return Recipe(n, m * (n - m), lambda seed: Growth("barabasi_albert", m, seed, m * (n - m)))


def erdos_renyi(*, n: int, p: float | None = None, m: int | None = None, k: float | None = None) -> Recipe:
    """G(n, p); G(n, m), with exactly m edges; or G(n, p) with the mean degree k."""
    n = nodes(n, 2)
    possible = n * (n - 1) // 2
    if [p, m, k].count(None) != 2:
        raise InputError("erdos-renyi takes either p or m or k")
    if k is not None:
        if isinstance(k, bool) or not 0 <= k <= n - 1:
            raise InputError(f"k must be a mean degree from 0 to n − 1, got {k!r}")
        p = k / (n - 1)
    chance = 0.0 if p is None else probability("p", p)
    count = None if m is None else whole_number("m", m, 0, possible)

    def make(seed: int) -> Pairs:
        rng = np.random.default_rng(seed)
        chosen = rng.choice(
            possible, rng.binomial(possible, chance) if count is None else count, replace=False, shuffle=False
        )
        # Pair k joins node k mod n to the node 1 + k // n places further round a ring.
        pairs = np.empty((2, chosen.size), dtype=np.int64)
        np.divmod(chosen, n, out=(pairs[1], pairs[0]))
        pairs[1] = (pairs[0] + pairs[1] + 1) % n
        return pairs.T

    return Recipe(n, round(chance * possible) if count is None else count, make)


def watts_strogatz(*, n: int, k: int, p: float) -> Recipe:
    """A ring with k neighbours for each node; each edge's far end moves with probability p."""
    if whole_number("k", k, 2) % 2:
        raise InputError(f"k must be even, got {k}")
    n, p = nodes(n, k + 1), probability("p", p)

    def make(seed: int) -> Pairs:
        rng, near = np.random.default_rng(seed), np.repeat(np.arange(n), k // 2)
        far = (near + np.tile(np.arange(1, k // 2 + 1), n)) % n
        moving = np.flatnonzero(rng.random(near.size) < p)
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
        return np.column_stack((near, far))

    return Recipe(n, n * k // 2, make, is_random=p > 0)


def nodes(n: int, fewest: int) -> int:
    return whole_number("n", n, fewest, MAX_NODES)


def check_generated(edges: int, is_made_here: bool = True) -> None:
    """Refuse a graph that is too large to generate."""
    if is_made_here and edges > 1_000_000:
        CPU.require(100 * edges, f"generating about {edges:,} edges")
    whole_number("the number of edges", edges, 0, MAX_EDGES)


def probability(name: str, value: Any) -> float:
    if isinstance(value, str | bool) or not 0 <= value <= 1:
        raise InputError(f"{name} must be a probability from 0 to 1, got {value!r}")
    return float(value)
