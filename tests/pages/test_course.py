import os
import socket
from types import SimpleNamespace

import numpy as np
import pytest

import smsim
from smsim import cli
from smsim.lessons import bugs, glossary, questions
from smsim.lessons.course import GROUPS, LESSONS
from smsim.ui.server import launch
from smsim.ui.state import cache, uploads
from tests.pages.reading import run_its_python, words
from tests.support import fittable_problem


def test_every_lesson_asks_a_question_and_progress_counts_them(visit):
    assert list(GROUPS) == ["Learn", "Check", "Use"]
    app = visit("start")
    for done, lesson in enumerate(list(LESSONS.values())[:-1], 1):
        app.switch_page(lesson.path).run()
        assert 1 <= len(lesson.questions) <= 2
        for number in range(len(lesson.questions)):
            radio = [own for own in app.radio if own.label.startswith("**Predict")][number]
            assert not radio.set_value(radio.options[0]).run().exception
        assert "Right." in words(app) or "The answer is" in words(app)
        assert app.get("progress")[0].proto.text == f"{done} of 14 lessons done"
        assert bool(app.code) == (lesson.name not in ("start", "find_the_bug", "your_data"))


@pytest.mark.parametrize(
    ("question", "dataset", "answer"),
    [
        ("weights_sum", "simple", "12"),
        ("first_table_holds", "simple", "No"),
        ("always_better", "simple", "Yes"),
        ("always_better", "cakemap", "No"),
        ("reverse_order", "sheffield", "Smaller"),
        ("rounded_population", "small-area", "Smaller"),
        ("more_iterations", "cakemap", "No"),
        ("start_times_ten", "commute", "No"),
        ("bounded", "cakemap", "Larger"),
        ("households", "simple", "Yes"),
    ],
)
def test_questions_are_marked_from_the_model(load, question, dataset, answer):
    asked = getattr(questions, question)
    assert asked.options[asked.mark(load(dataset).problem)[0]] == answer


@pytest.mark.parametrize("case", range(1, 5))
def test_each_bug_can_be_named_and_its_python_runs(visit, case):
    bug, link = bugs.BUGS[case - 1], {"case": f"Case {case}"}
    guess = {f"table_{case}": bug.table, f"fault_{case}": bugs.BUGS[case % 4].fault}
    assert "another fault" in words(visit("find_the_bug", **link, **guess))
    app = visit("find_the_bug", **link, **guess | {f"fault_{case}": bug.fault})
    assert "Found it" in words(app)
    assert run_its_python(app) == app.code[1].value


def test_the_bugs_leave_traces(load):
    kinds = [
        {own.kind for own in smsim.diagnose(bug.into(load("crumbshire").problem))}
        for bug in bugs.BUGS
    ]
    for found, kind in zip(
        kinds,
        ["unlike the census", "base population", "no category", "unlike the census"],
        strict=True,
    ):
        assert kind in found


def test_the_fourth_bug_is_cakemaps_own_when_that_is_here(visit, need):
    need("cakemap")
    assert "this model of CakeMap" in words(visit("find_the_bug", case="Case 4"))


def test_terms_show_their_meaning_once(visit):
    text = " ".join(own.value for own in visit("start").markdown)
    assert text.count(f'<abbr title="{glossary.TERMS["Zone"]}">') == 1


def test_sharing_is_explicit_and_says_what_it_exposes(monkeypatch, capsys):
    calls = []
    monkeypatch.setattr(launch.cli, "main", lambda flags, **_: calls.append(flags))
    monkeypatch.setenv(uploads.SWITCH, "")
    cli.main(["app"])
    assert "--server.address=127.0.0.1" in calls[0]
    assert not capsys.readouterr().out and not os.environ[uploads.SWITCH]
    cli.main(["app", "--share", "--no-uploads"])
    assert "--server.address=0.0.0.0" in calls[1]
    assert "no\npassword" in capsys.readouterr().out and os.environ[uploads.SWITCH]


def test_sharing_prints_the_address_on_the_rooms_network(monkeypatch, capsys):
    calls, ports = [], {"lo": "127.0.0.1", "vm": "172.17.0.1", "off": "10.1.1.1", "on": "10.7.0.4"}
    states = {name: SimpleNamespace(isup=name != "off") for name in ports}
    addresses = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in ports.items()}
    monkeypatch.setattr(launch.cli, "main", lambda flags, **_: calls.extend(flags))
    monkeypatch.setattr(launch.psutil, "net_if_stats", lambda: states)
    monkeypatch.setattr(launch.psutil, "net_if_addrs", lambda: addresses)
    cli.main(["app", "--share"])
    assert "--browser.serverAddress=10.7.0.4" in calls
    assert "cannot reach 10.7.0.4, try 172.17.0.1." in capsys.readouterr().out


def test_caches_are_bounded_by_count_and_by_size():
    made, store = [], cache.Cache(3, 2000)
    for key, size in ["a1", "b1", "a1", "c1", "d1", "b1", ("big", 249), "d1"]:
        store.get(key, lambda key=key, size=size: made.append(key) or np.zeros(int(size)))
    assert made == ["a", "b", "c", "d", "b", "big", "d"]
    assert cache.size_of(smsim.ipf(fittable_problem(0, zones=100))) > 2 * 100 * 13 * 8
