"""Whole people who keep the category totals as well as the zone's total.

After truncating, each pattern is owed some people and a fraction. Round each fraction up or
down, so that the categories come out right. Then share each pattern's people among its
respondents by systematic sampling, which gives each a chance equal to their remainder.
"""

from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.integerising.published import GRID, Zone
from smsim.core.problem.patterns import Patterns


@dataclass(frozen=True)
class Round:
    """One search for swaps."""

    #: how many patterns are drawn to move each way, or None to consider them all
    candidates: int | None
    #: how many swaps it may make that neither help nor harm, to get out of a dead end
    neutral_swaps: int


# Swaps are sought among a few likely patterns first, and among unlikely ones only when needed,
# so that rare kinds of people are not favoured.
ROUNDS = (Round(48, 0), Round(1000, 30), Round(None, 60))
# These limit the time that a zone takes: the patterns that the last round may round up, and those
# of any round's candidates that are compared in pairs at once.
MOST_CANDIDATES = 3000
MOST_GOING = 32
MOST_COMING = 128


def balanced(zone: Zone, random: np.random.Generator) -> Ints:
    """Return each weight's floor or ceiling, with the exact total and the nearest categories."""
    # Lay the remainders end to end, a pattern at a time. Their sums are exact, being on the grid.
    order, ends = zone.patterns.grouped
    cumulative = zone.remainders[order].cumsum()
    edges = np.concatenate([[0.0], cumulative[ends - 1]])
    owed = edges[1:] - edges[:-1]
    people = owed.astype(np.int64)
    fractions = owed - people
    rounded_up = _round_up(fractions, zone.shortfall - int(people.sum()), zone.patterns, random)
    people[rounded_up] += 1

    # Take points one apart, from a start that gives the pattern just its number of people.
    used = np.flatnonzero(people > 0)
    people, fractions = people[used], fractions[used]
    chance = random.random(len(used))
    start = np.where(rounded_up[used], chance * fractions, fractions + chance * (1 - fractions))
    earlier_people = people.cumsum() - people
    offsets = edges[used] + np.floor(start * GRID) / GRID - earlier_people
    points = offsets.repeat(people) + np.arange(people.sum())
    counts = zone.whole.copy()
    counts[order[cumulative.searchsorted(points, side="right")]] += 1
    return counts


def _round_up(
    fractions: Floats, count: int, patterns: Patterns, random: np.random.Generator
) -> Mask:
    """Return which `count` patterns to round up: a systematic sample, improved by swaps."""
    is_up = np.zeros(len(fractions), dtype=bool)
    if count <= 0:
        return is_up
    cumulative = fractions.cumsum()
    points = (random.random() + np.arange(count)) * (cumulative[-1] / count)
    is_up[cumulative.searchsorted(points)] = True
    short = count - np.count_nonzero(is_up)
    if short > 0:  # two points fell on one pattern, so add the largest fractions that were missed
        is_up[np.argsort(is_up - fractions, kind="stable")[:short]] = True

    error = np.bincount(patterns.cells[is_up].ravel(), minlength=patterns.categories)
    error -= _goal(patterns.incidence @ fractions, count, patterns, random)
    for search in ROUNDS:
        if not error.any():
            break
        if search.candidates is None:
            up, down = _all_candidates(is_up, fractions, error, patterns, random)
        else:
            up, down = _likely_candidates(is_up, fractions, cumulative, search.candidates, random)
        if len(down):
            is_up[up] = False
            error = _swap(up, down, error, patterns, search.neutral_swaps, random)
            is_up[up] = True
    return is_up


def _likely_candidates(
    is_up: Mask, fractions: Floats, cumulative: Floats, most: int, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """Return some patterns that were rounded up, and some down, favouring the close calls."""
    up = np.flatnonzero(is_up)
    # The first to finish a race of exponential clocks are a sample drawn one at a time.
    clocks = random.standard_exponential(len(up)) / (1 - fractions[up])
    drawn = np.unique(cumulative.searchsorted((1 - random.random(most)) * cumulative[-1]))
    return up[clocks.argsort()[:most]], drawn[~is_up[drawn]]


def _all_candidates(
    is_up: Mask, fractions: Floats, error: Ints, patterns: Patterns, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """Return the patterns that were rounded up, and the most helpful of those rounded down."""
    down = np.flatnonzero((fractions > 0) & ~is_up)
    if len(down) > MOST_CANDIDATES:
        excess = (patterns.incidence.T @ error)[down] + random.random(len(down))
        down = np.sort(down[excess.argpartition(MOST_CANDIDATES)[:MOST_CANDIDATES]])
    return np.flatnonzero(is_up), down


def _goal(wanted: Floats, total: int, patterns: Patterns, random: np.random.Generator) -> Ints:
    """Return the nearest whole counts that add up to the total in every constraint."""
    goal = wanted.astype(np.int64)
    # The largest fractions are rounded up. Those that agree to six places go in random order.
    priority = np.round(goal - wanted, 6) + 1e-7 * random.random(len(goal))
    for span in patterns.spans:
        short = total - goal[span].sum()
        goal[span.start + priority[span].argsort()[:short]] += 1
    return goal


def _swap(
    up: Ints,
    down: Ints,
    error: Ints,
    patterns: Patterns,
    neutral_swaps: int,
    random: np.random.Generator,
) -> Ints:
    """Exchange patterns between `up` and `down`, in place, to lessen the squared error.

    It returns the error that is left. Each pass picks the most promising of both, and makes the
    best swaps among them. A pass that finds none that helps may make one neutral swap.
    """

    def categories_of(chosen: Ints) -> np.ndarray:
        table = np.zeros((len(chosen), patterns.categories), dtype=np.float32)
        table[np.arange(len(chosen))[:, None], patterns.cells[chosen]] = 1
        return table

    def lowest(scores: np.ndarray, most: int) -> Ints:
        """Return the positions of the lowest scores, with ties in random order."""
        return (scores + random.random(len(scores))).argsort()[:most]

    # These hold small whole numbers, so that the products are exact on any machine.
    up_rows, down_rows = categories_of(up), categories_of(down)
    left = error.astype(np.float32)
    # A swap lessens the squared error by 2 × (its gain − the number of tables).
    break_even = len(patterns.spans)
    swapped = True
    while swapped and left.any():
        going = lowest(-(up_rows @ left), MOST_GOING)
        coming = lowest(down_rows @ left, MOST_COMING)
        going_rows, coming_rows = up_rows[going], down_rows[coming]
        shared_categories = going_rows @ coming_rows.T
        swapped = False
        while True:
            gain = shared_categories - coming_rows @ left
            gain += (going_rows @ left)[:, None]
            i, j = divmod(int(gain.argmax()), len(coming))
            if gain[i, j] <= break_even:
                if swapped or gain[i, j] < break_even or neutral_swaps == 0:
                    break
                neutral_swaps -= 1
            swapped = True
            left += coming_rows[j] - going_rows[i]
            shared_categories[i] = -np.inf  # neither takes part again in this pass
            shared_categories[:, j] = -np.inf
            up_rows[going[i]], down_rows[coming[j]] = coming_rows[j], going_rows[i]
            up[going[i]], down[coming[j]] = down[coming[j]], up[going[i]]
    return left.astype(np.int64)
