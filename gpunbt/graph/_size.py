"""What the choice of a device knows of a graph."""

from typing import NamedTuple

from gpunbt.backend import Job

#: For each node and edge: the keys, the rows, and the sort that makes those.
_BYTES_PER_ITEM = 32


class GraphSize(NamedTuple):
    nodes: int
    edges: int
    directed: bool = False
    weighted: bool = False
    is_on_gpu: bool = False

    @property
    def items(self) -> int:
        return self.nodes + self.edges


def graph_job(size: GraphSize) -> Job:
    """Return the job of having a graph on a device, which is a part of every other.

    It has no work that a GPU would shorten, since copying the edges there takes about as long as cleaning them.
    """
    families = {"graphs"}
    if size.directed:
        families.add("directed graphs")
    if size.weighted:
        families.add("weights")
    return Job((), frozenset(families), _BYTES_PER_ITEM * size.items, size.is_on_gpu)
