import zipfile

import geopandas
import pandas as pd
import pytest
import shapely

import smsim
from smsim.io.boundaries import for_zones, read_shapes
from smsim.io.options import Options
from smsim.io.source import File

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
    assert '1 zones have no boundary: "Oak"' in notes[-1]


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
