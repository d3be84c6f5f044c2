import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

import smsim
from smsim.core.checking.findings import floor
from smsim.core.checking.remedies.remedy import remedies_for
from tests.support import fittable_problem, quiet_problem, random_problem, seeds


def kinds(problem):
    return {finding.kind: finding for finding in reversed(smsim.diagnose(problem))}


def changed(problem, name, change):
    return quiet_problem(problem.survey, {**problem.tables, name: change(problem.tables[name])})


def test_cakemaps_floors(load, shared):
    expected = pd.read_csv(shared / "reference/cakemap_wards.csv", index_col="zone")["error_floor"]
    floors = smsim.error_floor(load("cakemap").problem)
    np.testing.assert_allclose(floors, expected[floors.index], atol=1e-4)


def test_sheffields_floors(load):
    assert round(smsim.error_floor(load("sheffield").problem).sum()) == 7196


@settings(max_examples=25)
@given(seeds)
def test_floors_match_a_programme_over_respondents(seed):
    problem = random_problem(seed)
    survey = problem.survey[problem.start_weights > 0]
    members = np.array([survey[name] == label for name, label in problem.targets], dtype=float)
    cells, people = members.shape
    sides = np.block([[members, -np.eye(cells)], [-members, -np.eye(cells)]])
    cost = [0] * people + [1] * cells
    expected = [linprog(cost, sides, [*u, *-u]).fun for u in problem.targets.to_numpy()]
    np.testing.assert_allclose(smsim.error_floor(problem), expected, atol=1e-4)


def test_converged_zones_are_not_solved_for(load, monkeypatch):
    solved, solve = [], floor.solve
    monkeypatch.setattr(floor, "solve", lambda *given: solved.append(1) or solve(*given))
    smsim.error_floor(load("cakemap").problem)
    assert 3 <= len(solved) < 10


def test_cakemaps_student_wards_come_first_whatever_they_are_called(load):
    dataset = load("cakemap")
    codes = {zone: f"z{n}" for n, zone in enumerate(dataset.problem.zones)}
    tables = {name: t.rename(codes).iloc[::-1] for name, t in dataset.problem.tables.items()}
    findings = smsim.diagnose(smsim.Problem(dataset.problem.survey, tables))
    first = [dataset.names.rename(codes)[finding.zones[0]] for finding in findings[:3]]
    assert first == ["Hyde Park and Woodhouse", "Headingley", "City"]
    assert [finding.size for finding in findings[:3]] == pytest.approx([11031, 5499, 2833.5])
    worst = findings[0]
    assert {("car", "No car"), ("class", "Other")} <= set(worst.categories)
    assert (worst.missing[0]["car"], worst.missing[0]["class"]) == ("No car", "Other")
    assert worst.missing[0]["age_sex"].endswith("16-24")
    assert all(finding.remedy for finding in findings)


def test_cakemaps_other_findings(load):
    found = kinds(load("cakemap").problem)
    assert "66 of the 240" in found["empty cells"].message
    assert found["rounding"].severity == "note"
    assert "size is 5," in found["thin zones"].message
    assert "base population" not in found


def test_nothing_is_serious_in_the_hand_example(load):
    assert "serious" not in {f.severity for f in smsim.diagnose(load("simple").problem)}


def test_noise_is_told_from_another_base_population_and_from_a_slip():
    problem = fittable_problem(1)
    noise = np.random.default_rng(0).integers(-3, 4, (10, 2))
    assert kinds(changed(problem, "c1", lambda t: t + noise))["rounding"].severity == "note"
    households = kinds(changed(problem, "c1", lambda t: t * 0.42))["base population"]
    assert households.severity == "serious"
    assert households.message.startswith('Table "c1"')
    swapped = np.outer([90, -90, *[0] * 8], [1, 0])
    assert set(kinds(changed(problem, "c1", lambda t: t + swapped))["totals"].zones) == {0, 1}


def test_empty_and_thin_categories_and_respondents_with_none():
    problem = fittable_problem(2)
    survey = problem.survey
    survey = survey[(survey["c0"] != 0) & ((survey["c2"] != 4) | (survey.index < 20))].copy()
    survey.loc[survey.index[-7:], "c1"] = None
    broken = quiet_problem(survey, problem.tables)
    found = kinds(broken)
    assert found["empty category"].categories == (("c0", 0),)
    assert found["few respondents"].categories == (("c2", 4),)
    assert found["no category"].size == 7
    assert "empty category" not in kinds(
        next(remedies_for(broken, found["empty category"])).apply(broken)
    )


def test_empty_cells_are_counted_without_being_listed():
    problem = fittable_problem(0, 500, 2, (10,) * 14)
    assert f"{10**14 - 500:,} of the {10**14:,}" in kinds(problem)["empty cells"].message
    with pytest.raises(smsim.InputError, match="most useful"):
        smsim.fill_empty_cells(problem)


@settings(max_examples=20)
@given(seeds)
def test_findings_are_worst_first_and_every_cure_runs_or_says_why(seed):
    problem = random_problem(seed)
    findings = smsim.diagnose(problem)
    ranks = [["serious", "warning", "note"].index(finding.severity) for finding in findings]
    assert ranks == sorted(ranks)
    for cure in {
        repr(c): c for finding in findings for c in remedies_for(problem, finding)
    }.values():
        try:
            assert np.isfinite(smsim.ipf(cure.apply(problem), 2).simulated).all(axis=None)
        except smsim.InputError as error:
            assert "cannot be scaled" in str(error)
