"""What a back end offers: an array namespace, a kernel launcher and free memory."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

from gpunbt._errors import MemoryLimitError
from gpunbt._options import format_size
from gpunbt.backend import _native  # type: ignore[attr-defined]
from gpunbt.backend._signatures import packed

#: A NumPy or a CuPy array.
Array: TypeAlias = Any


class Rows(NamedTuple):
    """Work items that are the rows of a ragged array."""

    size: int
    work: int
    teams: dict[str, Array] | None = None  # on a GPU, the rows that each kind of team takes; None for all


class Backend(ABC):
    name: str
    xp: Any
    #: Steps that a lone worker makes in a launch short enough for progress and Ctrl-C.
    serial_steps: int
    #: The same for the whole device.
    launch_steps: int
    #: The most nodes for which a vector stays in the cache, whatever their order.
    cached_nodes: int
    #: The steps that take about as long as asking the device for a result.
    wait_steps: int
    #: Bytes that are taken to be free without asking.
    small_job = 0
    #: Bytes that a solver takes, if they are free, to save work. Fresh memory costs a CPU time.
    spare_bytes: int
    #: ``EDGES_PER_CHUNK`` of ``kernels/triangles.cuh``.
    edges_per_chunk: int

    def launch(self, kernel: str, items: int | Rows, /, **arguments: Any) -> None:
        """Run a kernel on each item. Its arguments go by name, with the options of `bind`."""
        self.bind(kernel, items, **arguments)()

    @abstractmethod
    def bind(
        self, kernel: str, items: int | Rows, /, *, work: int = 0, workers: int | None = None, **arguments: Any
    ) -> Callable[[], None]:
        """Check a launch once, to make it many times.

        `work` estimates the steps in all, if far more than one an item. `workers` caps the teams that run at
        once, for a kernel with scratch memory for each.
        """

    @abstractmethod
    def rows(self, offsets: Array) -> Rows:
        """Schedule the rows of a ragged array."""

    @abstractmethod
    def workers(self) -> int:
        """How many workers fill the device."""

    def lone_workers(self) -> int:
        """The same, if each is one thread."""
        return self.workers()

    def resident(self, kernel: str) -> int:
        """How many of a kernel's teams can run at once."""
        return self.workers()

    def teams(self, kernel: str, items: int, scratch: int = 0) -> int:
        """How many to start for some items, if each needs so many bytes. They leave half of what is free."""
        wanted = max(min(self.resident(kernel), items), 1)
        return (
            max(self.allow(scratch, 2 * wanted * scratch, "a small graph", None) // (2 * scratch), 1)
            if scratch
            else wanted
        )

    def scratch_words(self, layout: str, **sizes: int) -> int:
        """Return the 32-bit words of a team's scratch, as the kernels' struct of this name lays it out."""
        return getattr(_native, layout)(**{name: int(size) for name, size in sizes.items()})

    def record(self, struct: str, **fields: Any) -> Array:
        """A kernel's struct of 64-bit integers, filled in by name; or, from arrays, one for each of their entries."""
        return self.xp.asarray(packed(struct, fields))

    @abstractmethod
    def free_memory(self) -> int: ...

    @abstractmethod
    def to_host(self, array: Array) -> Array: ...

    @abstractmethod
    def csr_matrix(self, values: Array, columns: Array, offsets: Array) -> Any:
        """A square sparse matrix of this device's library."""

    @abstractmethod
    def describe(self) -> str: ...

    def private_copies(self, work: int) -> int:
        """How many workers should each have their own copy of shared sums; 0 where atomic additions are fast."""
        return 0

    def sort(self, keys: Array) -> None:
        keys.sort()

    def extent(self, x: Array) -> tuple[Any, Any]:
        """The least and the greatest entry, as Python numbers."""
        return x.min().item(), x.max().item()

    def total(self, x: Array, y: Array = None) -> Any:
        """Σ x or Σ xy, as a Python number. Not BLAS, whose threads would ignore ``threads=``."""
        if x.dtype == bool:
            return int(self.xp.count_nonzero(x))
        return (x if y is None else x * y).sum().item()

    def readings(self, values: Array, x: Array, pair: tuple[Array, Array]) -> tuple[list[float], float, float]:
        """In one wait for the device: some values, the largest size in x, and the pair's dot product."""
        return values.tolist(), max(map(abs, self.extent(x))), self.total(*pair)

    def positions(self, mask: Array) -> Array:
        """Where a mask is true, in 32 bits."""
        return self.xp.flatnonzero(mask).astype(self.xp.int32)

    def kept(self, values: Array, mask: Array) -> Array:
        """The 64-bit integers where a mask is true."""
        return values[mask]

    def label_counts(self, labels: Array, n: int) -> Array:
        """How often each of 0 … n − 1 occurs."""
        return self.xp.bincount(labels, minlength=n)

    def numbering(self, positions: Array, n: int) -> Array:
        """For each of 0 … n − 1, its place in a list, or −1."""
        number = self.xp.full(n, -1, dtype=self.xp.int32)
        self.launch("number_listed", positions.size, positions=positions, number=number)
        return number

    def release(self) -> None:  # noqa: B027
        """Give cached memory back, for other libraries and processes."""

    def components(self, n: int, keys: Array, notes: list[str]) -> Array | None:
        """A component label for each node from a graph library, or None to use our kernels. A failure adds a note."""
        return None

    def budget(self, limit: int | None) -> int:
        """The bytes that a job may allocate: the user's limit, or most of what is free."""
        return int(0.85 * self.free_memory()) if limit is None else limit

    def require(self, size: float, what: str, limit: int | None = None) -> int:
        """Refuse a job that exceeds the budget, and return the budget."""
        budget = self.budget(limit)
        if size > budget:
            raise MemoryLimitError(f"{what} needs {format_size(size)}; the limit is {format_size(budget)}")
        return budget

    def allow(self, needed: int, wanted: int, what: str, limit: int | None) -> int:
        """The bytes for a job that can use up to `wanted`. Asking what is free costs more than a small job does."""
        if limit is None and wanted <= self.small_job:
            return wanted
        return min(self.require(needed, what, limit), wanted)

    def running_sum(self, counts: Array) -> Array:
        """The 64-bit offsets of rows with these lengths."""
        offsets = self.xp.zeros(counts.size + 1, dtype=self.xp.int64)
        if counts.size:
            self.xp.cumsum(counts, dtype=self.xp.int64, out=offsets[1:])
        return offsets

    def slices(self, size: int, work: int) -> Iterator[tuple[int, int]]:
        """Cut a range of items into short launches."""
        step = max(size * self.launch_steps // max(work, 1), 1)
        if step < size:
            step = max(step, self.workers())
        for begin in range(0, size, step):
            yield begin, min(begin + step, size)
