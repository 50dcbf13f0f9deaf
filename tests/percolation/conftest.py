import pytest

from gpunbt.percolation.schedules import _gpu


@pytest.fixture(params=["shared memory", "a warp", "a block"])
def schedule(request, device, monkeypatch):
    """Each way that a GPU makes a run, on small graphs."""
    if request.param != "shared memory":
        if device == "cpu":
            pytest.skip("the CPU has one schedule")
        monkeypatch.setattr(_gpu, "SHARED_NODES", 0)
    if request.param == "a block":
        monkeypatch.setattr(_gpu, "WARP_NODES", 0)
        monkeypatch.setattr(_gpu, "BLOCK_ITEMS", 0)
    return device
