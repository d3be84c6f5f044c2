import numpy as np
import pandas as pd
import pytest

import smsim


def test_resampling_gives_the_textbook_interval_of_a_mean():
    y = np.random.default_rng(0).normal(10, 2, 400)
    survey = pd.DataFrame({"a": "x", "y": y})
    fit = smsim.ipf(smsim.Problem(survey, {"a": pd.DataFrame({"x": [5003, 0]})}))
    shares = []
    table = smsim.intervals(fit, "y", repeats=500, progress=shares.append)
    margin = 1.96 * y.std() / 20
    expected = [y.mean(), y.mean() - margin, y.mean() + margin]
    assert table.loc[0].tolist() == pytest.approx(expected, abs=0.04)
    assert table.loc[1].isna().all()
    assert shares[-1] == 1


def test_the_survey_matters_more_than_the_lottery(load):
    fit = smsim.ipf(load("crumbshire").problem, 5)
    widths = {}
    for source in ("survey", "integerising"):
        table = smsim.intervals(fit, lambda r: r.gini("income"), source, repeats=8, method="trs")
        widths[source] = (table["high"] - table["low"]).median()
    assert widths["survey"] > 5 * widths["integerising"] > 0
    again = smsim.intervals(fit, lambda r: r.gini("income"), source, repeats=8, method="trs")
    assert again.equals(table)
