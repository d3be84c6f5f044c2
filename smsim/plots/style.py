"""What all figures share: colours, layout, and the escaping of users' text."""

import html
import textwrap
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

import pandas as pd
import plotly.graph_objects as go

from smsim.core.words import readable

Trace = dict[str, Any]

# Okabe and Ito's colour-blind safe palette, without the yellow and black that one theme hides.
BLUE, ORANGE, GREEN, PINK, SKY, RED = COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00",
)  # fmt: skip
GREY = "#8A8F98"
CLEAR = "rgba(0,0,0,0)"
SIDES = {-1: ("Surely below", BLUE), 0: ("Cannot tell", "#B4B8BF"), 1: ("Surely above", RED)}
SELECTED = "#FF2D55"
SYMBOLS = ["circle", "square", "diamond", "triangle-up", "cross", "x", "star"]
HATCHES = ["", "/", ".", "x", "\\", "-", "+"]
DASHES = ["solid", "dash", "dot", "dashdot", "longdash"]

# An empty base map, so that plotly fetches none.
_NO_WORLD = quote('{"type":"Topology","objects":{},"arcs":[]}')
CONFIG = {
    "topojsonURL": f"data:application/json,{_NO_WORLD}#",
    "displaylogo": False,
    "showSendToCloud": False,
    "scrollZoom": False,
    "modeBarButtonsToRemove": ["lasso2d", "select2d", "autoScale2d"],
}


def safe(text: object) -> str:
    """Text that plotly shows as it is, and does not take for HTML or a template."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def all_safe(labels: Iterable[object]) -> list[str]:
    return [safe(label) for label in labels]


def cell_labels(cells: pd.MultiIndex) -> pd.Index:
    """For (constraint, category) pairs: the categories alone, unless two are alike."""
    labels = cells.get_level_values(1).astype(str)
    return (
        pd.Index([f"{readable(name)}: {category}" for name, category in cells])
        if labels.has_duplicates
        else labels
    )


def colour(place: int) -> str:
    return COLOURS[place % len(COLOURS)]


def marker(place: int, **more: Any) -> dict[str, Any]:
    """A colour and a shape, so that nothing depends on colour alone."""
    return {"color": colour(place), "symbol": SYMBOLS[place % len(SYMBOLS)], **more}


def line(x: Iterable[float], y: Iterable[float], name: str, **more: Any) -> Trace:
    """A grey line to compare against."""
    style = {"color": GREY, "width": 1.5, "dash": "dash"}
    trace = {"type": "scatter", "x": list(x), "y": list(y), "mode": "lines", "name": name}
    return {**trace, "line": style, "hoverinfo": "skip", **more}


def rings(x: Iterable[float], y: Iterable[float], name: str) -> Trace:
    """Rings round the points of the selected zone."""
    ring = {"color": SELECTED, "size": 13, "symbol": "circle-open", "line": {"width": 2}}
    return line(x, y, safe(name), mode="markers", marker=ring)


def figure(
    traces: list[Trace], title: str, x: str = "", y: str = "", height: int = 360, **layout: Any
) -> go.Figure:
    """A titled figure. `xaxis` and `yaxis` add to the axes."""
    lines = textwrap.wrap(title, 44) or [""]  # narrow enough for a phone
    entries = [len(trace.get("name", "")) + 8 for trace in traces if trace.get("showlegend", True)]
    legend = layout.pop("showlegend", len(entries) > 1)
    above = sum(entries) <= 52  # a longer legend wraps on a phone, and would run into the title
    place = {"y": 1} if above else {"y": 0, "xref": "container", "yref": "container"}
    room = 46 if layout.get("yaxis", {}).get("type") == "category" else 26  # labels squeeze it
    base = {
        "title": {
            "text": "<br>".join(all_safe(lines)),
            "font": {"size": 14},
            "x": 0,
            "xref": "container",
            "y": 1 - 18 / height,
            "yanchor": "top",
            "pad": {"l": 2},
        },
        "height": height,
        # With room for the axes from the start, plotly need not draw twice.
        "margin": {
            "l": 76 if y else 8,
            "r": 8,
            "b": 64 if x else 8,
            "t": 18 + 19 * len(lines) + (room if legend and above else 0),
        },
        "showlegend": legend,
        "legend": {
            "orientation": "h",
            "x": 0,
            "yanchor": "bottom",
            "traceorder": "normal",
            **place,
        },
        "hovermode": "closest",
        "xaxis": {"title": {"text": safe(x)}, "automargin": True, **layout.pop("xaxis", {})},
        "yaxis": {"title": {"text": safe(y)}, "automargin": True, **layout.pop("yaxis", {})},
    }
    return go.Figure(traces, {**base, **layout})
