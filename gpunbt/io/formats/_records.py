"""Nodes and edges as GML, GraphML, GEXF and JSON declare them: by ids, with optional names."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable, names_or_ids
from gpunbt.io._options import ReadOptions
from gpunbt.notes import kinds

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")


class Records:
    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        #: The attribute that the user wants as the weight, and its value on each edge.
        self.wanted = None if options.weight is None else str(options.weight).lower()
        self.values: list[Any] = []
        self.names: dict[str, str | None] = {}
        self.ends: list[str] = []
        self.graphs = 0
        #: Whether an edge is an arc if it does not say; and what each says, or None.
        self.directed = False
        self.are_arcs: list[bool | None] = []
        self.weighted = False

    def begin_graph(self) -> None:
        self.graphs += 1
        if self.graphs > 1:
            raise InputError("a second graph begins; keep one in each file")

    def add_node(self, node: str | None, name: str | None) -> None:
        if node is None:
            raise InputError("a node has no id")
        if node in self.names:
            raise InputError(f"two nodes have the id {shown(node)}")
        self.names[node] = name or None

    def add_edge(
        self, source: str | None, target: str | None, attributes: Mapping[str, Any], is_arc: bool | None = None
    ) -> None:
        if source is None or target is None:
            raise InputError("an edge lacks its source or its target")
        self.ends += (source, target)
        self.values.append(None)
        self.are_arcs.append(is_arc)
        for name, value in attributes.items():
            self.set_attribute(name, value)

    def set_attribute(self, name: str, value: Any) -> None:
        """Of the last edge."""
        self.weighted |= name.lower() in ("weight", "value")
        if name.lower() == self.wanted:
            self.values[-1] = value

    def table(self, format: str, default: str | None = None) -> EdgeTable:
        """`default` is the weight of an edge that gives none."""
        undeclared = [node for node in dict.fromkeys(self.ends) if node not in self.names]
        self.names |= dict.fromkeys(undeclared)
        number = {node: position for position, node in enumerate(self.names)}
        pairs = np.array([number[node] for node in self.ends], dtype=np.int64).reshape(-1, 2)
        labels, notes = names_or_ids(_typed(list(self.names.values())), _typed(list(self.names)))
        if undeclared:
            notes.append(kinds.UNDECLARED_NODES(nodes=len(undeclared), label=undeclared[0]))
        if default is not None and (lacking := self.values.count(None)):
            self.values = [default if value is None else value for value in self.values]
            notes.append(kinds.DEFAULT_WEIGHT(weight=default, edges=lacking))
        table = EdgeTable(pairs, labels, notes, format).with_weights(self.values, self.options)
        return table.directing([self.directed if each is None else each for each in self.are_arcs]).noting(
            kinds.WEIGHTS_IGNORED(), when=self.weighted and not self.wanted
        )


def _typed(labels: list[str | None]) -> list[int] | list[str | None]:
    integers = [int(label) for label in labels if label is not None and _PLAIN_INTEGER.fullmatch(label)]
    return integers if len(integers) == len(labels) else labels
