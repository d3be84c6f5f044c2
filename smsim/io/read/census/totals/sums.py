"""Finding, by arithmetic alone, the rows or columns that are sums of others."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask

SURE = 12  # bits of evidence, over and above what searching many places costs
NOISE = 6  # censuses blur counts, so a sum of n parts may be out by this × √n
SAMPLE = 500  # cells of a sum that are weighed as evidence, though all must agree
SMALLEST_SUM = 3  # rows: a total and two parts
TIMES_NEARER = 2  # any small number may bring a blurred sum a little nearer to its total
SEARCHED = 16  # the largest rows, of which every choice is tried


def evidence(whole: Floats, parts: Floats) -> float:
    """How unlikely it is, in bits, that `whole` equals the sum of these rows by chance.

    It is -1 if it does not equal them. Round numbers, and small ones, prove little.
    """
    gaps = np.abs(parts.sum(axis=0) - whole)
    noise = gaps.max(initial=0)
    if not whole.any() or noise > NOISE * math.sqrt(len(parts)) or gaps.sum() > 0.01 * whole.sum():
        return -1
    if len(whole) > SAMPLE:
        some = np.flatnonzero(whole)[:: max(np.count_nonzero(whole) // SAMPLE, 1)]
        whole, parts = whole[some], parts[:, some]
    filled = parts[parts.any(axis=1)]
    if not len(filled):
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


def needs(table: Floats, whole: int, parts: Sequence[int], part: int) -> bool:
    """Whether a sum is much nearer to its total with this part than without it."""
    gaps = table[whole] - table[list(parts)].sum(axis=0)
    return bool(TIMES_NEARER * np.nansum(np.abs(gaps)) < np.nansum(np.abs(gaps + table[part])))


def parts_called_totals(table: Floats, found: dict[int, list[int]], named: Mask) -> list[int]:
    """Rows `named` as totals that are parts like the others, as "Total loss" is among losses.

    The grand total needs them, beside all the rows that are not so named.
    """
    unexplained = [item for item in np.flatnonzero(named).tolist() if item not in found]
    if not (unexplained and found):
        return []
    grand = max(found, key=lambda item: np.nansum(table[item]))
    parts = leaves(found, grand)
    plain = set(np.flatnonzero(~named).tolist()) - set(found)
    if not plain or not plain <= set(parts):
        return []
    inside = set(parts).intersection(unexplained)
    return [item for item in sorted(inside) if needs(table, grand, parts, item)]


def _nearly(whole: Floats, parts: Floats) -> bool:
    return len(whole) >= 10 and np.mean(np.abs(parts.sum(axis=0) - whole) <= 0.12 * whole) > 0.9


def row_sums(table: Floats) -> Floats:
    """With gaps taken for nothing."""
    sizes = table.sum(axis=1)
    gapped = np.isnan(sizes)
    sizes[gapped] = np.nansum(table[gapped], axis=1)
    return sizes


def outweighs(table: Floats, item: int) -> bool:
    """Whether a row is, in every column, at least nine tenths of all the other rows together."""
    rest = row_sums(table.T) - table[item]
    return bool(table[item].any() and (table[item] >= 0.9 * rest).all())


def _has_sum(table: Floats, order: Ints, named: Mask) -> bool:
    """Whether any row is the sum of those just before it in this order. All are tried at once."""
    needed, named = SURE + math.log2(len(table)), named[order]
    totals = table.sum(axis=1)[order]
    items = np.flatnonzero(totals[2:] >= 0.98 * (totals[1:-1] + totals[:-2])) + 2
    if not len(items):
        return False
    largest = np.argsort(-table[:: len(table) // 100 + 1].sum(axis=0))[:6]
    some, reach = table[:, largest].take(order, axis=0), np.concatenate([[0], np.cumsum(totals)])
    running = np.zeros((len(some) + 1, some.shape[1]))
    np.cumsum(some, axis=0, out=running[1:])
    if table.shape[1] < 6:
        most_bits = np.log2(np.maximum(some[items], 1)).sum(axis=1)
        items = items[named[items] | (most_bits >= needed)]
    nearest = np.searchsorted(reach, reach[items] - totals[items])
    for starts in (nearest - 1, nearest):
        starts = np.clip(starts, 0, items - 2)
        gaps = np.abs(running[items] - running[starts] - some[items])
        close = gaps.max(axis=1) <= NOISE * np.sqrt(items - starts)
        close &= gaps.sum(axis=1) <= 0.01 * totals[items]
        for item, start in zip(items[close], starts[close], strict=True):
            bits = evidence(table[order[item]], table[order[start:item]])
            if bits >= (0 if named[item] else needed):
                return True
    return False


def _sweep(table: Floats, order: list[int], named: Mask, found: dict[int, list[int]]) -> list[int]:
    """Fold each item that is the sum of a run just before it. Gives the items left unfolded."""
    totals, needed = table.sum(axis=1).tolist(), SURE + math.log2(len(table))
    probes = table[:, table.sum(axis=0).argmax()].tolist()  # one column refutes most runs
    stack: list[int] = []
    reach, probed = [0.0], [0.0]
    for item in order:
        start = reach[-1] - totals[item]
        slack = min(0.01 * totals[item], NOISE * math.sqrt(len(stack) * table.shape[1]) * 4)
        starts = []
        if len(stack) > 1 and start - slack <= reach[-3]:
            near = range(bisect_left(reach, start - slack), bisect_right(reach, start + slack))
            starts = sorted(near[:50], key=lambda place: abs(reach[place] - start))[:3]
        for place in starts:
            length = len(stack) - place
            gap = abs(probed[-1] - probed[place] - probes[item])
            if length < 2 or gap > NOISE * math.sqrt(length) + 1e-6:
                continue
            run = stack[place:]
            filled = [part for part in run if totals[part]]
            if len(filled) == 1 and named[filled[0]]:
                continue
            if evidence(table[item], table[run]) >= (0 if named[item] else needed):
                found[item] = sorted(run)
                del stack[place:], reach[place + 1 :], probed[place + 1 :]
                break
        stack.append(item)
        reach.append(reach[-1] + totals[item])
        probed.append(probed[-1] + probes[item])
    return stack


def complete(table: Floats) -> Floats:
    """The columns that have no gaps. If all have, the gaps are taken for nothing."""
    whole = ~np.isnan(table).any(axis=0)
    if whole.all():
        return table
    return table[:, whole] if whole.any() else np.nan_to_num(table)


def in_step(table: Floats) -> Iterator[tuple[int, list[int]]]:
    """Three runs of rows, of which the first or the last is the other two added, row by row.

    That is how men, women and both are laid out, whatever they are called.
    """
    if len(table) > 3000:
        return
    table = complete(table)
    totals = table.sum(axis=1)
    slack = np.minimum(0.01 * totals, 4 * NOISE * math.sqrt(table.shape[1]))
    for step in range(2, len(table) // 3 + 1):
        first = np.arange(len(table) - 2 * step)
        middle, last = first + step, first + 2 * step
        for whole, other in ((last, first), (first, last)):
            close = np.abs(totals[whole] - totals[other] - totals[middle]) <= slack[whole] + 2
            misses = np.concatenate([[0], np.cumsum(~close)])
            free = 0
            for start in np.flatnonzero(misses[step:] == misses[:-step]).tolist():
                run = slice(start, start + step)
                parts = np.stack([table[other[run]].ravel(), table[middle[run]].ravel()])
                if start < free or not parts.any(axis=1).all():
                    continue
                if evidence(table[whole[run]].ravel(), parts) >= 2 * SURE:
                    free = start + step
                    for place in range(start, free):
                        yield int(whole[place]), sorted([int(other[place]), int(middle[place])])


def find_sums(
    table: Floats, named: Sequence[bool] | Mask
) -> tuple[dict[int, list[int]], list[int]]:
    """The rows that are sums, each with its parts; and rows that may be, on too little evidence.

    A sum stands before or after its parts, or is the sum of all the rest. Rows `named` as totals
    need no evidence. Columns with gaps are not looked at.
    """
    table, flags = complete(table), np.array(named, dtype=bool)
    found: dict[int, list[int]] = {}
    items = np.arange(len(table))
    while table.size:
        before = len(found)
        for _ in ("backwards", "forwards"):
            items = items[::-1]
            if len(items) <= 300 or _has_sum(table, items, flags):
                items = np.array(_sweep(table, items.tolist(), flags, found))
        if len(found) == before:
            break
    if len(items) > 2 and table.size:
        sizes = table.sum(axis=1)[items]
        if sizes.max() < 0.4 * sizes.sum() and len(items) > 300:
            return found, []
        rest = items.tolist()
        largest = rest.pop(int(sizes.argmax()))
        bits = evidence(table[largest], table[rest])
        if bits >= (0 if flags[largest] else SURE):
            found[largest] = rest
        elif bits >= 0 or (len(rest) > 3 and _nearly(table[largest], table[rest])):
            return found, [largest]
    return found, []


def all_but_some(whole: Floats, parts: Floats) -> tuple[Ints, float] | None:
    """The rows, among the largest, without which the others add up to `whole`; and the evidence."""
    largest = np.argsort(-parts.sum(axis=1), kind="stable")[:SEARCHED]
    probes = np.argsort(-whole)[:4]
    gaps, taken = (parts[:, probes].sum(axis=0) - whole[probes])[None], np.zeros(1, dtype=int)
    for row in largest:  # the bits of a choice's place say which rows it takes away
        gaps = np.vstack([gaps, gaps - parts[row, probes]])
        taken = np.concatenate([taken, taken + 1])
    misses = np.abs(gaps).max(axis=1)
    close = np.flatnonzero(misses <= NOISE * math.sqrt(len(parts)))
    found = []
    for choice in close[np.lexsort((misses[close], taken[close]))][:20]:
        surplus = np.sort(largest[(choice >> np.arange(len(largest))) % 2 == 1])
        rest = np.delete(parts, surplus, axis=0)
        if rest.any(axis=1).sum() > 1 and (bits := evidence(whole, rest)) >= 0:
            found.append((surplus, bits))
    return max(found, key=lambda pair: pair[1] - 3 * len(pair[0]), default=None)


def leaves(found: dict[int, list[int]], item: int) -> list[int]:
    """The innermost parts of a sum."""
    innermost, waiting, seen = [], found[item][::-1], {item}
    while waiting:
        if (part := waiting.pop()) not in seen:
            seen.add(part)
            if part in found:
                waiting += found[part][::-1]
            else:
                innermost.append(part)
    return innermost
