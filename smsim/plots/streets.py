"""Households drawn as streets of little houses, each with its people inside."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.core.arrays import Floats
from smsim.plots.style import BLUE, CLEAR, GREEN, GREY, ORANGE, PlotlyTrace, figure, safe

# Lengths are in the heights of a house's wall.
PERSON = 0.5  # the width that each has
MARGIN = 0.17  # inside each wall
GAP = 0.24  # between houses
ROOF = 0.42  # its height
STREET = 1.85  # from one row of houses to the next
PIXELS = 31  # to a wall, on a laptop
CHILD, ADULT, OLDER, MISSING = "Child", "Adult", "Older adult", "Missing"
#: the fill and the outline of each thing, from the back of the picture to the front
PAINT = {
    "walls": ("rgba(230,190,130,0.2)", "rgba(138,143,152,0.7)"),
    "roofs": ("#B9735A", "#B9735A"),
    ADULT: ("#2B8CCB", BLUE),
    OLDER: (GREEN, GREEN),
    CHILD: (ORANGE, ORANGE),
    MISSING: (CLEAR, GREY),
}


def _person(kind: str) -> list[Floats]:
    """Outlines that stand on (0, 0). Children are small, and older adults have a stick."""
    turn = np.linspace(0, 2 * np.pi, 11)
    head = np.c_[0.125 * np.cos(turn), 0.74 + 0.125 * np.sin(turn)]
    side = np.array([[0.1, 0], [0.11, 0.24], [0.17, 0.26], [0.16, 0.5], [0.08, 0.57]])
    body = np.vstack([side, side[::-1] * [-1, 1], side[:1]])
    if kind == CHILD:
        return [head * 0.8 - [0, 0.14], body * [0.75, 0.55]]
    if kind == OLDER:
        stick = np.array([[0.12, 0.36], [0.23, 0.34], [0.23, 0], [0.23, 0.34], [0.12, 0.36]])
        return [head + np.array([0, -0.06]), body * [0.8, 0.9] - [0.03, 0], stick]
    return [head, body]


def _house(width: float) -> dict[str, Floats]:
    slope = min(width / 2, 0.55)
    roof = [[-0.07, 1], [slope, 1 + ROOF], [width - slope, 1 + ROOF], [width + 0.07, 1], [-0.07, 1]]
    walls = [[0, 0], [0, 1], [width, 1], [width, 0], [0, 0]]
    return {"walls": np.array(walls), "roofs": np.array(roof)}


def _painted(name: str, outlines: list[Floats]) -> PlotlyTrace:
    gap = np.full((1, 2), np.nan)
    x, y = np.vstack([part for outline in outlines for part in (outline, gap)]).astype("float32").T
    fill, edge = PAINT[name]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": x,
        "y": y,
        "fill": "toself",
        "fillcolor": fill,
        "line": {"color": edge, "width": 1, "simplify": False},
        "hoverinfo": "skip",
        "showlegend": name not in ("walls", "roofs"),
    }


def _homes(people: pd.DataFrame, ages: tuple[int, int]) -> list[list[Any]]:
    """Each household's rows, eldest first and with their `kind`. Small households come first."""
    people = people.sort_values("years", ascending=False)
    people = people.assign(
        kind=np.array([CHILD, ADULT, OLDER])[np.digitize(people["years"], ages)],
        present=people.get("present", True),
    )
    homes = defaultdict(list)
    for person in people.itertuples():
        homes[person.household].append(person)
    return sorted(homes.values(), key=lambda home: (len(home), [person.kind for person in home]))


def _caption(home: list[Any]) -> str:
    """Everyone's age, in brackets for those who are missing, and the household that it copies."""
    ages = ", ".join(
        f"{person.years:.0f}" if person.present else f"({person.years:.0f})" for person in home
    )
    return f"Aged {ages}<br>A copy of survey household {safe(home[0].respondent)}"


def streets(
    people: pd.DataFrame, title: str, ages: tuple[int, int], length: float = 34
) -> go.Figure:
    """A house for each `household`, the smallest first, in streets of this length.

    `people` also has `years`, the `respondent` that the household copies, and perhaps `present`.
    Those who are not are drawn hollow. `ages` are those at which adults and older adults begin.
    """
    shapes = {kind: _person(kind) for kind in (CHILD, ADULT, OLDER)}
    outlines: dict[str, list[Floats]] = defaultdict(list)
    homes = _homes(people, ages)
    middles = []
    x, y = 0.0, 0.0  # the bottom left of the next house
    for home in homes:
        width = PERSON * len(home) + 2 * MARGIN
        if x > 0 and x + width > length:  # begin a new street
            x, y = 0, y - STREET
        for part, outline in _house(width).items():
            outlines[part].append(outline + np.array([x, y]))
        for place, person in enumerate(home):
            feet = np.array([x + MARGIN + PERSON * (place + 0.5), y + 0.03])
            paint = person.kind if person.present else MISSING
            outlines[paint] += [outline + feet for outline in shapes[person.kind]]
        middles.append((x + width / 2, y + 0.6))
        x += width + GAP
    pointer = {
        "type": "scatter",
        "mode": "markers",
        "x": [middle[0] for middle in middles],
        "y": [middle[1] for middle in middles],
        "text": [_caption(home) for home in homes],
        "marker": {"color": GREY, "opacity": 0, "size": 24},
        "hovertemplate": "%{text}<extra></extra>",
        "showlegend": False,
    }
    traces = [_painted(name, outlines[name]) for name in PAINT if name in outlines]
    hidden = {"visible": False, "constrain": "domain"}
    return figure(
        [*traces, pointer],
        title,
        height=int(75 + PIXELS * (STREET - y)),
        xaxis={**hidden, "range": [-0.2, length + 0.2], "constraintoward": "left"},
        yaxis={**hidden, "range": [y - 0.15, 1.6], "scaleanchor": "x", "constraintoward": "top"},
        showlegend=True,
    )
