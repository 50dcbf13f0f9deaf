import ctypes
import sys

import pytest

from tests.ptx import build, tiny


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch):
    if sys.platform != "linux":
        pytest.skip("the runtime of the executed PTX is built for Linux")
    for name in ("EMULATOR_PTX", "EMULATOR_PTX_ORDER", "EMULATOR_PTX_LOG"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def execute():
    """Runs some lines of PTX in this process, as the body of a tiny kernel, and gives its array."""

    def call(body, blocks=1):
        return tiny.launch(ctypes.PyDLL(build.library_of_ptx(tiny.ptx_with(body), "tiny.ptx")), blocks)

    return call
