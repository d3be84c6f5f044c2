"""Total intervals, in order of estimate."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.checking.uncertainty.trust import is_borrowed, sure_sides
from smsim.plots.style import GREEN, GREY, ORANGE, SIDES, Trace, all_safe, figure, line, rings

MOST_INTERVALS = 150  # more would run together


def _spans(rows: pd.DataFrame, low: str, high: str, name: str, colour: str, width: float) -> Trace:
    ends = rows[[low, high]].assign(gap=np.nan).to_numpy().ravel()
    style = {"color": colour, "width": width}
    return line(rows["rank"].to_numpy().repeat(3), ends, name, line=style)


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
    """From `TotalIntervals.table`. Of very many zones, it shows evenly spaced ranks."""
    borrowed = is_borrowed(table)
    table = table.assign(side=sure_sides(table), row=names.index.get_indexer(table.index))
    table = table.dropna(subset="estimate").sort_values("estimate", kind="stable")
    table["rank"] = np.arange(1, len(table) + 1)
    for end in ("survey low", "survey high"):
        table[end] = table[end].clip(table["low"], table["high"])
    across = f"{place.capitalize()}s, in order of estimate"
    if len(table) > MOST_INTERVALS:
        across += f" ({MOST_INTERVALS} of {len(table):,})"
        ranks = np.linspace(1, len(table), MOST_INTERVALS).round()
        table = table[table["rank"].isin(ranks) | (table["row"] == selected)]
    thin = 1.2 if len(table) > 50 else 2.5
    if borrowed:  # too rough to call any zone sure
        traces = [_spans(table, "low", "high", "borrowed interval", SIDES[0][1], thin)]
    else:
        traces = [
            _spans(rows, "low", "high", SIDES[side][0].lower(), SIDES[side][1], thin)
            for side, rows in table.groupby("side")
        ]
    traces.append(_spans(table, "survey low", "survey high", "survey alone", GREY, 2.5 * thin))
    rank, region, number = table["rank"], table["region"], ".1%" if percent else ",.4~r"
    if region.nunique() > 1:  # a total, which grows with the zone
        dashes = {"symbol": "line-ew-open", "color": ORANGE, "size": 5}
        traces.append(line(rank, region, "at the region's rate", mode="markers", marker=dashes))
    else:
        dashed = {"color": ORANGE, "width": 2, "dash": "dash"}
        traces.append(line([0.5, rank.max() + 0.5], [region.max()] * 2, "the region", line=dashed))
    ends = table[["low", "high"]].map(("{:.1%}" if percent else _rounded_format(table)).format)
    spans = (ends["low"] + " to " + ends["high"]).where(table["low"].notna(), "no interval")
    traces.append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": "estimate",
            "x": rank.to_numpy(),
            "y": table["estimate"].to_numpy(),
            "text": all_safe(names.iloc[table["row"]]),
            "hovertext": spans.tolist(),
            "customdata": table["row"].tolist(),
            "marker": {"color": GREEN, "size": 3.2 * thin},
            "hovertemplate": f"%{{text}}<br>%{{y:{number}}} (%{{hovertext}})<extra></extra>",
        }
    )
    if len(chosen := table[table["row"] == selected]):
        traces.append(rings(chosen["rank"], chosen["estimate"], names.iloc[selected]))
    up = {"tickformat": ".1~%" if percent else ",~r"}
    unit = "Estimate and 95% interval"
    return figure(traces, title, across, unit, height, xaxis={"zeroline": False}, yaxis=up)


def _rounded_format(table: pd.DataFrame) -> str:
    return "{:,.0f}" if table["estimate"].abs().max() >= 100 else "{:.3g}"
