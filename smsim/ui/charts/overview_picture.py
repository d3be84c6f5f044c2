"""The idea in one picture."""

import streamlit as st

from smsim.plots.style import BLUE, GREEN, GREY, ORANGE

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
    body = ["M-7,14 h14 l-7,-19 z", "M-6,14 h12 v-17 h-12 z", "M0,15 l8,-9 l-8,-10 l-8,10 z"][kind]
    return (
        f'<g transform="translate({x},{y})" fill="{[BLUE, ORANGE, GREEN][kind]}">'
        f'<circle cy="-10" r="5"/><path d="{body}"/></g>'
    )


def _text(x: float, y: float, words: str, size: int = 14, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" font-size="{size}" text-anchor="{anchor}">{words}</text>'


def _panel(x: int, title: str, note: str, drawing: str) -> str:
    labels = f'<g font-weight="bold">{_text(100, -18, title, 19)}</g>{_text(100, 188, note, 16)}'
    return f'<g transform="translate({x},40)">{labels}{drawing}</g>'


def idea(ink: str) -> str:
    """An SVG, with its words in the colour `ink`."""
    land = "".join(
        f'<polygon points="{zone}" fill="{GREY}" fill-opacity="0.12" stroke="{GREY}"/>'
        for zone in ZONES
    )
    survey = "".join(
        _person(22, 30 + 50 * n, n) + _text(42, 37 + 50 * n, words, 15, "start")
        for n, words in enumerate(ANSWERS)
    )
    census = people = land
    for (x, y), kinds in zip(CENTRES, RESIDENTS, strict=True):
        for n, word in enumerate(["young", "middle", "old"]):
            census += _text(x, y - 13 + 17 * n, f"{kinds.count(n)} {word}")
        for n, kind in enumerate(kinds):
            people += _person(x + 20 * n - 10 * (len(kinds) - 1), y, kind)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 820 240" fill="{ink}" '
        'font-family="sans-serif">'
        + _panel(10, "Survey", "detail, but no geography", survey)
        + _panel(300, "Census", "geography, but no detail", census)
        + _panel(600, "Simulated", "people in places", people)
        + _text(255, 132, "+", 40)
        + _text(552, 132, "→", 40)
        + "</svg>"
    )


def draw(width: int) -> None:
    ink = "#E6E8EB" if st.context.theme.type == "dark" else "#31333F"
    st.image(idea(ink), width=width, alt=ALT)
