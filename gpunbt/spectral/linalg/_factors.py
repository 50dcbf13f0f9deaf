"""Sparse elimination of I − K on the host, for many K ≥ 0 with one pattern.

SciPy's SuperLU cannot do this: it goes on past a pivot that is exactly 0 or has overflowed, and then writes out of
bounds. A search for the root meets both.
"""

from typing import Any

import numpy as np

from gpunbt._progress import interruptible
from gpunbt.backend import CPU
from gpunbt.spectral.linalg._basis import Small


def minimum_degree(rows: Any, columns: Any, size: int) -> Any:
    """The place of each row in an order with little fill. SciPy gives it only with an incomplete factorisation."""
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import spilu

    dominant = eye_array(size, format="csc") + csc_array((np.full(rows.size, 1e-9), (rows, columns)), (size, size))
    plain = {"diag_pivot_thresh": 0, "relax": 1, "panel_size": 1, "options": {"SymmetricMode": True, "Equil": False}}
    return interruptible(lambda: spilu(dominant, 0.5, permc_spec="MMD_AT_PLUS_A", **plain)).perm_c


class Factors:
    """Entries at the same place add up."""

    def __init__(self, rows: Any, columns: Any, size: int) -> None:
        step = np.maximum(rows, columns)
        self._order = np.argsort(step, kind="stable")
        self._pattern = {
            "steps": np.searchsorted(step[self._order], np.arange(size + 1)),
            "rows": rows[self._order].astype(np.int64),
            "columns": columns[self._order].astype(np.int64),
            "parents": np.empty(size, dtype=np.int32),
        }
        starts, seen = np.zeros(size + 1, dtype=np.int64), np.empty(size, dtype=np.int32)
        interruptible(lambda: CPU.launch("plan_factors", 1, size=size, seen=seen, counts=starts[1:], **self._pattern))
        fill = int(np.cumsum(starts, out=starts)[-1])
        CPU.require(20 * fill, "elimination", None)
        words = CPU.scratch_words("FactorScratch", size=size)
        self._scratch: dict[str, Any] = {"scratch": np.empty(words, dtype=np.int32), "words": words}
        self._factors: dict[str, Any] = {"size": size, "starts": starts, "pivots": np.empty(size)}
        self._factors |= {"places": np.empty(fill, dtype=np.int32), "factors": np.empty(2 * fill)}

    def factor(self, entries: Small) -> float:
        """The first pivot that is not positive; or the last, if the radius of K is below 1."""
        last, arrays = np.ones(1), self._pattern | self._scratch | self._factors
        interruptible(lambda: CPU.launch("factor_rows", 1, entries=entries[self._order], last=last, **arrays))
        return float(last[0])

    def solve(self, b: Small) -> Small:
        """(I − K)⁻¹b, after a factorisation with positive pivots."""
        x = b.copy()
        CPU.launch("solve_factors", 1, x=x, **self._factors)
        return x
