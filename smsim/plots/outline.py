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
from smsim.plots.projection import Sheet
from smsim.plots.style import all_safe

MOST_SHAPES = 1500  # a browser is slow to draw more, so they become a picture
MOST_CORNERS = 30_000  # in all the shapes together. With more, they are simplified
#: how far simplifying may move an edge, as shares of the map's size, in the order they are tried
TOLERANCES = (1 / 4000, 1 / 2000, 1 / 1000, 1 / 500)
DECIMALS = 5  # of a position on the sheet. More would only make the figure larger
PIXELS = 900  # along the longer side of a picture
NO_ZONE = NO_DISTRICT = -1
ZONES_IN_A_CLOSE_UP = 400

FEWEST_ZONES_A_DISTRICT = 3  # on average. Smaller districts' edges would only repeat the zones'
MOST_DISTRICTS_IN_A_PICTURE = 100  # the edges of more would hide it
SMALL_DISTRICT = 0.025  # of area on the sheet. A name would hide it, so goes above it
NAME_ABOVE = 0.025  # how far above
EDGE_WITHOUT_NAMES = 0.12  # of the map's width, on each side. A name there would be cut off


def simplified(shapes: np.ndarray) -> np.ndarray:
    """The shapes with fewer corners. Neighbours' shared edges move together, so no gaps open."""
    left, bottom, right, top = shapely.total_bounds(shapes)
    extent = max(right - left, top - bottom)
    simpler = shapes
    for tolerance in TOLERANCES:
        if shapely.get_num_coordinates(simpler).sum() <= MOST_CORNERS:
            break
        simpler = shapely.coverage_simplify(shapes, extent * tolerance)
    return shapely.transform(simpler, lambda corners: corners.round(DECIMALS))


class _Geometry(dict[str, Any]):
    """A shape in GeoJSON that is never copied.

    Plotly would otherwise copy it corner by corner, three times for every map.
    """

    def __deepcopy__(self, _: object) -> "_Geometry":
        return self


def _are_words(names: Any) -> np.ndarray:
    """Whether each is a name that people read. One with a digit in it is taken for a code."""
    return ~pd.Index(names).astype(str).str.contains(r"\d")


class Outline:
    """The zones' shapes on a `Sheet`. They are slow to prepare, so use one for many maps.

    `boundaries` are in WGS84, and `names` gives the zones, in order, with what to call them. A
    "row" is a zone's position in that order. `only` limits the map to some rows. `areas` gives each
    zone's district, to be outlined and named.
    """

    def __init__(
        self,
        boundaries: geopandas.GeoDataFrame,
        names: pd.Series,
        only: Ints | None = None,
        areas: pd.Series | None = None,
    ) -> None:
        self.zones = names.index
        self._names = names.to_numpy()
        self._in_degrees = boundaries.geometry.reindex(names.index).to_numpy()
        no_shape = shapely.is_missing(self._in_degrees) | shapely.is_empty(self._in_degrees)
        #: the rows that are on the map
        self.drawn = np.flatnonzero(~no_shape) if only is None else only
        self.too_many_shapes = len(self.drawn) > MOST_SHAPES
        #: each row's district, as a position among the districts' names
        self.districts: Ints | None = None
        if areas is not None and 1 < areas.nunique() <= len(names) / FEWEST_ZONES_A_DISTRICT:
            self.districts, self._district_names = pd.factorize(areas.reindex(names.index))

    def labels(self, rows: Ints) -> list[str]:
        """These rows' names, escaped for plotly."""
        return all_safe(self._names[rows])

    @cached_property
    def sheet(self) -> Sheet:
        """The projection that just holds the drawn zones."""
        return Sheet(*shapely.total_bounds(self._in_degrees[self.drawn]))

    @cached_property
    def _boxes(self) -> Floats:
        """Each row's bottom left and top right corners on the sheet: rows × 2 × 2."""
        return self.sheet.project(shapely.bounds(self._in_degrees).reshape(-1, 2, 2))

    @cached_property
    def centres(self) -> Floats:
        """The x and y of the middle of each row's box."""
        return np.asarray(self._boxes.mean(axis=1))

    def inner_points(self) -> Floats:
        """The x and y of a point inside each drawn zone. The centre of a crescent is outside it."""
        inside = shapely.point_on_surface(self._in_degrees[self.drawn])
        return self.sheet.project(shapely.get_coordinates(inside))

    def near(self, row: int) -> Ints:
        """The rows of a close-up of one zone: the nearest to it."""
        distances = np.hypot(*(self.centres[self.drawn] - self.centres[row]).T)
        return np.sort(self.drawn[distances.argsort()[:ZONES_IN_A_CLOSE_UP]])

    # As shapes

    @cached_property
    def shapes(self) -> np.ndarray:
        """The drawn zones' polygons on the sheet, simplified."""
        projected = shapely.transform(self._in_degrees[self.drawn], self.sheet.project)
        # Plotly takes an anticlockwise ring for the whole globe outside it.
        return shapely.orient_polygons(simplified(projected), exterior_cw=True)

    @cached_property
    def _features(self) -> dict[int, dict[str, Any]]:
        return {
            row: {"type": "Feature", "id": row, "geometry": _Geometry(shape.__geo_interface__)}
            for row, shape in zip(self.drawn.tolist(), self.shapes, strict=True)
        }

    def geojson(self, rows: Ints) -> dict[str, Any]:
        """Some drawn zones' shapes, each with its row for its id."""
        return {"type": "FeatureCollection", "features": [self._features[row] for row in rows]}

    def edges(self, rows: Sequence[int] | Ints) -> Floats:
        """The x and y of some drawn zones' edges, with a gap between parts."""
        return landmarks.edges(self.shapes[np.isin(self.drawn, rows)])

    @cached_property
    def district_edges(self) -> Floats:
        """The x and y of the districts' outer edges.

        Inner ones are left out, because zones that do not quite meet would leave specks.
        """
        assert self.districts is not None
        districts = self.districts[self.drawn]
        mended = _mended(self.shapes)
        unions = [
            shapely.union_all(mended[districts == district])
            for district in set(districts) - {NO_DISTRICT}
        ]
        outer = shapely.get_exterior_ring(shapely.get_parts(unions))
        return landmarks.edges(shapely.polygons(outer[~shapely.is_missing(outer)]))

    # As a picture

    @cached_property
    def pixels(self) -> Ints:
        """The row of the zone at each pixel, or NO_ZONE."""
        from PIL import Image, ImageDraw

        parts, row_of_part = shapely.get_parts(self._in_degrees, return_index=True)
        corners, part_of_corner = shapely.get_coordinates(
            shapely.get_exterior_ring(parts), return_index=True
        )
        corners = self.sheet.from_top_left(self.sheet.project(corners), PIXELS - 1)
        rings = np.split(corners, part_of_corner.searchsorted(np.arange(1, len(parts))))
        image = Image.new("I", tuple(corners.max(axis=0).astype(int) + 1), NO_ZONE)
        pen = ImageDraw.Draw(image)
        for part in np.argsort(-shapely.area(parts)):  # largest first, so that enclaves show
            if len(rings[part]):
                pen.polygon(rings[part].ravel().tolist(), int(row_of_part[part]))
        return np.asarray(image)

    @cached_property
    def border_pixels(self) -> Ints:
        """The positions, in the flattened picture, where two districts meet."""
        if self.districts is None or len(self._district_names) > MOST_DISTRICTS_IN_A_PICTURE:
            return np.array([], dtype=int)
        districts = np.append(self.districts, NO_DISTRICT)[self.pixels]  # NO_ZONE takes the last
        changes_down = np.diff(districts, axis=0, prepend=NO_DISTRICT) != 0
        changes_across = np.diff(districts, axis=1, prepend=NO_DISTRICT) != 0
        return np.flatnonzero(changes_down | changes_across)

    # Names

    @cached_property
    def place_names(self) -> pd.DataFrame:
        """The `name`, `x` and `y` of a few districts or, if those have only codes, of zones."""
        zones = pd.DataFrame(
            {
                "name": self._names[self.drawn].astype(str),
                "x": self.centres[self.drawn, 0],
                "y": self.centres[self.drawn, 1],
                "top": self._boxes[self.drawn, 1, 1],
                "area": shapely.area(self._in_degrees[self.drawn]) * self.sheet.scale.prod(),
            }
        )
        if self.districts is not None and _are_words(self._district_names).all():
            zones["district"] = self.districts[self.drawn]
            return landmarks.spread_names(self._districts_to_name(zones))
        return landmarks.spread_names(self._zones_to_name(zones))

    def _districts_to_name(self, zones: pd.DataFrame) -> pd.DataFrame:
        """Each district's name at its centre of area, starting with the one of most zones."""
        zones = zones[zones["district"] != NO_DISTRICT]
        weighted = zones.assign(x=zones["x"] * zones["area"], y=zones["y"] * zones["area"])
        districts = weighted.groupby("district").agg(
            x=("x", "sum"),
            y=("y", "sum"),
            area=("area", "sum"),
            top=("top", "max"),
            zones=("name", "size"),
        )
        districts["name"] = self._district_names[districts.index].astype(str)
        districts["x"] /= districts["area"]
        districts["y"] /= districts["area"]
        above = (districts["top"] + NAME_ABOVE).clip(upper=self.sheet.height)
        districts["y"] = districts["y"].mask(districts["area"] < SMALL_DISTRICT, above)
        return districts.sort_values("zones", ascending=False, kind="stable")

    def _zones_to_name(self, zones: pd.DataFrame) -> pd.DataFrame:
        """The zones whose names could be shown, starting with the smallest: they are the towns."""
        across = zones["x"] / self.sheet.width
        has_room = across.between(EDGE_WITHOUT_NAMES, 1 - EDGE_WITHOUT_NAMES)
        return zones[has_room & _are_words(zones["name"])].sort_values("area", kind="stable")


def _mended(shapes: np.ndarray) -> np.ndarray:
    """The shapes without edges that cross each other, which a union refuses."""
    return np.asarray(shapely.buffer(shapes, 0))


def dissolved(boundaries: geopandas.GeoDataFrame, areas: pd.Series) -> geopandas.GeoDataFrame:
    """The boundaries of larger areas. `areas` gives each zone's."""
    mended = _mended(boundaries.geometry.to_numpy())
    shapes = geopandas.GeoDataFrame(geometry=mended, crs=boundaries.crs)
    return shapes.dissolve(areas.reindex(boundaries.index).to_numpy())
