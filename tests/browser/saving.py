"""Saving a chart as its visitor would."""

from pathlib import Path
from xml.etree import ElementTree

from tests.browser.driver import settle


def save_chart(page, key, kind):
    """Press "PNG" or "SVG" under the chart with this key. Gives the file's name and its bytes."""
    settle(page)
    box = page.locator(f"[data-testid=stVerticalBlock]:has(> .st-key-{key.replace(' ', '-')})")
    with page.expect_download() as download:
        box.get_by_role("button", name=f"Save as {kind}").click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def words_of(svg):
    """All the text in a saved SVG, with single spaces."""
    return " ".join(" ".join(ElementTree.fromstring(svg).itertext()).split())
