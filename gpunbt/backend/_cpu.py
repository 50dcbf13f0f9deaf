"""The CPU back end: NumPy, and the kernels compiled into a threaded extension."""

import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any

import numpy as np

from gpunbt._progress import report
from gpunbt.backend import _native  # type: ignore[attr-defined]
from gpunbt.backend._base import Array, Backend, Rows
from gpunbt.backend._limits import free_memory, usable_cores
from gpunbt.backend._signatures import ordered_arguments, signature

#: Below this many steps, waking a second thread costs more than it saves.
_STEPS_PER_THREAD = 15_000
_PARALLEL_SORT, _LONGEST_SORT = 150_000, 16_000_000

thread_limit: ContextVar[int | None] = ContextVar("thread_limit", default=None)

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_native.forget_pool)


class CpuBackend(Backend):
    name = "cpu"
    xp = np
    serial_steps = 30_000_000
    launch_steps = 100_000_000
    small_job = 2**26
    spare_bytes = 2**25
    wait_steps = 100_000
    cached_nodes = 100_000
    edges_per_chunk = 256

    def bind(
        self, kernel: str, items: int | Rows, /, *, work: int = 0, workers: int | None = None, **arguments: Any
    ) -> Callable[[], None]:
        values = ordered_arguments(kernel, arguments, np.ndarray)
        size, work = (items.size, items.work) if isinstance(items, Rows) else (items, max(work, items))
        threads = min(size, work // _STEPS_PER_THREAD)
        if threads > 1:
            threads = 1 if signature(kernel).serial else min(threads, workers or threads, self.workers())
        function = getattr(_native, kernel)
        if work <= self.launch_steps:
            return functools.partial(function, 0, size, threads, values)

        def in_slices() -> None:
            label = kernel.replace("_", " ")
            for begin, end in self.slices(size, work):
                report(label, f"{begin / size:.0%}")
                function(begin, end, threads, values)
            report(label, None)

        return in_slices

    def rows(self, offsets: Array) -> Rows:
        return Rows(offsets.size - 1, int(offsets[-1] - offsets[0]) + 4 * offsets.size)

    def workers(self) -> int:
        return thread_limit.get() or usable_cores()

    def private_copies(self, work: int) -> int:
        return max(1, min(self.workers(), work // (16 * _STEPS_PER_THREAD)))

    def sort(self, keys: Array) -> None:
        """In pieces, which NumPy sorts on several threads, and between which Ctrl-C is heard."""
        if keys.size < _PARALLEL_SORT:
            return keys.sort()
        pieces, threads = [keys], self.workers()
        with ThreadPoolExecutor(threads) as pool:
            while len(pieces) < threads or pieces[0].size > _LONGEST_SORT:
                pieces = [half for halves in pool.map(_split_at_median, pieces) for half in halves]
                if pieces[0].size < _PARALLEL_SORT // 2:
                    break
            list(pool.map(np.ndarray.sort, pieces))
        return None

    def free_memory(self) -> int:
        return free_memory()

    def to_host(self, array: Array) -> Array:
        return array

    def csr_matrix(self, values: Array, columns: Array, offsets: Array) -> Any:
        from scipy.sparse import csr_array

        if columns.size < 2**31:  # or SciPy would widen the columns to match
            offsets = offsets.astype(np.int32)
        return csr_array((values, columns, offsets), shape=(offsets.size - 1,) * 2)

    def describe(self) -> str:
        return f"{self.workers()} threads, {_native.instruction_set()}"


def _split_at_median(keys: Array) -> tuple[Array, Array]:
    keys.partition(keys.size // 2)
    return keys[: keys.size // 2], keys[keys.size // 2 :]
