"""Hollow or wrong results come with a warning."""

import numpy as np
import pandas as pd
import pytest

import smsim
from smsim.core.checking.remedies.shifts import shift_finding, shifts
from smsim.core.checking.uncertainty.resampling import ends
from smsim.core.checking.validation.agreement import compare
from smsim.core.checking.validation.validation import pool_figures
from tests.support import fittable_problem, quiet_problem


def kinds(findings):
    return {finding.kind: finding for finding in findings}


@pytest.fixture
def few_incomes():
    survey = pd.DataFrame({"sex": ["m", "f"] * 500, "job": ["other"] * 999 + ["spy"], "age": 40.0})
    survey["income"] = [10.0, 20, 30, 40, 50] + [np.nan] * 995
    return smsim.Problem(survey, {"sex": pd.DataFrame({"m": [1000], "f": [500]}, ["A"])})


def test_effective_size_counts_only_those_behind_the_figure(few_incomes):
    fit = smsim.ipf(few_incomes)  # men weigh 2, and women 1
    for result in (fit, smsim.integerise(fit)):
        assert result.effective_size().item() == pytest.approx(1500**2 / 2500)
        assert result.effective_size("income").item() == pytest.approx(8**2 / 14)
        assert result.effective_size("income", {"sex": "f"}).item() == pytest.approx(2)
        assert result.effective_size(where={"job": "spy"}).item() == pytest.approx(1)


def test_five_incomes_in_a_thousand_are_serious(few_incomes):
    assert smsim.diagnose(few_incomes, estimates=["age"]) == []
    found = kinds(smsim.diagnose(few_incomes, estimates=["income"]))
    assert found["thin estimate"].severity == found["low coverage"].severity == "serious"
    assert "4.6 in Zone A" in found["thin estimate"].message
    assert "0.5% of Zone A" in found["low coverage"].message


def test_one_person_gives_no_interval(few_incomes):
    fit = smsim.ipf(few_incomes)
    with pytest.warns(smsim.InputWarning, match="too few respondents"):
        table = smsim.intervals(fit, lambda result: result.mean("age", {"job": "spy"}), repeats=20)
    assert table["estimate"].item() == pytest.approx(40)
    assert table[["low", "high"]].isna().all(axis=None)


@pytest.mark.parametrize("repeats", [2, 5, 20, 38, 39, 100])
@pytest.mark.parametrize("level", [0.8, 0.95])
def test_the_stated_level_is_true_at_any_number_of_repeats(repeats, level):
    from scipy.stats import norm

    runs = np.random.default_rng(repeats).normal(size=(repeats, 20_000))
    low, high = ends(runs, level)
    assert (norm.cdf(high) - norm.cdf(low)).mean() == pytest.approx(level, abs=0.006)


def test_a_bounded_fit_is_judged_as_it_is():
    survey = pd.DataFrame({"sex": ["m", "f"] * 50})
    problem = smsim.Problem(survey, {"sex": pd.DataFrame({"m": [900], "f": [100]}, ["A"])})
    assert "avoidable error" not in kinds(smsim.diagnose(problem, result=smsim.greg(problem)))
    bounded = smsim.greg(problem, (0.8, 1.2))  # 600 and 400
    finding = kinds(smsim.diagnose(problem, result=bounded))["avoidable error"]
    assert (finding.severity, finding.zones) == ("serious", ("A",))
    assert "out by 600 people" in finding.message
    with pytest.raises(smsim.InputError, match="another problem"):
        smsim.diagnose(fittable_problem(0), result=bounded)


@pytest.mark.parametrize("name", ["simple", "commute", "crumbshire"])
def test_ipf_has_no_avoidable_error(load, name):
    problem = load(name).problem
    assert "avoidable error" not in kinds(smsim.diagnose(problem, result=smsim.ipf(problem)))


def test_whole_people_and_areas_have_their_own_status(load):
    fit = smsim.ipf(load("crumbshire").problem)
    population = smsim.integerise(fit, "trs")
    exact = population.metrics("zone")["tae"] == 0
    assert (fit.status == "converged").sum() > exact.sum()
    assert (population.status == "converged").equals(exact)
    alone = {zone: zone for zone in fit.problem.zones}
    assert smsim.aggregate(fit, alone).status.tolist() == fit.status.tolist()
    assert "stalled" in set(fit.status)
    assert set(smsim.aggregate(smsim.ipf(fit.problem, 1), alone).status) == {"stopped"}


@pytest.mark.parametrize("method", [smsim.ipf, smsim.greg, smsim.anneal])
def test_invented_respondents_take_only_what_real_ones_cannot(method):
    """No woman cycles in the survey. Zone B has 40 men and 70 cyclists, so 30 women must."""
    survey = pd.DataFrame({"sex": [*"mmf"], "mode": ["bike", "car", "car"], "km": [1.0, 5, 9]})
    sex = pd.DataFrame({"m": [60, 40], "f": [40, 60]}, ["A", "B"])
    mode = pd.DataFrame({"bike": [30, 70], "car": [70, 30]}, ["A", "B"])
    result = method(smsim.fill_empty_cells(smsim.Problem(survey, {"sex": sex, "mode": mode})))
    assert result.metrics()["tae"] < 0.01
    assert result.total(where={"invented": True}).tolist() == pytest.approx([0, 30], abs=0.1)


def test_filling_every_cell_leaves_sheffields_distances_alone(load):
    problem = load("sheffield").problem
    table, typical = problem.tables["distance"], problem.survey.groupby("distance")["km"].mean()
    implied = (table * typical).sum(axis=1) / table.sum(axis=1)
    fit = smsim.ipf(smsim.fill_empty_cells(problem))
    assert fit.metrics()["tae"] < 1
    assert (fit.mean("km") / implied).mean() == pytest.approx(1, abs=0.02)
    assert (fit.mean("km") / implied).min() > 0.94


def test_a_remedy_says_how_far_it_moved_the_estimates():
    survey = pd.DataFrame({"sex": [*"mf"], "all": "x", "y": [10.0, 20], "pet": ["cat", "dog"]})
    sex = pd.DataFrame({"m": [5, 9], "f": [5, 1]}, ["A", "B"])
    problem = quiet_problem(survey, {"sex": sex, "all": pd.DataFrame({"x": 10}, ["A", "B"])})
    fits = smsim.ipf(problem), smsim.ipf(smsim.drop_constraint(problem, "sex"))
    table = shifts(*fits, {"y": "Y"}, {"pet": "Pet"})
    assert table.loc["Y"].tolist() == pytest.approx([13, 15, "B", 11, 15])
    assert table.loc["Pet: cat"].tolist() == pytest.approx([0.7, 0.5, "B", 0.9, 0.5])
    finding = shift_finding("Drop", table, pd.Series({"A": "Ash", "B": "Birch"}))
    assert finding.severity == "warning" and "from 11 to 15 in Birch" in finding.message


def test_a_perfect_model_scores_one_by_area(load):
    dataset = load("crumbshire")
    fit = smsim.ipf(dataset.problem)
    gini = fit.gini("income")
    pooled = pool_figures(gini, gini.iloc[5:], dataset.places["area"], fit.total())
    assert compare(*pooled).r == pytest.approx(1)
