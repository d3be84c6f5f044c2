import base64
import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import smsim
from smsim.core.problem.variants import with_tables
from smsim.lessons import step_frames
from smsim.plots.outline import Outline
from smsim.plots.svg_paths import svg_paths
from tests.support import fittable_problem, random_problem, tabulate, textbook_ipf


def unpacked(text):
    return np.frombuffer(base64.b64decode(text), "<f4")


def frames_of(problem, iterations=2, palette=None):
    steps = smsim.trace(problem, iterations)
    return step_frames.frames(steps, problem.zones.to_series(), palette or problem.constraints)


def test_each_frame_is_the_textbooks_step(load):
    problem = load("commute").problem
    found = frames_of(problem)
    zones = problem.zones[found["zoneOf"]]
    categories = [found["categories"][n] for n in found["categoryOf"]]
    columns = [(found["constraints"][c["constraint"]]["name"], c["name"]) for c in categories]
    cells = list(zip(zones, columns, strict=True))
    assert len(set(cells)) == 50
    assert unpacked(found["census"]) == pytest.approx([problem.targets.loc[cell] for cell in cells])
    fitted = problem.constraints * 2
    for step, frame in enumerate(found["frames"][1:], 1):
        weights = textbook_ipf(problem.survey, problem.tables, 1, order=fitted[:step])
        counts = tabulate(problem, weights)
        errors = (counts - problem.targets).abs().sum(axis=1) / problem.targets.sum(axis=1)
        assert unpacked(frame["simulated"]) == pytest.approx([counts.loc[cell] for cell in cells])
        assert unpacked(frame["errors"]) == pytest.approx(errors.to_numpy())
        assert frame["sentence"][1] == fitted[step - 1]
    assert len({frame["top"] for frame in found["frames"]}) == 1
    rose = [frame["label"] for frame in found["frames"] if "rose" in "".join(frame["sentence"])]
    totals = pd.Series({frame["label"]: frame["total"] for frame in found["frames"]})
    assert rose == list(totals.index[totals.diff() > 0]) != []


def test_a_constraint_keeps_its_colour_and_shape_in_any_order(load):
    problem = load("commute").problem
    found = frames_of(with_tables(problem, ["mode", "age"]), palette=problem.constraints)
    assert found["constraints"] == [
        {"name": "mode", "color": "#009E73", "symbol": "diamond"},
        {"name": "age", "color": "#0072B2", "symbol": "circle"},
    ]


def test_the_axes_close_in_once_if_the_survey_dwarfs_the_zones():
    start, *rest = frames_of(fittable_problem(0, respondents=900, people=20))["frames"]
    assert "close in" in start["sentence"][0]
    assert {frame["top"] for frame in rest} == {rest[0]["top"]}
    assert start["top"] > unpacked(start["simulated"]).max() > 3 * rest[0]["top"]


def test_of_many_points_the_worst_and_every_zone_are_kept(monkeypatch):
    monkeypatch.setattr(step_frames, "MOST_POINTS", 200)
    problem = fittable_problem(1, zones=60)
    steps = smsim.trace(problem, 2)
    cells = step_frames.followed_cells(steps)
    assert len(set(cells)) == 200
    assert set(cells // 13) == set(range(60))
    for fit in steps:
        assert (fit.simulated - problem.targets).abs().to_numpy().argmax() in cells


@pytest.mark.parametrize("seed", range(8))
def test_awkward_problems_give_json_and_an_empty_zone_has_no_error(seed):
    problem = random_problem(seed)
    last = json.loads(json.dumps(frames_of(problem), allow_nan=False))["frames"][-1]
    assert list(np.isnan(unpacked(last["shades"]))) == list(problem.targets.sum(axis=1) == 0)


def test_a_flat_map_has_north_at_the_top_and_a_true_scale():
    """At 60° north, a degree of longitude is half as long as one of latitude."""
    shapes = [shapely.box(0, 59, 2, 60), shapely.box(0, 60, 2, 61)]
    boundaries = geopandas.GeoDataFrame(geometry=shapes, index=["south", "north"], crs=4326)
    found = svg_paths(Outline(boundaries, pd.Index(["north", "lost", "south"]).to_series()))
    boxes = {shape["zone"]: shape["box"] for shape in found["shapes"]}
    assert boxes == {0: [0, 0, 2000, 2000], 2: [0, 2000, 2000, 4000]}
    assert found["height"] / found["km"] == pytest.approx(222.4, rel=0.01)
    names = {place["name"]: (place["x"], place["y"]) for place in found["names"]}
    assert names["north"] == pytest.approx((1000, 1000))
    assert names["south"] == pytest.approx((1000, 3000))
    assert svg_paths(Outline(boundaries, pd.Index(["lost"]).to_series())) is None
