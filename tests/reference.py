"""Slow, obvious twins of the fast paths, written from the definitions. They share no code with gpunbt."""

import itertools
import math

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components


def paths(graph, length):
    found = [(v,) for v in sorted(graph)]
    for _ in range(length):
        found = [(*path, w) for path in found for w in sorted(graph[path[-1]]) if w not in path]
    return found


def nonbacktracking(graph, order):
    """Definition 1 of the paper: B^(g), and the path of each row."""
    rows = paths(graph, order)
    number = {path: k for k, path in enumerate(rows)}
    entries = [(number[longer[:-1]], number[longer[1:]]) for longer in paths(graph, order + 1)]
    i, j = np.array(entries, dtype=int).reshape(-1, 2).T
    return sp.csr_array((np.ones(len(i)), (i, j)), shape=(len(rows), len(rows))), rows


def triangle_blocks(graph):
    """B, ΔB₁, ΔB₂ and D_Δ of section 4.2, dense."""
    arcs = paths(graph, 1)
    B, B1, B2 = np.zeros((3, len(arcs), len(arcs)))
    for (row, (i, j)), (column, (k, m)) in itertools.product(enumerate(arcs), repeat=2):
        B[row, column] = j == k and i != m
        B1[row, column] = B[row, column] and graph.has_edge(i, m)
        B2[row, column] = i == m and graph.has_edge(j, k)
    return B, B1, B2, np.diag([len(set(graph[i]) & set(graph[j])) for i, j in arcs])


def reduced(graph):
    B, B1, B2, D = triangle_blocks(graph)
    one, zero = np.eye(len(B)), np.zeros_like(B)
    return np.block(
        [[B, -B2, D - one, B - B1], [one, zero, zero, zero], [zero, one, zero, zero], [zero, zero, one, zero]]
    )


def perron_root(matrix):
    """The largest over strong components, where the root is simple and so well conditioned."""
    matrix = sp.csr_array(matrix)
    if not matrix.nnz:
        return 0.0
    _, labels = connected_components(matrix, connection="strong")
    best = 0.0
    for label in np.flatnonzero(np.bincount(labels) > 1):
        block = matrix[labels == label][:, labels == label]
        best = max(best, 1.0 if block.nnz == block.shape[0] else _irreducible_root(block))
    return best


def _irreducible_root(block):
    if block.shape[0] < 150:
        return np.linalg.eigvals(block.toarray()).real.max()
    x = np.ones(block.shape[0])
    for _ in range(20_000):  # adding the identity removes periodicity
        ratios = block @ x / x
        if np.ptp(ratios) < 1e-12:
            return ratios.mean()
        x *= (1 + ratios) / (1 + ratios.max())
    return np.linalg.eigvals(block.toarray()).real.max()


def radius(graph, order):
    return perron_root(nonbacktracking(graph, order)[0])


def _occupied(graph, items, kind):
    if kind == "site":
        return graph.subgraph(items)
    occupied = nx.create_empty_copy(graph)
    occupied.add_edges_from(items)
    return occupied


def two_largest(graph, items, kind):
    occupied = _occupied(graph, items, kind)
    return [*sorted(map(len, nx.connected_components(occupied)), reverse=True), 0, 0][:2]


def exact_moments(graph, kind, p):
    """Means of S₁, S₂, S₁² and S₂² at each p, over every subset of edges or sites."""
    items = list(graph if kind == "site" else graph.edges)
    total = np.zeros((4, len(p)))
    for count in range(len(items) + 1):
        for subset in itertools.combinations(items, count):
            s1, s2 = two_largest(graph, subset, kind)
            total += np.outer([s1, s2, s1 * s1, s2 * s2], p**count * (1 - p) ** (len(items) - count))
    return total


def binomial_mean(values, p):
    size = len(values) - 1
    logs = [math.lgamma(size + 1) - math.lgamma(m + 1) - math.lgamma(size - m + 1) for m in range(size + 1)]
    return sum(v * math.exp(logs[m] + m * math.log(p) + (size - m) * math.log1p(-p)) for m, v in enumerate(values))


def weighted_matrix(graph, order, rate):
    """B^(g) in which a step has the probability 1 − e^(−βw) of its new edge."""
    matrix, rows = nonbacktracking(graph, order)
    entries = matrix.tocoo()
    weights = [graph[rows[i][-1]][rows[j][-1]]["weight"] for i, j in zip(entries.row, entries.col, strict=True)]
    return sp.csr_array((-np.expm1(-rate * np.array(weights, dtype=float)), (entries.row, entries.col)), matrix.shape)


def weighted_radius(graph, order, rate):
    matrix = weighted_matrix(graph, order, rate)
    labels = connected_components(matrix, connection="strong")[1]
    blocks = (matrix[labels == k][:, labels == k].toarray() for k in np.flatnonzero(np.bincount(labels) > 1))
    return max(np.linalg.eigvals(block).real.max() for block in blocks)


def exact_weighted(graph, rates, measure):
    """The mean of measure(occupied edges) at each rate, over every subset."""
    edges, total = list(graph.edges), 0
    chances = -np.expm1(-np.outer([graph[u][v].get("weight", 1) for u, v in edges], rates))
    for kept in itertools.product((False, True), repeat=len(edges)):
        chance = np.where(np.array(kept)[:, None], chances, 1 - chances).prod(axis=0)
        total = total + np.outer(measure(list(itertools.compress(edges, kept))), chance)
    return total


def strong_measures(graph, items, kind):
    """S₁, S₂, and for each of the largest strong components the nodes that it reaches and those that reach it."""
    occupied = _occupied(graph, items, kind)
    parts = sorted(nx.strongly_connected_components(occupied), key=len, reverse=True)
    leaders = [min(part) for part in parts if len(part) == len(parts[0])]
    reached = [(len(nx.descendants(occupied, v)) + 1, len(nx.ancestors(occupied, v)) + 1) for v in leaders]
    return *[*map(len, parts), 0, 0][:2], reached or [(0, 0)]


def over_subsets(items, p, measure):
    """The mean of measure(occupied items) at each p."""
    subsets = (subset for count in range(len(items) + 1) for subset in itertools.combinations(items, count))
    return sum(np.outer(measure(each), p ** len(each) * (1 - p) ** (len(items) - len(each))) for each in subsets)
