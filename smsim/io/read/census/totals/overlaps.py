"""Zones that may still lie within others once the plain sums are out. Without proof, it asks."""

import math

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints
from smsim.core.errors import listing
from smsim.core.words import counted
from smsim.io.read.census.account import Account
from smsim.io.read.census.totals import levels, sums
from smsim.io.read.census.totals.exclusions import ASKED, Sieve
from smsim.io.read.languages import words

UNPROVED = "Some zones may lie within others, so the file's totals do not prove this reading."
AGAIN = "counted again, as the others add up to the whole without them"
LARGE_SHARE, MANY_TIMES = 0.24, 6  # of all the people, and of the average zone's
CHANCE = 1e-4


def _before_their_parts(table: Floats) -> Ints:
    """Rows that are exactly the sum of the next few, if chance would not give so many."""
    sizes = table.sum(axis=1)
    reach = np.cumsum(sizes)
    rows = np.flatnonzero((sizes[:-2] >= sizes[1:-1] + sizes[2:]) & (sizes[:-2] > 50))
    ends = np.searchsorted(reach, reach[rows] + sizes[rows] - 1e-6)
    rows, ends = rows[ends < len(sizes)], ends[ends < len(sizes)]
    if not (equal := np.abs(reach[ends] - reach[rows] - sizes[rows]) < 1e-6).any():
        return rows[:0]
    unit = max(np.gcd.reduce(sizes.round().astype(np.int64)), 1)
    expected = float(np.minimum(unit / sizes[ends], 1).sum())
    if equal.sum() <= 3 * expected:
        return rows[:0]
    rows, ends, running = rows[equal], ends[equal], np.cumsum(table, axis=0)
    rows = rows[(np.abs(running[ends] - running[rows] - table[rows]) < 1e-6).all(axis=1)]
    # The logarithm of Poisson's chance of this many
    chance = len(rows) * math.log(expected) - expected - math.lgamma(len(rows) + 1)
    return rows if len(rows) > 3 * expected and chance < math.log(CHANCE) else rows[:0]


class Overlaps:
    """`counts` and `places` have a row for every zone, whether it is still in or not."""

    def __init__(
        self, places: pd.DataFrame, counts: Floats, zones: Sieve, account: Account
    ) -> None:
        self.counts, self.zones, self.account = counts, zones, account
        self.sizes = sums.row_sums(counts)
        codes = places.iloc[zones.kept[:: len(places) // 200 + 1], 0]
        #: official codes have shown their levels already
        self.official = all(map(words.AREA_CODE.fullmatch, codes))

    def _largest(self, among: Ints) -> int:
        return int(among[self.sizes[among].argmax()])

    def _wholes(self) -> list[int]:
        """The largest zone that was left out as a total, and the largest that is still in."""
        kept = self._largest(self.zones.kept)
        out = np.array([n for n, reason in self.zones.out.items() if reason != ASKED], dtype=int)
        out = out[self.sizes[out] > self.sizes[kept]]
        return [self._largest(out), kept] if len(out) else [kept]

    def _surplus(self, whole: int) -> tuple[Ints, float] | None:
        """The zones without which the others add up to this one, and the evidence for that."""
        others = self.zones.kept[self.zones.kept != whole]
        surplus = self.sizes[others].sum() - self.sizes[whole]
        if len(others) < 3 or surplus > (sums.SEARCHED + 1) * self.sizes[others].max():
            return None
        table = sums.complete(self.counts[[whole, *others]])
        if not (found := sums.all_but_some(table[0], table[1:])):
            return None
        return others[found[0]], found[1]

    def _is_grand_total(self, whole: int, surplus: Ints) -> bool:
        """Whether it alone is labelled as a total, or the surplus zones make it up again."""
        if [n for n, reason in self.zones.out.items() if reason == levels.LABELLED] == [whole]:
            return True
        table = sums.complete(self.counts[[whole, *surplus]])
        found = sums.all_but_some(table[0], table[1:])
        return found is not None and found[1] >= sums.SURE + len(surplus)

    def leave_proved(self) -> None:
        """Leave out sums whose parts are not their neighbours."""
        for whole in self._wholes():
            found = self._surplus(whole)
            if found and found[1] >= sums.SURE + sums.SEARCHED:
                self.zones.leave([whole], levels.SUMS)
                if len(found[0]) and self._is_grand_total(whole, found[0]):
                    self.zones.leave(found[0], AGAIN)
                return

    def _ask(self, text: str, suspects: Ints | list[int]) -> bool:
        names = [self.zones.names[n] for n in suspects if not self.zones.keep[n]]
        if names:
            self.account.doubt(
                f"{text} People may be counted more than once.",
                self.account.answer(f"Leave out {listing(names, 3)}", drop=names),
                self.account.answer("The zones do not overlap", keep=names),
            )
        return bool(names)

    def _exceeds(self, whole: int) -> bool:
        """Whether what seems the total of all is clearly less than the zones that are kept."""
        surplus = self.sizes[self.zones.kept].sum() - self.sizes[whole]
        others = [n for n in self.zones.out if n != whole]
        outermost = whole in (0, len(self.sizes) - 1) or words.TOTAL.search(self.zones.names[whole])
        # Beside one larger area there are usually others, which hold the rest.
        return bool(outermost and surplus > 0.02 * self.sizes[whole] + self.sizes[others].sum())

    def doubt(self) -> None:
        kept, names, sizes = self.zones.kept, self.zones.names, self.sizes
        people, wholes = sizes[kept].sum(), self._wholes()
        if len(kept) < 4 or not people > 0:
            return
        whole, largest = wholes[0], wholes[-1]
        if whole != largest and abs(people - sizes[whole]) <= 0.01 * people:
            return
        share = sizes[largest] / people
        large = share > max(LARGE_SHARE, MANY_TIMES / len(kept)) and not self.official
        if whole != largest:
            found = None if self.official else self._surplus(whole)
            sure = found is not None and found[1] >= sums.SURE + sums.SEARCHED
            if sure or self._exceeds(whole):
                text = f'The zones add up to {people / sizes[whole]:.2f} times "{names[whole]}".'
                self._ask(text, found[0] if found else [largest])
                return
        filled = kept[sizes[kept] > 0]
        table = sums.complete(self.counts[filled] if len(filled) < len(sizes) else self.counts)
        before, after = _before_their_parts(table), _before_their_parts(table[::-1])
        parents = filled[before] if len(before) >= len(after) else filled[::-1][after]
        listed = listing([names[n] for n in parents], 3)
        if self._ask(f"Some zones are exactly the sum of those next to them: {listed}.", parents):
            return
        if large and not self.zones.keep[largest]:
            found = self._surplus(largest)
            few = found[0].tolist() if found and len(found[0]) <= 2 else []
            text = (
                f'"{names[largest]}" has {share:.0%} of the people in {counted(len(kept), "zone")}'
            )
            self._ask(f"{text}, so it may contain others.", [largest, *few])
