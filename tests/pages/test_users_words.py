"""Pages show users' names as they were typed, and speak only of what the user has."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest

import smsim
from smsim.lessons.course import LESSONS
from smsim.lessons.glossary import TERMS
from smsim.ui.widgets import show
from tests.pages.reading import press, upload
from tests.pages.test_checking import VIEWS as CHECKING_VIEWS
from tests.pages.test_households import VIEWS as HOUSEHOLD_VIEWS
from tests.pages.test_households import offer  # noqa: F401

VIEWS = {
    **CHECKING_VIEWS,
    **HOUSEHOLD_VIEWS,
    "explore": [""],
    "step_through": [""],
    "compare": ["Results", "Maps", "Weights"],
}
MARKUP = "*a*<i>"  # as Markdown or HTML, either half would start italics
DRAWN_AS_MARKDOWN = ("body", "label", "help")
OPTIONS_ARE_MARKDOWN = ("radio", "button_group")


def marked(name):
    return f"{name}{MARKUP}"


def markdown_of(app):
    for element in [*app.main, *app.sidebar]:
        proto = getattr(element, "proto", None)
        if element.type != "html":
            yield from (str(getattr(proto, field, "")) for field in DRAWN_AS_MARKDOWN)
        if element.type in OPTIONS_ARE_MARKDOWN:
            yield from (getattr(option, "content", option) for option in proto.options)


def html_of(app):
    """Plotly draws the tags in a chart's text."""
    yield from (element.proto.body for element in app.get("html"))
    for chart in app.get("plotly_chart"):
        yield json.dumps(json.loads(chart.proto.spec))


def drawn_as_markup(app):
    found = [text for text in markdown_of(app) if "*a*" in text or "<i>" in text]
    for text in html_of(app):
        found += re.findall(r".{0,60}\*<i>", text)
    return found


def every_view(app, pages=VIEWS):
    """Of the visitor's own data."""
    for page, views in pages.items():
        for view in views:
            app.switch_page(f"pages/{page}.py")
            app.query_params.update(view=view)
            app.session_state["view"], app.session_state["switch to"] = view, "own"
            assert not app.run().exception
            yield f"{page}, {view}"


def marked_inputs():
    """Nobody is both young and an owner, so the first zone cannot be fitted."""
    young, old, owns, rents = map(marked, ["young", "old", "owns", "rents"])
    survey = pd.DataFrame({"age": [young, old, old] * 20, "home": [rents, rents, owns] * 20})
    survey["pay"] = np.arange(60) % 3 * 10.5 + np.arange(60) / 7
    zones = pd.Index(map(marked, ["North", "South", "East", "West"]), name=marked("zone"))
    tables = {
        marked("age"): pd.DataFrame({young: [30, 10, 12, 9], old: [10, 31, 22, 40]}, zones),
        marked("home"): pd.DataFrame({owns: [25, 11, 9, 21], rents: [15, 30, 25, 28]}, zones),
    }
    return survey.rename(columns=marked), tables


def test_no_name_in_an_upload_is_drawn_as_markup(visit):
    survey, tables = marked_inputs()
    files = {f"{name}.csv": table.to_csv() for name, table in tables.items()}
    app = upload(
        visit("your_data"), {f"{marked('survey')}.csv": survey.to_csv(index=False), **files}
    )
    pages = {"your_data": [tab.label for tab in app.tabs], **VIEWS}
    seen = 0
    for view in every_view(app, pages):
        assert not drawn_as_markup(app), view
        seen += any(r"North\*a\*\<i\>" in text for text in markdown_of(app))
    assert seen


@pytest.mark.parametrize("page", ["check", "explore", "validate", "whole_people"])
def test_no_level_is_drawn_as_markup(visit, offer, page):  # noqa: F811
    survey, tables = marked_inputs()
    survey = survey.assign(income=survey[marked("pay")], years=np.arange(60))
    tables = {name: pd.concat([table, table.rename(marked)]) for name, table in tables.items()}
    level, zones = marked("district"), tables[marked("age")].index
    areas = pd.DataFrame({level: [marked(n // 2) for n in range(8)]}, zones)
    homes = tables.pop(marked("home")).groupby(areas[level]).sum()
    problem = smsim.Problem(survey, tables, areas=areas)
    offer(problem.with_table(marked("home"), homes, level=level))
    for view in VIEWS[page]:
        app = visit(page, dataset="Town", view=view, geography=level)
        assert not drawn_as_markup(app), view
        assert app.session_state["geography"] == level


@pytest.mark.parametrize(
    "text", ["<=", ">=", "~=", "->", "<-", "--", "www.", "://", "a@b", ":streamlit:", ":material_"]
)
def test_what_streamlit_redraws_despite_escapes_is_broken_up(text):
    unescaped = show.plain(f"a {text} b").replace("\\", "")
    assert text not in unescaped
    assert unescaped.replace(show.EMPTY_ELEMENT, "") == f"a {text} b"


def about_a_survey(app):
    """What is said of one, beyond definitions, the lessons' aims, and saying that there is none."""
    text = html.unescape("\n".join([*markdown_of(app), *html_of(app)])).replace("\\", "")
    for general in [*TERMS.values(), *(lesson.teaches for lesson in LESSONS.values())]:
        text = text.replace(general, "")
    text = re.sub("no survey|A local survey|needs a survey", "", text)
    return re.findall(".{0,60}(?:survey|respondent).{0,30}", text, re.IGNORECASE)


def test_with_no_survey_no_page_speaks_of_one(visit):
    files = {
        "age.csv": "zone,Male: 0-15,Male: 16+,Female: 0-15,Female: 16+\nA,2,6,3,9\nB,5,5,1,3",
        "tenure.csv": "zone,Men owns,Men rents,Women owns,Women rents\nA,6,2,4,8\nB,2,2,3,7",
    }
    app = press(upload(visit("your_data"), files), "Use the tables alone")
    said = {view: about_a_survey(app) for view in every_view(app)}
    assert {view: phrases for view, phrases in said.items() if phrases} == {}
