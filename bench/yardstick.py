"""``python -m bench.yardstick``: write the table behind the finite-size estimate, from complete graphs alone."""

from pathlib import Path

import numpy as np

import gpunbt

SIZES = (10, 13, 16, 20, 25, 30, 40, 60, 85, 120, 200, 300, 500, 1000, 2000)
TABLE = Path(gpunbt.__file__).parent / "report" / "_yardstick.py"


def main() -> None:
    lines = [
        '"""Written by ``python -m bench.yardstick``."""\n',
        "#: For each n, the onset of the complete graph on n nodes times its order-2 radius, n − 3.",
        "DELAYS = {",
    ]
    for n in SIZES:
        result = gpunbt.percolate(np.column_stack(np.triu_indices(n, 1)), precision=0.004, curves=False)
        error = (result.onset_interval[1] - result.onset) * (n - 3)
        lines.append(f"    {n}: {result.onset * (n - 3):.3f},  # ± {error:.3f}, {result.runs:,} runs")
        print(lines[-1], flush=True)
    TABLE.write_text("\n".join([*lines, "}", ""]), encoding="utf-8")


if __name__ == "__main__":
    main()
