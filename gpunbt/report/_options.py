"""The options of the main job, checked once."""

import itertools
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from gpunbt._errors import InputError
from gpunbt._options import one_of, parse_size, whole_number
from gpunbt.backend import DEVICES
from gpunbt.percolation import RunOptions

_MAX_ORDERS = 10_000
#: The default, in seconds.
TIME_BUDGET = 10.0


@dataclass(frozen=True)
class Options:
    """Make one with `checked`, which takes the arguments of `threshold`."""

    #: None to raise the order for as long as that helps.
    orders: tuple[int, ...] | None
    simulation: RunOptions
    bracket: bool
    memory_limit: int | None
    time_budget: float
    device: str
    threads: int | None

    @classmethod
    def checked(
        cls,
        *,
        orders: int | Iterable[int] | str,
        runs: int | None,
        precision: float | None,
        seed: int,
        kind: str,
        bracket: bool,
        memory_limit: float | str | None,
        time_budget: float,
        device: str,
        threads: int | None,
        curves: bool = False,
    ) -> "Options":
        if not (isinstance(time_budget, numbers.Real) and time_budget > 0):
            raise InputError(f"time budget must be a positive number of seconds, got {time_budget!r}")
        return cls(
            _orders(orders),
            RunOptions.checked(runs, seed, kind, precision, curves, fewest_runs=0),
            bool(bracket),
            parse_size(memory_limit),
            float(time_budget),
            one_of("device", device, DEVICES),
            None if threads is None else whole_number("threads", threads, 1, 4096),
        )

    def to_dict(self) -> dict[str, Any]:
        """What a stored result is keyed on. An option that the first stored format lacked appears only if it is set."""
        simulation = self.simulation
        return {
            "orders": "auto" if self.orders is None else list(self.orders),
            **{name: getattr(simulation, name) for name in ("runs", "seed", "kind")},
            **{name: getattr(self, name) for name in ("bracket", "memory_limit", "time_budget", "device")},
            **({} if simulation.precision is None else {"precision": simulation.precision}),
        }


def _orders(orders: int | Iterable[int] | str) -> tuple[int, ...] | None:
    if isinstance(orders, str):
        if orders != "auto":
            raise InputError(f"orders must be whole numbers or 'auto', got {orders!r}")
        return None
    given = list(itertools.islice(orders, _MAX_ORDERS + 1)) if isinstance(orders, Iterable) else [orders]
    whole_number("the number of orders", len(given), 0, _MAX_ORDERS)
    return tuple(sorted({whole_number("order", order) for order in given}))
