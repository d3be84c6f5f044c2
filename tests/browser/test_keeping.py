"""What a reload keeps, and for whom."""

from playwright.sync_api import expect

from smsim.model.project import project_at
from tests.browser.driver import settle, upload
from tests.browser.test_privacy import duplicate, follow, given
from tests.model.test_project import PIN


def test_a_reload_keeps_my_work_for_my_tab_alone(page, browser, address):
    page.goto(f"{address}/by_hand?stage=Fit+age")
    typed = page.get_by_role("textbox", name="New weight").first
    typed.fill("7/4")
    typed.press("Enter")
    settle(page)
    page.get_by_test_id("stRadioOption").first.click()
    done = page.get_by_text("1 of", exact=False).filter(has_text="lessons done")
    expect(done).to_be_visible()
    follow(page, "Your data")
    upload(page, PIN)
    follow(page, "Validate")
    page.get_by_role("tab", name="Outside").click()
    upload(page, given({"figures.csv": "zone,figure\nNorth,1\nSouthh,2"}))
    page.get_by_text("The misses, and near").click()
    page.get_by_text("Southh is South").click()
    joined = page.get_by_text("2 of the 2 zones join")
    expect(joined).to_be_visible()

    for _ in range(2):  # the second hands on answers that the first never drew
        link = page.url
        page.reload()
        expect(joined).to_be_visible()
        assert page.url == link
    expect(done).to_be_visible()

    stranger = browser.new_page()
    stranger.goto(link)
    expect(stranger.get_by_text("Your files are gone")).to_be_visible()
    expect(stranger.get_by_text("0 of").filter(has_text="lessons done")).to_be_visible()
    stranger.close()

    twin = duplicate(page, f"{address}/your_data")
    twin.get_by_role("button", name="Undo all").click()
    expect(twin.get_by_text("Remedies in force")).to_have_count(0)
    twin.close()
    follow(page, "Your data")
    with page.expect_download() as coming:
        page.get_by_role("button", name="Save project (holds the survey)").click()
    assert project_at(coming.value.path()) == project_at(PIN)  # with its remedy

    page.goto(f"{address}/by_hand?stage=Fit+age")
    expect(typed).to_have_value("7/4")
    expect(page.get_by_test_id("stRadio").get_by_role("radio").first).to_be_checked()
