"""What a run occupies, where it is measured, and how runs add up.

Run r depends on (seed, r) alone, and adds integers to group r mod `GROUPS`. So the sums are the same for any
device, thread count, batch size or split across machines.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt.backend import Array
from gpunbt.graph import Topology
from gpunbt.percolation import _forest

GROUPS = 64
#: Up to this many edges or sites, every step is a checkpoint.
_EXACT_ITEMS = 1024

#: [GROUPS, checkpoints, 4]: the sums of S₁, of S₂, and of the low and high halves of S₁². A directed graph has two
#: more columns: the nodes that the largest cluster reaches, and those that reach it.
Sums = NDArray[np.int64]
#: The nodes of a union-find, and the arrays of the graph for its kernel.
Forest = tuple[int, dict[str, Any]]
Advance = Callable[[float], None]


class Batch(NamedTuple):
    """Runs first … end − 1, each recorded at checkpoints opening … reach − 1."""

    seed: int
    first: int
    end: int
    reach: int
    opening: int = 0
    #: Record the clusters other than the largest: the sum of their sizes as S₁, and that of their squares as S₁².
    rest: bool = False


def checkpoints(items: int) -> NDArray[np.int32]:
    """The numbers of occupied items at which a run is measured.

    At probability p that number spreads over σ = √(Mp(1 − p)), and steps of about σ/2 resolve the spread.
    They depend on M alone, so every device measures at the same places.
    """
    if items <= _EXACT_ITEMS:
        return np.arange(items + 1, dtype=np.int32)
    half, at = [], 0
    while 2 * at < items:
        half.append(at)
        at += max(1, math.isqrt(at * (items - at) // items) // 2)
    return np.array(sorted({*half, items // 2, *(items - m for m in half)}), dtype=np.int32)


class Process:
    """Bonds or sites of a graph on one device, occupied in each run's keyed order."""

    #: Rows of sums that are kept apart.
    groups = GROUPS
    #: Bytes of `orders` for each run.
    order_bytes = 0
    #: Whether `orders` gives each run checkpoints of its own.
    has_own_checkpoints = False

    def __init__(self, graph: Topology, site: bool, between: tuple[Array, Array] | None = None) -> None:
        """With two sets of nodes, the runs record only whether a cluster joins them, in the place of S₁."""
        self.graph, self.site, self.between = graph, site, between
        self.nodes = graph.n + 2 * (between is not None)
        self.columns = 6 if graph.directed else 4
        self.items = graph.n if site else graph.n_edges
        #: The items occupied at each checkpoint; on average, if `orders` gives each run its own.
        self.points = checkpoints(self.items)
        self._forests: dict[Any, Forest] = {}

    def orders(self, batch: Batch) -> dict[str, Array]:
        """The kernel's `orders` and `checkpoints` for some runs, if their order is not the keyed permutation."""
        return {}

    def forest(self, for_bonds: Callable[[Topology], Forest]) -> Forest:
        """A schedule chooses only how plain bonds are laid out. The last layout is kept."""
        if for_bonds not in self._forests:
            if self.between is not None:
                self._forests = {for_bonds: _forest.for_spanning(self.graph, self.site, self.between)}
            else:
                self._forests = {for_bonds: (_forest.for_sites if self.site else for_bonds)(self.graph)}
        return self._forests[for_bonds]
