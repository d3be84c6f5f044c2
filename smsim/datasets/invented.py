"""The files of an invented place: written by its script in data/, and read by its module here."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

TERMS = "MIT licence. It describes no real place or person."
KM_IN_A_DEGREE = 111  # the places lie at the equator, so this holds both ways
DECIMALS = 5  # of a degree, which is about a metre


def read_table(folder: Path, name: str) -> pd.DataFrame:
    """NAME.csv, indexed by its first column."""
    return pd.read_csv(folder / f"{name}.csv", index_col=0)


def read_boundaries(path: Path) -> "GeoDataFrame":
    """The shapes and their properties, indexed by zone."""
    import geopandas

    features = json.loads(path.read_text(encoding="utf-8"))
    return geopandas.GeoDataFrame.from_features(features, crs=4326).set_index("zone")


def write_tables(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """Write each as NAME.csv, with the same bytes on every system."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", lineterminator="\n")


def write_boundaries(path: Path, properties: pd.DataFrame, shapes: np.ndarray) -> None:
    """Write GeoJSON, with a line for each zone. The shapes are in kilometres from 0° N, 0° E."""
    import shapely

    in_degrees = shapely.transform(shapes, lambda km: (km / KM_IN_A_DEGREE).round(DECIMALS))
    zones = properties.reset_index().to_dict("records")
    features = [
        json.dumps({"type": "Feature", "properties": zone, "geometry": shape.__geo_interface__})
        for zone, shape in zip(zones, shapely.orient_polygons(in_degrees), strict=True)
    ]
    text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
    path.write_text(text, encoding="utf-8", newline="\n")
