import sys
from fractions import Fraction
from itertools import zip_longest

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import smsim
from smsim.lessons.integerisers import contest
from tests import support

METHODS = ["round", "threshold", "counterweight", "pp", "trs", "balanced"]
PUBLISHED = ["cakemap", "small-area", "sheffield"]
# Empty zones, weights all under one, weights already whole, and ties.
awkward_weights = st.one_of(
    st.lists(values, min_size=1, max_size=25)
    for values in (
        st.just(0),
        st.integers(0, 99).map(lambda n: n / 100),
        st.integers(0, 9),
        st.sampled_from([0, 0.25, 0.5, 1.5, 2.6]),
        st.integers(0, 50_000).map(lambda n: n / 7001),
    )
)


def counts(weights, method, seed=0):
    return smsim.integerise(support.fit_with_weights(weights), method, seed).weights()["z"].tolist()


def by_the_book(weights, method):
    """The deterministic methods as they are defined, in exact fractions."""
    w = [Fraction(x).limit_denominator(10_000) for x in weights]
    d, people, half = [x % 1 for x in w], int(sum(w) + Fraction(1, 2)), Fraction(1, 2)
    if method == "threshold":
        level, out = Fraction(1), [int(x) for x in w]
        while sum(out) < people:
            level -= Fraction(1, 1000)
            out = [int(x) + (r > 0 and r >= level) for x, r in zip(w, d, strict=True)]
        return out
    out = [int(x + half) for x in w]
    order = sorted((k for k in range(len(w)) if w[k]), key=w.__getitem__)
    for k, after in zip_longest(order, order[1:]):
        if method == "counterweight" and sum(out) < people:
            out[k] += int(d[k] + (0 if after is None else d[after]) + half)
    return out


@pytest.mark.parametrize("method", METHODS[:3])
@given(awkward_weights)
def test_deterministic_methods_follow_their_definitions(method, weights):
    assert counts(weights, method) == by_the_book(weights, method)


def test_their_faults_are_kept():
    assert counts([0.5, 2.5, 0.4], "round") == [1, 3, 0]
    assert counts([0.4] * 5, "round") == [0] * 5
    assert counts([0.4] * 5, "threshold") == [1] * 5
    assert counts([0.4] * 5, "counterweight") == [1, 1, 0, 0, 0]
    assert counts([0.5] * 4, "counterweight") == [1] * 4


@pytest.mark.parametrize("method", METHODS[3:])
@given(awkward_weights, support.seeds)
def test_random_methods_keep_their_promises(method, weights, seed):
    people, weights = np.array(counts(weights, method, seed)), np.array(weights)
    assert people.sum() == int(weights.sum() + 0.5 + 1e-7)
    assert not people[weights == 0].any()
    assert method == "pp" or (np.abs(people - weights) < 1).all()


@pytest.mark.parametrize("method", METHODS)
@given(support.seeds)
@settings(max_examples=25)
def test_on_awkward_problems(method, seed):
    problem = support.random_problem(seed)
    fit = smsim.ipf(problem, 2)
    population = smsim.integerise(fit, method, seed)
    weights, people = fit.weights().to_numpy(), population.weights().to_numpy()
    assert people.dtype.kind == "i"
    assert not people[weights == 0].any()
    assert_allclose(population.simulated, support.tabulate(problem, population.weights()))
    if method in METHODS[3:]:
        assert (people.sum(axis=0) == np.floor(weights.sum(axis=0) + 0.5 + 1e-7)).all()
    if method not in ("pp", "counterweight"):
        assert (np.abs(people - weights) < 1).all()


@pytest.mark.parametrize("method", METHODS)
def test_people_do_not_depend_on_blocks_or_other_zones(load, method, monkeypatch):
    problem = load("crumbshire").problem
    expected = smsim.integerise(smsim.ipf(problem), method, 7).weights()
    some = problem.zones[::-7]
    fewer = smsim.Problem(problem.survey, {n: t.loc[some] for n, t in problem.tables.items()})
    monkeypatch.setattr(sys.modules["smsim.core.integerising.integerise"], "CACHED", 1)
    assert smsim.integerise(smsim.ipf(fewer), method, 7).weights().equals(expected[some])


@pytest.mark.parametrize(("name", "ratio"), list(zip(PUBLISHED, [25, 10, 25], strict=True)))
def test_balanced_is_the_default_and_beats_trs(load, name, ratio):
    fit = smsim.ipf(load(name).problem, 20)
    trs, balanced = (
        (population.simulated - fit.simulated).abs().sum().sum()
        for population in (smsim.integerise(fit, "trs"), smsim.integerise(fit))
    )
    assert balanced <= trs / ratio


def test_the_published_order_on_sheffield(load):
    table = contest(smsim.ipf(load("sheffield").problem, 20), range(1)).set_index("method")
    assert list(table["tae"].sort_values(ascending=False).index) == METHODS
    assert not table["population"][METHODS[3:]].any()


@pytest.mark.parametrize("name", ["crumbshire", "cakemap", "four tables"])
def test_balanced_matches_a_converged_census_exactly(load, name):
    made = name == "four tables"
    problem = support.fittable_problem(1, 500, 40, (12, 7, 5, 9)) if made else load(name).problem
    fit = smsim.ipf(problem)
    exact = smsim.integerise(fit).metrics("zone")["tae"][fit.status == "converged"] == 0
    assert len(exact) >= 40
    assert exact.mean() >= 0.95


@pytest.mark.parametrize(("name", "variable"), [("cakemap", "cakes"), ("small-area", "income")])
def test_balanced_does_not_tilt(load, name, variable):
    problem = load(name).problem
    tables = {table: counts.iloc[:24] for table, counts in problem.tables.items()}
    fit = smsim.ipf(smsim.Problem(problem.survey, tables), 20)
    means = np.mean([smsim.integerise(fit, seed=s).mean(variable) for s in range(100)], axis=0)
    assert np.abs(means / fit.mean(variable) - 1).mean() < 0.01


def test_balanced_respects_design_weights_within_a_pattern():
    start = [0.9, 0.1, 0.3, 0.7]
    table = pd.DataFrame({"x": [2] * 3000})
    fit = smsim.ipf(smsim.Problem(pd.DataFrame({"a": ["x"] * 4}), {"a": table}, start))
    assert_allclose(smsim.integerise(fit).weights().mean(axis=1), start, atol=0.03)


def test_trs_samples_without_replacement_by_remainder():
    # Two draws from remainders 0.9, 0.6, 0.5. The third is missed if the first two are drawn.
    missed = 0.45 * 0.6 / 1.1 + 0.3 * 0.9 / 1.4
    fit = support.fit_with_weights([1.9, 0.6, 0.5])
    runs = np.array([smsim.integerise(fit, "trs", seed).weights()["z"] for seed in range(1500)])
    assert runs[:, 2].mean() == pytest.approx(1 - missed, abs=0.04)


def test_pp_draws_with_replacement_by_weight():
    fit = support.fit_with_weights([3, 1])
    runs = np.array([smsim.integerise(fit, "pp", seed).weights()["z"] for seed in range(800)])
    assert runs[:, 0].mean() == pytest.approx(3, abs=0.1)
    assert runs[:, 0].var() == pytest.approx(4 * 0.75 * 0.25, abs=0.12)


def test_bad_options(load):
    fit = smsim.ipf(load("simple").problem)
    with pytest.raises(smsim.InputError, match='Did you mean "trs"'):
        smsim.integerise(fit, "TRS")
    with pytest.raises(smsim.InputError, match="seed"):
        smsim.integerise(fit, seed=-1)
