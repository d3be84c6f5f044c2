"""The player on Step through. The browser is sent the frames once, and steps by itself.

It is two components. The large one draws, and never changes while the learner steps. The small
one, the cue, carries the step and the zone each way, so that the page can catch up.
"""

import hashlib
import json
from collections.abc import Hashable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import streamlit as st

from smsim.core.fitting.ipf.fit import Trace
from smsim.lessons.step_frames import frames
from smsim.plots.svg_paths import svg_paths
from smsim.ui.charts.zone_map import outline_of
from smsim.ui.state import keys
from smsim.ui.state.study import Study
from smsim.ui.widgets import show

PAUSE = 1.0  # seconds between steps while playing
HEADLINES = ("r", "tae", "sae", "rmse")
CUE = "step cue"


def _asset(*names: str) -> str:
    """These files, joined. A component's script is one module, so they share one scope."""
    folder = Path(__file__).with_name("player_assets")
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)


_player = st.components.v2.component(
    "step_player",
    html=_asset("player.html"),
    css=_asset("player.css"),
    js=_asset("pens.js", "charts.js", "zones.js", "saving.js", "stage.js", "player.js"),
)
_cue = st.components.v2.component("step_cue", js=_asset("cue.js"))


def _payload(
    study: Study, steps: Trace, measures: pd.DataFrame, palette: Sequence[str]
) -> tuple[str, np.ndarray]:
    """The frames' digest, and what is sent to the player: that digest followed by their JSON.

    What is sent is an array of bytes, so that the cache can count its size.
    """
    dataset = study.dataset
    content = frames(steps, study.names, palette)
    for frame, (_, values) in zip(content["frames"], measures.iterrows(), strict=True):
        frame["measures"] = [show.number(values[name]) for name in HEADLINES]
    headlines = [show.MEASURES[name] for name in HEADLINES]
    content |= {
        "measures": [(name, note.format(unit=study.unit)) for name, note in headlines],
        "map": None,
        "dataset": dataset.card.title,
        "source": dataset.card.source,
        "unit": study.unit,
    }
    if dataset.boundaries is not None:
        content["map"] = study.keep("svg paths", lambda: svg_paths(outline_of(study)))
    text = json.dumps(content, separators=(",", ":"), allow_nan=False).encode()
    digest = hashlib.sha256(text).hexdigest()
    return digest, np.frombuffer(digest.encode() + text, dtype=np.uint8)


def draw(
    study: Study, steps: Trace, measures: pd.DataFrame, palette: Sequence[str], settings: Hashable
) -> str:
    """Show the player. Returns the frames' digest, for `follow`."""
    digest, payload = study.keep(
        ("frames", settings), lambda: _payload(study, steps, measures, palette)
    )
    _player(key="player", data=payload.tobytes())
    return digest


def follow(study: Study, digest: str, labels: list[str], step: int, zone: int) -> None:
    """Keep the player at the same step and zone as the page's controls, whichever of them moves.

    `labels` are the steps', and `step` and `zone` are the positions that the page now shows.
    """

    def report() -> dict:
        """What the player last said: its `digest`, `step`, perhaps a `zone`, and a `number`."""
        return st.session_state.get(CUE, {}).get("report") or {}

    def moved() -> None:
        said = report()
        if said.get("digest") != digest:  # it speaks of frames that have since been replaced
            return
        if said.get("step") in labels:
            st.session_state[keys.STEP] = said["step"]
        if said.get("zone") in range(len(study.names)):
            study.choose_zone(int(said["zone"]))

    # With the number of the last report that arrived, the player can tell if the page is behind.
    heard = report().get("number", 0)
    data = {"digest": digest, "step": step, "zone": zone, "heard": heard, "pause": PAUSE}
    _cue(key=CUE, data=data, on_report_change=moved)
