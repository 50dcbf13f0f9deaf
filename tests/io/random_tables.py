"""Seeded tables of each shape, as people make them. Each maker returns the text and its nodes and edges."""

import random

import networkx as nx
import numpy as np


def names(rng, count, parts=1):
    found = set()
    while len(found) < count:
        words = ("".join(rng.choice("bdfgklmnprstvz") + rng.choice("aeiou") for _ in range(3)) for _ in range(parts))
        found.add(" ".join(words).capitalize())
    return rng.sample(sorted(found), count)


def text_of(rng, rows):
    delimiter = rng.choice(",,;\t")
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def web(rng):
    """Visits of a nested web: a few generalists on each side, and many specialists."""
    shape = rng.choice([4, 6, 9, 14, 25, 60, 230]), rng.choice([4, 5, 7, 11, 20, 45])
    draw = np.random.default_rng(rng.randrange(2**32))
    means = np.outer(*(np.sort(draw.lognormal(0, 1, size))[::-1] for size in shape))
    visits = draw.poisson(rng.choice([0.3, 1, 5, 30]) * means / np.median(means)) * (draw.random(shape) < 0.7)
    visits[0, :2] += 1
    return np.minimum(visits, 1) if rng.random() < 0.3 else visits


def two_mode(rng):
    visits = web(rng)
    height, width = visits.shape
    series = rng.choice(["Site {}", "S{}", "{}", None, None, None])
    columns = [series.format(k + 1) for k in range(width)] if series else names(rng, width, 2)
    labels = [[name] for name in names(rng, height, 2)]
    corner, zero, one = [rng.choice(["", "", "Plant", "name"])], rng.choice(["0", "0", ""]), rng.choice("11x")
    if rng.random() < 0.2:
        corner, labels = ["Family", "Species"], [[f"Family{k // 4}", *label] for k, label in enumerate(labels)]
    cells = visits.tolist()
    if has_totals := rng.random() < 0.25:
        cells = [[*row, sum(row)] for row in (*cells, visits.sum(axis=0).tolist())]
        columns, labels = [*columns, "Total"], [*labels, [*[""] * (len(corner) - 1), "Total"]]
    marks = {0: zero, 1: one if visits.max() == 1 and not has_totals else 1}
    rows = [corner + columns] + [
        label + [marks.get(n, n) for n in row] for label, row in zip(labels, cells, strict=True)
    ]
    if rng.random() < 0.15:
        rows.insert(0, [""] * len(corner) + [f"Order {k}" if k % 3 == 0 else "" for k in range(len(columns))])
    return text_of(rng, rows), (height + width, np.count_nonzero(visits))


def bare_counts(rng):
    visits = web(rng)
    visits = visits[:-1] if len(visits) == len(visits.T) else visits
    header = [names(rng, visits.shape[1])] if rng.random() < 0.5 else []
    return text_of(rng, header + visits.tolist()), (sum(visits.shape), np.count_nonzero(visits))


def connected(rng):
    n = rng.choice([8, 12, 25, 60])
    graph = nx.gnm_random_graph(n, rng.randint(n // 2, 2 * n), seed=rng.randrange(2**32))
    nx.add_path(graph, rng.sample(range(n), n))
    return graph


def square(rng):
    graph = connected(rng)
    n, top = len(graph), rng.choice([1, 9])
    nx.set_edge_attributes(graph, {edge: rng.randint(1, top) for edge in graph.edges}, "weight")
    cells = nx.to_numpy_array(graph, dtype=int).tolist()
    labels = names(rng, n) if rng.random() < 0.7 else [101 + k for k in range(n)]
    traits = {"sex": "FM", "age": range(20, 60), "Gruppe": (1, 2, 3), "smoker": (0, 1), "town": names(rng, 4)}
    layout = rng.choice(["before", "after", "lower", "lower without a diagonal", "upper"])
    if layout in ("before", "after"):
        chosen = rng.sample(sorted(traits), rng.randint(1, 3))
        sides = [chosen] + [[rng.choice(traits[trait]) for trait in chosen] for _ in labels]
        rows = zip(["name", *labels], sides, [labels, *cells], strict=True)
        rows = [[label, *(side + row if layout == "before" else row + side)] for label, side, row in rows]
    else:
        parts = [row[k:] if layout == "upper" else row[: k + (layout == "lower")] for k, row in enumerate(cells)]
        rows = [["", *labels]] + [[label, *part] for label, part in zip(labels, parts, strict=True)]
    return text_of(rng, rows), (n, graph.number_of_edges())


def edges_with_counts(rng):
    if rng.random() < 0.4:
        left, right = names(rng, rng.choice([6, 15, 40]), 2), names(rng, rng.choice([5, 12]), 2)
        edges = sorted({(rng.choice(left), rng.choice(right)) for _ in range(3 * len(left))})
        header = ["plant", "visitor"]
    else:
        graph = connected(rng)
        label = rng.choice([int, lambda v: v + 1, names(rng, len(graph)).__getitem__])
        edges = [rng.sample([label(u), label(v)], 2) for u, v in graph.edges]
        header = rng.choice([["source", "target"], ["bus1", "bus2"], ["Wer", "Wen"], ["a", "b"]])
    count, top = rng.randint(1, 5), rng.choice([1, 3, 6, 12, 40])
    header += rng.choice(
        [names(rng, count), [f"visits_{2021 + k}" for k in range(count)], [f"n{k + 1}" for k in range(count)]]
    )
    rows = [[*edge, *(rng.randint(0, top) for _ in range(count))] for edge in edges]
    first = rng.choice([None, None, "", "line", "named"])
    if first is not None:
        header = ["" if first == "" else "line", *header]
        rows = [[f"L{k}" if first == "named" else k, *row] for k, row in enumerate(rows)]
    return text_of(rng, [header, *rows]), (len({end for edge in edges for end in edge}), len(edges))


def neighbours(rng):
    graph = connected(rng)
    label = rng.choice([int, lambda v: v + 1, names(rng, len(graph)).__getitem__])
    top, is_once = rng.choice([0, 0, 5, 100]), rng.random() < 0.4
    weights = {frozenset(edge): rng.randint(1, max(top, 1)) for edge in graph.edges}
    rows = [[label(u)] for u in graph]
    for u, row in enumerate(rows):
        for v in (v for v in graph[u] if v > u or not is_once):
            row += [label(v), weights[frozenset((u, v))]] if top else [label(v)]
    return text_of(rng, rows), (len(graph), graph.number_of_edges())


MAKERS = {make.__name__: make for make in (two_mode, bare_counts, square, edges_with_counts, neighbours)}


def made(kind, seed):
    return MAKERS[kind](random.Random(f"{kind} {seed}"))
