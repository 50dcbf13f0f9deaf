"""The logic of ``make test-image``, with scripts in the place of Docker and buildah. No image is built here."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests import image

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")
#: It records its arguments, and answers as an engine would. The file ``fails`` names a command that it refuses.
STAND_IN = """#!/bin/sh
echo "${0##*/} $*" >> calls
read -r refused < fails
case "$*" in
  "$refused"*) exit 1 ;;
  *threshold*) read -r report < report; echo "$report" ;;
  inspect*) echo '{"OCIv1": {"config": {"Entrypoint": ["gpunbt"]}}}' ;;
  from*) echo container ;;
esac
"""


@pytest.fixture
def report(run):
    """What the job prints here."""
    return json.loads(run(*image.JOB, "--device", "cpu")[1])


@pytest.fixture
def make(tmp_path, report):
    """Runs the script with only the named stand-ins on the path, and gives its result and their calls."""

    def call(programs, *options, fails="nothing"):
        for program in programs:
            (tmp_path / program).write_text(STAND_IN)
            (tmp_path / program).chmod(0o755)
        for name, text in {"calls": "", "fails": f"{fails}\n", "report": f"{json.dumps(report)}\n"}.items():
            (tmp_path / name).write_text(text)
        command = [sys.executable, "-P", image.__file__, *options]
        result = subprocess.run(command, cwd=tmp_path, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
        return result, (tmp_path / "calls").read_text().splitlines()

    return call


@pytest.mark.parametrize(("fails", "engine"), [("nothing", "docker"), ("info", "buildah")])
def test_the_first_engine_that_works_builds_runs_and_removes(make, fails, engine):
    result, calls = make(["docker", "buildah"], "--build-arg", "CUDA_MAJOR=12", fails=fails)
    assert result.returncode == 0, result.stderr
    assert re.fullmatch(rf"{engine} build --tag \S+ --build-arg CUDA_MAJOR=12 \S+", calls[1])
    runs = [call for call in calls if call.startswith(f"{engine} run")]
    assert [f"--user {image.USER}" in call for call in runs] == [True, True]
    assert calls[-1].startswith(f"{engine} rmi")


def test_no_engine_is_an_error(make):
    result, _ = make(["docker"], fails="info")
    assert result.returncode == 1
    assert "needs a running Docker engine, or buildah" in result.stderr


def test_a_container_that_fails_is_an_error_and_leaves_nothing(make):
    result, calls = make(["buildah"], fails="run")
    assert result.returncode == 1
    assert [call.split()[1] for call in calls[-2:]] == ["rm", "rmi"]


def test_a_wrong_answer_is_an_error(make, report):
    report["spectral"][1]["radius"] = 3.001
    result, _ = make(["docker"])
    assert result.returncode == 1
    assert "the radius of order 1 is 3.001, and should be 3" in result.stderr


def test_any_user_may_write_to_each_cache_of_the_dockerfile():
    text = Path(image.ROOT, "Dockerfile").read_text()
    open_to_all = re.search(r"mkdir --mode=1777 (.*)", text)[1].split()
    assert [name for name in image.CACHES if re.search(rf"{name}=(\S+)", text)[1] not in open_to_all] == []
