"""Figures that a fit has used: they settle their own zones, and cannot set the others' widths."""

import numpy as np
import pandas as pd
import pytest

import smsim


@pytest.fixture
def county(load):
    return load("crumbshire")


def aligned(problem, variable, figures, how="areas", **options):
    if how == "mean":
        return smsim.entropy(problem.with_mean(variable, figures.reindex(problem.zones)))
    areas = {zone: [zone] for zone in figures.index}
    return smsim.entropy(smsim.align_to(problem, variable, dict(figures), areas=areas, **options))


@pytest.mark.parametrize("how", ["areas", "mean"])
def test_an_aligned_zone_loses_its_width_and_the_others_keep_theirs(county, how):
    truth = county.truth["cakes"]
    fit = aligned(county.problem, "cakes", truth[:20], how)
    table = smsim.intervals(fit, "cakes", "total")
    for end in ("low", "high"):
        np.testing.assert_allclose(table[end][:20], truth[:20], rtol=1e-5)
    before = smsim.intervals(smsim.entropy(county.problem), "cakes", "total")
    np.testing.assert_allclose(table[["low", "high"]][20:], before[["low", "high"]][20:], rtol=1e-3)
    assert smsim.intervals(fit, "income", "total").eval("high - low").min() > 50


@pytest.mark.parametrize("how", ["areas", "mean"])
def test_figures_that_the_fit_has_used_are_refused(county, how):
    truth = county.truth["cakes"]
    fit = aligned(county.problem, "cakes", truth[:20], how)
    for known in (truth[:20], truth[:20].round(1), truth):
        with pytest.raises(smsim.InputError, match=r"figures of 20 zones.*Leave them out"):
            smsim.intervals(fit, "cakes", "total", known=known)
    table = smsim.intervals(fit, "cakes", "total", known=truth[20:60])
    assert truth.between(table["low"], table["high"])[60:].mean() > 0.85


def test_a_share_is_the_same_figure_in_any_form(county):
    survey = county.problem.survey
    most = survey["cake_answer"] == "6+"
    survey = survey.assign(percent=100.0 * most, fewer=1.0 * ~most)
    problem = smsim.Problem(survey, county.problem.tables)
    figures = 0 * county.truth["cakes"][:20] + 0.3
    fit = aligned(problem, "cake_answer", figures, answers=["6+"])
    forms = [(lambda r: r.shares("cake_answer")["6+"], 0.3), ("percent", 30), ("fewer", 0.7)]
    for statistic, figure in forms:
        table = smsim.intervals(fit, statistic, "total")
        np.testing.assert_allclose(table[["low", "high"]][:20], figure, rtol=1e-5)


def test_figures_that_reached_the_fit_as_a_table_are_refused(county):
    cars = county.problem.tables["car"]
    known = (cars["Car"] / cars.sum(axis=1))[:30]
    fit = smsim.ipf(county.problem)
    with pytest.raises(smsim.InputError, match="was fitted to the known figures"):
        smsim.intervals(fit, lambda r: r.shares("car")["Car"], "total", known=known)


def test_an_interval_reaches_a_figure_that_the_fit_misses(county):
    beyond = 0 * county.truth["cakes"][:1] + 1.2 * county.problem.survey["cakes"].max()
    table = smsim.intervals(aligned(county.problem, "cakes", beyond), "cakes", "total").iloc[0]
    assert table["low"] == table["estimate"] < table["high"] == beyond.iloc[0]


def test_a_figure_for_the_region_settles_no_zone(county):
    truth = county.truth["cakes"]
    fit = smsim.entropy(smsim.align_to(county.problem, "cakes", {"all": truth.mean()}))
    assert smsim.intervals(fit, "cakes", "total", known=truth[:30]).eval("high - low").min() > 0.5


def test_aligning_takes_a_bare_number_and_a_series_of_areas(county):
    problem = county.problem
    fit = smsim.entropy(smsim.align_to(problem, "cakes", 3))
    assert fit.total("cakes").sum() / fit.total().sum() == pytest.approx(3)
    areas = pd.Series(["west"] * 10 + ["east"] * 110, problem.zones)
    fit = smsim.entropy(smsim.align_to(problem, "cakes", {"west": 3, "east": 4}, areas=areas))
    assert smsim.aggregate(fit, areas).mean("cakes").tolist() == pytest.approx([3, 4])
    with pytest.raises(smsim.InputError, match="Give a number, or one for each area"):
        smsim.align_to(problem, "cakes", [3, 4])
