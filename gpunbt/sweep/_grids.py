"""From a grid such as ``forest-fire:n=5000,q=0.1,0.2`` to its graphs."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from gpunbt._errors import InputError
from gpunbt._options import counted, whole_number
from gpunbt.backend import CPU
from gpunbt.graph import Recipe, format_spec, parse_spec, recipe_of

#: What the table of a sweep takes for each graph, with its copies on the way to pandas.
_BYTES_PER_GRAPH = 6000


class Point(NamedTuple):
    recipe: Recipe
    #: The model and its parameters, as a row has them.
    columns: dict[str, Any]


class Draw(NamedTuple):
    """One graph of a grid."""

    #: The spec, without a seed.
    point: str
    seed: int

    @property
    def spec(self) -> str:
        return f"{self.point},seed={self.seed}"

    @property
    def checked_seed(self) -> int:
        return self.seed if type(self.seed) is int and 0 <= self.seed < 2**63 else whole_number("seed", self.seed)


@functools.lru_cache(4096)
def point_of(spec: str) -> Point:
    model, values = parse_spec(spec)
    parameters = {name: value for name, (value,) in values.items()}
    return Point(recipe_of(model, parameters), {"model": model, **parameters})


def parameters_of(spec: str) -> dict[str, Any]:
    """The columns of a row's generator; none if the model refuses it, as that row says."""
    point, _, seed = spec.rpartition(",seed=")
    try:
        return point_of(point).columns | {"graph_seed": int(seed)}
    except ValueError:
        return {}


def check_count(graphs: int) -> None:
    """Refuse a sweep whose table would not fit in memory."""
    if graphs > 100_000:
        CPU.require(_BYTES_PER_GRAPH * graphs, f"a sweep of {graphs:,} graphs")


def draws(spec: str, replicates: int) -> Iterator[tuple[Draw, str]]:
    """Each with a note, or "". A bad value is refused at once, unless the spec is one graph, which becomes a row."""
    model, values = parse_spec(spec)
    count = math.prod(map(len, values.values())) * replicates
    check_count(count)
    firsts = values.pop("seed", [0])
    seeds = sorted({seed + k for seed in firsts for k in range(replicates)})
    points = [
        format_spec(model, dict(zip(values, point, strict=True))) for point in itertools.product(*values.values())
    ]
    for point in points * (count > 1):
        try:
            point_of(point), [whole_number("seed", seed) for seed in (*firsts, seeds[-1])]
        except InputError as error:
            raise InputError(f"{point}: {error}") from None
    overlap = f"the replicates of seeds {', '.join(map(str, firsts))} overlap, so each point has "
    overlap += f"{counted(len(seeds), 'graph')}, not {len(firsts) * replicates:,}"
    for point in points:
        notes = [overlap] * (len(seeds) < len(firsts) * replicates)
        if len(seeds) > 1 and not point_of(point).recipe.is_random:
            notes.append(f"{point} is not random, so its replicates are identical")
        yield from ((Draw(point, seed), "; ".join(notes)) for seed in seeds)
