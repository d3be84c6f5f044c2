"""Everyday charts of labelled numbers.

`x` and `y` are the titles of the axes. `layout` holds plotly's own keys, for `style.figure`.
"""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.checking.validation.agreement import Comparison
from smsim.plots import density
from smsim.plots.breaks import ROUNDING_ERROR
from smsim.plots.style import (
    BLUE,
    DASHES,
    GREY,
    HATCHES,
    PlotlyTrace,
    all_safe,
    colour,
    figure,
    line,
    marker,
    safe,
)

MANY_POINTS = 50  # on a line. So many markers would hide it
BINS = 40  # in a histogram


def bars(
    table: pd.DataFrame,
    title: str,
    unit: str,
    *,
    across: bool = False,
    of: str = "",
    colours: list[Any] | None = None,
    margins: pd.Series | None = None,
    number: str = ",.4~r",
    **layout: Any,
) -> go.Figure:
    """A bar for each row and column. `across` lays them on their side, for long labels.

    `unit` is the title of the values' axis, and `of` that of the rows'. `colours` has a colour, or
    a list of them, for each column. `margins` are error bars for the first column. `number` is the
    d3 format of a value under the pointer.
    """
    label, value = ("y", "x") if across else ("x", "y")
    traces: list[PlotlyTrace] = [
        {
            "type": "bar",
            "name": safe(name),
            label: all_safe(table.index),
            value: column.to_numpy(float),
            "orientation": "h" if across else "v",
            "marker": {
                "color": colours[place] if colours else colour(place),
                "pattern": {"shape": HATCHES[place % len(HATCHES)], "fillmode": "overlay"},
            },
            "hovertemplate": f"%{{{label}}}: %{{{value}:{number}}}<extra>{safe(name)}</extra>",
        }
        for place, (name, column) in enumerate(table.items())
    ]
    if margins is not None:
        traces[0][f"error_{value}"] = {"array": margins.to_numpy(float), "color": GREY}
    layout[f"{label}axis"] = {"type": "category", "autorange": "reversed" if across else True}
    if number.endswith("%"):
        layout[f"{value}axis"] = {"tickformat": ".1~%"}
    if across:
        layout["yaxis"]["dtick"] = 1
        layout.setdefault("height", 150 + 21 * len(table))
    x, y = (unit, of) if across else (of, unit)
    return figure(traces, title, x, y, **layout)


def lines(table: pd.DataFrame, title: str, x: str, y: str, **layout: Any) -> go.Figure:
    """A line for each column."""
    numeric = table.index.dtype.kind in "iuf"
    traces = [
        {
            "type": "scatter",
            "name": safe(name),
            "x": table.index if numeric else all_safe(table.index),
            "y": column.to_numpy(float),
            "mode": "lines+markers" if len(table) < MANY_POINTS else "lines",
            "marker": marker(place),
            "line": {"color": colour(place), "dash": DASHES[place % len(DASHES)]},
        }
        for place, (name, column) in enumerate(table.items())
    ]
    axis = {"type": "linear" if numeric else "category", **layout.pop("xaxis", {})}
    return figure(traces, title, x, y, xaxis=axis, **layout)


def histogram(values: pd.Series, title: str, x: str, y: str, **layout: Any) -> go.Figure:
    """How the values are spread. They are counted here, so that only the bars go to the browser."""
    known = values.dropna().to_numpy(float)
    if len(known) and np.ptp(known) <= ROUNDING_ERROR * np.abs(known).max():
        known = np.full_like(known, known[0])  # numpy cannot cut so narrow a range into bins
    counts, edges = np.histogram(known, bins=BINS)
    trace = {
        "type": "bar",
        "x": (edges[1:] + edges[:-1]) / 2,
        "y": counts,
        "marker": {"color": BLUE},
        "hovertemplate": "about %{x:,.3~r}: %{y:,}<extra></extra>",
    }
    return figure([trace], title, x, y, bargap=0.05, **layout)


def against(
    comparison: Comparison,
    names: pd.Series,
    title: str,
    x: str,
    y: str,
    same_units: bool = False,
    place: str = "zone",
) -> go.Figure:
    """Simulated against outside figures, with the fitted line.

    `same_units` adds the 1:1 line. `place` is the word for a zone.
    """
    table = comparison.table
    ends = np.array([table["outside"].min(), table["outside"].max()])
    too_many = len(table) > density.MOST_ZONES
    traces = []
    if too_many:
        traces.append(density.heatmap(table["outside"].to_numpy(), table["simulated"].to_numpy()))
    table = table.iloc[density.worst_points(table["residual"].to_numpy(), too_many)]
    points = {
        "type": "scatter",
        "mode": "markers",
        "name": f"the worst {place}s" if too_many else f"{place}s",
        "x": table["outside"].to_numpy(),
        "y": table["simulated"].to_numpy(),
        "text": all_safe(names.reindex(table.index)),
        "marker": marker(0, opacity=0.75),
        "hovertemplate": "%{text}<br>outside %{x:,.4~r}<br>simulated %{y:,.4~r}<extra></extra>",
    }
    fitted = comparison.intercept + comparison.slope * ends
    traces += [points, line(ends, fitted, "fitted line", line={"color": colour(1)})]
    if same_units:
        traces.append(line(ends, ends, "1:1"))
    return figure(traces, title, x, y, height=400)
