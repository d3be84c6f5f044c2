"""A set-up that is uploaded with boundaries."""

import re
import shutil

import geopandas
import shapely

from smsim.io.read.options import Options
from smsim.io.read.source import File
from smsim.model.input_files import InputFiles
from smsim.model.populationsim.upload import read_uploaded
from tests.setups import write_setup


def test_boundaries_join_to_zones_that_are_numbers(tmp_path):
    (folder := tmp_path / "town").mkdir()
    write_setup(folder)
    for path in (folder / "data/taz.csv", folder / "data/crosswalk.csv"):
        path.write_text(re.sub(r"(?m)^z", "10", path.read_text()))
    packed = shutil.make_archive(folder, "zip", folder)
    zones = range(107, 99, -1)
    squares = [shapely.box(zone, 50, zone + 1, 51) for zone in zones]
    shapes = geopandas.GeoDataFrame({"TAZ": zones}, geometry=squares, crs=4326).to_json()
    files = {"town.zip": File.at(packed), "z.geojson": File("z.geojson", shapes.encode())}
    dataset = read_uploaded("town.zip", "z.geojson", Options(), InputFiles(files))
    assert dataset.boundaries.bounds["minx"].to_dict() == {zone: zone for zone in zones}
