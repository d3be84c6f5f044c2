"""Which categories are totals of others, and which areas contain others."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.io.read.bands import band
from smsim.io.read.census import sums, words
from smsim.io.read.census.headings import JOINT, Facets

# The first digits of a UK area's code give its level. Counties are a level only to their districts.
LEVELS = {"00": 0, "01": 1, "02": 2, "05": 3, "12": 6, "92": 7}
LEVELS |= dict.fromkeys(["06", "07", "08", "09"], 4) | dict.fromkeys(["10", "11", "13"], 5)
SEXES = {"p": ("m", "f"), "persons": ("males", "females"), "people": ("males", "females")}
DISTRICTS = {"E10": "E07", "E11": "E08", "E13": "E09"}


@dataclass
class Totals:
    """By position: why each is a total, and its parts where they are known."""

    reasons: dict[int, str] = field(default_factory=dict)
    parts: dict[int, list[int]] = field(default_factory=dict)
    doubtful: list[int] = field(default_factory=list)

    def add(self, item: int, reason: str, parts: Sequence[int] = ()) -> None:
        self.reasons.setdefault(item, reason)
        if parts:
            self.parts.setdefault(item, list(parts))


def _named(labels: Sequence[Facets]) -> list[bool]:
    """Labels that say "total", unless all do."""
    for pattern in (words.TOTAL, words.ONLY_TOTAL):
        named = [any(map(pattern.search, label)) for label in labels]
        if not all(named):
            return named
    return [False] * len(labels)


def _contained(labels: Sequence[Facets]) -> Iterator[tuple[int, list[int]]]:
    """Labels that others extend, and bands that others lie within, with those others."""
    texts = [JOINT.join(label).casefold().rstrip(":") for label in labels]
    places, inside = {text: n for n, text in enumerate(texts)}, defaultdict(list)
    for n, text in enumerate(texts):
        cuts = [text[: cut.start()] for cut in re.finditer(r": | \| ", text)]
        for parent in [places[prefix] for prefix in cuts if prefix in places][-1:]:
            inside[parent].append(n)
    yield from inside.items()
    families = defaultdict(list)
    for n, label in enumerate(labels):
        for place, facet in enumerate(label):
            if span := band(facet):
                families[place, label[:place], label[place + 1 :]].append((n, span))
    for family in families.values():
        for n, outer in (member for member in family if not member[1].single):
            inner = [(m, span) for m, span in family if span != outer and span.within(outer)]
            finest = [
                m
                for m, span in inner
                if span.single
                or not any(other != span and other.within(span) for _, other in inner)
            ]
            if len(finest) > 1:
                yield n, finest


def _of_both_sexes(labels: Sequence[Facets]) -> Iterator[tuple[int, list[int]]]:
    """Labels such as Age_0_4_P, where Age_0_4_M and Age_0_4_F are there too."""
    split = [tuple(re.split(r"[\s_|]+", " ".join(label).casefold())) for label in labels]
    places = {label_words: n for n, label_words in enumerate(split)}
    for n, label_words in enumerate(split):
        for at, word in enumerate(label_words):
            parts = [
                places.get((*label_words[:at], sex, *label_words[at + 1 :]))
                for sex in SEXES.get(word, ())
            ]
            if parts and None not in parts:
                yield n, cast("list[int]", parts)


def _across(labels: Sequence[Facets], table: Floats) -> Iterator[tuple[int, list[int]]]:
    """In a cross-tabulation, the sums along one of its variables."""
    if len({len(label) for label in labels}) > 1 or len(labels[0]) < 2:
        return
    places = {label: n for n, label in enumerate(labels)}
    for level in range(len(labels[0])):
        margin = pd.DataFrame(table).groupby([label[level] for label in labels], sort=False).sum()
        names = list(margin.index)
        found, _ = sums.find_sums(margin.to_numpy(), _named([(name,) for name in names]))
        for n, label in enumerate(labels):
            summed = [names[part] for part in found.get(names.index(label[level]), [])]
            parts = [(*label[:level], name, *label[level + 1 :]) for name in summed]
            if parts and all(part in places for part in parts):
                yield n, [places[part] for part in parts]


def of_categories(labels: Sequence[Facets], counts: Floats) -> Totals:
    """From zones × categories."""
    table, named, totals = counts.T, _named(labels), Totals()
    hinted = [
        is_named or label[-1][:4].casefold() == "all "
        for is_named, label in zip(named, labels, strict=True)
    ]
    found, totals.doubtful = sums.find_sums(table, hinted)
    size = np.nansum(table, axis=1)
    for item, parts in [*found.items(), *_across(labels, table)]:
        totals.add(item, "sums of other categories", parts)
    for item, parts in _contained(labels):
        if abs(size[item] - size[parts].sum()) <= 0.02 * size[item]:
            totals.add(item, "sums of other categories", parts)
    for item, parts in _of_both_sexes(labels):
        if abs(size[item] - size[parts].sum()) <= 0.1 * size[item] + sums.NOISE * len(counts):
            totals.add(item, "sums of other categories", parts)
    for item in np.flatnonzero(named).tolist():
        totals.add(item, "labelled as totals")
    # A code says nothing of what it counts, but the first of a census table is usually its total.
    coded = words.CELL_CODE.fullmatch(labels[0][-1]) and not totals.reasons
    if coded and len(labels) > 3 and len(counts) >= 10 and sums.outweighs(table, 0):
        totals.doubtful.append(0)
    return totals


def _by_code(codes: list[str]) -> Iterator[int]:
    """Areas whose official codes say that they contain others here."""
    kinds = {code[:3] for code in codes if re.fullmatch(r"[EW]\d{8}", code) and code[1:3] in LEVELS}

    def contains(kind: str, other: str) -> bool:
        level = LEVELS[other[1:]]
        if kind in DISTRICTS and level == 4:
            return other == DISTRICTS[kind]
        return kind[0] == other[0] and level < LEVELS[kind[1:]]

    outer = {kind for kind in kinds if any(contains(kind, other) for other in kinds)}
    tails = {
        n: code.partition("US")[2] for n, code in enumerate(codes) if re.match(r"\d\w+US", code)
    }
    starts = {tail[:end] for tail in tails.values() for end in (0, 2, 5, 11, 12) if end < len(tail)}
    for n, code in enumerate(codes):
        british = code[:3] in outer or (bool(kinds) and code[:2] == "K0")
        if (british and len(code) == 9) or tails.get(n) in starts:
            yield n


def of_zones(places: pd.DataFrame, counts: Floats) -> Totals:
    """`places` has each zone's code, then its names."""
    totals, named = Totals(), np.zeros(len(places), dtype=bool)
    for _, column in places.items():
        said = [text for text in column.unique() if words.TOTAL.search(text)]
        if 2 * (rows := column.isin(said).to_numpy()).sum() <= len(rows):
            named |= rows
    found, totals.doubtful = sums.find_sums(counts, list(named))
    for item in found:
        totals.add(item, "sums of other zones")
    for item in np.flatnonzero(named).tolist():
        totals.add(item, "labelled as totals")
    for item in _by_code(places.iloc[:, 0].tolist()):
        totals.add(item, "larger areas, by their codes")
    largest = int(np.nansum(counts, axis=1).argmax())
    if len(places) > 2 and sums.outweighs(counts, largest):
        official = places.iloc[:, 0].str.fullmatch(words.AREA_CODE.pattern).to_numpy()
        if official.sum() == len(places) - 1 and not official[largest]:
            totals.add(largest, "as large as the rest together, and with no area's code")
        elif len(places) > 10:
            totals.doubtful.append(largest)
    return totals
