"""``dockerfile_steps.py [ARG=value]``: replay the build stage in a clean folder, then run the entry point."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def replay(root, overrides):
    """Paths under /opt go under `root` instead."""
    stage = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").split("\nFROM ")[1].replace("/opt/", f"{root}/")
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    for instruction, _, rest in (line.partition(" ") for line in stage.splitlines()[1:]):
        if instruction == "ARG":
            name, default = rest.split("=")
            environment[name] = overrides.get(name, default)
        elif instruction == "WORKDIR":
            folder = Path(rest)
            folder.mkdir(parents=True)
        elif instruction == "COPY":
            *sources, target = rest.split()
            for source in sources:
                (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(ROOT / source, folder / target)
        elif instruction == "RUN":
            subprocess.run(
                rest.replace("python", sys.executable, 1), shell=True, check=True, cwd=folder, env=environment
            )
        elif instruction not in ("", "#"):
            raise SystemExit(f"cannot replay {instruction}")
    shutil.rmtree(folder)  # the final stage has no source
    for arguments in (["doctor"], ["threshold", "forest-fire:n=5000,q=0.3"]):
        subprocess.run([Path(root, "gpunbt/bin/gpunbt"), *arguments], check=True, cwd=root, env=environment)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        replay(scratch, dict(argument.split("=") for argument in sys.argv[1:]))
