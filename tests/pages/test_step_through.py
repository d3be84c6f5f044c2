"""The server's half of Step through. The buttons are in tests/browser/test_stepping.py."""

import json

from smsim.ui.charts import player
from tests.pages.reading import figures, run_its_python


def sent(app):
    """The player's frames, and its cue."""
    parts = {part.proto.component_name: part.proto for part in app.get("bidi_component")}
    cue = parts["step_cue"]
    return json.loads(parts["step_player"].bytes[64:]), json.loads(cue.json or cue.mixed.json)


def test_the_frames_and_the_page_give_the_same_measures(visit):
    app = visit("step_through", dataset="Commute")
    shown = {frame["label"]: frame["measures"][0] for frame in sent(app)[0]["frames"]}
    for label, r in {"1.1": "0.7944", "1.2": "0.8362", "1.3": "0.8588", "2.3": "0.8847"}.items():
        assert figures(app.selectbox(key="step").set_value(label).run())["r"] == shown[label] == r
    assert run_its_python(app) == app.code[1].value
    assert shown["start"].startswith("0.54")
    app.multiselect(key="order_commute").set_value(["sex"]).run()
    assert sent(app)[1]["step"] == 0  # there is no step 2.3 now
    assert figures(app.selectbox(key="step").set_value("1.1").run())["r"] == "1"


def test_a_link_cues_its_step_and_zone(visit):
    app = visit("step_through", dataset="Commute", step="2.3", zone="elderly")
    content, cue = sent(app)
    assert content["frames"][cue["step"]]["label"] == "2.3"
    assert content["zones"][cue["zone"]] == "elderly"
    assert figures(app)["r"] == "0.8847"


def test_the_frames_are_made_once_for_all_visitors_and_steps(visit, monkeypatch):
    first = sent(visit("step_through"))[0]
    monkeypatch.delattr(player, "frames")
    assert sent(visit("step_through", step="2.1"))[0] == first
    assert len(first["map"]["shapes"]) == 120
    assert first["dataset"] == "Crumbshire (invented)"
