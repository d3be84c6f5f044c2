import numpy as np
import pandas as pd
import pytest

import smsim


def test_merging(load):
    problem = load("commute").problem
    merged = smsim.merge_categories(problem, "mode", ["walk", "bicycle"], "active")
    assert list(merged.tables["mode"]) == ["active", "bus", "car.d", "car.p"]
    assert merged.tables["mode"].loc["young cyclists", "active"] == 8
    assert list(merged.survey.index[merged.survey["mode"] == "active"]) == [4, 8, 9]
    assert "walk" in problem.tables["mode"]
    with pytest.raises(smsim.InputError, match='Did you mean "bicycle"'):
        smsim.merge_categories(problem, "mode", ["walk", "bycicle"])
    with pytest.raises(smsim.InputError, match="already"):
        smsim.merge_categories(problem, "mode", ["walk", "bicycle"], "bus")


def test_dropping(load):
    problem = smsim.drop_constraint(load("simple").problem, "sex")
    assert smsim.ipf(problem).weights(1)[1].tolist() == pytest.approx([4 / 3, 4 / 3, 4, 4 / 3, 4])
    with pytest.raises(smsim.InputError, match="only table"):
        smsim.drop_constraint(problem, "age")


def test_invented_respondents_are_marked_and_supply_no_value(load):
    problem = smsim.fill_empty_cells(load("cakemap").problem)
    survey, fit = problem.survey, smsim.ipf(problem, 4)
    assert survey["invented"].sum() == 66
    assert survey.loc[survey["invented"], "cakes"].isna().all()
    real = fit.weights()[~survey["invented"]]
    np.testing.assert_allclose(fit.mean("cakes"), survey["cakes"].dropna() @ real / real.sum())
    np.testing.assert_allclose(fit.coverage("cakes"), real.sum() / fit.weights().sum())
    with pytest.warns(smsim.InputWarning, match="no value"):
        fit.total("cakes")
    assert "invented" in {finding.kind for finding in smsim.diagnose(problem)}


def test_a_few_useful_respondents_cure_cakemap(load):
    problem = smsim.fill_empty_cells(load("cakemap").problem, 3)
    assert 1 <= problem.survey["invented"].sum() <= 3
    assert smsim.error_floor(problem).max() <= 3.001  # what the totals force


@pytest.mark.parametrize("most", [None, 5])
def test_combinations_can_be_ruled_out(load, most):
    rule = {"sex": "m", "mode": ["bicycle", "bus"]}
    survey = smsim.fill_empty_cells(load("commute").problem, most, exclude=[rule]).survey
    assert survey["invented"].any()
    assert survey.query("sex == 'm' and mode in ['bicycle', 'bus']").empty


@pytest.mark.parametrize("whole", [False, True])
def test_an_areas_statistics_are_of_its_pooled_people(load, whole):
    dataset = load("crumbshire")
    result = smsim.ipf(dataset.problem, 3)
    result = smsim.integerise(result) if whole else result
    pooled = smsim.aggregate(result, dataset.places["area"])
    weights = result.weights().T.groupby(dataset.places["area"], sort=False).sum().T
    np.testing.assert_allclose(pooled.weights(), weights)
    cakes = dataset.problem.survey["cakes"]
    np.testing.assert_allclose(pooled.mean("cakes"), cakes @ weights / weights.sum())
    pd.testing.assert_series_equal(pooled.problem.targets.sum(), dataset.problem.targets.sum())
    with pytest.raises(smsim.InputError, match="no area"):
        smsim.aggregate(result, dataset.places["area"].iloc[1:])
