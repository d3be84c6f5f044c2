"""How the server knows a browser tab again after a reload.

Each time a page loads, it makes a random key. The browser tab keeps its last few in
`sessionStorage`, and offers them as it connects, so they are here before anything is drawn. They
are in no address. A cookie would not do: it goes to every browser tab, and to every other server
on the same computer. `server/page_scripts` has the script, and passes the keys on in a header.
"""

from dataclasses import dataclass

import streamlit as st

HEADER = "x-smsim-tab"


@dataclass(frozen=True)
class Arrival:
    #: this page's key, then those of the pages that the browser tab held before it, newest first
    keys: list[str]
    #: whether the visitor followed a link with settings, as against reloading
    by_link: bool


def arrival() -> Arrival:
    """How this session began."""
    manner, *keys = st.context.headers.get(HEADER, "").split(".")
    return Arrival(keys, manner == "link")
