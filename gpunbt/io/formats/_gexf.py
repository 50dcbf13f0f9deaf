"""GEXF, Gephi's format, in any version. Times are ignored: an edge counts if it ever exists."""

from gpunbt.io._edges import EdgeTable, check_edge_count
from gpunbt.io._options import ReadOptions
from gpunbt.io._text import INTEGER
from gpunbt.io.formats._records import Records
from gpunbt.io.formats._xml import walk


def read(text: str, options: ReadOptions) -> EdgeTable:
    records = Records(options.weight)
    declared: list[int] = []
    titles: dict[str | None, str] = {}

    def start(path: list[str], attributes: dict[str, str]) -> None:
        where, get = path[-2:], attributes.get
        if where == ["gexf", "graph"]:
            records.begin_graph()
            records.directed = get("defaultedgetype") == "directed"
        elif where == ["nodes", "node"]:
            records.add_node(get("id"), get("label"))
        elif where == ["graph", "edges"] and INTEGER.fullmatch(get("count", "")):
            declared.append(int(attributes["count"]))
        elif where == ["edges", "edge"]:
            records.add_edge(get("source"), get("target"), attributes)
            records.directed |= get("type") == "directed"
        elif where == ["attributes", "attribute"]:
            titles[get("id")] = get("title", "")
        elif path[-3:] == ["edge", "attvalues", "attvalue"]:
            records.set_attribute(titles.get(get("for"), get("for", "")), get("value"))

    walk(text, "gexf", start)
    notes = check_edge_count(len(records.ends) // 2, sum(declared)) if declared else []
    return records.table("GEXF").noting(*notes)
