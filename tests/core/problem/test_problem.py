import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import smsim

SURVEY = pd.DataFrame({"age": ["young", "old", "old"], "sex": ["f", "m", "f"]})
AGE = pd.DataFrame({"young": [4, 0], "old": [6, 0]}, ["North", "South"])
SEX = pd.DataFrame({"m": [0, 3], "f": [0, 7]}, ["South", "North"])


def with_cell(value):
    table = AGE.astype(object)
    table.loc["South", "old"] = value
    return table


@pytest.mark.parametrize(
    ("age", "message"),
    [
        (with_cell(-1), 'Table "age" has a negative count .-1. in "old" in zone South. Correct'),
        (with_cell(np.nan), 'missing count in "old" in zone South. Fill'),
        (with_cell(None), "missing count"),
        (with_cell("few"), '"few", which is not a count, in "old" in zone South. Replace'),
        (with_cell(np.inf), "not a count"),
        (with_cell(True), "not a count"),
        (AGE.set_axis(["North", "North"]), 'repeats the zone "North"'),
        (AGE.set_axis(["old", "old"], axis=1), 'repeats the category "old"'),
        (AGE.set_axis(["North", None]), "zone with no label"),
        (AGE.set_axis(["North", "East"]), '"age" has the zone "East", but table "sex" does not'),
        (AGE.iloc[:1], '"sex" has the zone "South", but table "age" does not'),
        (AGE.rename(columns={"old": "Old"}), '"old" .2 respondents.*Did you mean "Old"'),
        (AGE.iloc[:0], "is empty"),
        (AGE.to_numpy(), "Give a DataFrame"),
    ],
)
def test_bad_tables(age, message):
    with pytest.raises(smsim.InputError, match=message):
        smsim.Problem(SURVEY, {"age": age, "sex": SEX})


@pytest.mark.parametrize(
    ("survey", "start", "message"),
    [
        (SURVEY.iloc[:0], None, "survey is empty"),
        (SURVEY[["sex"]], None, 'no column "age"'),
        (SURVEY.set_axis([1, 1, 2]), None, "repeats the respondent"),
        (SURVEY, [1, 2], "2 start weights for 3"),
        (SURVEY, [1, -2, 1], "Respondent 1 has the start weight"),
        (SURVEY, [1, None, 1], "Respondent 1 has no start weight"),
        (SURVEY, [0, 0, 0], "No respondent"),
        (SURVEY, "wt", 'no column "wt"'),
        (SURVEY, pd.Series([1, 1, 1], [0, 1, 9]), 'no respondent "2"'),
    ],
)
def test_bad_surveys(survey, start, message):
    with pytest.raises(smsim.InputError, match=message):
        smsim.Problem(survey, {"age": AGE}, start)


@pytest.mark.filterwarnings("error")
def test_labels_are_matched_and_an_empty_zone_is_ordinary():
    fit = smsim.ipf(smsim.Problem(SURVEY, {"age": AGE, "sex": SEX}))
    assert_allclose(fit.weights(), [[4, 0], [3, 0], [3, 0]], rtol=1e-6)
    assert list(fit.status) == ["converged", "converged"]


def test_numbers_match_their_text_and_start_weights_their_labels():
    survey = pd.DataFrame({"cars": [0.0, 1.0, 1.0]})
    table = pd.DataFrame({"1": [8], "0": [2]})
    problem = smsim.Problem(survey, {"cars": table}, pd.Series([3, 1, 1], [2, 1, 0]))
    assert_allclose(smsim.ipf(problem).weights()[0], [2, 2, 6])


def test_totals_that_differ_warn_and_are_scaled_only_when_asked(recwarn):
    smsim.Problem(SURVEY, {"age": AGE, "sex": SEX * 1.009})
    assert not recwarn
    with pytest.warns(smsim.InputWarning, match='zone North, "sex" has 20 and "age" has 10'):
        problem = smsim.Problem(SURVEY, {"age": AGE, "sex": SEX * 2})
    assert problem.harmonise(to="age").targets.loc["North"].tolist() == [4, 6, 3, 7]
    assert problem.targets.loc["North"].tolist() == [4, 6, 6, 14]


def test_a_table_with_nobody_cannot_be_scaled():
    with pytest.warns(smsim.InputWarning):
        problem = smsim.Problem(SURVEY, {"age": AGE, "sex": SEX * 0})
    with pytest.raises(smsim.InputError, match='"sex" has nobody in zone North'):
        problem.harmonise(to="age")


def test_a_category_that_nobody_fills_is_left_and_reported():
    with pytest.warns(smsim.InputWarning, match='14 people in "middle", but nobody'):
        problem = smsim.Problem(SURVEY, {"age": AGE.assign(middle=[14, 0])})
    fit = smsim.ipf(problem)
    assert fit.simulated.loc["North"].tolist() == [4, 6, 0]
    assert fit.status["North"] == "stalled"


def test_a_respondent_with_no_answer_gets_no_weight():
    with pytest.warns(smsim.InputWarning, match='1 respondent has no answer for "age"'):
        problem = smsim.Problem(SURVEY.assign(age=["young", None, "old"]), {"age": AGE})
    assert_allclose(smsim.ipf(problem).weights("North")["North"], [4, 0, 6])


def test_a_problem_does_not_change_with_the_frames_around_it():
    survey, age = SURVEY.copy(), AGE.copy()
    problem = smsim.Problem(survey, {"age": age})
    for frame in (age, problem.targets, problem.tables["age"]):
        frame.iloc[0, 0] = 99
    for frame in (survey, problem.survey):
        frame.iloc[0, 0] = "old"
    assert (problem.targets.iloc[0, 0], problem.survey.iloc[0, 0]) == (4, "young")
