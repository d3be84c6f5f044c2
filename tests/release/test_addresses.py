"""The pages' addresses, and the settings that links to them carry."""

import json

import pytest

from tests.release.using import assert_link_opens, follow, listed

COMMUTE = "dataset=Commute"
# No setting here is a default, because a default is not kept in an address.
LINKS = [
    "start",
    "by_hand?stage=Fit sex&follow=2&age_16-49=9&age_50=5&sex_m=7&sex_f=7&answers=true",
    f"step_through?{COMMUTE}&order_commute=sex&order_commute=age&iterations=2&step=2.1"
    "&zone=elderly",
    f"whole_people?{COMMUTE}&seed=4&trs=Replicate&method=TRS",
    "whole_people?dataset=Simple&view=The contest&runs=A hundred times",
    f"whole_people?{COMMUTE}&view=Inside a zone&basis=whole people",
    "whole_people?dataset=Simple&view=How sure?&repeats=100",
    "cakemap?show=Cakes a week in the whole ward&breaks=Equal intervals&classes=4&zone=Alder Park",
    "misleads?view=Better tools",
    f"check?{COMMUTE}&view=Remedies&remedy=Drop a constraint",
    f"check?{COMMUTE}&view=Inputs&table=sex&versus=mode",
    f"check?{COMMUTE}&view=Measures&by=zone&fitting=Regression",
    f"check?{COMMUTE}&view=Residuals&relative=true",
    f"check?{COMMUTE}&view=One category&category=sex: f&after=1.1 age",
    "find_the_bug?case=Case 2&table_2=car&view=Ranges",
    "validate?figures=Men with a car (true count)&level=The dataset's larger areas",
    f"experiments?{COMMUTE}&view=A start weight&row_commute=3&factor=1000&seed=2",
    "compare?dataset=Simple&view=Weights&compare_seed=1",
    "your_data",
    "explore?statistic=Quantile&variable=Age in years&q=0.25&other_zone=Alder Park&profile=car",
    f"explore?{COMMUTE}&statistic=Share under a threshold&under_years=30.5"
    "&among_commute=sex&among_commute_sex=f",
    f"explore?{COMMUTE}&statistic=People with an answer&question=sex&crossed=mode&answer=m, car.d",
    "glossary?word=weight",
]
TABS = {
    "whole_people": ["Truncate, replicate, sample", "The contest", "Inside a zone", "How sure?"],
    "cakemap": ["The inputs", "The fit", "The map", "Cake and income"],
    "misleads": ["A perfect fit", "Understated differences", "Class breaks", "Better tools"],
    "check": [
        *("Findings", "Remedies", "Inputs", "Ranges"),
        *("Measures", "Residuals", "One category", "Weights"),
    ],
    "find_the_bug": ["Measures", "Inputs", "Ranges", "Weights", "Findings"],
    "validate": ["Outside figures", "Leave one out", "A local survey", "The truth"],
    "experiments": ["The paper's table", "Every order", "A start weight", "The measures", "Speed"],
    "compare": ["Results", "Maps", "Weights", "Annealing"],
}


@pytest.mark.parametrize("link", LINKS)
def test_a_link_opens_with_its_settings(link):
    app, page = assert_link_opens(link), link.partition("?")[0]
    assert set(TABS.get(page, [])) <= {tab.label for tab in app.tabs}


def test_a_link_carries_remedies(pinned):
    remedies = [
        {"do": "harmonise", "table": "mode"},
        {"do": "merge", "table": "mode", "categories": ["car.d", "car.p"]},
        {"do": "drop", "table": "age"},
    ]
    app = follow("step_through", {"dataset": "Commute", "remedies": json.dumps(remedies)})
    assert json.loads(listed(app.query_params["remedies"])[0]) == remedies
    assert app.multiselect(key="order_commute").options == ["sex", "mode"]
    pinned(r=next(metric.value for metric in app.metric if metric.label == "r"))


@pytest.mark.parametrize("fill", [{}, {"most": 2, "exclude": [{"mode": ["bus"], "sex": ["m"]}]}])
def test_a_link_carries_invented_respondents(fill):
    remedies = [{"do": "fill", **fill}]
    app = follow("explore", {"dataset": "Commute", "remedies": json.dumps(remedies)})
    assert json.loads(listed(app.query_params["remedies"])[0]) == remedies
    assert f"fill_empty_cells(problem, most={fill.get('most')}" in app.code[0].value
