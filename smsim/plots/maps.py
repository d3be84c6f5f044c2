"""Choropleths that draw with no network and no WebGL."""

import base64
import io
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.arrays import Floats, Ints
from smsim.plots import colouring, density, landmarks
from smsim.plots.breaks import class_breaks
from smsim.plots.colouring import DIVERGING, FADED, NO_VALUE, SEQUENTIAL
from smsim.plots.outline import Outline
from smsim.plots.style import GREY, ORANGE, SELECTED, Trace, figure, rings

CLICKABLE = 1200  # zones, on a map of pixels
NAMED_FROM = 300  # a map's height in pixels
FOOT = 0.06  # of a map's longer side, left under it for the scale bar
EDGE, DISTRICT_EDGE = "rgba(138,143,152,0.6)", "rgba(120,125,135,1)"
CHOSEN = "chosen zone"  # the name of its mark, which a saved map leaves out
SHADES = 252  # in a picture's palette. These follow them:
OUTSIDE_GROUP, BORDER, BLANK, CLEAR = range(SHADES, 256)

Drawing = tuple[list[Trace], dict[str, Any]]


@dataclass(frozen=True, eq=False, kw_only=True)
class MapOptions:
    """How a map is coloured, what stands out on it, and how large it is."""

    scheme: str = "Continuous"
    classes: int = 5
    diverging: bool = False
    limits: tuple[float, float] | None = None
    percent: bool = False
    sides: pd.Series | None = None
    selected: int | None = None
    clickable: bool = False
    group: pd.Index | None = None
    height: int = 480
    narrow: bool = False


@dataclass(frozen=True, eq=False)
class Layer:
    """What a map shows, by zone."""

    numbers: Floats
    style: Trace
    percent: bool
    selected: int | None
    #: whether each is in the group that stands out, if there is one
    group: np.ndarray | None

    def captions(self, outline: Outline, rows: Ints) -> list[str]:
        figures = [_caption_number(n, self.percent) for n in self.numbers[rows]]
        return [f"{name}<br>{n}" for name, n in zip(outline.labels(rows), figures, strict=True)]


def _caption_number(value: float, percent: bool) -> str:
    if np.isnan(value):
        return "no value"
    if percent:
        return f"{value:.1%}"
    return f"{value:,.3f}" if abs(value) < 100 else f"{value:,.0f}"


def _picture(outline: Outline, layer: Layer) -> str:
    """A PNG, with grey for no value and clear for no zone."""
    from PIL import Image

    style = layer.style
    shade = (style["z"] - style["zmin"]) / (style["zmax"] - style["zmin"])
    index = np.nan_to_num(shade.clip(0, 1) * (SHADES - 1), nan=BLANK)
    if layer.group is not None:
        index = np.where(layer.group, index, OUTSIDE_GROUP)
    pixels = np.append(index, CLEAR).astype(np.uint8)[outline.pixels]
    pixels.ravel()[outline.border_pixels] = BORDER
    others = [colouring.channels(c) for c in (FADED, DISTRICT_EDGE, NO_VALUE, "rgba(0,0,0,0)")]
    palette = np.vstack([colouring.shades(style["colorscale"], SHADES), others]) * [1, 1, 1, 255]
    image, data = Image.fromarray(pixels), io.BytesIO()
    image.putpalette(palette.astype(np.uint8).tobytes(), "RGBA")
    image.save(data, "PNG", compress_level=1)
    return f"data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}"


def _dots(outline: Outline, layer: Layer) -> Trace:
    """Unseen dots to click. The most unusual zones' show, since they may be under a pixel."""
    numbers, style = layer.numbers, layer.style
    known = outline.drawn[np.isfinite(numbers[outline.drawn])]
    unusual = np.abs(numbers[known] - (np.median(numbers[known]) if len(known) else 0))
    most = density.WORST_POINTS // 5
    if layer.group is not None:
        unusual, most = np.where(layer.group[known], unusual + 1, 0), density.WORST_POINTS
    extreme = known[np.argsort(-unusual)[: min(np.count_nonzero(unusual), most)]]
    rows = np.r_[known[:: len(known) // CLICKABLE + 1], extreme]
    shown = np.arange(len(rows)) >= len(rows) - len(extreme)
    marker = {"color": style["z"][rows], "cmin": style["zmin"], "cmax": style["zmax"]}
    marker |= {key: style[key] for key in ("colorscale", "colorbar")}
    edge = {"color": GREY, "width": 0.5} if layer.group is None else {"color": ORANGE, "width": 1.5}
    x, y = outline.centres[rows].T
    return {
        "type": "scatter",
        "mode": "markers",
        "x": x,
        "y": y,
        "customdata": rows.tolist(),
        "marker": {**marker, "size": 6, "opacity": shown * 1.0, "line": edge},
        "text": layer.captions(outline, rows),
        "hovertemplate": "%{text}<extra></extra>",
    }


def _pixel_map(outline: Outline, layer: Layer, named: bool) -> Drawing:
    """A picture of all the zones."""
    traces, (height, width) = [_dots(outline, layer)], outline.pixels.shape
    if layer.selected is not None:
        x, y = outline.centres[layer.selected]
        traces.append(rings([x], [y], CHOSEN))
    if named:
        names = outline.place_names.copy()
        names[["x", "y"]] = outline.flat(names[["x", "y"]].to_numpy())
        traces.append(landmarks.names_trace(names, on_globe=False))
    foot, (west, south, east, north) = FOOT * max(height, width), outline.bounds
    if bar := landmarks.scale_bar(west, (south + north) / 2, east, (south + north) / 2):
        left, length = 0.01 * width, width * bar.degrees / (east - west)
        traces.append(
            landmarks.scale_trace(left, left + length, height + foot / 2, bar.label, False)
        )
    image = {"source": _picture(outline, layer), "xref": "x", "yref": "y", "layer": "below"}
    return traces, {
        "plot_bgcolor": "rgba(0,0,0,0)",
        "images": [{**image, "x": 0, "y": 0, "sizex": width, "sizey": height}],
        "xaxis": {"visible": False, "range": [0, width]},
        "yaxis": {"visible": False, "range": [height + foot, 0], "scaleanchor": "x"},
    }


def _frame(west: float, south: float, east: float, north: float) -> dict[str, Any]:
    """The part of the globe to show. Plotly's own fitting would keep to a square."""
    if not (east - west < 180 and -85 < south < north < 85):
        return {"fitbounds": "locations"}
    margin = 0.001 + 0.01 * (east - west)  # plotly trims a thousandth of a degree
    middle = np.arcsinh(np.tan(np.radians([south, north]))).mean()  # on Mercator's scale
    return {
        "lonaxis": {"range": [west - margin, east + margin]},
        "lataxis": {"range": [south - margin / 2 - 0.0005, north + margin / 2 + 0.0005]},
        "center": {"lon": (west + east) / 2, "lat": np.degrees(np.arctan(np.sinh(middle)))},
    }


def _zones(outline: Outline, layer: Layer) -> list[Trace]:
    """Those with a value, those that are faded, and those with none. Each has its own opacity."""

    def trace(which: np.ndarray, opacity: float = 1, **style: Any) -> Trace:
        rows = outline.drawn[which[outline.drawn]]
        style = {**layer.style, "z": layer.style["z"][rows], **style}
        hover = {"text": layer.captions(outline, rows), "hovertemplate": "%{text}<extra></extra>"}
        marker = {"line": {"color": EDGE, "width": 0.5}, "opacity": opacity}
        return outline.trace(rows, **style, **hover, marker=marker)

    known = np.isfinite(layer.numbers)
    strong = known if layer.group is None else known & layer.group
    traces = [trace(strong)]
    if (known & ~strong).any():
        traces.append(trace(known & ~strong, 0.25, showscale=False))
    if blank := np.count_nonzero(~known[outline.drawn]):
        grey = [[0, NO_VALUE], [1, NO_VALUE]]
        traces.append(trace(~known, z=[0] * blank, colorscale=grey, showscale=False))
    return traces


def _shape_map(outline: Outline, layer: Layer, named: bool) -> Drawing:
    traces = _zones(outline, layer)
    geo = {"visible": False, "projection": {"type": "mercator"}, "bgcolor": "rgba(0,0,0,0)"}
    if not len(outline.drawn):
        return traces, {"geo": geo}
    if named and outline.districts is not None:
        traces.append(landmarks.line_trace(outline.district_edges, DISTRICT_EDGE, 1.6))
    if layer.group is not None:
        group = outline.drawn[layer.group[outline.drawn]]
        traces.append(landmarks.line_trace(outline.edges(group), ORANGE, 2))
    if layer.selected is not None and layer.selected in outline.features:
        ring = landmarks.line_trace(outline.edges([layer.selected]), SELECTED, 3)
        traces.append(ring | {"name": CHOSEN})
    if named:
        traces.append(landmarks.names_trace(outline.place_names, on_globe=True))
    west, south, east, north = outline.bounds
    foot = FOOT * outline.size[1]
    if bar := landmarks.scale_bar(west, south, east, north):
        traces.append(
            landmarks.scale_trace(west, west + bar.degrees, south - foot / 2, bar.label, True)
        )
    return traces, {"geo": geo | _frame(west, south - foot, east, north)}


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
    sides: pd.Series | None = None,
    group: pd.Index | None = None,
    height: int = 480,
    narrow: bool = False,
) -> go.Figure:
    """Colour each zone by its value, and grey where it has none.

    `limits` fixes a continuous scale, for maps that are to be compared. `diverging` centres it
    on zero. `sides`, from `trust.sure_sides`, colours the zones in place of their values.
    `selected` is the position of a zone to outline. Zones outside `group` are faded.
    A `narrow` map has no room for the names of places.
    """
    numbers = values.reindex(outline.zones).to_numpy(float)
    if sides is None:
        edges = class_breaks(np.array(limits) if limits else numbers, scheme, classes)
        if diverging:
            edges = np.array([-1, 1]) * np.abs(edges).max()
        style = colouring.by_value(numbers, edges, DIVERGING if diverging else SEQUENTIAL, percent)
    else:
        style = colouring.by_side(np.where(np.isnan(numbers), np.nan, sides.reindex(outline.zones)))
    layer = Layer(
        numbers, style, percent, selected, None if group is None else outline.zones.isin(group)
    )
    draw = _pixel_map if outline.too_many_shapes else _shape_map
    traces, layout = draw(outline, layer, height >= NAMED_FROM and not narrow)
    return figure(traces, title, height=height, showlegend=False, **layout)
