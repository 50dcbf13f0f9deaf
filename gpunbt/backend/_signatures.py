"""Each kernel's signature, read from its declaration, and the check that every launch passes on both back ends."""

import functools
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpunbt.backend import _native  # type: ignore[attr-defined]

#: Lanes in each kind of GPU team, by its name in ``kernels/prelude.cuh``.
TEAM_WIDTH: dict[str, int] = {"Solo": 1, "Warp": 32, "Block": 256}

_DTYPES = {"u8": np.uint8, "u16": np.uint16, "i32": np.int32, "i64": np.int64, "f64": np.float64}
_DECLARATION = re.compile(r"\nKERNEL\(([^)]*)\)\n(\w+)\(([^\n]*(?:\n   [^\n]*)*)")
_PARAMETER = re.compile(r"\s*(MAYBE )?((?:const )?(\w+)(\*?)) (\w+)\s*")


class Parameter(NamedTuple):
    name: str
    c_type: str
    dtype: np.dtype[Any]
    is_array: bool
    optional: bool


class Signature(NamedTuple):
    teams: tuple[str, ...]  # the first is the default; the others take long rows
    serial: bool
    parameters: tuple[Parameter, ...]  # after the team and the item


@functools.cache
def kernel_source() -> str:
    """The kernel files that the compiled module was built from, joined."""
    folder = Path(_native.__file__).with_name("kernels")
    names = re.findall(r'#include "(.*)"', (folder / "all.cuh").read_text(encoding="utf-8"))
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)


@functools.cache
def declarations() -> dict[str, tuple[str, str]]:
    """The marks and the parameter list of each kernel."""
    return {name: (marks, text) for marks, name, text in _DECLARATION.findall(kernel_source())}


@functools.cache
def signature(kernel: str) -> Signature:
    marks, text = declarations()[kernel]
    parameters = []
    for declared in re.sub(r"//.*", "", text).partition(")")[0].split(",")[2:]:
        found = _PARAMETER.fullmatch(declared)
        assert found, f"{kernel}: cannot read the parameter {declared!r}"
        maybe, c_type, base, star, name = found.groups()
        parameters.append(Parameter(name, c_type, np.dtype(_DTYPES[base]), bool(star), bool(maybe)))
    words = marks.split(", ")
    return Signature(tuple(word for word in words if word in TEAM_WIDTH), "serial" in words, tuple(parameters))


@functools.cache
def fields(struct: str) -> tuple[str, ...]:
    """Of a struct of ``i64``, in order."""
    body = re.sub(r"//.*", "", kernel_source().partition(f"\nstruct {struct} {{")[2].partition("\n};")[0])
    return tuple(name for names in re.findall(r"\bi64 ([\w, ]+);", body) for name in names.split(", "))


def packed(struct: str, values: dict[str, Any]) -> Any:
    """One struct; or, from arrays, a row for each of their entries."""
    if values.keys() != set(fields(struct)):
        raise TypeError(f"{struct} has the fields {fields(struct)}, got {tuple(values)}")
    return np.ascontiguousarray(np.array([values[name] for name in fields(struct)], dtype=np.int64).T)


def ordered_arguments(kernel: str, arguments: dict[str, Any], array_type: type[Any]) -> tuple[Any, ...]:
    """The values in the kernel's order. Refuses what it would silently misread: it sees an array as a bare pointer."""
    parameters, values, given = signature(kernel).parameters, [], 0
    for name, _, dtype, is_array, optional in parameters:
        value = arguments.get(name)
        given += name in arguments
        if not is_array:
            if dtype.kind == "f" and not isinstance(value, float):
                raise TypeError(f"{kernel}: {name} must be a float, got {value!r}")
            if dtype.kind != "f" and not (isinstance(value, int) and -(2**63) <= value < 2**63):
                raise TypeError(f"{kernel}: {name} must be a 64-bit int, got {value!r}")
        elif not (
            (isinstance(value, array_type) and value.dtype == dtype and value.flags.c_contiguous)
            or (value is None and optional)
        ):
            raise TypeError(
                f"{kernel}: {name} must be a contiguous {dtype} array on this device, "
                f"got {type(value).__module__}.{type(value).__name__} of {getattr(value, 'dtype', None)}"
            )
        values.append(value)
    if given < len(arguments):
        unknown = sorted(arguments.keys() - {parameter.name for parameter in parameters})
        raise TypeError(f"{kernel} has no parameter {', '.join(unknown)}")
    return tuple(values)
