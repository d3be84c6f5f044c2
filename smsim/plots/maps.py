"""Choropleths that draw with no network and no WebGL."""

import base64
import io
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import (
    convert_colors_to_same_type,
    get_colorscale,
    sample_colorscale,
    unlabel_rgb,
)

from smsim.core.arrays import Floats, Ints
from smsim.plots import density
from smsim.plots.breaks import class_breaks
from smsim.plots.outline import Outline
from smsim.plots.style import GREY, SELECTED, SIDES, Trace, figure, rings

SEQUENTIAL = get_colorscale("Viridis_r")
DIVERGING = [[0, "rgb(33,102,172)"], [0.5, "rgb(242,242,242)"], [1, "rgb(179,88,6)"]]
CLICKABLE = 1200  # zones, on a map of pixels


def _numbers(values: Floats, percent: bool) -> list[str]:
    """With as few digits as tell the values apart."""
    values = values * 100 if percent else values
    gap = np.diff(values).min() if len(values) > 1 else 1
    decimals = int(np.clip(1 - np.floor(np.log10(gap * 2)), 0, 6))
    unit = "%" if percent else ""
    return [f"{value:,.{decimals}f}{unit}" for value in values]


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
    steps = [[(n + side) / classes, colour] for n, colour in enumerate(colours) for side in (0, 1)]
    bar |= {"tickvals": list(range(classes + 1)), "ticktext": _numbers(edges, percent)}
    z = np.where(np.isnan(values), np.nan, np.searchsorted(edges[1:-1], values) + 0.5)
    return {"z": z, "zmin": 0, "zmax": classes, "colorscale": steps, "colorbar": bar}


def _by_side(sides: Floats) -> Trace:
    steps = [[(side + end) / 3, SIDES[side][1]] for side in SIDES for end in (1, 2)]
    bar = {"thickness": 14, "len": 0.3, "outlinewidth": 0, "xpad": 2, "tickvals": list(SIDES)}
    bar["ticktext"] = [label.replace(" ", "<br>") for label, _ in SIDES.values()]
    return {"z": sides, "zmin": -1.5, "zmax": 1.5, "colorscale": steps, "colorbar": bar}


def _caption_number(value: float, percent: bool) -> str:
    if percent:
        return f"{value:.1%}"
    return f"{value:,.3f}" if abs(value) < 100 else f"{value:,.0f}"


def _captions(outline: Outline, rows: Ints, numbers: Floats, percent: bool) -> list[str]:
    figures = [_caption_number(n, percent) for n in numbers[rows]]
    return [f"{name}<br>{n}" for name, n in zip(outline.labels(rows), figures, strict=True)]


def _picture(outline: Outline, style: Trace) -> str:
    """A PNG in 254 colours, with grey for no value and clear for no zone."""
    from PIL import Image

    shade = (style["z"] - style["zmin"]) / (style["zmax"] - style["zmin"])
    index = np.append(np.nan_to_num(shade.clip(0, 1) * 253, nan=254), 255).astype(np.uint8)
    stops, colours = zip(*style["colorscale"], strict=True)
    known = np.array(
        [unlabel_rgb(colour) for colour in convert_colors_to_same_type(list(colours))[0]]
    )
    palette = np.array([np.interp(np.arange(254) / 253, stops, channel) for channel in known.T]).T
    image, data = Image.fromarray(index[outline.pixels]), io.BytesIO()
    image.putpalette([*palette.astype(int).ravel().tolist(), *[200] * 6])
    image.save(data, "PNG", transparency=255, compress_level=1)
    return f"data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}"


def _pixel_map(
    outline: Outline, numbers: Floats, style: Trace, percent: bool, selected: int | None
) -> tuple[list[Trace], dict[str, Any]]:
    """A picture of all the zones. The most unusual get a dot, since they may be under a pixel."""
    known = outline.drawn[np.isfinite(numbers[outline.drawn])]
    unusual = np.abs(numbers[known] - (np.median(numbers[known]) if len(known) else 0))
    extreme = known[
        np.argsort(-unusual)[: min(np.count_nonzero(unusual), density.WORST_POINTS // 5)]
    ]
    rows = np.r_[known[:: len(known) // CLICKABLE + 1], extreme]
    shown = np.arange(len(rows)) >= len(rows) - len(extreme)
    colouring = {"color": style["z"][rows], "cmin": style["zmin"], "cmax": style["zmax"]}
    colouring |= {key: style[key] for key in ("colorscale", "colorbar")}
    x, y = outline.centres[rows].T
    dots = {"type": "scatter", "mode": "markers", "x": x, "y": y, "customdata": rows.tolist()}
    dots["marker"] = {
        **colouring,
        "size": 6,
        "opacity": shown * 1.0,
        "line": {"color": "white", "width": 0.5},
    }
    dots |= {
        "text": _captions(outline, rows, numbers, percent),
        "hovertemplate": "%{text}<extra></extra>",
    }
    traces = [dots]
    if selected is not None:
        traces.append(rings(outline.centres[[selected], 0], outline.centres[[selected], 1], ""))
    height, width = outline.pixels.shape
    image = {"source": _picture(outline, style), "xref": "x", "yref": "y", "layer": "below"}
    return traces, {
        "images": [{**image, "x": 0, "y": 0, "sizex": width, "sizey": height}],
        "xaxis": {"visible": False, "range": [0, width]},
        "yaxis": {"visible": False, "range": [height, 0], "scaleanchor": "x"},
    }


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
    if sides is not None:
        style = _by_side(np.where(np.isnan(numbers), np.nan, sides.reindex(outline.zones)))
    if outline.too_many_shapes:
        traces, layout = _pixel_map(outline, numbers, style, percent, selected)
        return figure(traces, title, height=height, showlegend=False, **layout)
    known = np.isfinite(numbers[outline.drawn])
    rows, blank = outline.drawn[known], outline.drawn[~known]
    hover = {
        "hovertemplate": "%{text}<extra></extra>",
        "marker": {"line": {"color": GREY, "width": 0.5}},
    }
    text = _captions(outline, rows, numbers, percent)
    traces = [outline.trace(rows, **{**style, "z": style["z"][rows]}, text=text, **hover)]

    def plain(places: np.ndarray, fill: str, **more: Any) -> Trace:
        flat = {"z": [0] * len(places), "colorscale": [[0, fill], [1, fill]], "showscale": False}
        return outline.trace(places, **flat, **more)

    if len(blank):
        text = [f"{name}<br>no value" for name in outline.labels(blank)]
        traces.append(plain(blank, "rgba(138,143,152,0.25)", text=text, **hover))
    if selected is not None and selected in outline.features:
        x, y = outline.ring(selected)
        ring = {"type": "scattergeo", "lon": x, "lat": y, "mode": "lines", "hoverinfo": "skip"}
        traces.append({**ring, "line": {"color": SELECTED, "width": 3}})
    geo = {
        "visible": False,
        "fitbounds": "locations",
        "projection": {"type": "mercator"},
        "bgcolor": "rgba(0,0,0,0)",
    }
    return figure(traces, title, height=height, geo=geo, showlegend=False)
