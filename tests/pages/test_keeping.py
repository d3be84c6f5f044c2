"""Starting on a model, uploading a project, and how much work waits for tabs to come back."""

from types import SimpleNamespace

import pytest

from smsim import cli
from smsim.core.fitting.ipf import engine
from smsim.model.matching import terms
from smsim.model.project import project_at
from smsim.ui.server import launch
from smsim.ui.state import browser_tabs, reloads, sweeper
from tests.model.test_project import MEMBERS, MODEL, PIN
from tests.pages.reading import press, upload, words


@pytest.fixture
def started(monkeypatch):
    """The flags that Streamlit would have been started with."""
    flags = []
    monkeypatch.setattr(launch.cli, "main", lambda given, **_: flags.extend(given))
    monkeypatch.setattr(reloads, "opening", None)
    return flags


def test_the_app_opens_on_a_model_whose_files_are_in_a_folder(started, visit, tmp_path):
    (tmp_path / "data").mkdir()
    for name in ("survey.csv", "sex.csv", "car.csv"):
        (tmp_path / "data" / name).write_text(MEMBERS[name])
    model = MODEL.replace('table = "sex', 'table = "data/sex').replace('"car.', '"data/car.')
    (tmp_path / "m.toml").write_text(model.replace('"survey', '"data/survey'))
    assert cli.main(["app", str(tmp_path / "m.toml")]) == 0 and started
    app = visit("explore")
    assert app.selectbox(key="zone").options == ["North", "South"]
    assert app.session_state["workspace"].draft["survey"] == "survey.csv"
    assert "Remedies in force" in words(app)
    app.switch_page("pages/your_data.py").run()
    press(app, "Remove my files")
    assert not app.run().session_state["workspace"].files


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([PIN, "--share"], "everyone on the network"),
        ([PIN.parent], "has no model.toml"),
        ([PIN.with_name("absent.toml")], "There is no file"),
    ],
)
def test_what_the_app_will_not_open(started, capsys, arguments, message):
    assert cli.main(["app", *map(str, arguments)]) == 2
    assert message in capsys.readouterr().err
    assert not started and reloads.opening is None


def test_a_project_is_uploaded_on_its_own(visit):
    app, project = visit("your_data"), ("p.zip", PIN.read_bytes(), "application/zip")
    app.file_uploader[0].set_value([project, ("t.csv", b"zone,a\nA,1", "text/csv")]).run()
    assert "Upload it on its own" in words(app)
    app.file_uploader[0].set_value([project]).run()
    assert app.session_state["workspace"].files == project_at(PIN).files
    assert "Remedies in force" in words(app)


def test_waiting_work_is_bounded_in_time_number_and_bytes(monkeypatch):
    def tab(size, **marks):
        return browser_tabs.BrowserTab(
            "", SimpleNamespace(filtered_state={"bytes held": {"a": size}}), **marks
        )

    known = {name: tab(40) for name in "abc"} | {"reloaded": tab(0, handed_on=True)}
    monkeypatch.setattr(browser_tabs, "known", known | {"removed": tab(1, must_forget=True)})
    absences = {"a": 30, "b": 20, "c": 10}
    assert sweeper.overdue(absences, 120) == []
    assert sweeper.overdue(absences, 20) == ["b", "a"]
    assert sweeper.overdue({"reloaded": 0, "removed": 1}, 120) == ["reloaded", "removed"]
    monkeypatch.setattr(sweeper, "MOST_BYTES_AWAY", 100)
    assert sweeper.overdue(absences, 120) == ["a"]
    monkeypatch.setattr(sweeper, "MOST_AWAY", 1)
    assert sweeper.overdue(absences, 120) == ["b", "a"]


def test_no_answer_of_a_survey_is_remembered_after_a_sweep(visit):
    files = {"survey.csv": "age,pay\nyoung,1\nold,2\n", "age.csv": "zone,young,old\nA,3,5\nB,4,2"}
    upload(visit("your_data"), files)
    remembering = [terms.tokens, terms.as_number, engine.halves_for]
    assert all(function.cache_info().currsize for function in remembering)
    sweeper.clear_remembered_calls()
    assert not any(function.cache_info().currsize for function in remembering)
