import pytest

from rsbook.explore.procedures import _one_run


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """On a busy machine a run must not be put off for being slow."""
    monkeypatch.setattr(_one_run, "_PATIENCE_SECONDS", 600)
