"""The engine beside other IPF packages, on the same work."""

import contextlib
import io

import numpy as np
from ipfn.ipfn import ipfn

import smsim
from benchmarks.timing import best, report

ITERATIONS = 10


def seed_table(problem: smsim.Problem) -> np.ndarray:
    """The survey as the dense cross-table that the rivals start from."""
    table = np.zeros(problem._patterns.sizes)
    table[tuple(problem._patterns.codes.T)] = problem._patterns.mass
    return table


def margins(problem: smsim.Problem, counts: np.ndarray) -> list[np.ndarray]:
    return [np.ascontiguousarray(counts[span]) for span in problem._patterns.spans]


def counts_of(table: np.ndarray) -> np.ndarray:
    axes = range(table.ndim)
    return np.concatenate([table.sum(axis=tuple(a for a in axes if a != k)) for k in axes])


def with_ipfn(problem: smsim.Problem) -> np.ndarray:
    seed, simulated = seed_table(problem), []
    axes = [[k] for k in range(seed.ndim)]
    # ipfn runs one iteration more than its max_iteration.
    exact = {"max_iteration": ITERATIONS - 1, "convergence_rate": -1, "rate_tolerance": -1}
    with contextlib.redirect_stdout(io.StringIO()):
        for counts in problem._counts:
            table = ipfn(seed.copy(), margins(problem, counts), axes, **exact).iteration()
            simulated.append(counts_of(table))
    return np.array(simulated)


def main() -> None:
    problem = smsim.datasets.load("sheffield").problem
    theirs, expected = best(lambda: with_ipfn(problem))
    ours, found = best(lambda: smsim.ipf(problem, ITERATIONS).simulated, 30)
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    ratio = theirs / ours
    figures = f"{ours * 1e3:.2f} ms, ipfn {theirs * 1e3:.0f} ms: {ratio:.0f} times"
    report("Sheffield, 71 zones, 10 iterations", figures, "100 times", ratio >= 100)
