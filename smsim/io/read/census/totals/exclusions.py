"""Which of a table's zones or categories are left out, and why."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from smsim.core.arrays import Ints, Mask
from smsim.core.errors import listing
from smsim.io.read.census.account import Account
from smsim.io.read.census.totals import categories

ASKED = "as asked"


class Sieve:
    """The zones or the categories that are still in, and why the others are not."""

    def __init__(self, kind: str, names: list[str], keep: Mask, drop: Mask) -> None:
        self.kind, self.names, self.keep = kind, names, keep
        self.out: dict[int, str] = dict.fromkeys(np.flatnonzero(drop).tolist(), ASKED)

    def leave(self, items: Iterable[int], reason: str) -> None:
        for item in items:
            if not self.keep[item]:
                self.out.setdefault(int(item), reason)

    def leave_totals(self, found: categories.Totals, among: Ints) -> None:
        for item, reason in found.reasons.items():
            self.leave([among[item]], reason)

    def doubt_totals(
        self, found: categories.Totals, among: Ints, account: Account, sure: bool
    ) -> None:
        """Unless it is `sure`, the table is so small that sums are often equal by chance."""
        for item in dict.fromkeys(among[found.doubtful].tolist()):
            if item not in self.out and not self.keep[item]:
                name = self.names[item]
                text = (
                    f'Kept "{name}", which is about as large as all the other {self.kind} '
                    "together, or larger."
                )
                if sure:
                    account.doubt(
                        text,
                        account.answer("Drop it, as a total", drop=[name]),
                        account.answer("Keep it", keep=[name]),
                    )
                else:
                    account.notes.append(f"{text} Drop it if it is a total.")

    @property
    def kept(self) -> Ints:
        every = np.arange(len(self.names))
        return np.delete(every, np.fromiter(self.out, np.int64)) if self.out else every

    def account(self) -> list[str]:
        by_reason = defaultdict(list)
        for item in sorted(self.out):
            by_reason[self.out[item]].append(self.names[item])
        return [
            f"Left out {len(left_out):,} of the {self.kind} ({reason}): {listing(left_out, 8)}."
            for reason, left_out in by_reason.items()
        ]
