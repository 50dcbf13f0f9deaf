"""The standard errors of mean curves, from the scatter between the fixed groups of runs."""

import numpy as np

from gpunbt.percolation._curves import Floats, Law
from gpunbt.percolation._peak import group_sizes, moments
from gpunbt.percolation._process import Sums

#: A chance that fewer runs than this showed, or missed, gets a note.
_FEW_RUNS = 10
#: In runs. What none of n runs showed may still have a chance of 3/n, at 95%, and that is two such errors.
_UNSEEN_ERROR = 1.5


def error_of_mean(group_means: Floats, sizes: Sums) -> Floats:
    """Return the standard error of the mean over all runs. The groups lie along the last axis; one gives NaN."""
    if len(sizes) < 2:
        return np.full(group_means.shape[:-1], np.nan)
    deviations = group_means - group_means[..., :1]  # so that equal groups give exactly 0
    deviations -= np.einsum("...k,k->...", deviations, sizes / sizes.sum())[..., None]
    squares = np.einsum("...k,...k,k->...", deviations, deviations, sizes / sizes.sum())
    return np.sqrt(squares / (len(sizes) - 1))


def _group_means(law: Law, sums: Floats, runs: int, grid: Floats) -> Floats:
    """From [groups, checkpoints, columns] to [grid, columns, groups]."""
    sizes = group_sizes(runs)
    by_checkpoint = sums[: len(sizes)].transpose(1, 2, 0) / sizes
    return law.means(by_checkpoint.reshape(len(by_checkpoint), -1), grid).reshape(len(grid), -1, len(sizes))


def curve_errors(law: Law, sums: Sums, runs: int, grid: Floats) -> Floats:
    """Return the errors of S₁, S₂, the susceptibility and any further columns, in nodes, at each point of the grid."""
    sizes = group_sizes(runs)
    means = _group_means(law, np.concatenate((moments(sums), sums[:, :, 4:]), axis=-1), runs, grid)
    s1, square = (np.einsum("pk,k->p", means[:, k], sizes / runs)[:, None] for k in (0, 2))
    # The susceptibility is ⟨S₁²⟩/⟨S₁⟩ − ⟨S₁⟩, and this is its first-order change with each group's means.
    inverse = 1 / np.where(s1 > 1e-100, s1, np.inf)
    means[:, 2] = means[:, 2] * inverse - means[:, 0] * (1 + square * inverse**2)
    return error_of_mean(means, sizes)


def spanning_errors(law: Law, sums: Sums, runs: int, grid: Floats, chance: Floats) -> tuple[Floats, list[str]]:
    """Return the errors of the chance of spanning, and a note on where few runs showed it or its failure.

    Scatter says nothing of what no run showed, so the errors allow for that too.
    """
    errors = error_of_mean(_group_means(law, sums[:, :, :1].astype(np.float64), runs, grid)[:, 0], group_sizes(runs))
    p = law.to_p(grid)
    joined = sums[:, :, 0].sum(axis=0)
    is_certain = np.isin(grid, law.from_p(np.array([0.0, 1.0]))) | (joined[0] == joined[-1])
    errors = np.where(is_certain, 0, np.hypot(errors, _UNSEEN_ERROR / runs))
    rare, usual = (p[~is_certain & (runs * share < _FEW_RUNS)] for share in (chance, 1 - chance))
    clauses = []
    if rare.size:
        clauses.append(f"spanning at p ≤ {rare.max():.4g}")
    if usual.size:
        clauses.append(f"failure to span at p ≥ {usual.min():.4g}")
    if not clauses:
        return errors, []
    return errors, [
        f"only a few runs (under {_FEW_RUNS} of {runs:,}) showed {' or '.join(clauses)}, "
        "so the chance of that may be off by a large factor; to measure it, give more runs"
    ]
