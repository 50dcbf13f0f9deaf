"""How an option is named to the user: as an argument in Python, and as a flag in the command."""

import contextlib
import json
import shlex
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

_is_command: ContextVar[bool] = ContextVar("is_command", default=False)


def is_command() -> bool:
    return _is_command.get()


@contextlib.contextmanager
def for_command(is_on: bool = True) -> Iterator[None]:
    """Within this block, notes and refusals name flags."""
    token = _is_command.set(is_on)
    try:
        yield
    finally:
        _is_command.reset(token)


def as_flag(name: str, value: Any = None) -> str:
    """Return ``--columns 2,3``, ``--header`` or ``--no-header``; or the bare flag if there is no value."""
    name = name.replace("_", "-")
    if value is None or value is True:
        return f"--{name}"
    if value is False:
        return f"--no-{name}"
    return f"--{name} {shlex.quote(str(value))}"


def as_argument(name: str, value: Any = None) -> str:
    """Return ``columns="2,3"`` or ``header=True``; or ``header=`` if there is no value."""
    if isinstance(value, str):
        return f"{name}={json.dumps(value, ensure_ascii=False)}"
    return f"{name}=" if value is None else f"{name}={value}"


def option(name: str, value: Any = None) -> str:
    """Return an option as the user of this call would write it."""
    return as_flag(name, value) if is_command() else as_argument(name, value)
