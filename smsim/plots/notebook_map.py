"""A choropleth on plain axes.

Plotly's own fetches a base map unless it is shown with `style.CONFIG`, which a figure cannot carry
into a notebook or a saved page.
"""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely

from smsim.plots import colouring, landmarks, maps
from smsim.plots.breaks import class_breaks
from smsim.plots.outline import Outline
from smsim.plots.style import Trace, figure

HEIGHT = 520
SHADES = 101  # zones of one shade are drawn together


def _fills(outline: Outline, style: Trace) -> list[Trace]:
    share = (style["z"][outline.drawn] - style["zmin"]) / (style["zmax"] - style["zmin"])
    shade_of = np.nan_to_num(share.clip(0, 1) * (SHADES - 1), nan=-1).round().astype(int)
    shades = colouring.shades(style["colorscale"], SHADES)
    colours = ["rgba({:.0f},{:.0f},{:.0f},{:.2f})".format(*shade) for shade in shades]
    traces = []
    for shade in np.unique(shade_of):
        x, y = outline.flat(outline.edges(outline.drawn[shade_of == shade]).T).round(2).T
        colour = colouring.NO_VALUE if shade < 0 else colours[shade]
        traces.append(
            {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip"}
            | {"fill": "toself", "fillcolor": colour, "line": {"color": maps.EDGE, "width": 0.5}}
        )
    return traces


def _captions(outline: Outline, layer: maps.Layer) -> Trace:
    """An unseen dot in each zone, to point at. It carries the legend too."""
    rows, style = outline.drawn, layer.style
    inside = shapely.get_coordinates(shapely.point_on_surface(outline.shapes[rows]))
    x, y = outline.flat(inside).T
    marker = {"color": style["z"][rows], "cmin": style["zmin"], "cmax": style["zmax"], "opacity": 0}
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "zones",
        "x": x,
        "y": y,
        "marker": marker | {key: style[key] for key in ("colorscale", "colorbar")},
        "text": layer.captions(outline, rows),
        "hovertemplate": "%{text}<extra></extra>",
    }


def notebook_map(
    outline: Outline, values: pd.Series, title: str, scheme: str, classes: int, percent: bool
) -> go.Figure:
    """`values` are in the order of the outline's zones."""
    diverging = scheme == "Continuous" and values.min() < 0 < values.max()
    if outline.too_many_shapes:  # a picture, which is on plain axes already
        return maps.choropleth(
            outline,
            values,
            title,
            scheme=scheme,
            classes=classes,
            diverging=diverging,
            percent=percent,
            height=HEIGHT,
        )
    numbers = values.to_numpy(float)
    edges, scale = class_breaks(numbers, scheme, classes), colouring.SEQUENTIAL
    if diverging:
        edges, scale = np.array([-1, 1]) * np.abs(edges).max(), colouring.DIVERGING
    style = colouring.by_value(numbers, edges, scale, percent)
    names = outline.place_names.copy()
    names[["x", "y"]] = outline.flat(names[["x", "y"]].to_numpy())
    traces = [
        *_fills(outline, style),
        _captions(outline, maps.Layer(numbers, style, percent, None, None)),
        landmarks.names_trace(names, on_globe=False),
    ]
    west, south, east, north = outline.bounds
    width, height = outline.flat(np.array([east, south]))
    foot, middle = maps.FOOT * max(width, height), (south + north) / 2
    if bar := landmarks.scale_bar(west, middle, east, middle):
        length = width * bar.degrees / (east - west)
        traces.append(landmarks.scale_trace(0, length, height + foot / 2, bar.label, False))
    return figure(
        traces,
        title,
        height=HEIGHT,
        showlegend=False,
        hoverdistance=60,
        xaxis={"visible": False, "range": [-5, width + 5]},
        yaxis={"visible": False, "range": [height + foot, -5], "scaleanchor": "x"},
    )
