"""R's data files: data frames, and the polygons of the sp package."""

import bz2
import gzip
import io
import lzma
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from smsim.io.read.formats.frames import CHUNK, Frame, Request, choose_part
from smsim.io.read.formats.value_labels import Labels
from smsim.io.read.source import File, require_within

if TYPE_CHECKING:
    import geopandas

SUFFIXES = (".rdata", ".rda", ".rds")
#: by a compressed file's first two bytes
UNPACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZ": bz2.open,
    b"\xfd7": lzma.open,
}
#: the classes of the vectors that R's package haven gives value labels to
HAVEN = ("haven_labelled", "haven_labelled_spss", "labelled", "labelled_spss")
#: the key in a data frame's `attrs` of its columns' `Labels`, if it has any
LABELS = "labels"
#: a class of our own, which `_mark_labels` gives to each vector of labelled codes
CODES = "named codes"


@dataclass(frozen=True)
class _Labelled:
    values: Any
    labels: Labels


def _haven(values: Any, attributes: Mapping[str, Any]) -> Any:
    """A vector with haven's value labels or missing-value codes."""
    if not {"labels", "na_values", "na_range"} & set(attributes) or "levels" in attributes:
        return NotImplemented
    names = attributes.get("labels")
    names = names if isinstance(names, dict) else {}
    missing = np.asarray(attributes.get("na_values", [])).tolist()
    ends = np.asarray(attributes.get("na_range", [])).tolist()
    ranges = [(ends[0], ends[1])] if ends and not isinstance(ends[0], str) else []
    return _Labelled(values, Labels(names, missing, ranges, codes_first=True))


def _named_codes(codes: Any, attributes: Mapping[str, Any]) -> dict[Any, str]:
    pairs = zip(np.asarray(codes).tolist(), np.asarray(attributes["names"]).tolist(), strict=True)
    return {code: label for code, label in pairs if label and pd.notna(code)}


def _mark_labels(root: Any) -> None:
    """Give each attribute "labels" a class, so that rdata hands over its names, even of text."""
    from rdata.parser import RObjectType

    def entries(pairs: Any) -> dict[bytes, Any]:
        """The nodes of one of R's linked lists, by name. Each holds a value and the next node."""
        found = {}
        while pairs is not None and pairs.info.type == RObjectType.LIST:
            if tag := pairs.tag:
                found[(tag.referenced_object or tag).value.value] = pairs
            pairs = pairs.value[1]
        return found

    waiting = [root]
    while waiting:
        item = waiting.pop()
        if item.info.type in (RObjectType.VEC, RObjectType.LIST):
            waiting += item.value
        attributes = entries(item.attributes)
        if item.info.type != RObjectType.VEC and {b"labels", b"class"} <= set(attributes):
            codes = attributes[b"labels"].value[0]
            if b"names" in entries(codes.attributes):
                _add_class(codes, attributes[b"class"])


def _add_class(codes: Any, class_node: Any) -> None:
    """Put a copy of another vector's class attribute, reading `CODES`, first among its own."""
    class_names = class_node.value[0]
    name = replace(class_names.value[0], value=CODES.encode())
    codes.attributes = replace(
        class_node, value=(replace(class_names, value=[name]), codes.attributes)
    )
    codes.info = replace(codes.info, object=True)


def read_objects(data: bytes, encoding: str | None = None) -> dict[str, Any]:
    """The objects in an .RData file by name, or the one in an .rds file."""
    import rdata
    from rdata.conversion import DEFAULT_CLASS_MAP

    def data_frame(columns: Any, attributes: Mapping[str, Any]) -> Any:
        named = columns if isinstance(columns, dict) else {}
        labelled = {name: one for name, one in named.items() if isinstance(one, _Labelled)}
        if labelled:
            columns = columns | {name: one.values for name, one in labelled.items()}
        table = DEFAULT_CLASS_MAP["data.frame"](columns, attributes)
        if labelled:
            table.attrs[LABELS] = {name: one.labels for name, one in labelled.items()}
        return table

    classes: Any = {**DEFAULT_CLASS_MAP, "data.frame": data_frame, CODES: _named_codes}
    classes |= dict.fromkeys(HAVEN, _haven)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # it warns of each R class it does not know
        parsed = rdata.parser.parse_file(io.BytesIO(data))
        _mark_labels(parsed.object)
        found = rdata.conversion.convert(parsed, classes, default_encoding=encoding or "utf8")
    if not isinstance(found, dict):
        return {"data": found}
    return {str(name): value for name, value in found.items()}


def r_objects(file: File, encoding: str | None = None) -> dict[str, Any]:
    """As `read_objects`, for a user's file, whose size when unpacked is checked first."""
    with file.parsing("an R file"):
        if unpack := UNPACKERS.get(file.data[:2]):
            with unpack(file.stream()) as stream:
                while stream.read(CHUNK):
                    require_within(file.name, stream.tell(), "bytes when unpacked")
        return read_objects(file.data, encoding)


def read(file: File, request: Request, notes: list[str]) -> Frame:
    """One of the file's data frames. Its row names become a column, unless they only count."""
    objects = r_objects(file, request.encoding)
    sizes = {name: one.size for name, one in objects.items() if isinstance(one, pd.DataFrame)}
    table = objects[choose_part(file, sizes, request.sheet, "object", notes)]
    labels = table.attrs.pop(LABELS, {})
    counting = np.arange(1, len(table) + 1).astype(str)
    if not np.array_equal(table.index.astype(str), counting):
        table = table.reset_index(names="", allow_duplicates=True)
    by_place = {place: labels[name] for place, name in enumerate(table) if name in labels}
    return Frame(table, by_place)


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
