"""Columns of numbers that are not counts: margins of error, percentages and averages."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask
from smsim.io.read.census.headings import Facets
from smsim.io.read.census.layout.sheet import Sheet
from smsim.io.read.census.totals import categories, sums
from smsim.io.read.languages import words

SAMPLE = 500  # zones that are looked at
#: how far two counts of the same people may differ, as a share: a year's average and one day's
SAME_PEOPLE = 0.03
#: words that tell a count from its margin or percentage, and say nothing of who is counted
OF_A_COUNT = {"estimate", "est", "e", "count", "number", "no", "n", "value", "persons", "of"}


@dataclass(frozen=True)
class Measures:
    """By column: whether it is left out as no count, and whether only its heading says so."""

    left_out: Mask
    on_a_word: Mask


def _is_margin_code(heading: str, headings: set[str]) -> bool:
    """A margin's code is its estimate's, with M for E."""
    estimate = re.sub(r"(?<=\w)M(?=$|\d{3}$)", "E", heading)
    return estimate != heading and estimate in headings


def _subject(label: Facets) -> tuple[str, ...]:
    """Who a column is about: the same for "Men", "Men (%)" and "Margin of error; Men"."""
    text = " ".join(words.COMPANION.sub(" ", words.COMPANION.sub(" ", facet)) for facet in label)
    found = re.findall(r"[^\W\d_]+|\d+", text.casefold())
    return tuple(sorted(word for word in found if word not in OF_A_COUNT))


class _Columns:
    """A table's columns, and what can be said for and against those whose headings are suspect."""

    def __init__(self, top: list[Facets], suspect: Mask, sheet: Sheet, codes: Ints) -> None:
        self.top, self.suspect = top, suspect
        self.table = sheet.sizes[codes].T
        numbers = sheet.grid.numeric[codes].sum(axis=0)
        worded = ((codes > 0) & ~sheet.valued[codes]).sum(axis=0)
        self.numeric = numbers > worded
        self.whole = ((self.table >= 0) & (self.table % 1 == 0)).all(axis=1)
        self.counts = ~suspect & self.numeric

    def _headed(self, pattern: re.Pattern[str]) -> Mask:
        places = np.flatnonzero(self.suspect)
        found = np.zeros_like(self.suspect)
        found[places] = [any(map(pattern.search, self.top[place])) for place in places]
        return found

    def _families(self, among: Mask) -> list[list[int]]:
        """These columns, grouped by their suspect heading. In long form, many share one."""
        families = defaultdict(list)
        for place in np.flatnonzero(among).tolist():
            families[tuple(filter(words.NOT_A_COUNT.search, self.top[place]))].append(place)
        return list(families.values())

    def _sums(self, among: Mask) -> dict[int, list[int]]:
        """Those of these columns that are sums, each with its parts."""
        places = np.flatnonzero(among)
        if len(places) < sums.SMALLEST_SUM:
            return {}
        found = categories.of_categories([self.top[n] for n in places], self.table[places].T).parts
        return {int(places[n]): places[sums.leaves(found, n)].tolist() for n in found}

    def companions(self) -> Mask:
        """Margins, percentages and flags that each go with a column of counts."""
        found = self._headed(words.COMPANION)
        subjects = {_subject(self.top[n]) for n in np.flatnonzero(self.counts)}
        uses = Counter(_subject(self.top[n]) for n in np.flatnonzero(found))
        for place in np.flatnonzero(found):
            subject = _subject(self.top[place])
            # A bare "%" or "MOE" goes with the count before it.
            bare = not subject and (uses[subject] > 1 or self.counts.sum() == 1)
            found[place] = bare or subject in subjects
        return found

    def geometry(self) -> Mask:
        """Coordinates, and areas of land and water, come in pairs."""
        found = self._headed(words.GEOMETRY)
        return found if len(self._families(found)) > 1 else np.zeros_like(found)

    def unlike_counts(self, candidates: Mask) -> Mask:
        """Fractions or negative numbers, in a table whose counts are whole."""
        found = np.zeros_like(candidates)
        if (self.counts & self.whole & self.table.any(axis=1)).any():
            for family in self._families(candidates):
                found[family] = not self.whole[family].all()
        return found

    def needed_by_a_total(self, candidates: Mask) -> Mask:
        """Those without which a total would not add up."""
        needed = np.zeros_like(candidates)
        tries = [candidates & self.whole] if self.whole[candidates].any() else []
        tries += [] if self.whole[candidates].all() else [candidates]
        for tried in tries:
            for whole, parts in self._sums(self.counts | tried).items():
                for part in parts if self.counts[whole] else []:
                    needed[part] |= tried[part] and sums.needs(self.table, whole, parts, part)
        return needed

    def beyond_the_total(self, candidates: Mask) -> Mask:
        """Those that are left over, where the counts add up to their total without them.

        In a cross-tabulation a whole category can be left out in that way, but it has sums too.
        """
        found = self._sums(self.counts)
        innermost = set(np.flatnonzero(self.counts).tolist()) - set(found)
        total = next((whole for whole, parts in found.items() if innermost <= set(parts)), None)
        if total is None:
            return np.zeros_like(candidates)
        gaps = self.table[total] - self.table[found[total]].sum(axis=0)
        beyond = candidates & (np.abs(gaps - self.table).sum(axis=1) > np.abs(gaps).sum())
        for whole, parts in self._sums(candidates).items():
            beyond[[whole, *parts]] = False
        return beyond

    def same_people_again(self, candidates: Mask) -> Mask:
        """Columns under one heading that come to the same as all the counts together."""
        people, found = self.table[self.counts].sum(axis=0), np.zeros_like(candidates)
        if self.counts.sum() < 2:  # two categories may well be of one size
            return found
        for family in self._families(candidates):
            again = self.table[family].sum(axis=0)
            found[family] = np.abs(again - people).sum() < SAME_PEOPLE * people.sum()
        return found

    def everyday_words(self) -> Mask:
        """Labels such as "Below median income", "Long", and "Average" in the middle of a scale."""
        found = self._headed(words.COMPARED) & ~self._headed(words.COMPANION)
        found |= self._headed(words.LONG)
        places = np.flatnonzero(self.counts | found)
        said = [set(" ".join(self.top[n]).casefold().split()) for n in places]
        for place in np.flatnonzero(self._headed(words.MIDDLING)):
            # "Average health" needs "Good health" before it and "Poor health" after.
            rest = " ".join(words.MIDDLING.sub("", facet) for facet in self.top[place])
            shared = set(rest.casefold().split())
            alike = places[[shared <= label for label in said]]
            found[place] |= (alike < place).any() and (alike > place).any()
        return found


def judge(top: list[Facets], sheet: Sheet, codes: Ints) -> Measures:
    """Which columns are no counts. `codes` are the cells, as zones × columns.

    A word in a heading only raises the suspicion. These rules settle it, the first that applies.
    """
    said = {facet for facet in set().union(*top) if words.NOT_A_COUNT.search(facet)}
    headings = {label[-1] for label in top}
    margins = np.array([_is_margin_code(label[-1], headings) for label in top], dtype=bool)
    suspect = margins | [not said.isdisjoint(label) for label in top]
    if not suspect.any():
        return Measures(suspect, suspect)
    columns = _Columns(top, suspect, sheet, codes[:: len(codes) // SAMPLE + 1])
    unsettled = suspect & ~margins & columns.numeric & ~columns.companions() & ~columns.geometry()
    if not unsettled.any():
        return Measures(suspect, unsettled)
    kept = columns.needed_by_a_total(unsettled)
    columns.counts |= kept
    unsettled &= ~kept & ~columns.unlike_counts(unsettled)
    if unsettled.any():
        unsettled &= ~columns.beyond_the_total(unsettled)
    kept |= unsettled & columns.everyday_words()
    unsettled &= ~kept & ~columns.same_people_again(unsettled)
    return Measures(suspect & ~kept, unsettled)


def fractions(counts: Floats) -> Ints:
    """Columns of fractions among whole numbers, unless they are parts of one of those."""
    counts = counts[:: len(counts) // 2000 + 1]
    fractional = (counts > np.floor(counts)).mean(axis=0)
    if not fractional.any():
        return np.flatnonzero(fractional)
    lone = min(counts.shape) > 3 and len(counts) >= 10 and np.count_nonzero(fractional) == 1
    summed = counts[:, fractional > 0].sum(axis=1)
    shares = any(np.allclose(summed[summed > 0], unit, rtol=0.02) for unit in (1, 100))
    shares &= len(counts) > 1 and 1 < int(np.count_nonzero(fractional)) <= len(fractional) / 2
    whole, mostly = np.nan_to_num(counts[:, fractional == 0]), fractional > 0.5
    # Percentages and rates do not grow with a zone, as the whole numbers beside them do.
    rates = len(counts) > 3 and whole.max(initial=0) > 300
    if rates and mostly.any():
        parts = np.cumsum(np.nansum(counts[:, fractional > 0], axis=0))[:200]
        wholes = whole.sum(axis=0)[:200]
        rates = not np.isclose(wholes, parts[-1], rtol=0.02).any()
        rates &= not np.isclose(wholes[:, None], parts[1:], rtol=0.0005).any()
        mostly = (fractional > 0.2) & (np.nan_to_num(counts).max(axis=0) <= 100) | mostly
    return np.flatnonzero(
        ((fractional > 0.7) & lone) | ((fractional > 0) & shares) | (mostly & rates)
    )
