"""From the sums of an attack's runs to its mean curves and their standard errors."""

from typing import Any, NamedTuple

import numpy as np

from gpunbt.percolation import GROUPS, Floats, error_of_mean, group_sizes

#: Every removal is a checkpoint, so a group's sums take 32 bytes for each. All groups together get so many removals,
_REMOVALS_IN_ALL = 2**19
#: but fewer groups than this would say too little about the error.
_FEWEST_GROUPS = 8


class Curves(NamedTuple):
    """As an `Attack` has them."""

    s1: Floats
    s2: Floats
    s1_se: Floats
    s2_se: Floats
    robustness_se: float


def groups_for(runs: int, removals: int) -> int:
    """Return how many groups of runs are summed apart: a power of two, which depends on no device."""
    affordable = max(_REMOVALS_IN_ALL >> removals.bit_length(), _FEWEST_GROUPS)
    return min(affordable, GROUPS, 1 << (runs - 1).bit_length())


def curves_of(sums: Any, runs: int, nodes: int, is_certain: bool) -> Curves:
    """`sums` are those of runs that put back what was removed. An order that leaves nothing to chance has no error."""
    sizes = group_sizes(runs, len(sums))
    s1, s2 = (sums[: len(sizes), ::-1, column].T for column in (0, 1))
    means = [each.sum(axis=1) / (runs * nodes) for each in (s1, s2)]
    if is_certain:
        return Curves(means[0], means[1], np.zeros(len(s1)), np.zeros(len(s1)), 0.0)
    s1_se, s2_se = (error_of_mean(each / (sizes * nodes), sizes) for each in (s1, s2))
    robustness_se = error_of_mean(s1[1:].mean(axis=0) / (sizes * nodes), sizes)
    return Curves(means[0], means[1], s1_se, s2_se, float(robustness_se))
