"""Generated graphs by name: ``forest-fire:n=5000,q=0.01,seed=1``."""

import inspect
import numbers
import os
import re
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import one_of, whole_number
from gpunbt.graph._generators import MODELS
from gpunbt.io import EdgeTable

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
        values.setdefault(name, []).append(_value(name, part))
    return checked_model(model, values), values


def checked_model(model: str, parameters: dict[str, Any]) -> str:
    model = one_of("the model", model.replace("_", "-") if isinstance(model, str) else model, MODELS)
    signature = inspect.signature(MODELS[model])
    try:
        signature.bind(**parameters)
    except TypeError as error:
        raise InputError(f"{model} takes {', '.join(signature.parameters)}: {error}") from None
    return model


def format_spec(model: str, parameters: dict[str, Any]) -> str:
    """One spelling for each graph."""
    names = [name for name in inspect.signature(MODELS[model]).parameters if name in parameters]
    return f"{model}:" + ",".join(f"{name}={parameters[name]}" for name in names)


def from_spec(spec: str) -> EdgeTable:
    model, values = parse_spec(spec)
    if several := [name for name, options in values.items() if len(options) > 1]:
        raise InputError(f"{spec}: {several[0]} has several values, which only a sweep takes")
    return from_model(model, {name: options[0] for name, options in values.items()})


def from_model(model: str, parameters: dict[str, Any]) -> EdgeTable:
    model = checked_model(model, parameters)
    for name, value in parameters.items():
        if not isinstance(value, numbers.Real | np.bool_) and not (value is None and model == "erdos-renyi"):
            advice = "; only a sweep takes several values" * isinstance(value, list | tuple | range | np.ndarray)
            raise InputError(f"{name} must be a number, got {value!r}{advice}")
    n, pairs = MODELS[model](**{**parameters, "seed": whole_number("seed", parameters.get("seed", 0))})
    return EdgeTable.numbered(pairs, n, first=0, format=f"{model} model")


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
