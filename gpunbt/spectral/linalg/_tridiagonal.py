"""The small matrix T of a Lanczos run, on the host, and what it says about the operator."""

import math

from gpunbt._errors import ConvergenceError


class Tridiagonal:
    def __init__(self) -> None:
        self.alpha: list[float] = []
        #: beta[k] joins vector k to the next, so the last lies outside T.
        self.beta: list[float] = []
        #: Of the start.
        self.length = 0.0
        #: Whether the vectors span an invariant subspace, so that T is exact.
        self.is_whole = False

    def __len__(self) -> int:
        return len(self.alpha)

    def extend(self, coefficients: list[list[float]], breakdown: float) -> None:
        """Add the steps between these rows of (β, α)."""
        self.length = self.length or coefficients[0][0]
        for (before, alpha), (beta, _) in zip(coefficients, coefficients[1:], strict=False):  # noqa: RUF007
            if not math.isfinite(alpha + beta):
                raise ConvergenceError("the solver's vectors overflowed")
            self.is_whole = beta <= breakdown * (abs(alpha) + before * bool(self.alpha))
            self.alpha.append(alpha)
            self.beta.append(beta)
            if self.is_whole:
                break

    def top_value(self) -> float:
        from scipy.linalg.lapack import dstebz  # SciPy's wrapper round it costs more than the work

        k = len(self)
        return float(dstebz(self.alpha, self.beta[: max(k - 1, 1)], 2, 0, 0, k, k, 0, "E")[1][0])

    def top_pair(self) -> tuple[float, list[float], float]:
        """The top Ritz value, its unit vector and its relative residual.

        Inverse iteration from the start finds the vector even after rounding has put a second copy of the value in T.
        """
        value = self.top_value()
        shift = value + 1e-12 * abs(value) + 1e-100
        vector = self.solve(shift, self.solve(shift, [1e-20] + [0.0] * (len(self) - 1)))
        length = math.hypot(*vector)
        return value, [entry / length for entry in vector], abs(self.beta[-1] * vector[-1] / length / shift)

    def solve(self, shift: float, right: list[float]) -> list[float]:
        """(shift − T)⁻¹ right, for a shift above every Ritz value."""
        ratios, solution, ratio, entry, before = [], [], 0.0, 0.0, 0.0
        for alpha, beta, given in zip(self.alpha, self.beta, right, strict=True):
            pivot = shift - alpha - before * ratio
            ratio, entry, before = beta / pivot, (given + before * entry) / pivot, beta
            ratios.append(ratio)
            solution.append(entry)
        for k in range(len(solution) - 2, -1, -1):
            entry = solution[k] = solution[k] + ratios[k] * entry
        return solution

    def share_above(self, level: float) -> float | None:
        """The most of the start's square that can lie on eigenvalues from this level up; None if a Ritz value does.

        With pₖ the Lanczos polynomials, it is 1 / Σ pₖ(level)², by the Chebyshev-Markov-Stieltjes inequality.
        """
        total, older, newer, before = 1.0, 0.0, 1.0, 0.0
        for alpha, beta in zip(self.alpha, self.beta, strict=True):
            older, newer, before = newer, ((level - alpha) * newer - before * older) / max(beta, 1e-100), beta
            if newer <= 0:
                return None
            total += newer * newer
            if newer > 1e50:
                older, newer, total = older / newer, 1.0, math.inf
        return 1 / total
