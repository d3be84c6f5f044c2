"""Long work: a progress bar that appears only when it is needed, and a way to stop."""

import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import streamlit as st

from smsim.batch.workers import in_a_process
from smsim.core.blocks import WATCHER, Progress
from smsim.ui import tabs

T = TypeVar("T")
PATIENCE = 0.3  # seconds before a bar appears, and between its updates


def end_if_stopped(label: str) -> None:
    """If the visitor has stopped this work, the page ends here."""
    state = st.session_state
    if state.get("stopped") == label:
        st.info(f"Stopped: {label[0].lower()}{label[1:]}.")
        st.button("Start again", key="resume", on_click=state.pop, args=("stopped", None))
        st.stop()


def work(label: str, compute: Callable[[Progress], T]) -> T:
    """Run `compute`, which reports its progress."""
    state = st.session_state
    slot = st.empty()
    bar = None
    last = time.monotonic()

    def progress(share: float) -> None:
        nonlocal bar, last
        if time.monotonic() - last < PATIENCE:
            return
        if bar is None:
            row = slot.container(horizontal=True, vertical_alignment="bottom")
            bar = row.progress(0.0)
            state["bars"] = state.get("bars", 0) + 1  # a page can show several in one run
            row.button(
                "Stop", key=f"stop {state['bars']}", on_click=lambda: state.update(stopped=label)
            )
        # Streamlit ends a run at its next update when the visitor presses anything.
        bar.progress(min(share, 1.0), f"{label}…")
        last = time.monotonic()

    token = WATCHER.set(progress)
    try:
        result = compute(progress)
    finally:
        WATCHER.reset(token)
    slot.empty()
    return result


def aside(compute: Callable[[Progress], T]) -> Callable[[Progress], T]:
    """For annealing. Python runs one thread at a time, and its many small steps would slow every
    other visitor's pages. A process takes a second to start, so a lone visitor does without."""
    return partial(in_a_process, compute) if len(tabs.known) > 1 else compute
