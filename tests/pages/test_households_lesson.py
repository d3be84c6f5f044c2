import re

import pandas as pd
import pytest

from tests.pages.reading import figures, press, run_its_python, words
from tests.support import ROOT


def test_stepping_ends_on_the_published_weights(visit):
    app = press(visit("households"), "Next step")
    assert "factor of **11.6667**" in words(app)
    assert "Iteration 1: children" in words(press(app, "Finish the iteration"))
    assert run_its_python(app) == app.code[1].value
    table = "".join(html.proto.body for html in press(app, "To the end").get("html"))
    weights = re.findall(r"<td>([\d.]+)</td></tr>", table)[:8]
    assert weights == ["1.36", "25.66", "7.98", "27.79", "18.45", "8.64", "1.47", "8.64"]


@pytest.mark.parametrize("view", ["People alone", "A district table", "One zone's homes"])
def test_each_view_draws_and_its_python_agrees(visit, view):
    app = visit("households", view=view, seed="3")
    assert app.get("plotly_chart") and not app.error
    assert run_its_python(app) == app.code[1].value


def test_the_homes_drawn_are_those_of_the_census(visit):
    size = pd.read_csv(ROOT / "data/hearthdale/size.csv", index_col=0)
    shown = figures(visit("households", view="One zone's homes"))
    assert shown["Households"] == str(size.iloc[0].sum())


def test_the_real_place_is_offered_and_the_question_is_marked(visit):
    app = visit("households", view="A real place")
    assert app.button[0].label == "Download the real CALM households data"
    assert "Right." in words(app.radio[0].set_value("No").run())
