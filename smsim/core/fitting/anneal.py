"""Simulated annealing, as in the Flexible Modelling Framework, for many zones at once.

Each step draws several swaps for a zone, accepts or refuses each by the usual rule, and makes the
best that was accepted. Taking the first instead wastes most steps on swaps that change nothing.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Matrix
from smsim.core.blocks import Progress, run_small_steps
from smsim.core.errors import InputError, require_whole
from smsim.core.problem.problem import Problem
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.results.population import Population
from smsim.core.results.solution import Solution, status_of
from smsim.core.results.weights import WholeWeights, headcounts, packed
from smsim.core.streams import stream

TRIES = 24  # swaps drawn for each step
ROUND = 200  # steps at one temperature
STEPS_A_PERSON = 3
EXTRA_STEPS = 6_000  # for every zone, since even a small one needs many steps to cool
# A swap that adds x to the TAE is accepted with probability e^(−x ÷ temperature).
HOT, COLD = 0.6, 0.08
INVENTED_COST = 1.5  # an invented person counts as this much TAE: less than one misplaced
POOL_COPIES = 20  # a pattern of average weight is in the pool of newcomers this many times
SAME_ERROR = 1e-6  # a TAE within this of the least possible has reached it
MOST_PEOPLE = 1_000_000  # in one zone
# A block of zones is annealed at once. These limit its arrays' size.
BLOCK_ZONES = 128
BLOCK_PEOPLE = 8_000_000
MISPLACED = 2  # the TAE of one person in the wrong category: one too many there, one too few here


def zone_sizes(data: ProblemArrays) -> Ints:
    """Return the number of whole people in each zone."""
    return headcounts(data.populations())


def whole_number_error(data: ProblemArrays) -> Floats:
    """Return each zone's least TAE for any whole counts that add up to its size in every table."""
    sizes = zone_sizes(data)
    least = np.zeros(len(data.zones))
    for span in data.patterns.spans:
        whole, fractions = np.divmod(data.targets[:, span], 1)
        fractions = -np.sort(-fractions, axis=1)  # the largest first, since those are rounded up
        shortfall = sizes - whole.sum(axis=1)
        rounded_up = np.arange(fractions.shape[1]) < shortfall[:, None]
        still_out = np.abs(shortfall - rounded_up.sum(axis=1))
        least += np.abs(rounded_up - fractions).sum(axis=1) + still_out
    return least


class Annealer:
    """Anneals a block of zones. A person is known only by their pattern until the end.

    `people` is one array of patterns: each zone's residents in turn, then the invented respondents,
    and last the real ones. A swap copies an entry over a resident's.
    """

    def __init__(self, data: ProblemArrays, seed: int) -> None:
        self.patterns = patterns = data.patterns
        self.sizes = zone_sizes(data)
        self.least_error = whole_number_error(data) + SAME_ERROR
        self.rounds = (STEPS_A_PERSON * self.sizes + EXTRA_STEPS) // ROUND
        self.streams = [stream(seed, zone) for zone in data.zones]
        #: by pattern: whether only invented respondents have it
        self.invented = patterns.sum((patterns.start > 0) & ~data.invented) == 0

        shares = patterns.mass / patterns.mass.sum()
        counts = [
            random.multinomial(size, shares)
            for random, size in zip(self.streams, self.sizes, strict=True)
        ]
        residents = [np.arange(len(patterns)).repeat(people) for people in counts]
        real_pool, self.invented_pool = self._newcomers(shares)
        self.people = np.concatenate([*residents, self.invented_pool, real_pool])
        #: newcomers are drawn from this many of `people`, counting from the end
        self.pool_size = len(real_pool)
        #: where each zone's residents begin in `people`
        self.first = self.sizes.cumsum() - self.sizes
        simulated = (patterns.incidence @ np.transpose(counts)).T
        #: zones × categories
        self.errors = np.ascontiguousarray(simulated - data.targets)

    def _newcomers(self, shares: Floats) -> tuple[Ints, Ints]:
        """Return the real patterns, repeated in proportion to weight; and as many invented ones."""
        real, invented = np.flatnonzero(~self.invented), np.flatnonzero(self.invented)
        real_pool = real.repeat(np.ceil(shares[real] * POOL_COPIES * len(real)).astype(int))
        invented_copies = len(real_pool) // max(len(invented), 1) + 1
        return real_pool, invented.repeat(invented_copies)

    @property
    def tae(self) -> Floats:
        """Each zone's total absolute error."""
        return np.asarray(np.abs(self.errors).sum(axis=1))

    def _draw(self, zone: int, temperature: float) -> tuple[Ints, Ints, Floats]:
        """Return a round's swaps: who might leave, whose copy might come, and the harm allowed.

        Each is steps × tries. Half the newcomers are from the survey. The others copy a resident,
        which lets a rare kind of person multiply in a zone that needs thousands of them.
        """
        random, size = self.streams[zone], self.sizes[zone]
        shape = (ROUND, TRIES)
        leaving = self.first[zone] + random.integers(size, size=shape)
        coming = len(self.people) - 1 - random.integers(self.pool_size, size=shape)
        coming[:, 1::2] = self.first[zone] + random.integers(size, size=(ROUND, TRIES // 2))
        return leaving, coming, temperature * random.standard_exponential(shape)

    def _round(self, zones: Ints, temperatures: Floats) -> None:
        """Take `ROUND` steps in each of these zones."""
        by_zone = map(self._draw, zones, temperatures)
        # Each of the three becomes steps × zones × tries.
        draws = [np.stack(drawn, axis=1) for drawn in zip(*by_zone, strict=True)]
        cells = np.ascontiguousarray(self.patterns.cells.T)  # tables × patterns
        tables = len(cells)
        errors = self.errors.reshape(-1)  # a flat view, in which each zone begins at its offset
        offsets = zones[:, None] * self.patterns.categories
        first_tries = np.arange(len(zones)) * TRIES
        avoidable = (self.tae - self.least_error)[zones]
        prices = INVENTED_COST * self.invented
        any_invented = self.invented.any()
        # This runs tens of thousands of times on a few stubborn zones, so each call counts.
        for leaving, coming, allowed in zip(*draws, strict=True):
            old, new = self.people.take(leaving), self.people.take(coming)
            falling = cells.take(old, axis=1) + offsets
            rising = cells.take(new, axis=1) + offsets
            # |e + 1| − |e| is 2 × clip(e, −1, 0) + 1, and |e − 1| − |e| is 1 − 2 × clip(e, 0, 1).
            change = np.minimum(np.maximum(errors.take(rising), -1.0), 0.0)
            change -= np.minimum(np.maximum(errors.take(falling), 0.0), 1.0)
            # A table in which both have the same category does not change.
            harm = 2 * ((change + 1) * (rising != falling)).sum(axis=0)
            cost = harm + prices.take(new) - prices.take(old) if any_invented else harm
            accepted = (cost <= allowed) & (old != new)
            best = first_tries + np.where(accepted, cost, np.inf).argmin(axis=1)
            swapping = accepted.take(best) & (avoidable > 0)
            best = best[swapping]
            self.people[leaving.take(best)] = new.take(best)
            errors[falling.reshape(tables, -1).take(best, axis=1)] -= 1
            errors[rising.reshape(tables, -1).take(best, axis=1)] += 1
            avoidable[swapping] += harm.take(best)

    def cool(self) -> Iterator[Floats]:
        """Run a round at a time, and yield the temperatures of the zones that took part.

        Invented respondents wait until the real ones have done what they can.
        """
        yield from self._cool_from(HOT)
        if self.invented.any():
            self.pool_size += len(self.invented_pool)
            yield from self._cool_from(COLD)

    def _cool_from(self, start: float) -> Iterator[Floats]:
        """Lower the temperature from `start` to `COLD`. A zone stops once it can do no better."""
        for done in range(self.rounds.max()):
            improvable = (self.tae > self.least_error) & (self.sizes > 0)
            zones = np.flatnonzero(improvable & (done < self.rounds))
            if not len(zones):
                return
            temperatures = start * (COLD / start) ** (done / self.rounds[zones])
            self._round(zones, temperatures)
            yield temperatures

    def copies(self) -> Matrix:
        """Return sparse zones × respondents, by sharing each pattern's people by start weight.

        The respondents' weights are laid end to end, a pattern at a time. Each resident takes a
        random point in their pattern's stretch, and becomes the respondent who is there.
        """
        order, ends = self.patterns.grouped
        cumulative = self.patterns.start[order].cumsum()
        stretch_ends = cumulative[ends - 1]
        lengths = np.diff(stretch_ends, prepend=0)
        inside = 1 - 1e-9  # keeps a point off the previous pattern's end
        zones = []
        for random, first, size in zip(self.streams, self.first, self.sizes, strict=True):
            residents = self.people[first : first + size]
            points = stretch_ends[residents] - lengths[residents] * random.random(size) * inside
            zones.append(np.bincount(order[cumulative.searchsorted(points)], minlength=len(order)))
        return packed(zones)


def _anneal_block(data: ProblemArrays, seed: int, progress: Progress) -> Matrix:
    annealer = Annealer(data, seed)
    for done, _ in enumerate(annealer.cool(), 1):
        if progress:
            progress(min(done / annealer.rounds.max(), 1))
    return annealer.copies()


def anneal(problem: Problem, seed: int = 0, *, progress: Progress = None) -> Population:
    """Choose whole people for each zone, by swapping one at a time to lessen the TAE.

    Choose it if the least TAE matters more than time. It starts from a random selection of
    the zone's size: the median of its tables' totals.
    A zone is "stalled" if no whole numbers could do better, and "stopped" if it cooled first.

    Parameters
    ----------
    problem
        The survey and the tables to fit it to.
    seed
        A whole number. The same seed always gives the same people.
    progress
        Called now and then with the share of the work that is done.

    Returns
    -------
    Population
        The whole people of every zone.

    Examples
    --------
    >>> import smsim
    >>> float(smsim.anneal(smsim.datasets.load("simple").problem).metrics()["tae"])
    0.0
    """
    data = problem.arrays
    seed = require_whole("The seed", seed)
    data.require_plain("Annealing", 'Use the method "entropy", and then integerise.')
    sizes = zone_sizes(data)
    if sizes.max() > MOST_PEOPLE:
        raise InputError(
            f"Zone {data.zones[sizes.argmax()]} has {sizes.max():,} people. Annealing swaps one "
            f'at a time, and takes zones of up to {MOST_PEOPLE:,}. Use the method "ipf", '
            "and make whole people from its weights."
        )
    block_size = min(BLOCK_ZONES, BLOCK_PEOPLE // max(sizes.max(), 1))
    parts = []
    for start in range(0, len(sizes), block_size):
        rows = data.rows()[start : start + block_size]

        def report(share: float, start: int = start, count: int = len(rows)) -> None:
            if progress:
                progress((start + share * count) / len(sizes))

        parts.append(run_small_steps(partial(_anneal_block, data.in_zones(rows), seed), report))
        report(1)
    copies = WholeWeights(data.patterns, sparse.vstack(parts, format="csr"))
    simulated = copies.simulated()
    errors = np.abs(simulated - data.targets).sum(axis=1)
    status = status_of(data, simulated, cut_short=errors > whole_number_error(data) + SAME_ERROR)
    return Population(problem, Solution(copies, simulated, status, partial(anneal, seed=seed)))


def cooling(problem: Problem, row: int, seed: int) -> pd.DataFrame:
    """Return the history of one zone's run, just as `anneal` makes it.

    By step, it has the `tae`, and the `chance` that a swap which misplaces one person is accepted.
    """
    zone = problem.arrays.in_zones(np.array([row]))
    return run_small_steps(lambda _: _cooling(zone, seed))


def _cooling(zone: ProblemArrays, seed: int) -> pd.DataFrame:
    annealer = Annealer(zone, seed)
    rows = [(0, annealer.tae[0], HOT)]
    for done, temperatures in enumerate(annealer.cool(), 1):
        rows.append((done * ROUND, annealer.tae[0], temperatures[0]))
    run = pd.DataFrame(rows, columns=["step", "tae", "temperature"]).set_index("step")
    return run[["tae"]].assign(chance=np.exp(-MISPLACED / run["temperature"]))
