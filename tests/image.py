"""Build the Dockerfile, and run the main job in the image as a user whom it does not know. No GPU is used.

This is ``make test-image``. It uses Docker if an engine answers, and else buildah. Options that are not listed here,
such as ``--build-arg CUDA_MAJOR=12``, go to the build. The image is removed afterwards.
"""

import argparse
import contextlib
import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = str(Path(__file__).parents[1])
#: Neither root nor the image's own user, as under ``docker run --user``. It has no name and no home there.
USER = "4321:4321"
#: The variables that name the folders where the image keeps things between containers.
CACHES = ("GPUNBT_CACHE", "CUPY_CACHE_DIR", "CUDA_CACHE_PATH")

NODES = 20_000
DEGREE = 4
JOB = ("threshold", f"random-regular:n={NODES},k={DEGREE},seed=1", "--json")
#: A graph of this size has its peak about 3% above the threshold of an infinite one, and a few triangles.
SIMULATION_TOLERANCE = 0.05
ORDER_TWO_TOLERANCE = 1e-3
EXACT_TOLERANCE = 1e-9


class Docker:
    def __init__(self, image):
        self.image = image

    def build(self, options):
        subprocess.run(["docker", "build", "--tag", self.image, *options, ROOT], check=True)

    def run(self, arguments, program=None):
        """Return what the image's entry point prints, or another program in it."""
        entry_point = ["--entrypoint", program] if program else []
        return _output("docker", "run", "--rm", "--user", USER, *entry_point, self.image, *arguments)

    def remove(self):
        _output("docker", "rmi", self.image)


class Buildah:
    def __init__(self, image, storage_driver, isolation):
        self.image = image
        self._buildah = ["buildah", "--storage-driver", storage_driver] if storage_driver else ["buildah"]
        self._isolation = ["--isolation", isolation] if isolation else []

    def build(self, options):
        subprocess.run([*self._buildah, "build", *self._isolation, "--tag", self.image, *options, ROOT], check=True)

    def run(self, arguments, program=None):
        """Return what the image's entry point prints, or another program in it."""
        command = [program] if program else self._entry_point()
        container = _output(*self._buildah, "from", "--pull-never", self.image).strip()
        try:
            options = [*self._isolation, "--user", USER]
            return _output(*self._buildah, "run", *options, container, "--", *command, *arguments)
        finally:
            _output(*self._buildah, "rm", container)

    def remove(self):
        _output(*self._buildah, "rmi", self.image)

    def _entry_point(self):
        """``buildah run`` ignores it, so it is read from the image."""
        description = json.loads(_output(*self._buildah, "inspect", "--type", "image", self.image))
        return description["OCIv1"]["config"]["Entrypoint"]


def find_engine():
    """Return the name of the program that can build here. Docker's client may be installed with no engine."""
    if shutil.which("docker") and subprocess.run(["docker", "info"], capture_output=True).returncode == 0:
        return "docker"
    if shutil.which("buildah"):
        return "buildah"
    sys.exit("error: make test-image needs a running Docker engine, or buildah")


def wrong_answers(report):
    """Return a sentence for each figure in the job's report that is not what theory gives for a regular graph."""
    radii = {bound["order"]: bound["radius"] for bound in report["spectral"]}
    figures = {
        "the number of edges": (report["edges"], NODES * DEGREE // 2, 0),
        "the radius of order 0": (radii.get(0), DEGREE, EXACT_TOLERANCE),
        "the radius of order 1": (radii.get(1), DEGREE - 1, EXACT_TOLERANCE),
        "the radius of order 2": (radii.get(2), DEGREE - 1, ORDER_TWO_TOLERANCE),
        "the simulated threshold": (report["simulation"]["threshold"], 1 / (DEGREE - 1), SIMULATION_TOLERANCE),
    }
    return [
        f"{name} is {got}, and should be {expected:g}"
        for name, (got, expected, tolerance) in figures.items()
        if got is None or not math.isclose(got, expected, rel_tol=tolerance)
    ]


def check(engine):
    """Raise unless that user can write to every cache, import CuPy, and get the right answers."""
    writes = [f'mkdir "${{{variable}:?}}/written"' for variable in CACHES]
    engine.run(["-c", " && ".join([*writes, "python -c 'import cupy'"])], program="sh")
    if problems := wrong_answers(json.loads(engine.run(JOB))):
        sys.exit(f"error: in the image, {'; '.join(problems)}")


def _output(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def main():
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--engine", choices=("docker", "buildah"), help="by default, the first that works")
    parser.add_argument("--storage-driver", help="for buildah, such as vfs inside a container")
    parser.add_argument("--isolation", help="for buildah, such as chroot inside a container")
    options, build_options = parser.parse_known_args()
    name = options.engine or find_engine()
    image = f"gpunbt-test-{os.getpid()}"
    engine = Docker(image) if name == "docker" else Buildah(image, options.storage_driver, options.isolation)
    try:
        with contextlib.ExitStack() as cleanup:
            engine.build(build_options)
            cleanup.callback(engine.remove)
            check(engine)
    except (subprocess.CalledProcessError, FileNotFoundError) as error:
        sys.exit(f"error: {error}")
    print(f"{name} built the image, and `gpunbt {' '.join(JOB)}` is right in it as user {USER}, on the CPU")


if __name__ == "__main__":
    main()
