import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from smsim.plots import colouring, maps
from smsim.plots.outline import Outline
from smsim.ui.charts.dragging import zones_inside


def grid(side, names=None, areas=None):
    """Squares, from 2°W 54°N to 1°W 55°N."""
    up, across = np.divmod(np.arange(side**2), side)
    x, y = across / side - 2, up / side + 54
    shapes = geopandas.GeoDataFrame(geometry=shapely.box(x, y, x + 1 / side, y + 1 / side))
    names = pd.Series(names or [f"E{n}" for n in range(side**2)])
    return Outline(shapes, names, areas=areas and pd.Series(np.where(across < side / 2, *areas)))


def drawn(outline, **options):
    values = pd.Series(np.arange(len(outline.zones)))
    return maps.choropleth(outline, values, "", maps.MapOptions(**options)).data


def written(traces):
    return [text for trace in traces if getattr(trace, "mode", "") == "text" for text in trace.text]


def test_the_scale_bar_is_as_long_as_it_says():
    zones, *others = drawn(grid(4))
    bar = next(trace for trace in others if trace.name == "scale")
    shapes = geopandas.GeoDataFrame.from_features(zones.geojson)
    left, _, right, _ = shapes.total_bounds
    metres_across = pyproj.Geod(ellps="WGS84").line_length([-2, -1], [54.5, 54.5])
    metres = metres_across * (bar.lon[1] - bar.lon[0]) / (right - left)
    assert (bar.text[1], metres) == (" 10 km", pytest.approx(10_000, rel=0.01))


@pytest.mark.parametrize("side", [4, 40])
def test_districts_are_named_and_codes_are_not(side):
    assert written(drawn(grid(side, areas=("West", "East")))) == ["West", "East"]
    assert written(drawn(grid(side, areas=("E01", "E02")))) == []


def test_without_districts_a_few_zones_are_named():
    assert 3 <= len(written(drawn(grid(10, ["Somewhere"] * 100)))) <= 7


@pytest.mark.parametrize("page", [0, 255])
def test_scales_grow_stronger_from_zero_on_a_dark_page_and_on_a_light_one(page):
    def strength(scale):
        shades = colouring.shades(scale, 9)
        return np.linalg.norm(shades[:, :3] - page, axis=1) * shades[:, 3]

    for rising in map(strength, (colouring.ESTIMATES, colouring.ERRORS)):
        assert rising[0] < 30 and (np.diff(rising) > 0).all()
    both_ways = strength(colouring.DIVERGING)
    assert both_ways[4] < 30 and both_ways.argmin() == 4


def test_zones_outside_the_group_fade():
    traces = drawn(grid(2), group=pd.Index([1, 2]))[:2]
    assert {trace.marker.opacity: trace.locations for trace in traces} == {1: (1, 2), 0.25: (0, 3)}


@pytest.mark.parametrize(("side", "standalone"), [(4, False), (4, True), (40, False)])
def test_a_map_too_tall_for_one_scale_has_no_scale_bar(side, standalone):
    up, across = np.divmod(np.arange(side**2), side)
    x, y = 40 * across / side, 40 * up / side
    shapes = geopandas.GeoDataFrame(geometry=shapely.box(x, y, x + 40 / side, y + 40 / side))
    outline = Outline(shapes, pd.Series(range(side**2)).astype(str))
    assert "scale" not in [trace.name for trace in drawn(outline, standalone=standalone)]


def test_a_standalone_map_fades_the_zones_outside_the_group_too():
    traces = drawn(grid(2), group=pd.Index([1, 2]), standalone=True)
    assert [trace.opacity for trace in traces if trace.fill] == [0.25, 1, 1, 0.25]


def test_a_box_or_a_lasso_takes_each_zone_with_a_point_in_it():
    x = pd.DataFrame([[1, 9], [3, 3], [9, 9]], list("abc"))
    y = pd.DataFrame([[1, 9], [3, 3], [1, np.nan]], list("abc"))
    box, lasso = {"x": [10, 8], "y": [10, 0]}, {"x": [0, 5, 0], "y": [0, 0, 5]}
    assert zones_inside({"box": [box], "lasso": []}, x, y).tolist() == ["a", "c"]
    assert zones_inside({"box": [], "lasso": [lasso]}, x, y).tolist() == ["a"]


@pytest.mark.parametrize("missing", [1, 9])
def test_zones_may_lack_a_shape_a_district_or_a_value(missing):
    shapes = [None] * missing + [shapely.box(n, 50, n + 1, 51) for n in range(9 - missing)]
    areas = pd.Series(["West"] * 4 + [None] + ["East"] * 4)
    outline = Outline(
        geopandas.GeoDataFrame(geometry=shapes), pd.Series(list("abcdefghi")), areas=areas
    )
    values = pd.Series([1, 2, np.nan, *range(6)])
    figure = maps.choropleth(
        outline, values, "", maps.MapOptions(selected=0, group=pd.Index([0, 2]))
    )
    zones = [
        row for trace in figure.select_traces({"type": "choropleth"}) for row in trace.locations
    ]
    assert sorted(zones) == list(range(missing, 9))
