"""`smsim.plot`, as a notebook's user calls it."""

import inspect

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import smsim
from smsim import InputError, InputWarning, plot

VALUES = pd.Series([1.0, 2.0, 9.0], [1, 2, 3], name="Cakes")
# Three squares of 4 km in Leeds, from west to east, listed in another order and coded as text.
SQUARES = geopandas.GeoDataFrame(
    {"code": ["3", "1", "2"], "name": ["East", "West", "<b>Middle"]},
    geometry=[shapely.box(x, 430e3, x + 4e3, 434e3) for x in (428e3, 420e3, 424e3)],
    crs=27700,
)
SHAPES = SQUARES.set_index("code")


@pytest.fixture(scope="module")
def fit():
    return smsim.ipf(smsim.datasets.load("simple").problem, iterations=1)


def named(figure, name):
    return next(figure.select_traces({"name": name}))


def test_the_five_functions_keep_their_signatures():
    def parameters(name):
        found = inspect.signature(getattr(plot, name)).parameters.values()
        return " ".join(p.name + ("=" if p.kind is p.KEYWORD_ONLY else "") for p in found)

    assert {name: parameters(name) for name in plot.__all__} == {
        "intervals": "table title= names= percent=",
        "map": "values boundaries title= breaks= classes= percent=",
        "residuals": "result title= names=",
        "scatter": "simulated against title= names=",
        "steps": "trace title=",
    }
    assert all(">>> " in getattr(plot, name).__doc__ for name in plot.__all__)


@pytest.mark.parametrize("crs", [27700, 4326, 3857])
def test_a_map_puts_each_value_in_its_place_and_needs_no_base_map(crs):
    figure = plot.map(VALUES, SHAPES.to_crs(crs))
    zones = named(figure, "zones")
    assert list(zones.text) == ["West<br>1.000", "&lt;b&gt;Middle<br>2.000", "East<br>9.000"]
    assert np.allclose(zones.x / figure.layout.xaxis.range[1], [1 / 6, 1 / 2, 5 / 6], atol=0.02)
    fills = sorted(figure.select_traces({"fill": "toself"}), key=lambda fill: np.nanmin(fill.x))
    assert [fills[0].fillcolor, fills[2].fillcolor] == [
        "rgba(110,190,170,0.10)",
        "rgba(15,115,150,1.00)",
    ]
    assert named(figure, "scale").text[1] == " 2 km"
    assert {trace.type for trace in figure.data} == {"scatter"}
    assert figure.layout.title.text == "Cakes"
    assert figure.layout.template.layout.paper_bgcolor == "white"


def test_a_map_says_what_it_leaves_out_and_centres_on_zero():
    with pytest.warns(InputWarning, match='no boundary.*"4"'):
        figure = plot.map(pd.Series({1: -1, 2: None, 3: 4, 4: 2}), SHAPES)
    zones = named(figure, "zones")
    assert (zones.marker.cmin, zones.marker.cmax) == (-4, 4)
    assert zones.text[1].endswith("no value")


@pytest.mark.parametrize(
    ("values", "boundaries", "said"),
    [
        (VALUES, None, "no boundaries"),
        (VALUES, SQUARES, r"set_index\('code'\)"),
        (VALUES, SQUARES[["geometry"]], "not indexed by zone"),
        (VALUES, SHAPES.set_crs(None, allow_override=True), "projection"),
        (VALUES, SHAPES.set_geometry(SHAPES.centroid), "no polygons"),
        (VALUES, pd.concat([SHAPES, SHAPES]), "dissolve"),
        (VALUES.to_frame(), SHAPES, "one column"),
        (VALUES.set_axis([1, 1, 2]), SHAPES, "repeat"),
        (pd.Series({1: "many"}), SHAPES, '"many"'),
    ],
)
def test_a_map_refuses(values, boundaries, said):
    with pytest.raises(InputError, match=said):
        plot.map(values, boundaries)


def test_the_others_refuse(fit):
    for said, call in {
        "quantiles": lambda: plot.map(VALUES, SHAPES, breaks="quantile"),
        "two Series": lambda: plot.scatter(VALUES),
        "Index both": lambda: plot.scatter(VALUES, VALUES.set_axis([*"abc"])),
        "zone to name": lambda: plot.scatter(fit, names=["a"]),
        "smsim.trace": lambda: plot.steps(fit),
        "no steps": lambda: plot.steps(smsim.trace(fit.problem, 0)),
        "a Fit": lambda: plot.residuals(fit.problem),
        '"low", "high"': lambda: plot.intervals(VALUES.to_frame("estimate")),
    }.items():
        with pytest.raises(InputError, match=said):
            call()


def test_outside_figures_are_matched_by_label():
    with pytest.warns(InputWarning, match='"7"'):
        figure = plot.scatter(VALUES, pd.Series({"3": 30, "1": 10, "2": 25, "7": 0}))
    zones = named(figure, "zones")
    assert list(zip(zones.x, zones.y, strict=True)) == [(10, 1), (25, 2), (30, 9)]


def test_residuals_are_simulated_less_census_with_the_worst_first(fit):
    cells = plot.residuals(fit, names={1: "One"}).data[0]
    assert np.allclose(cells.z[list(cells.y).index("One")], [0.1, -0.1, 0, 0])
    assert (np.diff(np.abs(cells.z).sum(axis=1)) <= 1e-9).all()


@pytest.mark.parametrize("source", ["survey", "integerising", "total"])
def test_intervals_of_any_source(fit, source):
    table = smsim.intervals(fit, "years", source, repeats=3).dropna().sort_values("estimate")
    figure = plot.intervals(table)
    assert len(table) and np.allclose(named(figure, "estimate").y, table["estimate"])
    assert np.allclose(named(figure, "interval").y[1::3], table["high"])


def test_intervals_say_what_they_leave_out():
    table = pd.DataFrame({"estimate": np.arange(1001.0)}).eval("low = estimate - 1")
    figure = plot.intervals(table.assign(high=table["estimate"].shift(-1)))
    assert figure.layout.xaxis.title.text.endswith("(150 of 1,000). No interval for 1 more")
    assert named(figure, "estimate").y[[0, -1]].tolist() == [0, 999]
