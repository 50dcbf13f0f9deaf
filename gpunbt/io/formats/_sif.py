"""Cytoscape's Simple Interaction Format: a node, a relation, and the nodes that it leads to."""

from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable
from gpunbt.io._options import Doubt, ReadOptions
from gpunbt.io._text import lines
from gpunbt.io.tables._lists import from_lists


def read(text: str, options: ReadOptions) -> EdgeTable:
    delimiter, rows = "\t" if "\t" in text else None, []  # with tabs, names may hold spaces
    for number, _, line in lines(text):
        cells = [cell.strip() for cell in line.split(delimiter) if cell.strip()]
        if len(cells) == 2 and not line.startswith("#"):
            cause = f"line {number}: expected a node, a relation and a node, got {shown(line)}"
            raise Doubt(cause, {"format": "edgelist"})
        if not line.startswith("#"):
            rows.append(cells[:1] + cells[2:])
    table = from_lists(rows)
    table.format = "SIF"
    return table
