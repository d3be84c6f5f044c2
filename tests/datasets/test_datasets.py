import runpy

import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

import smsim
from tests.support import ROOT

WITH_BOUNDARIES = ("crumbshire", "hearthdale", "cakemap")
SIZES = {
    "calm": (4841, 930, 15),
    "simple": (5, 6, 4),
    "commute": (10, 5, 10),
    "crumbshire": (1000, 120, 24),
    "hearthdale": (500, 36, 9),
    "cakemap": (916, 124, 24),
    "small-area": (1768, 24, 22),
    "sheffield": (4933, 71, 40),
}


@pytest.mark.filterwarnings("error::smsim.InputWarning")
@pytest.mark.parametrize("name", smsim.datasets.names())
def test_every_dataset(load, name):
    dataset = load(name)
    assert (len(dataset.problem.survey), *dataset.problem.targets.shape) == SIZES[name]
    assert dataset.card.source in str(dataset.card)
    assert dataset.names.is_unique
    fit = (
        smsim.ipf(dataset.problem, 1)
        if dataset.problem.members is None
        else dataset.method.fit(dataset.problem)
    )
    assert all(fit.mean(variable).notna().equals(fit.total() > 0) for variable in dataset.variables)
    assert (dataset.boundaries is not None) == (name in WITH_BOUNDARIES)
    if name in WITH_BOUNDARIES:
        assert dataset.boundaries.index.equals(dataset.problem.zones)
        assert dataset.boundaries.is_valid.all()
        assert dataset.boundaries.crs.to_epsg() == 4326


@pytest.mark.parametrize("name", ["small-area", "sheffield"])
def test_tables_are_prepared_as_the_authors_did(load, shared, name):
    expected = pd.read_csv(shared / f"reference/{name}_targets.csv", index_col="zone")
    assert list(load(name).problem.zones) == list(expected.index)
    assert_allclose(load(name).problem.targets, expected, rtol=1e-10)


def test_cakemap_wards_are_in_their_places(load, shared):
    dataset = load("cakemap")
    wards = pd.read_csv(shared / "reference/cakemap_wards.csv", index_col="zone")
    assert dataset.names.to_dict() == wards["name"].to_dict()
    assert dataset.problem.tables["age_sex"].sum().sum() == 1_623_800
    town_halls = {"City and Hunslet": (-1.5497, 53.8002), "City": (-1.7534, 53.7924)}
    for ward, place in town_halls.items():  # of Leeds and of Bradford
        assert list(dataset.names[dataset.boundaries.contains(shapely.Point(place))]) == [ward]
    raw = dataset.extras["raw classes"]
    assert (raw.iloc[:, 1:].sum().sum(), raw["Not classified"].sum()) == (440_325, 160_088)


def test_crumbshire_teaches_what_it_was_made_to(load):
    dataset = load("crumbshire")
    fit = smsim.ipf(dataset.problem)
    assert "invented" in dataset.card.title
    misfits = set(dataset.names[fit.status != "converged"])
    assert misfits == {"College Green", "Scholars' Park", "Old Library"}
    assert fit.mean("cakes").std() < 0.8 * dataset.truth["cakes"].std()
    assert shapely.coverage_is_valid(dataset.boundaries.geometry.to_numpy())


def test_hearthdale_teaches_what_it_was_made_to(load):
    dataset = load("hearthdale")
    fit = smsim.entropy(dataset.problem)
    without = smsim.entropy(smsim.drop_constraint(dataset.problem, "cars"))
    assert (fit.status == "converged").all()
    truth = dataset.truth["vehicles"]
    errors = [(each.mean("vehicles") - truth).abs().mean() for each in (fit, without)]
    assert errors[0] < errors[1] / 2
    assert list(dataset.truth) == list(dataset.variables)
    assert shapely.coverage_is_valid(dataset.boundaries.geometry.to_numpy())


@pytest.mark.parametrize("name", ["crumbshire", "hearthdale"])
def test_an_invented_place_is_what_its_script_makes(tmp_path, name):
    runpy.run_path(str(ROOT / f"data/make_{name}.py"))["main"](tmp_path)
    files = list((ROOT / "data" / name).glob("*.csv"))
    assert {file.name for file in files} == {file.name for file in tmp_path.glob("*.csv")} != set()
    for file in files:
        assert file.read_text() == (tmp_path / file.name).read_text(), file.name
