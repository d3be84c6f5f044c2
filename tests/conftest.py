import os
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

import smsim
from tests.support import ROOT, unavailable

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

SHARED = Path(os.environ.get("SMSIM_SHARED") or ROOT.parent / "shared")


@pytest.fixture(autouse=True)
def no_published_data(monkeypatch, tmp_path):
    """Tests start as a newcomer does, and never touch the real cache."""
    monkeypatch.delenv("SMSIM_DATA_DIR", raising=False)
    monkeypatch.setenv("SMSIM_CACHE_DIR", str(tmp_path / "cache"))


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "reference").is_dir():
        unavailable("the published data and reference results are not in ../shared")
    return SHARED


@pytest.fixture
def published(shared, monkeypatch, no_published_data):
    monkeypatch.setenv("SMSIM_DATA_DIR", str(shared / "data"))


@pytest.fixture
def load(request):
    """Any dataset by name, read once."""

    def loader(name):
        if name in smsim.datasets.SOURCES:
            request.getfixturevalue("published")
        return _load(name)

    return loader


_load = cache(smsim.datasets.load)
