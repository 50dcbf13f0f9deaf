"""DIMACS: ``p edge N M``, then ``e u v`` for an edge or ``a u v w`` for an arc."""

import re

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable, check_edge_count, given_values
from gpunbt.io._options import ReadOptions
from gpunbt.io._text import integers, lines, number_in

SIGNATURE = re.compile(
    r"(?:[ \t]*+(?:[c%#].*+)?\n)*+[ \t]*p[ \t]+[A-Za-z]+[ \t]+\d+[ \t]+\d+\s*?(?:\n\s*(?:[acen]\s|\d)|$)"
)


def read(text: str, options: ReadOptions) -> EdgeTable:
    sizes, ends, values, are_arcs = None, [], [], []
    for number, _, line in lines(text):
        kind, *words = line.split() or ["c"]
        if kind.isdigit():  # the PACE challenges leave out the letter
            kind, words = "e", [kind, *words]
        if kind == "p" and sizes is None and len(words) >= 3 and words[0] != "cnf":
            sizes = integers(words[1:3], number, "the numbers of nodes and edges")
        elif kind in ("e", "a") and sizes is not None and len(words) >= 2:
            ends += integers(words[:2], number, "a node number")
            are_arcs.append(kind == "a")
            values.append(number_in(words[2]) if len(words) > 2 else None)
        elif kind[0] not in "c%#" and kind not in ("n", "s", "t", "v", "d", "x"):
            raise InputError(f"line {number}: not a line of a DIMACS graph, or out of place: {shown(line)}")
    if sizes is None:
        raise InputError("no DIMACS problem line, such as 'p edge 11 20'")
    notes = check_edge_count(len(ends) // 2, sizes[1])
    table = EdgeTable.numbered(np.array(ends, dtype=np.int64).reshape(-1, 2), sizes[0], format="DIMACS")
    return table.noting(*notes).directing(are_arcs).weighing(given_values(values), options.weight)
