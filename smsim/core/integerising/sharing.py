"""Sharing each pattern's whole households among the respondents who have that pattern."""

import numpy as np
from scipy import sparse

from smsim.core.arrays import Ints, Matrix, divide
from smsim.core.problem.aligned import Aligned
from smsim.core.streams import stream

GOLDEN = (5**0.5 - 1) / 2  # steps of this size round a circle leave the most even gaps
UNLIMITED = 2**40


class Sharer:
    def __init__(self, data: Aligned) -> None:
        self.data, patterns = data, data.patterns
        usable = np.flatnonzero(patterns.start)
        #: the respondents, pattern by pattern
        self.order = usable[patterns.of[usable].argsort(kind="stable")]
        self.ends = np.bincount(patterns.of[usable], minlength=len(patterns)).cumsum()
        # Pattern p's respondents divide the stretch from p to p + 1 by their start weights.
        of = patterns.of[self.order]
        reach = (patterns.start[self.order] / patterns.mass[of]).cumsum()
        self.reach = reach - np.append(0, reach[self.ends[:-1] - 1])[of] + of
        self.reach[self.ends - 1] = np.arange(len(patterns)) + 1
        self.limits = self._limits()

    def _limits(self) -> Ints:
        """By respondent: the most copies that the cap allows."""
        data, start = self.data, self.data.patterns.start
        if data.cap is None:
            return np.where(start > 0, UNLIMITED, 0)
        (spans, pool_of), scale = data.pools, np.zeros(len(data.patterns))
        people = np.bincount(pool_of, data.populations(), len(spans))
        for span, count in zip(spans, people, strict=True):
            scale[span] = divide(count, data.patterns.mass[span].sum(), 0)
        most = np.maximum(np.round(data.cap * start * scale[data.patterns.of]), 1)
        return np.where(start > 0, most, 0).astype(np.int64)

    def pattern_room(self) -> Ints:
        return self.data.patterns.sum(self.limits.astype(float)).astype(np.int64)

    def _keep_to_limits(self, respondents: Ints, random: np.random.Generator) -> None:
        """Give the copies that pass someone's limit to others of the same pattern, in place."""
        patterns = self.data.patterns
        room = self.limits - np.bincount(respondents, minlength=len(self.limits))
        over = np.flatnonzero(room[respondents] < 0)
        for place in random.permutation(over):
            old, pattern = respondents[place], patterns.of[respondents[place]]
            fellows = self.order[self.ends[pattern - 1] if pattern else 0 : self.ends[pattern]]
            new = fellows[room[fellows].argmax()]
            if room[old] < 0 < room[new]:
                respondents[place] = new
                room[old], room[new] = room[old] + 1, room[new] - 1

    def share(self, chosen: list[tuple[int, Ints, Ints]], seed: int) -> Matrix:
        """Sparse zones × respondents, from each zone's patterns and their counts.

        Within a zone the sampling is systematic. Its starting point moves on from zone to zone of
        a group, so that larger areas get their fair share of each respondent too.
        """
        data, group = self.data, self.data.groups()
        shape = len(data.zones), len(data.survey)
        zones, respondents = list[Ints](), list[Ints]()
        phases = np.zeros(len(data.patterns))
        for rows in _runs([zone for zone, _, _ in chosen], group):
            random = stream(seed, f"{data.zones[chosen[rows[0]][0]]} sharing")
            used, found = np.unique(np.concatenate([chosen[row][1] for row in rows])), []
            phases[used] = random.random(len(used))
            for zone, patterns, counts in (chosen[row] for row in rows):
                phases[patterns] = (phases[patterns] + GOLDEN) % 1
                each, sizes = patterns.repeat(counts), counts.repeat(counts)
                ranks = np.arange(len(each)) - (counts.cumsum() - counts).repeat(counts)
                points = each + np.clip((phases[each] + ranks) / sizes, 1e-7, 1 - 1e-7)
                found.append(self.order[self.reach.searchsorted(points)].astype(np.int32))
                zones.append(np.full(len(each), zone, dtype=np.int32))
            respondents.append(np.concatenate(found))
            if data.cap is not None:
                self._keep_to_limits(respondents[-1], random)
        if not zones:
            return sparse.csr_array(shape, dtype=np.int32)
        cells = np.concatenate(zones), np.concatenate(respondents)
        return sparse.csr_array((np.ones(len(cells[0]), dtype=np.int32), cells), shape=shape)


def _runs(zones: list[int], group: Ints) -> list[Ints]:
    """Places in a list of zones, a group at a time, in the list's order."""
    groups = group[np.array(zones, dtype=np.int64)]
    order = groups.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1) if zones else []
