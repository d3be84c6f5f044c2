"""Long work: a progress bar that appears only when it is needed, and a way to stop."""

import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from smsim.batch.workers import in_a_process
from smsim.core.blocks import SMALL_STEPS_RUNNER, WATCHER, Progress
from smsim.core.words import counted
from smsim.ui.state import browser_tabs

T = TypeVar("T")
PATIENCE = 0.3  # seconds before a bar appears, and between its updates


def _end_if_stopped(label: str) -> None:
    """If the visitor has stopped this work, the page ends here."""
    state = st.session_state
    if state.get("stopped") == label:
        st.info(f"Stopped: {label[0].lower()}{label[1:]}.")
        st.button("Start again", key="resume", on_click=state.pop, args=("stopped", None))
        st.stop()


class ProgressBar:
    """A bar and a Stop button, which appear only once the work has taken a noticeable time."""

    def __init__(self, label: str) -> None:
        self.label = label
        self._slot = st.empty()
        self._bar: DeltaGenerator | None = None
        self._last_drawn = time.monotonic()

    def show_progress(self, share: float) -> None:
        self._draw(share, f"{self.label}…")

    def show_queue(self, ahead: int) -> None:
        self._draw(0.0, f"{self.label}: waiting behind {counted(ahead, 'other visitor')}…")

    def remove(self) -> None:
        self._slot.empty()

    def _draw(self, share: float, text: str) -> None:
        if time.monotonic() - self._last_drawn < PATIENCE:
            return
        if self._bar is None:
            state = st.session_state
            row = self._slot.container(horizontal=True, vertical_alignment="bottom")
            self._bar = row.progress(0.0)
            state["bars"] = state.get("bars", 0) + 1  # a page can show several in one run
            stop = partial(state.update, stopped=self.label)
            row.button("Stop", key=f"stop {state['bars']}", on_click=stop)
        # Streamlit ends a run at its next update when the visitor presses anything.
        self._bar.progress(min(share, 1.0), text)
        self._last_drawn = time.monotonic()


def work(label: str, compute: Callable[[Progress], T]) -> T:
    """Return the result of `compute`, showing its progress. This is a page's `study.waiter`.

    With other visitors about, any annealing in it goes to another process, so that it does not
    slow their pages. A process takes a second to start, so a lone visitor does without.
    """
    _end_if_stopped(label)
    bar = ProgressBar(label)
    has_company = len(browser_tabs.known) > 1
    runner = partial(in_a_process, while_queueing=bar.show_queue) if has_company else None
    watcher_token = WATCHER.set(bar.show_progress)
    runner_token = SMALL_STEPS_RUNNER.set(runner)
    try:
        result = compute(bar.show_progress)
    finally:
        SMALL_STEPS_RUNNER.reset(runner_token)
        WATCHER.reset(watcher_token)
    bar.remove()
    return result
