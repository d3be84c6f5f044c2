import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import smsim
from tests.households import Town, eight_households
from tests.support import fittable_problem, random_problem, seeds, textbook_ipf


def test_the_eight_households_have_their_published_weights():
    problem = eight_households()
    entropy = [8.9375, 23.4486, 2.6140, 25.8992, 14.3478, 11.0096, 2.7339, 11.0096]
    one_pass = [12.37, 14.61, 8.05, 16.28, 16.91, 8.97, 13.78, 8.97]
    final = [1.36, 25.66, 7.98, 27.79, 18.45, 8.64, 1.47, 8.64]
    assert smsim.entropy(problem).weights()[0].tolist() == pytest.approx(entropy, abs=1e-4)
    assert smsim.ipu(problem, 1).weights()[0].tolist() == pytest.approx(one_pass, abs=0.006)
    assert smsim.ipu(problem).weights()[0].tolist() == pytest.approx(final, abs=0.006)
    assert [method(problem).status[0] for method in (smsim.entropy, smsim.ipu)] == ["converged"] * 2
    assert smsim.ipu(problem, 1).status[0] == "stopped"


def test_it_is_ipf_where_both_apply(load):
    problem = fittable_problem(3, respondents=80, zones=3, sizes=(3, 2, 3))
    expected = textbook_ipf(problem.survey, problem.tables, 60)
    for method in (smsim.entropy, smsim.ipu):
        np.testing.assert_allclose(method(problem).weights(), expected, rtol=1e-7)
    county = load("crumbshire").problem
    fit, found = smsim.ipf(county), smsim.entropy(county)
    fitted = county.zones[fit.status == "converged"]
    np.testing.assert_allclose(found.weights(fitted), fit.weights(fitted), rtol=1e-6, atol=1e-8)
    assert found.status.eq("converged").equals(fit.status.eq("converged"))


@settings(max_examples=25)
@given(seeds)
def test_awkward_tables_give_finite_weights_and_each_zones_total(seed):
    problem = random_problem(seed)
    fit, rival = smsim.entropy(problem), smsim.ipf(problem)
    totals = pd.DataFrame({name: table.sum(axis=1) for name, table in problem.tables.items()})
    np.testing.assert_allclose(fit.weights().sum(), totals.median(axis=1), rtol=1e-6, atol=1e-8)
    met = problem.zones[rival.status == "converged"]
    np.testing.assert_allclose(fit.weights(met), rival.weights(met), rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize(
    ("seed", "within", "mean", "bounds"),
    [(n, n % 2 == 1, n % 4 > 1, (0.1, 4) if n > 3 else (0, np.inf)) for n in range(8)],
)
def test_it_agrees_with_a_plain_optimiser(seed, within, mean, bounds):
    town = Town(seed, size=200)
    problem = town.problem(within="side" if within else None)
    if mean:
        problem = problem.with_mean("income", town.mean_income(), level="ward")
    fit = smsim.entropy(problem, bounds)
    assert set(fit.status) == {"converged"}
    np.testing.assert_allclose(fit.weights(), town.plain_entropy(within, mean, bounds), atol=2e-4)


def test_a_zero_count_gives_weights_of_exactly_zero():
    survey = pd.DataFrame({"sex": [*"mmff"], "age": [*"yoyo"]})
    tables = {"sex": pd.DataFrame({"m": [5], "f": [0]}), "age": pd.DataFrame({"y": [2], "o": [3]})}
    weights = smsim.entropy(smsim.Problem(survey, tables)).weights()[0].tolist()
    assert weights[:2] == pytest.approx([2, 3]) and weights[2:] == [0, 0]


@pytest.mark.parametrize("importance", [0.25, 1, 9, 1e9])
def test_tables_give_way_inversely_as_their_importance(importance):
    """The two tables say that 60 and 50 of the same 100 people are men."""
    survey = pd.DataFrame({"sex": [*"mf"], "again": [*"mf"]})
    problem = smsim.Problem(survey, {"sex": pd.DataFrame({"m": [60], "f": [40]})})
    again = pd.DataFrame({"m": [50], "f": [50]})
    fit = smsim.entropy(problem.with_table("again", again, importance=importance))
    men = (60 + 50 * importance) / (1 + importance)
    assert fit.weights()[0].tolist() == pytest.approx([men, 100 - men], abs=0.01)
    assert fit.status[0] == "stalled"


def test_people_with_one_district_table():
    """Each zone has one age, so the district's sexes are shared alike: 3 men to 1 woman."""
    survey = pd.DataFrame({"age": [*"yyoo"], "sex": [*"mfmf"]})
    age = pd.DataFrame({"y": [40, 0], "o": [0, 80]}, ["A", "B"])
    areas = pd.DataFrame({"district": "D"}, ["B", "A", "elsewhere"])
    sex = pd.DataFrame({"m": [1, 90], "f": [1, 30]}, ["other", "D"])
    problem = smsim.Problem(survey, {"age": age}, areas=areas)
    assert smsim.ipf(problem).total().tolist() == pytest.approx([40, 80])
    problem = problem.with_table("sex", sex, level="district")
    for method in (smsim.entropy, smsim.ipu):
        np.testing.assert_allclose(method(problem).weights().T, [[30, 10, 0, 0], [0, 0, 60, 20]])


def test_a_known_mean_leaves_out_those_with_no_value_and_areas_with_no_figure():
    survey = pd.DataFrame({"all": "x", "pay": [10, 20, np.nan]})
    problem = smsim.Problem(survey, {"all": pd.DataFrame({"x": 30}, ["A", "B"])})
    fit = smsim.entropy(problem.with_mean("pay", pd.Series({"A": 18, "B": np.nan})))
    assert fit.mean("pay").tolist() == pytest.approx([18, 15])
    assert set(fit.status) == {"converged"} and fit.total().tolist() == pytest.approx([30, 30])


def test_tables_of_people_alone_can_weight_households():
    town = Town(1)
    problem = smsim.Problem(
        town.survey, {"age": town.table("age")}, members=town.members, household="home"
    )
    fit = smsim.entropy(problem)
    np.testing.assert_allclose(town.table("age", weights=fit.weights()), town.table("age"))
    assert smsim.integerise(fit).metrics()["tae"] == 0


@pytest.mark.parametrize("method", [smsim.ipf, smsim.trace, smsim.greg, smsim.anneal])
def test_a_method_that_cannot_serve_names_one_that_can(method):
    with pytest.raises(smsim.InputError, match=r"with members.*entropy"):
        method(eight_households())
