import pytest

from gpunbt.backend import _cuda
from gpunbt.percolation import _tally


@pytest.fixture(params=["shared memory", "a warp", "blocks that share checkpoints", "a block", "many blocks"])
def schedule(request, device, monkeypatch):
    """Each way that a GPU makes a run, on small graphs."""
    if request.param != "shared memory":
        if device == "cpu":
            pytest.skip("the CPU has one schedule")
        monkeypatch.setattr(_cuda, "SHARED_NODES", 0)
    if "block" in request.param:
        monkeypatch.setattr(_cuda, "WARP_NODES", 0)
        monkeypatch.setattr(_tally, "_MOST_SHARES", 16 if "share" in request.param else 1)
    if request.param == "many blocks":
        monkeypatch.setattr(_tally, "_ITEMS_PER_BLOCK", 0.5)
        monkeypatch.setattr(_tally, "_FEW_FORESTS", 2)
    return device
