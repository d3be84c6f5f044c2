"""Weights, and how they become whole people."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.words import plural
from smsim.plots.basic import bars, histogram
from smsim.plots.style import BLUE, CLEAR, GREY, ORANGE, all_safe, figure, joined_ends

STAGES = ["Weights", "Truncate", "Replicate", "Sample"]
AXIS_MARGIN = 0.04  # of an axis, so that a point at either end is drawn whole
FEW = 40  # respondents, or copies of one, that can be told apart in a chart


def zone_weights(
    weights: pd.Series, zone: str, unit: str = "people", row: str = "respondent"
) -> go.Figure:
    """A bar for each respondent if they are few, or else a histogram. `row` is the word for one."""
    title = f"Simulated weights in {zone}"
    if len(weights) <= FEW:
        return bars(weights.to_frame("weight"), title, f"Weight ({unit})", of=row.capitalize())
    return histogram(weights, title, f"Weight ({unit})", plural(row).capitalize())


def trs_stage(
    stages: pd.DataFrame, stage: str, zone: str, unit: str = "people", row: str = "respondent"
) -> go.Figure:
    """One stage of truncate, replicate, sample, from `lessons.trs_stages`."""
    # The columns that each stage stacks, with their labels and colours.
    parts = {
        "Weights": {"weight": ("weight", BLUE)},
        "Truncate": {"whole": ("kept", BLUE), "remainder": ("cut off", GREY)},
        "Replicate": {"whole": ("copies", BLUE)},
        "Sample": {"whole": ("copies", BLUE), "sampled": ("drawn by lot", ORANGE)},
    }[stage]
    chart = bars(
        stages[list(parts)].set_axis([name for name, _ in parts.values()], axis=1),
        f"{stage}: simulated {unit} in {zone}",
        unit.capitalize(),
        of=row.capitalize(),
        colours=[colour for _, colour in parts.values()],
        barmode="stack",
        showlegend=True,
        yaxis={"range": [0, np.floor(stages["weight"].max()) + 1.3]},
    )
    shows_copies = stage in ("Replicate", "Sample")
    if shows_copies and stages["people"].max() <= FEW:  # rule the bars into single people
        chart.update_layout(
            shapes=[
                {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": n, "y1": n}
                | {"line": {"color": "rgba(200,200,200,0.6)", "width": 1}}
                for n in range(1, int(stages["people"].max()) + 1)
            ]
        )
    return chart


def contest(runs: pd.DataFrame, unit: str = "people") -> go.Figure:
    """The error that each method adds, with a point for each run of `integerisers.contest`."""
    most = runs["added"].max() or 1
    points = {
        "type": "box",
        "x": runs["added"].to_numpy(),
        "y": runs["method"].tolist(),
        "orientation": "h",
        "boxpoints": "all",
        "pointpos": 0,
        "jitter": 0.6,
        "hoveron": "points",
        "fillcolor": CLEAR,
        "line": {"width": 0},
        "marker": {"color": BLUE, "size": 11 if len(runs) < 10 else 6, "opacity": 0.7},
        "hovertemplate": "%{y}: %{x:,.0f}<extra></extra>",
    }
    return figure(
        [points],
        "Error added by integerising, a point a run",
        unit.capitalize(),
        height=320,
        xaxis={"range": [-AXIS_MARGIN * most, (1 + AXIS_MARGIN) * most]},
        yaxis={"autorange": "reversed", "showgrid": True},
    )


def intervals(
    table: pd.DataFrame,
    names: pd.Series,
    title: str,
    unit: str,
    limits: tuple[float, float],
    place: str = "zone",
) -> go.Figure:
    """Each zone's estimate and interval, in rank order, with the `truth` if the table has it."""
    table = table.dropna().sort_values("estimate")
    rank = np.arange(1, len(table) + 1)
    ends = joined_ends(table[["low", "high"]])
    span = {"type": "scatter", "mode": "lines", "x": rank.repeat(3), "y": ends, "hoverinfo": "skip"}
    traces = [{**span, "name": "interval", "line": {"color": GREY, "width": 2}}]
    for name, colour, symbol in (("estimate", BLUE, "circle"), ("truth", ORANGE, "x")):
        if name in table:
            points = {"type": "scatter", "mode": "markers", "x": rank, "y": table[name].to_numpy()}
            hover = {"text": all_safe(names[table.index]), "hovertemplate": "%{text}: %{y:,.4~r}"}
            style = {"name": name, "marker": {"color": colour, "symbol": symbol, "size": 5}}
            traces.append(points | hover | style)
    margin = 0.04 * (limits[1] - limits[0])
    axis = {"range": [limits[0] - margin, limits[1] + margin]}
    return figure(traces, title, f"{place.capitalize()}s, in order of estimate", unit, yaxis=axis)
