import numpy as np
import pandas as pd
import pytest

import smsim
from smsim.core.checking.remedies.remedy import Remedy
from smsim.core.checking.uncertainty.total_intervals import TotalIntervals
from smsim.core.results.statistic import Statistic
from tests.households import Town


def holds(table, truth):
    return truth[table.index].between(table["low"], table["high"]).mean()


def world(seed, share=False, zones=150, sampled=50, each=15, effect=0.5):
    """Places with effects of their own, and a survey of some of them. Gives the fit and truth."""
    random = np.random.default_rng(seed)
    zone, mix = np.arange(zones).repeat(400), random.uniform(0.2, 0.8, zones)
    people = pd.DataFrame({"place": zone, "job": random.random(len(zone)) < mix[zone]})
    y = people["job"] + random.normal(0, effect, zones)[zone] + random.normal(size=len(zone))
    people["y"] = (y > 1).astype(float) if share else y
    survey = people[zone < sampled].groupby("place").sample(each, random_state=seed)
    fit = smsim.ipf(smsim.Problem(survey, {"job": pd.crosstab(zone, people["job"])}))
    return fit, people.groupby("place")["y"].mean()


@pytest.mark.parametrize("share", [False, True])
def test_clusters_and_known_figures_give_the_stated_level(share):
    found = []
    for seed in range(25):
        fit, truth = world(seed, share)
        clustered = smsim.intervals(fit, "y", "total", cluster="place")
        known = smsim.intervals(fit, "y", "total", cluster="place", known=truth[50:80])
        assert (clustered["basis"][0], known["basis"][0]) == ("clusters", "known figures")
        found.append([holds(table[80:], truth) for table in (clustered, known)])
    assert np.mean(found, axis=0) == pytest.approx([0.95, 0.95], abs=0.03)


def test_the_surveys_part_is_what_resampling_gives():
    fit, _ = world(0)
    widths = []
    for cluster in (None, "place"):
        table = TotalIntervals(fit, cluster=cluster).table(Statistic("", "mean", ("y",)))
        drawn = smsim.intervals(fit, "y", cluster=cluster, repeats=300)
        widths.append((drawn["high"] - drawn["low"]).mean())
        assert (table["survey high"] - table["survey low"]).mean() == pytest.approx(
            widths[-1], rel=0.12
        )
    # The design effect is 1 + (15 − 1) × 0.25 ÷ 1.25.
    assert widths[1] / widths[0] == pytest.approx(3.8**0.5, rel=0.2)


@pytest.mark.parametrize("dataset", ["cakemap", "small-area", "sheffield"])
def test_borrowed_intervals_hold_real_tables_that_are_left_out(load, dataset):
    problem, found = load(dataset).problem, []
    for name, counts in problem.tables.items():
        fit = smsim.ipf(smsim.drop_constraint(problem, name), 20)
        truth = counts.div(counts.sum(axis=1), axis=0)
        tables = {
            label: smsim.intervals(fit, lambda r, n=name, c=label: r.shares(n)[c], "total")
            for label in truth.columns.intersection(problem.survey[name].unique())
        }
        found.append(np.mean([holds(table, truth[label]) for label, table in tables.items()]))
    assert np.mean(found) >= 0.88 and min(found) >= 0.7


def test_the_parts_make_up_the_width_and_a_borrowed_one_is_called_rough(load):
    dataset = load("crumbshire")
    fit = smsim.ipf(dataset.problem)
    table = smsim.intervals(fit, "cakes", "total")
    assert list(table) == ["estimate", "low", "high", "survey", "place", "basis"]
    np.testing.assert_allclose(table["estimate"], fit.mean("cakes"))
    np.testing.assert_allclose(table["survey"] + table["place"], table["high"] - table["low"])
    assert "rough" in table["basis"].iloc[0] and holds(table, dataset.truth["cakes"]) > 0.9
    with pytest.warns(smsim.InputWarning, match="fewer than 19 known"):
        assert smsim.intervals(fit, "cakes", "total", known=dataset.truth["cakes"][:18]).equals(
            table
        )


def test_a_function_gives_what_the_column_does():
    town = Town(1, homes=200)
    town.survey["has car"] = town.survey["car"] == "car"
    fit = smsim.entropy(town.problem())
    for name, function in {
        "income": lambda result: result.mean("income"),
        "years": lambda result: result.mean("years"),
        "has car": lambda result: result.shares("car")["car"],
    }.items():
        pd.testing.assert_frame_equal(*(smsim.intervals(fit, s, "total") for s in (name, function)))


def test_bad_input():
    fit, truth = world(0, share=True)
    for message, statistic, options in [
        ("means and shares", lambda result: result.quantile("y"), {}),
        ("means and shares", lambda result: result.total("y"), {}),
        ("not a share", "y", {"known": truth * 100}),
        ("none of those is a zone", "y", {"known": truth.add_prefix("ward ")}),
        ('Did you mean "place"', "y", {"cluster": "places"}),
    ]:
        with pytest.raises(smsim.InputError, match=message):
            smsim.intervals(fit, statistic, "total", **options)
    with pytest.raises(smsim.InputError, match='only the source "total"'):
        smsim.intervals(fit, "y", known=truth)


def rare_spending(shift=0):
    """One respondent in fifty spends 1,000, and the rest nothing."""
    survey = pd.DataFrame({"sex": [*"mf"] * 50, "spent": [1000.0, 900.0] + [0.0] * 98})
    survey["spent"] += shift
    table = pd.DataFrame({"m": [10, 50, 90], "f": [90, 50, 10]})
    return smsim.ipf(smsim.Problem(survey, {"sex": table}))


@pytest.mark.parametrize("source", ["total", "survey", "integerising"])
def test_an_interval_goes_under_zero_only_if_some_answer_does(source):
    options = {"repeats": 4, "method": "trs"}
    table = smsim.intervals(rare_spending(), "spent", source, **options)
    assert table["low"].min() >= 0
    if source != "integerising":
        assert smsim.intervals(rare_spending(-1), "spent", source, **options)["low"].min() < -1
    if source == "total":
        assert np.allclose(table["survey"] + table["place"], table["high"] - table["low"])


def test_a_functions_counts_and_sums_stay_at_or_above_zero():
    for function in (lambda r: r.total("spent"), lambda r: r.total(where={"spent": 1000})):
        assert smsim.intervals(rare_spending(), function, repeats=4)["low"].min() == 0


def test_tables_are_ranked_by_leaving_each_respondent_out():
    random = np.random.default_rng(0)
    survey = pd.DataFrame({name: random.integers(0, 3, 60) for name in ("noise", "class")})
    survey["y"], survey["flat"] = survey["class"] + random.normal(size=60), np.resize([0, 1.0], 60)
    tables = {"noise": [[10, 10, 10], [10, 10, 10]], "class": [[20, 5, 5], [5, 5, 20]]}
    problem = smsim.Problem(survey, {name: pd.DataFrame(rows) for name, rows in tables.items()})

    def press(names):
        design = (
            pd.get_dummies(survey[names].astype(str)) if names else pd.DataFrame(index=survey.index)
        )
        design, y, total = design.assign(one=1).to_numpy(float), survey["y"].to_numpy(), 0
        for out in range(60):
            effects = np.linalg.lstsq(np.delete(design, out, 0), np.delete(y, out))[0]
            total += (y[out] - design[out] @ effects) ** 2
        return total

    both, alone = (1 - press(names) / press([]) for names in (["noise", "class"], ["class"]))
    table = smsim.rank_constraints(problem, "y")
    assert table.index.tolist() == ["class", "noise", "all together"]
    assert table.loc["class", ["alone", "varies"]].tolist() == pytest.approx([alone, 0.25])
    assert table.loc["noise", ["gain", "varies"]].tolist() == pytest.approx([both - alone, 0])
    for variable, weak in (("y", False), ("flat", True)):
        kinds = [found.kind for found in smsim.diagnose(problem, estimates=[variable])]
        assert ("weak constraints" in kinds) == weak


def test_aligning_meets_the_figures_and_its_python_does_the_same(load):
    problem = load("crumbshire").problem
    north, south = list(problem.zones[10:14]), list(problem.zones[20:25])
    figures, areas = {"North": 0.4, "South": 0.1}, {"North": north, "South": south}
    remedy = Remedy(
        "align", categories=("6+",), variable="cake_answer", figures=figures, areas=areas
    )
    fit, space = smsim.entropy(remedy.apply(problem)), {"problem": problem, "smsim": smsim}
    counts = fit.crosstab("cake_answer")
    shares = [counts["6+"][zones].sum() / counts.loc[zones].sum().sum() for zones in (north, south)]
    assert shares == pytest.approx([0.4, 0.1], abs=1e-6)
    exec(remedy.code, space)
    np.testing.assert_allclose(smsim.entropy(space["problem"]).mean("cakes"), fit.mean("cakes"))
