import pytest

from smsim.io.read import source
from smsim.lessons.course import LESSONS
from smsim.ui.state import uploads
from smsim.ui.widgets import shell, upload_boxes
from tests.pages.reading import figures, press, run_its_python, upload, words

SURVEY = """id,Age,gender,home,pay
1,59,M,Owner,10
2,54,M,Renter,20
3,35,M,Owner,30
4,73,F,Owner,40
5,49,F,Renter,50"""
TABLES = {
    "people.csv": "zone,m16_49,m50+,f16_49,f50+\n*a* <b>,3,3,5,1\n> 65,1,3,1,5",
    "tenure.csv": "zone,Owned,Rented\n*a* <b>,5,7\n> 65,6,4",
}


@pytest.fixture
def uploaded(visit):
    return upload(visit("your_data"), {"answers.csv": SURVEY, **TABLES})


def test_roles_and_links_are_proposed(uploaded):
    model = uploaded.session_state["workspace"].model()
    assert model.survey == "answers.csv"
    assert [c.variable for c in model.constraint] == [["Age", "gender"], ["home"]]
    assert model.constraint[1].answers == {"home": {"Owner": ["Owned"], "Renter": ["Rented"]}}
    assert figures(uploaded)["r"] == "1"


def test_a_near_number_is_not_proposed(visit):
    files = {"survey.csv": "q1,q2\nq1a,q2a\nq1b,q2b\nq1a,q2b", "t.csv": "zone,q2a,q2b\nA,1,2"}
    constraint = upload(visit("your_data"), files).session_state["workspace"].model().constraint[0]
    assert (constraint.variable, constraint.answers) == (["q2"], {})


@pytest.mark.parametrize("page", ["step_through", "check", "explore"])
def test_it_is_a_dataset_like_any_other_and_for_its_visitor_alone(uploaded, visit, page):
    uploaded.switch_page(f"pages/{page}.py").run()
    assert not uploaded.exception
    assert "load_model" in uploaded.code[0].value
    assert "> 65" in uploaded.selectbox(key="zone").options
    assert "Your data" not in visit(page, dataset="Your data").selectbox(key="dataset").options


def test_its_python_runs_beside_its_files(uploaded, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = uploaded.session_state["workspace"].model().toml()
    for name, text in {"answers.csv": SURVEY, **TABLES, "model.toml": model}.items():
        (tmp_path / name).write_text(text)
    assert run_its_python(uploaded) == uploaded.code[1].value


def test_a_faulty_file_loses_nothing(uploaded):
    upload(uploaded, {"tenure.csv": TABLES["tenure.csv"].replace("7", "x")})
    assert "tenure.csv, row 2" in words(uploaded)
    upload(uploaded, {"model.toml": "version = 1\nsurvy = 2"})
    assert 'Did you mean "survey"' in words(uploaded)
    assert figures(upload(uploaded, TABLES))["r"] == "1"


def test_remedies_go_into_the_model_file(visit):
    app = press(visit("your_data"), "Try the example")
    app.session_state["asking"] = "What cures it?"
    press(app.switch_page(LESSONS["check"].path).run(), "Fill the 3 most useful")
    assert app.session_state["applied remedies"]["own"][0].most == 3
    assert float(figures(app.switch_page("pages/your_data.py").run())["r"]) == 1


def test_uploads_can_be_switched_off(visit, monkeypatch):
    monkeypatch.setenv(uploads.SWITCH, "1")
    app = visit("your_data")
    assert not app.file_uploader
    assert "switched off" in words(app)


def links(visit, survey, table):
    app = visit("your_data", view="Links")
    return upload(app, {"survey.csv": survey, "age.csv": table})


def box(app, label):
    return next(
        widget for widget in app.multiselect if widget.label.replace("\\", "").startswith(label)
    )


def test_a_band_that_cuts_across_can_be_linked_by_hand(visit):
    app = links(visit, "age\n0-15\n16-54\n55+", "zone,0-15,16-49,50+\nA,3,5,7\nB,1,2,9")
    assert '"16-54" cuts across' in words(app)
    box(app, "16-54").set_value(["16-49"]).run()
    assert "cuts across" not in words(app)
    problem = app.session_state["workspace"].built[1].problem
    assert problem.survey["age"].tolist() == ["0-15", "16-49", "50+"]


def test_every_one_of_many_answers_can_be_reached(visit):
    answers = [f"job {a}{b}" for a in "bcdfghjk" for b in "lmnpqrstvw"]
    app = links(visit, "\n".join(["age", *answers]), "zone,young,old\nA,3,5\nB,1,2")
    box(app, "Survey columns").set_value(["age"]).run()
    next(widget for widget in app.number_input if widget.label.startswith("Page of")).set_value(
        3
    ).run()
    box(app, "job kw").set_value(["old"]).run()
    assert app.session_state["workspace"].draft["constraint"][0]["answers"]["age"] == {
        "job kw": ["old"]
    }


@pytest.mark.parametrize(
    "survey",
    [
        "pay,age\n0,0-15\n20,16-54\n14,55+",
        "hours,q7\n0,8\n0,30\n12,41\n0,55\n20,67\n60,80",
    ],
)
def test_numbers_that_merely_fall_into_the_bands_are_not_proposed(visit, survey):
    app = links(visit, survey, "zone,0-15,16-49,50+\nA,3,5,7\nB,1,2,9")
    assert box(app, "Survey columns").value == [survey.split()[0].split(",")[1]]


def test_one_limit_covers_the_uploads_of_every_page_until_they_are_removed(uploaded, monkeypatch):
    outside = {"figures.csv": "zone,figure\n" + "".join(f"zone {n},{n}\n" for n in range(40))}
    monkeypatch.setitem(source.LIMITS, "bytes", len(outside["figures.csv"]) + 10)
    monkeypatch.setattr(shell, "tabs", lambda *_, **__: upload_boxes.records("Figures", "outside"))

    def validate():
        return words(upload(uploaded.switch_page("pages/validate.py").run(), outside))

    assert "What you have uploaded has more than" in validate()
    press(uploaded.switch_page("pages/your_data.py").run(), "Remove my files")
    assert "Using figures" in validate()
    upload(uploaded.switch_page("pages/your_data.py").run(), TABLES)
    assert "What you have uploaded has more than" in words(uploaded)
    press(uploaded, "Remove my files")
    assert "outside records" not in uploaded.session_state


def test_one_visitors_changes_to_the_example_reach_no_other(visit):
    first = press(visit("your_data"), "Try the example")
    mine = first.session_state["workspace"]
    mine.draft["constraint"].pop()
    upload(first, {"private.csv": "zone,a,b\nA,1,2\nB,3,4"})
    theirs = press(visit("your_data"), "Try the example").session_state["workspace"]
    assert set(mine.files) - set(theirs.files) == {"private.csv"}
    assert theirs.dataset().problem.constraints == ["age_sex", "car", "class"]


def test_the_preview_says_how_far_to_trust_it_and_tells_one_cause_once(visit):
    app = press(visit("your_data"), "Try the example")
    assert "How far to trust it" in words(app)
    assert words(app).count("cannot be fitted") == 1
    assert "3 zones cannot be fitted" in words(app)
