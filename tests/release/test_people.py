"""The same seed gives the same people."""

import hashlib

import pandas as pd
import pytest

import smsim
from tests.release.using import ROOT, main


def fingerprint(people):
    """Who lives where, in order."""
    text = people[["person", "zone", "respondent"]].to_csv(index=False, lineterminator="\n")
    return [len(people), hashlib.sha256(text.encode()).hexdigest()]


@pytest.mark.parametrize("method", ["round", "threshold", "counterweight", "pp", "trs", "balanced"])
def test_the_integerisers(pinned, wards, commute, method):
    population = smsim.integerise(smsim.ipf(wards), method)
    assert isinstance(population, smsim.Population)
    pinned(
        first_seed=fingerprint(population.people()),
        one_ward=fingerprint(population.people(["CR002"])),
        another_seed=fingerprint(smsim.integerise(smsim.ipf(wards, 2), method, 41).people()),
        unfittable=fingerprint(smsim.integerise(smsim.ipf(commute, 3), method, 5).people()),
    )


def test_people_from_regression(pinned, wards):
    pinned(people=fingerprint(smsim.integerise(smsim.greg(wards)).people()))


def test_annealing(pinned, commute, crumbshire):
    tables = {name: table.iloc[:2] / 40 for name, table in crumbshire.tables.items()}
    hamlets = smsim.Problem(crumbshire.survey, tables)
    pinned(
        commute=fingerprint(smsim.anneal(commute).people()),
        hamlets=fingerprint(smsim.anneal(hamlets, seed=9).people()),
    )


@pytest.mark.parametrize(("suffix", "read"), [("csv", pd.read_csv), ("parquet", pd.read_parquet)])
def test_writing_people(pinned, commute, tmp_path, suffix, read):
    population, path = smsim.integerise(smsim.ipf(commute, 3)), tmp_path / f"people.{suffix}"
    smsim.write_people(population, path)
    with pytest.raises(smsim.InputError):
        smsim.write_people(population, path)
    smsim.write_people(population, path, overwrite=True)
    assert fingerprint(read(path)) == fingerprint(population.people())
    pinned(first=read(path).head(), everyone=fingerprint(read(path)))


def test_the_example_models_people(pinned, tmp_path):
    model = str(ROOT / "data/crumbshire/model.toml")
    assert main(["run", model, "--out", str(tmp_path), "--also", "people.parquet"]) == 0
    people = pd.read_parquet(tmp_path / "people.parquet")
    # The last people of a ward that cannot be fitted turn on rounding errors.
    fit = smsim.ipf(smsim.load_model(model).problem)
    fitted = people[people["zone"].isin(fit.status.index[fit.status == "converged"])]
    pinned(
        first=people.head(3),
        fitted=fingerprint(fitted),
        estimates=pd.read_csv(tmp_path / "estimates.csv").iloc[::10],
    )
