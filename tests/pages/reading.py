"""Reading and working a page under AppTest."""

import contextlib
import io
import re
from unittest import mock

import plotly.graph_objects as go


def words(app):
    kinds = (app.markdown, app.caption, app.info, app.warning, app.success, app.error)
    text = " ".join(element.value for kind in kinds for element in kind)
    return re.sub(r"</?abbr[^>]*>|\\", "", text)


def figures(app):
    return {metric.label: metric.value for metric in app.metric}


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()
    assert not app.exception
    return app


def printed_and_drawn(app):
    """What the page's "same in Python" prints, and the figures that it shows."""
    drawn = []
    with (
        contextlib.redirect_stdout(io.StringIO()) as printed,
        mock.patch.object(go.Figure, "show", lambda figure: drawn.append(figure)),
    ):
        exec(app.code[0].value, {})
    assert bool(drawn) == ("It draws a figure" in words(app))
    assert all(figure.data for figure in drawn)
    return printed.getvalue().strip(), drawn


def run_its_python(app):
    return printed_and_drawn(app)[0]


def upload(app, files):
    app.file_uploader[0].set_value(
        [(n, text.encode(), "text/csv") for n, text in files.items()]
    ).run()
    assert not app.exception
    return app


def html_of(app):
    """The page's pieces of HTML, which include its charts' titles."""
    return [element.proto.body for element in app.get("html")]
