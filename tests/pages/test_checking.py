import pytest

from smsim import datasets
from tests.pages.reading import figures, press, words

VIEWS = {
    "check": [
        "Choose the constraints",
        "Findings",
        "Remedies",
        "Inputs",
        "Ranges",
        "Measures",
        "Residuals",
        "One category",
        "Weights",
    ],
    "validate": ["Outside figures", "Leave one out", "A local survey", "The truth"],
    "experiments": ["The paper's table", "Every order", "A start weight", "The measures", "Speed"],
}


@pytest.mark.parametrize("page", VIEWS)
@pytest.mark.parametrize("name", ["commute", "crumbshire"])
def test_every_view(visit, page, name):
    for view in VIEWS[page]:
        app = visit(page, dataset=datasets.CARDS[name].title, view=view)
        assert set(VIEWS[page]) <= {tab.label for tab in app.tabs}
        assert app.session_state["view"] == view
        assert not app.error, view


def test_a_remedy_holds_on_other_pages_until_it_is_undone(visit):
    app = press(visit("check", view="Findings"), "Fill the 3 most useful")
    before, after = figures(app)["Total absolute error"].replace(",", "").split(" → ")
    assert float(after) < float(before) / 20
    app.switch_page("pages/step_through.py").run()
    assert "fill_empty_cells" in app.code[0].value
    assert "fill_empty_cells" not in press(app, "Undo all").code[0].value


def test_cakemap_against_income(visit, published):
    app = visit("validate", dataset="CakeMap")
    assert (figures(app)["Compared"], figures(app)["r"]) == ("71", "0.832")
    assert figures(app.checkbox[0].check().run())["Compared"] == "72"
    app = visit("validate", dataset="CakeMap", level="The dataset's larger areas")
    assert figures(app)["Compared"] == "5"


def test_crumbshire_fits_well_and_understates_its_differences(visit):
    app = visit("validate", view="The truth")
    assert float(figures(app)["Ratio of SDs"]) < 0.7
    assert "census is r = **0.99" in words(app)


def test_the_papers_values_stand_beside_ours(visit, published):
    table = visit("experiments", dataset="Sheffield").dataframe[0].value
    assert table.loc["5 iterations"].tolist() == ["18.31", "20.9", "DIFFERS"]


def test_remedies_travel_in_the_link(visit):
    app = press(visit("check", view="Findings"), "Fill the 3 most useful")
    linked = visit("explore", remedies=app.query_params["remedies"])
    assert "fill_empty_cells(problem, most=3)" in linked.code[0].value
    assert linked.run().code[0].value.count("fill_empty_cells") == 1
    assert "remedies" not in press(linked, "Undo all").query_params


@pytest.mark.parametrize(
    ("remedies", "message"),
    [
        ('[{"do":"fi', "remedies in this link are damaged"),
        ('[{"do":"drop","table":"cra"}]', 'Did you mean "car"'),
        ('[{"do":"fill","most":-1}]', "-1"),
    ],
)
def test_a_faulty_link_says_so_and_changes_nothing(visit, remedies, message):
    app = visit("explore", remedies=remedies)
    assert message in words(app)
    assert "remedies" not in app.query_params
