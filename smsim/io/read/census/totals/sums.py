"""Finding, by arithmetic alone, the rows of a table that are sums of other rows.

A row here is whatever may be a total: a category with its count in each zone, or a zone with its
count in each category. Its *size* is the sum of its cells. `named` marks the rows whose labels
say that they are totals.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask

# When a sum equals its total
NOISE = 6  # censuses blur counts, so a cell of a sum of n parts may be out by this × √n
SIZE_TOLERANCE = 0.01  # however it is blurred, a sum is within this share of its total
SIZE_NOISE = 4 * NOISE  # as NOISE, for a row's size: wide, as it only chooses what to test
ROUNDING = 1e-6  # a smaller gap comes from floating point, and is no gap
NEARLY_ALL = 0.9  # of its parts: a total may fall a little short of them by rounding
TIMES_NEARER = 2  # any small number may bring a blurred sum a little nearer to its total
SMALLEST_SUM = 3  # rows: a total and two parts

# When that is more than chance
NOT_EQUAL = -1  # the evidence for a sum that misses its total
SURE = 12  # bits of evidence (1 chance in 4,096), beyond what searching many places costs
MOST_SEARCHED = 16  # the largest rows, of which `surplus_rows` tries every choice
SURE_AFTER_SEARCH = SURE + MOST_SEARCHED  # each row that is searched doubles the choices
BITS_PER_SURPLUS_ROW = 3  # of two choices that fit, the one that takes fewer rows is likelier
STEADY_SHARE_COUNT = 50  # smaller counts keep to a fixed share, within 1, by chance

# When a row is only roughly the sum of all the rest
ROUGH_TOLERANCE = 0.12  # as a share: a total may include a small category that is not listed
ROUGH_CELLS = 0.9  # the share of the cells that must be that close
ROUGH_FEWEST_CELLS = 10  # fewer are that close by chance
ROUGH_FEWEST_PARTS = 4  # one category is often about as large as two or three others
LEAST_SHARE_OF_A_TOTAL = 0.4  # a total is about half of itself and its parts together

# Limits on the work done
EVIDENCE_CELLS = 500  # cells of a sum that are weighed as evidence, though all must agree
MANY_ROWS = 300  # above this, a quick test comes before any row-by-row search
PROBE_ROWS = 100  # rows sampled to find the fullest columns
PROBE_COLUMNS = 6  # the fullest columns, which refute most runs of rows
SURPLUS_PROBE_COLUMNS = 4  # likewise, for the many choices of `surplus_rows`
MOST_STARTS_SEEN = 50  # empty rows give many places where a run of the right size starts
MOST_STARTS_TRIED = 3
MOST_CHOICES_TRIED = 20
MOST_ROWS_IN_RUNS = 3000  # `in_three_runs` takes time as the square of the rows


@dataclass
class Totals:
    """What the rules have found among a table's zones or categories, each known by position."""

    #: the totals, each with the reason that its note gives
    reasons: dict[int, str] = field(default_factory=dict)
    #: the parts of those that are known to be sums
    parts: dict[int, list[int]] = field(default_factory=dict)
    #: those that are as large as a total, with too little to show that they are one
    doubtful: list[int] = field(default_factory=list)
    #: those whose labels take in others, though they are not their sums
    overlapping: list[int] = field(default_factory=list)
    #: those labelled as totals that are too small to be the sum of those beside them
    too_small: list[int] = field(default_factory=list)

    def add(self, item: int, reason: str, parts: Sequence[int] = ()) -> None:
        """Record a total. The first reason, and the first parts, that are given are kept."""
        self.reasons.setdefault(item, reason)
        if parts:
            self.parts.setdefault(item, list(parts))


def sample_step(length: int, most: int) -> int:
    """The step of a slice that takes at most `most` of `length` items, evenly spread."""
    return length // most + 1


def row_sizes(table: Floats) -> Floats:
    """The sum of each row, counting a missing cell as zero."""
    sizes = table.sum(axis=1)
    incomplete = np.isnan(sizes)
    sizes[incomplete] = np.nansum(table[incomplete], axis=1)
    return sizes


def complete_columns(table: Floats) -> Floats:
    """The columns that have no missing cell. If there are none, all, with zero for the missing."""
    complete = ~np.isnan(table).any(axis=0)
    if complete.all():
        return table
    return table[:, complete] if complete.any() else np.nan_to_num(table)


def _has_steady_shares(whole: Floats, parts: Floats) -> bool:
    """Whether the parts are fixed shares, as 50:30:20, so that one coincidence is in every cell."""
    if len(whole) <= 2 or len(parts) == 1:
        return False
    share = parts[0].sum() / whole.sum()
    steady = np.abs(parts[0] - share * whole).max() <= 1
    return bool(steady and (parts.max(axis=1) > STEADY_SHARE_COUNT).all())


def evidence(whole: Floats, parts: Floats) -> float:
    """How unlikely it is, in bits, that `whole` equals the sum of the rows `parts` by chance.

    Each distinct cell adds log2 of the number of values that could have been told from it. So
    round numbers, small numbers and blurred sums prove little. Returns NOT_EQUAL if the sum misses.
    """
    gaps = np.abs(parts.sum(axis=0) - whole)
    largest_gap = gaps.max(initial=0)
    if not whole.any() or largest_gap > NOISE * math.sqrt(len(parts)):
        return NOT_EQUAL
    if gaps.sum() > SIZE_TOLERANCE * whole.sum():
        return NOT_EQUAL
    if len(whole) > EVIDENCE_CELLS:
        filled = np.flatnonzero(whole)
        sample = filled[:: max(len(filled) // EVIDENCE_CELLS, 1)]
        whole, parts = whole[sample], parts[:, sample]
    parts = parts[parts.any(axis=1)]
    if not len(parts):
        return NOT_EQUAL
    if _has_steady_shares(whole, parts):
        return 0
    if largest_gap < ROUNDING:
        # Counts that are all rounded to 5, say, have a fifth as many values to fall on.
        rounded = np.vstack([whole, parts]).round().astype(np.int64)
        resolution = np.maximum(np.gcd.reduce(rounded, axis=0 if len(parts) > 1 else None), 1)
    else:
        # Any of 2 × gap + 1 values would have passed. That is taken four times over, for caution.
        resolution = 4 * (2 * largest_gap + 1)
    possible_values = whole / len(parts) / resolution
    return float(np.log2(np.maximum(np.unique(possible_values), 1)).sum())


def needs(table: Floats, whole: int, parts: Sequence[int], part: int) -> bool:
    """Whether a sum is much nearer to its total with this part than without it."""
    gaps = table[whole] - table[list(parts)].sum(axis=0)
    missed_with = np.nansum(np.abs(gaps))
    missed_without = np.nansum(np.abs(gaps + table[part]))
    return bool(TIMES_NEARER * missed_with < missed_without)


def innermost_parts(found: dict[int, list[int]], item: int) -> list[int]:
    """The parts of a sum, in order, with each part that is itself a sum replaced by its own."""
    innermost = []
    waiting = found[item][::-1]
    seen = {item}
    while waiting:
        part = waiting.pop()
        if part in seen:
            continue
        seen.add(part)
        if part in found:
            waiting += found[part][::-1]
        else:
            innermost.append(part)
    return innermost


def parts_called_totals(table: Floats, found: dict[int, list[int]], named: Mask) -> list[int]:
    """Rows `named` as totals that are parts like the others, as "Total loss" is among losses.

    The grand total needs them, beside all the rows that are not so named.
    """
    unexplained = [item for item in np.flatnonzero(named).tolist() if item not in found]
    if not (unexplained and found):
        return []
    grand_total = max(found, key=lambda item: np.nansum(table[item]))
    parts = innermost_parts(found, grand_total)
    plain = set(np.flatnonzero(~named).tolist()) - set(found)
    if not plain or not plain <= set(parts):
        return []
    inside = set(parts).intersection(unexplained)
    return [item for item in sorted(inside) if needs(table, grand_total, parts, item)]


def outweighs(table: Floats, item: int) -> bool:
    """Whether a row is, in every column, nearly as large as all the other rows together."""
    rest = row_sizes(table.T) - table[item]
    return bool(table[item].any() and (table[item] >= NEARLY_ALL * rest).all())


def _bits_needed(table: Floats) -> float:
    """The evidence that an unnamed row needs, given that every row of the table is tried."""
    return SURE + math.log2(len(table))


def _any_sum_of_a_run(table: Floats, order: Ints, named: Mask) -> bool:
    """Whether any row is the sum of those just before it in this order.

    This tries all rows at once, and so spares a large table that has no sums from `_fold_runs`.
    """
    needed = _bits_needed(table)
    named = named[order]
    sizes = table.sum(axis=1)[order]
    two_before = sizes[1:-1] + sizes[:-2]
    items = np.flatnonzero(sizes[2:] >= (1 - 2 * SIZE_TOLERANCE) * two_before) + 2
    if not len(items):
        return False
    sample = table[:: sample_step(len(table), PROBE_ROWS)]
    fullest = np.argsort(-sample.sum(axis=0))[:PROBE_COLUMNS]
    probes = table[:, fullest].take(order, axis=0)
    running_probes = np.zeros((len(probes) + 1, probes.shape[1]))
    np.cumsum(probes, axis=0, out=running_probes[1:])
    running_sizes = np.concatenate([[0], np.cumsum(sizes)])
    if table.shape[1] < PROBE_COLUMNS:  # a few small cells could never give enough evidence
        most_bits = np.log2(np.maximum(probes[items], 1)).sum(axis=1)
        items = items[named[items] | (most_bits >= needed)]
    nearest = np.searchsorted(running_sizes, running_sizes[items] - sizes[items])
    for starts in (nearest - 1, nearest):
        starts = np.clip(starts, 0, items - 2)
        gaps = np.abs(running_probes[items] - running_probes[starts] - probes[items])
        close = gaps.max(axis=1) <= NOISE * np.sqrt(items - starts)
        close &= gaps.sum(axis=1) <= SIZE_TOLERANCE * sizes[items]
        for item, start in zip(items[close], starts[close], strict=True):
            bits = evidence(table[order[item]], table[order[start:item]])
            if bits >= (0 if named[item] else needed):
                return True
    return False


def _likely_starts(running_sizes: list[float], size: float, columns: int) -> list[int]:
    """Where a run of two or more rows that ends here would have about this size, best first."""
    rows = len(running_sizes) - 1
    target = running_sizes[-1] - size
    slack = min(SIZE_TOLERANCE * size, SIZE_NOISE * math.sqrt(rows * columns))
    if rows < 2 or target - slack > running_sizes[rows - 2]:
        return []
    near = range(
        bisect_left(running_sizes, target - slack), bisect_right(running_sizes, target + slack)
    )
    starts = sorted(near[:MOST_STARTS_SEEN], key=lambda start: abs(running_sizes[start] - target))
    return [start for start in starts[:MOST_STARTS_TRIED] if rows - start >= 2]


def _fold_runs(table: Floats, order: Ints, named: Mask, found: dict[int, list[int]]) -> Ints:
    """Add to `found` each row that is the sum of a run of rows just before it in this order.

    The sum then stands in for its run, so that totals of subtotals are found too. Returns the
    rows that are in no such run.
    """
    needed = _bits_needed(table)
    sizes = table.sum(axis=1).tolist()
    probes = table[:, table.sum(axis=0).argmax()].tolist()  # the fullest column refutes most runs
    outer: list[int] = []
    running_sizes, running_probes = [0.0], [0.0]
    for item in order.tolist():
        for start in _likely_starts(running_sizes, sizes[item], table.shape[1]):
            gap = abs(running_probes[-1] - running_probes[start] - probes[item])
            if gap > NOISE * math.sqrt(len(outer) - start) + ROUNDING:
                continue
            run = outer[start:]
            filled = [part for part in run if sizes[part]]
            if len(filled) == 1 and named[filled[0]]:
                continue  # a total's only part equals it, but is not its sum
            if evidence(table[item], table[run]) >= (0 if named[item] else needed):
                found[item] = sorted(run)
                del outer[start:], running_sizes[start + 1 :], running_probes[start + 1 :]
                break
        outer.append(item)
        running_sizes.append(running_sizes[-1] + sizes[item])
        running_probes.append(running_probes[-1] + probes[item])
    return np.array(outer)


def _is_roughly_the_sum(whole: Floats, parts: Floats) -> bool:
    if len(parts) < ROUGH_FEWEST_PARTS or len(whole) < ROUGH_FEWEST_CELLS:
        return False
    close = np.abs(parts.sum(axis=0) - whole) <= ROUGH_TOLERANCE * whole
    return bool(close.mean() > ROUGH_CELLS)


def find_sums(
    table: Floats, named: Sequence[bool] | Mask
) -> tuple[dict[int, list[int]], list[int]]:
    """The rows that are sums, each with its parts; and rows that may be, on too little evidence.

    A sum stands before or after its parts, or is the sum of all the rest. Rows `named` as totals
    need only add up. Columns with missing cells are not looked at.
    """
    table = complete_columns(table)
    is_named = np.array(named, dtype=bool)
    found: dict[int, list[int]] = {}
    if not table.size:
        return found, []
    outer = np.arange(len(table))
    while True:
        found_before = len(found)
        for _ in ("backwards", "forwards"):
            outer = outer[::-1]
            if len(outer) <= MANY_ROWS or _any_sum_of_a_run(table, outer, is_named):
                outer = _fold_runs(table, outer, is_named, found)
        if len(found) == found_before:
            break

    # The largest row that is left may be the sum of all the others, wherever it stands.
    if len(outer) < SMALLEST_SUM:
        return found, []
    sizes = table.sum(axis=1)[outer]
    if len(outer) > MANY_ROWS and sizes.max() < LEAST_SHARE_OF_A_TOTAL * sizes.sum():
        return found, []
    rest = outer.tolist()
    largest = rest.pop(int(sizes.argmax()))
    bits = evidence(table[largest], table[rest])
    if bits >= (0 if is_named[largest] else SURE):
        found[largest] = rest
    elif bits >= 0 or _is_roughly_the_sum(table[largest], table[rest]):
        return found, [largest]
    return found, []


def in_three_runs(table: Floats) -> Iterator[tuple[int, list[int]]]:
    """Sums, with their parts, where one of three runs of rows is the other two added row by row.

    The runs are of one length and follow each other. The sums are the first run or the last.
    """
    if len(table) > MOST_ROWS_IN_RUNS:
        return
    table = complete_columns(table)
    sizes = table.sum(axis=1)
    slack = np.minimum(SIZE_TOLERANCE * sizes, SIZE_NOISE * math.sqrt(table.shape[1]))
    slack += 2  # each of the two parts may have been rounded
    for length in range(2, len(table) // 3 + 1):
        first = np.arange(len(table) - 2 * length)
        middle = first + length
        last = middle + length
        for whole, other in ((last, first), (first, last)):
            close = np.abs(sizes[whole] - sizes[other] - sizes[middle]) <= slack[whole]
            misses = np.concatenate([[0], np.cumsum(~close)])
            first_unused = 0
            for start in np.flatnonzero(misses[length:] == misses[:-length]).tolist():
                run = slice(start, start + length)
                parts = np.stack([table[other[run]].ravel(), table[middle[run]].ravel()])
                if start < first_unused or not parts.any(axis=1).all():
                    continue
                # Every length is tried at every start, so twice the usual evidence is asked for.
                if evidence(table[whole[run]].ravel(), parts) >= 2 * SURE:
                    first_unused = start + length
                    for place in range(start, first_unused):
                        yield int(whole[place]), sorted([int(other[place]), int(middle[place])])


class Surplus(NamedTuple):
    """The rows without which the others add up to a total, and the evidence that they do."""

    rows: Ints
    bits: float

    @property
    def is_sure(self) -> bool:
        return self.bits >= SURE_AFTER_SEARCH


def surplus_rows(whole: Floats, parts: Floats) -> Surplus | None:
    """The best choice, among the largest rows, to take away so that the rest add up to `whole`.

    The choice may be of no rows. Returns None if no choice will do.
    """
    largest = np.argsort(-parts.sum(axis=1), kind="stable")[:MOST_SEARCHED]
    probes = np.argsort(-whole)[:SURPLUS_PROBE_COLUMNS]
    # A line for each choice. Bit i of the line's number says whether it takes away largest[i].
    gaps = (parts[:, probes].sum(axis=0) - whole[probes])[None]
    rows_taken = np.zeros(1, dtype=int)
    for row in largest:
        gaps = np.vstack([gaps, gaps - parts[row, probes]])
        rows_taken = np.concatenate([rows_taken, rows_taken + 1])
    misses = np.abs(gaps).max(axis=1)
    close = np.flatnonzero(misses <= NOISE * math.sqrt(len(parts)))
    fewest_rows_first = close[np.lexsort((misses[close], rows_taken[close]))]
    found = []
    for choice in fewest_rows_first[:MOST_CHOICES_TRIED]:
        taken = (choice >> np.arange(len(largest))) % 2 == 1
        rows = np.sort(largest[taken])
        rest = np.delete(parts, rows, axis=0)
        if rest.any(axis=1).sum() > 1 and (bits := evidence(whole, rest)) >= 0:
            found.append(Surplus(rows, bits))
    return max(found, key=lambda one: one.bits - BITS_PER_SURPLUS_ROW * len(one.rows), default=None)
