"""Inputs that can be fitted, but that may not mean what was intended."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import divide
from smsim.core.errors import listing
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.parts import MEMBERS, RESPONDENTS, ZONE, Level
from smsim.core.problem.shared_variables import disagreements
from smsim.core.problem.totals import table_totals
from smsim.core.words import counted, number, with_unit

# Totals further apart than this share are more than the noise of rounding.
TOTALS_TOLERANCE = 0.01


@dataclass(frozen=True)
class Doubt:
    """What is doubtful, and what to do about it."""

    message: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"


def _unequal_totals(data: Aligned, level: Level, counts: str) -> Iterator[Doubt]:
    by_table = table_totals(data, level, counts)
    if not by_table.keys() & level.spans.keys():
        return
    names, totals = list(by_table), np.column_stack(list(by_table.values()))
    spread = np.ptp(totals, axis=1)
    gaps = np.where(spread == 0, 0, divide(spread, totals.min(axis=1), np.inf))
    apart = gaps > TOTALS_TOLERANCE
    if apart.any():
        worst, places = totals[gaps.argmax()], "zones" if level.name == ZONE else "areas"
        yield Doubt(
            f"The tables' totals differ by more than 1% in {apart.sum():,} of {len(gaps):,} "
            f'{places}. In {level.name} {level.areas[gaps.argmax()]}, "{names[worst.argmax()]}" '
            f'has {number(worst.max(), 6)} and "{names[worst.argmin()]}" has '
            f"{number(worst.min(), 6)}.",
            "Check that they count the same things, or harmonise them: that scales the others to "
            "the table that you trust most.",
        )


def _missing_answers(data: Aligned) -> Iterator[Doubt]:
    tables = [table for level in data.levels for table in level.tables]
    gaps = {t.name: (t.codes < 0) & (data.start > 0) for t in tables if t.codes is not None}
    absent = {name: gap for name, gap in gaps.items() if gap.any()}
    if absent:
        silent = np.any(list(absent.values()), axis=0).sum()
        yield Doubt(
            f"{counted(silent, 'respondent has', 'respondents have')} no answer for "
            f"{listing(absent)}, so they get no weight.",
            "Fill in their answers to use them.",
        )


def left_out(data: Aligned) -> Iterator[Doubt]:
    """Respondents with no home, households with no members, and members with no category."""
    if data.homes is not None and (away := np.count_nonzero(data.homes.of_respondent < 0)):
        yield Doubt(
            f"{counted(away, 'respondent is', 'respondents are')} from no {data.homes.level} that "
            "has zones, so they get no weight.",
            "Check their codes, if you meant to use them.",
        )
    if data.members is None:
        return
    if empty := np.count_nonzero((data.members.sizes == 0) & (data.patterns.start > 0)):
        yield Doubt(
            f"{counted(empty, 'household has', 'households have')} no members, and can still be "
            "given weight.",
            "Add their members, or remove them if they are vacant.",
        )
    for table in (table for level in data.levels for table in level.tables):
        if table.counts == MEMBERS and table.complete:
            uncounted = len(data.members.table) - int(table.numbers.sum())
            if uncounted:
                yield Doubt(
                    f"{counted(uncounted, 'member has', 'members have')} no answer for "
                    f'"{table.name}", so it does not count them.',
                    "That is right only if the table leaves such people out.",
                )


def _empty_categories(data: Aligned, level: Level) -> Iterator[Doubt]:
    wanted, present = level.targets.sum(axis=0), level.incidence @ data.patterns.start
    for place in np.flatnonzero((present == 0) & (wanted > 0)):
        name, category = level.controls[place]
        people = with_unit(number(wanted[place], 6), data.unit(name))
        counts = f'Table "{name}" has {people} in "{category}"'
        if data.crossed:
            yield Doubt(
                f"{counts}, but everyone in that category is excluded as impossible.",
                "Exclude fewer.",
            )
        else:
            yield Doubt(
                f"{counts}, but nobody in the survey is in that category.",
                "Merge it with another, or add respondents.",
            )


def find_doubts(data: Aligned) -> list[str]:
    levels, doubts = [level for level in data.levels if level.tables], list[Doubt]()
    for level in levels:
        doubts += _unequal_totals(data, level, RESPONDENTS)
        doubts += _unequal_totals(data, level, MEMBERS)
    for found in disagreements(data):
        doubts.append(Doubt(found.message, "No population can match both."))
    doubts += [*_missing_answers(data), *left_out(data)]
    for level in levels:
        doubts += _empty_categories(data, level)
    return [str(doubt) for doubt in doubts]
