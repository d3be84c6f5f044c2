"""Ranges of numbers, as census labels write them."""

import math
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from smsim.io.read.languages import multipliers
from smsim.io.read.languages.label_keys import unaccented
from smsim.io.read.languages.vocabulary import phrases_for

NUMBER = re.compile(r"(?<![\d.])\d+(?:,\d{3}(?!\d))*(?:\.\d+|,\d\d?(?!\d))?")
WORDS = {"one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "seven": 7, "eight": 8}
UNDER = r"(?:\b(?:under|below|less than|fewer than|younger than|lt)\b|<(?!=))"
OVER = r"(?:\b(?:over|above|more than|greater than|older than|gt)\b|>(?!=))"
UP = r"(?:\band|\bor|&)[ -](?:over|more|above|older|up|greater|higher)\b"
DOWN = r"(?:\band|\bor|&)[ -](?:under|less|fewer|below|younger)\b"
# A code before the label, and the same sums of money for another period after it.
ASIDE = re.compile(r"^[\w.]*\d[\w.]*: (?=.*\d)|(?<=\S) \([£$€].*\)$")
# Each is tried in turn on the label with its numbers made into #.
SHAPES = {
    "below": rf"#.*{UNDER}\W*#",
    "between": r"#[^#]*(?:-|\b(?:to|and|or|through)\b)[^#]*#|#\s*[a-z]*\s+#",
    "from": rf"#[\s-]*[a-z]*\s*(?:\+|plus\b|pl$|plussers\b|{UP})|#.*{UP}$|"
    r"(?:at least|>=|≥|\bge)\W*#|"
    r"# ?(?:yrs? |years )?ov(?:er)?\b|# ?- ?w?(?: ar)?$",
    "until": rf"#[\s-]*[a-z]*\s*{DOWN}|#.*{DOWN}$|(?:up to|at most|<=|≤)\W*#",
    "under": rf"{UNDER}\W*(?:aged? )?#",
    "over": rf"{OVER}\W*(?:aged? )?#",
    "single": r"(?:^|[\s£$€]|^[xmf]|age)#",
}
NOT_ZERO = "answer|response|code|fixed|data|usual|consta|especificad|sabe|aplica|contesta|procede"
LONGEST = 300  # characters: anything longer is prose


def _any(*meanings: str) -> str:
    return rf"(?<![a-z])(?:{'|'.join(map(re.escape, phrases_for(*meanings)))})(?![a-z])"


AMOUNT = r"(?= ?(?:[£$€]|r\$)? ?\d)"
UNIT = r"(\d ?(?:[a-z€$%]+ )??)"
# Each is replaced in turn, to put a label into English.
TRANSLATIONS = [
    (re.compile(pattern), english)
    for pattern, english in [
        (_any("under") + AMOUNT, "under"),
        (rf"{_any('conjunction')}\.? ?{_any('more')}(?!.*\d)", " or more"),
        (rf"{_any('conjunction')}\.? ?{_any('fewer')}(?!.*\d)", " or fewer"),
        (_any("over") + AMOUNT, "over"),
        (UNIT + _any("to", "conjunction") + AMOUNT, r"\1 to "),
        (UNIT + _any("short_of") + AMOUNT, r"\1 to under "),
        (_any("up_to") + AMOUNT, "up to"),
        (rf"^{_any('short_of')}(?= \d+ \w)", "under"),
        (_any("at_least") + AMOUNT, "at least"),
    ]
]
PLAIN = {word.removesuffix("s") for word in phrases_for("plain", "male", "female")}


@dataclass(frozen=True)
class Band:
    """From `low` up to, but not including, `high`. `last` is the top as it was written."""

    low: float
    high: float
    last: float

    @property
    def single(self) -> bool:
        return self.low == self.last

    def within(self, other: "Band") -> bool:
        return other.low <= self.low and self.high <= other.high

    def overlaps(self, other: "Band") -> bool:
        return self.low < other.high and other.low < self.high


def _value(text: str) -> tuple[float, float]:
    """A number, and the size of its last digit."""
    digits = re.sub(r",(?=\d{3})", "", text).replace(",", ".")
    return float(digits), 10.0 ** -len(digits.partition(".")[2])


def _translated(text: str) -> str:
    for pattern, english in TRANSLATIONS:
        text = pattern.sub(english, text)
    return re.sub(" +", " ", text)


def _without_thousands_marks(text: str) -> str:
    """10 000 is one number, and so is 10.000 on the Continent. But 100 199 may be two."""
    continental = _translated(text) != text or re.search(r"€|\beuro?s?\b|r\$", text)
    marks = "[ .]" if continental else " "
    if continental or re.search(r"\d 0\d\d|[£$]", text) or len(NUMBER.findall(text)) > 2:
        grouped = rf"(?<![\d.,])[1-9]\d{{0,2}}(?:{marks}\d{{3}})+(?!\d)"
        return re.sub(grouped, lambda number: re.sub(r"\D", "", number[0]), text)
    return text


def _tidied(label: str) -> str:
    """In lower case, without accents or asides, and with digits for a number in words."""
    if NUMBER.search(plain := ASIDE.sub("", label)):
        label = plain
    text = re.sub("[–—−]", "-", unaccented(label.casefold()).replace("#", ""))
    text = _without_thousands_marks(re.sub(r"\s+", " ", text))
    if " " not in text:  # R writes a point for every space or dash in a name
        text = re.sub(r"\.{2,}(?=\w)|(?<=[a-z])\.(?=\w)|\.(?=[a-z])", " ", text)
    text = re.sub(r"(?<=\d)_m$", " male", text).replace("_", " ")
    if NUMBER.search(text):
        return text
    text = re.sub(rf"^(?:no|none|zero)\b(?! (?:{NOT_ZERO}))", "0", text)
    return re.sub(rf"\b(?:{'|'.join(WORDS)})\b", lambda word: str(WORDS[word[0]]), text)


def _span(text: str) -> Band | None:
    numbers = [_value(found) for found in NUMBER.findall(text)]
    shape = NUMBER.sub("#", text)
    if len(numbers) not in (1, 2):
        return None
    kinds = list(SHAPES)[:2] if len(numbers) == 2 else list(SHAPES)[2:]
    kind = next((kind for kind in kinds if re.search(SHAPES[kind], shape)), None)
    if kind is None or re.search(r"^-\s*#|^[^#]*[ (]-#", shape):
        return None
    (first, _), (last, step) = numbers[0], numbers[-1]
    top, beyond = round(last + step, 9), math.nextafter(first, math.inf)
    low, high = {
        "below": (first, last),
        "between": (beyond if re.search(rf"{OVER}\W*#.*#", shape) else first, top),
        "from": (first, math.inf),
        "until": (-math.inf, top),
        "under": (-math.inf, last),
        "over": (beyond, math.inf),
        "single": (first, top),
    }[kind]
    closed = kind in ("between", "until", "single")
    if first <= last and low < high:
        return Band(low, high, last if closed else high)
    return None


def _words(text: str) -> set[str]:
    """The words and signs in the part of a label that has its numbers."""
    part = " ".join(part for part in re.split(r"[:;|]", text) if re.search(r"\d", part))
    found = re.findall(r"[^\W\d_]+|[<>≤≥]|(?<=#)[. ]$", NUMBER.sub("#", part))
    return {word.removesuffix("s") for word in found}


class Reading(NamedTuple):
    #: the label's band, if all its words are harmless
    span: Band | None = None
    #: its words that may not be harmless
    unknown: frozenset[str] = frozenset()
    #: what the last digit of a shortened number is worth: 1,000 in "19k"
    last_digit: float = 0


@lru_cache(maxsize=100_000)
def _reading(label: str, large_sums: bool = False) -> Reading:
    if len(label) > LONGEST:
        return Reading()
    text, last_digit = multipliers.written_out(_tidied(label), large_sums)
    if not re.search(r"\d", label):  # its number is a word, so it is in English
        return Reading(_span(text), frozenset(), last_digit)
    text = _translated(text)
    if (span := _span(text)) is None:
        return Reading()
    return Reading(span, frozenset(_words(text) - PLAIN), last_digit)


def _readings(labels: Sequence[str]) -> list[Reading]:
    """The labels of one table, which show each other what an m after a number means.

    It is males if the same label is there with an f, and millions if others have large sums.
    """
    folded = [label.casefold() for label in labels]
    female = {label[:-1] for label in folded if label.endswith("f")}
    large_sums = any(map(multipliers.has_large_sums, folded))
    return [
        _reading(label[:-1] + " male")
        if label.endswith(("m", "M")) and label[:-1].casefold() in female
        else _reading(label, large_sums)
        for label in labels
    ]


def seeming_band(label: str) -> Band | None:
    """As `band`, but a lone number stands for itself whatever words go with it."""
    return _reading(label).span


def band(label: str) -> Band | None:
    """The range that a label names, if any. A top of 24 reaches to just under 25.

    >>> [(b.low, b.high) for b in map(band, ["m16_24", "65 anos ou mais", "under 2 km", "No car"])]
    [(16.0, 25.0), (65.0, inf), (-inf, 2.0), (0.0, 1.0)]

    One number among unknown words is no band, for they may mean "or more".

    >>> band("65 lat i więcej")
    """
    span, unknown, _ = _reading(label)
    return None if span and span.single and unknown else span


def bands(labels: Sequence[str]) -> list[Band | None]:
    """The bands of one table. An edge that two share, as in 2-5 and 5-10, goes to the upper.

    Unknown words are harmless if each goes with several bands, as a unit does, or if their number
    has a band on either side. 10k-19k reaches to 20k if a band starts there.
    """
    readings, used_with = _readings(labels), defaultdict(set)
    for span, unknown, _ in readings:
        for word in unknown:
            used_with[word].add(span)
    sure = [span for span, unknown, _ in readings if span and not (span.single and unknown)]
    starts, ends = {span.low for span in sure}, {span.high for span in sure}

    def is_clear(span: Band, unknown: frozenset[str]) -> bool:
        hemmed_in = span.low in ends and span.high in starts and span.low not in starts
        return not span.single or hemmed_in or all(len(used_with[word]) > 1 for word in unknown)

    found = [span if span and is_clear(span, unknown) else None for span, unknown, _ in readings]
    lows = [*sorted({span.low for span in found if span}), math.inf]
    wide = {span.low for span in found if span and not span.single}

    def fitted(span: Band, last_digit: float) -> Band:
        if span.last in wide and not span.single:
            return replace(span, high=min(span.high, span.last))
        following = lows[bisect_right(lows, span.last, hi=len(lows) - 1)]
        rounded = span.high > span.last and following == span.last + last_digit
        return replace(span, high=following) if following < span.high or rounded else span

    return [
        fitted(span, reading.last_digit) if span else None
        for span, reading in zip(found, readings, strict=True)
    ]
