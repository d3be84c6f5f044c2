"""Working a page's controls. Each step first waits for the last to end."""

from tests.browser.driver import settle


def choose(page, label, option):
    settle(page)
    box = page.get_by_role("combobox", name=label).locator("visible=true").first
    box.scroll_into_view_if_needed()  # scrolling closes a list, so it must be over first
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    box.click()
    box.press_sequentially(option)
    stays_open = box.evaluate("box => !!box.closest('[data-testid=stMultiSelect]')")
    page.get_by_role("option", name=option).first.click()
    if stays_open:
        page.keyboard.press("Escape")  # which would empty a menu of one choice


def enter(page, label, text):
    settle(page)
    box = page.get_by_label(label, exact=True).locator("visible=true").first
    box.fill(text)
    box.press("Enter")


def click(page, text):
    settle(page)
    page.get_by_test_id("stMain").get_by_text(text).locator("visible=true").first.click()


def download(page, label, path):
    settle(page)
    with page.expect_download() as coming:
        page.get_by_role("button", name=label).click()
    coming.value.save_as(path)
    return path
