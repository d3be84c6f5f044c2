import io
import json
import re
import zipfile

import geopandas
import pandas as pd
import pytest
import shapely

import smsim
from smsim.io.read.options import Options
from smsim.io.read.shapes.boundaries import for_zones, read_shapes
from smsim.io.read.source import File

NAMES = pd.Series({"002": "Elm", "001": "Ash", "003": "Oak"})
SQUARES = geopandas.GeoDataFrame(
    {"ward": [1, 2]},
    geometry=[shapely.box(-2, 53, -1.9, 53.1), shapely.box(-1.9, 53, -1.8, 53.1)],
    crs=4326,
)


def written(folder, name, leave_out=""):
    shapes = SQUARES.to_crs(27700)
    if not name.endswith(".zip"):
        shapes.to_file(folder / name)
        return File.at(folder / name)
    shapes.to_file(folder / "wards.shp")
    with zipfile.ZipFile(folder / name, "w") as archive:
        for part in folder.glob("wards.*"):
            if part.suffix != leave_out:
                archive.write(part, f"inner/{part.name}")
    return File.at(folder / name)


@pytest.mark.parametrize("name", ["b.geojson", "b.gpkg", "b.zip"])
def test_any_format_and_projection(tmp_path, name):
    notes = []
    shapes = for_zones(
        read_shapes(written(tmp_path, name), Options()), NAMES, name, Options(), notes
    )
    assert shapes.geometry["002"].bounds == pytest.approx((-1.9, 53, -1.8, 53.1), abs=1e-4)
    assert '1 zone has no boundary: "Oak"' in notes[-1]


def test_sp_polygons_are_joined_by_code(shared, load):
    dataset, file = load("cakemap"), File.at(shared / "data/cakemap/wards.RData")
    shapes = for_zones(read_shapes(file, Options()), dataset.names, file.name, Options(), [])
    assert shapes.geometry[dataset.names == "Harewood"].item().contains(shapely.Point(-1.51, 53.9))


def test_a_projection_that_is_not_stated_is_asked_for(tmp_path):
    file = written(tmp_path, "b.zip", leave_out=".prj")
    with pytest.raises(smsim.InputError, match="what projection"):
        read_shapes(file, Options())
    assert read_shapes(file, Options(crs="EPSG:27700")).total_bounds[0] == pytest.approx(
        -2, abs=1e-4
    )


def test_a_file_that_points_at_another_is_not_followed(tmp_path):
    written(tmp_path, "private.geojson")
    pointer = f"""<OGRVRTDataSource><OGRVRTLayer name="private">
        <SrcDataSource>{tmp_path}/private.geojson</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"""
    for name in ("b.gpkg", "b.geojson", "b.vrt"):
        with pytest.raises(smsim.InputError, match="could not be read"):
            read_shapes(File(name, pointer.encode()), Options())


def test_boundaries_of_other_places():
    with pytest.raises(smsim.InputError, match="No column of b holds"):
        for_zones(SQUARES.assign(ward=["x", "y"]), NAMES, "b", Options(), [])


def geojson(*features):
    features = [
        {"type": "Feature", "properties": columns, "geometry": shape and shape.__geo_interface__}
        for columns, shape in features
    ]
    content = {"type": "FeatureCollection", "features": features}
    return File("b.geojson", json.dumps(content).encode())


def joined(file):
    notes = []
    shapes = for_zones(read_shapes(file, Options()), NAMES, "b", Options(), notes)
    return shapes.geometry, " ".join(notes)


@pytest.mark.parametrize("name", ["b.geojson", "b.gpkg", "b.zip"])
def test_a_column_may_be_called_geometry(tmp_path, name):
    SQUARES.rename(columns={"ward": "geometrx"}).to_file(tmp_path / name.replace("zip", "shp.zip"))
    data = next(tmp_path.iterdir()).read_bytes()
    if name == "b.zip":
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(tmp_path / name, "w") as new:
            for part in old.namelist():
                new.writestr(part, old.read(part).replace(b"geometrx", b"geometry"))
        data = (tmp_path / name).read_bytes()
    shapes, notes = joined(File(name, data.replace(b"geometrx", b"geometry")))
    assert shapes["002"].bounds == (-1.9, 53, -1.8, 53.1)
    assert 'Joined on "geometry (column)"' in notes


@pytest.mark.parametrize("name", ["b.geojson", "b.gpkg"])
def test_a_collection_keeps_its_polygons_and_all_else_is_noted(tmp_path, name):
    point = shapely.Point(9, 9)
    inner = shapely.GeometryCollection([shapely.box(2, 0, 4, 1), point])
    shapes = [
        shapely.GeometryCollection([shapely.box(0, 0, 1, 1), inner]),
        shapely.GeometryCollection([point]),
        None,
        shapely.box(5, 5, 6, 6),
        point,
    ]
    geopandas.GeoDataFrame({"ward": [1, 2, 3, 77, 3]}, geometry=shapes, crs=4326).to_file(
        tmp_path / name
    )
    shapes, notes = joined(File.at(tmp_path / name))
    assert (shapes["001"].area, shapes["001"].bounds) == (3, (0, 0, 4, 1))
    assert "only the polygons of 1 shape that is" in notes
    assert re.search(r"3 shapes that are points, lines or empty\D+2\D+3\D+5", notes)
    assert '1 shape of no zone: "77"' in notes
    assert "2 zones have no boundary" in notes


def test_features_without_properties():
    file = geojson((None, shapely.box(0, 0, 1, 1)), ({"ward": "001"}, shapely.box(1, 0, 3, 1)))
    shapes, notes = joined(file)
    assert shapes["001"].area == 2
    assert "1 shape of no zone" in notes


def test_shapefiles_of_one_name_in_two_folders_are_not_mixed(tmp_path):
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for year in (2011, 2021):
            SQUARES.assign(year=year).to_file(tmp_path / "wards.shp")
            for part in tmp_path.glob("wards.*"):
                archive.write(part, f"{year}/{part.name}")
    file = File.at(tmp_path / "b.zip")
    with pytest.raises(smsim.InputError, match="2 sets of boundaries"):
        read_shapes(file, Options())
    assert read_shapes(file, Options(sheet="2011/wards"))["year"].tolist() == [2011, 2011]
