"""Findings for problems with members, larger areas or known means."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints, divide
from smsim.core.blocks import Progress, each
from smsim.core.checking.findings import floor
from smsim.core.checking.findings.finding import Finding, Kind, Severity, severity_of_error
from smsim.core.errors import listing
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.parts import MEMBERS, RESPONDENTS, ZONE, Level
from smsim.core.problem.totals import table_totals
from smsim.core.results.result import Result
from smsim.core.results.status import simulated_means
from smsim.core.words import counted, headcount, number, readable

NAMED = 5  # zones or areas that get a finding each
EXAMINED = 100  # zones, worst first, whose floors are solved for
MISSED = 0.05  # the least error that is reported
MEAN_MISSED = 1e-3  # the same for a mean, in standard deviations
CAPPED = " The cap on each household's use may be the cause too: try a higher one."
NOISE = 15  # censuses blur counts, so totals can differ by about this much


def _gave_way(level: Level, area: int, simulated: Floats) -> tuple[str, Ints]:
    """An area's largest misses in words, and their positions."""
    targets = level.targets[area]
    gaps = np.abs(simulated[area] - targets)
    places = np.argsort(-gaps, kind="stable")[: min(np.count_nonzero(gaps >= MISSED / 10), 4)]
    misses = [
        f'"{level.controls[place][1]}" in "{readable(level.controls[place][0])}" has '
        f"{headcount(round(simulated[area, place], 2))} for {headcount(targets[place])}"
        for place in places
    ]
    return "; ".join(misses), places


def area_totals(data: Aligned, names: pd.Series) -> Iterator[Finding]:
    """Larger areas whose tables do not add up to their zones'."""
    for level in data.constrained[1:]:
        for counts in (RESPONDENTS, MEMBERS):
            totals = table_totals(data, level, counts)
            for name in (name for name in list(totals)[1:] if name in level.spans):
                other, base = next(iter(totals.items()))
                gaps = np.abs(totals[name] - base)
                if gaps.max() < MISSED:
                    continue
                worst, large = gaps.argmax(), gaps > np.maximum(NOISE, 0.01 * base)
                zones = data.zones[level.area_of == worst]
                severity = (
                    Severity.SERIOUS if (gaps > 0.1 * base)[large].any() else Severity.WARNING
                )
                yield Finding(
                    severity if large.any() else Severity.NOTE,
                    Kind.AREA_TOTALS,
                    f'"{readable(name)}" and "{readable(other)}" have different totals in '
                    f"{np.sum(gaps >= MISSED):,} of the {counted(len(gaps), 'area')} at the level "
                    f"{level.name}. In "
                    f"{level.areas[worst]} they are {headcount(totals[name][worst])} and "
                    f"{headcount(base[worst])}. Its zones are {listing(names[zones])}.",
                    "Check that the lookup is right and that they count the same population. Then "
                    "harmonise to the table that you trust.",
                    tuple(data.zones[(gaps >= MISSED)[level.area_of]]),
                    size=float(gaps.sum()),
                    tables=(other, name),
                )


def _unfittable(fit: Result, floors: dict[int, float], names: pd.Series) -> Iterator[Finding]:
    data = fit.problem.aligned
    stuck = sorted((zone for zone in floors if floors[zone] >= MISSED), key=lambda z: -floors[z])
    whom = "the possible people" if data.crossed else f"the survey's {data.unit()}"

    def severity(zones: list[int]) -> Severity:
        return severity_of_error(max(floors[z] / max(data.targets[z].sum(), 1) for z in zones))

    for zone in stuck[:NAMED]:
        misses, places = _gave_way(data.levels[0], zone, fit.solution.simulated)
        yield Finding(
            severity([zone]),
            Kind.UNFITTABLE,
            f"{names.iloc[zone]} cannot be fitted: with a total of "
            f"{headcount(data.populations()[zone])}, no mix of {whom} gets its "
            f"error under {headcount(round(floors[zone], 2))}. What gave way: {misses}.",
            "Check its counts. Otherwise merge the categories concerned, or change the tables' "
            "importances to choose what gives way.",
            (data.zones[zone],),
            tuple(data.controls[places]),
            size=floors[zone],
        )
    if rest := stuck[NAMED:]:
        yield Finding(
            severity(rest),
            Kind.MORE_UNFITTABLE,
            f"{counted(len(rest), 'more zone')} cannot be fitted: {listing(names.iloc[rest])}.",
            "The same remedies apply. smsim.error_floor gives every zone's floor.",
            tuple(data.zones[rest]),
        )


def _conflicts(fit: Result, excess: Floats, names: pd.Series) -> Iterator[Finding]:
    """`excess` is each zone's error beyond what its own tables force."""
    data, left = fit.problem.aligned, excess >= MISSED
    for level in (level for level in data.constrained[1:] if level.tables):
        simulated = fit.solution.larger[level.name]
        errors = np.abs(simulated - level.targets).sum(axis=1)
        both = errors + level.from_zones(excess * left)
        # An area that is met to the last digit has pulled nothing out of place.
        areas = np.flatnonzero((both >= MISSED) & (errors > 1e-9 * level.targets.sum(axis=1)))
        areas = areas[np.argsort(-both[areas], kind="stable")]
        for area in areas[:NAMED]:
            rows = np.flatnonzero(level.area_of == area)
            rows = rows[np.argsort(-excess[rows], kind="stable")]
            misses, places = _gave_way(level, area, simulated)
            gave = [f"in the {level.name}, {misses}"] if misses else []
            if left[rows[0]]:
                in_zone = _gave_way(data.levels[0], rows[0], fit.solution.simulated)[0]
                gave.append(f"in {names.iloc[rows[0]]}, {in_zone}")
            others = counted(len(areas) - NAMED, "more area has", "more areas have")
            more = f" {others} this fault." if len(areas) > NAMED else ""
            yield Finding(
                severity_of_error(float(divide(both[area], level.targets[area].sum(), 1))),
                Kind.AREA_CONFLICT,
                f"The tables of {level.name} {level.areas[area]} cannot be met together with those "
                f"of its zones: {listing(names.iloc[rows])}. What gave way: {'; and '.join(gave)}."
                + (more if area == areas[:NAMED][-1] else ""),
                "Check the lookup, and that the tables define their categories alike. Raise the "
                "importance of the one that you trust." + (CAPPED if data.cap else ""),
                tuple(data.zones[rows]),
                tuple(level.controls[places]),
                size=float(both[area]),
            )
        left &= ~np.isin(level.area_of, areas)
    if left.any():
        rows = np.flatnonzero(left)[np.argsort(-excess[left], kind="stable")]
        misses = _gave_way(data.levels[0], rows[0], fit.solution.simulated)[0]
        yield Finding(
            severity_of_error(float(divide(excess, data.targets.sum(axis=1), 0).max())),
            Kind.GAVE_WAY,
            f"In {counted(len(rows), 'zone')}, controls gave way to more important ones, to a "
            f"known mean or to a cap: {listing(names.iloc[rows])}. "
            f"In {names.iloc[rows[0]]}, {misses}.",
            "Check the figures that they conflict with, change the importances, or raise any cap.",
            tuple(data.zones[rows]),
            size=float(excess[rows].sum()),
        )


def unmet_controls(fit: Result, names: pd.Series, progress: Progress = None) -> Iterator[Finding]:
    """Zones that cannot be met even alone, and zones that contradict their areas."""
    data = fit.problem.aligned
    errors = np.abs(fit.solution.simulated - data.targets).sum(axis=1)
    rows = np.argsort(-errors, kind="stable")[: min(np.count_nonzero(errors >= MISSED), EXAMINED)]
    found = each(lambda zone: floor.of_zone(data, zone, full=True), rows.tolist(), progress)
    floors = dict(zip(rows.tolist(), found, strict=True))
    yield from _unfittable(fit, floors, names)
    # Least squares spreads a zone's own error more widely than the floor does.
    excess = np.zeros(len(errors))
    excess[rows] = [errors[zone] if floors[zone] < MISSED else 0 for zone in rows]
    yield from _conflicts(fit, excess, names)


def unmet_means(result: Result, names: pd.Series) -> Iterator[Finding]:
    data = result.problem.aligned
    remedy = "Check that it is in the survey's units, and within the survey's range."
    if data.crossed:
        remedy = "Check that the tables allow it."
    for level in (level for level in data.levels if level.means):
        found = simulated_means(level, result.solution.weights).T
        for mean, simulated in zip(level.means, found, strict=True):
            gaps = np.nan_to_num(np.abs(simulated - mean.known) / mean.usual[1])
            if (missed := gaps > MEAN_MISSED).any():
                worst = gaps.argmax()
                place = names.iloc[worst] if level.name == ZONE else level.areas[worst]
                kind = "zones" if level.name == ZONE else f'areas of "{level.name}"'
                yield Finding(
                    Severity.SERIOUS if gaps[worst] > 0.1 else Severity.WARNING,
                    Kind.UNMET_MEAN,
                    f'The known mean of "{readable(mean.name)}" is not met in '
                    f"{missed.sum():,} of the "
                    f"{len(gaps):,} {kind}. In {place} it is "
                    f"{number(simulated[worst], 5)}, for {number(mean.known[worst], 5)}.",
                    remedy,
                    tuple(data.zones[missed[level.area_of]]),
                )
