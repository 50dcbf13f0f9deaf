"""Every process of a cluster must have the driver's version of gpunbt. `_gate.py` is the other end of this check."""

import functools
import inspect
from typing import Any

from gpunbt._errors import DeviceError
from gpunbt.cluster import _gate

WANTED = _gate.installed()


def through_gate(function: str, *arguments: Any) -> tuple[Any, ...]:
    """Return a callable and its arguments that call a function of `_gate.py`, and that any Python can unpickle."""
    return eval, f"exec(source, globals()) or {function}(*arguments)", {"source": _source(), "arguments": [*arguments]}


@functools.cache
def _source() -> str:
    return inspect.getsource(_gate)


def require_same_version(role: str, address: str, found: str) -> None:
    if found != WANTED:
        raise DeviceError(
            f"the Dask {role} at {address} has {' '.join(found.split())}, but this process has {WANTED}; "
            "install the same version there"
        )
