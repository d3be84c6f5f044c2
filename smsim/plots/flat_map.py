"""Boundaries as SVG paths on a flat sheet, for maps that the browser draws by itself."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from smsim.plots.outline import simplified

SHEET = 4000  # units along the longer side
KM_IN_A_DEGREE = 111.2  # of latitude


def _path(shape: shapely.Geometry) -> str:
    """
    >>> _path(shapely.Polygon([(0, 0), (4, 0), (4, 3)]))
    'M0 0 4 0 4 3Z'
    """
    rings = shapely.get_rings(shapely.get_parts(shape))
    corners = (shapely.get_coordinates(ring)[:-1].round().astype(int).ravel() for ring in rings)
    return "".join(f"M{' '.join(map(str, numbers))}Z" for numbers in corners if len(numbers))


def flat_map(boundaries: geopandas.GeoDataFrame | None, zones: pd.Index) -> dict[str, Any] | None:
    """Each zone's path and box, measured from the top left. None if no zone has a boundary."""
    if boundaries is None:
        return None
    shapes = boundaries.geometry.reindex(zones).to_numpy()
    rows = np.flatnonzero(shapely.area(shapes) > 0)
    if not len(rows):
        return None
    west, south, east, north = shapely.total_bounds(shapes[rows])
    stretch = np.cos(np.radians((south + north) / 2))
    scale = SHEET / max((east - west) * stretch, north - south)
    flat = shapely.transform(
        simplified(shapes[rows]), lambda xy: (xy - [west, north]) * [scale * stretch, -scale]
    )
    return {
        "width": float((east - west) * stretch * scale),
        "height": float((north - south) * scale),
        "km": float(scale / KM_IN_A_DEGREE),
        "shapes": [
            {"zone": int(row), "path": _path(shape), "box": shapely.bounds(shape).round().tolist()}
            for row, shape in zip(rows, flat, strict=True)
            if not shape.is_empty
        ],
    }
