"""``python -m bench.paper FOLDER``: Table 1 and every figure of the paper's experiments."""

import argparse
import contextlib
from pathlib import Path

import gpunbt
from bench.paper import models, real
from gpunbt.backend import DEVICES


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.paper", description=__doc__)
    parser.add_argument("folder", help="a folder of networks; a table of the paper's figures may lie beside it")
    parser.add_argument("--out", type=Path, default=Path("results/paper"), help="for the figures and results.md")
    parser.add_argument("--replicates", type=int, default=100, help="forest fire graphs for each point")
    parser.add_argument("--device", choices=DEVICES, default="auto")
    options = parser.parse_args()
    folder = Path(options.folder)
    if not options.folder or not folder.is_dir():
        parser.error(f"no such folder: {options.folder!r}")
    options.out.mkdir(parents=True, exist_ok=True)
    results = options.out / "results.md"
    try:
        with open(results, "w", encoding="utf-8") as file, contextlib.redirect_stdout(file):
            real.reproduce(folder / "paper" if (folder / "paper").is_dir() else folder, options.out, options.device)
            models.forest_fire(options.out, options.replicates, options.device)
            models.barabasi_albert(options.out, options.device)
    except gpunbt.GpunbtError as error:
        parser.exit(2, f"error: {error}\n")
    print(results.read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()
