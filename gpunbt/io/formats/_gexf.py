"""GEXF, Gephi's format, in any version. Times are ignored: an edge counts if it ever exists, and its weights add up."""

import numpy as np

from gpunbt.io._edges import EdgeTable, check_edge_count
from gpunbt.io._numbers import numbers_in
from gpunbt.io._options import ReadOptions
from gpunbt.io._text import INTEGER
from gpunbt.io.formats._records import Records
from gpunbt.io.formats._xml import walk
from gpunbt.notes import kinds

_IS_ARC = {"directed": True, "undirected": False, "mutual": False, "double": False}


def read(text: str, options: ReadOptions) -> EdgeTable:
    records = Records(options)
    declared: list[int] = []
    titles: dict[str | None, str] = {}
    spells: dict[int, list[str | None]] = {}  # each edge's values of the weight, over time
    of_edges, title, default = False, "", ""

    def start(path: list[str], attributes: dict[str, str]) -> None:
        nonlocal of_edges, title
        where, get = path[-2:], attributes.get
        if where == ["gexf", "graph"]:
            records.begin_graph()
            records.directed = get("defaultedgetype", "").lower() == "directed"
        elif where == ["nodes", "node"]:
            records.add_node(get("id"), get("label"))
        elif where == ["graph", "edges"] and INTEGER.fullmatch(get("count", "")):
            declared.append(int(attributes["count"]))
        elif where == ["edges", "edge"]:
            kind = get("type", "").lower()
            records.add_edge(get("source"), get("target"), attributes, _IS_ARC.get(kind))
        elif where == ["graph", "attributes"]:
            of_edges = get("class") != "node"
        elif where == ["attributes", "attribute"] and of_edges:
            title = titles[get("id")] = get("title", "").lower()
        elif path[-3:] == ["edge", "attvalues", "attvalue"]:
            key = get("for", get("id", ""))
            records.set_attribute(titles.get(key, key), get("value"))
            if titles.get(key, key).lower() == records.wanted:
                spells.setdefault(len(records.values) - 1, []).append(get("value"))

    def characters(path: list[str], data: str) -> None:
        nonlocal default
        if path[-2:] == ["attribute", "default"] and of_edges and title == records.wanted:
            default += data

    walk(text, "gexf", start, characters)
    notes = check_edge_count(len(records.ends) // 2, sum(declared)) if declared else []
    table = records.table("GEXF", default.strip() or ("1" if records.wanted == "weight" else None))
    if several := {edge: values for edge, values in spells.items() if len(values) > 1}:
        values = numbers_in([value for each in several.values() for value in each], options.decimal)[0]
        firsts = np.cumsum([0, *map(len, several.values())])[:-1]
        lowest = np.minimum.reduceat(values, firsts)  # a sum must not hide a negative value
        table.weights[list(several)] = np.where(lowest < 0, lowest, np.add.reduceat(values, firsts))
        notes.append(kinds.SPELLS_ADDED(edges=len(several)))
    return table.noting(*notes)
