"""An outline as SVG paths, for the player on Step through, which draws without plotly."""

from typing import Any

import shapely

from smsim.core.arrays import Floats
from smsim.plots.outline import Outline

LONGER_SIDE = 4000  # fine enough that every corner can be a whole number


def _path(shape: shapely.Geometry) -> str:
    """The `d` attribute of an SVG path.

    >>> _path(shapely.Polygon([(0, 0), (4, 0), (4, 3)]))
    'M0 0 4 0 4 3Z'
    """
    path = ""
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        corners = shapely.get_coordinates(ring)[:-1]  # the last repeats the first
        if len(corners):
            path += "M" + " ".join(map(str, corners.round().astype(int).ravel())) + "Z"
    return path


def svg_paths(outline: Outline) -> dict[str, Any] | None:
    """Each zone's path and box, a few places' names, and the length of a kilometre.

    All are measured from the top left. Returns None if no zone has a boundary.
    """
    if not len(outline.drawn):
        return None
    sheet = outline.sheet

    def in_svg(points: Floats) -> Floats:
        return sheet.from_top_left(points, LONGER_SIDE)

    shapes = shapely.transform(outline.shapes, in_svg)
    names = outline.place_names.copy()
    names[["x", "y"]] = in_svg(names[["x", "y"]].to_numpy())
    return {
        "width": sheet.width * LONGER_SIDE,
        "height": sheet.height * LONGER_SIDE,
        "km": LONGER_SIDE / sheet.km,
        "names": names.to_dict("records"),
        "shapes": [
            {"zone": int(row), "path": _path(shape), "box": shapely.bounds(shape).round().tolist()}
            for row, shape in zip(outline.drawn, shapes, strict=True)
            if shape.area > 0
        ],
    }
