"""JSON: node-link (NetworkX, D3, JSON Graph Format), Cytoscape, a list of edges, or each node's neighbours."""

import json
import re
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt.io._edges import EdgeTable, from_neighbours, label_array
from gpunbt.io._labels import text_of
from gpunbt.io._limits import check_depth
from gpunbt.io._options import ReadOptions, refuse_options
from gpunbt.io.formats._records import Records
from gpunbt.io.tables._directions import oriented
from gpunbt.io.tables._frames import Columns
from gpunbt.io.tables._names import source_and_target
from gpunbt.notes import kinds

SIGNATURE = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{"\]])')
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"')
_NESTS = ("attributes", "attrs", "metadata", "properties", "data")
_EXPECTED = "expected nodes and links, Cytoscape's elements, a list of edges, or each node's neighbours"


def read(text: str, options: ReadOptions) -> EdgeTable:
    return from_json(parse(text), options)


def from_json(found: Any, options: ReadOptions) -> EdgeTable:
    """Return the graph in a parsed document."""
    declared, is_wrapped = None, False
    while isinstance(found, dict) and not {"links", "edges", "adjacency"} & found.keys():
        inner = found.get("elements", found.get("graph"))
        if not isinstance(inner, dict | list) or _is_neighbours(found):
            break
        declared, is_wrapped = _flag(found, declared), True
        found = inner
    if isinstance(found, list) and found and all(isinstance(item, dict) and "data" in item for item in found):
        edges = [item for item in found if "source" in _fields(item)]
        found = {"nodes": [item for item in found if "source" not in _fields(item)], "edges": edges}
        is_wrapped = True
    if isinstance(found, dict) and {"links", "edges", "adjacency"} & found.keys():
        is_listed = "nodes" in found or "adjacency" in found
        declared = _flag(found, declared)
        if is_listed:  # Cytoscape and the JSON Graph Format are directed unless they say otherwise, and NetworkX is not
            _refuse_table_options(options)
            table = _node_link(found, options, is_wrapped if declared is None else declared)
            is_silent = declared is None and not is_wrapped and bool(options.directed) and bool(np.all(table.two_way))
            table.noting(kinds.NO_DIRECTIONS_DECLARED(), when=is_silent)
        else:
            table = _table(found.get("links", found.get("edges")), options)
            table = table if declared is None else table.directing(declared)
    elif isinstance(found, dict) and _is_neighbours(found):
        _refuse_table_options(options)
        table = from_neighbours((node, map(text_of, neighbours)) for node, neighbours in found.items())
    elif isinstance(found, dict) and _is_dict_of_dicts(found):
        _refuse_table_options(options)
        attributes = (value for neighbours in found.values() for value in neighbours.values())
        table = from_neighbours(found.items()).with_attributes(attributes, options)
    else:
        table = _table(found, options)
    table.format = "JSON"
    return table


def _refuse_table_options(options: ReadOptions) -> None:
    unfit = [name for name in ("columns", "bipartite") if getattr(options, name)]
    if options.format == "matrix":
        unfit.append("format")
    refuse_options(unfit, "JSON that is not a list of rows")


def _flag(fields: dict[str, Any], default: bool | None = None) -> bool | None:
    """Whether a graph or a link says that it is directed. Graphology has its own words."""
    if isinstance(value := fields.get("directed"), int):
        return bool(value)
    if fields.get("undirected") is True:
        return False
    kind = options.get("type") if isinstance(options := fields.get("options"), dict) else None
    return kind != "undirected" if kind in ("directed", "undirected", "mixed") else default


def parse(text: str) -> Any:
    marks = np.frombuffer(_STRING.sub("", text).encode(errors="replace"), dtype=np.uint8) | 0x20  # [ becomes {
    steps = marks[(marks == ord("{")) | (marks == ord("}"))]
    check_depth(int(np.cumsum(np.where(steps == ord("{"), 1, -1)).max(initial=0)))
    try:
        return json.loads(text)
    except ValueError as error:
        try:  # JSON Lines
            return [json.loads(line) for line in text.splitlines() if line.strip()]
        except ValueError:
            raise InputError(f"its JSON is damaged or cut short: {error}") from None


def _is_neighbours(found: dict[str, Any]) -> bool:
    lists = found.values()
    return "nodes" not in found and all(
        isinstance(each, list) and all(isinstance(x, str | int) for x in each) for each in lists
    )


def _is_dict_of_dicts(found: dict[str, Any]) -> bool:
    """From each node to its neighbours, and from each of those to a weight or to attributes."""
    inner = list(found.values())
    return all(
        isinstance(each, dict) and all(isinstance(x, dict | int | float) for x in each.values()) for each in inner
    ) and any(key in found for each in inner for key in each)


def _flattened(link: dict[str, Any]) -> dict[str, Any]:
    """With the attributes that it keeps under a key such as "metadata" or "attributes". Its own come last, and win."""
    nested = (value for key, value in link.items() if isinstance(value, dict) and key.lower() in _NESTS)
    return {key: value for each in (*nested, link) for key, value in each.items()}


def _fields(item: Any) -> dict[str, Any]:
    """Cytoscape wraps each element's in "data"."""
    if not isinstance(item, dict):
        return {"id": item}
    return item["data"] if isinstance(item.get("data"), dict) and not {"id", "source"} & item.keys() else item


def _id(value: Any) -> str | None:
    value = value.get("id", value.get("name")) if isinstance(value, dict) else value  # D3 puts nodes in their links
    return None if value is None else text_of(value)


def _node_link(found: dict[str, Any], options: ReadOptions, directed: bool) -> EdgeTable:
    nodes, links = found.get("nodes", []), found.get("links", found.get("edges"))
    if isinstance(nodes, dict):
        nodes = [{**_fields(fields), "id": key} for key, fields in nodes.items()]
    if not isinstance(nodes, list) or not isinstance(found.get("adjacency", links), list):
        raise InputError(f"it is JSON, but not a graph: {_EXPECTED}")
    nodes = list(map(_fields, nodes))
    ids = [_id(node.get("id", node.get("key", node.get("name", node.get("label"))))) for node in nodes]
    if links is None:
        rows = zip(ids, found["adjacency"], strict=False)
        links = [
            {**_fields(end), "source": node, "target": _id(end)}
            for node, row in rows
            if isinstance(row, list)
            for end in row
        ]
    links = [
        dict(zip(("source", "target", "weight"), link, strict=False)) if isinstance(link, list) else _fields(link)
        for link in links
    ]
    keys = list(links[0]) if links else ["source", "target"]
    if (pair := source_and_target(keys)) is None:
        raise InputError(f"its JSON links have no source and target, only {keys[:8]}")
    pair, notes = oriented(keys, pair, kinds.ARCS_BY_KEY) if options.directed else (pair, [])
    ends = [link.get(keys[k]) for link in links for k in pair]

    # D3 links may give positions in the list of nodes.
    has_ids = all("id" in node or "key" in node for node in nodes)
    are_positions = bool(nodes) and all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    by_position = are_positions and not (has_ids and set(map(_id, ends)) <= set(ids))
    if are_positions and not has_ids and set(map(_id, ends)) <= set(ids) and ids != list(map(str, range(len(ids)))):
        raise InputError("its JSON links may give the nodes' names or their positions; give each node an id")
    records = Records(options)
    records.directed = directed
    for position, (node, fields) in enumerate(zip(ids, nodes, strict=True)):
        records.add_node(
            *((str(position), node) if by_position else (node, _id(fields.get("name", fields.get("label")))))
        )
    for k, link in enumerate(links):
        records.add_edge(_id(ends[2 * k]), _id(ends[2 * k + 1]), _flattened(link), _flag(link))
    return records.table("JSON").noting(*notes)


def _table(rows: Any, options: ReadOptions) -> EdgeTable:
    if not isinstance(rows, list) or not all(isinstance(row, dict | list) for row in rows):
        raise InputError(f"it is JSON, but not a graph: {_EXPECTED}")
    records = [_fields(row) if isinstance(row, dict) else {str(k): cell for k, cell in enumerate(row)} for row in rows]
    if isinstance(name := options.weight, str) and any(name in _flattened(record) for record in records):
        records = [{**record, name: _flattened(record).get(name)} for record in records]
    names = list(dict.fromkeys(key for record in records for key in record))

    def cells(column: int, chosen: Any) -> Any:
        part = records[chosen] if isinstance(chosen, slice) else [records[k] for k in chosen]
        return label_array([record.get(names[column]) for record in part])

    return Columns(names, max(len(names), 2 * (not rows)), len(records), cells).read(options)
