"""Census against simulated, at one step or at many."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.fitting.ipf.fit import Trace
from smsim.core.results.result import Result
from smsim.core.words import readable
from smsim.plots import density
from smsim.plots.basic import bars
from smsim.plots.style import (
    GREY,
    PlotlyTrace,
    all_safe,
    cell_labels,
    colour,
    figure,
    line,
    marker,
    rings,
    safe,
)

MANY_POINTS = 500  # with more, a scatter leaves out those that would be hidden under others
FEW_POINTS = 60  # a constraint with fewer has larger markers
# Points hide each other if they share a square, on a grid of so many squares across:
SQUARES_IN_A_SCATTER, SQUARES_IN_A_THUMBNAIL = 130, 32
HEADROOM = 1.05  # an axis ends at this many times the largest count
DWARFING = 3  # a start so many times as large as the later steps would squeeze them into a corner


class Shape(NamedTuple):
    """The axes of a small scatter, and the height at which its guide line from the origin ends."""

    right: float
    bottom: float
    top: float
    line_end: float


def _counts(result: Result) -> tuple[np.ndarray, np.ndarray]:
    """The census counts, and the simulated ones."""
    return result.problem.targets.to_numpy(), result.simulated.to_numpy()


def ceiling(results: Sequence[Result]) -> float:
    """An end for the axes that suits all these results."""
    largest = [max(counts.max() for counts in _counts(result)) for result in results]
    return HEADROOM * float(max(*largest, 1e-9))


def steady_top(steps: Sequence[Result]) -> float:
    """An end for the axes at every step, but for a start so large that it would dwarf the rest."""
    start, rest = ceiling(steps[:1]), ceiling(steps[1:])
    return max(start, rest) if start < DWARFING * rest else rest


def _spans(result: Result, palette: Sequence[str] | None) -> list[tuple[str, np.ndarray, int]]:
    """Each constraint's name, which columns are its own, and its position in the palette."""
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
    """A point for each zone and category.

    `top` is the least end of the axes, `palette` lists the constraints in colour order, and the
    points of the zone at the position `selected` are ringed.
    """
    top = max(top or 0, ceiling([result]))
    zone_names = names.to_numpy()
    all_census, all_simulated = _counts(result)
    categories = np.array(all_safe(result.problem.targets.columns.get_level_values(1)))
    traces = []
    too_many = all_census.size > density.MOST_POINTS
    if too_many:
        traces.append(density.heatmap(all_census, all_simulated))
        title += " (worst points marked)"
    traces.append(line([0, top], [0, top], "1:1"))
    for name, span, place in _spans(result, palette):
        census, simulated = all_census[:, span], all_simulated[:, span]
        shown = density.worst_points(simulated - census, too_many)
        if all_census.size > MANY_POINTS:
            unhidden = density.unhidden_points(
                census.ravel()[shown], simulated.ravel()[shown], top / SQUARES_IN_A_SCATTER
            )
            shown = shown[unhidden]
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
                "marker": marker(place, size=10 if census.size < FEW_POINTS else 6, opacity=0.7),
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


def _thumbnail_points(
    result: Result, x: np.ndarray, y: np.ndarray, palette: Sequence[str] | None, shape: Shape
) -> list[PlotlyTrace]:
    """A trace for each constraint. `x` and `y` are shaped like the result's counts."""
    traces = []
    for name, span, place in _spans(result, palette):
        across, up = x[:, span].ravel(), y[:, span].ravel()
        stretched = (up - shape.bottom) * shape.right / (shape.top - shape.bottom)
        shown = density.unhidden_points(across, stretched, shape.right / SQUARES_IN_A_THUMBNAIL)
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": safe(readable(name)),
                "x": across[shown],
                "y": up[shown],
                "marker": marker(place, size=4),
                "hoverinfo": "skip",
            }
        )
    return traces


def _small_multiples(
    panels: Sequence[tuple[str, list[PlotlyTrace]]], columns: int, title: str, shape: Shape
) -> go.Figure:
    """Labelled scatters in a grid, all to one scale."""
    rows = math.ceil(len(panels) / columns)
    axis = {"nticks": 3, "fixedrange": True, "showgrid": False, "zeroline": False}
    traces: list[PlotlyTrace] = []
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    for position, (label, scatters) in enumerate(panels):
        row, column = divmod(position, columns)
        is_first = position == 0
        is_lowest = position + columns >= len(panels)
        suffix = "" if is_first else position + 1  # plotly's axes are x, x2, x3 and so on
        x, y = f"x{suffix}", f"y{suffix}"
        traces += [
            {**points, "xaxis": x, "yaxis": y, "showlegend": is_first} for points in scatters
        ]
        # Each panel keeps a little room at its sides, and more above it for its label.
        layout[f"xaxis{suffix}"] = {
            **axis,
            "range": [-0.04 * shape.right, shape.right],
            "domain": [(column + 0.04) / columns, (column + 0.96) / columns],
            "anchor": y,
            "showticklabels": is_lowest,
        }
        layout[f"yaxis{suffix}"] = {
            **axis,
            "range": [shape.bottom - 0.04 * shape.top, shape.top],
            "domain": [1 - (row + 0.97) / rows, 1 - (row + 0.2) / rows],
            "anchor": x,
            "showticklabels": column == 0,
        }
        on = {"xref": x, "yref": y}
        guide = {"type": "line", "x0": 0, "y0": 0, "x1": shape.right, "y1": shape.line_end}
        layout["shapes"].append(
            {**guide, **on, "layer": "below", "line": {"color": GREY, "width": 1}}
        )
        text = {"text": safe(label), "showarrow": False, "font": {"size": 11}}
        above = {"x": shape.right / 2, "y": shape.top, "yanchor": "bottom"}
        layout["annotations"].append({**text, **on, **above})
    return figure(traces, title, height=110 + 135 * rows, **layout)


def thumbnails(
    panels: Sequence[tuple[str, Result]],
    columns: int,
    title: str,
    palette: Sequence[str] | None = None,
) -> go.Figure:
    """A small scatter of census against simulated for each labelled result, all to one scale."""
    top = ceiling([result for _, result in panels])
    shape = Shape(right=top, bottom=0, top=top, line_end=top)
    scatters = []
    for label, result in panels:
        census, simulated = _counts(result)
        scatters.append((label, _thumbnail_points(result, census, simulated, palette, shape)))
    return _small_multiples(scatters, columns, title, shape)


def added_by_integerising(
    fit: Result, panels: Sequence[tuple[str, Result]], unit: str = "people"
) -> go.Figure:
    """For each labelled population: how far each of its counts is from the fractional one."""
    fractional = fit.simulated.to_numpy()
    added = [(label, whole.simulated.to_numpy() - fractional) for label, whole in panels]
    reach = HEADROOM * max(1, *(np.abs(gaps).max() for _, gaps in added))
    shape = Shape(right=ceiling([fit]), bottom=-reach, top=reach, line_end=0)
    scatters = [
        (label, _thumbnail_points(fit, fractional, gaps, None, shape)) for label, gaps in added
    ]
    title = f"Simulated {unit} gained or lost (up) by each fractional count (across)"
    return _small_multiples(scatters, 3, title, shape)


def step_panels(steps: Trace, most: int | None = None) -> list[tuple[str, Result]]:
    """For `thumbnails`: the label and the fit of each step after the start, or of the first few."""
    fitted = steps.steps["constraint"].iloc[1:].iloc[:most]
    return [
        (f"{step} {readable(name)}", steps[position])
        for position, (step, name) in enumerate(fitted.items(), 1)
    ]


def grid(
    steps: Trace, palette: Sequence[str] | None = None, iterations: int = 3, unit: str = "people"
) -> go.Figure:
    """A small scatter for each step: a row an iteration, a column a constraint."""
    columns = len(steps.problem.constraints)
    panels = step_panels(steps, iterations * columns)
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
