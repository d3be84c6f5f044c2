"""The ways in that a user has: the command, a link, and a call by its documented name."""

import inspect
import runpy
import sys
from operator import attrgetter
from pathlib import Path
from unittest import mock
from urllib.parse import parse_qs

from streamlit.testing.v1 import AppTest

import smsim

ROOT = Path(__file__).resolve().parents[2]
#: the tolerance for a fit that runs until it converges, since another solver may stop elsewhere
CONVERGED = 1e-3


def main(arguments):
    """Run `python -m smsim` in this process, and give its exit code."""
    with mock.patch.object(sys, "argv", ["smsim", *map(str, arguments)]):
        try:
            runpy.run_module("smsim", run_name="__main__")
        except SystemExit as ending:
            return ending.code or 0
    return 0


def follow(page, settings):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.query_params.update(settings)
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception
    assert not app.error
    assert app.title
    return app


def listed(value):
    return [str(item) for item in (value if isinstance(value, list) else [value])]


def assert_link_opens(link):
    """A control takes each setting, and would strike out of the address one that it refused."""
    page, _, query = link.partition("?")
    settings = parse_qs(query)
    app = follow(page, settings)
    for name, values in settings.items():
        assert name in app.session_state, name
        assert values in (listed(app.query_params.get(name)), listed(app.session_state[name])), name
    return app


def assert_call_binds(call):
    """Arguments keep their names, places and defaults, and any new ones are optional."""
    name, _, arguments = call.removesuffix(")").partition("(")
    then = inspect.signature(eval(f"lambda {arguments}: None")).parameters
    now = inspect.signature(attrgetter(name)(smsim)).parameters
    for place, old in enumerate(then.values()):
        new = now[old.name]
        if old.kind is old.POSITIONAL_OR_KEYWORD:
            assert (list(now).index(old.name), new.kind) == (place, old.kind)
        else:
            assert new.kind in (new.KEYWORD_ONLY, new.POSITIONAL_OR_KEYWORD)
        if old.default is not old.empty:
            assert new.default == old.default, old.name
    for new in now.values():
        optional = new.default is not new.empty or new.kind in (new.VAR_KEYWORD, new.VAR_POSITIONAL)
        assert new.name in then or optional
