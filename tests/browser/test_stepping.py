import re
from xml.etree import ElementTree

from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import upload
from tests.browser.working import choose

SVG = "{http://www.w3.org/2000/svg}"
RECORD = """player => {
  window.positions = [];
  new MutationObserver(() => positions.push(Number(player.dataset.position)))
    .observe(player, {attributeFilter: ['data-position']});
}"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def arrive(page, step):
    expect(page.locator(".player")).to_have_attribute("data-position", str(step))


def saved(page, what):
    with page.expect_download() as download:
        press(page, f"Save {what}")
    return download.value.path()


def drawing(page, what="the scatter"):
    """A saved SVG's texts, and its points."""
    root = ElementTree.parse(saved(page, f"{what} as SVG")).getroot()
    points = [path.get("transform") for path in root.iterfind(f"{SVG}g[@fill-opacity='0.85']/*")]
    return [text.text for text in root.iter(f"{SVG}text")], points


def test_the_controls_move_the_points_and_the_page_follows(page, address):
    page.goto(f"{address}/step_through?dataset=Commute&step=2.3")
    r = page.locator(".measures dd").first
    expect(r).to_have_text("0.8847")
    page.get_by_text("The same in Python").click()
    press(page, "Reset")
    expect(r).to_have_text(re.compile(r"^0\.54"))
    texts, points = drawing(page)
    page.locator(".player").evaluate(RECORD)
    for button, value in {
        "Next constraint": 0.7944,
        "Next iteration": 0.8588,
        "Back": 0.8362,
    }.items():
        press(page, button)
        expect(r).to_have_text(str(value))
    expect(page).to_have_url(re.compile(r"step=1\.2"))
    expect(page.get_by_text("steps[2]")).to_be_visible()  # and so it was not folded away again
    assert all(position % 1 == 0 for position in page.evaluate("positions"))  # reduced motion

    later_texts, later_points = drawing(page)
    assert len(later_points) == len(points) == 50
    assert set(later_points) != set(points)
    assert set(later_texts) - set(texts) == {"Step 1.2: after fitting sex"}  # the axes stay
    assert {"age", "sex", "mode", "Census (people)", "Simulated (people)"} < set(texts)
    assert "Source: R. Lovelace" in " ".join(texts)

    page.get_by_role("slider", name="Step").fill("7")
    press(page, "Play")
    expect(page.get_by_text("Step 3.3: after fitting mode")).to_be_visible()
    expect(page).to_have_url(re.compile(r"step=3\.3"))
    expect(page.get_by_role("combobox", name="At step")).to_have_value("3.3")
    choose(page, "At step", "3.2")
    arrive(page, 8)
    page.get_by_role("spinbutton", name="Iterations").fill("1")
    page.keyboard.press("Enter")
    expect(page.get_by_role("slider", name="Step")).to_have_attribute("max", "3")
    arrive(page, 0)

    page.get_by_test_id("stSidebarNav").get_by_role("link", name="Whole people").click()
    expect(page.get_by_text("simulated people in car dominated")).to_be_visible()
    page.get_by_test_id("stSidebarNav").get_by_role("link", name="Step through").click()
    arrive(page, 0)
    press(page, "Next constraint")
    expect(page).to_have_url(re.compile(r"step=1\.1"))


def test_points_glide_and_a_late_answer_does_not_pull_them_back(page, address):
    held, holding = [], []

    def relay(browser):
        server = browser.connect_to_server()
        server.on_message(
            lambda message: held.append((browser, message)) if holding else browser.send(message)
        )

    page.route_web_socket(re.compile("stream"), relay)
    page.emulate_media(reduced_motion="no-preference")
    page.goto(f"{address}/step_through?dataset=Commute")
    arrive(page, 0)
    expect(page.get_by_text("Simulated weights in car dominated")).to_be_visible()
    page.locator(".player").evaluate(RECORD)
    holding.append(True)
    for step in (1, 2):
        page.keyboard.press("ArrowRight")
        page.wait_for_function("count => smsimSteps.player.reports == count", arg=step)
        arrive(page, step)  # with no word from the server
    while held:
        browser, message = held.pop(0)
        browser.send(message)
    holding.clear()
    expect(page).to_have_url(re.compile(r"step=1\.2"))
    page.wait_for_function("smsimSteps.cue.heard == 2")
    positions = page.evaluate("positions")
    assert positions == sorted(positions)
    assert any(position % 1 for position in positions)


def test_a_zone_is_named_in_both_pictures_and_can_be_chosen(page, address, county):
    page.goto(f"{address}/step_through?dataset={county.card.title}&step=1.3")
    arrive(page, 3)
    zones, scatter = page.locator(".zones canvas"), page.locator(".scatter canvas")
    for picture in (zones, scatter):
        expect(picture).to_be_in_viewport(ratio=0.99)
    zones.hover()
    expect(page.locator(".scatter .tip")).to_be_visible()
    name = page.locator(".scatter .tip").inner_text()
    assert name in set(county.names)
    expect(page.locator(".zones .tip")).to_contain_text(name)
    zones.click()
    expect(page.get_by_role("combobox", name="One zone's weights")).to_have_value(name)

    x, y = page.evaluate("smsimSteps.player.stage.drawn.scatter.place(0)")
    scatter.hover(position={"x": x, "y": y})
    expect(page.locator(".scatter .tip")).to_contain_text("census")
    name = page.locator(".scatter .tip").inner_text().splitlines()[0]
    expect(page.locator(".zones .tip")).to_contain_text(name)

    picture = Image.open(saved(page, "the zones' errors as PNG"))
    assert picture.width == 2560
    assert picture.getpixel((0, 0)) == (255, 255, 255, 255)
    red, green, blue, _ = picture.getpixel((1280, 1200))
    assert red > green > blue  # the scale's ochre
    assert set(county.places["area"]) <= set(drawing(page, "the zones' errors")[0])
    assert {"age and sex", "People (log scale)"} <= set(drawing(page, "the curve")[0])


def test_users_names_stay_text_and_the_keyboard_chooses_a_zone(page, address, tmp_path):
    (tmp_path / "survey.csv").write_text("a\n<u>x\ny\n<u>x")
    (tmp_path / "a.csv").write_text("zone,<u>x,y\nFirst,3,4\n<i>A & B</i>,5,1")
    page.goto(f"{address}/your_data")
    upload(page, list(tmp_path.glob("*.csv")))
    page.get_by_test_id("stSidebarNav").get_by_role("link", name="Step through").click()
    arrive(page, 0)
    zones = page.get_by_role("img", name="Each zone's error")
    # At the start, the counts are 2 and 1. First is out by 4 in 7, and the other by 3 in 6.
    expect(zones).to_have_attribute("aria-label", re.compile(r"largest is in First: 57\.1%"))
    zones.press("ArrowDown")
    expect(page.locator(".zones .tip")).to_have_text("<i>A & B</i> error: 50%")
    zones.press("Enter")
    expect(page.get_by_text("Simulated weights in <i>A & B</i>")).to_be_visible()
    assert "<i>A & B</i>" in drawing(page, "the zones' errors")[0]
    assert not page.locator(".player i, .player u").count()
