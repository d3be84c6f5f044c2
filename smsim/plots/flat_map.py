"""Boundaries as SVG paths on a flat sheet, for maps that the browser draws by itself."""

from typing import Any

import numpy as np
import shapely

from smsim.core.arrays import Floats
from smsim.plots.landmarks import KM_IN_A_DEGREE
from smsim.plots.outline import Outline, simplified

SHEET = 4000  # units along the longer side


def _path(shape: shapely.Geometry) -> str:
    """
    >>> _path(shapely.Polygon([(0, 0), (4, 0), (4, 3)]))
    'M0 0 4 0 4 3Z'
    """
    rings = shapely.get_rings(shapely.get_parts(shape))
    corners = (shapely.get_coordinates(ring)[:-1].round().astype(int).ravel() for ring in rings)
    return "".join(f"M{' '.join(map(str, numbers))}Z" for numbers in corners if len(numbers))


def flat_map(outline: Outline) -> dict[str, Any] | None:
    """Each zone's path and box, and a few places' names, measured from the top left.

    None if no zone has a boundary.
    """
    shapes = outline.shapes
    rows = np.flatnonzero(shapely.area(shapes) > 0)
    if not len(rows):
        return None
    west, south, east, north = shapely.total_bounds(shapes[rows])
    stretch = np.cos(np.radians((south + north) / 2))
    scale = SHEET / max((east - west) * stretch, north - south)

    def on_sheet(degrees: Floats) -> Floats:
        return np.asarray((degrees - [west, north]) * [scale * stretch, -scale])

    flat, names = shapely.transform(simplified(shapes[rows]), on_sheet), outline.place_names.copy()
    names[["x", "y"]] = on_sheet(names[["x", "y"]].to_numpy())
    return {
        "width": float((east - west) * stretch * scale),
        "height": float((north - south) * scale),
        "km": float(scale / KM_IN_A_DEGREE),
        "names": names.to_dict("records"),
        "shapes": [
            {"zone": int(row), "path": _path(shape), "box": shapely.bounds(shape).round().tolist()}
            for row, shape in zip(rows, flat, strict=True)
            if not shape.is_empty
        ],
    }
