"""From what the user names to sizes, each with its graphs."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from gpunbt._errors import InputError
from gpunbt.graph import (
    Graph,
    for_generators,
    is_spec,
    is_weighted,
    load_among_files,
    load_graph,
    parse_spec,
    records_of,
)
from gpunbt.io import ReadOptions
from gpunbt.notes import ON_PLAIN_GRAPHS, Kind, Note, sentences
from gpunbt.sweep import Draw, expand, point_of

#: For each size, by default.
RUNS = 12_288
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


def derived_seed(*parts: object) -> int:
    """One that is unrelated to that of any other parts."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8]) >> 1


def sizes_of(graphs: Any, replicates: int | None, seed: int, reading: ReadOptions) -> tuple[list[Size], list[str]]:
    """Return the sizes, smallest first, and notes on what happened to the inputs."""
    notes: list[tuple[str, Note]] = []
    sizes, loose = list[Size](), list[Graph]()
    for name, item, is_group in _items(graphs):
        if is_spec(item):
            sizes += _drawn(item, replicates, seed)
            notes += [(str(item), note) for note in for_generators(reading)[1]]
        elif is_group:
            sizes.append(_own(name, _loaded(item, reading, notes)))
        else:
            loose += _loaded([item], reading, notes)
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
    return sizes, _summarised(notes)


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
            is_folder = isinstance(item, str | os.PathLike) and Path(item).expanduser().is_dir() and len(items) > 1
            is_list = isinstance(item, list | tuple) and bool(item) and not _is_edge(item[0])
            yield str(item) if is_folder else f"size {position}", item, is_folder or is_list
    else:
        yield "", graphs, False


def _is_edge(item: Any) -> bool:
    return getattr(item, "ndim", 0) == 1 or (isinstance(item, list | tuple) and not isinstance(item[0], list | tuple))


def _drawn(spec: str, replicates: int | None, seed: int) -> Iterator[Size]:
    values = parse_spec(spec)[1]
    if several := [name for name, each in values.items() if len(each) > 1 and name not in ("n", "side")]:
        raise InputError(f"{spec}: in a scaling only the size may vary, and {several[0]} has several values")
    for source in expand(spec, 1, ()):
        draw: Draw = source.data
        recipe = point_of(draw.point).recipe
        count = (replicates or RUNS // recipe.cost) if recipe.is_random else 1
        # With one seed, a smaller graph that grows would be a part of the larger.
        seeds = [derived_seed(seed, draw.checked_seed, recipe.nodes, k) for k in range(count)]
        specs: list[str | Graph] = [Draw(draw.point, each).spec for each in seeds]
        yield Size(draw.point, specs, recipe.nodes, recipe.edges, recipe.is_random)


def _loaded(items: Any, reading: ReadOptions, notes: list[tuple[str, Note]]) -> list[Graph]:
    """Return the largest components, and add their notes to `notes`, each with its graph's name."""
    graphs = []
    for source in expand([items] if isinstance(items, list) and items and _is_edge(items[0]) else items, 1, ()):
        if isinstance(source.data, str | os.PathLike):
            graph, unused = load_graph(source.data, reading, "cpu"), list[Note]()
        else:
            data = source.data.spec if isinstance(source.data, Draw) else source.data
            graph, unused = load_among_files(data, reading)
        if is_weighted(graph) or graph.directed:
            raise InputError(f"{source.name}: a scaling takes neither weighted nor directed graphs")
        graphs.append(graph.largest_component())
        notes += [(source.name, note) for note in (*unused, *records_of(graphs[-1]))]
    return graphs


def _own(name: str, graphs: list[Graph]) -> Size:
    if not graphs:
        raise InputError(f"{name} has no graphs")
    nodes, edges = (
        sum(counts) // len(graphs) for counts in zip(*((g.n_nodes, g.n_edges) for g in graphs), strict=True)
    )
    return Size(name, [*graphs], nodes, edges, True)
