"""Whole households that keep the controls at every level.

Each zone is sampled systematically, so that its total is exact. Households are then swapped, one
for another, to lessen the squared error: the zone's own, plus a little of the error that its areas
have run up so far. When an area is complete, its zones are visited again to mend what is left.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Matrix, spans_of
from smsim.core.blocks import Progress, blocks
from smsim.core.integerising.sharing import Sharer
from smsim.core.integerising.swaps import Choice
from smsim.core.problem.aligned import Aligned
from smsim.core.results.home_rule import HomeRule
from smsim.core.results.weights import Weights
from smsim.core.streams import stream

RUNNING = 0.05  # the weight of an unfinished area's error, and of a known mean's
MENDED = 12  # zones that are visited to mend an area, after the last that helped


@dataclass
class Done:
    """A zone's households so far: some of its home's patterns, and how many of each."""

    patterns: Ints
    counts: Ints


class Builder:
    def __init__(self, data: Aligned, weights: Weights, seed: int) -> None:
        self.data, self.weights, self.seed = data, weights, seed
        self.levels, (self.spans, self.pool_of) = data.constrained, data.pools
        rows, ranks = [], []
        for level in self.levels:
            rows += [table.incidence for table in level.tables]
            rows += [sparse.csr_array(mean.scores[None, :]) for mean in level.means]
            ranks += [*level.importance, *[np.nan] * len(level.means)]
        self.numbers = sparse.vstack(rows, format="csc")[:, data.patterns.example].T.tocsr()
        self.columns = spans_of([lv.targets.shape[1] + len(lv.means) for lv in self.levels])
        # Importance decides ties and conflicts, but may not swamp the other controls.
        relative = np.clip(np.array(ranks) / np.nanmin(ranks), 1, 100) ** 0.25
        self.importance = np.nan_to_num(relative, nan=RUNNING)
        #: for each larger level, areas × controls: whole − fractional, so far
        self.errors = [
            np.zeros((len(level.areas), span.stop - span.start))
            for level, span in zip(self.levels, self.columns, strict=True)
        ]
        self.sharer = Sharer(data)
        self.room = self.sharer.pattern_room()
        self.done: dict[int, Done] = {}
        self._dense: tuple[int, np.ndarray] | None = None

    def _numbers(self, pool: int) -> np.ndarray:
        if self._dense is None or self._dense[0] != pool:
            self._dense = pool, self.numbers[self.spans[pool]].toarray()
        return self._dense[1]

    def _fractional(self, rows: Ints) -> Floats:
        """Zones × the patterns of their one home."""
        patterns, pool = self.data.patterns, self.pool_of[rows[0]]
        span = self.spans[pool]
        if isinstance(self.weights, HomeRule) and self.weights.patterns is patterns:
            return self.weights.at_home(pool, rows).T * patterns.mass[span]
        return np.array([patterns.sum(zone)[span] for zone in self.weights.of_zones(rows).T])

    def _emphasis(self, finished: int) -> Floats:
        """Each control's weight, when the levels below `finished` must be left as they are."""
        emphasis = self.importance.copy()
        for place, span in enumerate(self.columns):
            if place >= finished:
                emphasis[span] = RUNNING / (1 + place - finished) ** 2
        return emphasis

    def _visit(self, zone: int, weights: Floats, finished: int) -> bool:
        """Fill a zone, or if it is filled already, swap to mend an area. Says if it changed."""
        pool, label = self.pool_of[zone], self.data.zones[zone]
        span, numbers = self.spans[pool], self._numbers(pool)
        places = [level.area_of[zone] for level in self.levels]
        error = np.concatenate(
            [found[area] for found, area in zip(self.errors, places, strict=True)]
        )
        earlier = self.done.get(zone)
        random = stream(self.seed, f"{label} {finished}" if earlier else label)
        choice = Choice(weights, numbers, self.room[span], random)
        if earlier:
            choice.resume(earlier.patterns, earlier.counts)
        else:
            choice.sample()
            error += (choice.counts - weights) @ numbers
        vital = self.columns[finished if earlier else 0].stop
        swaps = choice.improve(error, self._emphasis(finished), vital)
        for found, area, columns in zip(self.errors, places, self.columns, strict=True):
            found[area] = error[columns]
        kept = np.flatnonzero(choice.counts)
        self.done[zone] = Done(kept, choice.counts[kept])
        self.room[span] = choice.room - choice.counts
        return swaps > 0

    def _mend(self, place: int, area: int, rows: Ints) -> None:
        """Go through an area's zones, the largest first, until its controls are met."""
        counted, idle = self.levels[place].targets.shape[1], 0
        for zone in rows:
            if idle == MENDED or np.abs(self.errors[place][area, :counted]).max(initial=0) <= 0.5:
                return
            helped = self._visit(zone, self._fractional(np.array([zone]))[0], place)
            idle = 0 if helped else idle + 1

    def build(self, progress: Progress) -> Matrix:
        """Sparse zones × respondents."""
        data = self.data
        people = self.weights.sums(sparse.csr_array(np.ones((1, len(data.survey)))))[:, 0]
        rows = np.flatnonzero(people.round(6) >= 0.5)
        # An area's zones come together, and its largest last, since that has most freedom.
        labels = [
            level.areas.astype(str).argsort().argsort()[level.area_of] for level in self.levels
        ]
        keys = [labels[0], people.round(3), self.pool_of, *labels[1:]]
        rows = rows[np.lexsort([key[rows] for key in keys])]
        ends = [np.append(np.diff(level.area_of[rows]) != 0, True) for level in self.levels]
        starts = [0] * len(self.levels)
        runs = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(self.pool_of[rows])) + 1)
        for block in (block for run in runs for block in blocks(run, len(data.patterns), least=32)):
            for at, weights in zip(block, self._fractional(rows[block]), strict=True):
                self._visit(rows[at], weights, 1)
                for place in range(1, len(self.levels)):
                    if ends[place][at]:
                        within, starts[place] = rows[starts[place] : at + 1], at + 1
                        largest = within[np.argsort(-people[within].round(3), kind="stable")]
                        self._mend(place, self.levels[place].area_of[rows[at]], largest)
            if progress:
                progress((block[-1] + 1) / len(rows))
        chosen = [
            (
                zone,
                self.done[zone].patterns + self.spans[self.pool_of[zone]].start,
                self.done[zone].counts,
            )
            for zone in rows.tolist()
        ]
        return self.sharer.share(chosen, self.seed)
