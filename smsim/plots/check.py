"""Charts that show where a fit's errors are."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.words import number
from smsim.plots import density
from smsim.plots.colouring import DIVERGING
from smsim.plots.style import (
    CLEAR,
    SELECTED,
    all_safe,
    cell_labels,
    figure,
    joined_ends,
    line,
    marker,
    rings,
)

# A heat map's colours span at least this, so that a near-perfect fit looks pale.
LEAST_REACH_IN_PEOPLE, LEAST_REACH_AS_SHARE = 1, 0.001
SIGNED_FROM = 0.25  # of the largest error. These cells show + or −, for those who miss the colour


def heat_map(
    errors: pd.DataFrame, rows: np.ndarray, title: str, selected: int | None, percent: bool
) -> go.Figure:
    """A coloured cell for each error, in a table of zones' names × (constraint, category).

    `rows` are those zones' positions, which a click reports. The `selected` one is framed.
    """
    categories = np.array(all_safe(cell_labels(errors.columns)))
    zones = np.array(all_safe(errors.index))
    values = errors.to_numpy()
    reach = max(np.abs(values).max(), LEAST_REACH_AS_SHARE if percent else LEAST_REACH_IN_PEOPLE)
    legend = {"thickness": 12, "outlinewidth": 0, "tickformat": "+.1~%" if percent else "+,~r"}
    cells = {
        "type": "heatmap",
        "x": categories,
        "y": zones,
        "z": values,
        "zmin": -reach,
        "zmax": reach,
        "colorscale": DIVERGING,
        "colorbar": legend,
        "xgap": 1,
        "ygap": 1,
        "hoverinfo": "skip",
    }
    # A heat map's cells cannot be selected, so each has an unseen mark over it.
    down, across = np.indices(values.shape).reshape(2, -1)
    signs = np.where(values > 0, "+", "−")
    number_format = "+.1%" if percent else "+,.1f"
    marks = {
        "type": "scatter",
        "mode": "markers+text",
        "x": categories[across],
        "y": zones[down],
        "text": np.where(np.abs(values) < SIGNED_FROM * reach, "", signs).ravel(),
        "hovertext": [format(value, number_format) for value in values.ravel()],
        "customdata": rows[down].tolist(),
        "marker": {"color": CLEAR, "size": 14, "symbol": "square"},
        "hovertemplate": "%{y}<br>%{x}: %{hovertext}<extra></extra>",
    }
    frame = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "line": {"color": SELECTED}}
    axis = {"type": "category", "showgrid": False}
    return figure(
        [cells, marks],
        title,
        height=200 + 17 * len(zones),
        showlegend=False,
        xaxis={**axis, "range": [-0.5, len(categories) - 0.5], "tickangle": 45},
        yaxis={**axis, "range": [len(zones) - 0.5, -0.5], "dtick": 1},
        shapes=[{**frame, "y0": n - 0.5, "y1": n + 0.5} for n in np.flatnonzero(rows == selected)],
    )


def ranges(table: pd.DataFrame, title: str, unit: str) -> go.Figure:
    """A line for each row, from its "min" to its "max", with both written on it."""
    ends = joined_ends(table)
    spans = {
        "type": "scatter",
        "mode": "lines+markers+text",
        "x": ends,
        "y": np.repeat(all_safe(table.index), 3),
        "text": [f" {number(end, 6)} " for end in ends],
        "textposition": ["middle left", "middle right", "middle right"] * len(table),
        "marker": marker(0),
        "hoverinfo": "skip",
        "cliponaxis": False,
    }
    axis = {"type": "category", "autorange": "reversed", "dtick": 1}
    return figure([spans], title, unit, height=130 + 20 * len(table), yaxis=axis)


def points(
    table: pd.DataFrame,
    names: pd.Series,
    title: str,
    selected: int | None = None,
    place: str = "zone",
    *,
    same_units: bool = True,
    height: int = 400,
) -> go.Figure:
    """A point for each zone: the table's second column against its first.

    `same_units` adds the 1:1 line. The zone at the position `selected` is ringed, and `place` is
    the word for a zone.
    """
    (x_title, across), (y_title, up) = table.items()
    rows = names.index.get_indexer(table.index)
    too_many = len(table) > density.MOST_ZONES
    expected = across if same_units else up.median()
    shown = density.worst_points((up - expected).to_numpy(), too_many)
    few = "worst" if same_units else "most unusual"
    dots = {
        "type": "scatter",
        "mode": "markers",
        "name": f"the {few} {place}s" if too_many else f"{place}s",
        "x": across.to_numpy()[shown],
        "y": up.to_numpy()[shown],
        "text": all_safe(names.iloc[rows[shown]]),
        "customdata": rows[shown].tolist(),
        "marker": marker(0, opacity=0.75),
        "hovertemplate": "%{text}<br>%{x:,.4~r} across, %{y:,.4~r} up<extra></extra>",
    }
    traces = []
    if too_many:
        traces.append(density.heatmap(across.to_numpy(), up.to_numpy()))
    if same_units:
        ends = [table.min().min(), table.max().max()]
        traces.append(line(ends, ends, "1:1"))
    traces.append(dots)
    chosen = rows == selected
    if chosen.any():
        traces.append(rings(across[chosen], up[chosen], names.iloc[selected]))
    return figure(traces, title, x_title, y_title, height=height)
