"""Reductions and selections by the kernels of ``kernels/arrays.cuh``, for a device whose own are slow to compile."""

import math
from typing import Any

import numpy as np

from gpunbt.backend._base import Array, Backend

_TILE = 2048  # as in kernels/arrays.cuh


class TiledBackend(Backend):
    def extent(self, x: Array) -> tuple[Any, Any]:
        return _extent(self.to_host(self._summarise(x, is_summed=False)))

    def total(self, x: Array, y: Array = None) -> Any:
        return self.to_host(self._summarise(x, y))[2::3].sum().item()

    def readings(self, values: Array, x: Array, pair: tuple[Array, Array]) -> tuple[list[float], float, float]:
        parts = values, self._summarise(x), self._summarise(*pair)
        found = self.to_host(self.xp.concatenate(parts))
        first, of_x, of_pair = np.split(found, [values.size, values.size + parts[1].size])
        return first.tolist(), max(map(abs, _extent(of_x))), float(of_pair[2::3].sum())

    def positions(self, mask: Array) -> Array:
        return self._list(mask, "positions", np.int32)

    def kept(self, values: Array, mask: Array) -> Array:
        return self._list(mask, "kept", np.int64, values=values)

    def label_counts(self, labels: Array, n: int) -> Array:
        counts = self.xp.zeros(n, dtype=np.int32)
        self.launch("count_labels", labels.size, labels=labels, counts=counts)
        return counts

    def _summarise(self, x: Array, y: Array = None, is_summed: bool = True) -> Array:
        """The least, the greatest and the sum of each tile, still on the device."""
        x, tiles = self.xp.ascontiguousarray(x), -(-x.size // _TILE)
        out = self.xp.empty(3 * tiles, dtype=np.float64 if x.dtype.kind == "f" else np.int64)
        if x.dtype.kind == "f":
            self.launch("summarise_reals", tiles, work=x.size, x=x, y=y, n=x.size, out=out)
        else:
            x = x.view(np.uint8) if x.dtype == bool else x
            given = {x.dtype.name: x, "y": y, "is_summed": int(is_summed)}
            self.launch("summarise_integers", tiles, work=x.size, n=x.size, out=out, **given)
        return out

    def _list(self, mask: Array, name: str, dtype: type, **values: Array) -> Array:
        counts = self.to_host(self._summarise(mask))[2::3]
        out = self.xp.empty(int(counts.sum()), dtype=dtype)
        if out.size:
            given = {"flags": mask.view(np.uint8), "starts": self.xp.asarray(np.cumsum(counts) - counts), name: out}
            self.launch("list_flagged", counts.size, work=mask.size, n=mask.size, **given, **values)
        return out


def _extent(tiles: Array) -> tuple[Any, Any]:
    if np.isnan(tiles[2::3]).any():  # comparisons pass over a nan, and sums do not
        return math.nan, math.nan
    return tiles[0::3].min().item(), tiles[1::3].max().item()
