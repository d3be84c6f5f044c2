"""Whether the zones that are kept add up to a larger area, or still seem to be of several levels.

RULES, near the end, lists the signs of several levels. Each only asks, and leaves nothing out.
"""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from smsim.core.arrays import Floats, Ints
from smsim.core.errors import listing
from smsim.io.read.census.account import Account
from smsim.io.read.census.totals import levels, sums
from smsim.io.read.languages import table_words

MULTIPLES = (1.5, 6.5)  # two to six levels, each of which adds up to the largest area
FEWEST_FOR_A_MULTIPLE = 6  # zones: a few of like size are a multiple of the largest by chance
EXACT_MULTIPLE = 0.002  # how near it must be, where the largest area may be an ordinary zone
OVER_A_TOTAL = 1.05  # more than blurring or rounding adds to the zones of a total
FEWEST_FOR_LEVELS = 4  # zones: two levels of two
TIMES_LARGER = 4  # a coarser level's average zone is more than this many of the finest


class KeptZones:
    """What the rules look at. `places` and `counts` include the larger areas that were left out."""

    def __init__(self, places: pd.DataFrame, counts: Floats, kept: Ints) -> None:
        counts = sums.complete_columns(counts)
        sizes = counts.sum(axis=1)
        largest = int(sizes.argmax())
        self.count = len(kept)
        self.places = places.iloc[kept]
        self.sizes = sizes[kept]
        self.summed = counts[kept].sum(axis=0)
        self.largest_name = str(places.iloc[largest, 0])
        self.largest_counts = counts[largest]
        self.largest_is_kept = largest in kept

    def may_show_levels(self) -> bool:
        """Whether there are enough zones, and no official codes, which have settled the matter."""
        codes = self.places.iloc[: levels.SAMPLE, 0]
        return self.count >= FEWEST_FOR_LEVELS and not all(
            map(table_words.AREA_CODE.fullmatch, codes)
        )


def multiple_of_the_largest_area(zones: KeptZones, account: Account) -> None:
    """Zones that add up to just twice the country, or to more than "Total", are not one level."""
    if account.overlapping or account.options.keeps([zones.largest_name]):
        return
    times = zones.summed.sum() / max(zones.largest_counts.sum(), 1)
    least, most = MULTIPLES
    is_multiple = (
        zones.count >= FEWEST_FOR_A_MULTIPLE
        and least < times < most
        and bool(levels.agree(zones.largest_counts * round(times), zones.summed, parts=0))
    )
    if zones.largest_is_kept:
        exact = is_multiple and abs(times - round(times)) < EXACT_MULTIPLE
        suspect = exact and zones.count > levels.MANY_AREAS
    else:
        over_a_total = times > OVER_A_TOTAL and bool(
            table_words.ONLY_TOTAL.match(zones.largest_name)
        )
        suspect = is_multiple or over_a_total
    if suspect:
        account.doubt(
            f'The zones add up to {times:.1f} times "{zones.largest_name}", so some seem to lie '
            "within others. Keep one level with the option where, or drop the larger areas."
        )


def column_headed_as_levels(zones: KeptZones, account: Account) -> None:
    """A column headed "Level" that still has several values shows levels that did not add up."""
    if not zones.may_show_levels():
        return
    options = account.options
    for heading, (groups, names) in levels.groupings_by_column(zones.places):
        role = options.role(heading)
        if role == "name" or options.selects(heading):
            continue
        if (
            role == "level"
            or table_words.LEVEL.match(heading)
            or table_words.GEOGRAPHY.match(heading)
        ):
            account.plan.assign(heading, "level")
            commonest_first = [names[group] for group in np.argsort(-np.bincount(groups))]
            account.doubt(
                f'"{heading}" shows {len(names)} levels of geography: {listing(names)}. If one '
                "lies within another, people are counted twice.",
                *(
                    account.answer(f'Keep only "{name}"', where={heading: [name]})
                    for name in commonest_first
                ),
                account.answer("They do not overlap", roles={heading: "name"}),
            )


def large_zones_with_other_codes(zones: KeptZones, account: Account) -> None:
    """Zones with far more people, whose codes are of another form and length, may be regions."""
    if zones.count <= levels.MANY_AREAS or not zones.may_show_levels():
        return
    codes = levels.area_codes(zones.places)
    for groups, _ in levels.groupings_by_form(codes):
        members = np.bincount(groups)
        mean_sizes = np.bincount(groups, zones.sizes) / members
        usual, largest = members.argmax(), mean_sizes.argmax()
        lengths = pc.utf8_length(codes).to_numpy()
        # Codes that have only lost a leading zero differ in length by one.
        longer_by = np.median(lengths[groups == usual]) - np.median(lengths[groups == largest])
        if mean_sizes[largest] > TIMES_LARGER * mean_sizes[usual] and abs(longer_by) > 1:
            names = zones.places.iloc[groups == largest, 0].tolist()
            if not account.options.keeps(names[:1]):
                account.doubt(
                    f"{listing(names, 3)}: these have another form of code than most zones, and "
                    "far more people, so they may contain others.",
                    account.answer("Leave them out", drop=names),
                    account.answer("Keep them", keep=names),
                )


#: Every rule is applied, unless the zones add up to a larger area.
RULES = (multiple_of_the_largest_area, column_headed_as_levels, large_zones_with_other_codes)


def prove_or_doubt(places: pd.DataFrame, counts: Floats, kept: Ints, account: Account) -> None:
    """Record that the rows `kept` add up to a larger area, or else any sign of several levels."""
    zones = KeptZones(places, counts, kept)
    if not zones.largest_is_kept and levels.agree(zones.largest_counts, zones.summed, zones.count):
        account.proof.append(f'The {zones.count:,} zones add up to "{zones.largest_name}".')
        account.proved = True
        return
    for rule in RULES:
        rule(zones, account)
