"""Model files of version 1. Between them, those in models/ use every key."""

import hashlib

import pandas as pd
import pytest

import smsim
from tests.release.using import main

pytestmark = pytest.mark.filterwarnings("ignore::smsim.InputWarning")
MODELS = ["smallest", "linked", "read", "greg", "anneal", "remedies"]


@pytest.mark.parametrize("name", MODELS)
def test_a_model_opens_whole(pinned, models, name):
    dataset = smsim.load_model(models / f"{name}.toml")
    assert all(isinstance(note, str) for note in dataset.notes)
    problem = dataset.problem
    pinned(
        targets=problem.targets,
        categories=problem.survey[list(problem.constraints)],
        start_weights=problem.start_weights,
        # To about a kilometre: machines differ in the grids that they have for Britain.
        shapes=None if dataset.boundaries is None else dataset.boundaries.total_bounds.round(2),
    )


@pytest.mark.parametrize("name", MODELS)
def test_a_model_gives_the_same_results(pinned, models, tmp_path, name):
    model = str(models / f"{name}.toml")
    assert main(["run", model, "--out", str(tmp_path), "--also", "people.csv"]) == 0
    people = pd.read_csv(tmp_path / "people.csv")
    who = people[["person", "zone", "respondent"]].to_csv(index=False, lineterminator="\n")
    pinned(
        estimates=pd.read_csv(tmp_path / "estimates.csv"),
        simulated=pd.read_csv(tmp_path / "simulated.csv"),
        first_people=people.head(3),
        people=[len(people), hashlib.sha256(who.encode()).hexdigest()],
    )


def test_a_model_invents_the_same_respondents(pinned, models, tmp_path):
    """Their weights are not held, and so nor are the estimates."""
    problem = smsim.load_model(models / "fill.toml").problem
    assert problem.survey["invented"].sum() == 2
    smsim.run(models / "fill.toml", tmp_path, also=["people.csv"])
    pinned(
        survey=problem.survey[[*problem.constraints, "invented"]],
        targets=problem.targets,
        estimates=pd.read_csv(tmp_path / "estimates.csv", nrows=0),
        people=pd.read_csv(tmp_path / "people.csv", nrows=0),
    )
