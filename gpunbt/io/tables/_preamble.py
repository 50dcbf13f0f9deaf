"""What an edge list says about itself: in its opening comments, or in a first line of sizes."""

import re
from dataclasses import dataclass, field

import numpy as np

from gpunbt.io._edges import EdgeTable, check_edge_count
from gpunbt.io._options import Doubt, either
from gpunbt.io._text import INTEGER, lines
from gpunbt.io.tables._rows import COMMENT_MARKS, Row
from gpunbt.notes import kinds

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b")
_KONECT_SIZES = re.compile(r"%\s*([0-9]{1,18})(\s+[0-9]+){0,2}\s*")
_SNAP_SIZES = re.compile(r"\bNodes:\s*[0-9,]+\s.*?Edges:\s*([0-9][0-9,]{0,20})", re.IGNORECASE)


@dataclass
class Preamble:
    format: str | None = None
    #: The offset at which rows may begin.
    start: int = 0
    delimiter: str | None = None
    edges: int | None = None
    directed: bool = False
    undirected: bool = False
    bipartite: bool = False
    #: The last few, without their marks.
    comments: list[str] = field(default_factory=list)


def read_preamble(text: str) -> Preamble:
    found = Preamble()
    after_kind = False
    for _, offset, raw in lines(text):
        line = raw.strip()[:1000]
        if hint := re.fullmatch(r'"?sep=(.)"?', raw):  # Excel's hint
            found.delimiter, found.start = hint[1], offset + len(raw) + 1
        elif line.startswith(COMMENT_MARKS):
            found.comments = [*found.comments[-4:], raw.strip()[:10_000].lstrip("#%/ ")]
            line = line.rstrip(",;")
            if kind := _KONECT.match(line):
                found.format, found.directed, found.bipartite = "KONECT", kind[1] == "asym", kind[1] == "bip"
            elif after_kind and (sizes := _KONECT_SIZES.fullmatch(line)):
                found.edges = int(sizes[1])
            elif sizes := _SNAP_SIZES.search(line):
                found.format, found.edges = "SNAP", int(sizes[1].replace(",", ""))
            found.directed |= line.lower().startswith("# directed")
            found.undirected |= line.lower().startswith("# undirected") or bool(kind and kind[1] != "asym")
            after_kind = kind is not None
        elif line:
            break
    return found


def take_size_line(table: EdgeTable, body: list[Row]) -> bool:
    """Drop a first row of "nodes edges" or "rows columns entries" that was read as an edge. True if there was one."""
    cells, rest = body[0].cells, table.pairs[1:]
    if table.labels is not None or len(rest) < 2 or len(cells) > 3 or not all(map(INTEGER.fullmatch, cells)):
        return False
    *nodes, edges = map(int, cells)
    if rest.min() < 0 or rest[:, 0].max() > nodes[0] or rest[:, 1].max() > nodes[-1]:
        return False
    stands_out = all(len(row.cells) != len(cells) for row in body[1:])
    if len(nodes) == 2:
        certain = edges >= len(rest) if stands_out else edges == len(rest) and nodes[0] == nodes[1]
        possible = edges == len(rest) > 3
    else:
        certain = edges == len(rest) > nodes[0] + 1 or (stands_out and edges >= len(rest) > 3)
        possible = edges >= len(rest) > 3 and (edges == len(rest) or edges > nodes[0] + 1)
    if not certain and possible and np.unique(rest).size > nodes[0] / 2:
        raise Doubt(f"line {body[0].line} may be an edge, or the numbers of nodes and edges", *either("header"))
    if certain:
        if nodes[0] != nodes[-1]:
            cause = f"line {body[0].line} gives the size of a rectangular matrix"
            raise Doubt(cause, {"header": True, "bipartite": True})
        table.pairs = rest
        table.noting(kinds.SIZE_LINE(line=body[0].line))
        table.noting(*check_edge_count(len(rest), edges))
    return bool(certain)
