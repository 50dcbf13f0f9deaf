"""Our kernels give the CPU's answers as NVIDIA compiles them. Each test has a process of its own, which may crash."""

import json
import os
import subprocess
import sys

import pytest

import gpunbt
from gpunbt.backend import PASSED
from gpunbt.backend._source import entries
from tests import real_data
from tests.emulator import cupy
from tests.ptx import build, nvrtc
from tests.ptx.log import read_log

pytestmark = [pytest.mark.slow, pytest.mark.skipif(nvrtc.find_library() is None, reason="NVRTC is not installed")]
#: A faulty kernel may never end. A sound one takes a small part of this.
SECONDS_TO_HANG = 1800
#: The paper gives its bounds to four decimals, and the manual promises a radius to this relative error.
PAPER_DECIMALS = 4
RADIUS_TOLERANCE = 1e-9


@pytest.fixture
def on_ptx(tmp_path):
    """Runs Python with the executed PTX as a GPU that has no verdicts, and gives the JSON printed and the launches."""

    def call(architecture, order, *arguments):
        environment = os.environ | {
            "EMULATOR_PTX": str(architecture),
            "EMULATOR_PTX_ORDER": order,
            "EMULATOR_PTX_LOG": str(tmp_path / "launches"),
            "GPUNBT_CACHE": str(tmp_path / "cache"),
            "PYTHONPATH": cupy.SITE,
        }
        command = [sys.executable, *arguments]
        result = subprocess.run(
            command, env=environment, cwd=build.ROOT, capture_output=True, text=True, timeout=SECONDS_TO_HANG
        )
        assert result.returncode == 0, result.stderr[-3000:]
        launches = read_log(tmp_path / "launches")
        assert {launch.target for launch in launches} == {f"sm_{architecture}"}
        return json.loads(result.stdout), [launch.entry for launch in launches]

    return call


@pytest.mark.parametrize(("architecture", "order"), [(80, "reversed"), (90, "shuffled"), (120, "forward")])
def test_every_kernel_passes_its_checks(on_ptx, architecture, order):
    printed, executed = on_ptx(architecture, order, "-m", "tests.ptx.every_check")
    assert printed["problems"] == []
    assert executed == printed["launches"], "something other than the PTX answered a launch"
    assert sorted(entries().keys() - executed) == [], "no check launches these"


def test_a_load_above_its_barrier_fails_the_first_check(new_gpu, monkeypatch):
    """This is what NVRTC can make of ``to_offsets`` if its caller's pointers are ``__restrict``."""
    sound = "counts[size] = at;\n  team.sync();\n  return counts[size];"
    moved = "counts[size] = at; else at = counts[size];\n  team.sync();\n  return at;"
    for name, value in (cupy.fault(sound, moved, "solve_small") | {"EMULATOR_PTX": "80"}).items():
        monkeypatch.setenv(name, value)
    with pytest.raises(gpunbt.DeviceError, match=r"small bounds failed their check.*solve_small_block"):
        gpunbt.threshold("forest-fire:n=100,q=0.3", runs=0, device="cuda")


@real_data.needs_data
def test_the_command_gives_the_papers_bounds_and_the_cpus_simulation(on_ptx, run, tmp_path):
    (paper,) = (row for row in real_data.table("paper") if row["file"] == "email.edges")
    job = ["threshold", str(paper["path"]), "--runs", "128", "--json"]
    report, executed = on_ptx(80, "forward", "-c", "from gpunbt.cli import main; main()", *job, "--device", "cuda")

    assert report["device"] == "cuda"
    assert [bound["order"] for bound in report["spectral"]] == [0, 1, 2]
    for order, bound in enumerate(report["spectral"]):
        assert round(bound["threshold"], PAPER_DECIMALS) == float(paper[f"paper_p{order}"])
        assert bound["radius"] == pytest.approx(float(paper[f"radius{order}"]), rel=RADIUS_TOLERANCE)
    assert report["simulation"] == json.loads(run(*job, "--device", "cpu")[1])["simulation"]

    kept = [json.loads(path.read_text()) for path in (tmp_path / "cache").rglob("*.json")]
    verdicts = {each["family"]: each["verdict"] for each in kept}
    assert set(verdicts.values()) == {PASSED}
    assert {"graphs", "small bounds", "small runs"} <= verdicts.keys()
    for family in verdicts:
        assert entries(family).keys() <= set(executed), f"the check of {family} did not run on the PTX"
