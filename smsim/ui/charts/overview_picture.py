"""The idea in one picture."""

from smsim.plots.style import BLUE, GREEN, GREY, ORANGE
from smsim.ui.charts import little_figures
from smsim.ui.charts.little_figures import person, placed, text

ALT = (
    "A survey of three kinds of people with no addresses, plus a census of four zones with only "
    "counts, gives the same four zones filled with copies of the survey's people."
)
ZONES = [
    "0,10 95,0 105,75 5,85",
    "95,0 200,15 195,80 105,75",
    "5,85 105,75 90,160 10,150",
    "105,75 195,80 205,155 90,160",
]
CENTRES = [(52, 44), (150, 44), (52, 118), (150, 118)]
RESIDENTS = [[0, 0, 1], [1, 2, 2, 2], [0, 1], [0, 1, 1, 2]]
ANSWERS = ["young, 1 cake a week", "middle-aged, 4 cakes", "old, 8 cakes"]


def _person(x: float, y: float, kind: int) -> str:
    return placed(person(kind, [BLUE, ORANGE, GREEN][kind]), (x, y))


def _panel(x: int, title: str, note: str, drawing: str) -> str:
    labels = text(100, -18, title, 19, bold=True) + text(100, 188, note, 16)
    return f'<g transform="translate({x},40)">{labels}{drawing}</g>'


def _drawing() -> str:
    land = "".join(
        f'<polygon points="{zone}" fill="{GREY}" fill-opacity="0.12" stroke="{GREY}"/>'
        for zone in ZONES
    )
    survey = "".join(
        _person(22, 30 + 50 * n, n) + text(42, 37 + 50 * n, words, 15, "start")
        for n, words in enumerate(ANSWERS)
    )
    census = people = land
    for (x, y), kinds in zip(CENTRES, RESIDENTS, strict=True):
        for n, word in enumerate(["young", "middle", "old"]):
            census += text(x, y - 13 + 17 * n, f"{kinds.count(n)} {word}")
        for n, kind in enumerate(kinds):
            people += _person(x + 20 * n - 10 * (len(kinds) - 1), y, kind)
    return (
        _panel(10, "Survey", "detail, but no geography", survey)
        + _panel(300, "Census", "geography, but no detail", census)
        + _panel(600, "Simulated", "people in places", people)
        + text(255, 132, "+", 40)
        + text(552, 132, "→", 40)
    )


def draw(width: int) -> None:
    little_figures.draw(_drawing(), 820, 240, ALT, most_pixels=width)
