"""Runs the kernels over all zones, and judges when each zone is done."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.blocks import CACHED, Progress, blocks, each
from smsim.core.fitting.ipf.halves import Halves
from smsim.core.fitting.ipf.kernels import Quick, Safe
from smsim.core.problem.patterns import Patterns
from smsim.core.results.status import converged

STATUSES = np.array(["stopped", "converged", "stalled"])
STOPPED, CONVERGED, STALLED = range(3)

STALL = 1e-6  # stalled: an iteration moves the counts by less than this share of the error,
GROWTH = 1e-4  # and no pattern, however light, is still growing by more than this share
SETTLED = 1e-13  # a zone that matches to this share of its population can change no more,
SETTLING = 10  # which is looked for from this iteration on
MOST_ITERATIONS = 1000
EAGER = 20  # zones are judged after each of this many iterations, then after every tenth

Kernel = Quick | Safe


@lru_cache(maxsize=8)
def halves_for(patterns: Patterns, order: tuple[int, ...]) -> Halves:
    return Halves(patterns, order)


def _judge(
    kernel: Kernel, patterns: Patterns, before: tuple[Floats, Floats], now: tuple[Floats, Floats]
) -> Ints:
    (old_counts, old_state), (counts, state) = before, now
    status = np.where(converged(kernel.targets, counts, len(patterns.sizes)), CONVERGED, STOPPED)
    moved = np.abs(counts - old_counts).sum(axis=0)
    error = np.abs(counts - kernel.targets).sum(axis=0)
    still = np.flatnonzero((status == STOPPED) & (moved <= STALL * error))
    for zones in blocks(still, len(patterns)):
        change = kernel.logs(state[:, zones]) - kernel.logs(old_state[:, zones])
        change[np.isnan(change)] = -np.inf  # a factor that was already 0
        status[zones[(patterns.incidence.T @ change).max(axis=0) <= GROWTH]] = STALLED
    return status


def _drive(
    halves: Halves, targets: Floats, run: Callable[[Kernel, Ints], Ints], progress: Progress
) -> None:
    """Call `run` on each block. It returns the zones it lost, which are then run safely."""

    def work(rows: Ints) -> None:
        with np.errstate(all="ignore"):
            lost = run(Quick(halves, np.ascontiguousarray(targets[rows].T)), rows)
            for again in blocks(lost, len(halves.patterns), CACHED, least=8):
                run(Safe(halves, np.ascontiguousarray(targets[again].T)), again)

    list(each(work, blocks(np.arange(len(targets)), halves.width, CACHED, least=32), progress))


@dataclass(frozen=True)
class Schedule:
    """When zones are judged, and which may then leave. Judging costs about an iteration."""

    #: None to run each zone until it is done
    iterations: int | None

    @property
    def last(self) -> int:
        return MOST_ITERATIONS if self.iterations is None else self.iterations

    def judges(self, iteration: int) -> bool:
        if iteration == self.last:
            return True
        if self.iterations is None:
            return iteration <= EAGER or iteration % 10 == 0
        return SETTLING <= iteration < self.last - 2 and iteration % 2 == 0

    def finished(
        self, iteration: int, kernel: Kernel, counts: Floats, status: Ints, tables: int
    ) -> Mask:
        """With a set number of iterations, a zone leaves only once more would change nothing."""
        if iteration == self.last:
            return np.ones(len(status), dtype=bool)
        if self.iterations is None:
            return np.asarray(status != STOPPED)
        return converged(kernel.targets, counts, tables, SETTLED)


class Run:
    """One fit of all the zones. Each zone's answer is recorded as it leaves its block."""

    def __init__(self, halves: Halves, targets: Floats, schedule: Schedule) -> None:
        self.halves, self.schedule = halves, schedule
        self.logs, self.simulated = np.empty_like(targets), np.empty_like(targets)
        self.status = np.empty(len(targets), dtype=np.int64)

    def _iterate(self, kernel: Kernel) -> None:
        for k in self.halves.order:
            kernel.step(k)

    def block(self, kernel: Kernel, rows: Ints) -> Ints:
        """Fit the zones at `rows`. Gives those whose factors left the kernel's range."""
        lost, before = [], None
        for iteration in range(1, self.schedule.last + 1):
            if not self.schedule.judges(iteration):
                self._iterate(kernel)
                before = None
                continue
            before = before or (kernel.simulated(), kernel.state())
            self._iterate(kernel)
            counts, state = kernel.simulated(), kernel.state()
            status = _judge(kernel, self.halves.patterns, before, (counts, state))
            astray, tables = kernel.lost(), len(self.halves.order)
            done = astray | self.schedule.finished(iteration, kernel, counts, status, tables)
            if done.any():
                lost.append(rows[astray])
                self.logs[rows[done]] = kernel.logs(state.T[done])
                self.simulated[rows[done]], self.status[rows[done]] = counts.T[done], status[done]
                if done.all():
                    break
                kernel.keep(~done)
                rows = rows[~done]
                counts, state = counts.compress(~done, axis=1), state.compress(~done, axis=1)
            before = counts, state
        return np.concatenate(lost)


def solve(
    halves: Halves, targets: Floats, iterations: int | None, progress: Progress = None
) -> tuple[Floats, Floats, Ints]:
    """Each zone's log factors, simulated counts and status, after at least one iteration."""
    run = Run(halves, targets, Schedule(iterations))
    _drive(halves, targets, run.block, progress)
    return run.logs, run.simulated, run.status


def history(halves: Halves, targets: Floats, iterations: int) -> Floats:
    """Log factors, as iterations × zones × categories, from before the first iteration on."""
    logs = np.zeros((iterations + 1, *targets.shape))

    def run(kernel: Kernel, rows: Ints) -> Ints:
        lost = np.zeros(len(rows), dtype=bool)
        for iteration in range(1, iterations + 1):
            for k in halves.order:
                kernel.step(k)
            logs[iteration, rows] = kernel.logs(kernel.state()).T
            lost |= kernel.lost()
        return rows[lost]

    _drive(halves, targets, run, None)
    return logs
