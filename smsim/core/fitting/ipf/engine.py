"""Runs the kernels over all zones, and judges when each zone is done."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.blocks import CACHED, Progress, blocks, each
from smsim.core.fitting.ipf.halves import Halves
from smsim.core.fitting.ipf.kernels import FactorKernel, LogKernel
from smsim.core.problem.patterns import Patterns
from smsim.core.results.solution import converged

STATUSES = np.array(["stopped", "converged", "stalled"])
STOPPED, CONVERGED, STALLED = range(3)

# A zone has stalled if an iteration moves its counts by less than STALL × its error, and no
# pattern, however light, is still growing by more than the share GROWTH.
STALL = 1e-6
GROWTH = 1e-4
# A zone that matches to this share of its population can change no more.
SETTLED = 1e-13
MOST_ITERATIONS = 1000

# Judging costs about an iteration. By default, zones are judged after each early iteration, when
# most converge, and then seldom.
EARLY_ITERATIONS = 20
LATE_INTERVAL = 10
# With a set number of iterations they are judged after every second one, from the first that is
# likely to settle any, and while enough remain to repay it.
FIRST_SETTLING = 10
TOO_FEW_LEFT = 2

# The fewest zones in a block, so that its matrix products are worth their overhead.
FEWEST_ZONES = 32
FEWEST_LOG_ZONES = 8

Kernel = FactorKernel | LogKernel


@lru_cache(maxsize=8)
def halves_for(patterns: Patterns, order: tuple[int, ...]) -> Halves:
    return Halves(patterns, order)


def _judge(
    kernel: Kernel, patterns: Patterns, before: tuple[Floats, Floats], now: tuple[Floats, Floats]
) -> Ints:
    """Return each zone's status, from its counts and state before and after an iteration."""
    old_counts, old_state = before
    counts, state = now
    status = np.where(converged(kernel.targets, counts, len(patterns.sizes)), CONVERGED, STOPPED)
    moved = np.abs(counts - old_counts).sum(axis=0)
    error = np.abs(counts - kernel.targets).sum(axis=0)
    still = np.flatnonzero((status == STOPPED) & (moved <= STALL * error))
    for zones in blocks(still, len(patterns)):
        change = kernel.logs(state[:, zones]) - kernel.logs(old_state[:, zones])
        change[np.isnan(change)] = -np.inf  # a factor that was already 0
        status[zones[(patterns.incidence.T @ change).max(axis=0) <= GROWTH]] = STALLED
    return status


def _run_blocks(
    halves: Halves, targets: Floats, run: Callable[[Kernel, Ints], Ints], progress: Progress
) -> None:
    """Call `run` on each block. The zones that it returns are run again in logarithms."""

    def work(rows: Ints) -> None:
        with np.errstate(all="ignore"):
            to_redo = run(FactorKernel(halves, np.ascontiguousarray(targets[rows].T)), rows)
            for again in blocks(to_redo, len(halves.patterns), CACHED, least=FEWEST_LOG_ZONES):
                run(LogKernel(halves, np.ascontiguousarray(targets[again].T)), again)

    parts = blocks(np.arange(len(targets)), halves.width, CACHED, least=FEWEST_ZONES)
    list(each(work, parts, progress))


@dataclass(frozen=True)
class Schedule:
    """When zones are judged, and which may then leave."""

    #: None to run each zone until it is done
    iterations: int | None

    @property
    def last(self) -> int:
        return MOST_ITERATIONS if self.iterations is None else self.iterations

    def judges(self, iteration: int) -> bool:
        if iteration == self.last:
            return True
        if self.iterations is None:
            return iteration <= EARLY_ITERATIONS or iteration % LATE_INTERVAL == 0
        worth_judging = iteration >= FIRST_SETTLING and self.last - iteration > TOO_FEW_LEFT
        return worth_judging and iteration % 2 == 0

    def finished(
        self, iteration: int, kernel: Kernel, counts: Floats, status: Ints, tables: int
    ) -> Mask:
        """Return the zones that may leave. With set iterations, only those that cannot change."""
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
        for table in self.halves.order:
            kernel.step(table)

    def block(self, kernel: Kernel, rows: Ints) -> Ints:
        """Fit the zones at `rows`. Return those whose factors left the kernel's range."""
        tables = len(self.halves.order)
        to_redo = []
        before = None  # the counts and state, if the last iteration was judged
        for iteration in range(1, self.schedule.last + 1):
            if not self.schedule.judges(iteration):
                self._iterate(kernel)
                before = None
                continue
            before = before or (kernel.simulated(), kernel.state())
            self._iterate(kernel)
            counts, state = kernel.simulated(), kernel.state()
            status = _judge(kernel, self.halves.patterns, before, (counts, state))
            out_of_range = kernel.out_of_range()
            done = out_of_range | self.schedule.finished(iteration, kernel, counts, status, tables)
            if done.any():
                to_redo.append(rows[out_of_range])
                self.logs[rows[done]] = kernel.logs(state.T[done])
                self.simulated[rows[done]] = counts.T[done]
                self.status[rows[done]] = status[done]
                if done.all():
                    break
                kernel.keep(~done)
                rows = rows[~done]
                counts, state = counts.compress(~done, axis=1), state.compress(~done, axis=1)
            before = counts, state
        return np.concatenate(to_redo)


def solve(
    halves: Halves, targets: Floats, iterations: int | None, progress: Progress = None
) -> tuple[Floats, Floats, Ints]:
    """Return each zone's log factors, simulated counts and status, after at least one iteration."""
    run = Run(halves, targets, Schedule(iterations))
    _run_blocks(halves, targets, run.block, progress)
    return run.logs, run.simulated, run.status


def history(halves: Halves, targets: Floats, iterations: int) -> Floats:
    """Return log factors as iterations × zones × categories, beginning with the start."""
    logs = np.zeros((iterations + 1, *targets.shape))

    def run(kernel: Kernel, rows: Ints) -> Ints:
        to_redo = np.zeros(len(rows), dtype=bool)
        for iteration in range(1, iterations + 1):
            for table in halves.order:
                kernel.step(table)
            logs[iteration, rows] = kernel.logs(kernel.state()).T
            to_redo |= kernel.out_of_range()
        return rows[to_redo]

    _run_blocks(halves, targets, run, None)
    return logs
