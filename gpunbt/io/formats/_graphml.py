"""GraphML. Nested graphs are flattened.

NetworkX's reader expands entities and refuses the attribute types that graph-tool writes.
"""

import re

from gpunbt._errors import InputError
from gpunbt.io._edges import EdgeTable
from gpunbt.io._options import ReadOptions
from gpunbt.io.formats._records import Records
from gpunbt.io.formats._xml import walk


def read(text: str, options: ReadOptions) -> EdgeTable:
    records = Records(options.weight)
    name_keys: set[str | None] = set()
    node, in_name = "", False
    weight_key, default, last_key = None, "", None

    def start(path: list[str], attributes: dict[str, str]) -> None:
        nonlocal node, in_name, weight_key, last_key
        where, get = path[-2:], attributes.get
        in_name = where == ["node", "data"] and get("key") in name_keys and records.names.get(node) is None
        if where[-1] in ("key", "data"):
            last_key = get("id", get("key"))
        if where == ["graphml", "key"]:
            name = get("attr.name", "").lower()
            records.weighted |= get("for") == "edge" and name == "weight"
            if get("for") in ("edge", "all") and name == records.wanted:
                weight_key = get("id")
            if get("for") == "node" and name in ("name", "label"):
                name_keys.add(get("id"))
        elif where == ["graphml", "graph"]:
            records.begin_graph()
            records.directed = get("edgedefault") == "directed"
        elif where == ["graph", "node"]:
            records.add_node(get("id"), None)
            node = attributes["id"]
        elif where == ["graph", "edge"]:
            records.add_edge(get("source"), get("target"), {})
            records.directed |= get("directed") == "true"
        elif where == ["graph", "hyperedge"]:
            raise InputError("a hyperedge has no single reading as edges")

    def characters(path: list[str], data: str) -> None:
        nonlocal default
        if weight_key is not None and last_key == weight_key:
            if path[-2:] == ["edge", "data"]:
                records.values[-1] = (records.values[-1] or "") + data
            default += data * (path[-2:] == ["key", "default"])
        # igraph and graph-tool number their nodes n0, n1, … and keep the user's labels as data.
        if in_name and path[-1] == "data" and re.fullmatch(r"n\d+", node):
            records.names[node] = (records.names[node] or "") + data

    walk(text, "graphml", start, characters)
    records.values = [value or default or None for value in records.values]
    return records.table("GraphML")
