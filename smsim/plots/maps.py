"""Choropleths that draw with no network and no WebGL."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely
from plotly.colors import get_colorscale, sample_colorscale

from smsim.core.arrays import Floats
from smsim.core.breaks import class_breaks
from smsim.plots.style import GREY, SELECTED, Trace, all_safe, figure

SEQUENTIAL = get_colorscale("Viridis_r")
DIVERGING = [[0, "#2166AC"], [0.5, "#F2F2F2"], [1, "#B35806"]]


class Outline:
    """Boundaries made ready for drawing. Make one, and use it for many maps."""

    def __init__(self, boundaries: geopandas.GeoDataFrame, names: pd.Series) -> None:
        shapes = boundaries.geometry.reindex(names.index).to_numpy()
        self.zones = names.index
        self.names = np.array(all_safe(names))
        self.drawn = np.flatnonzero(~(shapely.is_missing(shapes) | shapely.is_empty(shapes)))
        # Plotly takes an anticlockwise ring for the whole globe outside it.
        self.shapes = shapely.orient_polygons(shapes, exterior_cw=True)
        self.features = {
            int(row): {"type": "Feature", "id": int(row), "geometry": shape.__geo_interface__}
            for row, shape in zip(self.drawn, self.shapes[self.drawn], strict=True)
        }

    def trace(self, rows: np.ndarray, **style: Any) -> Trace:
        features = {"type": "FeatureCollection", "features": [self.features[row] for row in rows]}
        return {
            "type": "choropleth",
            "geojson": features,
            "locations": rows.tolist(),
            "customdata": rows.tolist(),
            "unselected": {"marker": {"opacity": 1}},
            **style,
        }


def _numbers(values: Floats, percent: bool) -> list[str]:
    """With as few digits as tell the values apart."""
    values = values * 100 if percent else values
    gap = np.diff(values).min() if len(values) > 1 else 1
    decimals = int(np.clip(1 - np.floor(np.log10(gap * 2)), 0, 6))
    return [f"{value:,.{decimals}f}{'%' * percent}" for value in values]


def _colouring(values: Floats, edges: Floats, scale: Any, percent: bool) -> Trace:
    bar: dict[str, Any] = {"thickness": 14, "len": 0.8, "outlinewidth": 0, "xpad": 2}
    if len(edges) == 2:
        bar["tickformat"] = ".1~%" if percent else ",~r"
        return {
            "z": values,
            "zmin": edges[0],
            "zmax": edges[1],
            "colorscale": scale,
            "colorbar": bar,
        }
    classes = len(edges) - 1
    colours = sample_colorscale(scale, classes)
    steps = [[(n + side) / classes, own] for n, own in enumerate(colours) for side in (0, 1)]
    bar |= {"tickvals": list(range(classes + 1)), "ticktext": _numbers(edges, percent)}
    z = np.where(np.isnan(values), np.nan, np.searchsorted(edges[1:-1], values) + 0.5)
    return {"z": z, "zmin": 0, "zmax": classes, "colorscale": steps, "colorbar": bar}


def choropleth(
    outline: Outline,
    values: pd.Series,
    title: str,
    *,
    scheme: str = "Continuous",
    classes: int = 5,
    diverging: bool = False,
    limits: tuple[float, float] | None = None,
    percent: bool = False,
    selected: int | None = None,
    height: int = 450,
) -> go.Figure:
    """Colour each zone by its value, and grey where it has none.

    `limits` fixes a continuous scale, for maps that are to be compared. `diverging` centres it
    on zero. `selected` is the position of a zone to outline.
    """
    numbers = values.reindex(outline.zones).to_numpy(float)
    edges = class_breaks(np.array(limits) if limits else numbers, scheme, classes)
    if diverging:
        edges = np.array([-1, 1]) * np.abs(edges).max()
    style = _colouring(numbers, edges, DIVERGING if diverging else SEQUENTIAL, percent)
    known = np.isfinite(numbers[outline.drawn])
    rows, blank = outline.drawn[known], outline.drawn[~known]
    figures = [f"{n:.1%}" if percent else f"{n:,.{3 * (abs(n) < 100)}f}" for n in numbers[rows]]
    hover = {
        "hovertemplate": "%{text}<extra></extra>",
        "marker": {"line": {"color": GREY, "width": 0.5}},
    }
    text = [f"{name}<br>{n}" for name, n in zip(outline.names[rows], figures, strict=True)]
    traces = [outline.trace(rows, **{**style, "z": style["z"][rows]}, text=text, **hover)]

    def plain(places: np.ndarray, fill: str, **more: Any) -> Trace:
        flat = {"z": [0] * len(places), "colorscale": [[0, fill], [1, fill]], "showscale": False}
        return outline.trace(places, **flat, **more)

    if len(blank):
        text = [f"{name}<br>no value" for name in outline.names[blank]]
        traces.append(plain(blank, "rgba(138,143,152,0.25)", text=text, **hover))
    if selected in outline.features:
        x, y = _ring(outline.shapes[selected])
        ring = {"type": "scattergeo", "lon": x, "lat": y, "mode": "lines", "hoverinfo": "skip"}
        traces.append({**ring, "line": {"color": SELECTED, "width": 3}})
    geo = {
        "visible": False,
        "fitbounds": "locations",
        "projection": {"type": "mercator"},
        "bgcolor": "rgba(0,0,0,0)",
    }
    return figure(traces, title, height=height, geo=geo, showlegend=False)


def _ring(shape: Any) -> Floats:
    """The x and y of a shape's edges, with a gap between parts."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    return np.vstack([[*shapely.get_coordinates(ring), [np.nan, np.nan]] for ring in rings]).T
