"""How much a visitor has uploaded, and forgetting it all."""

import streamlit as st

from smsim.io.read.source import require_within
from smsim.ui.state import keys, streamlit_internals, sweeper

#: the environment variable that switches uploads off
SWITCH = "SMSIM_NO_UPLOADS"
#: what stays when a visitor removes their files
NOT_FORGOTTEN = (keys.ANSWERED, keys.BROWSER_TAB, keys.CHOICE, keys.REMEDIES)


def held() -> dict[str, int]:
    """The bytes of this visitor's files, by what they are kept for."""
    return st.session_state.setdefault(keys.BYTES_HELD, {})


def require_room(purpose: str, size: int) -> None:
    """Refuse files that would pass the one limit on all that a visitor uploads, on every page."""
    sizes = held() | {purpose: size}
    require_within("What you have uploaded", sum(sizes.values()), "bytes")


def release() -> None:
    """Have Streamlit let go of its own copies of this visitor's uploads."""
    streamlit_internals.drop_uploads()
    sweeper.wanted.set()


def forget() -> None:
    """Drop every upload and all that was made from them. Progress through the course stays.

    The caller must then start the page again.
    """
    state = st.session_state
    for key in list(state):
        if key not in NOT_FORGOTTEN and not str(key).endswith(keys.TURN_SUFFIX):
            del state[key]
    for applied in state.get(keys.REMEDIES, {}).values():  # outside figures may be uploads
        applied[:] = [remedy for remedy in applied if remedy.do != "align"]
    streamlit_internals.drop_widgets()
    release()
