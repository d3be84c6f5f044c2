import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy.optimize import lsq_linear

import smsim
from tests.support import fittable_problem, random_problem, seeds, tabulate

SURVEY = pd.DataFrame(
    {"age": [*"aaaabbbbbccc"], "sex": [*"mfmfmmffmfmf"], "car": [*"yynnynyynnyy"]}
)
START = [1, 2, 1.5, 1, 3, 1, 2, 0.5, 1, 2.5, 1, 1.5]
# From calibrate.R, with version 4.1.1 of R's survey package.
FROM_R = [
    ((35, 30, 52, 60), None, "7.481786 11.353683 10.781685 5.382846 16.040141 5.052718 "
     "7.083539 1.770885 5.052718 13.730033 7.590953 8.679014"),
    ((20, 15, 70, 35), None, "13.869903 10.135922 29.877670 11.116505 4.741748 7.629126 "
     "0 0 7.629126 8.747573 6.252427 0"),
    ((35, 30, 52, 60), (0.5, 1.35), "7.500000 11.349403 10.800128 5.350469 16.109002 5.045435 "
     "7.040102 1.760026 5.045435 13.758532 7.500000 8.741468"),
]  # fmt: skip


def zone(b, c, men, cars):
    counts = {
        "age": {"a": 100 - b - c, "b": b, "c": c},
        "sex": {"m": men, "f": 100 - men},
        "car": {"y": cars, "n": 100 - cars},
    }
    return smsim.Problem(SURVEY, {k: pd.DataFrame([v]) for k, v in counts.items()}, START)


@pytest.mark.parametrize(("totals", "bounds", "weights"), FROM_R)
def test_against_rs_calibrate(totals, bounds, weights):
    fit = smsim.greg(zone(*totals), bounds)
    np.testing.assert_allclose(fit.weights()[0], np.array(weights.split(), float), atol=1e-6)
    assert fit.status[0] == "converged"


def test_redundant_constraints_change_nothing():
    problem = fittable_problem(0)
    twice = smsim.Problem(
        problem.survey.assign(again=problem.survey["c0"]),
        {**problem.tables, "again": problem.tables["c0"]},
    )
    fit = smsim.greg(twice)
    np.testing.assert_allclose(fit.weights(), smsim.greg(problem).weights(), atol=1e-8)
    assert set(fit.status) == {"converged"}


def test_bounds_that_cannot_be_met_are_kept_and_the_zone_says_so():
    fit = smsim.greg(zone(35, 30, 52, 60), (0.8, 1.25))
    ratios = fit.weights()[0] / (np.array(START) * 100 / sum(START))
    assert (ratios.min(), ratios.max()) == pytest.approx((0.8, 1.25))
    assert fit.status[0] == "stalled"


@given(seeds)
def test_the_best_effort_is_the_nearest_in_least_squares(seed):
    problem = random_problem(seed)
    fit, survey = smsim.greg(problem), problem.survey[problem.start_weights > 0]
    assert (fit.weights() >= 0).all(axis=None)
    np.testing.assert_allclose(fit.simulated, tabulate(problem, fit.weights()), atol=1e-6)
    members = np.array([survey[name] == label for name, label in problem.targets], dtype=float)
    people = problem.targets.T.groupby(level=0).sum().median()
    for name, counts in problem.targets[people > 0].iterrows():
        nearest = members @ lsq_linear(members, counts, (0, np.inf), "bvls", 1e-12).x
        np.testing.assert_allclose(fit.simulated.loc[name], nearest, atol=1e-3 * people[name])


@pytest.mark.parametrize("bounds", [(2, 3), (-1, 2), (0.5,), "ab", (0.5, float("nan"))])
def test_bad_bounds(bounds):
    with pytest.raises(smsim.InputError, match="least and the greatest"):
        smsim.greg(zone(35, 30, 52, 60), bounds)
