"""Every page, through a seeded random walk. SMSIM_WALK sets its length, and adds large datasets."""

import os
import random

import pytest

from smsim import datasets
from smsim.lessons.course import LESSONS
from tests import published_data
from tests.pages.reading import run_its_python, upload
from tests.support import ROOT

STEPS, SEED = int(os.environ.get("SMSIM_WALK", 3)), os.environ.get("SMSIM_WALK_SEED", "")
# These reach the network, or take long and are tested elsewhere.
SHUNNED = ("Download the real", "Play", "A hundred times", "100", "500", "Annealing")
OF_HOUSEHOLDS = ("calm", "hearthdale")  # test_households.py takes such data round the pages
# These open with no "same in Python". Every other page must show it.
WITHOUT_PYTHON = ("start", "glossary", "find_the_bug", "your_data")
TOO_SLOW_TO_REPEAT = (("compare", "cakemap"), ("compare", "sheffield"))
VISITS = [
    (page, name)
    for page in LESSONS
    for name in (
        [name for name in datasets.names() if name not in OF_HOUSEHOLDS]
        if "picker.pick(" in (ROOT / f"pages/{page}.py").read_text("utf-8")
        else ["crumbshire"]
    )
    if "SMSIM_WALK" in os.environ or name not in ("cakemap", "sheffield") or page == "explore"
]


def act(app, chance):
    """Work one control, chosen at random."""
    kinds = ("selectbox", "radio", "multiselect", "number_input", "toggle", "checkbox", "button")
    controls = [
        own for kind in (*kinds, "button_group", "text_input") for own in getattr(app, kind)
    ]
    controls = [
        own
        for own in controls
        if not own.disabled and own.key != "dataset" and not own.label.startswith(SHUNNED)
    ]
    if app.tabs and (not controls or chance.random() < 0.35):
        app.session_state["view"] = view = chance.choice(app.tabs).label
        return view
    control = chance.choice(controls)
    options = [own for own in getattr(control, "options", []) if own not in SHUNNED]
    if control.type == "button":
        control.click()
    elif control.type in ("toggle", "checkbox"):
        control.set_value(not control.value)
    elif control.type == "text_input":
        control.input(chance.choice(["", "1/0", "4", "<b>x", "-1e999"]))
    elif control.type == "number_input":
        if control.key != "compare_seed":
            low = control.min if control.proto.has_min and control.min > -1e9 else -5
            high = min(control.max, low + 9) if control.proto.has_max else low + 9
            control.set_value(
                type(control.value or 0)(chance.choice([low, high, (low + high) // 2]))
            )
    elif control.type == "multiselect":
        control.set_value(chance.sample(options, chance.randint(0, min(3, len(options)))))
    elif options:
        control.set_value(chance.choice(options))
    return control.label


@pytest.mark.parametrize(("page", "name"), VISITS)
def test_no_traceback_and_the_python_gives_the_pages_numbers(visit, need, page, name):
    need(name)
    if published_data.find("cakemap"):  # some lessons use it in place of Crumbshire
        need("cakemap", name)
    dataset = datasets.CARDS[name].title
    app, chance, trail = visit(page, dataset=dataset), random.Random(page + name + SEED), []
    for _ in range(STEPS):
        trail.append(act(app, chance))
        assert not app.run().exception, trail
    if page in WITHOUT_PYTHON or (page, name) in TOO_SLOW_TO_REPEAT:
        return
    if not app.code:
        # The walk has left the page with nothing to work out, as by removing every constraint.
        assert app.info or app.warning or app.error, f"The page does not say why it stops: {trail}"
        app = visit(page, dataset=dataset)
    assert app.code, "The page does not show the same in Python."
    assert run_its_python(app) == app.code[1].value, trail


AWKWARD = {
    "one zone": {"survey.csv": "a\nx\ny\nx", "a.csv": "zone,x,y\nOnly,3,4"},
    "gaps": {
        "survey.csv": "a,b,zone,=v\nx,0,1,-2\ny,1,2,\nx,1,3,5\n,0,4,5\ny,1,5,0",
        "a.csv": "zone,x,y,never\n<i>,0,0,0\n*b*,3,4,1\n$c$,9,0,0\n001,2,2,0",
        "b.csv": "zone,0,1,2\n<i>,0,0,0\n*b*,8,0,0\n$c$,1,1,0\n001,1,3,0",
    },
}


@pytest.mark.parametrize("files", AWKWARD)
def test_no_traceback_with_awkward_data_of_ones_own(visit, files):
    app, chance = upload(visit("your_data"), AWKWARD[files]), random.Random(files + SEED)
    for page in [page for page, name in VISITS if name == "simple"]:
        app.session_state["switch to"] = "own"
        assert not app.switch_page(f"pages/{page}.py").run().exception, page
        assert app.selectbox(key="dataset").value == "own"
        trail = [page]
        for _ in range(STEPS):
            trail.append(act(app, chance))
            assert not app.run().exception, trail
