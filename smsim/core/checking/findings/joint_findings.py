"""Findings on the fit of joint zones: those with members, larger areas or known means."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints, Mask, divide, largest_first
from smsim.core.blocks import Progress, each
from smsim.core.checking.findings import floor
from smsim.core.checking.findings.finding import Finding, Kind, Severity, severity_of_error
from smsim.core.checking.findings.unfittable import MOST_EXAMINED, MOST_NAMED, more_unfittable
from smsim.core.errors import listing
from smsim.core.problem.parts import ZONE, Level
from smsim.core.results.result import Result
from smsim.core.results.solution import TOLERANCE, simulated_means
from smsim.core.words import counted, headcount, number, readable

LEAST_ERROR = 0.05  # people. Entropy's soft targets can leave less in a zone that could be met
LEAST_MISS = 0.005  # in one control: anything less would be shown as no miss at all
MOST_MISSES = 4  # controls that one sentence names

# In standard deviations of the variable: the least miss of a known mean that is reported, and
# the least that is serious.
MEAN_MISSED = 1e-3
MEAN_BADLY_MISSED = 0.1


@dataclass(frozen=True)
class Miss:
    """A control that is not met in one area."""

    table: str
    category: object
    simulated: float
    target: float

    def __str__(self) -> str:
        return (
            f'"{self.category}" in "{readable(self.table)}" has '
            f"{headcount(round(self.simulated, 2))} for {headcount(self.target)}"
        )


def _largest_misses(level: Level, area: int, simulated: Floats) -> list[Miss]:
    """Return an area's worst controls. `simulated` is shaped like the level's targets."""
    counts, targets = simulated[area], level.targets[area]
    misses = []
    for control in largest_first(np.abs(counts - targets), LEAST_MISS)[:MOST_MISSES]:
        table, category = level.controls[control]
        misses.append(Miss(table, category, counts[control], targets[control]))
    return misses


def _zone_misses(fit: Result, zone: int) -> list[Miss]:
    return _largest_misses(fit.problem.arrays.levels[0], zone, fit.solution.simulated)


def _in_words(misses: list[Miss]) -> str:
    return "; ".join(map(str, misses))


def _unfittable(fit: Result, floors: dict[int, float], names: pd.Series) -> Iterator[Finding]:
    """Yield findings on the zones whose own tables cannot be met, given some zones' floors."""
    data = fit.problem.arrays
    stuck = [zone for zone in floors if floors[zone] >= LEAST_ERROR]
    stuck.sort(key=lambda zone: -floors[zone])
    shares = {zone: floors[zone] / max(data.targets[zone].sum(), 1) for zone in stuck}
    whom = "the possible people" if data.crossed else f"the survey's {data.unit()}"
    for zone in stuck[:MOST_NAMED]:
        misses = _zone_misses(fit, zone)
        yield Finding(
            severity_of_error(shares[zone]),
            Kind.UNFITTABLE,
            f"{names.iloc[zone]} cannot be fitted: with a total of "
            f"{headcount(data.populations()[zone])}, no mix of {whom} gets its error under "
            f"{headcount(round(floors[zone], 2))}. What gave way: {_in_words(misses)}.",
            "Check its counts. Otherwise merge the categories concerned, or change the tables' "
            "importances to choose what gives way.",
            zones=(data.zones[zone],),
            categories=tuple((miss.table, miss.category) for miss in misses),
            size=floors[zone],
        )
    if rest := stuck[MOST_NAMED:]:
        yield more_unfittable(names.iloc[rest], max(shares[zone] for zone in rest))


def _area_conflict(
    fit: Result,
    level: Level,
    area: int,
    names: pd.Series,
    *,
    error: float,
    excess: Floats,
    unexplained: Mask,
    more: int,
) -> Finding:
    """Return the finding on one area. It ends by counting `more` areas that get none.

    `error` is the area's own, with the `excess` of those of its zones that are `unexplained`.
    """
    data = fit.problem.arrays
    zones = np.flatnonzero(level.area_of == area)
    zones = zones[largest_first(excess[zones])]
    misses = _largest_misses(level, area, fit.solution.larger[level.name])
    gave_way = []
    if misses:
        gave_way.append(f"in the {level.name}, {_in_words(misses)}")
    if unexplained[zones[0]]:
        gave_way.append(f"in {names.iloc[zones[0]]}, {_in_words(_zone_misses(fit, zones[0]))}")
    message = (
        f"The tables of {level.name} {level.areas[area]} cannot be met together with those of its "
        f"zones: {listing(names.iloc[zones])}. What gave way: {'; and '.join(gave_way)}."
    )
    if more:
        message += f" {counted(more, 'more area has', 'more areas have')} this fault."
    remedy = (
        "Check the lookup, and that the tables define their categories alike. Raise the "
        "importance of the one that you trust."
    )
    if data.cap:
        remedy += " The cap on each household's use may be the cause too: try a higher one."
    return Finding(
        severity_of_error(float(divide(error, level.targets[area].sum(), 1))),
        Kind.AREA_CONFLICT,
        message,
        remedy,
        zones=tuple(data.zones[zones]),
        categories=tuple((miss.table, miss.category) for miss in misses),
        size=error,
    )


def _gave_way(fit: Result, zones: Ints, excess: Floats, names: pd.Series) -> Finding:
    """Return the finding on zones that are missed though no larger area's table is to blame."""
    data = fit.problem.arrays
    zones = zones[largest_first(excess[zones])]
    return Finding(
        severity_of_error(float(divide(excess, data.targets.sum(axis=1), 0).max())),
        Kind.GAVE_WAY,
        f"In {counted(len(zones), 'zone')}, controls gave way to more important ones, to a "
        f"known mean or to a cap: {listing(names.iloc[zones])}. "
        f"In {names.iloc[zones[0]]}, {_in_words(_zone_misses(fit, zones[0]))}.",
        "Check the figures that they conflict with, change the importances, or raise any cap.",
        zones=tuple(data.zones[zones]),
        size=float(excess[zones].sum()),
    )


def _conflicts(fit: Result, excess: Floats, names: pd.Series) -> Iterator[Finding]:
    """Yield findings on `excess`: each zone's error beyond what its own tables force.

    The smallest area whose own table is missed takes the blame for its zones' excess.
    """
    unexplained = excess >= LEAST_ERROR
    for level in fit.problem.arrays.levels[1:]:
        if not level.tables:
            continue
        own_errors = np.abs(fit.solution.larger[level.name] - level.targets).sum(axis=1)
        errors = own_errors + level.from_zones(np.where(unexplained, excess, 0))
        # An area that is met to the last digit has pulled nothing out of place.
        is_missed = own_errors > TOLERANCE * level.targets.sum(axis=1)
        areas = largest_first(np.where(is_missed, errors, 0), LEAST_ERROR)
        named = areas[:MOST_NAMED]
        for area in named:
            more = len(areas) - len(named) if area == named[-1] else 0
            yield _area_conflict(
                fit,
                level,
                area,
                names,
                error=float(errors[area]),
                excess=excess,
                unexplained=unexplained,
                more=more,
            )
        unexplained &= ~np.isin(level.area_of, areas)
    if unexplained.any():
        yield _gave_way(fit, np.flatnonzero(unexplained), excess, names)


def unmet_controls(fit: Result, names: pd.Series, progress: Progress = None) -> Iterator[Finding]:
    """Yield findings on zones that cannot be met even alone, and those that contradict areas."""
    data = fit.problem.arrays
    errors = np.abs(fit.solution.simulated - data.targets).sum(axis=1)
    zones = largest_first(errors, LEAST_ERROR)[:MOST_EXAMINED].tolist()
    found = each(lambda zone: floor.of_zone(data, zone, full=True), zones, progress)
    floors = dict(zip(zones, found, strict=True))
    yield from _unfittable(fit, floors, names)
    # Least squares spreads a zone's own error more widely than the floor does. So only a zone
    # that could be met alone is known to have error that comes from elsewhere.
    fittable = [zone for zone in zones if floors[zone] < LEAST_ERROR]
    excess = np.zeros(len(errors))
    excess[fittable] = errors[fittable]
    yield from _conflicts(fit, excess, names)


def unmet_means(result: Result, names: pd.Series) -> Iterator[Finding]:
    """Yield a finding for each known mean that the result misses somewhere."""
    data = result.problem.arrays
    remedy = "Check that it is in the survey's units, and within the survey's range."
    if data.crossed:
        remedy = "Check that the tables allow it."
    for level in data.levels:
        if not level.means:
            continue
        by_mean = simulated_means(level, result.solution.weights).T
        for mean, simulated in zip(level.means, by_mean, strict=True):
            _, deviation = mean.usual
            gaps = np.nan_to_num(np.abs(simulated - mean.known) / deviation)
            missed, worst = gaps > MEAN_MISSED, gaps.argmax()
            if not missed.any():
                continue
            if level.name == ZONE:
                place, places = names.iloc[worst], "zones"
            else:
                place, places = level.areas[worst], f'areas of "{level.name}"'
            yield Finding(
                Severity.SERIOUS if gaps[worst] > MEAN_BADLY_MISSED else Severity.WARNING,
                Kind.UNMET_MEAN,
                f'The known mean of "{readable(mean.name)}" is not met in {missed.sum():,} of the '
                f"{len(gaps):,} {places}. In {place} it is {number(simulated[worst], 5)}, for "
                f"{number(mean.known[worst], 5)}.",
                remedy,
                zones=tuple(data.zones[missed[level.area_of]]),
            )
