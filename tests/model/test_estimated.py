"""Each reason not to estimate a column of text, with a survey that needs it."""

import pandas as pd
import pytest

from smsim.io.read.records import read_records
from smsim.io.read.source import File
from smsim.model.spec import Constraint, Model
from smsim.model.survey import estimated
from smsim.model.survey.survey_file import Survey

SEXES = ["m", "f", "m", "f"]
#: by rule: a column's heading, its answers, and what is said of it
CASES = {
    estimated.is_empty: ("pet", [""] * 4, '"pet" (no answers)'),
    estimated.is_fitted: ("sex", SEXES, '"sex" (the categories of a constraint)'),
    estimated.is_numbered_code: ("ward", ["01", "01", "02", "02"], '"ward" (codes)'),
    estimated.is_nearly_numeric: ("pay", ["5", "5", "7", "lots"], '"pay" is read as text'),
    estimated.is_free_text: ("view", list("abcd"), '"view" (text with many different answers)'),
    estimated.is_unasked_for: ("pet", ["cat"] * 4, '"pet" (categories: name one under estimate'),
}


def what_is_said(heading, answers):
    content = pd.DataFrame({"sex": SEXES, heading: answers}).to_csv(index=False)
    model = Model(version=1, survey="s.csv", constraint=[Constraint(table="t.csv", variable="sex")])
    survey = Survey(model, read_records(File("s.csv", content.encode())))
    found = estimated.Estimated(survey, survey.table())
    return " ".join([*found.notes, *found.doubts])


@pytest.mark.parametrize("rule", estimated.REASONS_NOT_TO_ESTIMATE)
def test_a_column_is_left_out_for_its_own_reason(rule, monkeypatch):
    heading, answers, expected = CASES[rule]
    assert expected in what_is_said(heading, answers)
    others = dict(estimated.REASONS_NOT_TO_ESTIMATE)
    del others[rule]
    monkeypatch.setattr(estimated, "REASONS_NOT_TO_ESTIMATE", others)
    assert expected not in what_is_said(heading, answers)
