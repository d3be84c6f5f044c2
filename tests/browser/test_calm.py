"""A whole job: CALM's data files, with none of its settings."""

import json

import pandas as pd
from playwright.sync_api import expect

from tests import published_data
from tests.browser.driver import settle, upload
from tests.browser.saving import save_chart, words_of
from tests.browser.working import choose, click, download

# The region's file is left out: its lines of comment are not read as such.
FILES = ["seed_households", "seed_persons", "geo_cross_walk"]
FILES += ["control_totals_taz", "control_totals_tract"]


def squares(zones, path):
    """CALM comes with no boundaries, so its zones are laid out in rows."""
    features = []
    for place, zone in enumerate(zones):
        row, column = divmod(place, 31)
        corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
        ring = [[(column + x) / 100 - 123, (row + y) / 100 + 44] for x, y in corners]
        shape = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": {"TAZ": zone}, "geometry": shape})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def type_bands(page, bands):
    for band in bands:
        choose(page, "Cut into wider bands", band)


def test_from_calms_files_to_a_map(page, address, tmp_path):
    data = published_data.require("calm") / "calm/data"
    zones = pd.read_csv(data / "control_totals_taz.csv", index_col="TAZ")
    files = [data / f"{name}.csv" for name in FILES]
    page.goto(f"{address}/your_data")
    upload(page, [*files, squares(zones.index.tolist(), tmp_path / "zones.geojson")])
    expect(page.get_by_text("11,734 people, joined by hhnum")).to_be_visible()
    expect(page.get_by_text("each TRACTCE, and counts households by NWESR")).to_be_visible()

    page.get_by_role("tab", name="Choices").click()
    choose(page, "Estimate", "VEH")
    choose(page, "Design weight", "WGTP")
    settle(page)
    page.get_by_role("tab", name="Links").click()
    click(page, "2. control_totals_taz")
    type_bands(page, ["16-24", "25-54", "55-64", "65+"])
    click(page, "3. control_totals_taz")
    type_bands(page, ["under 21297", "21297-42593", "42593-85185", "85185+"])
    click(page, "5. control_totals_tract")
    choose(page, "Survey columns", "HTYPE")
    for code, category in enumerate(["SF", "MF", "MH", "DUP"], 1):
        choose(page, f"{code} (", category)
    settle(page)

    page.get_by_role("link", name="Explore it").click()
    expect(page.locator("h1")).to_have_text("Explore")
    _, svg = save_chart(page, "map", "SVG")
    assert "mean of VEH" in words_of(svg)
    assert svg.count(b"choroplethlocation") >= (zones["HHBASE"] > 0).sum()
    counts = pd.read_csv(download(page, "Counts as CSV", tmp_path / "counts.csv"))
    assert counts.groupby("constraint")["census"].sum().tolist() == [zones["HHBASE"].sum()] * 5
    assert (counts["census"] - counts["simulated"]).abs().sum() < 0.01 * counts["census"].sum()
    shown = pd.read_csv(download(page, "Estimates as CSV", tmp_path / "shown.csv"))
    homes = pd.read_csv(files[0], usecols=["VEH", "WGTP"])
    simulated = (shown["VEH"] * zones["HHBASE"].to_numpy()).sum() / zones["HHBASE"].sum()
    assert abs(simulated - (homes["VEH"] * homes["WGTP"]).sum() / homes["WGTP"].sum()) < 0.1
