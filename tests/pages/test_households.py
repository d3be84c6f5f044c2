"""The pages, on a problem with households, their members, and tables at three levels."""

import io
from types import SimpleNamespace

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import smsim
from smsim import datasets
from smsim.core.checking import summaries
from smsim.core.checking.validation import validation
from smsim.core.fitting.method import Method
from smsim.model.dataset import Card, Dataset
from smsim.ui.state import cache
from smsim.ui.state.study import Study
from smsim.ui.widgets import downloads, scope
from tests.households import Town
from tests.pages.reading import press, run_its_python, words
from tests.pages.test_checking import VIEWS as EVERY_VIEW

TOWN = Town(1)
VIEWS = {
    "check": EVERY_VIEW["check"],
    "validate": EVERY_VIEW["validate"],
    "whole_people": ["Truncate, replicate, sample", "The contest", "Inside a zone", "How sure?"],
}


@pytest.fixture
def offer(monkeypatch):
    """Put a problem in the Dataset menu, as "Town"."""

    def register(problem):
        card = Card("Town", "Invented.", "The tests.", "None.")
        squares = [shapely.box(n / 100, 50, (n + 1) / 100, 50.01) for n in range(8)]
        shapes = geopandas.GeoDataFrame(geometry=squares, index=problem.zones, crs=4326)
        variables = {"income": "Income", "years": "Age"}
        dataset = Dataset(
            "town", problem, card, shapes, variables=variables, method=Method("entropy")
        )
        monkeypatch.setitem(datasets.CARDS, "town", card)
        monkeypatch.setitem(datasets._MODULES, "town", SimpleNamespace(build=lambda: dataset))
        monkeypatch.setattr(cache, "shared", cache.Cache(400, 1e8))

    return register


@pytest.fixture
def town(offer, visit):
    offer(TOWN.problem())
    return lambda page, **settings: visit(page, dataset="Town", **settings)


@pytest.mark.parametrize("page", VIEWS)
@pytest.mark.parametrize("level", ["Zones", "ward"])
def test_every_view_works_and_the_python_agrees(town, monkeypatch, page, level):
    if level == "Zones":  # the slow views then only ask
        monkeypatch.setattr(scope, "SLOW", 0)
    for view in VIEWS[page]:
        app = town(page, view=view, geography=level)
        assert not app.error, view
    assert run_its_python(app) == app.code[1].value


@pytest.mark.parametrize("of", ["Households", "People"])
def test_a_wards_mean_is_of_whom_it_says(town, of):
    app = town("explore", geography="ward", of=of)
    weights = smsim.entropy(TOWN.problem()).weights().T.groupby(TOWN.areas["ward"]).sum()
    if of == "People":
        weights *= TOWN.survey["size"]
    table = app.dataframe[0].value.sort_index()
    assert table.index.tolist() == [f"ward {n}" for n in range(4)]
    assert np.allclose(table["Simulated"], weights @ TOWN.survey["income"] / weights.sum(axis=1))
    assert table[of].tolist() == weights.sum(axis=1).round().tolist()
    assert ("Age" in app.selectbox(key="variable").options) == (of == "People")
    assert run_its_python(app) == app.code[1].value


def test_people_can_be_counted_by_their_own_and_their_households_answers(town):
    settings = {"statistic": "People with an answer", "question": "age", "answer": "old"}
    app = town("explore", of="People", **settings)
    table = app.dataframe[0].value.sort_index()
    assert np.allclose(table["Simulated"], TOWN.table("age")["old"])
    app.multiselect(key="among_town").set_value(["car"]).run()
    app.multiselect(key="among_town_car").set_value(["none"]).run()
    assert run_its_python(app) == app.code[1].value


def test_the_menus_offer_only_what_is_of_use(town, visit):
    app = town("check", fitting="Regression")
    assert app.selectbox(key="fitting").options == ["Entropy", "IPU"]
    assert "smsim.entropy(problem)" in app.code[0].value
    app = visit("explore", dataset="Simple")
    assert app.selectbox(key="fitting").options == ["IPF", "Regression", "Annealing"]
    assert not {"geography", "of"} & {box.key for box in app.selectbox}


@pytest.mark.parametrize("page", ["step_through", "experiments", "compare"])
def test_pages_about_ipf_use_the_part_that_it_can_fit(town, page):
    app = town(page)
    assert "own tables of households: size, car" in words(app)
    assert run_its_python(app) == app.code[1].value


@pytest.mark.parametrize("page", ["check", "validate", "explore", "whole_people"])
def test_questions_are_marked_on_that_part(town, page):
    app = town(page, geography="ward")
    app.radio[-1].set_value(app.radio[-1].options[0]).run()
    assert not app.exception and not app.error
    assert "own tables of households" in words(app)


def test_with_no_such_part_they_say_where_to_go(offer, visit):
    problem = smsim.Problem(
        TOWN.survey, {"age": TOWN.table("age")}, members=TOWN.members, household="home"
    )
    offer(problem)
    assert "under Check the model" in words(visit("step_through", dataset="Town"))


def test_slow_views_ask_first(town, monkeypatch):
    monkeypatch.setattr(scope, "SLOW", 0)
    app = town("validate")
    assert "fits the model 4 more times" in words(app)
    assert "The model beats" not in words(app)
    assert "The model beats" in words(press(app, "Run it"))


def test_a_sample_cuts_no_area(town):
    assert len(Study.of("town").sample(3).problem.zones) == 8


def test_the_households_file_goes_with_the_people_file(monkeypatch):
    made = {}
    monkeypatch.setattr(
        downloads.st, "download_button", lambda label, make, *_, **__: made.update({label: make})
    )
    downloads.people(smsim.entropy(TOWN.problem()), "balanced", 0)
    homes, people = (
        pd.read_csv(io.BytesIO(made[f"{whom} as CSV"]())) for whom in ("Households", "People")
    )
    assert len(homes) == 8 * 60
    assert people.groupby("household").size().tolist() == homes["size"].tolist()


def test_ranges_of_a_members_variable():
    ranges = summaries.survey_ranges(TOWN.problem(), "years", "age")
    expected = TOWN.members.groupby("age")["years"].agg(["min", "max"])
    assert ranges.to_dict() == expected.to_dict()


def test_what_a_table_of_members_explains():
    design, income = np.c_[np.ones(40), TOWN.numbers("job")], TOWN.survey["income"].to_numpy()
    weights = TOWN.survey["weight"].to_numpy()
    root = np.sqrt(weights)
    left = np.linalg.lstsq(design * root[:, None], income * root)[1][0]
    total = weights @ (income - np.average(income, weights=weights)) ** 2
    found = validation.explained(TOWN.problem(), "income")["job"]
    assert found == pytest.approx(1 - left / total * 39 / 37)


def test_calm_by_tract(visit, need):
    need("calm")
    app = visit("explore", dataset="CALM households", geography="TRACT")
    assert len(app.dataframe[0].value) == 35
    assert app.selectbox(key="fitting").options == ["Entropy"]  # IPU cannot keep to its cap
    assert not app.error
