from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

import smsim
from smsim.core.results.remembered_sums import remembering_sums
from tests import support


@given(support.seeds)
def test_statistics_agree_with_numpy_on_expanded_weights(seed):
    problem = support.random_problem(seed)
    fit, survey = smsim.ipf(problem, 2), problem.survey
    where = [None, {"a": survey["a"].iloc[0]}][seed % 2]
    chosen = (survey["a"] == survey["a"].iloc[0]) | (where is None)
    for result in fit, smsim.integerise(fit, "trs", seed):
        y = survey["y"][chosen].to_numpy()
        found = pd.DataFrame(
            {
                "mean": result.mean("y", where),
                "std": result.std("y", where),
                "quantile": result.quantile("y", 0.3137, where),
                "gini": result.gini("y", where),
                "below": result.share_below("y", 6, where),
            }
        )
        weights = result.weights()[chosen]
        assert_allclose(result.total("y", where), y @ weights, rtol=1e-9)
        assert_allclose(result.total(where=where), weights.sum(), rtol=1e-9)
        for zone, w in weights.items():
            if not w.any():
                assert found.loc[zone].isna().all()
                continue
            w = w.to_numpy() / w.sum()
            mean = y @ w
            gini = w @ np.abs(y - y[:, None]) @ w / (2 * mean) if mean else 0
            quantile = np.quantile(y, 0.3137, weights=w, method="inverted_cdf")
            expected = [mean, np.sqrt((y - mean) ** 2 @ w), quantile, gini, (y < 6) @ w]
            assert_allclose(found.loc[zone], expected, atol=1e-6)


@given(support.seeds)
def test_crosstab_and_effective_size(seed):
    problem = support.random_problem(seed)
    fit = smsim.ipf(problem, 2)
    for result in fit, smsim.integerise(fit, "pp", seed):
        weights = result.weights()
        expected = weights.groupby([problem.survey["a"], problem.survey["y"]]).sum().T
        assert list(result.crosstab(["a", "y"]).columns) == list(expected.columns)
        assert_allclose(result.crosstab(["a", "y"]), expected, rtol=1e-9)
        size = (weights.sum() ** 2 / (weights**2).sum()).fillna(0)
        assert_allclose(result.effective_size(), size, rtol=1e-9)


def test_the_hand_example(load):
    fit = smsim.ipf(load("simple").problem, 1)
    assert fit.mean("years")[1] == pytest.approx((1.2 * 113 + 3.6 * 35 + 1.5 * 73 + 4.5 * 49) / 12)
    assert_allclose(fit.shares("age").loc[1], [8.1 / 12, 3.9 / 12])
    assert fit.quantile("years", 0.5)[1] == 49
    assert fit.total(where=fit.problem.survey["years"] > 55)[1] == pytest.approx(2.7)


def test_missing_values_never_count_as_zero(load):
    simple = load("simple").problem
    survey = simple.survey.assign(pay=[10, 10, None, 10, 10])
    fit = smsim.ipf(smsim.Problem(survey, simple.tables), 1)
    assert fit.mean("pay")[1] == pytest.approx(10)
    assert fit.coverage("pay")[1] == pytest.approx(8.4 / 12)
    with pytest.warns(smsim.InputWarning, match='no value for "pay"'):
        assert fit.total("pay")[1] == pytest.approx(84)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda fit: fit.mean("yeers"), 'Did you mean "years"'),
        (lambda fit: fit.mean("sex"), "not a number"),
        (lambda fit: fit.mean("years", {"sex": "F"}), 'Did you mean "f"'),
        (lambda fit: fit.mean("years", [True]), "subgroup"),
        (lambda fit: fit.quantile("years", 50), "from 0 to 1"),
        (lambda fit: fit.weights([9]), 'no zone "9"'),
    ],
)
def test_bad_questions(load, ask, message):
    with pytest.raises(smsim.InputError, match=message):
        ask(smsim.ipf(load("simple").problem))


def test_remembered_sums_give_the_same_statistics_from_fewer_sums():
    fit = smsim.ipf(smsim.datasets.load("simple").problem, iterations=1)
    weights, quick = fit.solution.weights, remembering_sums(fit)
    with mock.patch.object(weights, "sums", wraps=weights.sums) as sums:
        # Zone 1's weights are 1.2, 1.2, 3.6, 1.5 and 4.5, for people of 59, 54, 35, 73 and 49.
        assert quick.mean("years")[1] == pytest.approx(591.6 / 12)
        assert quick.total()[1] == pytest.approx(12)
        assert quick.total("years", {"sex": "f"})[1] == pytest.approx(330)
        assert quick.effective_size()[1] == pytest.approx(144 / 38.34)
    # The years and everyone; then the women's years, and those of them with no value.
    assert [call.args[0].shape[0] for call in sums.call_args_list] == [2, 2]
