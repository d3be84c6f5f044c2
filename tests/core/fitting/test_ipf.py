import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import smsim
from tests import support


def test_hand_example(load):
    steps = smsim.trace(load("simple").problem, iterations=2)
    assert_allclose(steps[0].weights()[1], [1, 1, 1, 1, 1])
    assert_allclose(steps[1].weights()[1], [4 / 3, 4 / 3, 4, 4 / 3, 4])
    assert_allclose(steps[2].weights()[1], [6 / 5, 6 / 5, 18 / 5, 3 / 2, 9 / 2])
    assert_allclose(steps[2].simulated.loc[1], [8.1, 3.9, 6, 6])
    assert_allclose([fit.metrics("zone").loc[1, "tae"] for fit in steps[:3]], [14, 4 / 3, 0.2])
    assert round(steps[-1].metrics()["r"], 6) == 0.999997
    assert list(steps.metrics().index) == ["start", "1.1", "1.2", "2.1", "2.2"]


def test_commute_never_fits(load):
    problem = load("commute").problem
    r = smsim.trace(problem, 2).metrics()["r"]
    assert round(r.iloc[0], 3) == 0.546
    assert r.iloc[[1, 2, 3, 6]].round(4).tolist() == [0.7944, 0.8362, 0.8588, 0.8847]
    assert smsim.ipf(problem).status["young cyclists"] == "stalled"


@pytest.mark.parametrize("name", ["simple", "small-area", "sheffield"])
def test_every_step_of_the_published_measures(name, load, shared):
    published = pd.read_csv(shared / f"reference/{name}_measures.csv", index_col=0, dtype=str)
    ours = smsim.trace(load(name).problem, 3).metrics().iloc[1:]
    assert list(ours.index) == list(published.pop("iteration"))
    places = [8, 4, 4, 4, 4, 2] if name == "simple" else [12] * 6  # that file is rounded
    measures = ["r", "tae", "sae", "rmse", "zm2", "e5"]
    for measure, column, decimals in zip(measures, published, places, strict=True):
        expected = published[column].astype(float)
        assert_allclose(ours[measure], expected, rtol=1e-9, atol=0.51 * 10**-decimals)


def test_cakemap_matches_the_r_script(load, shared):
    problem = load("cakemap").problem
    weights = pd.read_csv(shared / "reference/cakemap_weights_4_iterations.csv")
    wards = pd.read_csv(shared / "reference/cakemap_wards.csv", index_col="zone")
    fit = smsim.ipf(problem, iterations=4)
    assert_allclose(fit.weights(weights.columns), weights, rtol=1e-9)
    assert_allclose(fit.mean("cakes")[wards.index], wards["cakes_4_iterations"], rtol=1e-9)
    assert_allclose(smsim.ipf(problem, 20).mean("cakes"), wards["cakes_20_iterations"], rtol=1e-9)
    assert round(fit.metrics()["r"], 5) == 0.99644
    r = smsim.trace(problem, 3).metrics()["r"]
    assert r[["2.3", "3.1"]].round(5).tolist() == [0.99576, 0.99209]


def test_cakemap_stays_finite(load):
    problem = load("cakemap").problem
    fit, settled = smsim.ipf(problem, iterations=5000), smsim.ipf(problem)
    assert np.isfinite(fit.weights().to_numpy()).all()
    assert round(fit.metrics()["tae"]) == round(settled.metrics()["tae"]) == 25_996
    assert_allclose(support.tabulate(problem, fit.weights()), fit.simulated, rtol=1e-8)
    assert_allclose(fit.mean("cakes"), settled.mean("cakes"), rtol=1e-5)
    assert set(fit.status) == set(settled.status) == {"converged", "stalled"}


@given(support.seeds)
def test_agrees_with_the_textbook(seed):
    survey, tables, start = support.random_inputs(seed)
    problem = support.quiet_problem(survey, tables, start)
    order, iterations = list(np.random.default_rng(seed).permutation(list(tables))), seed % 5
    expected = support.textbook_ipf(survey, tables, iterations, start, order)
    for fit in smsim.ipf(problem, iterations, order), smsim.trace(problem, iterations, order)[-1]:
        assert_allclose(fit.weights()[expected.columns], expected, rtol=1e-10)
        assert_allclose(fit.simulated, support.tabulate(problem, expected), rtol=1e-10)


def test_agrees_with_the_textbook_after_the_factors_would_overflow():
    survey = pd.DataFrame({"a": [*"xxy"], "b": [*"ppq"], "y": [1.0, 2, 3]})
    tables = {
        "a": pd.DataFrame({"x": [1e-4, 5], "y": [1e6, 5]}),
        "b": pd.DataFrame({"p": [1e6, 5], "q": [1e-4, 5]}),
    }
    problem = smsim.Problem(survey, tables, [1, 3, 1])
    expected = support.textbook_ipf(survey, tables, 60, [1, 3, 1])
    for fit in smsim.ipf(problem, 60), smsim.trace(problem, 60)[-1]:
        assert_allclose(fit.weights(), expected, rtol=1e-9)
        assert_allclose(fit.total("y"), survey["y"] @ expected, rtol=1e-9)
        assert_allclose(fit.simulated, support.tabulate(problem, expected), rtol=1e-9)


@settings(max_examples=25)
@given(support.seeds)
def test_status_tells_the_truth(seed):
    problem = support.random_problem(seed)
    fit = smsim.ipf(problem)
    error = (support.tabulate(problem, fit.weights()) - problem.targets).abs().sum(axis=1)
    assert np.isfinite(fit.weights().to_numpy()).all()
    assert (error[fit.status == "converged"] < 1e-4).all()
    assert (error[fit.status != "converged"] > 0).all()
    later = smsim.ipf(problem, 1500).metrics("zone")["tae"]
    stalled = fit.status == "stalled"
    assert_allclose(error[stalled], later[stalled], rtol=0.01)


def test_a_plateau_is_not_a_stall():
    survey = pd.DataFrame({"a": [*"xyx"], "b": [*"pqq"]})
    tables = {"a": pd.DataFrame({"x": [8], "y": [2]}), "b": pd.DataFrame({"p": [5], "q": [5]})}
    fit = smsim.ipf(smsim.Problem(survey, tables, [1, 1, 1e-14]))
    assert fit.status[0] == "converged"
    assert_allclose(fit.weights()[0], [5, 2, 3], rtol=1e-6)


def test_statuses(load):
    problem = load("simple").problem
    assert set(smsim.ipf(problem).status) == {"converged"}
    assert set(smsim.ipf(problem, 1).status) == {"stopped"}


def test_start_weights_keep_their_ratio_within_a_pattern(load):
    simple = load("simple").problem
    weights = smsim.ipf(smsim.Problem(simple.survey, simple.tables, [3, 1, 1, 1, 1])).weights()
    assert_allclose(weights.loc[1] / weights.loc[2], 3)


def test_no_weight_matrix_is_made_unless_asked_for():
    small = support.fittable_problem(0, respondents=20_000, zones=2)
    tables = {n: t.iloc[[0, 1] * 10_000].reset_index(drop=True) for n, t in small.tables.items()}
    problem = smsim.Problem(small.survey, tables)
    tracemalloc.start()
    fit = smsim.ipf(problem, 3)
    fit.metrics(), fit.mean("y"), fit.shares("c0")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * 20_000 * 8 / 20
    with pytest.raises(smsim.InputError, match=r"3\.2 GB.*blocks"):
        fit.weights()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"iterations": -1}, "whole number"),
        ({"iterations": 2.5}, "whole number"),
        ({"order": ["age"]}, "each of"),
        ({"order": ["age", "age"]}, "each of"),
        ({"order": ["age", "sx"]}, 'Did you mean "sex"'),
    ],
)
def test_bad_options(load, options, message):
    with pytest.raises(smsim.InputError, match=message):
        smsim.ipf(load("simple").problem, **options)
