"""``python -m bench``: run the benchmarks, and print Markdown tables."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

from bench import (
    attacks,
    cost,
    directed,
    ensembles,
    errors,
    estimates,
    high_orders,
    methods,
    order_two,
    plans,
    reading,
    scale,
    scaling,
    small,
    speed,
    sweeps,
    variants,
)
from bench.harness import Setup, hardware
from gpunbt import GpunbtError
from gpunbt.backend import DEVICES

PARTS: dict[str, Callable[[Setup], object]] = {
    "radii": speed.radii,
    "order-two": order_two.order_two,
    "thin": order_two.thin,
    "simulation": speed.simulation,
    "variants": variants.variants,
    "attacks": attacks.attacks,
    "directed": directed.directed,
    "directed-files": directed.command,
    "cost": lambda setup: [part(setup) for part in (cost.cost, plans.plans)],
    "methods": methods.methods,
    "diagnosis": order_two.diagnosis,
    "estimates": estimates.estimates,
    "small": small.small,
    "high-orders": high_orders.high_orders,
    "reading": reading.reading,
    "scale": scale.scale,
    "scaling": scaling.scaling,
    "errors": errors.errors,
    "sweeps": lambda setup: [part(setup) for part in (ensembles.ensembles, sweeps.sweeps)],
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("GPUNBT_DATA") or None,
        help="a folder of networks, or one that holds large/ and paper/; by default $GPUNBT_DATA, else generated ones",
    )
    parser.add_argument("--device", choices=DEVICES, default="cpu")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--baseline", type=Path, help="the Python of another install of gpunbt, for sweeps")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if options.data is not None and not options.data.is_dir():
        parser.error(f"no such folder: {options.data}")
    try:
        print(hardware(options.device))
        for part in options.parts or PARTS:
            PARTS[part](Setup(options.data, options.device, options.repeats, options.baseline))
    except GpunbtError as error:
        parser.exit(2, f"error: {error}\n")


if __name__ == "__main__":
    main()
