"""GraphML. Nested graphs are flattened.

NetworkX's reader expands entities and refuses the attribute types that graph-tool writes.
"""

import re

from gpunbt._errors import InputError
from gpunbt.io._options import ReadOptions
from gpunbt.io._records import Records
from gpunbt.io._table import EdgeTable
from gpunbt.io._xml import walk


def read(text: str, options: ReadOptions) -> EdgeTable:
    records = Records()
    name_keys: set[str | None] = set()
    node, in_name = "", False

    def start(path: list[str], attributes: dict[str, str]) -> None:
        nonlocal node, in_name
        where, get = path[-2:], attributes.get
        in_name = where == ["node", "data"] and get("key") in name_keys and records.names.get(node) is None
        if where == ["graphml", "key"]:
            name = get("attr.name", "").lower()
            records.weighted |= get("for") == "edge" and name == "weight"
            if get("for") == "node" and name in ("name", "label"):
                name_keys.add(get("id"))
        elif where == ["graphml", "graph"]:
            records.begin_graph()
            records.directed = get("edgedefault") == "directed"
        elif where == ["graph", "node"]:
            records.add_node(get("id"), None)
            node = attributes["id"]
        elif where == ["graph", "edge"]:
            records.add_edge(get("source"), get("target"))
            records.directed |= get("directed") == "true"
        elif where == ["graph", "hyperedge"]:
            raise InputError("a hyperedge has no single reading as edges")

    def characters(path: list[str], data: str) -> None:
        # igraph and graph-tool number their nodes n0, n1, … and keep the user's labels as data.
        if in_name and path[-1] == "data" and re.fullmatch(r"n\d+", node):
            records.names[node] = (records.names[node] or "") + data

    walk(text, "graphml", start, characters)
    return records.table("GraphML")
