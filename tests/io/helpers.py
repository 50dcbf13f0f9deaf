import ast
import re

import pytest

import gpunbt


def edge_set(graph):
    return {frozenset(pair) for pair in graph.labels[graph.edges].tolist()}


def pairs(*edges):
    return {frozenset(edge) for edge in edges}


def read_edges(path, **options):
    return edge_set(gpunbt.read_graph(path, **options))


_ARGUMENT = r'(\w+)=("[^"]*"|True|False)'
_OFFER = re.compile(rf"((?:{_ARGUMENT}(?:, )?)+)(?: / [^(]*| )\(([\d,]+) nodes?, ([\d,]+) (?:edge|arc)")


def advised(source, **options):
    """The options that a refusal offers, as arguments of `as_graph`. Each must give the size that it promises."""
    with pytest.raises(gpunbt.InputError) as refusal:
        gpunbt.as_graph(source, **options)
    choices = []
    for offer in _OFFER.finditer(str(refusal.value)):
        choices.append({name: ast.literal_eval(value) for name, value in re.findall(_ARGUMENT, offer[1])})
        graph = gpunbt.as_graph(source, **options | choices[-1])
        assert (f"{graph.n_nodes:,}", f"{graph.n_edges:,}") == offer.groups()[-2:]
    return choices


def size(graph):
    return graph.n_nodes, graph.n_edges


def by_edge(graph):
    return dict(zip(map(frozenset, graph.labels[graph.edges].tolist()), graph.weights.tolist(), strict=True))
