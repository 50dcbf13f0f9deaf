"""The Perron root of a long, thin operator, by sparse elimination on the host.

Pipes and railways crowd the spectrum, so iterations stall, but their matrices factor with hardly any fill. With chains
contracted, K(u) has an entry e^(−Lu) for each run of L steps between states that branch. The radius is below e^u
exactly if every pivot of I − K(u) is positive, so each factorisation moves one end of a bracket on u. Inverse
iteration says where to try next. The Perron vector can span thousands of decades: it is kept as logarithms, and K
is scaled by it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt._progress import report
from gpunbt.spectral.linalg._basis import Small
from gpunbt.spectral.linalg._factors import Factors, minimum_degree
from gpunbt.spectral.operators._walks import Successors

#: From u to −log of each entry, and its derivative.
Costs = Callable[[float], tuple[Small, Small]]

_WIDTH = 1e-10
_MAX_FACTORISATIONS = 400
_INVERSE_STEPS = 4
#: Of the vector's logarithm in one step. Twice this would come near overflow.
_MOST_GROWTH = 300


def band_operations(rows: Any, columns: Any, size: int) -> float:
    """What it costs to factor a matrix with these entries, going by its band in reverse Cuthill-McKee order."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    pattern = csr_array((np.ones(rows.size, dtype=np.bool_), (rows, columns)), shape=(size, size))
    place = np.empty(size, dtype=np.int64)
    place[reverse_cuthill_mckee(pattern)] = np.arange(size)
    first = np.arange(size)
    np.minimum.at(first, np.maximum(place[rows], place[columns]), np.minimum(place[rows], place[columns]))
    return float(np.square(np.arange(size) - first, dtype=np.float64).sum())


class Contraction:
    """A 0/1 matrix, on the states whose walks branch for ever, with its chains contracted."""

    def __init__(self, successors: Successors, live: Any) -> None:
        size = live.size
        kept = live[successors.states] & live[successors.next_states]
        tails, heads = successors.states[kept], successors.next_states[kept]
        # States that no step leads to, such as the trie's nodes, take no part in the radius.
        is_start = np.bincount(heads, minlength=size)[tails] == 0
        self._starts = tails[is_start], heads[is_start]
        tails, heads = tails[~is_start], heads[~is_start]
        counts = np.bincount(tails, minlength=size)
        # Each state's first state ahead that does not have exactly one successor, by pointer doubling.
        self._ends, self._steps = np.arange(size), (counts == 1).astype(np.int64)
        self._ends[tails[counts[tails] == 1]] = heads[counts[tails] == 1]
        moving = np.flatnonzero(counts[self._ends] == 1)
        self._next, self._jumps = self._ends.copy(), []
        self._is_link = counts == 1
        for _ in range(size.bit_length()):
            ahead = self._ends[moving]
            self._jumps.append((moving, ahead))
            self._steps[moving] += self._steps[ahead]
            self._ends[moving] = self._ends[ahead]
            moving = moving[counts[self._ends[moving]] == 1]
        self._number = np.where(counts > 1, np.cumsum(counts > 1) - 1, -1)
        self.size = int(np.count_nonzero(counts > 1))
        rows, columns = self._number[tails], self._number[self._ends[heads]]
        kept = (rows >= 0) & (columns >= 0)  # the others lie in a chain, or lead to a ring
        self.rows, self.columns, self._heads = rows[kept], columns[kept], heads[kept]
        self.lengths = self._steps[self._heads] + 1.0

    def solve(self) -> tuple[float, Small, int]:
        """The radius, which must be above 1; the logarithm of its vector; and the factorisations that it took."""
        upper = math.log(np.bincount(self.rows).max()) + _WIDTH
        self._reorder()
        first = min(1.02 * self._guess(upper), upper)
        root, logs, count = self._bracket(lambda u: (u * self.lengths, self.lengths), 0.0, first, upper)
        return math.exp(root), self._expand(logs, np.full(self._ends.size, root)), count

    def solve_weighted(self, steps: Costs, lower: float, upper: float) -> tuple[float, Small, int]:
        """The same where a step to each state has its own cost, −log of its probability, and the root is a u."""

        def costs(u: float) -> tuple[Small, Small]:
            cost, slope = ((each + self._along_chains(each))[self._heads] for each in steps(u))
            return cost, slope

        self._reorder()
        root, logs, count = self._bracket(costs, lower, upper, upper)
        return root, self._expand(logs, steps(root)[0]), count

    def _along_chains(self, costs: Small) -> Small:
        """The sum over the steps from each state to the end of its chain."""
        total = costs[self._next] * self._is_link
        for moving, ahead in self._jumps:
            total[moving] += total[ahead]
        return total

    def _bracket(self, costs: Costs, lower: float, u: float, upper: float) -> tuple[float, Small, int]:
        logs, caution, estimate, before = np.zeros(self.size), 0.03, math.nan, math.inf
        for count in range(1, _MAX_FACTORISATIONS):
            report("factorisation", count)
            outcome = self._try(*costs(u), logs)
            if outcome is None:  # overflow: too far from where the vector was scaled
                u = (u + upper) / 2
                continue
            if outcome is False:
                lower, caution = u, min(math.sqrt(caution), 0.5)
            else:
                growth, distance, spread = outcome
                # Far from normal, the distances stay short and do not shrink. Then the steps grow until one fails.
                is_creeping, before = 0.7 * before < distance, distance
                if is_creeping:
                    stride = (upper - u) * (2 if float(np.ptp(growth)) < _MOST_GROWTH else 1)
                    distance = max(distance, min(stride, (u - lower) / 2))
                logs, upper = logs + growth, u
                estimate = upper - distance if spread < 0.3 else math.nan
                caution = max(min(caution, 0.1) ** 2, min(spread, 0.4) / 4, 1e-5)
            if upper - lower <= _WIDTH:
                root = estimate if lower <= estimate <= upper else (lower + upper) / 2
                return root, logs, count
            aim = max(estimate, lower)
            u = aim + caution * (upper - aim) if math.isfinite(estimate) else (lower + upper) / 2
            u = min(max(u, lower + _WIDTH / 4), upper - 0.9 * _WIDTH)
        raise ConvergenceError(f"elimination left a relative error of {upper - lower:.1e}")

    def _guess(self, upper: float) -> float:
        """A rough root from power steps, which cost far less than a factorisation."""
        from scipy.sparse import csr_array

        u, x = upper / float(self.lengths.mean()), np.ones(self.size)
        for _ in range(12):
            entries = np.exp(-u * self.lengths)
            K = csr_array((entries, (self.rows, self.columns)), shape=(self.size, self.size))
            for _ in range(10):
                x = (x + K @ x) / float(x.max())
            flows = x[self.rows] * entries * x[self.columns] + 1e-300
            growth, length = flows.sum() / (x * x).sum(), (flows * self.lengths).sum() / flows.sum()
            u = min(max(u + math.log(growth) / length, u / 2), upper)
        return u

    def _reorder(self) -> None:
        """Once for all factorisations."""
        place = minimum_degree(self.rows, self.columns, self.size)
        self.rows, self.columns = place[self.rows], place[self.columns]
        self._number = np.where(self._number >= 0, place[self._number], -1)
        self._factors = Factors(self.rows, self.columns, self.size)

    def _expand(self, logs: Small, costs: Small) -> Small:
        at, (tails, heads) = self._number[self._ends], self._starts
        whole = np.where(at >= 0, logs[at] - self._along_chains(costs), -np.inf)
        if tails.size:
            firsts = np.flatnonzero(np.diff(tails, prepend=-1))
            whole[tails[firsts]] = np.logaddexp.reduceat((whole - costs)[heads], firsts)
        return whole

    def _try(self, costs: Small, slopes: Small, logs: Small) -> Any:
        """False if u is below the root, and None on overflow. Else the logarithm of the vector's change, the distance
        to the root that its fastest growing entry suggests, and how far its largest entries disagree with that.
        """
        factors = self._factors
        with np.errstate(all="ignore"):
            entries = np.exp(logs[self.columns] - logs[self.rows] - costs)
            if not np.isfinite(entries).all():
                return None
            if not (pivot := factors.factor(entries)) > 0:
                return False if math.isfinite(pivot) else None
            x = factors.solve(np.ones(self.size))
            if not (np.isfinite(x).all() and x.min() > 0):
                return None
            distance, spread, weights = 0.0, math.inf, entries * slopes
            for _ in range(_INVERSE_STEPS):
                ratios = factors.solve(np.bincount(self.rows, weights * x[self.columns], self.size) + 1e-9 * x) / x
                if not (float(x.max()) * float(ratios.max()) < 1e290 and ratios.min() > 0):
                    break
                x, distance = x * ratios, 1 / float(ratios.max())
                spread = 1 - float(ratios[x.argmax()]) * distance
        return np.log(x), distance, spread
