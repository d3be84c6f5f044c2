"""No page swaps the dataset or the method that was asked for without saying so."""

import pytest

from smsim.lessons.course import LESSONS
from smsim.ui.state import reloads, tab_keys
from tests.model.test_project import PIN
from tests.pages.reading import press, upload, words
from tests.support import ROOT

FILES = {"survey.csv": "age,pay\nyoung,1\nold,2\n", "age.csv": "zone,young,old\nA,3,5\nB,4,2"}


def go(app, page):
    """As the browser does, which leaves the address's settings behind."""
    app.query_params.clear()
    assert not app.switch_page(f"pages/{page}.py").run().exception
    return app


@pytest.mark.parametrize("page", LESSONS)
def test_every_page_says_that_the_files_are_gone(visit, page):
    app = visit(page, dataset="Your data")
    assert "Your files are gone" in words(app)
    if "picker.pick(" in (ROOT / f"pages/{page}.py").read_text("utf-8"):
        assert app.selectbox(key="dataset").value is None
        assert not app.get("plotly_chart") and not app.code


def test_only_the_visitor_puts_another_dataset_in_their_place(visit):
    app = go(visit("glossary", dataset="Your data"), "explore")
    assert "Your files are gone" in words(app)
    press(app, "Use Crumbshire")
    assert "are gone" not in words(app)
    assert app.selectbox(key="dataset").value == "crumbshire"


def test_a_dataset_that_does_not_exist(visit):
    app = visit("explore", dataset="Comute")
    assert "no dataset called “Comute”" in words(app) and not app.code
    app.selectbox(key="dataset").set_value("commute").run()
    assert "no dataset called" not in words(app) and app.code


def test_a_method_that_the_dataset_does_not_have(visit):
    app = visit("explore", dataset="Simple", fitting="IPU")
    assert "not one of this dataset's methods. IPF is used instead" in words(app)
    assert "fitting" not in app.query_params


def test_the_address_of_any_page_restores_the_dataset_method_and_remedies(visit):
    remedies = '[{"do":"drop","table":"age"}]'
    app = visit("explore", dataset="Commute", fitting="Regression", remedies=remedies)
    restarted = go(visit("glossary", **go(app, "glossary").query_params), "explore")
    assert restarted.selectbox(key="dataset").value == "commute"
    assert restarted.selectbox(key="fitting").value == "greg"
    assert "Remedies in force" in words(restarted)


def test_an_unfinished_model_is_not_replaced_by_the_example(visit):
    app = upload(visit("your_data"), {"survey.csv": FILES["survey.csv"]})
    assert "Your model is not finished" in words(go(app, "explore"))


def test_files_removed_here_are_not_missed_but_those_removed_in_another_tab_are(visit):
    here = press(upload(visit("your_data"), FILES), "Remove my files")
    assert "are gone" not in words(go(here, "explore"))
    twin = go(upload(visit("your_data"), FILES), "explore")
    twin.session_state["tab"].must_forget = True
    assert "Your files are gone" in words(twin.run())


def test_a_restart_on_a_model_says_that_changes_are_gone(visit, monkeypatch, tmp_path):
    monkeypatch.setattr(reloads, "opening", PIN)
    assert "started afresh" not in words(visit("explore"))
    assert "started afresh" in words(visit("explore", dataset="Your data"))
    monkeypatch.setattr(reloads, "opening", tmp_path / "moved.zip")
    app = visit("explore")
    assert "There is no file" in words(app) and not app.code


def test_a_link_leaves_my_model_only_if_it_names_another_dataset(visit, monkeypatch):
    monkeypatch.setattr(reloads, "opening", PIN)
    monkeypatch.setattr(tab_keys, "arrival", lambda: tab_keys.Arrival([], by_link=True))
    assert visit("explore", breaks="Equal intervals").selectbox(key="dataset").value == "own"
    app = visit("explore", dataset="Simple")
    assert app.selectbox(key="dataset").value == "simple"
    assert "Your data is still in the Dataset menu" in words(app)
