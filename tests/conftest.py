import os
import sys

import pytest

from gpunbt import DeviceError, backend
from gpunbt.backend import _choice, _current, _trust
from gpunbt.cli import main
from gpunbt.spectral import _plan
from tests.emulator import cupy
from tests.emulator.arrays import memory

_PLAN = dict(vars(_plan))


def pytest_addoption(parser):
    parser.addoption("--require-gpu", action="store_true", help="fail the device tests if there is no GPU")


@pytest.fixture
def new_gpu(monkeypatch, tmp_path_factory):
    """Makes ``device="cuda"`` an emulated GPU that has yet to be checked, and gives the record of what it does."""
    for name, module in cupy.modules().items():
        monkeypatch.setitem(sys.modules, name, module)
    monkeypatch.syspath_prepend(cupy.SITE)
    monkeypatch.setenv("GPUNBT_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setattr(_current, "_found", {})
    memory.reset()
    return memory


@pytest.fixture
def emulator(new_gpu, monkeypatch):
    """The same, as if every family of its kernels had passed its check."""
    monkeypatch.setattr(_trust.Trust, "_load", lambda trust, family: backend.PASSED)
    return new_gpu


@pytest.fixture
def tempting(monkeypatch):
    """Makes ``auto`` expect a GPU to do any job in no time, so that small jobs show what large ones would do."""
    monkeypatch.setattr(_choice, "seconds_to_start", lambda job, unchecked: -1 if job.is_on_gpu else 0)
    monkeypatch.setattr(_choice, "seconds_on_gpus", lambda job, gpus: 0)


@pytest.fixture(params=["cpu", "emulator", pytest.param("gpu", marks=pytest.mark.gpu)])
def device(request):
    """One test body for every device."""
    if request.param == "emulator":
        request.getfixturevalue("emulator")
    if request.param == "gpu":
        try:
            backend.select("cuda")
        except DeviceError:
            if request.config.getoption("--require-gpu"):
                raise
            pytest.skip("no GPU on this machine")
    return "cpu" if request.param == "cpu" else "cuda"


@pytest.fixture
def run(capsys):
    """Runs the command in this process, and gives its exit status, output and errors."""

    def call(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([os.fspath(word) if isinstance(word, os.PathLike) else str(word) for word in arguments])
        return stopped.value.code, *capsys.readouterr()

    return call


@pytest.fixture
def write(tmp_path):
    def call(content, name="graph.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return call


@pytest.fixture
def only(monkeypatch):
    """Cuts the plan down to the named methods, so that no other can answer."""

    def call(*names):
        for table in ("_ON_NODES", "_ON_STATES"):
            rows = tuple(row for row in _PLAN[table] if row[0].name in names)
            monkeypatch.setattr(_plan, table, rows)

    return call


@pytest.fixture
def no_batch(only):
    """Small graphs take the methods of large ones."""
    only(*_plan.METHODS.keys() - {"batch"})


@pytest.fixture(params=["batch", "no batch"])
def either_plan(request):
    if request.param == "no batch":
        request.getfixturevalue("no_batch")
