import re

from playwright.sync_api import expect

from tests.browser.driver import click_middle, settle, upload


def test_from_a_finding_through_its_remedy_to_a_better_fit(page, address, county):
    page.goto(f"{address}/check?dataset={county.card.title}&view=Findings")
    worst = {"cakemap": "Hyde Park and Woodhouse", "crumbshire": "College Green"}[county.name]
    finding = page.get_by_text(re.compile(f"cannot be fitted.*{worst}|{worst} cannot be fitted"))
    expect(finding).to_be_in_viewport()
    page.get_by_role("button", name="Fill the 3 most useful empty cells").first.click()
    error = page.get_by_test_id("stMetricValue").first
    expect(error).to_contain_text("→")
    before, after = map(float, error.inner_text().replace(",", "").split("→"))
    assert after < before / 20
    expect(finding).to_have_count(0)
    page.get_by_test_id("stMain").get_by_role("button", name=re.compile("Undo$")).click()
    expect(finding).to_be_visible()


def test_a_zone_selected_in_one_view_is_selected_in_the_others(page, address, county):
    first, second = {
        "cakemap": ("Harewood", "Headingley"),
        "crumbshire": ("Alder Park", "Scholars' Park"),
    }[county.name]
    page.goto(f"{address}/check?dataset={county.card.title}&view=Findings")
    settle(page)
    wards = page.locator(".st-key-errors path.choroplethlocation")
    click_middle(page, wards.nth(list(county.names).index(first)))
    expect(page.get_by_text(f"{first} is out by")).to_be_visible()
    page.get_by_role("tab", name="Does it fit?").click()
    settle(page)
    page.get_by_role("tab", name="Residuals").click()
    expect(page.get_by_text(f"{first}: census and simulated")).to_be_visible()
    settle(page)
    click_middle(page, page.locator(".st-key-residuals .scatterlayer .point").nth(24 + 5))
    expect(page.get_by_text(f"{second}: census and simulated")).to_be_visible()
    page.get_by_role("tab", name="Why not?").click()
    settle(page)
    page.get_by_role("tab", name="Weights").click()
    expect(page.get_by_text(f"Simulated weights in {second}")).to_be_visible()


def test_outside_figures_can_be_uploaded(page, address, load):
    truth = load("crumbshire").truth["cakes"].rename(load("crumbshire").names)
    text = truth.iloc[:50].to_csv(sep=";", decimal=",")
    page.goto(f"{address}/validate?figures=Upload+my+own")
    file = {"name": "cakes.csv", "mimeType": "text/csv", "buffer": text.encode("utf-16")}
    upload(page, file)
    expect(page.get_by_text("50 of the 120 zones join")).to_be_visible()
