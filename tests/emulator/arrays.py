"""Device arrays that are stricter than CuPy's: they never mix with host arrays, and they count what crosses over."""

import operator
import os
import weakref

import numpy as np

METHODS = "all any argmax astype copy max min ravel reshape sort sum view".split()  # noqa: SIM905
#: The size of their result depends on the data.
WAITING = ("bincount", "flatnonzero", "unique")
ATTRIBUTES = ["dtype", "flags", "ndim", "shape", "size"]


class OutOfMemoryError(MemoryError):
    pass


class Memory:
    """The device and CuPy's pool, which keeps what is freed."""

    def __init__(self):
        self.reset()

    def reset(self):
        self.capacity = int(os.environ.get("EMULATOR_CAPACITY", 2_000_000_000))
        #: Bytes that another process takes after we ask how many are free.
        self.taken_by_others = 0
        #: Bytes in arrays; the most that there have been; and those in the pool, with or without an array.
        self.used, self.peak, self.held = [0], 0, 0
        #: Free bytes in split blocks, which the pool can neither join nor release.
        self.fragments = 0
        #: The pool's limit, and the size of an RMM pool that takes its place.
        self.limit = self.rmm_pool = 0
        self.is_dead = False
        self.refusals = 0
        #: Host bytes that uploads have left in the pinned pool; and the registers of every kernel.
        self.pinned, self.registers = 0, 32
        #: The number of elements in each copy, and the bytes in all of them.
        self.uploads, self.downloads, self.transferred = [], [], 0
        self.launches = []
        #: The source of each module that was compiled.
        self.modules = []
        #: Whether any call has been made that takes a context on a GPU.
        self.has_context = False
        self.waits = 0
        #: What CuPy would compile: each operation with its types.
        self.operations = set()

    def charge(self, array):
        used = self.used
        room = self.rmm_pool or min(self.capacity - self.taken_by_others, self.limit or self.capacity) - self.fragments
        if used[0] + array.nbytes > room:
            self.refusals += 1
            raise OutOfMemoryError(f"Out of memory allocating {array.nbytes:,} bytes")
        used[0] += array.nbytes
        self.peak, self.held = max(self.peak, used[0]), max(self.held, used[0])
        weakref.finalize(array, lambda size=array.nbytes: used.__setitem__(0, used[0] - size))

    def total_bytes(self):
        return 0 if self.rmm_pool else self.held + self.fragments

    def free_all_blocks(self):
        if self.held:  # an empty pool makes no call to CUDA
            self.check()
        self.held = self.used[0]

    def free_and_total(self):
        self.check()
        return self.capacity - (self.rmm_pool or self.total_bytes()), self.capacity

    def check(self):
        self.has_context = True
        if self.is_dead:
            raise RuntimeError("cudaErrorIllegalAddress: an illegal memory access was encountered")

    def wait(self):
        self.check()
        self.waits += 1

    def record(self, name, arguments):
        """Views, and arrays that are only zeroed or copied whole, take no kernel."""
        arrays = [a for value in arguments for a in (value if isinstance(value, tuple) else (value,))]
        arrays = [a for a in arrays if isinstance(a, ndarray)]
        name = name.strip("_")
        name = name[1:] if name[0] in "ir" and hasattr(np.ndarray, f"__{name[1:]}__") and "shift" not in name else name
        is_masked = name in ("getitem", "setitem") and len(arrays) > 1 and arrays[1].dtype == bool
        self.waits += is_masked or name in WAITING
        if name == "getitem" and len(arrays) == 1:
            return
        if name not in ("zeros", "reshape", "ravel", "view", "copy", "ascontiguousarray"):
            self.operations.add((name, *(a.dtype.name for a in arrays)))


memory = Memory()


def unwrap(value):
    if isinstance(value, ndarray):
        return value.host
    if isinstance(value, np.ndarray):
        raise TypeError("a host array was mixed with device arrays")
    if isinstance(value, tuple | list):
        return type(value)(map(unwrap, value))
    return value


def wrap(value):
    if isinstance(value, tuple):
        return tuple(map(wrap, value))
    return None if value is None else ndarray(np.asarray(value))


def on_device(function):
    def call(*arguments, **keywords):
        memory.record(function.__name__, arguments)
        result = function(*unwrap(arguments), **{name: unwrap(value) for name, value in keywords.items()})
        is_unchanged = isinstance(arguments[0], ndarray) and result is arguments[0].host
        return arguments[0] if is_unchanged else wrap(result)

    return call


class ndarray:
    __module__ = "cupy"
    __array_ufunc__ = None
    __hash__ = None

    def __init__(self, host):
        if host.dtype.kind not in "biuf":
            raise TypeError(f"unsupported dtype {host.dtype}")
        memory.check()
        if host.base is None and host.nbytes > 4096:
            memory.charge(host)
        self.host = host

    def __array__(self, *arguments, **keywords):
        raise TypeError("implicit conversion to a NumPy array is not allowed")

    def __len__(self):
        return len(self.host)

    def __iter__(self):
        return map(wrap, self.host)

    def __setitem__(self, index, value):
        memory.record("setitem", (self, index, value))
        self.host[unwrap(index)] = unwrap(value)


def _scalar(kind):
    def convert(self):
        memory.downloads.append(self.size)
        memory.transferred += self.host.nbytes
        memory.wait()
        return kind(self.host)

    return convert


def _in_place(function):
    def call(self, other):
        memory.record(function.__name__, (self, other))
        function(self.host, unwrap(other))
        return self

    return call


for _name in METHODS:
    setattr(ndarray, _name, on_device(getattr(np.ndarray, _name)))
for _name in ATTRIBUTES:
    setattr(ndarray, _name, property(operator.attrgetter(f"host.{_name}")))
for _kind in (bool, int, float):
    setattr(ndarray, f"__{_kind.__name__}__", _scalar(_kind))
for _name in ("getitem", "abs", "neg", "invert", "lt", "le", "eq", "ne", "gt", "ge"):
    setattr(ndarray, f"__{_name}__", on_device(getattr(np.ndarray, f"__{_name}__")))
for _name in ("add", "sub", "mul", "truediv", "and", "or", "xor", "lshift", "rshift"):
    for _prefix, _adapt in (("", on_device), ("r", on_device), ("i", _in_place)):
        setattr(ndarray, f"__{_prefix}{_name}__", _adapt(getattr(np.ndarray, f"__{_prefix}{_name}__")))
