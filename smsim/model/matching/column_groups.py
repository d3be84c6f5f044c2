"""The tables that one file holds side by side: groups of columns that sum alike in every zone."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise, takewhile

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.io.read.census.headings import JOINT
from smsim.io.read.languages.bands import band
from smsim.io.read.options import matches
from smsim.model.matching.terms import SEXES, tokens

#: how far two sums may differ, as a share: by rounding, and by counting slightly different people
CLOSE, LOOSE = 0.005, 0.05
FEW_ZONES = 5  # with fewer, sums may well be loosely alike by chance
MOST_COLUMNS, MOST_ZONES, MOST_BEFORE = 400, 100, 6

Groups = list[list[int]]


def _stem(label: str) -> str:
    """What the labels of one table may begin with: "age" in "age | young", "HHAGE" in "HHAGE1"."""
    if JOINT in label:
        return label.partition(JOINT)[0] + JOINT
    return re.split(r"[\W\d_]", label)[0]


def _sample(counts: pd.DataFrame) -> Floats:
    values = counts.to_numpy(float)
    values = values[values.any(axis=1)]
    return values[:: len(values) // MOST_ZONES + 1]


def _gap(values: Floats, first: list[int], second: list[int]) -> float:
    sums = values[:, first].sum(axis=1), values[:, second].sum(axis=1)
    return float(np.abs(sums[0] - sums[1]).sum() / sums[0].sum()) if sums[0].any() else np.inf


def _by_name(values: Floats, labels: Sequence[str], tolerance: float) -> Iterator[Groups]:
    families = defaultdict(list)
    for place, label in enumerate(labels):
        families[_stem(label)].append(place)
    groups = [group for stem, group in families.items() if stem and len(group) > 1]
    for first in groups:
        yield [group for group in groups if _gap(values, first, group) <= tolerance]


def _by_runs(values: Floats, labels: Sequence[str], tolerance: float) -> Iterator[Groups]:
    """For each run of columns near the start: it, and the later runs that sum as it does."""
    width = len(labels)
    running = np.cumsum(np.pad(values, ((0, 0), (1, 0))), axis=1)
    overall = running.sum(axis=0)
    for start in range(min(MOST_BEFORE, width)):
        for end in range(start + 2, width - 1):
            sums = running[:, end] - running[:, start]
            wanted = overall + sums.sum()
            if not 0 < sums.sum() <= (overall[-1] - overall[end]) * (1 + tolerance):
                continue
            above = np.minimum(np.searchsorted(overall, wanted), width)
            ends = above - (wanted - overall[above - 1] < overall[above] - wanted)
            gaps = np.abs(running[:, ends] - running - sums[:, None]).sum(axis=0) / sums.sum()
            groups = [list(range(start, end))]
            for place in np.flatnonzero(gaps <= tolerance).tolist():
                if place > groups[-1][-1] and ends[place] - place > 1:
                    groups.append(list(range(place, ends[place])))
            yield _with_empty_columns(groups, values, labels)


def _with_empty_columns(groups: Groups, values: Floats, labels: Sequence[str]) -> Groups:
    """Sums cannot say where a column of zeros belongs. It goes with the one before, if so named."""
    empty = np.flatnonzero(~values.any(axis=0)).tolist() if len(groups) > 1 else []
    owner = {place: number for number, group in enumerate(groups) for place in group}
    for place in empty:
        if place - 1 in owner and (
            place not in owner or _stem(labels[place]) == _stem(labels[place - 1])
        ):
            owner[place] = owner[place - 1]
    if not empty:
        return groups
    return [sorted(place for place in owner if owner[place] == n) for n in range(len(groups))]


def _is_one_table(groups: Groups, labels: Sequence[str], close: bool) -> bool:
    """As where males sum much as females do, or the young as the old."""

    def rest(label: str) -> tuple[str, ...]:
        kept = tokens(label) if close else tokens(label.partition(JOINT)[2] or label)
        return tuple(word for word in kept if word not in SEXES)

    def unlettered(label: str) -> str:
        return label[1:]

    for without in (rest, unlettered):
        if len({frozenset(without(labels[n]) for n in group) for group in groups}) < len(groups):
            return True
    for first, second in pairwise(groups):
        before, after = band(labels[first[-1]]), band(labels[second[0]])
        if before and after and before.low < after.low and after.low in (before.high, before.last):
            return True
    return False


def _is_crossed(labels: Sequence[str]) -> bool:
    """Whether the labels are every combination of their facets."""
    facets = zip(*(label.split(JOINT) for label in labels), strict=False)
    sizes = [size for facet in facets if (size := len(set(facet))) > 1]
    return len(sizes) > 1 and math.prod(sizes) == len(labels)


def find(counts: pd.DataFrame) -> Groups:
    """The places of each table's columns. It is empty if they seem to be one table."""
    labels = [str(label) for label in counts]
    if not 4 <= len(labels) <= MOST_COLUMNS or not len(values := _sample(counts)):
        return []
    tolerance = LOOSE if len(values) >= FEW_ZONES else CLOSE
    if _is_crossed(labels):
        if len(values) < FEW_ZONES:
            return []
        tolerance = 0.0
    candidates = list(_by_name(values, labels, tolerance))
    if len(values) > 1:
        candidates += _by_runs(values, labels, tolerance)
    best: Groups = []
    best_merit = (0, 0, 0.0)
    for groups in candidates:
        if len(groups) < 2 or min(map(len, groups)) < 2:
            continue
        gaps = [_gap(values, groups[0], group) for group in groups[1:]]
        covered, close = sum(map(len, groups)), min(gaps) <= CLOSE
        named = all(len({_stem(labels[n]) for n in group}) == 1 for group in groups)
        proved = close and (named or len(values) >= FEW_ZONES)
        merit = (covered, len(groups), -sum(gaps))
        likely = proved or covered == len(labels)
        if merit > best_merit and likely and not _is_one_table(groups, labels, close):
            best, best_merit = groups, merit
    return best


def shortest(group: Sequence[str], others: Iterable[str]) -> list[str]:
    """A value for `columns` that names a group's labels, and none of the others."""
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*group, strict=False))
    start = "".join(letters[0] for letters in shared)
    parts = [part for label in others for part in (label, *label.split(JOINT))]
    if start.strip() and not any(matches(f"{start}*", part) for part in parts):
        return [f"{start}*"]
    return list(group)


def advice(file: str, counts: pd.DataFrame, reached: set[int]) -> str | None:
    """What to do, if these are surely several tables, and no answer reaches one of them."""
    if len(reached) == counts.shape[1]:
        return None
    groups, values = find(counts), _sample(counts)
    if all(reached & set(group) for group in groups):
        return None
    if min(_gap(values, *pair) for pair in combinations(groups, 2)) > CLOSE:
        return None
    keys = []
    for group in groups:
        labels = counts.columns[group]
        patterns = shortest(list(labels), counts.columns.difference(labels))
        keys.append("columns = [" + ", ".join(f'"{pattern}"' for pattern in patterns) + "]")
    return (
        f"{file} holds {len(groups)} tables side by side, whose columns sum alike, so its people "
        f"would be counted {len(groups)} times. Give each constraint its own columns, with one of: "
        f"{'; '.join(keys)}."
    )
