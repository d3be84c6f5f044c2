"""Households, larger areas and known means, in Python."""

import pandas as pd
import pytest

import smsim
from tests.release.using import CONVERGED


@pytest.fixture(scope="module")
def fit(linked):
    return smsim.entropy(linked)


def test_a_problem(pinned, linked):
    pinned(
        targets=linked.targets,
        constraints=linked.constraints,
        tables=dict(linked.tables),
        survey=linked.survey.head(3),
        members=linked.members.head(3),
        areas=linked.areas,
    )


def test_entropy(pinned, linked, frame):
    shares = []
    fit = smsim.entropy(linked, progress=shares.append)
    assert isinstance(fit, smsim.Fit)
    assert shares == sorted(shares) and 0 < shares[-1] <= 1
    assert set(fit.status) == {"converged"}
    assert not fit.weights()["Z01"][frame("homes")["side"] == "West"].any()
    pinned(CONVERGED, weights=fit.weights(["Z01", "Z20"]), simulated=fit.simulated)
    pinned(**{by: fit.metrics(by).iloc[:, :0] for by in ("zone", "constraint", "category")})


def test_bounds_keep_each_zones_total(linked, frame):
    fit = smsim.entropy(linked, (0.5, 1.5))
    assert fit.total().tolist() == pytest.approx(frame("tenure").sum(axis=1).tolist(), CONVERGED)


def test_ipu(pinned, families):
    pinned(weights=smsim.ipu(families, 3).weights(["Z01", "Z20"]))
    assert set(smsim.ipu(families).status) <= {"converged", "stalled", "stopped"}


def test_statistics_are_of_households_unless_they_are_of_members(pinned, fit):
    pinned(
        CONVERGED,
        households=fit.total(),
        people=fit.members.total(),
        income=fit.mean("income"),
        income_of_people=fit.members.mean("income"),
        years=fit.mean("years"),
        renting_adults=fit.members.shares("tenure", where={"age": "Adult"}),
        effective_size=fit.effective_size("income", where={"car": "Car"}),
    )


def test_a_level_has_its_own_tables_and_meets_its_known_means(pinned, fit, frame):
    districts = smsim.aggregate(fit, "district")
    known = frame("income-by-district")["average"].to_dict()
    assert districts.mean("income").to_dict() == pytest.approx(known, CONVERGED)
    pinned(CONVERGED, targets=districts.problem.targets, simulated=districts.simulated)


def test_whole_households_bring_their_members(pinned, fit, frame, tmp_path):
    population = smsim.integerise(fit, seed=3)
    households, people = population.households(), population.people()
    pinned(households=households.iloc[:0], people=people.iloc[:0])
    assert households["zone"].value_counts().to_dict() == frame("tenure").sum(axis=1).to_dict()
    sizes = households["respondent"].map(frame("members").index.value_counts())
    assert people.groupby("household").size()[households["household"]].tolist() == sizes.tolist()
    assert set(population.households(["Z02"])["zone"]) == {"Z02"}
    assert smsim.integerise(fit, seed=3).households().equals(households)
    smsim.write_people(population, tmp_path / "people.csv")
    assert pd.read_csv(tmp_path / "people.csv")["household"].tolist() == list(people["household"])


def test_the_built_in_households(pinned):
    assert {"hearthdale", "calm"} <= set(smsim.datasets.names())
    dataset = smsim.datasets.load("hearthdale")
    problem = dataset.problem
    pinned(
        survey=problem.survey.head(3),
        members=problem.members.head(3),
        areas=problem.areas.head(3),
        size=[len(problem.survey), len(problem.members), len(dataset.boundaries)],
        census=problem.targets.sum(),
    )
