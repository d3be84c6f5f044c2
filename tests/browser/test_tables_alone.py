"""A whole job with no survey: from raw tables and boundaries to a saved map."""

import pandas as pd
from playwright.sync_api import expect

from tests.browser.driver import settle, upload
from tests.browser.saving import save_chart, words_of
from tests.browser.working import choose
from tests.support import ROOT

FOLDER = ROOT / "data" / "crumbshire"


def read(name):
    return pd.read_csv(FOLDER / name, index_col="zone")


def test_from_tables_alone_to_a_saved_map(page, address, tmp_path):
    ages, cars = read("age_sex.csv"), read("car.csv")["Car"]
    men, women = (ages.filter(regex=f"^{sex}").sum(axis=1) for sex in ("Male", "Female"))
    his = read("truth.csv")["men_with_car"]
    hers = cars - his
    cells = pd.concat([men + women, his, men - his, hers, women - hers], axis=1)
    (tmp_path / "car-by-sex.csv").write_text(
        "Car availability by sex\nAll people aged 16 to 74\n\n"
        ",All people,Men,,Women,\nWard,,Car,No car,Car,No car\n"
        f"{cells.to_csv(header=False)}\nThese figures are invented.\n"
    )
    page.goto(f"{address}/your_data")
    upload(page, [FOLDER / "age_sex.csv", tmp_path / "car-by-sex.csv", FOLDER / "wards.geojson"])
    page.get_by_role("button", name="Use the tables alone").click()
    expect(page.get_by_text("This model has no survey").first).to_be_visible()
    expect(page.get_by_text('it counts "Men" as Male')).to_be_visible()
    settle(page)

    page.get_by_role("link", name="Explore it").click()
    choose(page, "Question", "age")
    choose(page, "Crossed with", "car")
    expect(page.get_by_text("share with “16-24, Car” for age and car").first).to_be_visible()
    expect(page.get_by_text("There are no intervals, because there is no survey")).to_be_visible()
    _, svg = save_chart(page, "map", "SVG")
    assert "share with “16-24, Car” for age and car" in words_of(svg)
    young = ages["Male 16-24"] * his / men + ages["Female 16-24"] * hers / women
    page.get_by_text("The same in Python").click()
    expect(page.locator("code").last).to_have_text(str(round((young / (men + women)).iloc[0], 4)))
