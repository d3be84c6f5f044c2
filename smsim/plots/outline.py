"""Boundaries made ready for drawing: simplified, or if the zones are very many, as pixels."""

from functools import cached_property
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from smsim.core.arrays import Floats, Ints
from smsim.plots.style import Trace, all_safe

MOST_SHAPES, MOST_CORNERS = 1500, 30_000
NEAR = 400  # zones in a close-up
PIXELS = 900  # along the longer side


def simplified(shapes: np.ndarray) -> np.ndarray:
    """With fewer corners. Neighbours' shared edges move together, so no gaps open."""
    west, south, east, north = shapely.total_bounds(shapes)
    extent, drawn = max(east - west, north - south), shapes
    for share in (4000, 2000, 1000, 500):
        if shapely.get_num_coordinates(drawn).sum() > MOST_CORNERS:
            drawn = shapely.coverage_simplify(shapes, extent / share)
    return shapely.transform(drawn, lambda xy: xy.round(5 - int(np.log10(extent + 1e-9) + 0.5)))


class Outline:
    """Make one, and use it for many maps. `only` are the positions of the zones to draw."""

    def __init__(
        self, boundaries: geopandas.GeoDataFrame, names: pd.Series, only: Ints | None = None
    ) -> None:
        self.zones, self.names = names.index, names.to_numpy()
        self.shapes = boundaries.geometry.reindex(names.index).to_numpy()
        self.drawn = np.flatnonzero(
            ~(shapely.is_missing(self.shapes) | shapely.is_empty(self.shapes))
        )
        self.drawn = self.drawn if only is None else only
        self.too_many_shapes = len(self.drawn) > MOST_SHAPES

    def labels(self, rows: Ints) -> list[str]:
        return all_safe(self.names[rows])

    @cached_property
    def features(self) -> dict[int, dict[str, Any]]:
        if not len(self.drawn):
            return {}
        # Plotly takes an anticlockwise ring for the whole globe outside it.
        shapes = shapely.orient_polygons(simplified(self.shapes[self.drawn]), exterior_cw=True)
        return {
            row: {"type": "Feature", "id": row, "geometry": shape.__geo_interface__}
            for row, shape in zip(self.drawn.tolist(), shapes, strict=True)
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

    def ring(self, row: int) -> Floats:
        """The x and y of a zone's edges, with a gap between parts."""
        rings = shapely.get_rings(
            shapely.get_parts(shapely.geometry.shape(self.features[row]["geometry"]))
        )
        return np.vstack([[*shapely.get_coordinates(ring), [np.nan, np.nan]] for ring in rings]).T

    def _flat(self, degrees: Floats) -> Floats:
        """In pixels from the top left."""
        west, south, east, north = shapely.total_bounds(self.shapes[self.drawn])
        stretch = np.cos(np.radians((south + north) / 2))
        scale = (PIXELS - 1) / max((east - west) * stretch, north - south)
        return np.asarray((degrees - [west, north]) * [scale * stretch, -scale])

    @cached_property
    def centres(self) -> Floats:
        """Zones × 2, in pixels."""
        return self._flat(shapely.bounds(self.shapes).reshape(-1, 2, 2).mean(axis=1))

    @cached_property
    def pixels(self) -> Ints:
        """The position of the zone at each pixel, or -1."""
        from PIL import Image, ImageDraw

        parts, owners = shapely.get_parts(self.shapes, return_index=True)
        corners, ring_of = shapely.get_coordinates(
            shapely.get_exterior_ring(parts), return_index=True
        )
        corners = self._flat(corners)
        rings = np.split(corners, ring_of.searchsorted(np.arange(1, len(parts))))
        image = Image.new("I", tuple(corners.max(axis=0).astype(int) + 1), -1)
        pen = ImageDraw.Draw(image)
        for part in np.argsort(-shapely.area(parts)):  # so that zones inside others show
            if len(rings[part]):
                pen.polygon(rings[part].ravel().tolist(), int(owners[part]))
        return np.asarray(image)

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
