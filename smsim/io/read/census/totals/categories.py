"""Which categories are totals of others."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.io.read.census.headings import JOINT, Facets
from smsim.io.read.census.totals import shares, sums
from smsim.io.read.languages import words
from smsim.io.read.languages.bands import band

MOST_BANDS = 300  # that are looked for within another
NEARLY_ALL = 0.9  # of its parts: a total may fall a little short of them by rounding
SEXES = {"p": ("m", "f"), "persons": ("males", "females"), "people": ("males", "females")}


@dataclass
class Totals:
    """By position: why each is a total, and its parts where they are known."""

    reasons: dict[int, str] = field(default_factory=dict)
    parts: dict[int, list[int]] = field(default_factory=dict)
    doubtful: list[int] = field(default_factory=list)
    #: those whose labels take in others, though they are not their sums
    overlapping: list[int] = field(default_factory=list)
    #: those labelled as totals that are too small to be the sum of those beside them
    too_small: list[int] = field(default_factory=list)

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
        family.sort(key=lambda member: (member[1].low, -member[1].high))
        lows = [span.low for _, span in family]
        for n, outer in (member for member in family if not member[1].single):
            start = bisect_left(lows, outer.low)
            near = family[start : min(bisect_left(lows, outer.high), start + MOST_BANDS)]
            inner = [(m, span) for m, span in near if span != outer and span.within(outer)]
            # In this order, a band that holds others is followed by one of them.
            finest = [
                m
                for (m, span), (_, after) in zip(inner, [*inner[1:], (n, outer)], strict=False)
                if span.single or after == span or not after.within(span)
            ]
            if len(finest) > 1:
                yield n, sorted(finest)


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
        margin = (
            pd.DataFrame(table[:, :2000])
            .groupby([label[level] for label in labels], sort=False)
            .sum()
        )
        names = list(margin.index)
        found, _ = sums.find_sums(margin.to_numpy(), _named([(name,) for name in names]))
        held = {names[item]: [names[part] for part in parts] for item, parts in found.items()}
        for n, label in enumerate(labels):
            summed = held.get(label[level], [])
            parts = [(*label[:level], name, *label[level + 1 :]) for name in summed]
            if parts and all(part in places for part in parts):
                yield n, [places[part] for part in parts]


def _too_small(labels: Sequence[Facets], size: Floats, totals: Totals) -> Iterator[int]:
    """In a cross-tabulation, labels such as "Total with a religion" that cannot be totals."""
    labelled = [n for n in totals.reasons if n not in totals.parts and len(labels[n]) > 1]
    beside: dict[tuple[int, Facets], float] = defaultdict(float)
    for n, label in enumerate(labels if labelled else []):
        for level in range(len(label) if n not in totals.reasons else 0):
            beside[level, label[:level] + label[level + 1 :]] += size[n]
    families = defaultdict(list)
    for n in labelled:
        for level, facet in enumerate(label := labels[n]):
            if words.TOTAL.search(facet) and not words.ONLY_TOTAL.match(facet):
                families[facet].append((n, beside[level, label[:level] + label[level + 1 :]]))
    for family in families.values():
        members = [n for n, parts in family if parts]
        if sum(parts for _, parts in family) > 1.1 * size[members].sum():
            yield from members


def _less_than_the_rest(labels: Sequence[Facets], size: Floats, totals: Totals) -> Iterator[int]:
    """In a table of one variable, a lone "Total loss" that is less than the other categories."""
    if len(totals.reasons) == 1 and not totals.parts:
        (item,) = totals.reasons
        if len(labels[item]) == 1 and size[item] < NEARLY_ALL * (size.sum() - size[item]):
            yield item


def of_categories(labels: Sequence[Facets], counts: Floats) -> Totals:
    """From zones × categories."""
    table, named, totals = counts.T, _named(labels), Totals()
    hinted = [
        is_named or label[-1][:4].casefold() == "all " or bool(words.EVERYONE.match(label[-1]))
        for is_named, label in zip(named, labels, strict=True)
    ]
    found, totals.doubtful = sums.find_sums(table, hinted)
    size = sums.row_sums(table)
    for item, parts in [*found.items(), *_across(labels, table)]:
        totals.add(item, "sums of other categories", parts)
    for item, parts in _contained(labels):
        if abs(size[item] - size[parts].sum()) <= 0.02 * size[item]:
            totals.add(item, "sums of other categories", parts)
        elif size[item] > size[parts].sum() > 0:
            totals.overlapping.append(item)
    for item, parts in sums.in_step(table):
        totals.add(item, "sums of other categories", parts)
    for item, parts in _of_both_sexes(labels):
        if abs(size[item] - size[parts].sum()) <= 0.1 * size[item] + sums.NOISE * len(counts):
            totals.add(item, "sums of other categories", parts)
    parts_after_all = sums.parts_called_totals(table, totals.parts, np.array(named, dtype=bool))
    for item in np.flatnonzero(named).tolist():
        if item not in parts_after_all:
            totals.add(item, "labelled as totals")
    totals.too_small = list(_too_small(labels, size, totals))
    if not shares.may_be_rates(counts):
        totals.too_small += _less_than_the_rest(labels, size, totals)
    # A code says nothing of what it counts, but the first of a census table is usually its total.
    coded = words.CELL_CODE.fullmatch(labels[0][-1]) and not totals.reasons
    if coded and len(labels) > 3 and len(counts) >= 10 and sums.outweighs(table, 0):
        totals.doubtful.append(0)
    for item, label in enumerate(labels if len(labels) > 1 else []):
        if words.UNIVERSE.match(label[-1]) and len(label) == 1 and item not in totals.doubtful:
            totals.overlapping.append(item)
    return totals
