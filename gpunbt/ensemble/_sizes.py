"""From what the user names to sizes, each with its graphs."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from gpunbt._errors import GpunbtError, InputError
from gpunbt._wording import option
from gpunbt.graph import (
    Graph,
    check_generated,
    for_generators,
    is_function,
    is_spec,
    is_weighted,
    parse_spec,
    records_of,
    sort_out,
)
from gpunbt.io import ReadOptions
from gpunbt.notes import ON_PLAIN_GRAPHS, Kind, Note, sentences
from gpunbt.percolation import derived_seed
from gpunbt.sweep import Draw, Expansion, Opener, draws, entries_of, point_of

#: For each size, by default.
RUNS = 12_288
#: For each size of a user's function, by default. They are made one by one, and all are held.
_FUNCTION_GRAPHS = 32
#: NumPy's older generators, and libraries in C, take no longer seeds.
_FUNCTION_SEED_BITS = 31
#: Graphs that come in one list are of one size if their nodes differ by less than this factor.
_ALIKE = 1.2
_ADVICE = "give a grid such as square-lattice:side=16,32,64,128, or graphs of three or more sizes"


class Size(NamedTuple):
    name: str
    #: Each is a generator's spec, or the largest component of a user's graph.
    graphs: list[str | Graph]
    #: About how many, in each.
    nodes: int
    edges: int
    #: Whether it stands for a random family, or may: the user's own graphs are taken to.
    is_random: bool


def sizes_of(graphs: Any, replicates: int | None, seed: int, reading: ReadOptions) -> tuple[list[Size], list[str]]:
    """Return the sizes, smallest first, and notes on what happened to the inputs."""
    notes: list[tuple[str, Note]] = []
    sizes, loose = list[Size](), list[Graph]()
    loader = _Loader(reading, replicates or _FUNCTION_GRAPHS, seed, notes)
    for name, item, is_group in _items(graphs):
        if is_spec(item):
            sizes += _drawn(item, replicates, seed)
            notes += [(str(item), note) for note in for_generators(reading)[1]]
        elif is_group:
            sizes.append(_own(name, loader.load(name, item)))
        else:
            loose += loader.load(name, item)
    alike: list[list[Graph]] = []
    for graph in sorted(loose, key=lambda graph: graph.n_nodes):
        if not alike or graph.n_nodes > _ALIKE * alike[-1][0].n_nodes:
            alike.append([])
        alike[-1].append(graph)
    sizes += [_own(f"{group[0].n_nodes:,} nodes", group) for group in alike]
    sizes.sort(key=lambda size: size.nodes)
    if len(sizes) < 3:
        raise InputError(f"a scaling needs at least three sizes, and got {len(sizes)}; {_ADVICE}")
    for smaller, larger in zip(sizes, sizes[1:], strict=False):  # noqa: RUF007
        if larger.nodes <= smaller.nodes:
            raise InputError(
                f"{smaller.name} and {larger.name} both have {larger.nodes:,} nodes; only the size may vary"
            )
    fixed = [size.name for size in sizes if size.name not in loader.replicated and not _is_drawn_at_random(size)]
    if replicates is not None and fixed:
        idle = f"{option('replicates', replicates)} applies only to a size that is one random generator or a function"
        return sizes, [*_summarised(notes), f"{idle}, and so not to {', '.join(fixed)}"]
    return sizes, _summarised(notes)


def _is_drawn_at_random(size: Size) -> bool:
    return size.is_random and isinstance(size.graphs[0], str)


def check_size(size: Size, has_cluster: bool) -> None:
    """Refuse generated graphs that are too large. A cluster's workers make those of a random model, in their memory."""
    if isinstance(size.graphs[0], str):
        try:
            check_generated(size.edges, is_made_here=not has_cluster or len(size.graphs) == 1)
        except GpunbtError as error:
            raise type(error)(f"{size.name}: {error}") from None


def _summarised(notes: list[tuple[str, Note]]) -> list[str]:
    """Return one sentence for each kind of note: that of the first graph, and how many more have one like it."""
    by_kind: dict[Kind, list[tuple[str, Note]]] = {}
    for name, note in notes:
        by_kind.setdefault(note.kind, []).append((name, note))
    found = []
    for (name, note), *others in by_kind.values():
        more = f", and likewise {len(others):,} more" if others else ""
        found.append(f"{name}{more}: {sentences([note], ON_PLAIN_GRAPHS)[0]}")
    return found


def _items(graphs: Any) -> Iterator[tuple[str, Any, bool]]:
    """Each with its name, and whether it is all of one size."""
    if isinstance(graphs, Mapping) and not hasattr(graphs, "shape"):
        yield from ((str(name), item, True) for name, item in graphs.items())
    elif isinstance(graphs, list | tuple | Iterator):
        items = list(graphs)
        for position, item in enumerate(items):
            is_path = isinstance(item, str | os.PathLike)
            if is_path and len(items) > 1 and Path(item).expanduser().is_dir():
                yield str(item), item, True
                continue
            item, is_group = sort_out(item)
            is_group = is_group or is_function(item)
            yield "" if is_path else f"{'size' if is_group else 'graph'} {position}", item, is_group
    else:
        yield "", graphs, False


def _drawn(spec: str, replicates: int | None, seed: int) -> Iterator[Size]:
    values = parse_spec(spec)[1]
    if several := [name for name, each in values.items() if len(each) > 1 and name not in ("n", "side")]:
        raise InputError(f"{spec}: in a scaling only the size may vary, and {several[0]} has several values")
    for draw, _ in draws(spec, 1):
        recipe = point_of(draw.point).recipe
        count = (replicates or RUNS // recipe.cost) if recipe.is_random else 1
        # With one seed, a smaller graph that grows would be a part of the larger.
        seeds = [derived_seed(seed, draw.checked_seed, recipe.nodes, k) for k in range(count)]
        specs: list[str | Graph] = [Draw(draw.point, each).spec for each in seeds]
        yield Size(draw.point, specs, recipe.nodes, recipe.edges, recipe.is_random)


class _Loader:
    """Loads the user's own graphs, and adds their notes to `notes`, each with its graph's name."""

    def __init__(self, reading: ReadOptions, replicates: int, seed: int, notes: list[tuple[str, Note]]) -> None:
        self.opener = Opener(reading)
        self.replicates = replicates
        self.seed = seed
        self.notes = notes
        #: The names of the sizes that a function made.
        self.replicated: set[str] = set()

    def load(self, name: str, item: Any) -> list[Graph]:
        """Return the largest components."""
        # With one seed, a smaller graph that grows would be a part of the larger.
        seeds = [derived_seed(self.seed, name, k, bits=_FUNCTION_SEED_BITS) for k in range(self.replicates)]
        graphs = []
        for entry in entries_of(name, item, Expansion(1, seeds)):
            source = self.opener.open(entry.name, entry.item)
            graph = source.load("cpu")
            if is_weighted(graph) or graph.directed:
                raise InputError(f"{entry.name}: a scaling takes neither weighted nor directed graphs")
            graphs.append(graph.largest_component())
            self.notes += [(entry.name, note) for note in (*source.unused, *records_of(graphs[-1]))]
            if source.seed is not None:
                self.replicated.add(name)
        return graphs


def _own(name: str, graphs: list[Graph]) -> Size:
    if not graphs:
        raise InputError(f"{name} has no graphs")
    nodes, edges = (
        sum(counts) // len(graphs) for counts in zip(*((g.n_nodes, g.n_edges) for g in graphs), strict=True)
    )
    return Size(name, [*graphs], nodes, edges, True)
