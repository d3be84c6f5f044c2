"""What happens when a private part of Streamlit is not as it was."""

import asyncio
import re
from types import SimpleNamespace

import pytest
import streamlit as st

from smsim.ui.state import browser_tabs, reloads, sweeper
from smsim.ui.state import streamlit_internals as internals
from tests.pages.reading import words
from tests.support import ROOT


@pytest.fixture(autouse=True)
def no_failures_yet(monkeypatch):
    monkeypatch.setattr(internals, "failed", set())
    monkeypatch.setattr(internals, "_logged", set())


def test_only_the_tested_version_is_allowed():
    major, minor = internals.TESTED.split(".")
    wanted = f"streamlit>={major}.{minor},<{major}.{int(minor) + 1}"
    assert wanted in (ROOT / "requirements.txt").read_text().split()
    internals.check_version()
    assert not internals.failed


def test_no_other_module_uses_them():
    """Ruff refuses a private attribute wherever its rule is not switched off."""
    private = re.compile(r"noqa: SLF001|streamlit\.runtime|from streamlit import .*runtime")
    paths = [*ROOT.glob("smsim/ui/**/*.py"), *ROOT.glob("pages/*.py")]
    users = [path.name for path in paths if private.search(path.read_text("utf-8"))]
    assert users == ["streamlit_internals.py"]


def test_another_version_is_logged_and_visitors_are_warned(visit, monkeypatch, caplog):
    monkeypatch.setattr(st, "__version__", "1.999.0")
    internals.check_version()
    assert "1.999.0" in caplog.text
    assert "may stay in this server's memory" in words(visit("your_data"))


def test_a_reload_keeps_what_it_can_and_says_so(visit, monkeypatch, caplog):
    renamed = SimpleNamespace(filtered_state={"bytes held": {"model": 7}})  # it has no `_state`
    monkeypatch.setattr(
        browser_tabs, "find", lambda _: ("earlier", browser_tabs.BrowserTab("key", renamed))
    )
    monkeypatch.setattr(reloads.streamlit_internals, "is_connected", lambda _: False)
    app = visit("glossary")
    assert app.session_state["bytes held"] == {"model": 7}
    assert "Reloading this tab may lose your work" in words(app)
    assert "_state" in caplog.text


def test_the_sweeper_outlives_errors_and_ends_tabs_without_streamlits_list(monkeypatch, caplog):
    closed, sweeps = [], []
    server = SimpleNamespace(is_active_session=lambda _: False, close_session=closed.append)
    monkeypatch.setattr(internals, "_server", lambda: server)  # it has no `_session_mgr`
    gone = browser_tabs.BrowserTab("key", SimpleNamespace(filtered_state={}), handed_on=True)
    monkeypatch.setattr(browser_tabs, "known", {"gone": gone})
    monkeypatch.setattr(sweeper, "_lingering", set())
    overdue = sweeper.overdue

    def failing_at_first(*arguments):
        if len(sweeps) == 1:
            raise ValueError("one bad sweep")
        return overdue(*arguments)

    async def three_sweeps(_):
        if len(sweeps) == 3:
            raise asyncio.CancelledError
        sweeps.append(None)

    monkeypatch.setattr(sweeper, "overdue", failing_at_first)
    monkeypatch.setattr(sweeper, "asyncio", SimpleNamespace(sleep=three_sweeps))
    with pytest.raises(asyncio.CancelledError):
        asyncio.run(sweeper.keep_sweeping())
    assert closed == ["gone"] and not browser_tabs.known
    assert internals.failed == {internals.Job.CLEARING}
    logged = [str(record.exc_info[1]) for record in caplog.records]
    assert "one bad sweep" in logged
    assert sum("_session_mgr" in error for error in logged) == 1
