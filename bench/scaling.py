"""The threshold of the infinite network, against the values that are known."""

import statistics
import time

import gpunbt
from bench.harness import Setup, duration, heading, row, verdict

_NODES = "n=250,1000,4000,16000"
#: With the bond and the site threshold. The rules in gpunbt/ensemble/_crossings.py were chosen on these,
CHOSEN_ON = {
    "square-lattice:side=16,32,64,128,periodic=true": (0.5, 0.59274605),
    "cubic-lattice:side=6,10,16,25,periodic=true": (0.24881182, 0.3116077),
    f"erdos-renyi:{_NODES},k=4": (0.25, 0.25),
}
#: and not on these.
SCORED_ON = {
    "square-lattice:side=16,32,64,128": (0.5, 0.59274605),
    "triangular-lattice:side=16,32,64,128,periodic=true": (0.34729636, 0.5),
    "honeycomb-lattice:side=11,22,45,90,periodic=true": (0.65270364, 0.69704023),
    "kagome-lattice:side=9,18,36,73,periodic=true": (0.524405, 0.65270364),
    f"delaunay:{_NODES}": (0.333069, 0.5),
    f"random-regular:{_NODES},k=3": (0.5, 0.5),
}


def scaling(setup: Setup) -> None:
    for title, families in (("chosen on", CHOSEN_ON), ("scored on", SCORED_ON)):
        heading(f"Families that the rules were {title}", "family", "kind", "seed", "known", "found", "interval", "time")
        errors, widths, held, times = [], [], [], []
        for grid, both in families.items():
            for kind, known in zip(("bond", "site"), both, strict=True):
                for seed in range(setup.repeats):
                    start = time.perf_counter()
                    found = gpunbt.scaling(grid, kind=kind, seed=seed, device=setup.device)
                    (low, high), seconds = found.interval, time.perf_counter() - start
                    errors.append(100 * abs(found.threshold / known - 1))
                    widths.append(100 * (high - low) / known)
                    held.append(100 * (low <= known <= high))
                    times.append(seconds)
                    interval = f"{low:.4f} to {high:.4f}" + ", not settled" * (not found.settled)
                    row(grid, kind, seed, known, f"{found.threshold:.4f}", interval, duration(seconds))
        heading("In all", "median error", "worst", "intervals that hold it", "median width", "median time")
        row(
            verdict(statistics.median(errors), 0.3, "%", at_most=True),
            verdict(max(errors), 1, "%", at_most=True),
            verdict(statistics.mean(held), 90, "%"),
            verdict(statistics.median(widths), 2, "%", at_most=True),
            verdict(statistics.median(times), 10, " s", at_most=True),
        )
