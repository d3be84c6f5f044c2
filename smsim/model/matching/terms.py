"""Which of a table's categories a survey's answer belongs to.

A *term* is anything that names some of a table's categories: a label, one facet of the labels
("Male" in "Male | 16-24"), or a subtotal.
"""

import math
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from smsim.core.arrays import Mask
from smsim.core.errors import InputError
from smsim.io.read.cells import numerals
from smsim.io.read.census.headings import JOINT
from smsim.io.read.languages.bands import Band, band, bands, tentative_band
from smsim.io.read.languages.label_keys import SEXES, loose_key, tokens, unpunctuated_key
from smsim.io.read.languages.vocabulary import phrases_for

NEGATIONS = set(phrases_for("negation"))
#: each answer is searched for in each label, which is too slow for more answers than this
MOST_RUN_TOGETHER = 200
#: one category in words may complete a scale, as "Childless" does beside "1 or more children"
FEWEST_WORDED = 2
#: a label that starts with its code, as in "1. Owned"
CODE_THEN_WORDS = re.compile(r"X?(?P<code>\d+(?:\.\d+)?)[.):]? +(?P<words>[^\W\d].*)")
#: a number that is read the same by Python and by Arrow, and that is one token
PLAIN_NUMBER = r"-?[0-9]{1,20}(?:\.[0-9]+)?"


class CutsAcross(InputError):
    """An answer's band is partly in a category's, so someone must say where it belongs."""


@lru_cache(maxsize=10_000)
def as_number(answer: str) -> float | None:
    """Return an answer's number, or None if it is not one. A decimal point is tried first."""
    for value in numerals.readings(answer):
        if not math.isnan(value):
            return value
    return None


def whole_term(term: str) -> list[str]:
    return [term]


def code_or_words(term: str) -> list[str]:
    """A survey may give "1. Owned" as 1 or as "Owned". The 2 of "2 or more" is no code."""
    parts = CODE_THEN_WORDS.match(term)
    if parts is None:
        return []
    span = tentative_band(term)
    return [parts["code"], parts["words"]] if span and span.single else []


def after_the_colon(term: str) -> list[str]:
    """A census nests its labels, as in "White: Irish", where a survey says only "Irish"."""
    _, colon, last_part = term.rpartition(": ")
    return [last_part] if colon else []


class NameRule(NamedTuple):
    """One way in which an answer may be the name of a term."""

    name: str
    #: gives the names that a term goes by
    names_of: Callable[[str], list[str]]
    #: the form in which those names and the answer are compared
    key: Callable[[str], str]
    #: whether the name must belong to one category alone, as "Other" often does not
    must_be_unique: bool = False


#: The first rule by which an answer finds any category is followed, so the strictest come first.
NAME_RULES = (
    NameRule("the same letters", whole_term, str.casefold),
    NameRule("the same words", whole_term, loose_key),
    NameRule("its code or its words", code_or_words, loose_key),
    NameRule("its last part", after_the_colon, loose_key, must_be_unique=True),
)


class BandIndex:
    """Terms in the order of their bands, to find those near a number without looking at all."""

    def __init__(self, band_of: Mapping[str, Band]) -> None:
        self._ordered = sorted(band_of.items(), key=lambda item: item[1].low)
        self._lows = [span.low for _, span in self._ordered]
        self._highest_so_far = list(accumulate((span.high for _, span in self._ordered), max))

    def _near(self, low: float, high: float) -> list[tuple[str, Band]]:
        start = bisect_right(self._highest_so_far, low)
        return self._ordered[start : bisect_right(self._lows, high)]

    def holding(self, number: float) -> list[str]:
        """Return the terms whose bands hold a number."""
        return [term for term, span in self._near(number, number) if number < span.high]

    def overlapping(self, other: Band) -> list[str]:
        """Return the terms whose bands overlap another."""
        return [term for term, span in self._near(other.low, other.high) if span.overlaps(other)]


class Terms:
    """The ways to name a table's categories: whole labels, their facets, and subtotals.

    `groups` has the labels that each subtotal sums. With a `level`, only that facet of each label
    is looked at.
    """

    def __init__(
        self, labels: Sequence[str], groups: Mapping[str, Sequence[str]], level: int | None = None
    ) -> None:
        self.labels = list(labels)
        #: each term's categories
        self.terms = _categories_by_term(self.labels, groups, level)

        facets = [facet for label in labels for facet in label.split(JOINT) if facet in self.terms]
        facets = list(dict.fromkeys(facets))
        #: the terms that are bands. Subtotals are left out, since they overlap their parts.
        self.bands: dict[str, Band] = {}
        #: terms with one number among unknown words, which may make it the edge of a band
        self.tentative: dict[str, Band] = {}
        for term, span in zip(facets, bands(facets), strict=True):
            if span:
                self.bands[term] = span
            elif number := tentative_band(term):
                self.tentative[term] = number
        self.index = BandIndex(self.bands)
        self._tentative_index = BandIndex(self.tentative)

        self._whole_labels: dict[str, int] = {}
        if level is None:
            self._whole_labels = {label.casefold(): n for n, label in enumerate(self.labels)}
        self._names = [(rule, self._categories_by_name(rule)) for rule in NAME_RULES]

    def _categories_by_name(self, rule: NameRule) -> dict[str, set[int]]:
        found: dict[str, set[int]] = defaultdict(set)
        for term, categories in self.terms.items():
            for name in rule.names_of(term):
                found[rule.key(name)] |= categories
        if rule.must_be_unique:
            return {key: categories for key, categories in found.items() if len(categories) == 1}
        return found

    def categories_of(self, terms: Iterable[str]) -> set[int]:
        """Return all the categories of these terms."""
        return set().union(*(self.terms[term] for term in terms))

    def find(self, answer: str, answer_band: Band | None = None) -> set[int]:
        """Return the categories that an answer surely names, by name or else by band.

        `answer_band` is the answer's band, if it has been read beside its column's other answers.
        """
        return self.by_name(answer) or self._by_band(answer, answer_band)

    def belong_to(self, answers: pd.Series, category: int) -> Mask:
        """Return whether `find` gives each answer this category.

        A column of weights or incomes may have a different number in every row. So numbers are
        placed all at once, unless they are also a name or are in several bands.
        """
        names = {key.strip() for _, by_name in self._names for key in by_name}
        is_plain = answers.str.fullmatch(PLAIN_NUMBER) & ~answers.isin(list(names))
        numbers = answers.where(is_plain).astype(float).to_numpy()
        belongs = np.zeros(len(answers), bool)
        bands_holding = np.zeros(len(answers), int)
        for term, span in self.bands.items():
            inside = (numbers >= span.low) & (numbers < span.high)
            bands_holding[inside] += 1
            if category in self.terms[term]:
                belongs |= inside
        others = np.isnan(numbers) | (bands_holding > 1)
        belongs[others] = [category in self.find(answer) for answer in answers[others].tolist()]
        return belongs

    def by_name(self, answer: str) -> set[int]:
        """Return the category whose whole label is the answer, or else those of `NAME_RULES`."""
        if answer.casefold() in self._whole_labels:
            return {self._whole_labels[answer.casefold()]}
        for rule, categories_by_name in self._names:
            if categories := categories_by_name.get(rule.key(answer)):
                return set(categories)
        return set()

    def _by_band(self, answer: str, answer_band: Band | None) -> set[int]:
        number = as_number(answer)
        if number is not None:
            hits = self.index.holding(number)
        elif span := answer_band or band(answer):
            hits = self._equal_to(span) if span.single else self._nested_with(answer, span)
        else:
            return set()
        self._refuse_overlaps(hits)
        return self.categories_of(hits)

    def _equal_to(self, span: Band) -> list[str]:
        return [term for term in self.index.overlapping(span) if self.bands[term] == span]

    def _nested_with(self, answer: str, span: Band) -> list[str]:
        """Return the terms whose bands hold an answer's band, or lie within it."""
        hits = self.index.overlapping(span)
        for term in hits:
            if not (span.within(self.bands[term]) or self.bands[term].within(span)):
                raise CutsAcross(
                    f'The band "{answer}" cuts across the table\'s band "{term}". Correct one, '
                    "or say which categories that answer belongs to."
                )
        return hits

    def _refuse_overlaps(self, ordered: list[str]) -> None:
        """Equal bands are allowed, since they differ in something else, as m16_24 and f16_24 do."""
        for first, second in pairwise(ordered):
            lower, upper = self.bands[first], self.bands[second]
            if lower != upper and lower.overlaps(upper):
                raise InputError(f'The bands "{first}" and "{second}" overlap. Drop one of them.')

    def find_tentatively(self, answer: str) -> set[int]:
        """Return the categories that have an answer's number, if unknown words are passed over."""
        number = as_number(answer)
        if number is not None:
            return self.categories_of(self._tentative_index.holding(number))
        span = tentative_band(answer)
        if span is None:
            return set()
        near = self._tentative_index.overlapping(span)
        hits = [term for term in near if self.tentative[term].within(span)]
        if span.single:
            hits += self._equal_to(span)
        return self.categories_of(hits)

    def stray_bands(self) -> set[str]:
        """Return terms that read as bands but belong to no scale, as "Two or more races" does.

        Most of the categories are in words, and no other band ends or begins where these do.
        """
        numbered = self.categories_of([*self.bands, *self.tentative])
        worded = len(self.labels) - len(numbered)
        spans = set(self.bands.values())
        if worded < max(FEWEST_WORDED, len(spans)):
            return set()
        starts = {span.low for span in spans}
        ends = {span.high for span in spans}
        return {
            term
            for term, span in self.bands.items()
            if span.low not in ends and span.high not in starts
        }

    def mentioned(self, answers: Sequence[str]) -> dict[str, set[int]]:
        """Return the categories whose terms contain each answer, as "Male 16-24" contains "Male".

        A term goes to the longest answer that it contains, or to the first of equally long ones.
        """
        found: dict[str, set[int]] = {answer: set() for answer in answers}
        place_of: dict[tuple[str, ...], int] = {}
        for place, answer in enumerate(answers):
            place_of.setdefault(tokens(answer), place)
        lengths = sorted(set(map(len, place_of)), reverse=True)
        for term, categories in self.terms.items():
            for length in lengths:
                places = [place_of[run] for run in _runs(tokens(term), length) if run in place_of]
                if places:
                    found[answers[min(places)]] |= categories
                    break
        return found

    def run_together(self, answers: Sequence[str]) -> dict[str, set[int]]:
        """Return each answer's categories, where labels such as "Fown" have no gaps between words.

        A letter may be in a label by chance. So nothing is returned unless every answer is found
        with the same surroundings, and each category is found exactly once.

        >>> Terms(["Fown", "Mown", "Frent", "Mrent"], {}).run_together(["M", "F"])
        {'M': {1, 3}, 'F': {0, 2}}
        """
        most_answers = min(len(self.labels) / 2, MOST_RUN_TOGETHER)  # each needs two labels
        if len(answers) < 2 or len(answers) > most_answers:
            return {}
        labels = [unpunctuated_key(label) for label in self.labels]
        around = {answer: _surroundings(answer, labels) for answer in answers}
        shared = set.intersection(*map(set, around.values()))
        found = {answer: {around[answer][rest] for rest in shared} for answer in answers}
        return found if covers_each_once(found.values(), len(labels)) else {}


def covers_each_once(groups: Iterable[set[int]], size: int) -> bool:
    """Whether each of `size` categories is in exactly one of these groups."""
    return sorted(category for group in groups for category in group) == list(range(size))


def _categories_by_term(
    labels: Sequence[str], groups: Mapping[str, Sequence[str]], level: int | None
) -> dict[str, set[int]]:
    place_of = {label: place for place, label in enumerate(labels)}
    found: dict[str, set[int]] = defaultdict(set)
    for name, parts in [*((label, [label]) for label in labels), *groups.items()]:
        facets = name.split(JOINT)
        if name not in place_of and len(facets) > 1:
            continue  # the subtotal "Male | All ages" is not all that "All ages" would mean
        categories = {place_of[part] for part in parts if part in place_of}
        for term in facets if level is None else facets[level : level + 1]:
            found[term] |= categories
    return found


def _runs(words: tuple[str, ...], length: int) -> list[tuple[str, ...]]:
    """Return each run of so many words, unless it is negated, as "white" is in "not white"."""
    starts = range(len(words) - length + 1)
    return [
        words[start : start + length]
        for start in starts
        if start == 0 or words[start - 1] not in NEGATIONS
    ]


def _surroundings(answer: str, labels: list[str]) -> dict[tuple[str, str], int]:
    """Return what stands before and after an answer in each label that holds it, and its place."""
    spellings = {unpunctuated_key(answer)} - {""}
    word = loose_key(answer)
    if word in SEXES:
        spellings |= {word, word[0]}
    return {
        (label[: hit.start()], label[hit.end() :]): place
        for spelling in spellings
        for place, label in enumerate(labels)
        for hit in re.finditer(re.escape(spelling), label)
    }
