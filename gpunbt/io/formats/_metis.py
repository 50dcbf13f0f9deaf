"""METIS: a line of sizes, then one line of neighbours for each node."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable, check_edge_count
from gpunbt.io._options import ReadOptions
from gpunbt.io._text import integers, lines, number_in

_SIZES = re.compile(r"\s*([0-9]{1,18})\s+([0-9]{1,18})(?:\s+([01]{1,3})(?:\s+([0-9]{1,3}))?)?\s*")
_SAMPLE_ROWS = 200


class _Header(NamedTuple):
    nodes: int
    edges: int
    skip: int  # node sizes and weights at the start of each line
    step: int  # 2 if a weight follows each neighbour
    width: int


def recognise(text: str, name: str) -> bool:
    """METIS has no signature, so look for its redundancy: every edge is listed from both ends."""
    try:
        header, rows = _parse(text)
        sample = [neighbours for _, neighbours, _ in itertools.islice(rows, _SAMPLE_ROWS)]
    except InputError:
        return name.endswith(".metis")
    arcs = {(u, v) for u, neighbours in enumerate(sample, 1) for v in neighbours}
    inside = [(u, v) for u, v in arcs if v <= len(sample)]
    sound = all(u != v and 1 <= v <= header.nodes >= u for u, v in arcs) and all((v, u) in arcs for u, v in inside)
    if not arcs or not sound:
        return name.endswith(".metis")
    complete = len(arcs) == 2 * header.edges and len(inside) == len(arcs)
    widths = {len(neighbours) * header.step + header.skip for neighbours in sample if neighbours}
    return (
        complete
        or len(inside) >= 8
        or len(widths) > 1
        or name.endswith((".graph", ".metis"))
        or (
            widths != {header.width}
            and text.count("\n") in range(header.nodes, header.nodes + 50)
            and 2 * header.edges == header.nodes * len(sample[0])
        )
    )


def read(text: str, options: ReadOptions) -> EdgeTable:
    header, rows = _parse(text)
    heads: list[int] = []
    degrees: list[int] = []
    values: list[float | None] = []
    for number, neighbours, weights in rows:
        if neighbours and len(degrees) >= header.nodes:
            raise InputError(f"line {number}: more rows than the {header.nodes:,} nodes declared")
        heads += neighbours
        values += map(number_in, weights)
        degrees.append(len(neighbours))
    tails = np.repeat(np.arange(1, len(degrees) + 1), degrees)
    table = EdgeTable.numbered(np.column_stack((tails, np.array(heads, dtype=np.int64))), header.nodes, format="METIS")
    table.noting(*check_edge_count(len(heads) // 2, header.edges))
    u, v = table.pairs.T
    if not np.array_equal(np.sort(u * header.nodes + v), np.sort(v * header.nodes + u)):
        raise InputError("an edge is listed from one end only, which METIS does not allow; the file is damaged")
    table.pairs, table.two_way = table.pairs[u <= v], True
    return table.weighing(np.array(values)[u <= v] if header.step == 2 else None, options.weight)


def _parse(text: str) -> tuple[_Header, Iterator[tuple[int, list[int], list[str]]]]:
    content = ((number, line) for number, _, line in lines(text) if not line.lstrip().startswith(("%", "#")))
    number, line = next((entry for entry in content if entry[1].strip()), (1, ""))
    if not (sizes := _SIZES.fullmatch(line)):
        raise InputError(f"line {number}: expected METIS sizes (nodes, edges, format), got {shown(line)}")
    has_size, has_weights, edge_weights = (digit == "1" for digit in (sizes[3] or "").zfill(3))
    skip = has_size + has_weights * int(sizes[4] or 1)
    header = _Header(int(sizes[1]), int(sizes[2]), skip, 1 + edge_weights, len(line.split()))

    def rows() -> Iterator[tuple[int, list[int], list[str]]]:
        for number, line in content:
            words = line.split()[skip:]
            if len(words) % header.step:
                raise InputError(f"line {number}: a neighbour has no weight; the file may be cut short")
            yield (
                number,
                integers(words[:: header.step], number, "a neighbour's number"),
                words[1::2] * (header.step - 1),
            )

    return header, rows()
