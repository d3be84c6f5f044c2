"""Census against simulated, at one step or at many."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.fitting.ipf.fit import Trace as Steps
from smsim.core.results.result import Result
from smsim.core.words import readable
from smsim.plots import density
from smsim.plots.basic import bars
from smsim.plots.style import (
    GREY,
    Trace,
    all_safe,
    cell_labels,
    colour,
    figure,
    line,
    marker,
    rings,
    safe,
)

# With MANY points, one is drawn in each square of a grid: FINE squares across, or fewer if small.
MANY, FINE, THUMBNAIL = 500, 130, 32


def _counts(result: Result) -> tuple[np.ndarray, np.ndarray]:
    """The census counts, and the simulated ones."""
    return result.problem.targets.to_numpy(), result.simulated.to_numpy()


def ceiling(results: Sequence[Result]) -> float:
    """An end for the axes that suits all these results."""
    largest = [max(counts.max() for counts in _counts(result)) for result in results]
    return 1.05 * float(max(*largest, 1e-9))


def steady_top(steps: Sequence[Result]) -> float:
    """An end for the axes at every step, but for a start so large that it would dwarf the rest."""
    start, rest = ceiling(steps[:1]), ceiling(steps[1:])
    return max(start, rest) if start < 3 * rest else rest


def _spans(result: Result, palette: Sequence[str] | None) -> list[tuple[str, np.ndarray, int]]:
    """Each constraint's name, columns and place in the palette."""
    of_column = result.simulated.columns.get_level_values(0)
    order = list(palette or result.problem.constraints)
    return [(name, of_column == name, order.index(name)) for name in of_column.unique()]


def scatter(
    result: Result,
    names: pd.Series,
    title: str = "Census against simulated counts",
    *,
    top: float | None = None,
    palette: Sequence[str] | None = None,
    selected: int | None = None,
    height: int = 430,
    unit: str = "people",
) -> go.Figure:
    """A point for each zone and category. `palette` lists the constraints in colour order."""
    problem, top = result.problem, max(top or 0, ceiling([result]))
    zone_names, (all_census, all_simulated) = names.to_numpy(), _counts(result)
    categories = np.array(all_safe(problem.targets.columns.get_level_values(1)))
    traces = [line([0, top], [0, top], "1:1")]
    if too_many := all_census.size > density.MOST_POINTS:
        traces.insert(0, density.heatmap(all_census, all_simulated))
        title += " (worst points marked)"
    for name, span, place in _spans(result, palette):
        census, simulated = all_census[:, span], all_simulated[:, span]
        shown = density.worst_points(simulated - census, too_many)
        if all_census.size > MANY:
            shown = shown[
                density.unhidden_points(census.ravel()[shown], simulated.ravel()[shown], top / FINE)
            ]
        rows, columns = np.divmod(shown, census.shape[1])
        labels = zip(all_safe(zone_names[rows]), categories[span][columns], strict=True)
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": safe(readable(name)),
                "x": census[rows, columns],
                "y": simulated[rows, columns],
                "text": np.array([f"{zone}<br>{category}" for zone, category in labels]),
                "customdata": rows.tolist(),
                "marker": marker(place, size=10 if census.size < 60 else 6, opacity=0.7),
                "hovertemplate": "%{text}<br>census %{x:,.5~r}<br>simulated %{y:,.5~r}"
                "<extra></extra>",
            }
        )
    if selected is not None:
        census, simulated = all_census[selected], all_simulated[selected]
        traces.append(rings(census, simulated, zone_names[selected]))
    axis = {"range": [-0.02 * top, top]}
    x, y = f"Census ({unit})", f"Simulated ({unit})"
    return figure(traces, title, x, y, height, xaxis=axis, yaxis=axis)


def thumbnails(
    panels: Sequence[tuple[str, Result]],
    columns: int,
    title: str,
    palette: Sequence[str] | None = None,
) -> go.Figure:
    """Small scatters of census against simulated, on the same axes."""
    top, rows = ceiling([result for _, result in panels]), -(-len(panels) // columns)
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    for number, (label, result) in enumerate(panels):
        (row, column), both = divmod(number, columns), _counts(result)
        n = number + 1 if number else ""
        for name, span, place in _spans(result, palette):
            u, t = (counts[:, span].ravel() for counts in both)
            shown = density.unhidden_points(u, t, top / THUMBNAIL)
            points = {"type": "scatter", "mode": "markers", "x": u[shown], "y": t[shown]}
            style = {"name": safe(readable(name)), "marker": marker(place, size=4)}
            style["hoverinfo"] = "skip"
            traces.append(
                {**points, **style, "xaxis": f"x{n}", "yaxis": f"y{n}", "showlegend": not number}
            )
        axis = {"range": [-0.04 * top, top], "nticks": 3, "fixedrange": True, "showgrid": False}
        across = [(column + 0.04) / columns, (column + 0.96) / columns]
        down = [1 - (row + 0.97) / rows, 1 - (row + 0.2) / rows]
        last = number + columns >= len(panels)
        layout[f"xaxis{n}"] = {**axis, "domain": across, "anchor": f"y{n}", "showticklabels": last}
        layout[f"yaxis{n}"] = {**axis, "domain": down, "anchor": f"x{n}"}
        layout[f"yaxis{n}"]["showticklabels"] = not column
        on = {"xref": f"x{n}", "yref": f"y{n}"}
        diagonal = {"type": "line", "x0": 0, "y0": 0, "x1": top, "y1": top, "layer": "below"}
        layout["shapes"].append({**diagonal, **on, "line": {"color": GREY, "width": 1}})
        text = {"text": safe(label), "showarrow": False, "font": {"size": 11}}
        layout["annotations"].append({**text, **on, "x": top / 2, "y": top, "yanchor": "bottom"})
    return figure(traces, title, height=110 + 135 * rows, **layout)


def grid(
    steps: Steps, palette: Sequence[str] | None = None, iterations: int = 3, unit: str = "people"
) -> go.Figure:
    """A small scatter for each step: a row an iteration, a column a constraint."""
    columns = len(steps.problem.constraints)
    labels = steps.steps["constraint"].iloc[1 : 1 + iterations * columns]
    panels = [
        (f"{step} {readable(name)}", steps[n]) for n, (step, name) in enumerate(labels.items(), 1)
    ]
    title = f"Every step: census (across) against simulated (up), in {unit}"
    return thumbnails(panels, columns, title, palette)


def profile(
    table: pd.DataFrame, zone: str, palette: Sequence[str], unit: str = "people"
) -> go.Figure:
    """One zone's census and simulated counts, from `summaries.zone_profile`."""
    colours = [colour(list(palette).index(name)) for name, _ in table.index]
    return bars(
        table[["census", "simulated"]].set_axis(cell_labels(table.index)),
        f"{zone}: census and simulated",
        unit.capitalize(),
        across=True,
        colours=[GREY, colours],
        height=120 + 16 * len(table),
    )
