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
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.problem import Problem
from smsim.core.results.population import Population
from smsim.core.results.solution import Solution
from smsim.core.results.status import status_of
from smsim.core.results.weights import Copies, headcounts, packed
from smsim.core.streams import stream

TRIES = 24  # swaps drawn for each step
ROUND = 200  # steps at one temperature
STEPS_EACH, STEPS_MORE = 3, 6_000  # a zone gets this many steps a person, and this many more
HOT, COLD = 0.6, 0.08  # a swap that adds x to the TAE is accepted with probability e^(−x ÷ heat)
INVENTED_COST = 1.5  # an invented person counts as this much TAE: less than one misplaced
MOST_PEOPLE = 1_000_000  # in one zone
BLOCK, BLOCK_PEOPLE = 128, 8_000_000


def zone_sizes(data: Aligned) -> Ints:
    return headcounts(data.populations())


def whole_number_error(data: Aligned) -> Floats:
    """By zone: the least TAE of any whole counts that add up to its size in every table."""
    sizes, least = zone_sizes(data), np.zeros(len(data.zones))
    for span in data.patterns.spans:
        whole, parts = np.divmod(data.targets[:, span], 1)
        parts, short = -np.sort(-parts, axis=1), sizes - whole.sum(axis=1)
        up = np.arange(parts.shape[1]) < short[:, None]
        least += np.abs(up - parts).sum(axis=1) + np.abs(short - up.sum(axis=1))
    return least


class Furnace:
    """A block of zones. Each has a list of people, known only by their patterns."""

    def __init__(self, data: Aligned, seed: int) -> None:
        self.patterns = patterns = data.patterns
        self.sizes, self.least = zone_sizes(data), whole_number_error(data) + 1e-6
        self.streams = [stream(seed, zone) for zone in data.zones]
        shares = patterns.mass / patterns.mass.sum()
        counts = [
            random.multinomial(n, shares)
            for random, n in zip(self.streams, self.sizes, strict=True)
        ]
        lists = [np.arange(len(patterns)).repeat(people) for people in counts]
        # After the people comes the survey, with each pattern about as often as its weight.
        self.invented = patterns.sum((patterns.start > 0) & ~data.invented) == 0
        real, made_up = np.flatnonzero(~self.invented), np.flatnonzero(self.invented)
        survey = real.repeat(np.ceil(shares[real] * 20 * len(real)).astype(int))
        # Before the survey come the invented, who are about as many again.
        self.reserve = made_up.repeat(len(survey) // max(len(made_up), 1) + 1)
        self.people = np.concatenate([*lists, self.reserve, survey])
        self.pool = len(survey)  # newcomers are drawn from this many, counting from the end
        self.first = self.sizes.cumsum() - self.sizes
        self.errors = np.ascontiguousarray(
            (patterns.incidence @ np.transpose(counts)).T - data.targets
        )
        self.rounds = (STEPS_EACH * self.sizes + STEPS_MORE) // ROUND

    @property
    def tae(self) -> Floats:
        return np.asarray(np.abs(self.errors).sum(axis=1))

    def _draw(self, zone: int, heat: float) -> tuple[Ints, Ints, Floats]:
        """For a round: who might leave, whose like might come, and the harm that is allowed.

        Half the newcomers are from the survey. The others copy a resident, which lets a rare
        kind of person multiply in a zone that needs thousands of them.
        """
        random, size, shape = self.streams[zone], self.sizes[zone], (ROUND, TRIES)
        leaving = self.first[zone] + random.integers(size, size=shape)
        coming = len(self.people) - 1 - random.integers(self.pool, size=shape)
        coming[:, 1::2] = self.first[zone] + random.integers(size, size=(ROUND, TRIES // 2))
        return leaving, coming, heat * random.standard_exponential(shape)

    def _round(self, zones: Ints, heats: Floats) -> None:
        draws = zip(*map(self._draw, zones, heats), strict=True)
        cells, errors = np.ascontiguousarray(self.patterns.cells.T), self.errors.reshape(-1)
        offsets, firsts = zones[:, None] * self.patterns.categories, np.arange(len(zones)) * TRIES
        spare, prices = (self.tae - self.least)[zones], INVENTED_COST * self.invented
        priced, tables = self.invented.any(), len(cells)
        # This runs tens of thousands of times on a few stubborn zones, so each call counts.
        for leaving, coming, allowed in zip(
            *(np.stack(drawn, axis=1) for drawn in draws), strict=True
        ):
            old, new = self.people.take(leaving), self.people.take(coming)
            down, up = cells.take(old, axis=1) + offsets, cells.take(new, axis=1) + offsets
            # |e + 1| − |e| is 2 × clip(e, −1, 0) + 1, and |e − 1| − |e| is 1 − 2 × clip(e, 0, 1).
            change = np.minimum(np.maximum(errors.take(up), -1.0), 0.0)
            change -= np.minimum(np.maximum(errors.take(down), 0.0), 1.0)
            harm = 2 * ((change + 1) * (up != down)).sum(axis=0)
            cost = harm + prices.take(new) - prices.take(old) if priced else harm
            accepted = (cost <= allowed) & (old != new)
            best = firsts + np.where(accepted, cost, np.inf).argmin(axis=1)
            made = accepted.take(best) & (spare > 0)
            best = best[made]
            self.people[leaving.take(best)] = new.take(best)
            errors[down.reshape(tables, -1).take(best, axis=1)] -= 1
            errors[up.reshape(tables, -1).take(best, axis=1)] += 1
            spare[made] += harm.take(best)

    def cool(self) -> Iterator[Floats]:
        """Run a round at a time, giving the heats.

        Invented respondents wait until the real ones have done what they can.
        """
        yield from self._cool(HOT)
        if self.invented.any():
            self.pool += len(self.reserve)
            yield from self._cool(COLD)

    def _cool(self, hot: float) -> Iterator[Floats]:
        """A zone stops early if it can do no better."""
        for done in range(self.rounds.max()):
            zones = np.flatnonzero(
                (done < self.rounds) & (self.tae > self.least) & (self.sizes > 0)
            )
            if not len(zones):
                return
            heats = hot * (COLD / hot) ** (done / self.rounds[zones])
            self._round(zones, heats)
            yield heats

    def copies(self) -> Matrix:
        """Share each pattern's people among its respondents, by start weight."""
        order, ends = self.patterns.grouped
        reach = self.patterns.start[order].cumsum()
        tops, zones = reach[ends - 1], []
        bottoms = np.r_[0, tops[:-1]]
        for random, first, size in zip(self.streams, self.first, self.sizes, strict=True):
            residents = self.people[first : first + size]
            points = tops[residents] - (tops - bottoms)[residents] * random.random(size) * (
                1 - 1e-9
            )
            zones.append(np.bincount(order[reach.searchsorted(points)], minlength=len(order)))
        return packed(zones)


def _block(data: Aligned, seed: int, progress: Progress) -> Matrix:
    furnace = Furnace(data, seed)
    for done, _ in enumerate(furnace.cool(), 1):
        if progress:
            progress(min(done / furnace.rounds.max(), 1))
    return furnace.copies()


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
    data, seed = problem.aligned, require_whole("The seed", seed)
    data.require_plain("Annealing", 'Use the method "entropy", and then integerise.')
    sizes = zone_sizes(data)
    if sizes.max() > MOST_PEOPLE:
        raise InputError(
            f"Zone {data.zones[sizes.argmax()]} has {sizes.max():,} people. Annealing swaps one "
            f'at a time, and takes zones of up to {MOST_PEOPLE:,}. Use the method "ipf", '
            "and make whole people from its weights."
        )
    step, parts = min(BLOCK, BLOCK_PEOPLE // max(sizes.max(), 1)), []
    for start in range(0, len(sizes), step):
        rows = data.rows()[start : start + step]

        def report(share: float, start: int = start, count: int = len(rows)) -> None:
            if progress:
                progress((start + share * count) / len(sizes))

        parts.append(run_small_steps(partial(_block, data.in_zones(rows), seed), report))
        report(1)
    copies = Copies(data.patterns, sparse.vstack(parts, format="csr"))
    simulated = copies.simulated()
    best = np.abs(simulated - data.targets).sum(axis=1) <= whole_number_error(data) + 1e-6
    status = status_of(data, simulated, cut_short=~best)
    return Population(problem, Solution(copies, simulated, status, partial(anneal, seed=seed)))


def cooling(problem: Problem, row: int, seed: int) -> pd.DataFrame:
    """One zone's run, just as `anneal` makes it: by step, the `tae`, and the `chance` that a
    swap which adds 2 to it is accepted."""
    zone = problem.aligned.in_zones(np.array([row]))
    return run_small_steps(lambda _: _cooling(zone, seed))


def _cooling(zone: Aligned, seed: int) -> pd.DataFrame:
    furnace = Furnace(zone, seed)
    rows = [(0, furnace.tae[0], HOT)]
    rows += [(n * ROUND, furnace.tae[0], heats[0]) for n, heats in enumerate(furnace.cool(), 1)]
    run = pd.DataFrame(rows, columns=["step", "tae", "heat"]).set_index("step")
    return run.assign(chance=np.exp(-2 / run.pop("heat")))
