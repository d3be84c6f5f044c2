"""Your data, and the pages that follow it, with tables alone."""

import pytest

import smsim
from tests.pages.reading import press, upload, words

AGE = "zone,Male: 0-15,Male: 16+,Female: 0-15,Female: 16+\nA,2,6,3,9\nB,5,5,1,3"
TENURE = "zone,Men owns,Men rents,Women owns,Women rents\nA,6,2,4,8\nB,2,8,3,1"


def alone(visit, files):
    return press(upload(visit("your_data"), files), "Use the tables alone")


def model(app):
    return app.session_state["workspace"].model()


@pytest.fixture
def app(visit):
    return alone(visit, {"age.csv": AGE, "tenure.csv": TENURE})


def test_variables_are_proposed_and_renamed_and_people_excluded(app):
    assert [one.variable for one in model(app).constraint] == [["sex", "age"], ["sex", "tenure"]]
    assert "knows no relationship that the tables do not show" in words(app)
    app.text_input[0].set_value("gender").run()
    assert [one.variable[0] for one in model(app).constraint] == ["gender", "gender"]
    app.session_state["view"] = "Choices"
    press(app.run(), "Rule out a combination")
    app.multiselect[1].set_value(["0-15"]).run()
    app.multiselect[2].set_value(["owns"]).run()
    fit = smsim.ipf(app.session_state["workspace"].built[1].problem)
    children = fit.total(where={"age": "0-15", "tenure": "rents"})
    assert children["B"] == pytest.approx(5 + 1, abs=0.01)
    saved = model(app).toml()
    assert model(upload(app, {"model.toml": saved})).toml() == saved

    upload(app, {"survey.csv": "sex,age,tenure\nMale,9,owns\nFemale,40,rents"})
    assert model(app).survey == "survey.csv"
    assert not model(app).exclude


def test_other_categories_are_asked_about_and_disagreement_is_reported(visit, monkeypatch):
    monkeypatch.setattr("smsim.core.problem.from_tables.MOST_COMBINATIONS", 8)
    work = "zone,owns: job,owns: none,lets: job,lets: none\nA,5,6,4,5\nB,2,3,4,5"
    app = alone(visit, {"tenure.csv": TENURE, "work.csv": work})
    assert "16 combinations (2 × 2 × 2 × 2), and at most 8" in words(app)
    app.text_input[2].set_value("tenure").run()
    assert 'Only work.csv has "lets"' in words(app)
    next(box for box in app.selectbox if box.label.startswith("Which")).select("rents").run()
    assert 'disagree on "tenure" in 1 of the 2 zones' in words(app)


def test_the_other_pages_work_or_say_why_not(app):
    for page, view, said in [
        ("check", "Findings", "knows no relationship"),
        ("whole_people", "How sure?", "no intervals, because there is no survey"),
        ("validate", "Leave one out", "The model beats"),
    ]:
        app.switch_page(f"pages/{page}.py")
        app.query_params.update(view=view)
        app.session_state["asking"] = "Why not?"
        app.session_state["view"], app.session_state["switch to"] = view, "own"
        assert not app.run().exception
        assert app.selectbox(key="dataset").value == "own"
        assert said in words(app)
