"""No file can make us open another. Each of these points at a harmless file of the test's own."""

import ctypes
import io
import json
import os
import sqlite3
import sys
import zipfile
from contextlib import closing, suppress
from types import SimpleNamespace

import geopandas
import openpyxl
import pandas as pd
import pyproj
import pytest
import shapely
from pyarrow import parquet

from smsim import InputError
from smsim.io.read.formats import rfiles
from smsim.io.read.options import Options
from smsim.io.read.records import read_records
from smsim.io.read.shapes import projections
from smsim.io.read.shapes.boundaries import read_shapes
from smsim.io.read.source import File
from smsim.model.build import build
from smsim.model.input_files import InputFiles
from smsim.model.spec import read_model

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs inotify")
SQUARE = geopandas.GeoDataFrame({"ward": ["A"]}, geometry=[shapely.box(0, 50, 1, 51)], crs=4326)
TABLE = pd.DataFrame({"age": ["young", "MARK"], "pay": [1, 2]})
PROJ_STRINGS = [
    "+init={}:1",
    "+proj=longlat +ellps=airy +nadgrids={}",
    "+proj=longlat +ellps=airy +nadgrids=@null,{}",
    "+proj=longlat +ellps=airy +nadgrids=@null ,{}",
    "+proj=longlat +datum=WGS84 geoidgrids = {}",
    "+proj=tinshift +file={}",
]
GEOGRAPHIC = (
    'GEOGCS["x",DATUM["x",SPHEROID["x",6377563,299.3]{}],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433]{}]'
)
WELL_KNOWN_TEXTS = [
    GEOGRAPHIC.format(',EXTENSION["PROJ4_GRIDS","@conus,{}"]', ""),
    GEOGRAPHIC.format(',EXTENSION["PROJ4_GRIDS","{}"]', ""),
    GEOGRAPHIC.format("", ',EXTENSION["PROJ4","+proj=longlat +ellps=airy +nadgrids={}"]'),
]


@pytest.fixture
def bait(tmp_path):
    """A file that Linux watches. The test fails if any library opens it."""
    path, system, on_opening = tmp_path / "bait.txt", ctypes.CDLL(None), 0x20
    path.write_text("harmless\n")
    with os.fdopen(system.inotify_init1(os.O_NONBLOCK), "rb", buffering=0) as events:
        assert system.inotify_add_watch(events.fileno(), bytes(path), on_opening) > 0
        yield SimpleNamespace(path=path, was_opened=lambda: bool(events.read(4096)))
        assert not events.read(4096)


def test_the_bait_notices(bait):
    with suppress(pyproj.exceptions.CRSError):
        pyproj.CRS(f"+proj=longlat +init={bait.path}:1")
    assert bait.was_opened()


def zipped(name, members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for member, data in members.items():
            archive.writestr(member, data)
    return File(name, packed.getvalue())


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def geopackage(folder, script):
    SQUARE.to_file(folder / "b.gpkg", layer="wards")
    with closing(sqlite3.connect(folder / "b.gpkg")) as database:
        database.executescript(script)
    return File.at(folder / "b.gpkg")


def virtual_table(name, path):
    statement = (
        f"CREATE VIRTUAL TABLE {name} USING VirtualText(''{path}'', ''UTF-8'', 0, POINT, NONE, TAB)"
    )
    return f"""PRAGMA writable_schema = ON;
        INSERT INTO sqlite_master VALUES ('table', '{name}', '{name}', 0, '{statement}');"""


@pytest.mark.parametrize("layer", ["shown", "other"])
def test_a_layer_that_draws_on_a_text_file(tmp_path, bait, layer):
    script = f"""
        CREATE VIEW shown AS SELECT wards.fid, geom, COL001 AS ward FROM wards, other;
        UPDATE gpkg_contents SET table_name = '{layer}';
        UPDATE gpkg_geometry_columns SET table_name = '{layer}';"""
    file = geopackage(tmp_path, script + virtual_table("other", bait.path))
    with pytest.raises(InputError, match="is a view or a virtual table"):
        read_shapes(file, Options())


@pytest.mark.parametrize("table", ["gpkg_contents", "gpkg_extensions", "rtree_wards_geom"])
def test_virtual_tables_beside_a_plain_layer_are_ignored(tmp_path, bait, table):
    file = geopackage(tmp_path, f"DROP TABLE {table};" + virtual_table(table, bait.path))
    assert read_shapes(file, Options())["ward"].tolist() == ["A"]


def test_a_geopackage_left_with_a_write_ahead_log(tmp_path):
    file = geopackage(tmp_path, "PRAGMA journal_mode = WAL")
    assert read_shapes(file, Options())["ward"].tolist() == ["A"]


def require_refusal_and_remedy(file):
    with pytest.raises(InputError, match="refers to another file"):
        read_shapes(file, Options())
    assert read_shapes(file, Options(crs="EPSG:4326")).total_bounds.tolist() == [0, 50, 1, 51]


@pytest.mark.parametrize("text", WELL_KNOWN_TEXTS)
def test_the_projection_of_a_geopackage_or_shapefile(tmp_path, bait, text):
    text = text.format(bait.path)
    script = f"UPDATE gpkg_spatial_ref_sys SET organization = 'NONE', definition = '{text}'"
    require_refusal_and_remedy(geopackage(tmp_path, script))
    SQUARE.to_file(tmp_path / "b.shp.zip")
    members = members_of(tmp_path / "b.shp.zip") | {"b.prj": text}
    require_refusal_and_remedy(zipped("b.zip", members))


@pytest.mark.parametrize("text", PROJ_STRINGS)
def test_proj_strings(bait, monkeypatch, text):
    text = text.format(bait.path)
    ring = SimpleNamespace(area=[1], hole=[False], coords=SQUARE.geometry[0].exterior.coords)
    spatial = SimpleNamespace(
        data=pd.DataFrame({"ward": ["A"]}),
        polygons=[SimpleNamespace(Polygons=[ring])],
        proj4string=SimpleNamespace(projargs=[text]),
    )
    monkeypatch.setattr(rfiles, "r_objects", lambda _: {"wards": spatial})
    require_refusal_and_remedy(File("b.rds", b"R"))
    with pytest.raises(InputError, match="is not a projection"):
        read_shapes(File("b.json", SQUARE.to_json().encode()), Options(crs=text))
    content = SQUARE.__geo_interface__ | {"crs": {"type": "name", "properties": {"name": text}}}
    with pytest.raises(InputError, match="is not a projection"):
        read_shapes(File("b.json", json.dumps(content).encode()), Options())


@pytest.mark.parametrize("code", [4326, 3857, 27700, 29902, 2154, 4267, 28992, 2193])
def test_ordinary_projections_are_let_through(code):
    crs = pyproj.CRS(code)
    nad27 = "+proj=longlat +nadgrids=@conus,@alaska,@ntv2_0.gsb,@ntv1_can.dat +no_defs"
    texts = [*map(crs.to_wkt, ["WKT1_GDAL", "WKT1_ESRI", "WKT2_2019"]), f"+init=epsg:{code}", nad27]
    texts.append(GEOGRAPHIC.format(',EXTENSION["PROJ4_GRIDS","@conus,@alaska"]', ""))
    assert [projections.require_self_contained("b", text) for text in texts] == [None] * 6


def test_a_linked_crs_in_geojson(bait):
    link = {"type": "link", "properties": {"href": bait.path.as_uri(), "type": "proj4"}}
    content = json.dumps(SQUARE.__geo_interface__ | {"crs": link})
    assert len(read_shapes(File("b.json", content.encode()), Options())) == 1


def test_a_shapefiles_other_parts_and_their_names(tmp_path, bait):
    SQUARE.to_file(tmp_path / "b.shp.zip")
    pointer = f"<OGRVRTDataSource><OGRVRTLayer name='b'><SrcDataSource>{bait.path}</SrcDataSource>"
    members = members_of(tmp_path / "b.shp.zip") | {"b.vrt": pointer, "b.cpg": str(bait.path)}
    moved = {f"{tmp_path}/../{tmp_path.name}/out/{name}": data for name, data in members.items()}
    with suppress(InputError):
        read_shapes(zipped("b.zip", moved | {str(bait.path): "x"}), Options())
    assert not (tmp_path / "out").exists()


def test_a_zip_member_that_is_a_link_or_has_a_files_path(tmp_path, bait):
    link = zipfile.ZipInfo(f"{tmp_path}/out/table.csv")
    link.external_attr = 0o120777 << 16
    with suppress(InputError):
        InputFiles({"t.zip": zipped("t.zip", {link: str(bait.path)})}).table("t.zip", Options())
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["s.xlsx", "s.ods"])
def test_xml_entities_in_a_spreadsheet(tmp_path, bait, name):
    TABLE.to_excel(tmp_path / name, index=False)
    members = members_of(tmp_path / name)
    (part,) = (part for part, data in members.items() if b"MARK" in data)
    declared = f'<!DOCTYPE x SYSTEM "{bait.path}" [<!ENTITY e SYSTEM "{bait.path.as_uri()}">]>'
    head, end, body = members[part].replace(b"MARK", b"&e;").rpartition(b"?>")
    with suppress(InputError):
        read_records(zipped(name, members | {part: head + end + declared.encode() + body}))
    assert not bait.was_opened()


def test_links_from_a_spreadsheet_to_another(tmp_path, bait):
    book = openpyxl.Workbook()
    for row in (["age", "pay"], ["young", 1], ["old", f"='{bait.path.as_uri()}'#$Sheet1.A1"]):
        book.active.append(row)
    book.active["A2"].hyperlink = bait.path.as_uri()
    book.save(tmp_path / "s.xlsx")
    assert read_records(File.at(tmp_path / "s.xlsx")).text("age").tolist() == ["young", "old"]


def test_parquet_whose_columns_are_said_to_be_in_another_file(tmp_path, bait):
    TABLE.to_parquet(tmp_path / "s.parquet")
    facts = parquet.read_metadata(tmp_path / "s.parquet")
    facts.set_file_path(str(bait.path))
    facts.write_metadata_file(tmp_path / "pointer.parquet")
    with pytest.raises(InputError, match="could not be read"):
        read_records(File.at(tmp_path / "pointer.parquet"))


@pytest.mark.parametrize("suffix", ["sav", "dta", "rds", "RData", "parquet", "xlsx", "csv", "gpkg"])
def test_neither_a_name_nor_content_is_taken_for_a_path(bait, suffix):
    path = bait.path.with_suffix(f".{suffix}")
    path.symlink_to(bait.path)
    for read in (read_records, lambda file: read_shapes(file, Options())):
        with suppress(InputError):
            read(File(str(path), str(path).encode()))
    assert not bait.was_opened()


@pytest.mark.parametrize("key", ["survey", "boundaries", "table"])
def test_an_uploaded_model_reaches_only_uploads(tmp_path, key):
    contents = {"survey": "age\nold\nyoung", "table": "zone,old,young\nA,1,2"}
    contents["boundaries"] = SQUARE.to_json()
    (tmp_path / key).write_text(contents[key])
    uploads = {name: File(name, text.encode()) for name, text in contents.items() if name != key}
    model = f"""version = 1
        survey = '{tmp_path}/survey'
        boundaries = '{tmp_path}/boundaries'
        [[constraint]]
        table = '{tmp_path}/table'
        variable = 'age'"""
    with pytest.raises(InputError, match=f'needs "{key}". Upload it'):
        build(read_model(File("model.toml", model.encode())), InputFiles(uploads))
