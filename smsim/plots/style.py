"""What all figures share: colours, layout, and the escaping of users' text."""

import html
import textwrap
import threading
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.arrays import Floats
from smsim.core.words import readable

#: one set of marks in a figure, written as plotly takes it
PlotlyTrace = dict[str, Any]

# Okabe and Ito's colour-blind safe palette, without the yellow and black that one theme hides.
BLUE, ORANGE, GREEN, PINK, SKY, RED = COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00",
)  # fmt: skip
GREY = "#8A8F98"
CLEAR = "rgba(0,0,0,0)"
#: the label and colour of each of `trust.sure_sides`
SIDES = {-1: ("Surely below", BLUE), 0: ("Cannot tell", "#B4B8BF"), 1: ("Surely above", RED)}
SELECTED = "#FF2D55"
SYMBOLS = ["circle", "square", "diamond", "triangle-up", "cross", "x", "star"]
HATCHES = ["", "/", ".", "x", "\\", "-", "+"]
DASHES = ["solid", "dash", "dot", "dashdot", "longdash"]

LETTERS_IN_A_TITLE_LINE = 80  # in a report, a notebook or a saved picture
LETTERS_IN_A_LEGEND_LINE = 56  # so that it fits on a phone
LETTERS_IN_A_KEY = 8  # the room that an entry's symbol takes, beside its name
# In pixels:
ABOVE_TITLE, TITLE_LINE = 18, 19
LEGEND_LINE, SQUEEZED_LEGEND = 26, 46  # the labels of categories squeeze a legend on to two lines
BARE_MARGIN, X_TITLE_MARGIN, Y_TITLE_MARGIN = 8, 64, 76

# An empty base map, so that plotly fetches none.
_NO_WORLD = quote('{"type":"Topology","objects":{},"arcs":[]}')
CONFIG = {
    "topojsonURL": f"data:application/json,{_NO_WORLD}#",
    "displaylogo": False,
    "showSendToCloud": False,
    "scrollZoom": False,
    "modeBarButtonsToRemove": ["lasso2d", "select2d", "autoScale2d"],
}

_taking_titles = threading.Lock()


def safe(text: object) -> str:
    """Text that plotly shows as it is, and does not take for HTML or a template."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def all_safe(labels: Iterable[object]) -> list[str]:
    return [safe(label) for label in labels]


def cell_labels(cells: pd.MultiIndex) -> pd.Index:
    """For (constraint, category) pairs: the categories alone, unless two are alike."""
    categories = cells.get_level_values(1).astype(str)
    if not categories.has_duplicates:
        return categories
    return pd.Index([f"{readable(name)}: {category}" for name, category in cells])


def joined_ends(ends: pd.DataFrame) -> Floats:
    """Each row's two numbers and then a gap, so that one trace draws a separate line for each."""
    return ends.assign(gap=np.nan).to_numpy().ravel()


def colour(place: int) -> str:
    """The colour of the series at this position. They repeat after six."""
    return COLOURS[place % len(COLOURS)]


def marker(place: int, **more: Any) -> dict[str, Any]:
    """A colour and a shape, so that nothing depends on colour alone."""
    return {"color": colour(place), "symbol": SYMBOLS[place % len(SYMBOLS)], **more}


def line(x: Iterable[float], y: Iterable[float], name: str, **more: Any) -> PlotlyTrace:
    """A dashed grey line to compare against. `more` are plotly's own keys, and override these."""
    style = {"color": GREY, "width": 1.5, "dash": "dash"}
    trace = {"type": "scatter", "x": list(x), "y": list(y), "mode": "lines", "name": name}
    return {**trace, "line": style, "hoverinfo": "skip", **more}


def rings(x: Iterable[float], y: Iterable[float], name: str) -> PlotlyTrace:
    """Rings round the points of the selected zone."""
    ring = {"color": SELECTED, "size": 13, "symbol": "circle-open", "line": {"width": 2}}
    return line(x, y, safe(name), mode="markers", marker=ring)


def _legend(traces: list[PlotlyTrace]) -> tuple[int, bool]:
    """How many entries a legend would have, and whether they fit on one line."""
    names = [trace.get("name", "") for trace in traces if trace.get("showlegend", True)]
    letters = sum(len(name) + LETTERS_IN_A_KEY for name in names)
    return len(names), letters <= LETTERS_IN_A_LEGEND_LINE


def figure(
    traces: list[PlotlyTrace],
    title: str,
    x: str = "",
    y: str = "",
    height: int = 360,
    **layout: Any,
) -> go.Figure:
    """A figure with a title, and with `x` and `y` for the titles of its axes.

    `layout` holds plotly's own keys. Its `xaxis` and `yaxis` add to the axes, and the rest override
    what is set here.
    """
    title_lines = textwrap.wrap(title, LETTERS_IN_A_TITLE_LINE) or [""]
    xaxis, yaxis = layout.pop("xaxis", {}), layout.pop("yaxis", {})
    entries, on_one_line = _legend(traces)
    has_legend = layout.pop("showlegend", entries > 1)

    top_margin = ABOVE_TITLE + TITLE_LINE * len(title_lines)
    legend = {"orientation": "h", "x": 0, "yanchor": "bottom", "traceorder": "normal"}
    if on_one_line:  # it goes under the title
        legend |= {"y": 1}
        if has_legend:
            top_margin += SQUEEZED_LEGEND if yaxis.get("type") == "category" else LEGEND_LINE
    else:  # it goes at the foot, since it would wrap and run into the title
        legend |= {"y": 0, "xref": "container", "yref": "container"}

    base = {
        "title": {
            "text": "<br>".join(all_safe(title_lines)),
            "font": {"size": 14},
            "x": 0,
            "xref": "container",
            "y": 1 - ABOVE_TITLE / height,
            "yanchor": "top",
            "pad": {"l": 2},
        },
        "height": height,
        # With room for the axes from the start, plotly need not draw twice.
        "margin": {
            "l": Y_TITLE_MARGIN if y else BARE_MARGIN,
            "r": BARE_MARGIN,
            "b": X_TITLE_MARGIN if x else BARE_MARGIN,
            "t": top_margin,
        },
        "showlegend": has_legend,
        "legend": legend,
        "hovermode": "closest",
        "xaxis": {"title": {"text": safe(x)}, "automargin": True, **xaxis},
        "yaxis": {"title": {"text": safe(y)}, "automargin": True, **yaxis},
    }
    return go.Figure(traces, {**base, **layout})


def without_title(chart: go.Figure) -> str:
    """Take the title and its room out of a `figure`, and return the title as HTML.

    A page shows it above the chart, where it wraps to any width. `layout.meta` keeps what was
    taken, for chart.js to put back in a saved picture.
    """
    layout = chart.layout
    with _taking_titles:  # visitors may share a cached figure, and it must lose its room only once
        if layout.meta is None:
            lines = layout.title.text.split("<br>")
            layout.meta = {
                "title": layout.title.text,
                "height": layout.height,
                "top": layout.margin.t,
            }
            room = ABOVE_TITLE + TITLE_LINE * len(lines) - BARE_MARGIN
            layout.title.text = ""
            layout.margin.t -= room
            layout.height -= room
    return str(layout.meta["title"]).replace("<br>", " ")
