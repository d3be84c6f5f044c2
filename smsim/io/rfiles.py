"""R's data files: data frames, and the polygons of the sp package."""

import io
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import geopandas

SUFFIXES = (".rdata", ".rda", ".rds")


def read_objects(data: bytes) -> dict[str, Any]:
    """The objects in an .RData file by name, or the one in an .rds file."""
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # it warns of each R class it does not know
        parsed = rdata.parser.parse_file(io.BytesIO(data))
        found = rdata.conversion.convert(parsed, default_encoding="utf8")
    return {str(k): v for k, v in found.items()} if isinstance(found, dict) else {"data": found}


def sp_polygons(spatial: Any) -> "geopandas.GeoDataFrame":
    """An sp SpatialPolygonsDataFrame, in its own projection."""
    import geopandas
    import shapely

    def shape(zone: Any) -> Any:
        whole = shapely.Polygon()
        # Largest first, so that holes are cut from land, and islands put back into holes.
        for ring in sorted(zone.Polygons, key=lambda ring: -ring.area[0]):
            part = shapely.make_valid(shapely.Polygon(np.asarray(ring.coords)), method="structure")
            whole = whole.difference(part) if ring.hole[0] else whole.union(part)
        return whole

    projection = spatial.proj4string.projargs[0]
    return geopandas.GeoDataFrame(
        spatial.data.reset_index(drop=True).rename(columns=str),
        geometry=[shape(zone) for zone in spatial.polygons],
        crs=str(projection) if isinstance(projection, str) and projection else None,
    )
