"""Finding, by arithmetic alone, the rows or columns that are sums of others."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from smsim.core.arrays import Floats, Mask

SURE = 12  # bits of evidence, over and above what searching many places costs
NOISE = 6  # censuses blur counts, so a sum of n parts may be out by this × √n


def evidence(whole: Floats, parts: Floats) -> float:
    """How unlikely it is, in bits, that `whole` equals the sum of these rows by chance.

    It is -1 if it does not equal them. Round numbers, and small ones, prove little.
    """
    gaps = np.abs(parts.sum(axis=0) - whole)
    noise, filled = gaps.max(initial=0), parts[parts.any(axis=1)]
    if not whole.any() or noise > NOISE * math.sqrt(len(parts)) or gaps.sum() > 0.01 * whole.sum():
        return -1
    # Where shares never vary, as 50:30:20, one chance equality is repeated throughout.
    share = filled[0].sum() / whole.sum()
    steady = len(whole) > 2 and np.abs(filled[0] - share * whole).max() <= 1
    if steady and len(filled) > 1 and (filled.max(axis=1) > 50).all():
        return 0
    rounded = np.vstack([whole, filled]).round().astype(np.int64)
    unit = np.gcd.reduce(rounded, axis=0 if len(filled) > 1 else None)
    spread = whole / len(filled) / (np.maximum(unit, 1) if noise < 1e-6 else 8 * noise + 4)
    return float(np.log2(np.maximum(np.unique(spread), 1)).sum())


def _nearly(whole: Floats, parts: Floats) -> bool:
    return len(whole) >= 10 and np.mean(np.abs(parts.sum(axis=0) - whole) <= 0.12 * whole) > 0.9


def outweighs(table: Floats, item: int) -> bool:
    """Whether a row is, in every column, at least nine tenths of all the other rows together."""
    rest = np.nansum(table, axis=0) - table[item]
    return bool(table[item].any() and (table[item] >= 0.9 * rest).all())


def _sweep(table: Floats, order: list[int], named: Mask, found: dict[int, list[int]]) -> list[int]:
    """Fold each item that is the sum of a run just before it. Gives the items left unfolded."""
    totals, needed = table.sum(axis=1).tolist(), SURE + math.log2(len(table))
    stack: list[int] = []
    reach = [0.0]
    for item in order:
        slack = min(0.01 * totals[item], NOISE * math.sqrt(len(stack) * table.shape[1]) * 4)
        start = reach[-1] - totals[item]
        near = range(bisect_left(reach, start - slack), bisect_right(reach, start + slack))
        starts = sorted(near[:50], key=lambda place: abs(reach[place] - start))[:3]
        for place in starts:
            run = stack[place:]
            filled = [part for part in run if totals[part]]
            if len(run) < 2 or (len(filled) == 1 and named[filled[0]]):
                continue
            if evidence(table[item], table[run]) >= (0 if named[item] else needed):
                found[item] = sorted(run)
                del stack[place:], reach[place + 1 :]
                break
        stack.append(item)
        reach.append(reach[-1] + totals[item])
    return stack


def find_sums(table: Floats, named: Sequence[bool]) -> tuple[dict[int, list[int]], list[int]]:
    """The rows that are sums, each with its parts; and rows that may be, on too little evidence.

    A sum stands before or after its parts, or is the sum of all the rest. Rows `named` as totals
    need no evidence. Columns with gaps are not looked at.
    """
    table, flags = table[:, ~np.isnan(table).any(axis=0)], np.array(named, dtype=bool)
    found: dict[int, list[int]] = {}
    items = list(range(len(table)))
    while table.size:
        before = len(found)
        items = _sweep(table, _sweep(table, items[::-1], flags, found)[::-1], flags, found)
        if len(found) == before:
            break
    if len(items) > 2 and table.size:
        largest = items[int(table[items].sum(axis=1).argmax())]
        rest = [item for item in items if item != largest]
        bits = evidence(table[largest], table[rest])
        if bits >= (0 if flags[largest] else SURE):
            found[largest] = rest
        elif bits >= 0 or (len(rest) > 3 and _nearly(table[largest], table[rest])):
            return found, [largest]
    return found, []


def leaves(found: dict[int, list[int]], item: int) -> list[int]:
    """The innermost parts of a sum."""
    return [
        leaf for part in found[item] for leaf in (leaves(found, part) if part in found else [part])
    ]
