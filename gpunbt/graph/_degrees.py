"""Random simple graphs with given degrees."""

import math

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import whole_number
from gpunbt.graph._generators import Pairs, Recipe, nodes

#: A pairing that still has a loop or a repeat after so many rounds of swaps is drawn again.
_ROUNDS = 200


def random_regular(*, n: int, k: int) -> Recipe:
    k = whole_number("k", k, 1)
    n = nodes(n, k + 1)
    if n * k % 2:
        raise InputError(f"an edge has two ends, so n × k must be even; got n = {n} and k = {k}")

    def make(seed: int) -> Pairs:
        pairs = _wired(np.full(n, min(k, n - 1 - k)), np.random.default_rng(seed))
        if 2 * k < n:
            return pairs
        absent = np.tri(n, dtype=np.bool_)  # swaps seldom succeed in a dense graph, so its complement was made
        absent[pairs.min(axis=1), pairs.max(axis=1)] = True
        return np.argwhere(~absent)

    return Recipe(n, n * k // 2, make, is_random=k < n - 1)


def configuration(*, n: int, exponent: float, min_degree: int = 2) -> Recipe:
    """Degree d has a chance in proportion to d^(−exponent), from `min_degree` to √n.

    Beyond √n, hubs could not avoid repeated edges without avoiding each other.
    """
    least = whole_number("min_degree", min_degree, 1)
    n = nodes(n, max(least**2, 9))
    if isinstance(exponent, bool) or not 1 < exponent < math.inf:
        raise InputError(f"exponent must be above 1, got {exponent!r}")
    values = np.arange(least, math.isqrt(n) + 1)
    chances = (values / least) ** -float(exponent)
    chances /= chances.sum()

    def make(seed: int) -> Pairs:
        rng = np.random.default_rng(seed)
        degrees = rng.choice(values, n, p=chances)
        degrees[degrees.argmin()] += degrees.sum() % 2
        return _wired(degrees, rng)

    return Recipe(n, round(n * float((values * chances).sum()) / 2), make)


def _wired(degrees: Pairs, rng: np.random.Generator) -> Pairs:
    """Pair the ends at random. Then each loop and each repeat swaps an end with a random edge, until none is left."""
    n = degrees.size

    def keys_of(first: Pairs, second: Pairs) -> Pairs:
        return np.minimum(first, second) * n + np.maximum(first, second)

    while True:
        keys = keys_of(*rng.permutation(np.repeat(np.arange(n), degrees)).reshape(2, -1))
        for _ in range(_ROUNDS):
            keys.sort()
            bad = np.flatnonzero((np.diff(keys, prepend=-1) == 0) | (keys % (n + 1) == 0))
            if not bad.size:
                return np.column_stack(np.divmod(keys, n))
            swapped = np.stack((bad, rng.integers(keys.size, size=bad.size)))
            (a, c), (b, d) = np.divmod(keys[swapped], n)
            c, d = np.where(rng.random(bad.size) < 0.5, (c, d), (d, c))
            new = np.stack((keys_of(a, c), keys_of(b, d)))
            is_free = (keys[np.searchsorted(keys, new) % keys.size] != new) & (new % (n + 1) != 0)
            goes = (is_free & _is_first(new) & _is_first(swapped)).all(axis=0)
            keys[swapped[:, goes]] = new[:, goes]


def _is_first(values: Pairs) -> Pairs:
    """Whether each is the first of its value, column by column."""
    flags = np.zeros(values.size, dtype=np.bool_)
    flags[np.unique(values.T, return_index=True)[1]] = True
    return flags.reshape(-1, 2).T  # type: ignore[return-value]
