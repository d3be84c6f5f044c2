"""The warnings that `Problem` gives, worded from the facts that `checks` finds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from smsim.core.errors import listing
from smsim.core.problem import checks
from smsim.core.problem.parts import ZONE
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.problem.shared_variables import disagreements
from smsim.core.words import counted, number, with_unit


@dataclass(frozen=True)
class Doubt:
    """An input that can be fitted but may not mean what was intended, and what to do about it."""

    message: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"


def _unequal_totals(data: ProblemArrays) -> Iterator[Doubt]:
    for totals in checks.totals_to_compare(data):
        level, spread = totals.level, totals.spread
        apart = spread > checks.TOTALS_TOLERANCE
        if not apart.any():
            continue
        worst = spread.argmax()
        there = {name: by_area[worst] for name, by_area in totals.by_table.items()}
        highest = max(there, key=there.__getitem__)
        lowest = min(there, key=there.__getitem__)
        places = "zones" if level.name == ZONE else "areas"
        yield Doubt(
            f"The tables' totals differ by more than {checks.TOTALS_TOLERANCE:.0%} in "
            f"{apart.sum():,} of {len(spread):,} {places}. In {level.name} {level.areas[worst]}, "
            f'"{highest}" has {number(there[highest], 6)} and "{lowest}" has '
            f"{number(there[lowest], 6)}.",
            "Check that they count the same things, or harmonise them: that scales the others to "
            "the table that you trust most.",
        )


def _shared_variables(data: ProblemArrays) -> Iterator[Doubt]:
    for disagreement in disagreements(data):
        yield Doubt(disagreement.message, "No population can match both.")


def _missing_answers(data: ProblemArrays) -> Iterator[Doubt]:
    """Those whose start weight is 0 were left out on purpose, so they need no warning."""
    wanted = data.start > 0
    missing = {
        name: respondents & wanted
        for name, respondents in checks.missing_answers(data).items()
        if (respondents & wanted).any()
    }
    if missing:
        count = np.any(list(missing.values()), axis=0).sum()
        yield Doubt(
            f"{counted(count, 'respondent has', 'respondents have')} no answer for "
            f"{listing(missing)}, so they get no weight.",
            "Fill in their answers to use them.",
        )


def left_out(data: ProblemArrays) -> Iterator[Doubt]:
    """Yield doubts on respondents with no home, empty households, and members with no category."""
    homeless = checks.respondents_without_home(data)
    if data.homes is not None and homeless:
        yield Doubt(
            f"{counted(homeless, 'respondent is', 'respondents are')} from no {data.homes.level} "
            "that has zones, so they get no weight.",
            "Check their codes, if you meant to use them.",
        )
    if vacant := checks.households_without_members(data):
        yield Doubt(
            f"{counted(vacant, 'household has', 'households have')} no members, and can still be "
            "given weight.",
            "Add their members, or remove them if they are vacant.",
        )
    for name, count in checks.uncounted_members(data).items():
        yield Doubt(
            f"{counted(count, 'member has', 'members have')} no answer for "
            f'"{name}", so it does not count them.',
            "That is right only if the table leaves such people out.",
        )


def _empty_categories(data: ProblemArrays) -> Iterator[Doubt]:
    for empty in checks.empty_categories(data):
        people = with_unit(number(empty.people, 6), data.unit(empty.table))
        opening = f'Table "{empty.table}" has {people} in "{empty.category}"'
        if data.crossed:
            yield Doubt(
                f"{opening}, but everyone in that category is excluded as impossible.",
                "Exclude fewer.",
            )
        else:
            yield Doubt(
                f"{opening}, but nobody in the survey is in that category.",
                "Merge it with another, or add respondents.",
            )


DOUBTS = (_unequal_totals, _shared_variables, _missing_answers, left_out, _empty_categories)


def find_doubts(data: ProblemArrays) -> list[str]:
    """Return the text of each warning."""
    return [str(doubt) for check in DOUBTS for doubt in check(data)]
