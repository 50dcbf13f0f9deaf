"""GraphML. Nested graphs are flattened.

NetworkX's reader expands entities and refuses the attribute types that graph-tool writes.
"""

import re

from gpunbt._errors import InputError
from gpunbt.io._edges import EdgeTable
from gpunbt.io._options import ReadOptions
from gpunbt.io._text import number_in
from gpunbt.io.formats._records import Records
from gpunbt.io.formats._xml import walk

_IS_ARC = {"directed": True, "true": True, "1": True, "undirected": False, "false": False, "0": False}


def read(text: str, options: ReadOptions) -> EdgeTable:
    records = Records(options)
    name_keys: set[str | None] = set()
    node, in_name = "", False
    # NetworkX declares a key for each type that the weights have. Each may have a default.
    defaults: dict[str | None, str] = {}
    last_key = None
    edge_defaults: dict[int, bool] = {}

    def start(path: list[str], attributes: dict[str, str]) -> None:
        nonlocal node, in_name, last_key
        where, get = path[-2:], attributes.get
        in_name = where == ["node", "data"] and get("key") in name_keys and records.names.get(node) is None
        if where[-1] in ("key", "data"):
            last_key = get("id", get("key"))
        if where == ["graphml", "key"]:
            name = get("attr.name", "").lower()
            records.weighted |= get("for") == "edge" and name == "weight"
            if get("for", "all") in ("edge", "all") and (name or get("id", "").lower()) == records.wanted:
                defaults[get("id")] = ""
            if get("for") == "node" and name in ("name", "label"):
                name_keys.add(get("id"))
        elif where == ["graphml", "graph"]:
            records.begin_graph()
        if where[-1] == "graph":  # a nested one has a default of its own
            outer = [is_arc for depth, is_arc in edge_defaults.items() if depth < len(path)]
            edge_defaults[len(path)] = _IS_ARC.get(get("edgedefault", "").lower(), any(outer[-1:]))
        elif where == ["graph", "node"]:
            records.add_node(get("id"), None)
            node = attributes["id"]
        elif where == ["graph", "edge"]:
            records.add_edge(
                get("source"), get("target"), {}, _IS_ARC.get(get("directed", "").lower(), edge_defaults[len(path) - 1])
            )
        elif where == ["edge", "data"] and last_key in defaults and records.values[-1] is not None:
            raise InputError(f"an edge has two values of {records.wanted!r}")
        elif where == ["graph", "hyperedge"]:
            raise InputError("a hyperedge has no single reading as edges")

    def characters(path: list[str], data: str) -> None:
        if last_key in defaults:
            if path[-2:] == ["edge", "data"]:
                records.values[-1] = (records.values[-1] or "") + data
            defaults[last_key] += data * (path[-2:] == ["key", "default"])
        # igraph and graph-tool number their nodes n0, n1, … and keep the user's labels as data.
        if in_name and path[-1] == "data" and re.fullmatch(r"n\d+", node):
            records.names[node] = (records.names[node] or "") + data

    walk(text, "graphml", start, characters)
    records.values = [value if value and value.strip() else None for value in records.values]
    given = sorted({default.strip() for default in defaults.values()} - {""})
    if None in records.values and len(given) > 1 and len(set(map(number_in, given))) > 1:
        raise InputError(f"the keys called {records.wanted!r} have different defaults: {', '.join(given)}")
    return records.table("GraphML", given[0] if given else None)
