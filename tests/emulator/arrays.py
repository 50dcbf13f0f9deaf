"""Device arrays that are stricter than CuPy's: they never mix with host arrays, and they count what crosses over."""

import operator
import weakref

import numpy as np

METHODS = "all any argmax astype copy max min ravel reshape sort sum".split()  # noqa: SIM905
ATTRIBUTES = ["dtype", "flags", "ndim", "shape", "size"]


class OutOfMemoryError(MemoryError):
    pass


class Memory:
    def __init__(self):
        self.reset()

    def reset(self):
        self.capacity = 2_000_000_000
        #: Bytes that another process takes after we ask how many are free.
        self.taken_by_others = 0
        self.used = [0]
        self.refusals = 0
        #: The number of elements in each copy.
        self.uploads, self.downloads = [], []
        self.launches = []

    def charge(self, array):
        used = self.used
        if used[0] + array.nbytes > self.capacity - self.taken_by_others:
            self.refusals += 1
            raise OutOfMemoryError(f"Out of memory allocating {array.nbytes:,} bytes")
        used[0] += array.nbytes
        weakref.finalize(array, lambda size=array.nbytes: used.__setitem__(0, used[0] - size))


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
        return wrap(function(*unwrap(arguments), **{name: unwrap(value) for name, value in keywords.items()}))

    return call


class ndarray:
    __module__ = "cupy"
    __array_ufunc__ = None
    __hash__ = None

    def __init__(self, host):
        if host.dtype.kind not in "biuf":
            raise TypeError(f"unsupported dtype {host.dtype}")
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
        self.host[unwrap(index)] = unwrap(value)


def _scalar(kind):
    def convert(self):
        memory.downloads.append(self.size)
        return kind(self.host)

    return convert


def _in_place(function):
    def call(self, other):
        function(self.host, unwrap(other))
        return self

    return call


for _name in METHODS:
    setattr(ndarray, _name, on_device(getattr(np.ndarray, _name)))
for _name in ATTRIBUTES:
    setattr(ndarray, _name, property(operator.attrgetter(f"host.{_name}")))
for _kind in (bool, int, float):
    setattr(ndarray, f"__{_kind.__name__}__", _scalar(_kind))
for _name in ("getitem", "neg", "invert", "lt", "le", "eq", "ne", "gt", "ge"):
    setattr(ndarray, f"__{_name}__", on_device(getattr(np.ndarray, f"__{_name}__")))
for _name in ("add", "sub", "mul", "truediv", "and", "or", "xor", "lshift", "rshift"):
    for _prefix, _adapt in (("", on_device), ("r", on_device), ("i", _in_place)):
        setattr(ndarray, f"__{_prefix}{_name}__", _adapt(getattr(np.ndarray, f"__{_prefix}{_name}__")))
