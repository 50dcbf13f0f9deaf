import sys

import pytest

_compute = sys.modules["gpunbt.sweep._compute"]


@pytest.fixture
def computed(monkeypatch):
    """The names of the graphs that were really worked on."""
    names, run_tasks = [], _compute.run_tasks

    def record(batch, settings):
        names.extend(task.name for task in batch.tasks)
        return run_tasks(batch, settings)

    monkeypatch.setattr(_compute, "run_tasks", record)
    return names
