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
from smsim.io.read.languages.label_keys import SEXES, tokens
from smsim.io.read.options import matches

CLOSE = 0.005  # two sums may differ by this share through rounding
LOOSE = 0.05  # and by this share if they count slightly different people
FEW_ZONES = 5  # with fewer, sums may well be loosely alike by chance
FEWEST_COLUMNS = 2  # in a table: a single column that sums like others is their total
MOST_COLUMNS = 400  # in a file: the search takes too long for more
MOST_ZONES = 100  # a sample of so many shows whether sums agree
LATEST_START = 6  # the first table starts within so many columns, after any totals or sizes

#: the places of each table's columns
Groups = list[list[int]]


def _stem(label: str) -> str:
    """Return what a table's labels may all begin with: "age | " or the "HHAGE" of "HHAGE1"."""
    if JOINT in label:
        return label.partition(JOINT)[0] + JOINT
    return re.split(r"[\W\d_]", label)[0]


def _sample(counts: pd.DataFrame) -> Floats:
    """Return the counts of some zones that have people, evenly spread through the file."""
    values = counts.to_numpy(float)
    values = values[values.any(axis=1)]
    return values[:: len(values) // MOST_ZONES + 1]


def _gap(values: Floats, first: list[int], second: list[int]) -> float:
    """Return how far the sums of two groups of columns differ, as a share of the first's."""
    first_sums = values[:, first].sum(axis=1)
    second_sums = values[:, second].sum(axis=1)
    if not first_sums.any():
        return math.inf
    return float(np.abs(first_sums - second_sums).sum() / first_sums.sum())


def _by_name(values: Floats, labels: Sequence[str], tolerance: float) -> Iterator[Groups]:
    """Yield, for each family of labels with one stem, all the families that sum as it does."""
    families = defaultdict(list)
    for place, label in enumerate(labels):
        families[_stem(label)].append(place)
    groups = [group for stem, group in families.items() if stem and len(group) >= FEWEST_COLUMNS]
    for first in groups:
        yield [group for group in groups if _gap(values, first, group) <= tolerance]


def _by_runs(values: Floats, labels: Sequence[str], tolerance: float) -> Iterator[Groups]:
    """Yield each run of columns near the start, with the later runs that sum as it does."""
    width = len(labels)
    # running[:, n] is each zone's sum of the columns before n, and overall[n] is that of all zones.
    running = np.cumsum(np.pad(values, ((0, 0), (1, 0))), axis=1)
    overall = running.sum(axis=0)
    for start in range(min(LATEST_START, width)):
        for end in range(start + FEWEST_COLUMNS, width - FEWEST_COLUMNS + 1):
            sums = running[:, end] - running[:, start]
            total = sums.sum()
            later_total = overall[-1] - overall[end]
            if total <= 0 or total > later_total * (1 + tolerance):
                continue
            # For a run from each column: the end that brings its total nearest to this one's.
            wanted = overall + total
            above = np.minimum(np.searchsorted(overall, wanted), width)
            below = above - 1
            ends = np.where(wanted - overall[below] < overall[above] - wanted, below, above)
            gaps = np.abs(running[:, ends] - running - sums[:, None]).sum(axis=0) / total
            groups = [list(range(start, end))]
            for place in np.flatnonzero(gaps <= tolerance).tolist():
                if place > groups[-1][-1] and ends[place] - place >= FEWEST_COLUMNS:
                    groups.append(list(range(place, ends[place])))
            yield _with_empty_columns(groups, values, labels)


def _with_empty_columns(groups: Groups, values: Floats, labels: Sequence[str]) -> Groups:
    """Return the groups with their columns of zeros, which sums cannot place.

    Such a column goes with the one before it, if it has that one's stem or is in no group.
    """
    if len(groups) == 1:
        return groups
    owner = {place: number for number, group in enumerate(groups) for place in group}
    for place in np.flatnonzero(~values.any(axis=0)).tolist():
        before = place - 1
        if before not in owner:
            continue
        if place not in owner or _stem(labels[place]) == _stem(labels[before]):
            owner[place] = owner[before]
    return [sorted(place for place in owner if owner[place] == n) for n in range(len(groups))]


def _any_alike(groups: Groups, keys: Sequence[object]) -> bool:
    """Whether two of the groups have the same keys, given a key for each column."""
    return len({frozenset(keys[place] for place in group) for group in groups}) < len(groups)


def differ_only_in_sex(groups: Groups, labels: Sequence[str], sums_are_close: bool) -> bool:
    """Males sum much as females do. So may any two halves that differ only in their first facet.

    Sums that agree to within rounding are no such chance, so then the first facet counts.
    """
    keys = []
    for label in labels:
        compared = label if sums_are_close else label.partition(JOINT)[2] or label
        keys.append(tuple(word for word in tokens(compared) if word not in SEXES))
    return _any_alike(groups, keys)


def differ_only_in_a_letter(groups: Groups, labels: Sequence[str], sums_are_close: bool) -> bool:
    """The sexes may be first letters that are no words, as in "Mown" and "Fown"."""
    return _any_alike(groups, [label[1:] for label in labels])


def continue_one_scale(groups: Groups, labels: Sequence[str], sums_are_close: bool) -> bool:
    """The young may sum much as the old do, but their bands follow on from each other."""
    for first, second in pairwise(groups):
        before, after = band(labels[first[-1]]), band(labels[second[0]])
        if before and after and before.low < after.low and after.low in (before.high, before.last):
            return True
    return False


#: Groups that sum alike are still parts of one table, if any of these holds.
SIGNS_OF_ONE_TABLE = (differ_only_in_sex, differ_only_in_a_letter, continue_one_scale)


def _is_crossed(labels: Sequence[str]) -> bool:
    """Whether the labels are every combination of their facets."""
    facets = zip(*(label.split(JOINT) for label in labels), strict=False)
    sizes = [len(set(facet)) for facet in facets]
    varying = [size for size in sizes if size > 1]
    return len(varying) > 1 and math.prod(varying) == len(labels)


def _merit(groups: Groups, values: Floats, labels: Sequence[str]) -> tuple[int, int, float] | None:
    """Return how good a split is, or None if it is not believable.

    More columns are better, then more tables, then closer sums.
    """
    if len(groups) < 2 or min(map(len, groups)) < FEWEST_COLUMNS:
        return None
    gaps = [_gap(values, groups[0], group) for group in groups[1:]]
    sums_are_close = min(gaps) <= CLOSE
    names_agree = all(len({_stem(labels[place]) for place in group}) == 1 for group in groups)
    is_proved = sums_are_close and (names_agree or len(values) >= FEW_ZONES)
    covered = sum(map(len, groups))
    if not is_proved and covered < len(labels):
        return None
    if any(sign(groups, labels, sums_are_close) for sign in SIGNS_OF_ONE_TABLE):
        return None
    return covered, len(groups), -sum(gaps)


def find(counts: pd.DataFrame) -> Groups:
    """Return the places of each table's columns, or an empty list if they seem to be one table."""
    labels = [str(label) for label in counts]
    if len(labels) < 2 * FEWEST_COLUMNS or len(labels) > MOST_COLUMNS:
        return []
    values = _sample(counts)
    has_few_zones = len(values) < FEW_ZONES
    is_crossed = _is_crossed(labels)
    if len(values) == 0 or (is_crossed and has_few_zones):
        return []
    if is_crossed:
        tolerance = 0.0  # the labels say that it is one table, so only equal sums will split it
    elif has_few_zones:
        tolerance = CLOSE
    else:
        tolerance = LOOSE

    candidates = list(_by_name(values, labels, tolerance))
    if len(values) > 1:  # in a single zone, some runs will sum alike by chance
        candidates += _by_runs(values, labels, tolerance)
    best: Groups = []
    best_merit = (0, 0, 0.0)
    for groups in candidates:
        merit = _merit(groups, values, labels)
        if merit is not None and merit > best_merit:
            best, best_merit = groups, merit
    return best


def shortest(group: Sequence[str], others: Iterable[str]) -> list[str]:
    """Return a value for `columns` that names a group's labels, and none of the others."""
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*group, strict=False))
    start = "".join(letters[0] for letters in shared)
    parts = [part for label in others for part in (label, *label.split(JOINT))]
    if start.strip() and not any(matches(f"{start}*", part) for part in parts):
        return [f"{start}*"]
    return list(group)


def advice(file: str, counts: pd.DataFrame, reached: set[int]) -> str | None:
    """Return what to do, if these are surely several tables and no answer reaches one of them.

    `reached` has the places of the columns that answers reach.
    """
    if len(reached) == counts.shape[1]:
        return None
    groups = find(counts)
    if all(reached & set(group) for group in groups):
        return None
    values = _sample(counts)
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
