"""What every method is given, and what it gives back."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from gpunbt._lazy import lazy
from gpunbt.backend import Array
from gpunbt.graph import Topology
from gpunbt.spectral.linalg._arnoldi import MIN_ROWS
from gpunbt.spectral.linalg._basis import Eigenpair, Product
from gpunbt.spectral.operators._contraction import Contraction, band_operations
from gpunbt.spectral.operators._structure import Structure, analyse
from gpunbt.spectral.operators._trie import CycleTrie
from gpunbt.spectral.operators._walks import CornerlessWalks, Walks, is_sparse, restricted

#: The residual of a vector that is wanted for its own sake.
VECTOR_TOLERANCE = 2e-11
#: Elimination in a band is affordable up to this many operations, or this many for each row. A good order takes fewer.
_OPERATIONS, _OPERATIONS_PER_ROW = 1e10, 3000


class Solution(NamedTuple):
    #: Without weights the radius, and with them the β at which the radius is 1. The other is None.
    radius: float | None
    rate: float | None
    #: The Perron vector by node: on the core, if the problem is. None for a radius of 0.
    scores: Array
    residual: float
    #: Products, or factorisations.
    work: int
    #: Below the top eigenvalue. The vector's error is about its residual over this; None if it is as good as can be.
    gap: float | None = None
    #: The vector on the states of `Problem.walks`, from a method that has one.
    states: Array = None
    method: str = ""
    #: Whether the scores cover the whole graph at every order.
    has_trees: bool = False

    @classmethod
    def of(cls, pair: Eigenpair, rate: float | None, scores: Array, states: Array = None) -> "Solution":
        return cls(pair.value if rate is None else None, rate, scores, pair.residual, pair.products, None, states)


@dataclass(eq=False)
class Problem:
    """The operators are made when a method first asks, and the methods share them."""

    graph: Topology
    order: int
    limit: int | None = None
    deadline: float = math.inf
    #: For the radius of B − ΔB₁ instead, at order 2.
    cuts_no_corner: bool = False
    #: An earlier answer, if only its vector is wanted, to a smaller residual.
    refining: tuple[Solution, float] | None = None

    @property
    def is_weighted(self) -> bool:
        return self.graph.is_weighted

    @property
    def is_on_core(self) -> bool:
        return self.order > 0 or self.graph.directed

    @property
    def has_walks(self) -> bool:
        """Whether only the core matters, and is large enough for a cycle that a walk may go round."""
        return self.is_on_core and self.order + 2 <= self.graph.n_edges and self.order + 2 <= self.graph.core.n

    @lazy
    def _budget(self) -> int:
        return self.graph.backend.budget(self.limit)

    @lazy
    def walks(self) -> Walks:
        core = self.graph.core
        if not self.cuts_no_corner:
            return CycleTrie.within(core, self.order, self._budget, self.deadline)
        core.backend.require(16 * core.n_edges * (MIN_ROWS + 6), "the triangle-free estimate", self._budget)
        return CornerlessWalks(core)

    @property
    def max_rows(self) -> int:
        """The Krylov vectors that fit, beside the operator and six other vectors."""
        return max((self._budget // self.walks.size - 12) // 8 - 6, MIN_ROWS)

    @lazy
    def structure(self) -> Structure:
        return analyse(self.walks)

    @property
    def exceeds_one(self) -> bool:
        """Whether the radius without weights does."""
        return self.has_walks and self.structure.radius is None

    @lazy
    def product(self) -> Product:
        """On the states that decide the radius."""
        return restricted(self.walks, self.structure.support)

    @lazy
    def contraction(self) -> Contraction | None:
        """If it is thin enough to factor."""
        if not is_sparse(self.walks):
            return None
        _, support, _, endless = self.structure
        found = Contraction(
            self.walks.successors, self.graph.backend.to_host(support if endless is None else endless) > 0
        )
        operations = band_operations(found.rows, found.columns, found.size)
        return found if operations <= max(_OPERATIONS, _OPERATIONS_PER_ROW * found.size) else None


class Method(NamedTuple):
    name: str
    suits: Callable[[Problem], bool]
    #: It gives up by raising `ConvergenceError`, with the reason.
    solve: Callable[[Problem], Solution]
