"""The five people of the hand example: growing with their weights, and becoming whole people."""

import math
from collections.abc import Sequence
from fractions import Fraction

import pandas as pd

from smsim.core.words import counted
from smsim.lessons.by_hand import WORDS, Step, written
from smsim.lessons.five_whole_people import Lottery
from smsim.plots.style import GREY, colour
from smsim.ui.charts import little_figures
from smsim.ui.charts.little_figures import HEIGHT, Point, person, placed, text

BODY_OF_AGE = {"16-49": 0, "50+": 2}  # as on Start: the young, and the old

# The picture of the weights
COLUMN, GROUND = 104, 112
USUAL_HEAVIEST = 4.5  # a weight that is drawn at the largest size, unless another is heavier
LARGEST_SIZE = 3.5

# The picture of truncate, replicate, sample: a row for each respondent, and the zone under them
FIRST_ROW, ROW, GAP = 46, 40, 28
WHOLES_AT, PARTS_AT, TALLY_AT, TALLY_WIDTH = 150, 350, 420, 150
ZONE_ROW, ZONE_AT = 262, 150
SIZE = 1.15


def _figure(survey: pd.DataFrame, row: int, part: float = 1) -> str:
    return person(BODY_OF_AGE[survey["age"].iloc[row]], colour(row), part)


def _who(survey: pd.DataFrame, row: int) -> str:
    answers = survey.iloc[row]
    return f"{row + 1}: {WORDS[answers['sex']]}, {answers['years']}"


def draw_weights(
    survey: pd.DataFrame,
    weights: Sequence[Fraction],
    step: Step | None = None,
    hidden: Sequence[int] = (),
) -> None:
    """A figure for each respondent, whose area is in proportion to their weight.

    With the `step` that gave the weights, each grows from its old size, over the fraction that did
    it. The rows that are `hidden` keep their old size, until the learner works them out.
    """
    before = step.before if step else weights
    heaviest = max(USUAL_HEAVIEST, float(max([*weights, *before])))

    def size(weight: Fraction) -> float:
        return LARGEST_SIZE * math.sqrt(weight / heaviest)

    drawing = f'<path d="M0,{GROUND} h{COLUMN * len(weights)}" stroke="{GREY}"/>'
    said = []
    for row, (old, new) in enumerate(zip(before, weights, strict=True)):
        x = COLUMN * (row + 0.5)
        standing = placed(_figure(survey, row), (0, -HEIGHT / 2))
        shown = "?" if row in hidden else written(new)
        now = old if row in hidden else new
        drawing += placed(standing, (x, GROUND), size(now), size_before=size(old))
        drawing += text(x, GROUND + 18, _who(survey, row), 14)
        if step:
            category = step.categories[row]
            fraction = f"{step.census[category]} ÷ {written(step.surveyed(category))}"
            drawing += text(x, GROUND + 38, f"× {fraction}", 14)
            drawing += text(x, GROUND + 60, f"= {shown}", 17, bold=True)
        else:
            drawing += text(x, GROUND + 42, f"weight {shown}", 14, bold=True)
        said.append(shown)
    alt = f"Five people, drawn larger for more weight. Their weights are {', '.join(said)}."
    little_figures.draw(drawing, COLUMN * len(weights), GROUND + 68, alt, most_pixels=520)


def _in_row(row: int, place: int) -> Point:
    return WHOLES_AT + GAP * place, FIRST_ROW + ROW * row


def _among_parts(row: int) -> Point:
    return PARTS_AT, FIRST_ROW + ROW * row


def _in_zone(place: int) -> Point:
    return ZONE_AT + GAP * place, ZONE_ROW


def _whole_figures(lottery: Lottery, stage: str) -> str:
    """They stand in their respondents' rows until they are replicated into the zone."""
    drawing = ""
    people = [(row, copy) for row, copies in enumerate(lottery.whole) for copy in range(copies)]
    for place, (row, copy) in enumerate(people):
        figure, home = _figure(lottery.survey, row), _in_row(row, copy)
        if stage in ("Weights", "Truncate"):
            drawing += placed(figure, home, SIZE)
        else:
            start = home if stage == "Replicate" else None
            drawing += f'<g opacity="0.2">{placed(figure, home, SIZE)}</g>'
            drawing += placed(figure, _in_zone(place), SIZE, comes_from=start)
    return drawing


def _parts(lottery: Lottery, stage: str) -> str:
    """They stand beside the whole figures until they are cut off."""
    drawing = "" if stage == "Weights" else text(PARTS_AT, 16, "Remainder", bold=True)
    for row, remainder in enumerate(lottery.remainders):
        figure, home = _figure(lottery.survey, row, remainder), _in_row(row, lottery.whole[row])
        if stage == "Weights":
            drawing += placed(figure, home, SIZE)
        else:
            x, y = _among_parts(row)
            drawing += placed(
                figure, (x, y), SIZE, comes_from=home if stage == "Truncate" else None
            )
            drawing += text(x + 16, y + 5, f"{remainder:.1f}", anchor="start")
    return drawing


def _shortfall(lottery: Lottery, stage: str) -> str:
    """The zone's places that no whole figure takes, and once sampled, those who were drawn."""
    drawing = text(0, ZONE_ROW + 5, "The zone", anchor="start", bold=True)
    replicated = int(lottery.whole.sum())
    for place in range(lottery.people):
        x, y = _in_zone(place)
        if stage in ("Weights", "Truncate") or place >= replicated:
            drawing += (
                f'<rect x="{x - 12}" y="{y - 21}" width="24" height="42" rx="5" fill="none" '
                f'stroke="{GREY}" stroke-dasharray="3 3"/>'
            )
    if stage == "Sample":
        for place, row in enumerate(lottery.drawn, replicated):
            figure = _figure(lottery.survey, row)
            drawing += placed(figure, _in_zone(place), SIZE, comes_from=_among_parts(row))
    return drawing


def _tally(lottery: Lottery) -> str:
    """A bar for the share of draws that each respondent has won, with a mark at the remainder."""
    drawing = text(
        TALLY_AT, 16, f"Won, of {counted(lottery.draws, 'draw')}", 14, "start", bold=True
    )
    for row, (share, remainder) in enumerate(zip(lottery.tally, lottery.remainders, strict=True)):
        y = FIRST_ROW + ROW * row
        bar = f'x="{TALLY_AT}" y="{y - 7}" height="14"'
        drawing += (
            f'<rect {bar} width="{TALLY_WIDTH}" fill="{GREY}" opacity="0.15"/>'
            f'<rect {bar} width="{TALLY_WIDTH * share:.1f}" fill="{colour(row)}"/>'
            f'<rect x="{TALLY_AT + TALLY_WIDTH * remainder - 1:.1f}" y="{y - 12}" width="2" '
            'height="24"/>'
        )
        drawing += text(TALLY_AT + TALLY_WIDTH + 6, y + 5, f"{share:.2f}", anchor="start")
    return drawing


def draw_trs(lottery: Lottery, stage: str) -> None:
    """One stage of truncate, replicate, sample: one of `plots.people.STAGES`."""
    drawing = text(0, 16, "Respondent", anchor="start", bold=True)
    drawing += text(WHOLES_AT - 46, 16, "Weight", anchor="start", bold=True)
    for row, weight in enumerate(lottery.weights):
        _, y = _in_row(row, 0)
        drawing += text(0, y + 5, _who(lottery.survey, row), anchor="start")
        drawing += text(WHOLES_AT - 20, y + 5, f"{weight:.1f}", anchor="end", bold=True)
    drawing += _shortfall(lottery, stage) + _whole_figures(lottery, stage) + _parts(lottery, stage)
    if stage == "Sample":
        drawing += _tally(lottery)
    alt = f"{stage}: five respondents, each drawn as whole figures and a part of one."
    little_figures.draw(drawing, 630, ZONE_ROW + 26, alt, most_pixels=630)
