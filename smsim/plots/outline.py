"""Boundaries made ready for drawing: simplified, or if the zones are very many, as pixels."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from smsim.core.arrays import Floats, Ints
from smsim.plots import landmarks
from smsim.plots.style import Trace, all_safe

MOST_SHAPES, MOST_CORNERS = 1500, 30_000
NEAR = 400  # zones in a close-up
MOST_BORDERED = 100  # districts on a map of pixels: more would hide it
SMALL_DISTRICT = 0.025  # of the map. Its name would hide it, so goes above it
PIXELS = 900  # along the longer side


def simplified(shapes: np.ndarray) -> np.ndarray:
    """With fewer corners. Neighbours' shared edges move together, so no gaps open."""
    west, south, east, north = shapely.total_bounds(shapes)
    extent, drawn = max(east - west, north - south), shapes
    for share in (4000, 2000, 1000, 500):
        if shapely.get_num_coordinates(drawn).sum() > MOST_CORNERS:
            drawn = shapely.coverage_simplify(shapes, extent / share)
    return shapely.transform(drawn, lambda xy: xy.round(5 - int(np.log10(extent + 1e-9) + 0.5)))


class _Geometry(dict[str, Any]):
    """A shape in GeoJSON. Plotly would copy it corner by corner, three times for every map."""

    def __deepcopy__(self, _: object) -> "_Geometry":
        return self


def _are_words(names: Any) -> np.ndarray:
    return ~pd.Index(names).astype(str).str.contains(r"\d")


class Outline:
    """Make one, and use it for many maps. `only` are the positions of the zones to draw.

    `areas` gives each zone's district, to be outlined and named.
    """

    def __init__(
        self,
        boundaries: geopandas.GeoDataFrame,
        names: pd.Series,
        only: Ints | None = None,
        areas: pd.Series | None = None,
    ) -> None:
        self.zones, self.names = names.index, names.to_numpy()
        self.shapes = boundaries.geometry.reindex(names.index).to_numpy()
        self.drawn = np.flatnonzero(
            ~(shapely.is_missing(self.shapes) | shapely.is_empty(self.shapes))
        )
        self.drawn = self.drawn if only is None else only
        self.too_many_shapes = len(self.drawn) > MOST_SHAPES
        self.districts: Ints | None = None
        if areas is not None and 1 < areas.nunique() <= len(names) / 3:
            self.districts, self.district_names = pd.factorize(areas.reindex(names.index))

    def labels(self, rows: Ints) -> list[str]:
        return all_safe(self.names[rows])

    @cached_property
    def _simple(self) -> np.ndarray:
        # Plotly takes an anticlockwise ring for the whole globe outside it.
        return shapely.orient_polygons(simplified(self.shapes[self.drawn]), exterior_cw=True)

    @cached_property
    def features(self) -> dict[int, dict[str, Any]]:
        if not len(self.drawn):
            return {}
        return {
            row: {"type": "Feature", "id": row, "geometry": _Geometry(shape.__geo_interface__)}
            for row, shape in zip(self.drawn.tolist(), self._simple, strict=True)
        }

    def trace(self, rows: Ints, **style: Any) -> Trace:
        features = {"type": "FeatureCollection", "features": [self.features[row] for row in rows]}
        return {
            "type": "choropleth",
            "geojson": features,
            "locations": rows.tolist(),
            "customdata": rows.tolist(),
            "unselected": {"marker": {"opacity": 1}},
            **style,
        }

    def edges(self, rows: Sequence[int] | Ints) -> Floats:
        """The x and y of some drawn zones' edges, with a gap between parts."""
        return landmarks.edges(self._simple[np.isin(self.drawn, rows)])

    @cached_property
    def district_edges(self) -> Floats:
        assert self.districts is not None
        return landmarks.district_edges(self._simple, self.districts[self.drawn])

    @cached_property
    def bounds(self) -> Floats:
        """West, south, east and north."""
        return np.asarray(shapely.total_bounds(self.shapes[self.drawn]))

    @property
    def size(self) -> Floats:
        """The map's longer side, in degrees of longitude and of latitude."""
        west, south, east, north = self.bounds
        stretch = np.cos(np.radians((south + north) / 2))
        return np.asarray(max((east - west) * stretch, north - south) / np.array([stretch, 1]))

    @cached_property
    def place_names(self) -> pd.DataFrame:
        """A few districts' names or, if they are only codes, zones'. Never a code."""
        shapes = self.shapes[self.drawn]
        middles, sizes = shapely.bounds(shapes).reshape(-1, 2, 2).mean(axis=1), shapely.area(shapes)
        if self.districts is not None and _are_words(self.district_names).all():
            moments = pd.DataFrame(middles * sizes[:, None]).assign(size=sizes, zones=1)
            sums = moments.groupby(self.districts[self.drawn]).sum().drop(-1, errors="ignore")
            sums = sums.sort_values("zones", ascending=False, kind="stable")
            centres = sums[[0, 1]].div(sums["size"], axis=0).to_numpy(copy=True)
            names = pd.Series(self.district_names[sums.index].astype(str))
            small = (sums["size"] < SMALL_DISTRICT * self.size.prod()).to_numpy()
            tops = pd.Series(shapely.bounds(shapes)[:, 3]).groupby(self.districts[self.drawn]).max()
            above = np.minimum(tops[sums.index] + 0.025 * self.size[1], self.bounds[3])
            centres[small, 1] = above[small]
            return landmarks.spread_names(centres, names, self.size)
        # The smallest zones first: they are the towns. A name near an edge would be cut off.
        west, _, east, _ = self.bounds
        inland = np.abs(middles[:, 0] - (west + east) / 2) < 0.38 * (east - west)
        usable = np.flatnonzero(inland & _are_words(self.names[self.drawn]))
        usable = usable[np.argsort(sizes[usable], kind="stable")]
        names = pd.Series(self.names[self.drawn[usable]], dtype=str)
        return landmarks.spread_names(middles[usable], names, self.size)

    def flat(self, degrees: Floats) -> Floats:
        """In pixels from the top left."""
        west, south, east, north = self.bounds
        stretch = np.cos(np.radians((south + north) / 2))
        scale = (PIXELS - 1) / max((east - west) * stretch, north - south)
        return np.asarray((degrees - [west, north]) * [scale * stretch, -scale])

    @cached_property
    def centres(self) -> Floats:
        """Zones × 2, in pixels."""
        return self.flat(shapely.bounds(self.shapes).reshape(-1, 2, 2).mean(axis=1))

    @cached_property
    def pixels(self) -> Ints:
        """The position of the zone at each pixel, or -1."""
        from PIL import Image, ImageDraw

        parts, owners = shapely.get_parts(self.shapes, return_index=True)
        corners, ring_of = shapely.get_coordinates(
            shapely.get_exterior_ring(parts), return_index=True
        )
        corners = self.flat(corners)
        rings = np.split(corners, ring_of.searchsorted(np.arange(1, len(parts))))
        image = Image.new("I", tuple(corners.max(axis=0).astype(int) + 1), -1)
        pen = ImageDraw.Draw(image)
        for part in np.argsort(-shapely.area(parts)):  # so that zones inside others show
            if len(rings[part]):
                pen.polygon(rings[part].ravel().tolist(), int(owners[part]))
        return np.asarray(image)

    @cached_property
    def border_pixels(self) -> Ints:
        """The places, in the flattened picture, where two districts meet."""
        if self.districts is None or len(self.district_names) > MOST_BORDERED:
            return np.array([], dtype=int)
        of_pixel = np.append(self.districts, -1)[self.pixels]
        down, across = (np.diff(of_pixel, axis=axis, prepend=-1) != 0 for axis in (0, 1))
        return np.flatnonzero(down | across)

    def near(self, row: int) -> Ints:
        """The zones round one."""
        distances = np.hypot(*(self.centres[self.drawn] - self.centres[row]).T)
        return np.sort(self.drawn[distances.argsort()[:NEAR]])


def dissolved(boundaries: Any, areas: pd.Series) -> Any:
    """The boundaries of larger areas. `areas` gives each zone's."""
    import shapely

    mended = shapely.buffer(boundaries.geometry.to_numpy(), 0)  # a union refuses crossed edges
    shapes = type(boundaries)(geometry=mended, crs=boundaries.crs)
    return shapes.dissolve(areas.reindex(boundaries.index).to_numpy())
