import io

from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import settle
from tests.browser.saving import save_chart, words_of


def test_dragged_zones_stand_out_on_a_map_that_is_saved_for_paper(page, address):
    page.emulate_media(color_scheme="dark")
    page.goto(f"{address}/explore")
    settle(page)
    box = page.locator(".st-key-points .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 2, box["y"] + 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 2, box["y"] + box["height"] / 2, steps=2)
    page.mouse.up()
    expect(page.get_by_text("of the 120 zones.")).to_be_visible()
    expect(
        page.locator(".st-key-map .choroplethlocation[style*='opacity: 0.25']").first
    ).to_be_visible()

    name, svg = save_chart(page, "map", "SVG")
    assert name.startswith("simulated_mean_of_cakes_a_week") and name.endswith(".svg")
    for part in ("mean of cakes a week", "Crumbchester", " km", "Source: Made by this project's"):
        assert part in words_of(svg)
    assert b"colorbar" in svg
    picture = Image.open(io.BytesIO(save_chart(page, "map", "PNG")[1])).convert("RGBA")
    assert picture.width > 2000
    assert picture.getpixel((1, 1)) == (255, 255, 255, 255)
