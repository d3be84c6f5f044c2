import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

import smsim
from smsim.core.checking.findings import floor
from smsim.core.fitting import anneal
from smsim.core.problem.variants import in_zones
from tests.support import fittable_problem, random_problem, seeds, tabulate


def test_sheffield_ends_near_its_floor(load):
    problem = load("sheffield").problem
    forced = (problem.targets - problem.targets.round()).abs().sum().sum()
    assert smsim.anneal(problem).metrics()["tae"] <= 1.1 * 7196 + forced


def test_cakemaps_floor_is_out_of_reach_at_full_size_and_annealing_nears_what_is_not(load):
    """The floor of 19,452.5 leaves thousands out of three wards. Swaps keep a ward's size."""
    problem = load("cakemap").problem
    members = np.array([problem.survey[name] == label for name, label in problem.targets], float)
    members, size = np.unique(members, axis=1), problem.tables["car"].sum(axis=1)
    cells, kinds = members.shape
    sides = np.block([[members, -np.eye(cells)], [-members, -np.eye(cells)]])
    cost, people = [0] * kinds + [1] * cells, [[1] * kinds + [0] * cells]
    least = sum(
        linprog(cost, sides, [*u, *-u], people, [size[z]]).fun
        for z, u in problem.targets.iterrows()
    )
    assert least == pytest.approx(floor.floors(problem, True).sum())
    assert least > 1.3 * 19_452.5
    population = smsim.anneal(problem)
    assert population.total().equals(size.rename("people"))
    assert population.metrics()["tae"] <= 1.1 * least


@settings(max_examples=15)
@given(seeds)
def test_awkward_zones_get_whole_people_of_their_size(seed):
    problem = random_problem(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(anneal, "EXTRA_STEPS", 400)
        population = smsim.anneal(problem, seed)
    weights = population.weights()
    sizes = problem.targets.T.groupby(level=0).sum().median()
    assert (weights.sum() - sizes).abs().max() <= 0.5 + 1e-6
    assert not weights[problem.start_weights == 0].any(axis=None)
    np.testing.assert_allclose(population.simulated, tabulate(problem, weights))


def test_a_zones_people_depend_on_the_seed_and_not_on_other_zones():
    problem = fittable_problem(0)
    weights = smsim.anneal(problem, 1).weights()
    assert smsim.anneal(in_zones(problem, np.array([7, 2])), 1).weights().equals(weights[[7, 2]])
    assert not smsim.anneal(problem, 2).weights().equals(weights)


def test_start_weights_are_respected():
    survey, table = pd.DataFrame({"a": [*"xxy"]}), pd.DataFrame({"x": [4000], "y": [500]})
    weights = smsim.anneal(smsim.Problem(survey, {"a": table}, [1, 3, 1])).weights()[0]
    assert weights.tolist() == pytest.approx([1000, 3000, 500], abs=100)


def test_the_plotted_run_is_the_real_one(load):
    problem = load("commute").problem
    run = anneal.cooling(problem, 4, 0)
    assert run["tae"].iloc[-1] == pytest.approx(
        smsim.anneal(problem).metrics("zone")["tae"].iloc[4]
    )
    assert run["chance"].is_monotonic_decreasing


def test_a_zone_that_needs_thousands_of_invented_people_gets_them(load):
    """With a respondent in every cell, any whole counts with equal totals can be met."""
    problem = load("crumbshire").problem
    worst = smsim.ipf(problem).metrics("zone")["tae"].argmax()
    filled = in_zones(smsim.fill_empty_cells(problem), np.array([worst]))
    assert smsim.anneal(filled).metrics()["tae"] == 0
