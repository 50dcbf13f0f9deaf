"""The matrix P on the nodes of a directed graph, whose radius is 1 at the bound: ``kernels/arc_form.cuh``."""

import math
from typing import Any, NamedTuple

import numpy as np

from gpunbt._lazy import lazy
from gpunbt.backend import Array
from gpunbt.graph import Digraph
from gpunbt.spectral.operators._chances import Chances

#: With the graph's own arrays, at order 2.
BYTES_PER_ARC = 72
#: Costs are only estimates, so a team that ends early must find another piece.
_PIECES_PER_TEAM = 8


class ArcForm:
    """Its place is u: the logarithm of p, or with weights of the rate."""

    def __init__(self, core: Digraph, order: int) -> None:
        self.core, self.backend, xp = core, core.backend, core.backend.xp
        self.chances = Chances(core) if core.is_weighted else None
        self.products = 0
        self._matrix = {
            "entries": xp.empty(core.n_edges, dtype=np.float64),
            "diagonal": xp.empty(core.n, dtype=np.float64),
        }
        self._terms: dict[str, Any] = {"reverse": core.reverses if order else None, "shares": None}
        self._u = self._measured_at = 0.0
        self._spare = xp.empty(core.n, dtype=np.float64)

    def move_to(self, u: float) -> None:
        self._u, rows = u, self.core.adjacency
        self._terms |= {"p": math.exp(u), "growth": math.exp(2 * (u - self._measured_at))}
        self._terms["chances"] = self.chances and self.chances.at(math.exp(u))[self.chances.by_arc]
        self.backend.launch("weigh_arcs", rows.rows, indptr=rows.indptr, **self._terms, **self._matrix)

    def step(
        self, x: Array, y: Array, steps: int = 1, scale: float = 1.0, shift: float = 0.0, least: float = -math.inf
    ) -> None:
        """y ← (scale P + shift)^steps x, with no entry below `least`. For an even number of steps, x may be y."""
        rows, self.products = self.core.adjacency, self.products + steps
        given = {"indptr": rows.indptr, "indices": rows.indices, **self._matrix}
        given |= {"scale": scale, "shift": shift, "least": least}
        if steps == 1:
            return self.backend.launch("arc_product", rows.rows, x=x, y=y, **given)
        self.backend.launch("arc_product", rows.rows, x=x, y=self._spare, **given)
        back = self.backend.bind("arc_product", rows.rows, x=self._spare, y=y, **given)
        forth = self.backend.bind("arc_product", rows.rows, x=y, y=self._spare, **given)
        for k in range(steps - 1):
            (forth if k % 2 else back)()
        return None

    @lazy
    def _pieces(self) -> list["_Pieces"]:
        return [_cut_rows(self.core, outward) for outward in (1, 0)]

    @lazy
    def _scratch(self) -> dict[str, Any]:
        core, xp = self.core, self.backend.xp
        copies = self.backend.private_copies(4 * sum(pieces.steps for pieces in self._pieces))
        marks = xp.zeros((copies, core.n), dtype=np.int32) if copies else None
        return {"x": xp.zeros(core.n_edges + 1, dtype=np.float64), "marks": marks, "workers": copies or None}

    def measure(self, s: Array) -> float:
        """One pass over the triangles, which brings P nearer the truth about s. Returns the least x."""
        core, backend, terms, x = self.core, self.backend, self._terms, self._scratch["x"]
        backend.launch("arc_values", core.n_edges, work=4 * core.n_edges, keys=core.keys, s=s, x=x, **terms)
        if terms["shares"] is None:
            terms["shares"] = backend.xp.empty(core.n_edges, dtype=np.float64)
        given = {name: terms[name] for name in ("chances", "p", "shares")} | core.inward | self._scratch
        given |= {"indptr": core.adjacency.indptr, "indices": core.adjacency.indices, "s": s, "n": core.n}
        for outward, cuts, steps in self._pieces:
            backend.launch("share_out_cycles", cuts.size - 1, work=steps, cuts=cuts, outward=outward, **given)
        self._measured_at = self._u
        self.move_to(self._u)
        return float(backend.extent(x)[0])


class _Pieces(NamedTuple):
    """The rows outward, or those inward, in pieces that cost a pass over the triangles about the same."""

    outward: int
    #: The first place of each piece, and then the end of the last.
    cuts: Array
    #: Of all the pieces.
    steps: int


def _cut_rows(core: Digraph, outward: int) -> _Pieces:
    """Return pieces that are short enough for one launch, and many enough to keep every team busy."""
    backend, xp = core.backend, core.backend.xp
    costs = xp.empty(core.n_edges, dtype=np.int64)
    rows = {"indptr": core.adjacency.indptr} | {name: core.inward[name] for name in ("back_indptr", "back_arcs")}
    backend.launch("cost_arcs", costs.size, work=8 * costs.size, keys=core.keys, outward=outward, costs=costs, **rows)
    before = backend.running_sum(costs)
    steps = int(before[costs.size])
    wanted = max(_PIECES_PER_TEAM * backend.resident("share_out_cycles"), -(-steps // backend.serial_steps))
    count = max(min(wanted, core.n_edges), 1)
    bounds = np.array([steps * k // count for k in range(count + 1)], dtype=np.int64)
    return _Pieces(outward, xp.searchsorted(before, xp.asarray(bounds)), steps)
