"""The published ways to turn one zone's weights into whole numbers."""

from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Floats, Ints
from smsim.core.problem.patterns import Patterns

# Weights are snapped to multiples of 1 ÷ GRID, about 1e-9. So 2.9999999999999996 counts as 3,
# equal weights tie, and the last bits of a matrix product cannot change who is chosen.
GRID = 2.0**30
THRESHOLD_STEPS = 1000  # the published threshold falls from 1 to 0 in this many steps
STEP_SLACK = 1e-5  # of a step, so that a remainder snapped to just under a threshold reaches it


def whole_people(weights: Floats) -> int:
    """Return a zone's total weight, rounded with halves going up. 2.4999999999 counts as a half."""
    return int(round(float(weights.sum()), 6) + 0.5)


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
        snapped = weights * GRID
        np.rint(snapped, out=snapped)
        snapped *= 1 / GRID
        whole = snapped.astype(np.int64)
        return cls(snapped, whole, snapped - whole, whole_people(weights), patterns)

    @property
    def shortfall(self) -> int:
        """The people who are lost by truncating."""
        return self.people - int(self.whole.sum())


def nearest(zone: Zone, random: np.random.Generator) -> Ints:
    """Round each weight, with halves going up. The total is not kept."""
    return np.where(zone.remainders >= 0.5, zone.whole + 1, zone.whole)


def threshold(zone: Zone, random: np.random.Generator) -> Ints:
    """Truncate, then lower a threshold by 0.001 at a time, adding all whose remainders reach it.

    Ties enter together, so the total may overshoot. A weight that is already whole never enters.
    """
    short = zone.shortfall
    if short <= 0:
        return zone.whole
    reached = np.floor(zone.remainders * THRESHOLD_STEPS + STEP_SLACK)
    reached[zone.remainders <= 0] = -1
    last_threshold = np.partition(reached, -short)[-short]
    return np.where(reached >= last_threshold, zone.whole + 1, zone.whole)


def counterweight(zone: Zone, random: np.random.Generator) -> Ints:
    """Round, then from the lightest up, while short, add round(this remainder + the next).

    There is one pass. Ties keep the survey's order, zero weights take no part, and the heaviest
    has no next remainder. Nobody is removed, and a last addition of two can overshoot by one.
    """
    counts = nearest(zone, random)
    order = zone.weights.argsort(kind="stable")
    order = order[zone.weights[order] > 0]
    remainders = np.append(zone.remainders[order], 0)
    snapping = 2 / GRID  # the most that two remainders can have lost
    extra = (remainders[:-1] + remainders[1:] + 0.5 + snapping).astype(np.int64)
    still_short = counts.sum() + extra.cumsum() - extra < zone.people
    counts[order] += np.where(still_short, extra, 0)
    return counts


def proportional(zone: Zone, random: np.random.Generator) -> Ints:
    """Draw the zone's people with replacement, with probability in proportion to weight."""
    counts = np.zeros_like(zone.whole)
    if zone.people:
        candidates = np.flatnonzero(zone.weights)
        counts[candidates] = random.multinomial(
            zone.people, zone.weights[candidates] / zone.weights.sum()
        )
    return counts


def trs(zone: Zone, random: np.random.Generator) -> Ints:
    """Truncate, replicate, then sample the shortfall without replacement, by remainder."""
    counts = zone.whole.copy()
    short = zone.shortfall
    if short > 0:
        candidates = np.flatnonzero(zone.remainders)
        # The first to finish a race of exponential clocks are a sample drawn one at a time.
        clocks = random.standard_exponential(len(candidates)) / zone.remainders[candidates]
        counts[candidates[np.argpartition(clocks, short - 1)[:short]]] += 1
    return counts
