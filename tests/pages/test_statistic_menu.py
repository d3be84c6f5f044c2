"""The titles that the row of controls gives to a statistic."""

import pytest
from streamlit.testing.v1 import AppTest


def controls():
    from dataclasses import replace

    import streamlit as st

    from smsim.ui.state.study import Study
    from smsim.ui.widgets import statistic

    study = Study.of("crumbshire")
    dataset = replace(study.dataset, variables={"cakes": "Cakes in Virginia"})
    chosen, heading = statistic.pick_with_heading(replace(study, dataset=dataset))
    st.session_state["titles"] = chosen.title, heading


def titles(**settings):
    app = AppTest.from_function(controls, default_timeout=120)
    app.query_params.update(settings)
    assert not app.run().exception
    return app.session_state["titles"]


@pytest.mark.parametrize(
    ("settings", "opening", "words"),
    [
        ({"statistic": "Mean"}, "Mean of", "mean"),
        ({"statistic": "Gini coefficient"}, "Gini coefficient of", "Gini coefficient"),
        ({"statistic": "Quantile", "q": "0.25"}, "0.25 quantile of", "0.25 quantile"),
        (
            {"statistic": "Share under a threshold", "under_cakes": "1500"},
            "Share under 1500 for",
            "share under 1500",
        ),
    ],
)
def test_a_title_is_a_phrase_and_a_files_heading_begins_with_the_variable(settings, opening, words):
    assert titles(**settings) == (f"{opening} cakes in Virginia", f"Cakes in Virginia: {words}")


def test_a_files_heading_has_the_columns_own_name():
    assert titles(
        statistic="People with an answer",
        question="cake_answer",
        answer="rarely",
        among_crumbshire="car",
        among_crumbshire_car="No car",
    ) == (
        "People with “rarely” for cake answer, among No car",
        "People with cake_answer: rarely, among No car",
    )
