"""The rules of the tree: which way imports point, who touches a device, and the Dockerfile."""

import ast
import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import gpunbt

ROOT = Path(__file__).parents[1]
LAYERS = [
    "notes",
    "backend",
    "io",
    "graph",
    "cluster",
    "spectral",
    "percolation",
    "attack",
    "report",
    "sweep",
    "ensemble",
    "checks",
    "cli",
]
DEVICE_LIBRARIES = ("cupy", "cupyx", "cudf", "cugraph", "pylibcugraph")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    files = [*(ROOT / "gpunbt" / layer).rglob("*.py")]
    used = {tuple(name.split(".")) for path in files for name in imports(path)}
    assert used and not {name[:2] for name in used} & {("gpunbt", later) for later in LAYERS[LAYERS.index(layer) + 1 :]}
    if layer != "backend":
        assert not [name for name in used if name[0] in DEVICE_LIBRARIES or "_native" in name]


def test_folders_use_only_each_others_exported_names():
    for path in (ROOT / "gpunbt").glob("*/**/*.py"):
        folder = path.relative_to(ROOT / "gpunbt").parts[0]
        foreign = [name for name in imports(path) if re.match(rf"gpunbt\.(?!{folder}\.|_)\w+\._", name)]
        assert foreign == [] and (folder == "graph" or "._on(" not in path.read_text("utf-8")), path


@pytest.mark.parametrize(
    ("folder", "unknown"),
    [
        ("spectral/linalg", "gpunbt.graph"),
        ("percolation", "gpunbt.spectral"),
        ("spectral/operators", "gpunbt.spectral.methods"),
    ],
)
def test_what_a_folder_knows_nothing_of(folder, unknown):
    used = [name for path in (ROOT / "gpunbt" / folder).rglob("*.py") for name in imports(path)]
    assert used and [name for name in used if name.startswith(unknown)] == []


def test_only_the_cluster_knows_dask():
    users = {
        path.parent.name
        for path in (ROOT / "gpunbt").rglob("*.py")
        for name in imports(path)
        if name.startswith(("dask", "distributed"))
    }
    assert users == {"cluster"}


def test_loose_modules_import_no_folder():
    for path in (ROOT / "gpunbt").glob("_[a-z]*.py"):
        assert [name for name in imports(path) if name.split(".")[:2] in [["gpunbt", layer] for layer in LAYERS]] == []


def test_the_manual_names_the_whole_public_interface(run):
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    assert [name for name in gpunbt.__all__ if name not in manual] == []
    manual = (ROOT / "docs/command.md").read_text("utf-8")
    flags = {
        flag
        for name in ("threshold", "attack", "info", "sweep", "scaling")
        for flag in re.findall(r"--[a-z-]+", run(name, "--help")[1])
    }
    assert len(flags) > 20 and [flag for flag in flags if flag not in manual] == []
    report = json.loads(run("threshold", "ring:n=9", "--json")[1])
    assert [key for key in (*report, *report["spectral"][0]) if f"`{key}`" not in manual] == []


def test_the_dockerfile():
    text = (ROOT / "Dockerfile").read_text()
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    assert "cuda${CUDA_MAJOR}" in text and {"cuda12", "cuda13", re.search(r"EXTRAS=(\w+)", text)[1]} <= set(extras)
    hadolint = shutil.which("hadolint", path=Path(sys.executable).parent)
    if hadolint is None:
        pytest.skip("hadolint is not installed")
    result = subprocess.run([hadolint, ROOT / "Dockerfile"], capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (0, "")
