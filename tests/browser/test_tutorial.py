import pandas as pd
from playwright.sync_api import expect

from smsim.lessons.course import LESSONS
from tests import published_data
from tests.browser.driver import click_middle, serving, settle, upload

WARDS = ".st-key-map path.choroplethlocation"


def test_a_deep_link_draws_every_ward_and_one_can_be_clicked(page, address, county):
    wards, ward, cakes = {
        "cakemap": (124, "Harewood", "3.78"),
        "crumbshire": (120, "Alder Park", "3.606"),  # by the textbook IPF of tests/support.py
    }[county.name]
    page.goto(f"{address}/cakemap?view=The map")
    expect(page.locator(WARDS)).to_have_count(wards)
    expect(page.get_by_role("link", name="Step through")).to_be_visible()
    settle(page)
    click_middle(page, page.locator(WARDS).nth(list(county.names).index(ward)))
    expect(page.get_by_text(f"{ward}: census and simulated")).to_be_visible()
    expect(page.get_by_test_id("stMetricValue").first).to_have_text(cakes)


def test_every_page_from_the_menu_and_the_chosen_dataset_follows(page, address):
    page.goto(address)
    expect(page.locator("h1")).to_have_text("Start")
    for lesson in LESSONS.values():
        page.get_by_test_id("stSidebarNav").get_by_role("link", name=lesson.title).click()
        expect(page.locator("h1")).to_have_text(lesson.title)
        settle(page)
        assert not page.get_by_test_id("stException").count(), lesson.name
        assert not page.get_by_test_id("stAlertContentError").count(), lesson.name
        dataset = page.get_by_role("combobox", name="Dataset")
        if lesson.name == "step_through":
            dataset.click()
            page.get_by_role("option", name="Commute").click()
            expect(page.get_by_text("Simulated weights in car dominated")).to_be_visible()
        elif lesson.name == "explore":
            expect(dataset).to_have_value("Commute")


def test_crumbshire_stands_in_until_the_real_files_are_uploaded(page, tmp_path):
    with serving(SMSIM_DATA_DIR="") as (address, _):
        page.goto(f"{address}/cakemap?view=The map")  # this server's first request
        expect(page.locator(WARDS)).to_have_count(120)
        expect(page.get_by_role("link", name="Step through")).to_be_visible()
        expect(page.get_by_text("an invented county")).to_be_visible()
        assert not page.locator(".st-key-map").get_by_text("West Yorkshire").count()
        page.get_by_role("button", name="No network? Upload it").click()
        if place := published_data.find("cakemap"):
            upload(page, list((place / "cakemap").iterdir()))
            expect(page.locator(WARDS)).to_have_count(124)
        else:
            (tmp_path / "ind.csv").write_text("not the authors' file")
            upload(page, tmp_path / "ind.csv")
            expect(page.get_by_text("differs from the published file")).to_be_visible()
            expect(page.locator(WARDS)).to_have_count(120)


def test_downloading_a_countys_people_leaves_the_page_alive(page, address, county):
    page.goto(f"{address}/whole_people?dataset={county.card.title}")
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="People as Parquet").click()
        page.get_by_role("radio", name="Truncate").click()
        expect(page.get_by_text("Cut each weight down")).to_be_visible()
    people = pd.read_parquet(download.value.path(), columns=["zone"])
    census = county.problem.tables["age_sex"]
    assert people["zone"].nunique() == len(census)
    assert abs(len(people) - census.sum().sum()) < 400  # CakeMap's class totals are out by up to 3


def test_long_work_shows_progress_and_can_be_stopped(page, address):
    page.goto(f"{address}/whole_people?view=The+contest&runs=A+hundred+times")
    expect(page.get_by_text("Running the contest…")).to_be_visible()
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.get_by_role("button", name="Start again")).to_be_visible()
