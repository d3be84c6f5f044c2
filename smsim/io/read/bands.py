"""Ranges of numbers, as census labels write them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

NUMBER = re.compile(r"(?<![\d.])\d+(?:,\d{3}(?!\d))*(?:\.\d+|,\d\d?(?!\d))?(?:k\b)?")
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
    "from": rf"#[\s-]*[a-z]*\s*(?:\+|plus\b|{UP})|#.*{UP}$|(?:at least|>=|≥|\bge)\W*#|"
    r"# ?(?:yrs? |years )?ov(?:er)?\b",
    "until": rf"#[\s-]*[a-z]*\s*{DOWN}|#.*{DOWN}$|(?:up to|at most|<=|≤)\W*#",
    "under": rf"{UNDER}\W*(?:aged? )?#",
    "over": rf"{OVER}\W*(?:aged? )?#",
    "single": r"(?:^|[\s£$€]|^[xmf]|age)#",
}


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
    digits = re.sub(r",(?=\d{3})", "", text.rstrip("k")).replace(",", ".")
    return float(digits) * 1000 ** text.endswith("k"), 10.0 ** -len(digits.partition(".")[2])


@lru_cache(maxsize=20_000)
def band(label: str) -> Band | None:
    """The range that a label names, if any. A top of 24 reaches to just under 25.

    >>> [(b.low, b.high) for b in map(band, ["m16_24", "Aged 85 and over", "under 2 km", "No car"])]
    [(16.0, 25.0), (85.0, inf), (-inf, 2.0), (0.0, 1.0)]
    """
    if NUMBER.search(plain := ASIDE.sub("", label)):
        label = plain
    text = re.sub("[–—−]", "-", label.casefold().replace("#", "").replace("_", " "))
    if not NUMBER.search(text):
        text = re.sub(
            r"^(?:no|none|zero)\b(?! (?:answer|response|code|fixed|data|usual))", "0", text
        )
        text = re.sub(rf"\b(?:{'|'.join(WORDS)})\b", lambda word: str(WORDS[word[0]]), text)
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


def bands(labels: Sequence[str]) -> list[Band | None]:
    """The bands of one table. An edge that two share, as in 2-5 and 5-10, goes to the upper."""
    found = [band(label) for label in labels]
    lows = {span.low for span in found if span}
    wide = {span.low for span in found if span and not span.single}

    def trimmed(span: Band) -> Band:
        edges = [span.last] if span.last in wide and not span.single else []
        edges += [low for low in lows if span.last < low < span.high]
        return replace(span, high=min([span.high, *edges]))

    return [trimmed(span) if span else None for span in found]
