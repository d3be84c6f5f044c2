"""The published ways to turn one zone's weights into whole numbers."""

from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Floats, Ints
from smsim.core.problem.patterns import Patterns

# Weights are snapped to multiples of 1 ÷ GRID, about 1e-9. So 2.9999999999999996 counts as 3,
# equal weights tie, and the last bits of a matrix product cannot change who is chosen.
GRID = 2.0**30


@dataclass(frozen=True)
class Zone:
    """One zone's weights, in the parts that the methods use."""

    weights: Floats
    whole: Ints
    remainders: Floats
    people: int
    patterns: Patterns

    @classmethod
    def of(cls, weights: Floats, patterns: Patterns) -> "Zone":
        people = int(round(float(weights.sum()), 6) + 0.5)
        snapped = weights * GRID
        np.rint(snapped, out=snapped)
        snapped *= 1 / GRID
        whole = snapped.astype(np.int64)
        return cls(snapped, whole, snapped - whole, people, patterns)

    @property
    def shortfall(self) -> int:
        """The people who are lost by truncating."""
        return self.people - int(self.whole.sum())


def nearest(zone: Zone, random: np.random.Generator) -> Ints:
    """Round each weight, with halves going up. The total is not kept."""
    return zone.whole + (zone.remainders >= 0.5)


def threshold(zone: Zone, random: np.random.Generator) -> Ints:
    """Truncate, then lower a threshold by 0.001 at a time, adding all whose remainders reach it.

    Ties enter together, so the total may overshoot. A weight that is already whole never enters.
    """
    if (short := zone.shortfall) <= 0:
        return zone.whole
    levels = np.where(zone.remainders > 0, np.floor(zone.remainders * 1000 + 1e-5), -1)
    return zone.whole + (levels >= np.partition(levels, -short)[-short])


def counterweight(zone: Zone, random: np.random.Generator) -> Ints:
    """Round, then from the lightest up, while short, add round(this remainder + the next).

    There is one pass. Ties keep the survey's order, zero weights take no part, and the heaviest
    has no next remainder. Nobody is removed, and a last addition of two can overshoot by one.
    """
    counts = nearest(zone, random)
    order = zone.weights.argsort(kind="stable")
    order = order[zone.weights[order] > 0]
    remainders = np.append(zone.remainders[order], 0)
    extra = (remainders[:-1] + remainders[1:] + 0.5 + 2 / GRID).astype(np.int64)
    still_short = counts.sum() + extra.cumsum() - extra < zone.people
    counts[order] += extra * still_short
    return counts


def proportional(zone: Zone, random: np.random.Generator) -> Ints:
    """Draw the zone's people with replacement, with probability in proportion to weight."""
    counts = np.zeros_like(zone.whole)
    if zone.people:
        able = np.flatnonzero(zone.weights)
        counts[able] = random.multinomial(zone.people, zone.weights[able] / zone.weights.sum())
    return counts


def trs(zone: Zone, random: np.random.Generator) -> Ints:
    """Truncate, replicate, then sample the shortfall without replacement, by remainder."""
    counts = zone.whole.copy()
    if (short := zone.shortfall) > 0:
        able = np.flatnonzero(zone.remainders)
        # The first to finish a race of exponential clocks are a sample drawn one at a time.
        clocks = random.standard_exponential(len(able)) / zone.remainders[able]
        counts[able[np.argpartition(clocks, short - 1)[:short]]] += 1
    return counts
