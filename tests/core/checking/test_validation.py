import pandas as pd
import pytest

import smsim
from smsim.core.checking.validation import validation
from smsim.core.checking.validation.join import join, near_matches
from smsim.core.fitting.method import Method


def test_leaving_out_a_table_that_the_other_determines():
    survey = pd.DataFrame({"a": [*"xy"], "b": [*"pq"]})
    counts = [[9, 1], [1, 9]]
    tables = {name: pd.DataFrame(counts, columns=survey[name].tolist()) for name in survey}
    problem = smsim.Problem(survey, tables)
    scores = validation.leave_out(problem, "b")
    assert scores.to_dict() == pytest.approx({"model": 0, "centred": 0, "baseline": 0.4})
    # Held to 0.6 to 1.4 times their start of 5, the weights are 7 and 3 where 9 and 1 are right.
    bounded = validation.leave_out(problem, "b", Method("greg", bounds=(0.6, 1.4)))
    assert bounded["model"] == pytest.approx(0.2, abs=1e-4)


def test_explained_is_adjusted_r_squared():
    survey = pd.DataFrame({"a": [*"xxyy"], "y": [1, 3, 5, 7]})
    problem = smsim.Problem(survey, {"a": pd.DataFrame({"x": [1], "y": [1]})})
    assert validation.explained(problem, "y").tolist() == pytest.approx(
        [1 - (4 / 2) / (20 / 3)] * 2
    )


def test_local_tests_by_hand():
    """1, 1, 4 against 4, 6: the means differ by 3, and each has a squared standard error of 1."""
    found = validation.local_tests(pd.Series([1, 4, 9]), pd.Series([2, 1, 0]), pd.Series([4, 6]))
    assert (found["t"], found["f"]) == pytest.approx((-3 / 2**0.5, 10.8 / (8 / 3)))


def test_near_matches_are_offered_and_never_assumed():
    names = pd.Series({"z1": "Baildon", "z2": "Bingley Rural", "z3": "Otley"})
    figures = pd.Series({"baildon": 1, "Bingley Rurl": 2, "Paris": 3})
    joined = join(figures, names)
    assert joined.matched.to_dict() == {"z1": 1}
    assert near_matches(joined) == {"Bingley Rurl": "z2"}
    assert join(figures, names, near_matches(joined)).matched.to_dict() == {"z1": 1, "z2": 2}


def test_pooling_figures_and_counting_intervals():
    figures, areas = pd.Series([10, 20, 5]), pd.Series([*"aab"])
    assert validation.pool_figures(figures, figures, areas, None)[1].tolist() == [30, 5]
    assert validation.pool_figures(figures, figures, areas, pd.Series([3, 1, 2]))[1].tolist() == [
        12.5,
        5,
    ]
    assert validation.coverage(pd.DataFrame({"low": [9] * 3, "high": 11}), figures) == 1 / 3
