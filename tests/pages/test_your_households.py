"""Households, lookups and PopulationSim set-ups on Your data."""

import io
import shutil
import zipfile

import pandas as pd
import pytest

from smsim.ui.widgets import downloads
from tests.households import Town
from tests.pages.reading import figures, press, upload, words
from tests.setups import write_setup

TOWN = Town(3)
HOMES = TOWN.survey[["car", "flat", "income", "side"]]
PEOPLE = TOWN.members[["home", "age", "job"]]
TABLES = {
    "cars.csv": TOWN.table("car").to_csv(index_label="zone"),
    "ages.csv": TOWN.table("age").to_csv(index_label="zone"),
}
FILES = {
    "a.csv": PEOPLE.to_csv(index=False),
    "b.csv": HOMES.to_csv(index_label="id"),
    "c.csv": TOWN.areas[["ward", "side"]].to_csv(index_label="zone"),
    "jobs.csv": TOWN.table("job", "ward").to_csv(),
    **TABLES,
}
ONE_FILE = PEOPLE.join(HOMES, on="home").rename(columns={"home": "hhid"})
FLATS_BY_PERSON = (TOWN.truth.T @ TOWN.numbers("flat").mul(TOWN.survey["size"], axis=0)).to_csv(
    index_label="zone"
)


def box(app, label):
    return next(box for box in app.selectbox if box.label.startswith(label))


def test_members_their_key_a_lookup_and_levels_are_proposed_and_corrected(visit):
    app = upload(visit("your_data", view="Links"), FILES)
    workspace = app.session_state["workspace"]
    model = workspace.model()
    assert (model.survey, model.members, model.areas) == ("b.csv", "a.csv", "c.csv")
    assert (model.household, model.id) == ("home", "id")
    found = [(one.variable, one.level) for one in model.constraint]
    assert found == [(["job"], "ward"), (["car"], None), (["age"], None)]
    assert figures(app)["r"] == "1"
    assert box(app, "It counts").value == "members"
    box(app, "Its rows are").set_value("side").run()
    assert "has no row for the side" in words(app)
    box(app, "Its rows are").set_value("ward").run()
    box(app, "It counts").set_value("households").run()
    assert '"job" counts households, but' in words(app)


def test_the_less_common_choices_reach_the_model_and_it_opens_again(visit):
    means = TOWN.mean_income().rename("income").to_csv()
    app = upload(visit("your_data", view="Choices"), FILES | {"means.csv": means})
    workspace = app.session_state["workspace"]
    workspace.assign("means.csv", "Known means")
    workspace.draft["mean"][0].update(variable="income", level="ward")
    box(app.run(), "Respondents stay").set_value("side").run()
    next(box for box in app.number_input if box.label.startswith("cars")).set_value(5).run()
    model = workspace.model()
    assert (model.within, model.constraint[1].importance) == ("side", 5)
    text = model.toml().replace('"a.csv', '"in/a.csv').replace('"means', '"in/means')
    again = upload(visit("your_data"), FILES | {"means.csv": means, "m.toml": text})
    opened = again.session_state["workspace"]
    assert opened.model() == model
    assert [opened.role(name) for name in ("a.csv", "c.csv", "means.csv")] == [
        "Members of households",
        "Lookup of areas",
        "Known means",
    ]


def test_clusters_and_true_figures_can_be_chosen(visit):
    files = {"survey.csv": TOWN.survey.assign(point=[*range(20)] * 2).to_csv(index=False)}
    files |= {"cars.csv": TABLES["cars.csv"], "true.csv": "zone,income\nz0,300\nz1,280"}
    app = upload(visit("your_data", view="Choices"), files)
    box(app, "Clusters").set_value("point")
    box(app, "File of true").set_value("true.csv").run()
    dataset = app.session_state["workspace"].dataset()
    assert dataset.cluster == "point"
    assert dataset.known["income"].dropna().to_dict() == {"z0": 300, "z1": 280}
    assert app.session_state["workspace"].role("true.csv") == "True figures"


def test_files_may_come_in_turn(visit):
    app = visit("your_data")
    for names in (["a.csv"], ["b.csv", "c.csv", "jobs.csv"], ["cars.csv"]):
        upload(app, {name: FILES[name] for name in names})
    model = app.session_state["workspace"].model()
    assert (model.survey, model.members) == ("b.csv", "a.csv")
    assert [one.level for one in model.constraint] == ["ward", None]


def test_a_table_of_households_gathers_people_and_one_click_undoes_it(visit):
    files = {"survey.csv": ONE_FILE.to_csv(index=False), **TABLES, "flats.csv": FLATS_BY_PERSON}
    app = upload(visit("your_data"), files)
    workspace = app.session_state["workspace"]
    assert 'by "hhid", because cars.csv seems to count households' in words(app)
    assert [one.counts for one in workspace.model().constraint] == [None, None, "members"]
    assert figures(app)["r"] == "1"
    press(app, "Undo: weight people")
    assert app.run().session_state["workspace"].dataset().problem.members is None
    assert "gathered" not in words(app)


def test_an_id_alone_leaves_a_survey_of_people_as_it_is(visit):
    files = {"survey.csv": ONE_FILE.to_csv(index=False), "flats.csv": FLATS_BY_PERSON}
    app = upload(visit("your_data", view="Links"), files | {"ages.csv": TABLES["ages.csv"]})
    assert app.session_state["workspace"].model().household is None
    assert not {"It counts", "Its rows are"} & {box.label for box in app.selectbox}


@pytest.fixture
def set_up(visit, tmp_path):
    (tmp_path / "town").mkdir()
    write_setup(tmp_path / "town")
    shutil.make_archive(tmp_path / "town", "zip", tmp_path, "town")
    app = visit("your_data")
    file = ("town.zip", (tmp_path / "town.zip").read_bytes(), "application/zip")
    return lambda: app.file_uploader[0].set_value([file]).run()


def test_a_setup_is_a_dataset_and_gives_its_synthetic_files(set_up, monkeypatch, tmp_path):
    writers = {}
    monkeypatch.setattr(downloads, "button", lambda _, name, write: writers.update({name: write}))
    app = set_up()
    assert "There is no project to save" in words(app)
    writers["synthetic_population.zip"](tmp_path / "out.zip")
    homes = zipfile.ZipFile(tmp_path / "out.zip").read("synthetic_households.csv")
    assert pd.read_csv(io.BytesIO(homes))["TAZ"].value_counts().tolist() == [60] * 8
    assert "only boundaries can go with it" in words(upload(app, TABLES))
    reloaded = app.session_state["workspace"].copy()
    assert len(reloaded.dataset().problem.zones) == 8
    for page in ("check", "validate", "explore"):
        app.switch_page(f"pages/{page}.py").run()
        assert not app.exception and not app.error
        assert app.selectbox(key="dataset").value == "own", page
