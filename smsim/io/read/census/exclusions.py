"""Which of a table's zones or categories are left out, and why."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from smsim.core.arrays import Ints, Mask
from smsim.core.errors import listing

AS_ASKED = "as asked"
MOST_LISTED = 8  # names in a note


class Exclusions:
    """The zones, or the categories, that have been left out. Each is known by its position."""

    def __init__(self, kind: str, names: list[str], *, keep: Mask, drop: Mask) -> None:
        #: "zones" or "categories"
        self.kind = kind
        self.names = names
        #: those that the user asked to keep, which no rule may exclude
        self.protected = keep
        #: why each was left out, in the words of its note
        self.reasons: dict[int, str] = dict.fromkeys(np.flatnonzero(drop).tolist(), AS_ASKED)

    def exclude(self, items: Iterable[int], reason: str) -> None:
        """Leave these out, unless they are protected. The first reason given is the one kept."""
        for item in items:
            if not self.protected[item]:
                self.reasons.setdefault(int(item), reason)

    def exclude_as_asked(self, items: Iterable[int], reason: str) -> None:
        """Leave these out because an option says so, even if they are protected."""
        for item in items:
            self.reasons.setdefault(int(item), reason)

    @property
    def kept(self) -> Ints:
        """The positions of those that are still in, in order."""
        every = np.arange(len(self.names))
        if not self.reasons:
            return every
        return np.delete(every, np.fromiter(self.reasons, np.int64))

    def excluded_for(self, reason: str) -> list[int]:
        return [item for item, given in self.reasons.items() if given == reason]

    def excluded_unasked(self) -> list[int]:
        """Those that were left out for any reason but the option `drop`."""
        return [item for item, reason in self.reasons.items() if reason != AS_ASKED]

    def names_of(self, items: Iterable[int]) -> list[str]:
        return [self.names[item] for item in items]

    def unprotected_names(self, items: Iterable[int]) -> list[str]:
        """The names of these, less those that the user asked to keep and so needs no doubt on."""
        return [self.names[item] for item in items if not self.protected[item]]

    def notes(self) -> list[str]:
        """A sentence for each reason, which names what was left out for it."""
        by_reason = defaultdict(list)
        for item in sorted(self.reasons):
            by_reason[self.reasons[item]].append(self.names[item])
        return [
            f"Left out {len(names):,} of the {self.kind} ({reason}): {listing(names, MOST_LISTED)}."
            for reason, names in by_reason.items()
        ]
