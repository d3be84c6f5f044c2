from functools import cache

import pytest
from hypothesis import settings

import smsim
from tests import published_data

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_published_data(monkeypatch, tmp_path):
    """Tests start as a newcomer does, and never write to the real cache."""
    monkeypatch.delenv("SMSIM_DATA_DIR", raising=False)
    monkeypatch.setenv("SMSIM_CACHE_DIR", str(tmp_path / "cache"))


@pytest.fixture(scope="session")
def shared():
    """The folder of reference results. Without it, only `shared / "data/NAME/..."` can be had."""
    if (published_data.SHARED / "reference").is_dir():
        return published_data.SHARED
    return published_data.DatasetsOnly()


@pytest.fixture
def need(monkeypatch, no_published_data):
    """Let smsim find these datasets. The built-in ones are always there."""

    def provide(*names):
        if wanted := [name for name in names if name in smsim.datasets.SOURCES]:
            monkeypatch.setenv("SMSIM_DATA_DIR", str(published_data.require(*wanted)))

    return provide


@pytest.fixture
def published(need):
    need(*smsim.datasets.SOURCES)


@pytest.fixture
def load(need):
    """Any dataset by name, read once."""

    def loader(name):
        need(name)
        return _load(name)

    return loader


_load = cache(smsim.datasets.load)
