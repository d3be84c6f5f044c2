"""Maps that say how far to trust them, and choosing the constraints."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import smsim
from smsim.core.checking.findings import ranking
from smsim.core.checking.uncertainty import trust
from smsim.core.checking.uncertainty.total_intervals import TotalIntervals
from smsim.core.checking.validation.join import join
from smsim.core.results.statistic import Statistic
from smsim.plots.intervals import ranked
from smsim.ui.widgets import downloads
from tests.pages.reading import words


def traces(app, place=0):
    return json.loads(app.get("plotly_chart")[place].proto.spec)["data"]


def made_up(zones, basis="clusters"):
    estimate = np.linspace(0, 10, zones)
    ends = {"low": -2, "high": 2, "survey low": -1, "survey high": 1, "estimate": 0}
    table = pd.DataFrame({name: estimate + gap for name, gap in ends.items()})
    return table.assign(region=5.0, place=3.0, survey=1.0, basis=basis, fixed=False)


def test_explore_gives_intervals_in_its_chart_table_and_file(visit, load, monkeypatch):
    files = {}
    monkeypatch.setattr(
        downloads.st, "download_button", lambda label, make, *_, **__: files.update({label: make})
    )
    app = visit("explore", map_as="Intervals")
    assert "How far to trust it" in words(app) and "has not been measured" in words(app)
    assert {"survey alone", "the region"} <= {trace["name"] for trace in traces(app)}
    county = load("crumbshire")
    expected = smsim.intervals(smsim.ipf(county.problem), "cakes", "total")[["low", "high"]]
    assert np.allclose(app.dataframe[0].value.loc[county.names, ["Low", "High"]], expected)
    saved = pd.read_csv(io.BytesIO(files["Estimates as CSV"]()))
    assert np.allclose(saved.filter(regex=": (low|high)$"), expected)


def test_borrowed_intervals_give_no_verdict(visit):
    assert "no verdict on the pattern" in words(visit("explore", map_as="Surely above or below"))
    table = made_up(11, "borrowed (rough)")
    drawn = {trace.name for trace in ranked(table, pd.Series(table.index.astype(str)), "").data}
    assert drawn == {"borrowed interval", "survey alone", "the region", "estimate"}


def test_validate_does_not_test_intervals_on_figures_that_the_fit_has_used(visit, load):
    county = load("crumbshire")
    title, outside = next(iter(county.outside.items()))
    figures = join(outside.figures, county.names).matched[:20].rename(str)
    remedy = {"do": "align", "variable": outside.statistic.variables[0], "figures": dict(figures)}
    remedy["areas"] = {zone: [zone] for zone in figures.index}
    app = visit("validate", figures=title, remedies=json.dumps([remedy]))
    assert "fitted to the known figures of 20 zones" in words(app)


def test_a_statistic_with_no_interval_says_so(visit):
    app = visit("explore", dataset="Commute", statistic="Gini coefficient")
    assert "has no total interval" in words(app)
    assert "Low" not in app.dataframe[0].value


@pytest.mark.parametrize(
    "statistic",
    [
        Statistic("", "total", ("years",), {"sex": ["f"]}),
        Statistic("", "crosstab", (["sex"],), cell="f"),
    ],
)
def test_totals_and_counts_are_their_averages_scaled(load, statistic):
    fit, average = smsim.ipf(load("simple").problem), trust.average_behind(statistic)
    each = TotalIntervals(fit).table(average)
    table = trust.scaled_up(each, fit, average)
    assert np.allclose(table["estimate"], statistic(fit))
    assert np.allclose(table["high"], each["high"] * fit.total(where=statistic.where))


def test_the_sentence_splits_the_width():
    assert "25% is the survey (the luck of who was asked) and 75% is place" in (
        trust.width_sentence(made_up(11))
    )


def test_a_chart_of_very_many_intervals_keeps_both_ends_and_the_chosen_zone():
    table = made_up(35_000)
    chart = ranked(table, pd.Series(table.index.astype(str)), "Title", selected=7)
    drawn = {trace.name: trace for trace in chart.data}
    assert len(drawn["estimate"].x) == 151
    assert {0, 7, 34_999} <= set(drawn["estimate"].customdata)
    assert np.nanmin(drawn["surely above"].y) > 5 > np.nanmax(drawn["surely below"].y)


def test_choosing_the_constraints(visit, monkeypatch):
    app = visit("check", view="Choose the constraints", wanted="Weekly household income (£)")
    table = app.dataframe[0].value
    assert table.index[0] == "class"  # which Crumbshire's incomes are made from
    assert table["In plain words"].iloc[0].startswith("It helps")
    assert "explain almost nothing" not in words(app)
    monkeypatch.setattr(ranking, "ALMOST_NOTHING", 1)
    assert "explain almost nothing" in words(app.run())
