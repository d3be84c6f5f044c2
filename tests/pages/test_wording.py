"""What a visitor reads, and in what order."""

import re

import pytest

import smsim
from tests.pages.reading import press, upload, words

RAW = r"age_sex|cake_answer|\b(trs|pp)\b|\de[-+]\d\d|(?<![\d:,])1 (zones|categories|respondents)"


def questions(app):
    return [radio for radio in app.radio if radio.label.startswith("**Predict")]


def shown(app):
    """The prose, menus, buttons, numbers, tables' labels and charts' labels."""
    parts = [words(app), *(button.label for button in app.button)]
    parts += [metric.value for metric in app.metric]
    parts += [option for menu in (*app.selectbox, *app.multiselect) for option in menu.options]
    parts += [f"{list(table.value.index)} {list(table.value)}" for table in app.dataframe]
    for chart in app.get("plotly_chart"):
        parts += re.findall(r'"(?:text|name)":"([^"]*)"', chart.proto.spec)
    return " ".join(parts).replace("\\", "")


@pytest.mark.parametrize(
    ("page", "settings"),
    [
        ("check", {"view": "Measures"}),
        ("check", {"view": "Remedies"}),
        ("check", {"view": "One category"}),
        ("experiments", {"dataset": "Simple"}),
        ("find_the_bug", {"case": "Case 2", "view": "Findings"}),
        ("explore", {"statistic": "Share with an answer", "question": "age_sex"}),
    ],
)
def test_nobody_reads_a_raw_name_or_an_exponent(visit, page, settings):
    assert not re.search(RAW, shown(visit(page, **settings)))


def test_an_address_keeps_the_raw_name(visit):
    app = visit("check", view="Inputs", table="car", versus="class")
    assert app.selectbox(key="versus").options == ["age and sex", "class"]
    assert app.selectbox(key="versus").value == "class"
    assert "table" not in app.selectbox(key="table").set_value("age_sex").run().query_params
    app = visit("find_the_bug")
    app.selectbox(key="table_1").set_value("age_sex").run()
    assert app.query_params["table_1"] in ("age_sex", ["age_sex"])


def test_the_question_comes_first_and_not_with_the_visitors_own_data(visit):
    kinds = [element.type for element in visit("by_hand").main]
    assert kinds.index("radio") < kinds.index("markdown")
    assert questions(visit("explore", dataset="Simple"))
    app = visit("your_data")
    assert questions(app)
    uploaded = upload(app, {"survey.csv": "sex,pay\nm,1\nf,2", "sex.csv": "zone,m,f\nA,1,2\nB,3,1"})
    assert not questions(uploaded)
    assert not questions(uploaded.switch_page("pages/explore.py").run())


def test_one_cause_is_one_finding_and_its_remedy_works(visit):
    app = visit("check", view="Findings")
    assert words(app).count("cannot be fitted") == 1
    assert "3 zones cannot be fitted, for one reason" in words(app)
    assert "cannot be fitted" not in words(press(app, "Drop"))


def test_a_finding_does_not_open_with_a_bare_code(load):
    problem = load("commute").problem
    codes = {zone: str(395 + n) for n, zone in enumerate(problem.zones)}
    assert re.match(r"Zone \d+ cannot be fitted", smsim.diagnose(problem, codes)[0].message)
