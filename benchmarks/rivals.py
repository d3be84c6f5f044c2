"""The engine beside other IPF packages, on the same work."""

import contextlib
import io

import humanleague
import numpy as np
import pandas as pd
from ipfn.ipfn import ipfn

import smsim
from benchmarks.timing import best, report
from smsim.core.problem.variants import in_zones, with_targets

ITERATIONS = 10


def seed_table(problem: smsim.Problem) -> np.ndarray:
    """The survey as the dense cross-table that the rivals start from."""
    table = np.zeros(problem.arrays.patterns.sizes)
    table[tuple(problem.arrays.patterns.codes.T)] = problem.arrays.patterns.mass
    return table


def margins(problem: smsim.Problem, counts: np.ndarray) -> list[np.ndarray]:
    return [np.ascontiguousarray(counts[span]) for span in problem.arrays.patterns.spans]


def counts_of(table: np.ndarray) -> np.ndarray:
    axes = range(table.ndim)
    return np.concatenate([table.sum(axis=tuple(a for a in axes if a != k)) for k in axes])


def with_ipfn(problem: smsim.Problem) -> np.ndarray:
    seed, simulated = seed_table(problem), []
    axes = [[k] for k in range(seed.ndim)]
    # ipfn runs one iteration more than its max_iteration.
    exact = {"max_iteration": ITERATIONS - 1, "convergence_rate": -1, "rate_tolerance": -1}
    with contextlib.redirect_stdout(io.StringIO()):
        for counts in problem.arrays.targets:
            table = ipfn(seed.copy(), margins(problem, counts), axes, **exact).iteration()
            simulated.append(counts_of(table))
    return np.array(simulated)


def repeated(problem: smsim.Problem, times: int) -> smsim.Problem:
    """The zones many times over, with each count moved by about 5% and the totals made equal."""
    counts = np.tile(problem.arrays.targets, (times, 1))
    counts *= np.random.default_rng(0).lognormal(0, 0.05, counts.shape)
    return with_targets(problem, counts, pd.RangeIndex(len(counts))).harmonise(to="mode")


def against_ipfn(problem: smsim.Problem, target: int, repeats: int) -> None:
    """ipfn takes as long for every zone, so it is timed on at most 142."""
    zones = len(problem.zones)
    some = in_zones(problem, np.arange(min(zones, 142)))
    theirs, expected = best(lambda: with_ipfn(some))
    ours, found = best(lambda: smsim.ipf(problem, ITERATIONS).simulated, repeats)
    np.testing.assert_allclose(found[: len(expected)], expected, rtol=1e-9)
    theirs, ours = theirs / len(expected) * 1e6, ours / zones * 1e6
    figures = f"{ours:.1f} µs a zone, ipfn {theirs:,.0f} µs: {theirs / ours:,.0f} times"
    report(
        f"Sheffield, {zones:,} zones, 10 iterations",
        figures,
        f"{target} times",
        theirs / ours >= target,
    )


def against_humanleague(problem: smsim.Problem) -> None:
    """It sets its own number of iterations, so compare the time of one, on zones that converge."""
    problem = smsim.fill_empty_cells(problem)
    problem = in_zones(problem, np.flatnonzero(smsim.ipf(problem).status == "converged"))
    seed, axes = seed_table(problem), [[k] for k in range(len(problem.constraints))]
    theirs, runs = best(
        lambda: [
            humanleague.ipf(seed, axes, margins(problem, targets))
            for targets in problem.arrays.targets
        ]
    )
    fit = smsim.ipf(problem)
    cells = [problem.arrays.patterns.sum(zone) for zone in fit.weights().to_numpy().T]
    np.testing.assert_allclose([table.ravel() for table, _ in runs], cells, rtol=1e-4, atol=1e-6)
    theirs *= 1e6 / sum(facts["iterations"] for _, facts in runs)
    ours = best(lambda: smsim.ipf(problem, ITERATIONS), 30)[0] * 1e6 / ITERATIONS / len(runs)
    figures = (
        f"{ours:.1f} µs an iteration, humanleague {theirs:,.0f} µs: {theirs / ours:,.0f} times"
    )
    report(f"Sheffield with no empty cells, {len(runs)} zones", figures)


def main() -> None:
    problem = smsim.datasets.load("sheffield").problem
    against_ipfn(problem, 150, 30)
    against_ipfn(repeated(problem, 200), 600, 9)
    against_humanleague(problem)
