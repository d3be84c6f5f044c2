"""Saving a chart as a picture. The browser draws it, with chart.js."""

import html
import re
from pathlib import Path

import streamlit as st

from smsim.ui.state.study import shown_card

SCRIPT = Path(__file__).with_name("chart.js").read_text("utf-8")
LONGEST_NAME = 80  # characters of a title that go into the name of its file
STYLE = """
.smsim-save { text-align: right; font-size: 0.78rem; line-height: 1.5rem; opacity: 0.75; }
.smsim-save button { all: unset; cursor: pointer; padding: 0.2rem; text-decoration: underline; }
.smsim-save button:focus-visible { outline: 2px solid; }
"""


def source_line() -> str:
    card = shown_card.get()
    if card is None:
        return "Drawn with smsim."
    return f"Source: {card.source.rstrip('.')}. Simulated and drawn with smsim."


def buttons(title: str) -> None:
    """Buttons that save the chart above them. Call this in the chart's own container."""
    file = "_".join(re.findall(r"\w+", html.unescape(title).lower()))[:LONGEST_NAME] or "chart"
    formats = " ".join(
        f'<button value="{kind.lower()}" aria-label="Save as {kind}">{kind}</button>'
        for kind in ("PNG", "SVG")
    )
    st.html(
        f'<div class="smsim-save" data-source="{html.escape(source_line())}" data-file="{file}">'
        f"Save as {formats}</div><style>{STYLE}</style><script>{SCRIPT}</script>",
        unsafe_allow_javascript=True,
    )
