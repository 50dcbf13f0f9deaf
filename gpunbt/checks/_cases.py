"""The checks of each family of kernels. Together, a family's quick ones launch each of its kernels with each team."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from gpunbt.checks import _answers as answers
from gpunbt.checks import _graphs as graphs
from gpunbt.checks._answers import Answers, Maker, graph


class Case(NamedTuple):
    operation: str
    run: Callable[[str], Answers]
    #: Relative, for real numbers.
    tolerance: float = 0
    #: Some of the answers, where theory gives them. The CPU on one thread gives the others.
    expected: Answers | None = None


#: The error that the manual promises for a radius, with and without weights; and that of a vector or a bracket.
_RADIUS = 1e-9
_WEIGHTED_RADIUS = 1e-8
_VECTOR = 1e-6

_TINY = graph(graphs.tiny)
_SMALL = graph(graphs.small)
_UNBATCHED = graph(lambda: graphs.beyond_a_batch(graphs.small()))
_UNBATCHED_WITH_HUB = graph(lambda: graphs.beyond_a_batch(graphs.with_hub()))
_UNBATCHED_COMPLETE = graph(lambda: graphs.beyond_a_batch(graphs.complete()))
_LARGE = graph(graphs.large)
_WEIGHTED = graph(graphs.small, weighted=True)
_DIRECTED = graph(lambda: graphs.arcs(graphs.small()), directed=True)
_GROWN = ["forest-fire:n=40,q=0.3,seed=1,2", "barabasi-albert:n=30,m=2"]
_DRAWN = ["erdos-renyi:n=40,m=60,seed=1,2", "watts-strogatz:n=30,k=4,p=0.2"]
_PEAKS = ("simulated", "simulated_low", "simulated_high", "onset", "onset_low", "onset_high")


def _case(operation: str, function: Callable[..., Answers], *arguments: Any, tolerance: float = 0) -> Case:
    return Case(operation, partial(function, *arguments), tolerance)


def _known_radii(name: str, make: Maker, radii: dict[int, float]) -> Case:
    expected = {f"the radius of order {order}": float(radius) for order, radius in radii.items()}
    return Case(f"known radii: {name}", partial(answers.radii, make, radii), _RADIUS, expected)


def _runs(name: str, make: Maker, runs: int) -> tuple[Case, ...]:
    return tuple(
        _case(f"{kind} percolation, {name}", answers.simulation, make, kind, runs) for kind in ("bond", "site")
    )


def _every_kind_of_run(name: str, make: Maker, runs: int) -> tuple[Case, ...]:
    return (*_runs(name, make, runs), _case(f"spanning, {name}", answers.spanning, make, runs))


def _given_orders(name: str, make: Maker) -> Case:
    return _case(f"runs in given orders, {name}", answers.removals, make, {"recompute": 0.5, "runs": 2})


CASES: dict[str, tuple[Case, ...]] = {
    "graphs": (
        _case("cleaning and components", answers.cleaning, graph(lambda: graphs.messy(graphs.with_hub(), 2))),
        _case("weak components", answers.cleaning, graph(lambda: graphs.messy(graphs.small(), 2), directed=True)),
        _case("rows, cores and triangles", answers.structure, graph(graphs.with_hub)),
        _case("peeling a long tail", answers.structure, graph(graphs.with_long_tail)),
    ),
    "bounds": (
        _case("orders 0-2", answers.radii, _UNBATCHED_WITH_HUB, range(3), tolerance=_RADIUS),
        _case("centrality", answers.vectors, _UNBATCHED, (1, 2), tolerance=_VECTOR),
        _known_radii("a complete graph", _UNBATCHED_COMPLETE, {1: 18, 2: 17}),
    ),
    "small bounds": (
        _case("orders 0-2, small graph", answers.radii, _SMALL, range(3), tolerance=_RADIUS),
        _case("centrality, small graph", answers.vectors, _TINY, range(3), tolerance=_VECTOR),
        _case(
            "components and radii of a batch",
            answers.batch,
            _DRAWN,
            {"runs": 0, "kind": "site"},
            ("nodes", "edges", "radius", "ipr", "degree_moment", "triangle_free"),
            tolerance=_RADIUS,
        ),
    ),
    "high orders": (
        _case("order 3", answers.radii, graph(graphs.with_hub), (3,), tolerance=_RADIUS),
        _case("order 4, in few searches", answers.radii_from_few_searches, _TINY, (4,), tolerance=_RADIUS),
        _known_radii("Petersen", graph(graphs.petersen), {3: 2, 4: (1 + math.sqrt(5)) / 2, 5: 1.324717957244746}),
        _case("triangle-free estimate", answers.triangle_free, _UNBATCHED, tolerance=_RADIUS),
        _case("brackets", partial(answers.vectors, bracket=True), _UNBATCHED_WITH_HUB, (0, 2), tolerance=_VECTOR),
    ),
    "matrices": (
        _case("matrix B^(2)", answers.matrix, _SMALL, 2),
        _case("matrix B^(1), long rows", answers.matrix, graph(graphs.star), 1),
        _case("matrix M", answers.matrix, _SMALL, None),
    ),
    "small runs": (*_every_kind_of_run("small graph", _SMALL, 20), _given_orders("small graph", _SMALL)),
    "medium runs": (
        *_every_kind_of_run("medium graph", graph(graphs.medium), 4),
        _given_orders("medium graph", graph(graphs.medium)),
    ),
    "large runs": _every_kind_of_run("many nodes", graph(graphs.mostly_isolated), 2),
    "weights": (
        _case("merging weights", answers.cleaning, graph(lambda: graphs.messy(graphs.small(), 2), weighted=True)),
        _case("weighted percolation", answers.simulation, _WEIGHTED, "bond", 8),
    ),
    "weighted bounds": (
        _case("weighted orders 0-2", answers.radii, _WEIGHTED, range(3), tolerance=_WEIGHTED_RADIUS),
        _case("closures of triangles", answers.closures, _WEIGHTED),
    ),
    "directed graphs": (_case("rows and reverses of arcs", answers.directed_structure, _DIRECTED),),
    "directed bounds": (
        _case(
            "directed orders 0-2",
            answers.radii,
            graph(graphs.strongly_connected, directed=True),
            range(3),
            tolerance=_WEIGHTED_RADIUS,
        ),
        _case(
            "directed and weighted, order 2",
            answers.radii,
            graph(lambda: graphs.arcs(graphs.complete()), weighted=True, directed=True),
            (2,),
            tolerance=_WEIGHTED_RADIUS,
        ),
        _case(
            "directed order 3",
            answers.radii,
            graph(lambda: graphs.arcs(graphs.tiny()), directed=True),
            (3,),
            tolerance=_RADIUS,
        ),
    ),
    "directed runs": _runs("directed", _DIRECTED, 8),
    "generators": (
        _case(
            "generators of a batch",
            answers.batch,
            _GROWN,
            {"runs": 0, "orders": 0},
            ("edges", "degree_moment", "radius"),
            tolerance=_RADIUS,
        ),
    ),
    "batched runs": tuple(
        _case(
            f"{kind} runs and peaks of a batch", answers.batch, _DRAWN, {"runs": 130, "kind": kind, "orders": 0}, _PEAKS
        )
        for kind in ("bond", "site")
    ),
    "attacks": (_case("attack", answers.removals, _SMALL, {"runs": 16}),),
    "search": (_case("search for the worst attack", answers.removals, _TINY, {"by": "search", "runs": 2}),),
}

#: What ``doctor`` adds: graphs that fill a GPU, so that a race has room to show, and the rarer paths.
THOROUGH_CASES: dict[str, tuple[Case, ...]] = {
    "graphs": (
        _case("cleaning, large graph", answers.cleaning, graph(lambda: graphs.messy(graphs.large(), 1000))),
        _case("cores and triangles, large graph", answers.structure, _LARGE),
    ),
    "bounds": (_case("orders 0-2, large graph", answers.radii, _LARGE, range(3), tolerance=_RADIUS),),
    "high orders": (_known_radii("long chains", graph(graphs.chains), {2: 2 ** (1 / 100)}),),
    "large runs": _runs("large graph", _LARGE, 8),
    "weighted bounds": (_case("weighted order 3", answers.radii, _WEIGHTED, (3,), tolerance=_WEIGHTED_RADIUS),),
}
