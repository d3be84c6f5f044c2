"""The browser tabs whose work the server holds. Pages add them, and the sweeper ends them."""

from dataclasses import dataclass, field
from typing import Any

from smsim.ui.state import keys, streamlit_internals


@dataclass(eq=False)
class BrowserTab:
    """One load of a page in one browser tab, which Streamlit calls a session."""

    key: str | None
    #: its session state, which another thread may read
    state: Any = None
    #: shared by those that came from one another, by a reload or by being duplicated
    family: object = field(default_factory=object)
    #: the names of the widget values that it was handed, which it may not have drawn yet
    inherited: set[str] = field(default_factory=set)
    #: a later page has its work, so it need not be waited for
    handed_on: bool = False
    #: its files were removed in another browser tab of the family, and it has yet to drop them
    must_forget: bool = False

    def size(self) -> int:
        """The bytes of its uploads, and of the results made from them."""
        state = streamlit_internals.values_in(self.state)
        results = state[keys.CACHE].size() if keys.CACHE in state else 0
        return sum(state.get(keys.BYTES_HELD, {}).values()) + results


#: by session id, oldest first
known: dict[str, BrowserTab] = {}


def find(offered: list[str]) -> tuple[str, BrowserTab] | None:
    """The session that has the first of these keys that any has."""
    sessions = {tab.key: (session, tab) for session, tab in known.copy().items()}
    return next((sessions[key] for key in offered if key in sessions), None)
