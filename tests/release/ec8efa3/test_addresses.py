"""Every view of every page, and the settings that links have gained."""

import json

import pytest

from tests.release.using import assert_link_opens, follow, listed

SIMPLE, HEARTHDALE = "dataset=Simple", "dataset=Hearthdale households (invented)"
VIEWS = {
    f"whole_people?{SIMPLE}": [
        *("Truncate, replicate, sample", "The contest", "Inside a zone", "How sure?"),
    ],
    "cakemap?": ["The inputs", "The fit", "The map", "Cake and income"],
    "misleads?": ["A perfect fit", "Understated differences", "Class breaks", "Better tools"],
    f"check?{SIMPLE}": [
        *("Choose the constraints", "Findings", "Remedies", "Inputs", "Ranges"),
        *("Measures", "Residuals", "One category", "Weights"),
    ],
    "find_the_bug?": ["Measures", "Inputs", "Ranges", "Weights", "Findings"],
    "validate?": ["Outside figures", "Leave one out", "A local survey", "The truth"],
    f"experiments?{SIMPLE}": [
        *("The paper's table", "Every order", "A start weight", "The measures", "Speed"),
    ],
    f"compare?{SIMPLE}": ["Results", "Maps", "Weights", "Annealing"],
    "households?": [
        *("Eight households", "People alone", "A district table", "One zone's homes"),
        "A real place",
    ],
}
LINKS = [
    "households?ipu_step=3",
    "households?view=One zone's homes&seed=4",
    f"explore?{HEARTHDALE}&geography=district&of=People&map_as=Intervals",
    f"explore?{HEARTHDALE}&fitting=IPU&map_as=Surely above or below",
    "check?view=Choose the constraints&wanted=Age in years",
    "validate?view=Leave one out&left_out=car",
    "validate?view=The truth&estimate_as=Intervals",
    "whole_people?view=Inside a zone&inside_as=Intervals",
    "cakemap?view=The inputs&table=car",
]


@pytest.mark.parametrize("link", [f"{page}&view={v}" for page in VIEWS for v in VIEWS[page]])
def test_a_link_opens_on_its_view(link):
    assert_link_opens(link)


@pytest.mark.parametrize("link", LINKS)
def test_a_link_opens_with_its_settings(link):
    assert_link_opens(link)


def test_a_link_carries_an_alignment():
    remedies = [{"do": "align", "variable": "years", "figures": {"region": 45.0}}]
    app = follow("explore", {"dataset": "Commute", "remedies": json.dumps(remedies)})
    assert json.loads(listed(app.query_params["remedies"])[0]) == remedies
    assert "smsim.align_to(" in app.code[0].value
