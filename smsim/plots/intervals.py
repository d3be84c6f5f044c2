"""Total intervals, in order of estimate."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.arrays import Ints
from smsim.core.checking.uncertainty.trust import is_borrowed, sure_sides
from smsim.core.words import estimate_text
from smsim.plots.style import (
    GREEN,
    GREY,
    ORANGE,
    SIDES,
    PlotlyTrace,
    all_safe,
    figure,
    joined_ends,
    line,
    rings,
)

MOST_INTERVALS = 150  # more would run together
MANY_INTERVALS = 50  # more are drawn thinner


def evenly_spaced(count: int) -> Ints:
    """The positions of MOST_INTERVALS among so many, from the first to the last."""
    return (np.linspace(1, count, MOST_INTERVALS).round() - 1).astype(int)


def _spans(
    rows: pd.DataFrame, ends: list[str], name: str, colour: str, width: float
) -> PlotlyTrace:
    """An upright line at each row's rank, between the values in two of its columns."""
    ranks = rows["rank"].to_numpy().repeat(3)
    return line(ranks, joined_ends(rows[ends]), name, line={"color": colour, "width": width})


def _whole_intervals(table: pd.DataFrame, borrowed: bool, width: float) -> list[PlotlyTrace]:
    """Coloured by which side of the region they lie on. Borrowed ones are too rough to say."""
    if borrowed:
        _, unsure = SIDES[0]
        return [_spans(table, ["low", "high"], "borrowed interval", unsure, width)]
    traces = []
    for side, rows in table.groupby("side"):
        label, colour = SIDES[side]
        traces.append(_spans(rows, ["low", "high"], label.lower(), colour, width))
    return traces


def _region(table: pd.DataFrame) -> PlotlyTrace:
    """The region's figure: one line or, for a total, which grows with the zone, a dash for each."""
    rank, region = table["rank"], table["region"]
    if region.nunique() > 1:
        dashes = {"symbol": "line-ew-open", "color": ORANGE, "size": 5}
        return line(rank, region, "at the region's rate", mode="markers", marker=dashes)
    dashed = {"color": ORANGE, "width": 2, "dash": "dash"}
    return line([0.5, rank.max() + 0.5], [region.max()] * 2, "the region", line=dashed)


def _estimates(table: pd.DataFrame, names: pd.Series, percent: bool, size: float) -> PlotlyTrace:
    """A point for each zone, to click, or to point at for its interval."""
    intervals = [
        "no interval"
        if np.isnan(low)
        else f"{estimate_text(low, percent)} to {estimate_text(high, percent)}"
        for low, high in zip(table["low"], table["high"], strict=True)
    ]
    number_format = ".1%" if percent else ",.4~r"
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "estimate",
        "x": table["rank"].to_numpy(),
        "y": table["estimate"].to_numpy(),
        "text": all_safe(names.iloc[table["row"]]),
        "hovertext": intervals,
        "customdata": table["row"].tolist(),
        "marker": {"color": GREEN, "size": size},
        "hovertemplate": f"%{{text}}<br>%{{y:{number_format}}} (%{{hovertext}})<extra></extra>",
    }


def ranked(
    table: pd.DataFrame,
    names: pd.Series,
    title: str,
    *,
    percent: bool = False,
    place: str = "zone",
    selected: int | None = None,
    height: int = 480,
) -> go.Figure:
    """A chart of `TotalIntervals.table`. Of very many zones, it shows evenly spaced ranks.

    The zone at the position `selected` is ringed, and `place` is the word for a zone.
    """
    borrowed = is_borrowed(table)
    table = table.assign(side=sure_sides(table), row=names.index.get_indexer(table.index))
    table = table.dropna(subset="estimate").sort_values("estimate", kind="stable")
    table["rank"] = np.arange(1, len(table) + 1)
    survey_ends = ["survey low", "survey high"]
    for end in survey_ends:
        table[end] = table[end].clip(table["low"], table["high"])
    x_title = f"{place.capitalize()}s, in order of estimate"
    if len(table) > MOST_INTERVALS:
        x_title += f" ({MOST_INTERVALS} of {len(table):,})"
        ranks = evenly_spaced(len(table)) + 1
        table = table[table["rank"].isin(ranks) | (table["row"] == selected)]

    width = 1.2 if len(table) > MANY_INTERVALS else 2.5
    traces = [
        *_whole_intervals(table, borrowed, width),
        _spans(table, survey_ends, "survey alone", GREY, 2.5 * width),
        _region(table),
        _estimates(table, names, percent, size=3.2 * width),
    ]
    chosen = table[table["row"] == selected]
    if len(chosen):
        traces.append(rings(chosen["rank"], chosen["estimate"], names.iloc[selected]))
    return figure(
        traces,
        title,
        x=x_title,
        y="Estimate and 95% interval",
        height=height,
        xaxis={"zeroline": False},
        yaxis={"tickformat": ".1~%" if percent else ",~r"},
    )
