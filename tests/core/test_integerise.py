import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

import smsim
from tests import support


@pytest.mark.parametrize("method", ["trs", "pp"])
@given(support.seeds)
def test_totals_are_kept_and_zeros_stay_zero(method, seed):
    problem = support.random_problem(seed)
    fit = smsim.ipf(problem, 2)
    population = smsim.integerise(fit, method, seed)
    weights, people = fit.weights().to_numpy(), population.weights().to_numpy()
    assert people.dtype.kind == "i"
    assert (people.sum(axis=0) == np.floor(weights.sum(axis=0) + 0.5 + 1e-7)).all()
    assert not people[weights == 0].any()
    assert_allclose(population.simulated, support.tabulate(problem, population.weights()))
    if method != "pp":
        assert (np.abs(people - weights) < 1).all()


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
