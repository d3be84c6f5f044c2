"""Which of a table's zones or categories are left out, and why."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from smsim.core.arrays import Ints
from smsim.core.errors import listing
from smsim.io.read.census import totals
from smsim.io.read.census.headings import Facets
from smsim.io.read.options import Options


class Sieve:
    """The zones or the categories that are still in, and why the others are not."""

    def __init__(
        self, kind: str, names: list[str], aliases: Sequence[Facets], options: Options
    ) -> None:
        self.kind, self.names, self.aliases, self.options = kind, names, aliases, options
        self.out: dict[int, str] = {}
        if options.drop:
            self.out = {
                n: "as asked" for n, spellings in enumerate(aliases) if options.drops(spellings)
            }

    def leave(self, items: Iterable[int], reason: str) -> None:
        for item in items:
            if not self.options.keeps(self.aliases[item]):
                self.out.setdefault(item, reason)

    def leave_totals(self, found: totals.Totals, among: Ints, notes: list[str]) -> None:
        for item, reason in found.reasons.items():
            self.leave([among[item]], reason)
        for item in among[found.doubtful]:
            if item not in self.out and not self.options.keeps(self.aliases[item]):
                notes.append(
                    f'Kept "{self.names[item]}", which is about as large as all the other '
                    f"{self.kind} together, or larger. Drop it if it is a total."
                )

    @property
    def kept(self) -> Ints:
        return np.delete(np.arange(len(self.names)), list(self.out))

    def account(self) -> list[str]:
        by_reason = defaultdict(list)
        for item in sorted(self.out):
            by_reason[self.out[item]].append(self.names[item])
        return [
            f"Left out {len(left_out):,} of the {self.kind} ({reason}): {listing(left_out, 8)}."
            for reason, left_out in by_reason.items()
        ]
