"""The same in Python draws the page's main figure."""

import pytest

from tests.pages.reading import printed_and_drawn


@pytest.mark.parametrize(
    ("page", "settings", "titles"),
    [
        ("step_through", {"dataset": "Simple"}, ["Census against", "Census (across)"]),
        ("cakemap", {}, ["Cakes a week"]),
        ("explore", {"statistic": "Share with an answer"}, ["Share with"]),
        ("explore", {"dataset": "Simple"}, []),  # it has no boundaries
        ("check", {"dataset": "Simple"}, ["Simulated − census"]),
        ("validate", {"dataset": "Simple"}, ["predicted and census"]),
        ("whole_people", {"dataset": "Simple", "view": "How sure?"}, ["Mean of"]),
    ],
)
def test_the_script_draws(visit, page, settings, titles):
    app = visit(page, **settings)
    printed, drawn = printed_and_drawn(app)
    assert printed == app.code[1].value
    for figure, title in zip(drawn, titles, strict=True):
        assert title in figure.layout.title.text
