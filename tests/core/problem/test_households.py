"""Members, larger areas and known means: their checks, and the estimates that they allow."""

import numpy as np
import pandas as pd
import pytest

import smsim
from tests.households import Town


@pytest.fixture(scope="module")
def town():
    return Town(5)


@pytest.fixture(scope="module")
def fit(town):
    return smsim.entropy(town.problem(within="side"))


def test_bad_input_names_its_cause(town):
    areas, members, base = town.areas, town.members, town.base()
    split = pd.concat([areas, areas.iloc[:1].assign(ward=3)])
    flats, means = town.table("flat", "ward"), town.mean_income()
    faults = {
        '1 member has no household.*"h99"': lambda: town.base(
            members=pd.concat([members, members.iloc[:1].assign(home="h99")])
        ),
        'zone "z0" is in more than one ward: "0", "3"': lambda: town.base(areas=split),
        "do not nest": lambda: town.base(areas=areas.assign(side=[*"ewwwwwww"])),
        'side "north" has no respondents': lambda: town.base(
            areas=areas.replace("west", "north"), within="side"
        ),
        'no row for the zone "z7"': lambda: town.base(areas=areas.iloc[:-1]),
        'zone "z0" has no ward': lambda: town.base(areas=areas.assign(ward=[None, *range(7)])),
        'no column "ward" to say': lambda: town.base(within="ward"),
        "Give both the members": lambda: town.base(household=None),
        'no row for the ward "3"': lambda: base.with_table("flat", flats[:3], level="ward"),
        'no level "wards".*"ward"': lambda: base.with_table("flat", flats, level="wards"),
        "already": lambda: base.with_table("car", town.table("car")),
        "above 0": lambda: base.with_table("flat", flats, level="ward", importance=0),
        "none is a zone": lambda: base.with_mean("income", means),
        "not a number": lambda: base.with_mean("flat", means, level="ward"),
        "table of members": lambda: base.with_table("flat", flats, counts="members", level="ward"),
    }
    for message, make in faults.items():
        with pytest.raises(smsim.InputError, match=message):
            make()


def test_doubtful_input_gives_a_warning(town):
    with pytest.warns(smsim.InputWarning, match='In ward 0, "flat" has 240'):
        doubled = town.base().with_table("flat", 2 * town.table("flat", "ward"), level="ward")
    pd.testing.assert_frame_equal(
        doubled.harmonise("size").tables["flat"], town.table("flat", "ward"), check_names=False
    )
    with pytest.warns(smsim.InputWarning, match="1 household has no members"):
        town.base(members=town.members.query("home != 'h0'"))


def test_harmonising_does_not_scale_people_to_households(town):
    assert town.problem().harmonise("size").tables["age"].equals(town.problem().tables["age"])


def test_statistics_are_of_households_or_of_people(town, fit):
    weights, members = fit.weights(), town.members.join(town.survey, on="home")
    each = weights.loc[members["home"]].set_axis(members.index)
    young, cars = members["age"] == "young", members["car"] == "car"
    by_home = each[young].groupby(members["home"]).sum()
    pairs = [
        (fit.total(), weights.sum()),
        (fit.mean("income"), town.survey["income"] @ weights / weights.sum()),
        (fit.members.total(), each.sum()),
        (fit.members.mean("income"), members["income"] @ each / each.sum()),
        (fit.mean("years", {"car": "car"}), members["years"][cars] @ each[cars] / each[cars].sum()),
        (fit.crosstab(["age", "car"])["young", "car"], each[young & cars].sum()),
        (fit.share_below("years", 30), each[young].sum() / each.sum()),
        (fit.effective_size(where={"age": "young"}), by_home.sum() ** 2 / (by_home**2).sum()),
    ]
    for found, expected in pairs:
        np.testing.assert_allclose(found, expected)
    population = smsim.integerise(fit)
    oldest = population.people().groupby("zone")["years"].max()
    assert population.quantile("years", 1).tolist() == oldest.tolist()


def test_measures_and_areas_cover_every_level(town):
    fit = smsim.ipu(town.problem(), 1)
    gaps = {
        name: (town.table(name, level, fit.weights()) - town.table(name, level)).abs().sum().sum()
        for name, level in town.TABLES
    }
    assert fit.metrics("constraint")["tae"].to_dict() == pytest.approx(gaps, abs=1e-9)
    assert fit.metrics()["tae"] == pytest.approx(sum(gaps.values()))
    wards = smsim.aggregate(fit, "ward")
    assert wards.metrics("constraint")["tae"]["flat"] == pytest.approx(gaps["flat"])
    np.testing.assert_allclose(wards.mean("income"), town.mean_income(fit.weights()))
    custom = smsim.aggregate(fit, town.areas["ward"])
    np.testing.assert_allclose(custom.members.total(), wards.members.total())


def test_remedies_keep_the_rest_of_the_problem(town):
    merged = smsim.merge_categories(town.problem(), "age", ["young", "old"], "any")
    assert merged.tables["age"]["any"].tolist() == town.table("age").sum(axis=1).tolist()
    assert set(merged.members["age"]) == {"any"} and set(smsim.entropy(merged).status) == {
        "converged"
    }
    assert smsim.drop_constraint(merged, "flat").constraints == ["size", "car", "age", "job"]
    with pytest.raises(smsim.InputError, match="Filling empty cells cannot serve"):
        smsim.fill_empty_cells(merged)


def test_findings_say_what_contradicts_what_and_what_gave_way(town):
    assert not [found for found in smsim.diagnose(town.problem()) if found.severity == "serious"]
    survey = town.survey.assign(again=town.survey["car"])
    problem = smsim.Problem(survey, {"car": town.table("car")}, areas=town.areas)
    cars = town.table("car", "ward")
    cars.loc[1] += [12, -12]
    found = smsim.diagnose(problem.with_table("again", cars, level="ward"))[0]
    assert (found.kind, set(found.zones)) == ("area conflict", {"z2", "z3"})
    assert "What gave way: in the ward" in found.message
    with pytest.warns(smsim.InputWarning):
        doubled = problem.with_table("again", town.table("car", "ward") * 2, level="ward")
    assert "area totals" in [found.kind for found in smsim.diagnose(doubled)]
    rich = problem.with_mean("income", town.mean_income() * 100, level="ward", importance=0.001)
    assert "unmet mean" in [found.kind for found in smsim.diagnose(rich)]


def test_a_zone_with_more_children_than_its_households_can_hold():
    survey, members = pd.DataFrame({"all": "x"}, [1, 2]), pd.DataFrame({"home": [1, 2, 2]})
    members["age"] = "child"
    homes = pd.DataFrame({"x": [1, 4]}, ["A", "B"])
    problem = smsim.Problem(survey, {"all": homes}, members=members, household="home")
    problem = problem.with_table("age", pd.DataFrame({"child": [19, 6]}, ["A", "B"]))
    fit = smsim.entropy(problem)
    np.testing.assert_allclose(fit.weights().T, [[0, 1], [2, 2]], atol=1e-6)
    assert fit.status.tolist() == ["stalled", "converged"]
    assert smsim.error_floor(problem).tolist() == pytest.approx([8.5, 0])  # 9.5 households of 2
    found = smsim.diagnose(problem)[0]
    assert (found.kind, found.zones) == ("unfittable", ("A",))
    assert '"child" in "age" has 2 for 19' in found.message


def test_intervals_resample_whole_households(fit):
    table = smsim.intervals(fit, "years", repeats=3)
    assert (table["high"] > table["low"]).all()
