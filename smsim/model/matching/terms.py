"""Which of a table's categories a survey's answer belongs to."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

from smsim.core.errors import InputError
from smsim.io.read.cells import numerals
from smsim.io.read.census.headings import JOINT
from smsim.io.read.languages.bands import Band, band, bands, seeming_band
from smsim.io.read.languages.label_keys import SEXES as SEXES
from smsim.io.read.languages.label_keys import loose_key as loose_key
from smsim.io.read.languages.label_keys import tokens as tokens

NEGATIONS = {"no", "not", "non", "without", "never"}
MOST_RUN_TOGETHER = 200  # answers
#: one category in words may complete a scale, as "Childless" does beside "1 or more children"
FEWEST_WORDED = 2


class CutsAcross(InputError):
    """An answer's band is partly in a category's, so someone must say where it belongs."""


@lru_cache(maxsize=10_000)
def as_number(answer: str) -> float | None:
    return next((value for value in numerals.readings(answer) if value == value), None)


class BandIndex:
    """Bands in order, so that those near a number are found without looking at all."""

    def __init__(self, named: Mapping[str, Band]) -> None:
        self._named = sorted(named.items(), key=lambda item: item[1].low)
        self._lows = [span.low for _, span in self._named]
        self._reach = list(accumulate((span.high for _, span in self._named), max))

    def _near(self, low: float, high: float) -> list[tuple[str, Band]]:
        return self._named[bisect_right(self._reach, low) : bisect_right(self._lows, high)]

    def holding(self, number: float) -> list[str]:
        return [term for term, span in self._near(number, number) if number < span.high]

    def overlapping(self, other: Band) -> list[str]:
        return [term for term, span in self._near(other.low, other.high) if span.overlaps(other)]


class Terms:
    """The ways to name a table's categories: whole labels, their facets, and subtotals.

    With a `level`, only that facet of each label is looked at.
    """

    def __init__(
        self, labels: Sequence[str], groups: Mapping[str, Sequence[str]], level: int | None = None
    ) -> None:
        self.labels, place = list(labels), {label: n for n, label in enumerate(labels)}
        self.terms: dict[str, set[int]] = defaultdict(set)
        for label, parts in [*((label, [label]) for label in labels), *groups.items()]:
            facets = label.split(JOINT)
            for term in facets if level is None else facets[level : level + 1]:
                if label in place or len(facets) == 1:
                    self.terms[term] |= {place[part] for part in parts if part in place}
        in_labels = dict.fromkeys(
            t for label in labels for t in label.split(JOINT) if t in self.terms
        )
        self.bands = {
            t: found for t, found in zip(in_labels, bands(list(in_labels)), strict=True) if found
        }
        #: labels with one number and unknown words, which may make it the end of a band
        self.unsure = {
            t: found for t in in_labels if t not in self.bands and (found := seeming_band(t))
        }
        self.index, self._unsure_index = BandIndex(self.bands), BandIndex(self.unsure)
        self.whole = {label.casefold(): {n} for label, n in place.items()} if level is None else {}
        self.keys: list[dict[str, set[int]]] = [defaultdict(set) for _ in range(4)]
        for term, members in self.terms.items():
            self.keys[0][term.casefold()] |= members
            self.keys[1][loose_key(term)] |= members
            code = re.match(r"X?(\d+(?:\.\d+)?)[.):]? +([^\W\d].*)", term)
            if code and (term_band := seeming_band(term)) and term_band.single:
                self.keys[2][loose_key(code[1])] |= members
                self.keys[2][loose_key(code[2])] |= members
            if ": " in term:
                self.keys[3][loose_key(term.rpartition(": ")[2])] |= members

    def _in_bands(self, answer: str, answer_band: Band | None) -> set[int]:
        number = as_number(answer)
        if number is None and answer_band is None:
            answer_band = band(answer)
        if number is not None:
            hits = self.index.holding(number)
        elif answer_band and not answer_band.single:
            hits = self.index.overlapping(answer_band)
            for term in hits:
                if not (
                    answer_band.within(self.bands[term]) or self.bands[term].within(answer_band)
                ):
                    raise CutsAcross(
                        f'The band "{answer}" cuts across the table\'s band "{term}". Correct one, '
                        "or say which categories that answer belongs to."
                    )
        elif answer_band:
            hits = [t for t in self.index.overlapping(answer_band) if self.bands[t] == answer_band]
        else:
            hits = []
        # Equal bands differ in something else, as m16_24 and f16_24 do.
        for first, second in pairwise(hits):
            a, b = self.bands[first], self.bands[second]
            if a != b and a.overlaps(b):
                raise InputError(f'The bands "{first}" and "{second}" overlap. Drop one of them.')
        return set().union(*(self.terms[term] for term in hits))

    def seeming(self, answer: str) -> set[int]:
        """The categories that have an answer's number, if unknown words are passed over."""
        if (number := as_number(answer)) is not None:
            hits = self._unsure_index.holding(number)
        elif span := seeming_band(answer):
            near = self._unsure_index.overlapping(span)
            hits = [term for term in near if self.unsure[term].within(span)]
            if span.single:
                hits += [t for t in self.index.overlapping(span) if self.bands[t] == span]
        else:
            hits = []
        return set().union(*(self.terms[term] for term in hits))

    def by_name(self, answer: str) -> set[int]:
        """The categories that have an answer as their label or their code."""
        plain, loose = answer.casefold(), loose_key(answer)
        exact = self.whole.get(plain) or self.keys[0].get(plain) or self.keys[1].get(loose)
        found = exact or self.keys[2].get(loose)
        if not found and len(last := self.keys[3].get(loose, set())) == 1:
            found = last
        return set(found or ())

    def find(self, answer: str, answer_band: Band | None = None) -> set[int]:
        """The categories that an answer surely names. `answer_band` is as read among the rest."""
        return self.by_name(answer) or self._in_bands(answer, answer_band)

    def stray_bands(self) -> set[str]:
        """Labels that read as bands but belong to no scale, as "Two or more races" among races.

        Most of the categories are in words, and no other band ends or begins where these do.
        """
        numbered = set().union(*(self.terms[term] for term in [*self.bands, *self.unsure]))
        worded, spans = len(self.labels) - len(numbered), set(self.bands.values())
        if worded < max(FEWEST_WORDED, len(spans)):
            return set()
        starts, ends = {span.low for span in spans}, {span.high for span in spans}
        return {
            term
            for term, span in self.bands.items()
            if span.low not in ends and span.high not in starts
        }

    def mentioned(self, answers: Sequence[str]) -> dict[str, set[int]]:
        """For labels such as "Male 16-24": the longest answer that each label contains."""
        found: dict[str, set[int]] = {answer: set() for answer in answers}
        by_words = {tokens(answer): answer for answer in reversed(answers)}
        order = {answer: place for place, answer in enumerate(answers)}
        lengths = sorted(set(map(len, by_words)), reverse=True)
        for term, members in self.terms.items():
            said = tokens(term)
            for length in lengths:
                hits = [
                    by_words[run]
                    for start in range(len(said) - length + 1)
                    if (run := said[start : start + length]) in by_words
                    and not (start and said[start - 1] in NEGATIONS)
                ]
                if hits:
                    found[min(hits, key=order.__getitem__)] |= members
                    break
        return found

    def run_together(self, answers: Sequence[str]) -> dict[str, set[int]]:
        """For labels such as "Fa16_74": each answer's, if all the answers go with the same rests.

        >>> Terms(["Fown", "Mown", "Frent", "Mrent"], {}).run_together(["M", "F"])
        {'M': {1, 3}, 'F': {0, 2}}
        """
        if not 1 < len(answers) <= min(len(self.labels) / 2, MOST_RUN_TOGETHER):
            return {}
        labels = [_squashed(label) for label in self.labels]
        rests = {answer: _rests(answer, labels) for answer in answers}
        shared = set.intersection(*map(set, rests.values()))
        found = {answer: {rests[answer][rest] for rest in shared} for answer in answers}
        reached = sorted(place for places in found.values() for place in places)
        return found if reached == list(range(len(labels))) else {}


def _squashed(label: str) -> str:
    return re.sub(r"[^\w+<>]|_", "", label.casefold())


def _rests(answer: str, labels: list[str]) -> dict[tuple[str, str], int]:
    """What stands before and after an answer, in each label that holds it."""
    spellings = {_squashed(answer)} - {""}
    if (word := loose_key(answer)) in SEXES:
        spellings |= {word, word[0]}
    return {
        (label[: hit.start()], label[hit.end() :]): place
        for spelling in spellings
        for place, label in enumerate(labels)
        for hit in re.finditer(re.escape(spelling), label)
    }
