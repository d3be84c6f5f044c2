import pytest

from smsim.lessons.course import LESSONS
from tests.pages.reading import figures, html_of, press, words
from tests.support import ROOT


def test_the_course_lists_every_page():
    assert set(LESSONS) == {file.stem for file in (ROOT / "pages").glob("*.py")}


@pytest.mark.parametrize("page", LESSONS)
def test_every_page_opens_with_no_published_data(visit, page):
    app = visit(page)
    assert [title.value for title in app.title] == [LESSONS[page].title]
    assert not app.error


def test_a_dataset_that_is_not_here_is_offered(visit):
    app = visit("step_through", dataset="Sheffield")
    assert [button.label for button in app.button] == ["Download the real Sheffield data"]


def test_by_hand_marks_answers_and_takes_other_counts(visit):
    app = visit("by_hand", stage="Fit age")
    assert "upside down" in words(app.text_input(key="age 3").input("1/4").run())
    assert app.text_input(key="age 3").input("4").run().success
    assert not app.number_input(key="age_16-49").set_value(10).run().success
    assert "add up to 14" in words(app)
    assert "14 → 4/3 → 1/5" in words(visit("by_hand", stage="Check"))


def test_trs_stages(visit):
    app = visit("whole_people", dataset="Simple", trs="Replicate")
    assert figures(app) == {"Simulated so far": "10", "Wanted": "12"}


def test_cakemap_says_when_it_is_invented(visit):
    app = visit("cakemap", view="The map")
    assert "Crumbshire, an invented county" in words(app)
    assert app.button[0].label == "Download the real CakeMap data"


def test_cakemap(visit, need):
    need("cakemap")
    assert "2.984 in City to 3.780 in Harewood" in words(visit("cakemap", view="The map"))
    analysis = words(visit("cakemap", view="Cake and income"))
    for fact in ("71 of the 124", "r = 0.832", "eat 3.85", "eat 3.65"):
        assert fact in analysis
    assert "440,325" in words(visit("cakemap", view="The inputs"))
    assert figures(visit("cakemap", view="The fit"))["r"] == "0.9964"


@pytest.mark.parametrize("view", ["The contest", "Inside a zone", "How sure?"])
def test_the_other_views_of_whole_people(visit, view):
    app = visit("whole_people", dataset="Commute", view=view)
    assert app.get("plotly_chart")
    assert not app.error


def test_the_contest_a_hundred_times(visit):
    app = visit("whole_people", dataset="Simple", view="The contest", runs="A hundred times")
    table = app.dataframe[0].value
    assert table.loc["Balanced", "TAE"] == 0
    assert table.loc["TRS", "Least"] < table.loc["TRS", "Most"]
    assert table.loc["Round", "Least"] == table.loc["Round", "Most"]


def test_the_five_people_can_be_drawn_again(visit):
    app = visit("whole_people", dataset="Simple", trs="Sample")
    assert "In 1 draw," in words(app)
    assert "it matched in **102**" in words(press(press(app, "Draw again"), "Draw 100"))


def test_by_hand_goes_round_again(visit):
    app = visit("by_hand", stage="Go round again")
    # At step 2.1, respondent 3's 18/5 is scaled by 8 ÷ 81/10.
    assert any("<td>2.1 age</td><td>1.231</td><td>1.231</td><td>3.556" in h for h in html_of(app))


def test_experiments_show_the_cost_of_whole_people(visit):
    app = visit("experiments")
    assert "leaves out 3 zones" in words(app)
    errors = app.dataframe[0].value["Our RMSE"].str.replace(",", "").replace("–", "nan")
    errors = errors.astype(float)
    assert errors["whole people, by TRS"] > 2 * errors["10 iterations"]


def test_cakemap_opens_on_its_inputs_with_a_map_and_leads_on(visit):
    app = visit("cakemap")
    assert "The real CakeMap has 124 wards" in words(app)
    assert any("simulated cakes a week, in an invented place" in text for text in html_of(app))
    assert "r" in figures(press(app, "Next: The fit"))


def test_check_opens_on_its_first_question_and_an_old_address_on_its_view(visit):
    assert "usual pass marks" in words(visit("check"))
    assert "3 zones cannot be fitted" in words(visit("check", view="Findings"))
    cured = press(visit("check", asking="What cures it?"), "Fill the 3")
    assert "Remedies in force" in words(cured)


def test_the_example_files_map_cakes(visit):
    app = press(visit("your_data"), "Try the example")
    assert any("Simulated mean of cakes" in text for text in html_of(app))
