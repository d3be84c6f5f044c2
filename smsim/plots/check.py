"""Where the errors are."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.words import number
from smsim.plots import density
from smsim.plots.colouring import DIVERGING
from smsim.plots.style import SELECTED, all_safe, cell_labels, figure, line, marker, rings


def heat_map(
    errors: pd.DataFrame, rows: np.ndarray, title: str, selected: int, percent: bool
) -> go.Figure:
    """Zones by name × (constraint, category). `rows` are the zones' positions, for clicks."""
    labels = cell_labels(errors.columns)
    x, y, z = np.array(all_safe(labels)), np.array(all_safe(errors.index)), errors.to_numpy()
    reach, form = max(np.abs(z).max(), 0.001 if percent else 1), ".1%" if percent else ",.1f"
    bar = {"thickness": 12, "outlinewidth": 0, "tickformat": "+.1~%" if percent else "+,~r"}
    cells = {"type": "heatmap", "x": x, "y": y, "z": z, "zmin": -reach, "zmax": reach}
    cells |= {"colorscale": DIVERGING, "colorbar": bar, "xgap": 1, "ygap": 1, "hoverinfo": "skip"}
    # A heat map's cells cannot be selected, so each has a mark over it. Large errors show a sign.
    down, across = (places.ravel() for places in np.indices(z.shape))
    marks = {
        "type": "scatter",
        "mode": "markers+text",
        "x": x[across],
        "y": y[down],
        "text": np.where(np.abs(z) < reach / 4, "", np.where(z > 0, "+", "−")).ravel(),
        "hovertext": [f"{value:+{form}}" for value in z.ravel()],
        "customdata": rows[down].tolist(),
        "marker": {"color": "rgba(0,0,0,0)", "size": 14, "symbol": "square"},
        "hovertemplate": "%{y}<br>%{x}: %{hovertext}<extra></extra>",
    }
    frame = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "line": {"color": SELECTED}}
    axis = {"type": "category", "showgrid": False}
    return figure(
        [cells, marks],
        title,
        height=200 + 17 * len(y),
        showlegend=False,
        xaxis={**axis, "range": [-0.5, len(x) - 0.5], "tickangle": 45},
        yaxis={**axis, "range": [len(y) - 0.5, -0.5], "dtick": 1},
        shapes=[{**frame, "y0": n - 0.5, "y1": n + 0.5} for n in np.flatnonzero(rows == selected)],
    )


def ranges(table: pd.DataFrame, title: str, unit: str) -> go.Figure:
    """A line for each row, from its "min" to its "max", with both written on it."""
    ends = table.assign(gap=np.nan).to_numpy().ravel()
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
    """A point a zone: the second column against the first. `same_units` adds the 1:1 line."""
    (x, across), (y, up) = table.items()
    rows = names.index.get_indexer(table.index)
    ends = [table.min().min(), table.max().max()]
    too_many = len(table) > density.MOST_POINTS / 2
    gaps = up - (across if same_units else up.median())
    shown = density.worst_points(gaps.to_numpy(), too_many)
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
    traces = [line(ends, ends, "1:1"), dots] if same_units else [dots]
    if too_many:
        traces.insert(0, density.heatmap(across.to_numpy(), up.to_numpy()))
    if (chosen := rows == selected).any():
        traces.append(rings(across[chosen], up[chosen], names.iloc[selected]))
    return figure(traces, title, x, y, height=height)
