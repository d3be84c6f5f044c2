from fractions import Fraction as F

import pytest

from smsim.lessons import by_hand

COUNTS = {"age": {"16-49": 8, "50+": 4}, "sex": {"m": 6, "f": 6}}


@pytest.fixture
def survey(load):
    return load("simple").problem.survey


def test_exact_fractions(survey):
    age, sex = by_hand.work_out(survey, COUNTS)
    assert age.after == [F(4, 3), F(4, 3), 4, F(4, 3), 4]
    assert sex.after == [F(6, 5), F(6, 5), F(18, 5), F(3, 2), F(9, 2)]
    errors = [by_hand.total_error(survey, COUNTS, w) for w in (age.before, age.after, sex.after)]
    assert errors == [14, F(4, 3), F(1, 5)]


def test_an_empty_zone(survey):
    counts = {**COUNTS, "age": {"16-49": 0, "50+": 0}}
    step = by_hand.work_out(survey, counts)[1]
    assert step.after == [0] * 5
    assert not by_hand.mark("1", step, 2)[0]


@pytest.mark.parametrize(
    ("answer", "right", "words"),
    [
        ("18/5", True, "Right"),
        (" 3,6 ", True, "Right"),
        ("3 3/5", True, "Right"),
        ("40/9", False, "upside down"),
        ("0.9", False, "That is the ratio"),
        ("8", False, "Add their weights"),
        ("2", False, "started again"),
        ("6", False, "census count"),
        ("4", False, "old weight"),
        ("4.5", False, "m, not f"),
        ("3.55", False, "Nearly"),
        ("77", False, "Not yet"),
        ("1/0", False, "Type a fraction"),
        ("1e999999999", False, "Type a fraction"),
    ],
)
def test_feedback_knows_the_usual_slips(survey, answer, right, words):
    verdict, advice = by_hand.mark(answer, by_hand.work_out(survey, COUNTS)[1], 2)
    assert verdict is right
    assert words in advice
