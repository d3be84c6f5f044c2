"""Whole people who keep the category totals as well as the zone's total.

After truncating, each pattern is owed some people and a fraction. Round each fraction up or
down, so that the categories come out right. Then share each pattern's people among its
respondents by systematic sampling, which gives each a chance equal to their remainder.
"""

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.integerising.published import GRID, Zone
from smsim.core.problem.patterns import Patterns

# Swaps are sought among a few likely patterns first, and among unlikely ones only when needed,
# so that rare kinds of people are not favoured. Each round gives the number of candidates that
# are drawn (None for all), and how many swaps it may make that neither help nor harm.
ROUNDS = ((48, 0), (1000, 30), (None, 60))
MOST_CANDIDATES = 3000
MOST_DOWN, MOST_UP = 32, 128  # of the candidates, those compared in pairs for one swap


def balanced(zone: Zone, random: np.random.Generator) -> Ints:
    """Each weight's floor or ceiling, with the exact total, and categories as near as can be."""
    order, ends = zone.patterns.grouped
    reach = zone.remainders[order].cumsum()  # exact, as remainders are on the grid
    edges = np.concatenate([[0.0], reach[ends - 1]])
    owed = edges[1:] - edges[:-1]
    people = owed.astype(np.int64)
    fractions = owed - people
    up = _round(fractions, zone.shortfall - int(people.sum()), zone.patterns, random)
    people += up

    # Points one apart, from a start that gives the pattern just its number of people.
    some = np.flatnonzero(people > 0)
    people, fractions, chance = people[some], fractions[some], random.random(len(some))
    start = np.where(up[some], chance * fractions, fractions + chance * (1 - fractions))
    first = edges[some] + np.floor(start * GRID) / GRID - (people.cumsum() - people)
    points = first.repeat(people) + np.arange(people.sum())
    counts = zone.whole.copy()
    counts[order[reach.searchsorted(points, side="right")]] += 1
    return counts


def _round(fractions: Floats, count: int, patterns: Patterns, random: np.random.Generator) -> Mask:
    """Which `count` patterns to round up."""
    up = np.zeros(len(fractions), dtype=bool)
    if count <= 0:
        return up
    reach = fractions.cumsum()
    points = (random.random() + np.arange(count)) * (reach[-1] / count)
    up[reach.searchsorted(points)] = True
    if (short := count - np.count_nonzero(up)) > 0:  # two points fell on one pattern
        up[np.argsort(up - fractions, kind="stable")[:short]] = True

    error = np.bincount(patterns.cells[up].ravel(), minlength=patterns.categories)
    error -= _goal(patterns.incidence @ fractions, count, patterns, random)
    for size, patience in ROUNDS:
        if not error.any():
            break
        high = np.flatnonzero(up)
        if size:
            clocks = random.standard_exponential(count) / (1 - fractions[high])
            high = high[clocks.argsort()[:size]]
            low = np.unique(reach.searchsorted((1 - random.random(size)) * reach[-1]))
            low = low[~up[low]]
        else:
            low = np.flatnonzero((fractions > 0) & ~up)
            if len(low) > MOST_CANDIDATES:
                excess = (patterns.incidence.T @ error)[low] + random.random(len(low))
                low = np.sort(low[excess.argpartition(MOST_CANDIDATES)[:MOST_CANDIDATES]])
        if len(low):
            up[high] = False
            error = _swap(high, low, error, patterns, patience, random)
            up[high] = True
    return up


def _goal(wanted: Floats, total: int, patterns: Patterns, random: np.random.Generator) -> Ints:
    """The nearest whole counts that add up to the total in every constraint."""
    goal = wanted.astype(np.int64)
    priority = np.round(goal - wanted, 6) + 1e-7 * random.random(len(goal))
    for span in patterns.spans:
        goal[span.start + priority[span].argsort()[: total - goal[span].sum()]] += 1
    return goal


def _swap(
    high: Ints,
    low: Ints,
    error: Ints,
    patterns: Patterns,
    patience: int,
    random: np.random.Generator,
) -> Ints:
    """Exchange patterns between `high` and `low`, in place, to lessen the squared error."""

    def rows(chosen: Ints) -> np.ndarray:
        table = np.zeros((len(chosen), patterns.categories), dtype=np.float32)
        table[np.arange(len(chosen))[:, None], patterns.cells[chosen]] = 1
        return table

    def best(scores: np.ndarray, most: int) -> Ints:
        """The places of the lowest scores, with ties in random order."""
        return (scores + random.random(len(scores))).argsort()[:most]

    # These hold small whole numbers, so that the products are exact on any machine.
    highs, lows, left = rows(high), rows(low), error.astype(np.float32)
    level, improved = len(patterns.spans), True
    while improved and left.any():
        down, up = best(-(highs @ left), MOST_DOWN), best(lows @ left, MOST_UP)
        going, coming = highs[down], lows[up]
        shared, improved = going @ coming.T, False
        while True:
            # Half the change in squared error is `level` less this gain.
            gain = shared - coming @ left
            gain += (going @ left)[:, None]
            i, j = divmod(int(gain.argmax()), len(up))
            if gain[i, j] <= level:
                patience -= not improved
                if improved or gain[i, j] < level or patience < 0:
                    break
            left += coming[j] - going[i]
            shared[i], shared[:, j], improved = -np.inf, -np.inf, True
            highs[down[i]], lows[up[j]] = coming[j], going[i]
            high[down[i]], low[up[j]] = low[up[j]], high[down[i]]
    return left.astype(np.int64)
