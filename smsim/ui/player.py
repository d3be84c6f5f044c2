"""Back, next, play and reset, over the steps of a trace."""

import time

import streamlit as st

PAUSE = 0.7  # seconds between steps while playing


def controls(labels: list[str], constraints: int) -> int:
    """Draw the controls, and return the step to show."""
    state, last = st.session_state, len(labels) - 1
    if (coming := state.pop("coming", None)) in labels and state.get("playing"):
        state["step"] = coming
    bar = st.container(horizontal=True, vertical_alignment="center")
    buttons = bar.container(horizontal=True, width="content")
    step = labels.index(
        bar.selectbox(
            "Step", labels, key="step", bind="query-params", label_visibility="collapsed", width=110
        )
    )
    playing = state["playing"] = state.get("playing", False) and step < last

    def go(to: int, play: bool = False) -> None:
        state["step"], state["playing"] = labels[min(to, last)], play

    def button(label: str, icon: str, to: int, off: bool = False, play: bool = False) -> None:
        kind = "primary" if label == "Next constraint" else "secondary"
        st.button(
            label,
            icon=f":material/{icon}:",
            on_click=go,
            args=(to, play),
            disabled=off,
            type=kind,  # type: ignore[arg-type]
        )

    with buttons:
        button("Back", "chevron_left", step - 1, step == 0)
        button("Next constraint", "chevron_right", step + 1, step == last)
        ahead = (step // constraints + 1) * constraints
        button("Next iteration", "last_page", ahead, step == last)
        if playing:
            button("Pause", "pause", step)
        else:
            button("Play", "play_arrow", step % last, play=True)
        button("Reset", "replay", 0, step == 0)
    return step


def carry_on(labels: list[str], step: int) -> None:
    """Call last: while playing, wait a moment and draw the next step."""
    if st.session_state.get("playing"):
        time.sleep(PAUSE)
        st.session_state["coming"] = labels[step + 1]
        st.rerun()
