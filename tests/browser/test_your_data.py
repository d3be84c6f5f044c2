import io

import pandas as pd
from PIL import Image
from playwright.sync_api import expect

import smsim
from tests.browser.driver import settle, upload
from tests.browser.raw_downloads import raw_downloads
from tests.browser.saving import save_chart, words_of
from tests.browser.working import choose, click, download, enter

WARDS = ".st-key-map path.choroplethlocation"


def test_from_raw_downloads_to_a_map_and_a_model_that_reruns(
    page, browser, address, county, tmp_path
):
    files, gap = raw_downloads(tmp_path)
    page.goto(f"{address}/your_data")
    upload(page, files)
    expect(page.get_by_text(f"row {gap}").first).to_be_visible()
    page.get_by_role("button", name="Fill the").click()
    settle(page)

    page.get_by_role("tab", name="Links").click()
    choose(page, "Ignore categories", "75+")
    choose(page, "1 (", "Males")
    choose(page, "2 (", "Females")
    click(page, "2. cars-raw.csv")
    enter(page, "Call the total minus the rest", "Car")
    choose(page, "1 (", "Car")
    choose(page, "2 (", "No cars")
    click(page, "3. nssec-raw.csv")
    choose(page, "97 (", "Not classified")
    expect(page.locator(WARDS)).to_have_count(len(county.names))

    settle(page)
    page.get_by_role("tab", name="Choices").click()
    choose(page, "Trust the totals of", "Sex")
    choose(page, "Turn a column's answers into numbers", "NCakes")
    expect(page.get_by_text('"rarely" in the column "NCakes" is not a number')).to_be_visible()
    enter(page, "rarely", "0.1")
    choose(page, "Estimate", "NCakes")
    model = download(page, "Save model.toml", tmp_path / "model.toml")

    page.get_by_role("link", name="Explore it").click()
    expect(page.locator("h1")).to_have_text("Explore")
    shown = pd.read_csv(download(page, "Estimates as CSV", tmp_path / "shown.csv"))
    smsim.run(model, tmp_path / "out")
    rerun = pd.read_csv(tmp_path / "out/estimates.csv")
    pd.testing.assert_frame_equal(shown[rerun.columns], rerun, rtol=1e-12)
    assert rerun["NCakes"].between(2, 4).all()
    assert "Simulated mean of NCakes" in words_of(save_chart(page, "map", "SVG")[1])
    assert Image.open(io.BytesIO(save_chart(page, "map", "PNG")[1])).width > 2000
    counts = pd.read_csv(download(page, "Counts as CSV", tmp_path / "counts.csv"))
    pd.testing.assert_frame_equal(counts, pd.read_csv(tmp_path / "out/simulated.csv"))

    other = browser.new_page()
    other.goto(page.url)
    expect(other.get_by_text("Your files are gone")).to_be_visible()
    expect(other.locator(WARDS)).to_have_count(0)
    other.goto(f"{address}/your_data")
    upload(other, model)
    expect(other.get_by_text('The model needs "ind.csv"')).to_be_visible()
    upload(other, files)
    assert (
        download(other, "Save model.toml", tmp_path / "again.toml").read_text() == model.read_text()
    )
    other.close()


def test_a_faulty_cell_is_seen_mended_and_the_mending_undone(page, address):
    files = {"survey.csv": "a\nx\ny\nx\ny", "a.csv": "zone,x,y\n<u>A</u>,3,\nB,1,2"}
    page.goto(f"{address}/your_data")
    upload(
        page,
        [{"name": n, "mimeType": "text/csv", "buffer": text.encode()} for n, text in files.items()],
    )
    faulty = page.locator("td.is-fault")
    expect(faulty).to_be_in_viewport()
    expect(faulty).to_have_css("background-color", "rgb(184, 74, 0)")
    page.get_by_role("button", name="Fill the").click()
    expect(faulty).to_have_count(0)
    expect(page.locator("td.is-zone")).to_have_text(["<u>A</u>", "B"])
    settle(page)
    page.get_by_role("button", name="Undo: Fill").click()
    expect(faulty).to_have_text("(empty)")


def test_the_report_draws_with_no_network(page, load, tmp_path):
    smsim.run(load("crumbshire"), tmp_path, also=["report.html"])
    page.set_content((tmp_path / "report.html").read_text(encoding="utf-8"))
    # Three estimates and the error. Borrowed intervals give no map of sure zones.
    expect(page.locator("path.choroplethlocation")).to_have_count(4 * 120)


def test_users_text_stays_text(page, address):
    zone = "<u>A</u> **b** $c$ :red[d]"
    files = {"survey.csv": "a\nx\ny", "a.csv": f"zone,x,y,<u>z</u>\n{zone},3,4,50\nB,1,1,0"}
    page.goto(f"{address}/your_data")
    upload(
        page,
        [{"name": n, "mimeType": "text/csv", "buffer": text.encode()} for n, text in files.items()],
    )
    page.get_by_role("link", name="Check this model").click()
    page.get_by_role("tab", name="Why not?").click()
    expect(page.get_by_text(f"{zone} cannot be fitted")).to_be_visible()
    expect(page.locator(".ytick").get_by_text(zone)).to_be_visible()
    assert not page.locator("u").count()
