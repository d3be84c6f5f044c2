"""Every use of the parts of Streamlit that are not public, and may change with any release.

Keeping work through a reload and clearing uploads on time both need them. If one fails, the
function logs the error and returns a harmless answer, so that the page or the sweep carries on.
The job is then listed in `failed`, and the pages warn their visitors.
"""

# ruff: noqa: SLF001

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from importlib import import_module
from typing import Any

import streamlit as st

#: the minor version that the browser tests have passed on. requirements.txt allows no other
TESTED = "1.68"

log = logging.getLogger(__name__)


class Job(Enum):
    RELOADING = "keep a tab's work through a reload"
    CLEARING = "clear uploads from memory"


#: the jobs that have gone wrong since the server started
failed: set[Job] = set()
_logged: set[tuple[Job, str]] = set()


@contextmanager
def attempt(job: Job) -> Iterator[None]:
    """Carry on after an error. Each is logged once, since the sweeper may meet it every time."""
    try:
        yield
    except Exception as error:
        failed.add(job)
        if (job, repr(error)) not in _logged:
            _logged.add((job, repr(error)))
            log.exception(
                "smsim could not %s. It needs Streamlit %s, and has %s.",
                job.value,
                TESTED,
                st.__version__,
            )


def check_version() -> None:
    """Another version may fail without an error, so visitors are warned before they upload."""
    with attempt(Job.CLEARING):
        if not st.__version__.startswith(f"{TESTED}."):
            raise RuntimeError(f"Run: pip install 'streamlit=={TESTED}.*'")


def _server() -> Any:
    return import_module("streamlit.runtime").get_instance()


def _context() -> Any:
    """That of the page which this thread is drawing, or None."""
    return import_module("streamlit.runtime.scriptrunner").get_script_run_ctx(suppress_warning=True)


def open_browser(address: str) -> None:
    """Python's own `webbrowser` can print to the terminal, or wait there."""
    try:
        import_module("streamlit.cli_util").open_browser(address)
    except Exception:
        log.exception("smsim could not open a browser. Go to %s yourself.", address)


def this_session() -> tuple[str, Any] | None:
    """This visitor's session id, and their state in a form that another thread may read."""
    with attempt(Job.RELOADING):
        if context := _context():
            return context.session_id, context.session_state
    return None


def values_in(state: Any) -> dict[str, Any]:
    """What `st.session_state` holds in another session."""
    with attempt(Job.RELOADING):
        return state.filtered_state
    return {}


def lasting_widgets(state: Any) -> set[str]:
    """The keys of a session's widgets that have `persist_state="session"`."""
    with attempt(Job.RELOADING):
        keys = state._state._key_id_mapper.id_key_mapping.copy()
        tracker = state._state._persist_tracker
        return {key for widget, key in keys.items() if tracker.scope_of(widget) == "session"}
    return set()


def is_connected(session_id: str) -> bool:
    """If we cannot tell, it is taken to be connected, so that nobody's work is ended under them."""
    with attempt(Job.CLEARING):
        return _server().is_active_session(session_id)
    return True


def sessions() -> dict[str, Any]:
    """By id: every session that the server holds, connected or not."""
    with attempt(Job.CLEARING):
        return {entry.session.id: entry.session for entry in _server()._session_mgr.list_sessions()}
    return {}


def run_again(session: Any) -> None:
    """Draw another session's page again."""
    with attempt(Job.CLEARING):
        session.request_rerun(session._client_state)


def close(session_id: str) -> None:
    with attempt(Job.CLEARING):
        _server().close_session(session_id)


def empty(session: Any) -> None:
    """Streamlit holds on to the last session that it served, even when that is closed."""
    with attempt(Job.CLEARING):
        session.shutdown()
    with attempt(Job.CLEARING):
        session._session_state = type(session._session_state)()  # `clear` keeps widgets' callbacks
    with attempt(Job.CLEARING):
        session._fragment_storage.clear()
        session._client_state.Clear()
        session.flush_browser_queue()


def drop_uploads() -> None:
    """Streamlit keeps each of this visitor's uploads until their session ends."""
    with attempt(Job.CLEARING):
        if context := _context():
            context.uploaded_file_mgr.remove_session_files(context.session_id)


def drop_widgets() -> None:
    """Streamlit keeps the options and callbacks of every widget that this visitor has seen."""
    with attempt(Job.CLEARING):
        if context := _context():
            context.session_state._state._new_widget_state.widget_metadata.clear()


def drop_downloads() -> None:
    """A file made for a download goes at the second call after it was made."""
    with attempt(Job.CLEARING):
        _server().media_file_mgr.remove_orphaned_files()
