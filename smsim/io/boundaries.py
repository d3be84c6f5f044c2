"""Zone boundaries from GeoJSON, GeoPackage, a zipped shapefile or R's sp classes.

GDAL will follow a file's references to other files and addresses. So it is shown only what has
been checked to be a GeoPackage or a shapefile, in memory.
"""

import io
import json
import warnings
import zipfile
from pathlib import PurePosixPath

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely

from smsim.core.errors import InputError, listing, require_choice
from smsim.io import delimited, formats, rfiles
from smsim.io.cells import tidy
from smsim.io.census import words
from smsim.io.options import Options
from smsim.io.source import File

SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def _layer(file: File, layers: list[str], wanted: str | None) -> str:
    if wanted is not None:
        require_choice(f"layer in {file.name} called", wanted, layers)
        return wanted
    if len(layers) != 1:
        raise InputError(
            f"{file.name} holds {len(layers)} sets of boundaries"
            + (f": {listing(layers)}. Give one as the sheet." if layers else ". Give another file.")
        )
    return layers[0]


def _geopackage(file: File, options: Options) -> geopandas.GeoDataFrame:
    layers = [name for name, kind in pyogrio.list_layers(file.data) if kind]
    return geopandas.read_file(file.stream(), layer=_layer(file, layers, options.sheet))


def _shapefile(file: File, options: Options) -> geopandas.GeoDataFrame:
    archive = file.archive()
    paths = [PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name]
    stem = _layer(file, [p.stem for p in paths if p.suffix.lower() == ".shp"], options.sheet)
    parts = {
        p.suffix.lower(): archive.read(str(p))
        for p in paths
        if p.stem == stem and p.suffix.lower() in SHAPEFILE
    }
    if absent := [suffix for suffix in SHAPEFILE[:3] if suffix not in parts]:
        raise InputError(
            f"{file.name} has no {listing(absent)} file. Zip all the shapefile's parts."
        )
    if not parts[".shp"].startswith(b"\0\0'\n"):
        raise ValueError("not a shapefile")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as clean:
        for suffix, data in parts.items():
            clean.writestr(f"zones{suffix}", data)
    return geopandas.read_file(io.BytesIO(packed.getvalue()), encoding=options.encoding)


def _geojson(file: File, options: Options) -> geopandas.GeoDataFrame:
    content = json.loads(delimited.decode(file, options.encoding, []))
    features = content["features"] if content["type"] != "Feature" else [content]
    crs = ((content.get("crs") or {}).get("properties") or {}).get("name")
    shapes = geopandas.GeoDataFrame.from_features(features, crs=_projection(crs) if crs else None)
    return shapes.assign(**{"feature id": [feature.get("id") for feature in features]})


def _projection(name: str) -> str:
    if not name.replace(":", "").replace(".", "").replace(" ", "").isalnum():
        raise InputError(f'"{name}" is not a projection. Give its code, such as "EPSG:27700".')
    return name


def _read(file: File, options: Options) -> geopandas.GeoDataFrame:
    if file.suffix in rfiles.SUFFIXES:
        found = {k: v for k, v in formats.r_objects(file).items() if hasattr(v, "polygons")}
        return rfiles.sp_polygons(found[_layer(file, list(found), options.sheet)])
    if file.data.startswith(b"SQLite format 3\0") and file.data[68:70] == b"GP":
        return _geopackage(file, options)
    if file.suffix == ".shp":
        raise InputError(f"{file.name} is one part of a shapefile. Zip all its parts together.")
    return (_shapefile if file.data.startswith(b"PK") else _geojson)(file, options)


def read_shapes(file: File, options: Options) -> geopandas.GeoDataFrame:
    """Polygons in WGS84, with the file's other columns."""
    with file.parsing("GeoJSON, GeoPackage, a zipped shapefile or sp polygons"):
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            shapes = _read(file, options)
        if shapes.geometry.name != "geometry":
            shapes = shapes.rename_geometry("geometry")
        shapes = shapes[shapes.geom_type.isin(["Polygon", "MultiPolygon"]) & ~shapes.is_empty]
    if shapes.empty:
        raise InputError(f"{file.name} has no polygons. Give the zones' boundaries, not points.")
    try:
        crs = _projection(options.crs) if options.crs else shapes.crs or 4326
        shapes = shapes.set_crs(crs, allow_override=True).to_crs(4326)
    except RuntimeError as error:
        raise InputError(
            f'The projection of {file.name} is unknown. Give one, such as "EPSG:27700".'
        ) from error
    if not (np.abs(shapes.total_bounds) <= [361, 91, 361, 91]).all():
        raise InputError(
            f"{file.name} does not say what projection it is in, or says so wrongly. Give its "
            'crs, such as "EPSG:27700" for the British National Grid.'
        )
    return shapes.set_geometry(shapely.force_2d(shapes.geometry.to_numpy()), crs=4326)


def for_zones(
    shapes: geopandas.GeoDataFrame, names: pd.Series, file: str, options: Options, notes: list[str]
) -> geopandas.GeoDataFrame:
    """Join on the column that holds most of the zones' codes, or else their names."""
    columns = {
        str(heading): column.astype(object).where(column.notna(), None).map(tidy).astype("str")
        for heading, column in shapes.items()
        if heading != "geometry"
    }
    if options.zone:
        require_choice(f"column in {file} called", options.zone, columns)
    codes = names.index.to_series()
    # A column of numbers has lost its leading zeros, and the US census puts a prefix on its codes.
    forms = [codes, codes.str.lstrip("0"), codes.str.replace(r"^\d\w+US", "", regex=True), names]
    lookups = [pd.Series(codes.to_numpy(), form.str.casefold()) for form in forms]
    joins = [
        (heading, columns[heading].str.casefold().map(lookup[~lookup.index.duplicated(keep=False)]))
        for lookup in lookups
        for heading in ([options.zone] if options.zone else columns)
    ]
    heading, zones = max(
        joins,
        key=lambda own: (own[1].nunique(), bool(words.PLACE.match(own[0]))),
        default=("", pd.Series()),
    )
    if not zones.nunique():
        raise InputError(
            f"No column of {file} holds the zones' codes or names, such as {listing(codes, 2)}. "
            f"It has {listing(columns, 12)}. Give boundaries of the same areas as the tables."
        )
    notes.append(f'{file}: Joined on "{heading}".')
    worded = [
        column
        for own, column in columns.items()
        if own.casefold().endswith(("name", "nm", "label")) and column.nunique() > len(column) / 2
    ]
    joined = shapes[["geometry"]].assign(zone=zones, **({"name": worded[0]} if worded else {}))
    joined = joined.dropna(subset="zone")
    if (twice := joined["zone"].duplicated()).any():
        notes.append(
            f"{file}: Merged the several shapes of {listing(joined['zone'][twice].unique())}."
        )
        joined = joined.set_geometry(joined.make_valid(method="structure")).dissolve(
            "zone", as_index=False
        )
    if len(absent := names.drop(joined["zone"])):
        notes.append(f"{file}: {len(absent):,} zones have no boundary: {listing(absent)}.")
    return joined.set_index("zone").reindex(names.index)
