import numpy as np
import pandas as pd
import pytest

import smsim
from smsim.batch import joint_zones
from smsim.io.write import people as writer
from tests.households import Town, eight_households


@pytest.mark.parametrize("seed", range(4))
def test_whole_households_keep_the_controls_at_every_level(seed):
    town = Town(seed, homes=200)
    problem = town.problem(within="side").with_mean("income", town.mean_income(), level="ward")
    weights = smsim.integerise(smsim.entropy(problem), seed=seed).weights()
    for name, level in town.TABLES:
        assert town.table(name, level, weights).equals(town.table(name, level))
    assert (weights.to_numpy()[~town.at_home] == 0).all()
    np.testing.assert_allclose(town.mean_income(weights), town.mean_income(), rtol=0.01)


def test_the_eight_households_are_met_exactly():
    for method in (smsim.entropy, smsim.ipu):
        population = smsim.integerise(method(eight_households()))
        assert population.people()["kind"].value_counts().to_dict() == {
            "P3": 104,
            "P1": 91,
            "P2": 65,
        }
        assert population.households()["type"].value_counts().to_dict() == {"H2": 65, "H1": 35}


def test_people_carry_their_households_ids(tmp_path, monkeypatch):
    town = Town(2)
    population = smsim.integerise(smsim.entropy(town.problem()))
    homes, people = population.households(), population.people()
    assert homes["household"].tolist() == list(range(1, 8 * 60 + 1))
    assert people["person"].tolist() == list(range(1, len(people) + 1))
    expected = homes.merge(town.members, left_on="respondent", right_on="home")
    columns = ["household", "zone", "respondent", "years"]
    assert sorted(people[columns].to_numpy().tolist()) == sorted(
        expected[columns].to_numpy().tolist()
    )
    some = population.people(["z5", "z2"]).sort_values("person", ignore_index=True)
    assert some.equals(people[people["zone"].isin(["z2", "z5"])].reset_index(drop=True))
    monkeypatch.setattr(writer, "BLOCK", 25)  # so that blocks end inside zones
    smsim.write_people(population, tmp_path / "people.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "people.csv"), people)


def test_swapping_does_not_tilt_what_is_unconstrained():
    fit = smsim.entropy(Town(3, homes=200, size=200).problem())
    means = [smsim.integerise(fit, seed=seed).mean("income") for seed in range(20)]
    np.testing.assert_allclose(np.mean(means, axis=0), fit.mean("income"), rtol=0.015)


def test_the_result_does_not_depend_on_how_the_work_is_shared(tmp_path, monkeypatch):
    town = Town(4, homes=200)
    problem = smsim.drop_constraint(town.problem(within="side"), "job")
    expected = smsim.integerise(smsim.entropy(problem))
    for batch, many in ((1000, 1000), (2, 1000), (4, 1)):
        monkeypatch.setattr(joint_zones, "BATCH", batch)
        monkeypatch.setattr(joint_zones, "MANY_ZONES", many)
        smsim.run(problem, tmp_path, also=["households.csv", "people.csv"], overwrite=True)
        found = pd.read_csv(tmp_path / "households.csv")
        pd.testing.assert_frame_equal(found, expected.households())
    assert len(pd.read_csv(tmp_path / "people.csv")) == len(expected.people())
    levels = pd.read_csv(tmp_path / "simulated.csv").groupby("level")["census"].sum()
    assert levels["ward"] == 8 * 60
