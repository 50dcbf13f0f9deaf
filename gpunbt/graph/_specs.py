"""Generated graphs by name: ``forest-fire:n=5000,q=0.01,seed=1``."""

import functools
import inspect
import numbers
import os
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import one_of, whole_number
from gpunbt.graph import _degrees, _generators, _lattices
from gpunbt.graph._generators import Recipe
from gpunbt.io import EdgeTable
from gpunbt.notes import kinds

MODELS: dict[str, Callable[..., Recipe]] = {
    model.__name__.replace("_", "-"): model
    for model in (
        _generators.forest_fire,
        _generators.ring,
        _generators.triangle_ring,
        _generators.barabasi_albert,
        _generators.erdos_renyi,
        _generators.watts_strogatz,
        _lattices.square_lattice,
        _lattices.triangular_lattice,
        _lattices.honeycomb_lattice,
        _lattices.kagome_lattice,
        _lattices.cubic_lattice,
        _lattices.delaunay,
        _degrees.random_regular,
        _degrees.configuration,
    )
}
#: A file with no edges is an error, but a random draw with none is a result.
_SPEC = re.compile(r"[a-z][a-z_-]+:\s*\w+\s*=[^/\\]*")


def is_spec(name: object) -> bool:
    """Whether text names a generator. A file of that name wins."""
    if not isinstance(name, str) or os.path.lexists(name):
        return False
    return name.partition(":")[0] in MODELS or _SPEC.fullmatch(name) is not None


def parse_spec(spec: str) -> tuple[str, dict[str, list[Any]]]:
    """The model, and each parameter's values: ``q=0.1,0.2`` and ``q=0.1|0.2`` give several."""
    model, _, rest = spec.partition(":")
    values: dict[str, list[Any]] = {}
    name = None
    for part in filter(None, map(str.strip, re.split("[,|]", rest))):
        if "=" in part:
            name, _, part = map(str.strip, part.partition("="))
            if name in values:
                raise InputError(f"{spec}: {name} is given twice")
        if name is None:
            raise InputError(f"{spec}: expected name=value, got {part!r}")
        if (value := _value(name, part)) not in values.setdefault(name, []):  # 0.1 and 0.10 are one point
            values[name].append(value)
    return checked_model(model, values), values


@functools.cache
def _parameters(model: str) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(MODELS[model]).parameters


def checked_model(model: str, parameters: dict[str, Any]) -> str:
    model = one_of("the model", model.replace("_", "-") if isinstance(model, str) else model, MODELS)
    known = _parameters(model)
    faults = [f"got an unexpected keyword argument {name!r}" for name in parameters if name not in (*known, "seed")]
    faults += [
        f"missing {name}" for name, each in known.items() if each.default is each.empty and name not in parameters
    ]
    if faults:
        raise InputError(f"{model} takes {', '.join(known)}, seed: {faults[0]}")
    return model


def format_spec(model: str, parameters: dict[str, Any]) -> str:
    """One spelling for each graph."""
    return f"{model}:" + ",".join(
        f"{name}={parameters[name]}" for name in (*_parameters(model), "seed") if name in parameters
    )


def from_spec(spec: str) -> EdgeTable:
    model, values = parse_spec(spec)
    if several := [name for name, options in values.items() if len(options) > 1]:
        raise InputError(f"{spec}: {several[0]} has several values, which only a sweep takes")
    return from_model(model, {name: options[0] for name, options in values.items()})


def recipe_of(model: str, parameters: dict[str, Any]) -> Recipe:
    model = checked_model(model, parameters)
    for name, value in parameters.items():
        if not isinstance(value, numbers.Real | np.bool_) and not (value is None and model == "erdos-renyi"):
            advice = "; only a sweep takes several values" * isinstance(value, list | tuple | range | np.ndarray)
            raise InputError(f"{name} must be a number, got {value!r}{advice}")
    return MODELS[model](**{name: value for name, value in parameters.items() if name != "seed"})


def from_model(model: str, parameters: dict[str, Any]) -> EdgeTable:
    recipe = recipe_of(model, parameters)
    pairs = recipe.pairs(whole_number("seed", parameters.get("seed", 0)))
    table = EdgeTable.numbered(pairs, recipe.nodes, first=0, format=f"{model.replace('_', '-')} model")
    return table.directing(False).noting(kinds.NO_EDGES(), when=not len(pairs))


def _value(name: str, text: str) -> int | float | bool:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        if text.isdigit():
            return int(text)
        number = float(text)
    except ValueError:
        raise InputError(f"{name} must be a number, got {text!r}") from None
    return int(number) if number.is_integer() else number
