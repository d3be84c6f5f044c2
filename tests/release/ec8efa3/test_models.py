"""The model file's new keys, saved projects, and the files that `smsim run` writes for them.

The ZIPs in projects/ are what *Save project* gave in this release. Never save them again.
"""

import zipfile
from pathlib import Path

import pandas as pd
import pytest

import smsim
from tests.release.using import CONVERGED, follow, main

pytestmark = pytest.mark.filterwarnings("ignore::smsim.InputWarning")
MODELS = ["households", "ipu", "intervals", "aligned", "no-survey", "read"]
PROJECTS = Path(__file__).parent / "projects"


def contents(dataset):
    problem = dataset.problem
    return {
        "tables": dict(problem.tables),
        "respondents": len(problem.survey),
        "start_weights": problem.start_weights.head(),
        "members": None if problem.members is None else len(problem.members),
        "areas": problem.areas.filter(["district", "side"]),
        # To about a kilometre: machines differ in the grids that they have for Britain.
        "shapes": None if dataset.boundaries is None else dataset.boundaries.total_bounds.round(2),
    }


def run(model, out, *also):
    assert main(["run", model, "--out", out, *(["--also", *also] if also else [])]) == 0
    return lambda name: pd.read_csv(out / f"{name}.csv")


@pytest.mark.parametrize("name", MODELS)
def test_a_model_opens_whole_and_gives_the_same_results(pinned, files, tmp_path, name):
    pinned(**contents(smsim.load_model(files / f"{name}.toml")))
    written = run(files / f"{name}.toml", tmp_path)
    zones = written("zones")
    pinned(CONVERGED, estimates=written("estimates"), simulated=written("simulated").iloc[::7])
    pinned(CONVERGED, headings=zones.iloc[:0], zones=zones.drop(columns=["status", "tae"]).head())


def test_the_table_of_zones(pinned, models, tmp_path):
    pinned(zones=run(models / "linked.toml", tmp_path)("zones"))


def test_households_and_their_people_in_each_format(pinned, files, frame, tmp_path):
    names = [f"{name}.{kind}" for name in ("households", "people") for kind in ("csv", "parquet")]
    written = run(files / "households.toml", tmp_path, *names, "weights.csv")
    households, people = written("households"), written("people")
    pinned(
        households=households.iloc[:0].loc[:, :"household_size"],
        people=people.iloc[:0],
        weights=written("weights").iloc[:0],
    )
    assert households["zone"].value_counts().to_dict() == frame("tenure").sum(axis=1).to_dict()
    assert set(people["household"]) == set(households["household"])
    for name, table in (("households", households), ("people", people)):
        parquet = pd.read_parquet(tmp_path / f"{name}.parquet")
        assert list(parquet) == list(table)
        assert parquet["household"].tolist() == table["household"].tolist()


def test_intervals_keep_their_columns_and_their_basis(pinned, files, tmp_path):
    table = run(files / "intervals.toml", tmp_path, "intervals.csv")("intervals")
    pinned(headings=table.iloc[:0], basis=table[["spend basis", "income basis"]].drop_duplicates())
    parts = table["spend width from survey"] + table["spend width from place"]
    assert parts.tolist() == pytest.approx((table["spend high"] - table["spend low"]).tolist())


@pytest.mark.parametrize("name", ["households", "remedied"])
def test_a_saved_project_opens_whole(pinned, tmp_path, name):
    project = PROJECTS / f"{name}.zip"
    pinned(**contents(smsim.load_model(project)))
    pinned(CONVERGED, estimates=run(project, tmp_path / "command")("estimates"))
    with zipfile.ZipFile(project) as archive:
        archive.extractall(tmp_path / "unzipped")
    pinned(**contents(smsim.load_model(tmp_path / "unzipped/model.toml")))


def test_a_project_is_checked_and_is_run_from_python(pinned, tmp_path):
    assert main(["check", PROJECTS / "remedied.zip"]) == 0
    pinned(income=smsim.run(PROJECTS / "remedied.zip", tmp_path).mean("income"))


def uploaded(*paths):
    app = follow("your_data", {})
    app.file_uploader[0].set_value([(path.name, path.read_bytes(), "") for path in paths]).run()
    assert not app.exception
    assert not app.error
    return app


@pytest.mark.parametrize("name", ["households", "remedied"])
def test_a_saved_project_opens_in_the_dashboard(name):
    app = uploaded(PROJECTS / f"{name}.zip")
    assert app.get("plotly_chart")
    assert {"Files", "Links", "Choices"} <= {tab.label for tab in app.tabs}


def test_a_model_with_no_survey_opens_in_the_dashboard(files):
    app = uploaded(files / "no-survey.toml", *files.glob("sex-by-*.csv"))
    assert {"Files", "Variables", "Choices"} <= {tab.label for tab in app.tabs}
