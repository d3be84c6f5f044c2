"""Zone boundaries from GeoJSON, GeoPackage, a zipped shapefile or R's sp classes.

GDAL will follow a file's references to other files and addresses. So it is shown only what has
been rebuilt in memory as a plain GeoPackage or shapefile, with a projection that names no file.
"""

import io
import json
import warnings
import zipfile
from pathlib import PurePosixPath
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import pyogrio.raw
import shapely

from smsim.core.errors import InputError, listing, require_choice
from smsim.core.words import counted
from smsim.io.read.cells import decoding
from smsim.io.read.cells.cell_texts import tidy
from smsim.io.read.formats import rfiles
from smsim.io.read.languages import table_words
from smsim.io.read.options import Options
from smsim.io.read.shapes import geopackage, projections
from smsim.io.read.source import File

NEEDED_PARTS = (".shp", ".shx", ".dbf")  # of a shapefile
SHAPEFILE_PARTS = (*NEEDED_PARTS, ".prj", ".cpg")
SHAPEFILE_SIGNATURE = b"\0\0'\n"
WGS84 = 4326
#: West, south, east and north. Longitudes may run to 360, and a degree is allowed for rounding.
LIMITS_IN_DEGREES = [361, 91, 361, 91]
AREAS = ["Polygon", "MultiPolygon"]
# A file's own column may have the name that is kept for the shapes.
RENAMED = {"geometry": "geometry (column)"}


def _layer(file: File, layers: list[str], wanted: str | None) -> str:
    """The layer that was asked for, or else the only one."""
    if wanted is not None:
        require_choice(f"layer in {file.name} called", wanted, layers)
        return wanted
    if len(layers) != 1:
        raise InputError(
            f"{file.name} holds {len(layers)} sets of boundaries"
            + (f": {listing(layers)}. Give one as the sheet." if layers else ". Give another file.")
        )
    return layers[0]


def _frame(columns: pd.DataFrame, shapes: Any, crs: str | None) -> geopandas.GeoDataFrame:
    return geopandas.GeoDataFrame(columns.rename(columns=RENAMED), geometry=shapes, crs=crs)


def _through_gdal(data: bytes, encoding: str | None = None) -> geopandas.GeoDataFrame:
    facts, _, shapes, fields = pyogrio.raw.read(data, encoding=encoding, force_2d=True)
    columns = pd.DataFrame(dict(zip(facts["fields"], fields, strict=True)), range(len(shapes)))
    return _frame(columns, shapely.from_wkb(shapes, on_invalid="fix"), facts["crs"])


def _geopackage(file: File, options: Options) -> geopandas.GeoDataFrame:
    layer = _layer(file, geopackage.layers(file), options.sheet)
    return _through_gdal(geopackage.plain_copy(file, layer, with_projection=not options.crs))


def _shapefile_parts(file: File, wanted: str | None) -> dict[str, bytes]:
    """By suffix, the content of each part of one shapefile in a ZIP."""
    archive = file.archive()
    paths = {name: PurePosixPath(name) for name in archive.namelist()}
    found = [path for path in paths.values() if path.suffix.lower() == ".shp"]
    layers = {path.stem: path for path in found}
    if len(layers) < len(found):  # the same name in several folders
        layers = {str(path.with_suffix("")): path for path in found}
    chosen = layers[_layer(file, list(layers), wanted)]
    return {
        path.suffix.lower(): archive.read(name)
        for name, path in paths.items()
        if path.suffix.lower() in SHAPEFILE_PARTS
        and path.with_suffix(chosen.suffix).as_posix().lower() == chosen.as_posix().lower()
    }


def _shapefile(file: File, options: Options) -> geopandas.GeoDataFrame:
    parts = _shapefile_parts(file, options.sheet)
    if absent := [suffix for suffix in NEEDED_PARTS if suffix not in parts]:
        raise InputError(
            f"{file.name} has no {listing(absent)} file. Zip all the shapefile's parts."
        )
    if not parts[".shp"].startswith(SHAPEFILE_SIGNATURE):
        raise ValueError("not a shapefile")
    if options.crs:
        parts.pop(".prj", None)
    projections.require_self_contained(file.name, parts.get(".prj", b"").decode("latin-1"))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as clean:
        for suffix, data in parts.items():
            clean.writestr(f"zones{suffix}", data)
    return _through_gdal(packed.getvalue(), options.encoding)


def _geojson(file: File, options: Options) -> geopandas.GeoDataFrame:
    content = json.loads(decoding.decode(file, options.encoding, []))
    features = content["features"] if content["type"] != "Feature" else [content]
    crs = ((content.get("crs") or {}).get("properties") or {}).get("name")
    columns = pd.DataFrame([feature.get("properties") or {} for feature in features])
    if "feature id" not in columns:
        columns["feature id"] = [feature.get("id") for feature in features]
    outlines = [feature.get("geometry") for feature in features]
    shapes = [shapely.geometry.shape(outline) if outline else None for outline in outlines]
    return _frame(columns, shapes, projections.code(crs) if crs and not options.crs else None)


def _sp(file: File, options: Options) -> geopandas.GeoDataFrame:
    found = {k: v for k, v in rfiles.r_objects(file).items() if hasattr(v, "polygons")}
    spatial = found[_layer(file, list(found), options.sheet)]
    if options.crs:
        spatial.proj4string.projargs = [""]
    projections.require_self_contained(file.name, str(spatial.proj4string.projargs[0]))
    spatial.data = spatial.data.rename(columns=RENAMED)
    return rfiles.sp_polygons(spatial)


def _read(file: File, options: Options) -> geopandas.GeoDataFrame:
    if file.suffix in rfiles.SUFFIXES:
        return _sp(file, options)
    if geopackage.is_geopackage(file):
        return _geopackage(file, options)
    if file.suffix == ".shp":
        raise InputError(f"{file.name} is one part of a shapefile. Zip all its parts together.")
    if file.data.startswith(b"PK"):
        return _shapefile(file, options)
    return _geojson(file, options)


def _polygons(shape: Any) -> list[shapely.Polygon]:
    if hasattr(shape, "geoms"):
        return [polygon for part in shape.geoms for polygon in _polygons(part)]
    return [shape] if shape.geom_type == "Polygon" and not shape.is_empty else []


def _areas(shapes: geopandas.GeoDataFrame, notes: list[str]) -> geopandas.GeoDataFrame:
    """The shapes that are polygons, or hold some."""
    outlines = shapes.geometry.to_numpy().copy()
    collections = np.flatnonzero(shapes.geom_type == "GeometryCollection")
    for row in collections:
        polygons = _polygons(outlines[row])
        outlines[row] = shapely.union_all(
            shapely.make_valid(polygons, method="structure", keep_collapsed=False)
        )
    shapes = shapes.set_geometry(outlines, crs=shapes.crs)
    kept = shapes.geom_type.isin(AREAS) & ~shapes.is_empty
    if count := kept.iloc[collections].sum():
        mixed = counted(count, "shape that is a collection", "shapes that are collections")
        notes.append(f"Kept only the polygons of {mixed}.")
    rows = np.flatnonzero(~kept) + 1
    if len(rows):
        lost = counted(len(rows), "shape that is a point, a line", "shapes that are points, lines")
        places = "Its place in the file is" if len(rows) == 1 else "Their places in the file are"
        notes.append(f"Left out {lost} or empty. {places} {listing(rows.astype(str).tolist())}.")
    return shapes[kept]


def read_shapes(file: File, options: Options) -> geopandas.GeoDataFrame:
    """Polygons in WGS84, with the file's other columns. `attrs["notes"]` says what was left out."""
    notes: list[str] = []
    with file.parsing("GeoJSON, GeoPackage, a zipped shapefile or sp polygons"):
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            shapes = _read(file, options)
        shapes = _areas(shapes, notes)
    if shapes.empty:
        raise InputError(f"{file.name} has no polygons. Give the zones' boundaries, not points.")
    try:
        crs = projections.code(options.crs) if options.crs else shapes.crs or WGS84
        shapes = shapes.set_crs(crs, allow_override=True).to_crs(WGS84)
    except RuntimeError as error:
        raise InputError(
            f'The projection of {file.name} is unknown. Give one, such as "EPSG:27700".'
        ) from error
    if not (np.abs(shapes.total_bounds) <= LIMITS_IN_DEGREES).all():
        raise InputError(
            f"{file.name} does not say what projection it is in, or says so wrongly. Give its "
            'crs, such as "EPSG:27700" for the British National Grid.'
        )
    shapes = shapes.set_geometry(shapely.force_2d(shapes.geometry.to_numpy()), crs=WGS84)
    shapes.attrs["notes"] = notes
    return shapes


def _spellings_of_zones(names: pd.Series) -> list[pd.Series]:
    """The ways in which a file of boundaries may write each zone, the likeliest first."""
    codes = names.index.to_series()
    without_zeros = codes.str.lstrip("0")  # a column of numbers has lost them
    without_prefix = codes.str.replace(r"^\d\w+US", "", regex=True)  # the US census's tables add it
    return [codes, without_zeros, without_prefix, names]


def _best_join(columns: dict[str, pd.Series], names: pd.Series) -> tuple[str, pd.Series]:
    """The heading of the column that names the most zones, and each shape's zone by it.

    A heading that speaks of places wins a tie.
    """
    joins = []
    for spelling in _spellings_of_zones(names):
        zone_of = pd.Series(names.index.to_numpy(), spelling.str.casefold())
        zone_of = zone_of[~zone_of.index.duplicated(keep=False)]
        for heading, column in columns.items():
            joins.append((heading, column.str.casefold().map(zone_of)))

    def merit(join: tuple[str, pd.Series]) -> tuple[int, bool]:
        heading, zones = join
        return zones.nunique(), bool(table_words.PLACE.match(heading))

    return max(joins, key=merit, default=("", pd.Series()))


def _column_of_names(columns: dict[str, pd.Series]) -> pd.Series | None:
    """The first that is headed like names, and is not those of larger areas, which repeat."""
    for heading, column in columns.items():
        is_headed_so = heading.casefold().endswith(("name", "nm", "label"))
        if is_headed_so and column.nunique() > len(column) / 2:
            return column
    return None


def _one_shape_a_zone(
    joined: geopandas.GeoDataFrame, file: str, notes: list[str]
) -> geopandas.GeoDataFrame:
    repeated = joined["zone"][joined["zone"].duplicated()]
    if repeated.empty:
        return joined
    notes.append(f"{file}: Merged the several shapes of {listing(repeated.unique())}.")
    joined = joined.set_geometry(joined.make_valid(method="structure", keep_collapsed=False))
    joined = joined.dissolve("zone", as_index=False)
    return joined[~joined.is_empty]


def for_zones(
    shapes: geopandas.GeoDataFrame, names: pd.Series, file: str, options: Options, notes: list[str]
) -> geopandas.GeoDataFrame:
    """A row for each zone in the index of `names`: its shape, and its "name" if the file has one.

    They are joined on the column that holds most of the zones' codes, or else their names.
    """
    columns = {
        str(heading): column.astype(object).where(column.notna(), None).map(tidy).astype("str")
        for heading, column in shapes.items()
        if heading != "geometry"
    }
    candidates = columns
    if options.zone:
        require_choice(f"column in {file} called", options.zone, columns)
        candidates = {options.zone: columns[options.zone]}
    heading, zones = _best_join(candidates, names)
    if not zones.nunique():
        raise InputError(
            f"No column of {file} holds the zones' codes or names, such as "
            f"{listing(names.index, 2)}. It has {listing(columns, 12)}. Give boundaries of the "
            "same areas as the tables."
        )
    notes.append(f'{file}: Joined on "{heading}".')
    notes.extend(f"{file}: {note}" for note in shapes.attrs.get("notes", []))
    spare = columns[heading][zones.isna()].fillna("")
    if len(spare):
        notes.append(
            f"{file}: Left out {counted(len(spare), 'shape')} of no zone: {listing(spare)}."
        )

    joined = shapes[["geometry"]].assign(zone=zones)
    their_names = _column_of_names(columns)
    if their_names is not None:
        joined = joined.assign(name=their_names)
    joined = _one_shape_a_zone(joined.dropna(subset="zone"), file, notes)
    absent = names.drop(joined["zone"])
    if len(absent):
        lacking = counted(len(absent), "zone has", "zones have")
        notes.append(f"{file}: {lacking} no boundary: {listing(absent)}.")
    return joined.set_index("zone").reindex(names.index)
