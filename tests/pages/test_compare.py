import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

from smsim.ui.pages import compare
from smsim.ui.state import browser_tabs, cache
from smsim.ui.widgets import waiting
from tests.pages.reading import press, run_its_python, words


def test_the_conclusions_follow_the_results(visit):
    simple, invented = words(visit("compare", dataset="Simple")), visit("compare")
    assert "balanced IPF fits as well as annealing (0 against 0)" in simple
    assert "Against the truth" not in simple
    assert "The choice of method hardly matters" in words(invented)
    assert invented.dataframe[0].value["RMSE of cakes"].between(0.2, 0.4).all()


@pytest.mark.parametrize(("view", "charts"), [("Maps", 9), ("Weights", 1), ("Annealing", 2)])
def test_the_views(visit, view, charts):
    assert len(visit("compare", view=view).get("plotly_chart")) == charts


@pytest.mark.parametrize(("method", "call"), [("Regression", "greg"), ("Annealing", "anneal")])
@pytest.mark.parametrize("page", ["check", "validate", "explore"])
def test_the_rivals_work_wherever_ipf_does(visit, page, method, call):
    app = visit(page, fitting=method)
    assert f"smsim.{call}(problem" in app.code[0].value
    assert app.get("plotly_chart")
    assert not app.error


@pytest.mark.parametrize("method", ["Regression", "Annealing"])
def test_a_table_is_left_out_of_the_chosen_method(visit, method):
    app = visit("validate", dataset="Commute", fitting=method)
    assert run_its_python(app) == app.code[1].value


def test_each_method_is_shown_as_it_finishes_and_once_only(visit, monkeypatch):
    shown = []
    monkeypatch.setattr(cache, "shared", cache.Cache(400, 500e6))
    monkeypatch.setattr(compare, "_so_far", lambda _, __, table: shown.append(list(table.index)))
    visit("compare", dataset="Simple")
    visit("compare", dataset="Simple")
    names = ["IPF", "IPF + TRS", "IPF + balanced", "Regression"]
    assert shown == [names[:1], names[:2], names[:3], names]


@pytest.mark.parametrize(
    ("page", "settings", "runs"),
    [
        ("compare", {}, 1),
        ("compare", {"view": "Annealing"}, 2),  # every zone, and then one zone's cooling
        ("explore", {"fitting": "Annealing"}, 1),
        ("validate", {"fitting": "Annealing"}, 4),  # all three tables, and then each left out
    ],
)
def test_in_a_class_all_annealing_is_in_other_processes(visit, monkeypatch, page, settings, runs):
    monkeypatch.setattr(cache, "shared", cache.Cache(400, 500e6))
    monkeypatch.setattr(
        browser_tabs,
        "known",
        {"one": browser_tabs.BrowserTab("1"), "another": browser_tabs.BrowserTab("2")},
    )
    with mock.patch.object(waiting, "in_a_process", wraps=waiting.in_a_process) as aside:
        app = visit(page, dataset="Commute", **settings)
    assert aside.call_count == runs
    assert run_its_python(app) == app.code[1].value


def test_stopped_work_waits_to_be_started_again(visit, monkeypatch):
    app = visit("compare", dataset="Simple")
    monkeypatch.setattr(cache, "shared", cache.Cache(400, 500e6))
    app.session_state["stopped"] = "Running Annealing"
    assert "Stopped: running Annealing" in words(app.run())
    assert list(app.dataframe[0].value.index) == [
        "IPF",
        "IPF + TRS",
        "IPF + balanced",
        "Regression",
    ]
    assert "The least TAE" in words(press(app, "Start again"))


def test_a_visitor_who_waits_for_anothers_run_sees_its_progress():
    store, halfway, seen = cache.Cache(10, 1e6), threading.Event(), threading.Event()
    shares = []

    def work(progress):
        progress(0.5)
        halfway.set()
        assert seen.wait(60)
        return "the first visitor's"

    def watch(share):
        shares.append(share)
        seen.set()

    with ThreadPoolExecutor() as pool:
        pool.submit(store.get_with_progress, "key", work, None)
        assert halfway.wait(60)
        assert store.get_with_progress("key", lambda _: "another", watch) == "the first visitor's"
    assert set(shares) == {0.5}
