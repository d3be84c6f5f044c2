from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smsim
from smsim.core.checking.validation.agreement import compare
from smsim.core.checking.validation.join import join
from smsim.plots.breaks import class_breaks


def test_cake_and_income(load):
    dataset = load("cakemap")
    (income,) = dataset.outside.values()
    joined = join(income.figures, dataset.names)
    assert (len(joined.matched), len(joined.zones_missed)) == (71, 53)
    assert joined.repeated == ["University"]
    cakes = smsim.ipf(dataset.problem, 4).mean("cakes")
    result = compare(cakes, joined.matched)
    line = stats.linregress(joined.matched, cakes[joined.matched.index])
    assert round(result.r, 3) == 0.832
    assert (result.slope, result.intercept) == pytest.approx((line.slope, line.intercept))


def test_join_takes_codes_and_names_and_guesses_nothing():
    names = pd.Series(["Ash", "Birch", "Cedar", "Damson"], ["A", "B", "C", "D"])
    figures = pd.Series([1, 2, 3, 4, 5], [" birch", "A", "Cedars", "Damson", "D"])
    joined = join(figures, names)
    assert joined.matched.to_dict() == {"A": 2, "B": 1}
    assert (joined.labels_missed, joined.repeated) == (["Cedars"], ["Damson", "D"])
    assert join(figures, names, {"Cedars": "C"}).matched["C"] == 3


def test_too_few_zones_to_compare():
    with pytest.raises(smsim.InputError, match="three or more"):
        compare(pd.Series([1, 2]), pd.Series([1, 2]))


def test_natural_breaks_are_the_best_of_all_cuts():
    values = np.sort(np.random.default_rng(1).gamma(2, size=14))

    def cost(cuts):
        return sum(part.var() * len(part) for part in np.split(values, cuts))

    best = min(combinations(range(1, 14), 3), key=cost)
    assert tuple(np.searchsorted(values, class_breaks(values, "Natural breaks", 4)[1:-1])) == best
    assert class_breaks(np.arange(9.0) ** 2, "Quantiles", 2).tolist() == [0, 16, 64]
    assert class_breaks(np.arange(9.0) ** 2, "Equal intervals", 2).tolist() == [0, 32, 64]
