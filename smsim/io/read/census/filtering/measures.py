"""Columns of numbers that are not counts: margins of error, percentages and averages.

A word in a heading only makes a column suspect. RULES, near the end, lists what settles it.
"""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Ints, Mask
from smsim.io.read.census.headings import Facets
from smsim.io.read.census.layout.sheet import Sheet
from smsim.io.read.census.totals import categories, sums
from smsim.io.read.languages import table_words

SAMPLE = 500  # zones that are looked at
#: how far two counts of the same people may differ, as a share: a year's average and one day's
SAME_PEOPLE = 0.03
MARGIN_LETTER = re.compile(r"(?<=\w)M(?=$|\d{3}$)")  # in B01001_001M, or NHGIS's AJWBM001


@dataclass(frozen=True)
class Measures:
    """By column: whether it is left out as no count, and whether only its heading says so."""

    left_out: Mask
    by_heading_alone: Mask


def _margin_codes(labels: list[Facets]) -> Mask:
    """The headings that are another's code, with M for E."""
    headings = [label[-1] for label in labels]
    known = set(headings)
    estimates = [MARGIN_LETTER.sub("E", heading) for heading in headings]
    pairs = zip(headings, estimates, strict=True)
    return np.array([other != heading and other in known for heading, other in pairs], dtype=bool)


def _subject(label: Facets) -> tuple[str, ...]:
    """Who a column is about: the same for "Men", "Men (%)" and "Margin of error; Men"."""
    # Twice, for a heading such as "Percent margin of error".
    text = " ".join(
        table_words.COMPANION.sub(" ", table_words.COMPANION.sub(" ", facet)) for facet in label
    )
    found = re.findall(r"[^\W\d_]+|\d+", text.casefold())
    return tuple(sorted(word for word in found if word not in table_words.OF_A_COUNT))


class Columns:
    """What the rules look at. Every mask has an element for each column."""

    def __init__(self, labels: list[Facets], suspect: Mask, sheet: Sheet, codes: Ints) -> None:
        self.labels = labels
        self.suspect = suspect
        #: columns × zones
        self.table = sheet.sizes[codes].T
        numbers = sheet.grid.numeric[codes].sum(axis=0)
        texts = ((codes > 0) & ~sheet.valued[codes]).sum(axis=0)
        self.numeric = numbers > texts
        self.whole = ((self.table >= 0) & (self.table % 1 == 0)).all(axis=1)
        #: those that are surely counts
        self.counts = ~suspect & self.numeric

    def none(self) -> Mask:
        return np.zeros_like(self.suspect)

    def headed(self, pattern: re.Pattern[str]) -> Mask:
        """The suspect columns that have this pattern in their headings."""
        places = np.flatnonzero(self.suspect)
        found = self.none()
        found[places] = [any(map(pattern.search, self.labels[place])) for place in places]
        return found

    def families(self, among: Mask) -> list[list[int]]:
        """These columns, grouped by their suspect heading. In long form, many share one."""
        families = defaultdict(list)
        for place in np.flatnonzero(among).tolist():
            families[tuple(filter(table_words.NOT_A_COUNT.search, self.labels[place]))].append(
                place
            )
        return list(families.values())

    def sums_among(self, among: Mask) -> dict[int, list[int]]:
        """Those of these columns that are sums, each with its innermost parts."""
        places = np.flatnonzero(among)
        if len(places) < sums.SMALLEST_SUM:
            return {}
        labels = [self.labels[place] for place in places]
        found = categories.find_totals(labels, self.table[places].T).parts
        return {int(places[n]): places[sums.innermost_parts(found, n)].tolist() for n in found}


def coded_as_margins(columns: Columns, unsettled: Mask) -> Mask:
    """In the American Community Survey, a margin's code is its estimate's, with M for E."""
    return _margin_codes(columns.labels)


def mostly_text(columns: Columns, unsettled: Mask) -> Mask:
    """A column of flags or annotations has more words than numbers, or is empty."""
    return ~columns.numeric


def companions_of_counts(columns: Columns, unsettled: Mask) -> Mask:
    """A margin, percentage or flag goes with a column of counts, as "Men (%)" does with "Men"."""
    found = columns.headed(table_words.COMPANION)
    counted = {_subject(columns.labels[place]) for place in np.flatnonzero(columns.counts)}
    subjects = {place: _subject(columns.labels[place]) for place in np.flatnonzero(found)}
    uses = Counter(subjects.values())
    for place, subject in subjects.items():
        # A bare "%" or "MOE" goes with the count before it.
        bare = not subject and (uses[subject] > 1 or columns.counts.sum() == 1)
        found[place] = bare or subject in counted
    return found


def pairs_of_coordinates(columns: Columns, unsettled: Mask) -> Mask:
    """Coordinates, and areas of land and water, come in pairs in a table saved from a map."""
    found = columns.headed(table_words.GEOMETRY)
    return found if len(columns.families(found)) > 1 else columns.none()


def needed_by_a_total(columns: Columns, unsettled: Mask) -> Mask:
    """A column without which a total would not add up is a count, whatever it is called.

    Later rules take these for sure counts.
    """
    trials = []
    if columns.whole[unsettled].any():
        trials.append(unsettled & columns.whole)
    if not columns.whole[unsettled].all():
        trials.append(unsettled)
    needed = columns.none()
    for tried in trials:
        for total, parts in columns.sums_among(columns.counts | tried).items():
            if columns.counts[total]:
                for part in parts:
                    needed[part] |= tried[part] and sums.needs(columns.table, total, parts, part)
    columns.counts |= needed
    return needed


def fractional_or_negative(columns: Columns, unsettled: Mask) -> Mask:
    """Where the counts are whole, a "Mean age" of 41.3 or a "Rate" of -2 is none of them."""
    found = columns.none()
    if (columns.counts & columns.whole & columns.table.any(axis=1)).any():
        for family in columns.families(unsettled):
            found[family] = not columns.whole[family].all()
    return found


def beyond_the_total(columns: Columns, unsettled: Mask) -> Mask:
    """Where the counts add up to their total without a "Median age", it is not one of them.

    In a cross-tabulation a whole category can be left over in that way, but it has sums too.
    """
    found = columns.sums_among(columns.counts)
    innermost = set(np.flatnonzero(columns.counts).tolist()) - set(found)
    total = next((total for total, parts in found.items() if innermost <= set(parts)), None)
    if total is None:
        return columns.none()
    gaps = columns.table[total] - columns.table[found[total]].sum(axis=0)
    beyond = np.abs(gaps - columns.table).sum(axis=1) > np.abs(gaps).sum()
    for subtotal, parts in columns.sums_among(unsettled).items():
        beyond[[subtotal, *parts]] = False
    return beyond


def everyday_words(columns: Columns, unsettled: Mask) -> Mask:
    """Categories may be called "Below median income", "Long", or "Average" within a scale."""
    found = columns.headed(table_words.COMPARED) & ~columns.headed(table_words.COMPANION)
    found |= columns.headed(table_words.LONG)
    places = np.flatnonzero(columns.counts | found)
    label_words = [set(" ".join(columns.labels[place]).casefold().split()) for place in places]
    for place in np.flatnonzero(columns.headed(table_words.MIDDLING)):
        # "Average health" needs "Good health" before it and "Poor health" after.
        rest = " ".join(table_words.MIDDLING.sub("", facet) for facet in columns.labels[place])
        shared = set(rest.casefold().split())
        alike = places[[shared <= label for label in label_words]]
        found[place] |= (alike < place).any() and (alike > place).any()
    return found


def same_people_again(columns: Columns, unsettled: Mask) -> Mask:
    """An "Average population" that comes to the same as all the counts is those people again."""
    found = columns.none()
    if columns.counts.sum() < 2:  # two categories may well be of one size
        return found
    people = columns.table[columns.counts].sum(axis=0)
    for family in columns.families(unsettled):
        again = columns.table[family].sum(axis=0)
        found[family] = np.abs(again - people).sum() < SAME_PEOPLE * people.sum()
    return found


KEEP, EXCLUDE = "keep", "exclude"
#: Each gives the columns that it applies to. The first to apply to a column settles it. A column
#: that none settles is left out, with a doubt.
RULES = (
    (coded_as_margins, EXCLUDE),
    (mostly_text, EXCLUDE),
    (companions_of_counts, EXCLUDE),
    (pairs_of_coordinates, EXCLUDE),
    (needed_by_a_total, KEEP),
    (fractional_or_negative, EXCLUDE),
    (beyond_the_total, EXCLUDE),
    (everyday_words, KEEP),
    (same_people_again, EXCLUDE),
)


def judge(labels: list[Facets], sheet: Sheet, codes: Ints) -> Measures:
    """Which columns are not counts. `codes` are the cells, as zones × columns."""
    suspect_facets = {
        facet for facet in set().union(*labels) if table_words.NOT_A_COUNT.search(facet)
    }
    suspect = _margin_codes(labels) | [not suspect_facets.isdisjoint(label) for label in labels]
    if not suspect.any():
        return Measures(left_out=suspect, by_heading_alone=suspect)
    columns = Columns(labels, suspect, sheet, codes[:: sums.sample_step(len(codes), SAMPLE)])
    left_out, unsettled = suspect.copy(), suspect.copy()
    for rule, verdict in RULES:
        settled = unsettled & rule(columns, unsettled)
        if verdict == KEEP:
            left_out &= ~settled
        unsettled &= ~settled
        if not unsettled.any():
            break
    return Measures(left_out=left_out, by_heading_alone=unsettled)
