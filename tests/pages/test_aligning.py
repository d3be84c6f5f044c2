"""Validate: aligning, and intervals held against a truth."""

import numpy as np
import pandas as pd
import pytest

import smsim
from smsim.core.checking.remedies.alignment import why_not_align
from smsim.core.checking.remedies.remedy import aligning
from smsim.core.checking.validation.trial import Trial, left_out
from smsim.core.fitting.method import Method
from smsim.core.results.statistic import Statistic
from tests.pages.reading import figures, press, upload, words
from tests.pages.test_households import TOWN
from tests.pages.test_your_data import SURVEY, TABLES

TYPED = "Type one for the whole region"


def test_one_click_aligns_the_districts_and_spends_the_test(visit):
    app = visit("validate", figures="Cakes a week, by district")
    assert "No test" not in words(app)
    table = press(app, "Align to these").dataframe[0].value
    assert np.allclose(table["After"], table["Outside"], atol=1e-3)
    assert not np.allclose(table["Before"], table["Outside"], atol=0.1)
    assert "can no longer serve as a test" in words(app)
    assert "align" in str(app.query_params["remedies"])
    assert "No test" not in words(press(app, "Undo aligning"))
    assert "remedies" not in app.query_params


def test_a_typed_figure_lands_in_the_model_file(visit, tmp_path):
    files = {"answers.csv": SURVEY, "tenure.csv": TABLES["tenure.csv"]}
    app = upload(visit("your_data"), files)
    app.query_params.update(view="Outside figures", figures=TYPED)
    app.switch_page("pages/validate.py").run()
    app.selectbox(key="variable").set_value("pay").run()
    assert "run from 10 to 50" in words(app.number_input[0].set_value(300).run())
    press(app.number_input[0].set_value(33).run(), "Align to this")
    model = app.session_state["workspace"].model()
    remedies = app.session_state["applied remedies"][app.session_state["dataset"]]
    files["model.toml"] = model.model_copy(update={"remedy": remedies}).toml()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    fit = smsim.entropy(smsim.load_model(tmp_path / "model.toml").problem)
    assert np.average(fit.mean("pay"), weights=[12, 10]) == pytest.approx(33)


def test_figures_for_a_level_name_it_and_their_python_keeps_the_members():
    problem = TOWN.problem()
    wards, income = problem.areas["ward"], Statistic("", "mean", ("income",))
    wanted = smsim.aggregate(smsim.entropy(problem), "ward").mean("income").iloc[:2] * 1.01
    remedy, space = aligning(problem, income, wanted, wards), {"problem": problem, "smsim": smsim}
    assert (remedy.level, remedy.areas) == ("ward", {})
    exec(remedy.code, space)
    assert space["problem"].members is not None
    found = smsim.aggregate(smsim.entropy(space["problem"]), "ward").mean("income")
    assert np.allclose(found.iloc[:2], wanted, rtol=1e-4)
    with pytest.raises(smsim.InputError, match="aligned already"):
        remedy.apply(space["problem"])


@pytest.mark.parametrize(
    ("statistic", "figure", "reason"),
    [
        (Statistic("", "gini", ("income",)), 0.3, "Only a mean"),
        (Statistic("", "mean", ("cakes",), {"sex": ["Male"]}), 3, "subgroup"),
        (Statistic("", "shares", (["car"],), cell="Car"), 0.7, "fixes these shares"),
        (Statistic("", "shares", (["cake_answer"],), cell="6+"), 30, "Divide percentages"),
        (Statistic("", "mean", ("cakes",)), 500, "Check the units"),
    ],
)
def test_what_cannot_be_aligned_says_why(load, statistic, figure, reason):
    assert reason in why_not_align(load("crumbshire").problem, statistic, pd.Series([figure]))


def test_a_trial_by_hand():
    columns = {"estimate": 2.0, "low": 0.0, "high": 4.0, "survey low": 1.5, "survey high": 2.5}
    trial = Trial(pd.DataFrame({"truth": [2, 3, 5, 2, np.nan], "flat": 3.0, **columns}))
    assert (trial.held, trial.held_by_survey, trial.reach) == (0.75, 0.5, 2)
    assert trial.rmse.tolist() == pytest.approx([(10 / 4) ** 0.5, (6 / 4) ** 0.5])


def test_a_table_left_out_is_aligned_to_its_own_totals(load):
    problem = load("commute").problem
    table, counts = left_out(problem, "sex", Method()).table.xs("f"), problem.tables["sex"]
    people = counts.sum(axis=1)
    assert np.allclose(table["truth"] * people, counts["f"])
    for guess in ("flat", "aligned"):
        assert table[guess] @ people == pytest.approx(counts["f"].sum(), rel=0.02)


@pytest.mark.parametrize("view", ["Leave one out", "The truth"])
def test_total_intervals_hold_more_often(visit, view):
    shown = figures(visit("validate", view=view))
    total, survey = (int(shown[f"{k} intervals hold"][:-1]) for k in ("Total", "Survey-only"))
    assert survey < total


def test_outside_figures_for_zones_test_the_intervals(visit):
    assert "The figures can also set the intervals" in words(visit("validate"))
