"""The plotly map of the pages, the report and `smsim.plot.map`. It needs no network and no WebGL.

Every map has the same projection, colours, names and scale bar. Only the painting of the zones
varies, for these reasons:

- As a rule they are a choropleth trace. No other trace can be pointed at and clicked anywhere
  inside each of many shapes. It needs plotly's globe, which is used here as a flat canvas.
- A `standalone` map has filled lines on plain axes. Plotly's globe fetches a base map unless it is
  shown with `style.CONFIG`, which a figure cannot carry into a notebook or a saved page.
- Very many zones are one picture on plain axes, because a browser is slow to draw so many shapes.
"""

import base64
import io
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.arrays import Floats, Ints
from smsim.plots import colouring, landmarks
from smsim.plots.breaks import class_breaks, suitable_scheme
from smsim.plots.colouring import DIVERGING, ERRORS, ESTIMATES, FADED, NO_SHADE, NO_VALUE, Colouring
from smsim.plots.outline import Outline
from smsim.plots.style import CLEAR, GREY, ORANGE, PlotlyTrace, figure, rings

LOWEST_WITH_NAMES = 300  # a map's height in pixels
MARGIN = 0.01  # on the sheet, round the zones
FOOT = 0.06  # on the sheet, under the zones, for the scale bar
ZONE_EDGE = {"color": "rgba(138,143,152,0.6)", "width": 0.5}
DISTRICT_EDGE = "rgba(120,125,135,1)"
OPACITY_OUTSIDE_GROUP = 0.25
CHOSEN = "chosen zone"  # the name of its mark, by which chart.js leaves it out of a saved map
CHOSEN_OUTLINE = (("#FFFFFF", 6), ("#16181D", 2.5))  # dark on white shows on any colour and theme
CAPTION_ALONE = "%{text}<extra></extra>"

FILL_SHADES = 101  # on a standalone map, where zones of one shade are drawn together
REACH_OF_A_DOT = 60  # pixels from a standalone zone's unseen dot within which its caption shows

PICTURE_SHADES = 252  # a PNG's palette has 256 colours, and these are the other four:
OUTSIDE_GROUP, BORDER, WITHOUT_VALUE, WITHOUT_ZONE = range(PICTURE_SHADES, 256)
MOST_CLICKABLE = 1200  # zones in a picture that have an unseen dot
MOST_MARKED, MOST_MARKED_IN_GROUP = 60, 300  # zones in a picture that have a dot that shows


@dataclass(frozen=True, eq=False, kw_only=True)
class MapOptions:
    """How a map is coloured, what stands out on it, and where it will be shown."""

    #: one of `breaks.SCHEMES`, or None for one that suits the values; and its number of classes
    scheme: str | None = None
    classes: int = 5
    #: the values are errors, which have colours of their own
    errors: bool = False
    #: centre a continuous scale on zero
    diverging: bool = False
    #: the ends of a continuous scale, for maps that are to be compared
    limits: tuple[float, float] | None = None
    #: show 0.25 as 25%
    percent: bool = False
    #: from `trust.sure_sides`, to colour the zones in place of their values
    sides: pd.Series | None = None
    #: the position of a zone to outline
    selected: int | None = None
    #: on a page, a click chooses a zone. So it does whenever one is `selected`
    clickable: bool = False
    #: zones to outline. The rest are faded
    group: pd.Index | None = None
    #: in pixels
    height: int = 480
    #: there is no room for the names of places
    narrow: bool = False
    #: it will be shown without `style.CONFIG`, as in a notebook
    standalone: bool = False


DEFAULTS = MapOptions()


@dataclass(frozen=True, eq=False)
class _Zones:
    """What one map shows. The arrays have an item for each row of the outline."""

    outline: Outline
    options: MapOptions
    values: Floats
    colours: Colouring
    #: whether each is outside the group that stands out. None is, if there is no group
    faded: np.ndarray

    def drawn(self, wanted: np.ndarray) -> Ints:
        """The rows that are wanted and are on the map."""
        return self.outline.drawn[wanted[self.outline.drawn]]

    def captions(self, rows: Ints) -> list[str]:
        """What pointing at each of these zones shows: its name and its value."""
        pairs = zip(self.outline.labels(rows), self.values[rows], strict=True)
        return [f"{name}<br>{_written(value, self.options.percent)}" for name, value in pairs]


def choropleth(
    outline: Outline, values: pd.Series, title: str, options: MapOptions = DEFAULTS
) -> go.Figure:
    """A map with each zone coloured by its value, and grey where it has none."""
    if not len(outline.drawn):
        hidden = {"visible": False}
        return figure([], title, height=options.height, xaxis=hidden, yaxis=hidden)
    zones = _coloured(outline, values, options)
    layout: dict[str, Any]
    if outline.too_many_shapes:
        traces = _marks_on_picture(zones) + _landmarks(zones)
        layout = _plain_axes(outline) | {"images": [_picture(zones)]}
    elif options.standalone:
        traces = _filled_lines(zones) + _overlay(zones)
        layout = _plain_axes(outline) | {"hoverdistance": REACH_OF_A_DOT}
    else:
        on_top = [_on_globe(trace) for trace in _overlay(zones)]
        traces = _choropleth_traces(zones) + on_top
        layout = _globe(outline)
    return figure(traces, title, height=options.height, showlegend=False, **layout)


# What every map has


def _edges_and_scale(numbers: Floats, options: MapOptions) -> tuple[Floats, colouring.Scale]:
    spanned = np.array(options.limits) if options.limits else numbers
    if options.diverging:
        reach = np.abs(class_breaks(spanned, "Continuous")).max()
        return np.array([-reach, reach]), DIVERGING
    scheme = options.scheme or suitable_scheme(spanned, options.classes)
    if options.errors and not options.scheme and scheme == "Quantiles":
        scheme = "Natural breaks"  # quantiles would paint a fifth of the zones as the worst
    return class_breaks(spanned, scheme, options.classes), ERRORS if options.errors else ESTIMATES


def _coloured(outline: Outline, values: pd.Series, options: MapOptions) -> _Zones:
    numbers = values.reindex(outline.zones).to_numpy(float)
    if options.sides is not None:
        sides = options.sides.reindex(outline.zones)
        colours = colouring.by_side(np.where(np.isnan(numbers), np.nan, sides))
    else:
        edges, scale = _edges_and_scale(numbers, options)
        colours = colouring.by_value(numbers, edges, scale, options.percent)
    if options.group is None:
        faded = np.zeros(len(numbers), dtype=bool)
    else:
        faded = ~outline.zones.isin(options.group)
    return _Zones(outline, options, numbers, colours, faded)


def _written(value: float, percent: bool) -> str:
    if np.isnan(value):
        return "no value"
    if percent:
        return f"{value:.1%}"
    return f"{value:,.3f}" if abs(value) < 100 else f"{value:,.0f}"


def _has_names(options: MapOptions) -> bool:
    return options.height >= LOWEST_WITH_NAMES and not options.narrow


def _landmarks(zones: _Zones) -> list[PlotlyTrace]:
    """The names of a few places, if there is room, and the scale bar."""
    traces = []
    if _has_names(zones.options):
        traces.append(landmarks.names_trace(zones.outline.place_names))
    if bar := landmarks.scale_bar(zones.outline.sheet, y=-FOOT / 2):
        traces.append(bar)
    return traces


def _overlay(zones: _Zones) -> list[PlotlyTrace]:
    """Lines round the districts and the group, the landmarks, and on top, the selected zone."""
    outline, options = zones.outline, zones.options
    traces = []
    if outline.districts is not None and _has_names(options):
        traces.append(landmarks.edge_trace(outline.district_edges, DISTRICT_EDGE, 1.6))
    if options.group is not None:
        traces.append(landmarks.edge_trace(outline.edges(zones.drawn(~zones.faded)), ORANGE, 2))
    traces += _landmarks(zones)
    if options.selected is not None and options.selected in outline.drawn:
        for colour, width in CHOSEN_OUTLINE:
            ring = landmarks.edge_trace(outline.edges([options.selected]), colour, width)
            traces.append(ring | {"name": CHOSEN})
    return traces


def _ranges(outline: Outline) -> tuple[list[float], list[float]]:
    """The part of the sheet to show: left and right, then bottom and top."""
    return [-MARGIN, outline.sheet.width + MARGIN], [-FOOT, outline.sheet.height + MARGIN]


def _plain_axes(outline: Outline) -> dict[str, Any]:
    across, up = _ranges(outline)
    return {
        "plot_bgcolor": CLEAR,
        "xaxis": {"visible": False, "range": across},
        "yaxis": {"visible": False, "range": up, "scaleanchor": "x"},
    }


# Zones as a choropleth trace


def _globe(outline: Outline) -> dict[str, Any]:
    """Plotly's globe, with the sheet laid on it as one degree at the equator, where it is flat."""
    across, up = _ranges(outline)
    return {
        "geo": {
            "visible": False,
            "bgcolor": CLEAR,
            "projection": {"type": "equirectangular"},
            "lonaxis": {"range": across},
            "lataxis": {"range": up},
        }
    }


def _on_globe(trace: PlotlyTrace) -> PlotlyTrace:
    """A scatter trace, moved from plain axes to the same place on `_globe`."""
    style = {key: value for key, value in trace.items() if key not in ("x", "y")}
    return style | {"type": "scattergeo", "lon": trace["x"], "lat": trace["y"]}


def _choropleth_trace(zones: _Zones, rows: Ints, opacity: float = 1) -> PlotlyTrace:
    colours = zones.colours
    return {
        "type": "choropleth",
        "geojson": zones.outline.geojson(rows),
        "locations": rows.tolist(),
        "customdata": rows.tolist(),
        "z": colours.levels[rows],
        "zmin": colours.low,
        "zmax": colours.high,
        "colorscale": colours.scale,
        "colorbar": colours.legend,
        "text": zones.captions(rows),
        "hovertemplate": CAPTION_ALONE,
        "marker": {"line": ZONE_EDGE, "opacity": opacity},
        "unselected": {"marker": {"opacity": 1}},  # or a click would fade all the other zones
    }


def _choropleth_traces(zones: _Zones) -> list[PlotlyTrace]:
    """A trace of the zones in full colour, one of any that are faded, and one of any in grey."""
    has_value = np.isfinite(zones.values)
    traces = [_choropleth_trace(zones, zones.drawn(has_value & ~zones.faded))]
    faded = zones.drawn(has_value & zones.faded)
    if len(faded):
        traces.append(_choropleth_trace(zones, faded, OPACITY_OUTSIDE_GROUP) | {"showscale": False})
    blank = zones.drawn(~has_value)
    if len(blank):
        grey = {"z": [0] * len(blank), "colorscale": [[0, NO_VALUE], [1, NO_VALUE]]}
        traces.append(_choropleth_trace(zones, blank) | grey | {"showscale": False})
    return traces


# Zones on plain axes


def _dots(zones: _Zones, rows: Ints, points: Floats, marker: dict[str, Any]) -> PlotlyTrace:
    """A dot for each of these zones, to point at or click. The dots also carry the legend."""
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "zones",
        "x": points[:, 0],
        "y": points[:, 1],
        "customdata": rows.tolist(),
        "marker": zones.colours.marker(rows) | marker,
        "text": zones.captions(rows),
        "hovertemplate": CAPTION_ALONE,
    }


def _filled_lines(zones: _Zones) -> list[PlotlyTrace]:
    """A filled line round all the zones of each shade, and then an unseen dot in every zone."""
    outline = zones.outline
    shades = zones.colours.shade_numbers(FILL_SHADES)
    colours = colouring.shade_colours(zones.colours.scale, FILL_SHADES)
    traces = []
    for shade, faded in sorted({(shades[row], zones.faded[row]) for row in outline.drawn}):
        x, y = outline.edges(zones.drawn((shades == shade) & (zones.faded == faded)))
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "x": x,
                "y": y,
                "fill": "toself",
                "fillcolor": NO_VALUE if shade == NO_SHADE else colours[shade],
                "opacity": OPACITY_OUTSIDE_GROUP if faded else 1,
                "line": ZONE_EDGE,
                "hoverinfo": "skip",
            }
        )
    return [*traces, _dots(zones, outline.drawn, outline.inner_points(), {"opacity": 0})]


def _png(zones: _Zones) -> bytes:
    """A picture of the zones, with grey for no value and clear for no zone."""
    from PIL import Image

    shades = zones.colours.shade_numbers(PICTURE_SHADES)
    shades[shades == NO_SHADE] = WITHOUT_VALUE
    shades[zones.faded] = OUTSIDE_GROUP
    # A pixel outside every zone has the row -1, and so takes the last item.
    pixels = np.append(shades, WITHOUT_ZONE).astype(np.uint8)[zones.outline.pixels]
    pixels.ravel()[zones.outline.border_pixels] = BORDER

    others = [colouring.channels(colour) for colour in (FADED, DISTRICT_EDGE, NO_VALUE, CLEAR)]
    palette = np.vstack([colouring.shades(zones.colours.scale, PICTURE_SHADES), others])
    palette[:, 3] *= 255  # the opacity
    image = Image.fromarray(pixels)
    image.putpalette(palette.astype(np.uint8).tobytes(), "RGBA")
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=1)
    return file.getvalue()


def _picture(zones: _Zones) -> dict[str, Any]:
    """An image for plotly's layout that covers the sheet."""
    sheet = zones.outline.sheet
    return {
        "source": f"data:image/png;base64,{base64.b64encode(_png(zones)).decode()}",
        "layer": "below",
        "xref": "x",
        "yref": "y",
        "x": 0,
        "y": sheet.height,
        "sizex": sheet.width,
        "sizey": sheet.height,
        "sizing": "stretch",
    }


def _worth_marking(zones: _Zones, rows: Ints) -> Ints:
    """Of these rows, the group's or else the unusual ones, the furthest from the median first."""
    if not len(rows):
        return rows
    distances = np.abs(zones.values[rows] - np.median(zones.values[rows]))
    if zones.options.group is None:
        wanted, most = distances > 0, MOST_MARKED
    else:
        wanted, most = ~zones.faded[rows], MOST_MARKED_IN_GROUP
    return rows[wanted][np.argsort(-distances[wanted])[:most]]


def _marks_on_picture(zones: _Zones) -> list[PlotlyTrace]:
    """Dots over a picture, and a ring round the selected zone.

    A sample of the zones has unseen dots, to click. Those `_worth_marking` have dots that show,
    since a zone may be smaller than a pixel.
    """
    centres, options = zones.outline.centres, zones.options
    with_values = zones.drawn(np.isfinite(zones.values))
    step = len(with_values) // MOST_CLICKABLE + 1
    unseen = with_values[::step]
    marked = _worth_marking(zones, with_values)
    rows = np.concatenate([unseen, marked])
    opacity = np.concatenate([np.zeros(len(unseen)), np.ones(len(marked))])
    if options.group is None:
        edge = {"color": GREY, "width": 0.5}
    else:
        edge = {"color": ORANGE, "width": 1.5}
    traces = [_dots(zones, rows, centres[rows], {"size": 6, "opacity": opacity, "line": edge})]
    if options.selected is not None:
        x, y = centres[options.selected]
        traces.append(rings([x], [y], CHOSEN))
    return traces
