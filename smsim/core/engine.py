"""Runs the kernels over all zones, and judges when each zone is done."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.blocks import CACHED, Progress, blocks, each
from smsim.core.halves import Halves
from smsim.core.kernels import Quick, Safe
from smsim.core.patterns import Patterns
from smsim.core.problem import Problem

STATUSES = np.array(["stopped", "converged", "stalled"])
STOPPED, CONVERGED, STALLED = range(3)

TOLERANCE = 1e-9  # converged: no cell is out by more than this share of the zone's population
STALL = 1e-6  # stalled: an iteration moves the counts by less than this share of the error,
GROWTH = 1e-4  # and no pattern, however light, is still growing by more than this share
SETTLED, SETTLING = 1e-13, 10  # as TOLERANCE, but down to rounding error; looked for from then on
MOST_ITERATIONS = 1000
EAGER = 20  # zones are judged after each of this many iterations, then after every tenth

Kernel = Quick | Safe


@lru_cache(maxsize=8)
def halves_for(patterns: Patterns, order: tuple[int, ...]) -> Halves:
    return Halves(patterns, order)


def converged(
    targets: Floats, simulated: Floats, constraints: int, tolerance: float = TOLERANCE
) -> Mask:
    """Which zones (columns) match in every category of every constraint."""
    worst = np.abs(simulated - targets).max(axis=0)
    return np.asarray(worst <= tolerance * targets.sum(axis=0) / constraints)


def status_of(problem: Problem, simulated: Floats, cut_short: Mask) -> np.ndarray:
    """Each zone's status, judged on its counts. `cut_short` marks those whose work ended early."""
    exact = converged(problem._counts.T, simulated.T, len(problem.constraints))
    return np.where(exact, "converged", np.where(cut_short, "stopped", "stalled"))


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
        status[zones[(patterns.members.T @ change).max(axis=0) <= GROWTH]] = STALLED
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


def solve(
    halves: Halves, targets: Floats, iterations: int | None, progress: Progress = None
) -> tuple[Floats, Floats, Ints]:
    """Each zone's log factors, simulated counts and status, after at least one iteration."""
    logs, simulated = np.empty_like(targets), np.empty_like(targets)
    statuses = np.empty(len(targets), dtype=np.int64)
    last = MOST_ITERATIONS if iterations is None else iterations

    def run(kernel: Kernel, rows: Ints) -> Ints:
        lost, before = [], None
        for iteration in range(1, last + 1):
            due = iterations is None and (iteration <= EAGER or iteration % 10 == 0)
            # With a set number of iterations, a zone leaves only once more would change nothing.
            due |= (
                iterations is not None and SETTLING <= iteration < last - 2 and iteration % 2 == 0
            )
            if not (due or iteration == last):
                before = None
            elif before is None:
                before = kernel.simulated(), kernel.state()
            for k in halves.order:
                kernel.step(k)
            if before is None:
                continue
            counts, state = now = kernel.simulated(), kernel.state()
            status, astray = _judge(kernel, halves.patterns, before, now), kernel.lost()
            done = status != STOPPED
            if iterations is not None:
                done = converged(kernel.targets, counts, len(halves.order), SETTLED)
            done |= astray | (iteration == last)
            before = now
            if done.any():
                lost.append(rows[astray])
                logs[rows[done]] = kernel.logs(state.T[done])
                simulated[rows[done]], statuses[rows[done]] = counts.T[done], status[done]
                if done.all():
                    break
                kernel.keep(~done)
                rows = rows[~done]
                before = counts.compress(~done, axis=1), state.compress(~done, axis=1)
        return np.concatenate(lost)

    _drive(halves, targets, run, progress)
    return logs, simulated, statuses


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
