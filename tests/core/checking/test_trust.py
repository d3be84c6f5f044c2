"""The sentences under a map: what they say, and that it is true where the truth is known."""

import numpy as np
import pandas as pd
import pytest

import smsim
from benchmarks import populations
from smsim.core.checking.uncertainty.total_intervals import (
    BORROWED,
    CLUSTERS,
    KNOWN,
    TotalIntervals,
)
from smsim.core.checking.uncertainty.trust import FIXED, TOO_FEW, sure_sides, trust_sentences
from smsim.core.results.statistic import Statistic

ASSUMED = "assumes that similar people are alike everywhere, so real differences between zones"


def made_up(basis, reach, copies=5):
    estimate = np.tile([1.0, 5, 5, 9], copies)
    ends = {"estimate": estimate, "low": estimate - reach, "high": estimate + reach}
    return pd.DataFrame(ends).assign(region=5, basis=basis, fixed=False)


def test_a_borrowed_width_passes_no_verdict():
    near, far = (trust_sentences(made_up(BORROWED, reach)) for reach in (2, 5))
    assert ASSUMED in near and "not been measured: the 95% intervals, typically 4 wide" in near
    assert near.endswith("True figures for 19 or more zones would measure it.")
    assert far == near.replace("4 wide", "10 wide")
    assert trust_sentences(made_up(BORROWED, 2, copies=1)).endswith("some zones would test it.")


@pytest.mark.parametrize("basis", [CLUSTERS, KNOWN])
def test_a_measured_width_counts_the_zones_that_stand_out(basis):
    near, far = made_up(basis, 2), made_up(basis, 5)
    assert sure_sides(near).tolist()[:4] == [-1, 0, 0, 1]
    assert "4 wide, and 5 zones are clearly above the region and 5 below" in trust_sentences(near)
    assert "10 wide, and no single zone is clearly above or below" in trust_sentences(far)
    assert ASSUMED in trust_sentences(far) and trust_sentences(far).count(". ") == 2


def test_zones_with_a_figure_of_their_own_do_not_narrow_the_typical_width():
    table = pd.concat([made_up(BORROWED, 0, 9).assign(fixed=True), made_up(BORROWED, 2)])
    assert "zones that are not aligned, typically 4 wide" in trust_sentences(table)
    assert trust_sentences(made_up(BORROWED, np.nan)) == TOO_FEW


def test_a_tables_own_shares_rest_on_no_assumption(load):
    total = TotalIntervals(smsim.ipf(load("crumbshire").problem))
    everyone, men = (
        trust_sentences(total.table(Statistic("", "shares", ("car",), where, "Car")), True)
        for where in ({}, {"sex": ["Male"]})
    )
    assert everyone == FIXED and ASSUMED in men


def test_what_is_said_is_true_of_crumbshire(load):
    county = load("crumbshire")
    for name in ("cakes", "income"):
        table = smsim.intervals(smsim.ipf(county.problem), name, "total")
        assert county.truth[name].std() > 1.3 * table["estimate"].std()


@pytest.fixture(scope="module")
def real_maps(shared):
    return list(populations.maps(shared / "populations", [0, 1]))


@pytest.fixture(scope="module")
def real_scores(real_maps):
    return populations.scores(real_maps)


def test_real_differences_are_usually_larger(real_scores):
    assert (real_scores["true spread over the map's"] > 1).mean() > 0.9


def test_borrowed_intervals_may_be_much_too_wide_or_too_narrow(real_scores):
    """For normal errors, a right half-width is 2.9 times the median error."""
    borrowed = real_scores.loc[BORROWED]
    assert borrowed["held"].min() < 0.5 and borrowed["half-width over error"].max() > 3 * 2.9


@pytest.mark.parametrize("basis", [CLUSTERS, KNOWN])
def test_clusters_and_known_figures_measure_the_error(real_scores, basis):
    found = real_scores.loc[basis]
    assert found["held"].mean() == pytest.approx(0.95, abs=0.03) and found["held"].min() > 0.8
    assert found["rightly sure"].sum() > 0.95 * found["sure"].sum() > 0


def test_no_real_income_or_count_has_an_end_under_zero(real_maps):
    never_negative = ("y_children", "y_value", "y_rent", "y_cars")
    lows = [table["low"].min() for name, table in real_maps if name.endswith(never_negative)]
    assert min(lows) == 0
