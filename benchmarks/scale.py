"""A whole nation: time, peak memory, and how both grow."""

import multiprocessing
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow.parquet

import smsim
from benchmarks.nation import ZONES, nation
from benchmarks.timing import best, peak_memory, report
from smsim.lessons.experiments import plain_loop


def fit_nation() -> None:
    problem = nation()
    start = time.perf_counter()
    fit = smsim.ipf(problem, 20)
    tae, _ = fit.metrics()["tae"], fit.mean("income")
    seconds = time.perf_counter() - start
    print(f"{problem}, {len(problem.arrays.patterns):,} patterns; TAE {tae:.2g}")
    report("20 iterations, measures and a mean", f"{seconds:.0f} s", "about 30 s", seconds < 36)


def write_nation() -> None:
    with tempfile.TemporaryDirectory() as folder:
        problem = nation()
        seconds, _ = best(lambda: smsim.run(problem, folder, also=["people.parquet"]), 1)
        people = pyarrow.parquet.read_metadata(Path(folder, "people.parquet")).num_rows
    assert people == problem.arrays.totals()[:, 0].sum()
    found = f"{seconds / 60:.1f} minutes"
    report(f"Fit, and {people:,} people to Parquet", found, "about 10", seconds < 720)


def apart(work: Callable[[], None], gigabytes: int) -> None:
    """In a process of its own, so that its memory is its own."""
    process = multiprocessing.get_context("spawn").Process(target=work)
    process.start()
    with peak_memory(process.pid or 0) as peak:
        process.join()
    assert process.exitcode == 0
    report("Peak memory", f"{peak[0]:.2f} GB", f"{gigabytes} GB", peak[0] < gigabytes)


def main() -> None:
    apart(fit_nation, 1)

    def seconds(zones: int, respondents: int) -> float:
        problem = nation(zones, respondents)
        return best(lambda: smsim.ipf(problem, 10).mean("income"))[0]

    base = seconds(ZONES // 100, 5000)
    for what, more in (("zones", (ZONES // 10, 5000)), ("respondents", (ZONES // 100, 50_000))):
        ratio = seconds(*more) / base
        report(f"Ten times the {what}", f"{ratio:.1f} times the time", "12", ratio <= 12)

    problem = nation(200, 5000, (6,) * 10)
    plain, expected = best(lambda: plain_loop(problem, 10))
    ours, fit = best(lambda: smsim.ipf(problem, 10))
    np.testing.assert_allclose(fit.weights(), expected, rtol=1e-8)
    what = f"10 constraints, {len(problem.arrays.patterns):,} patterns among 5,000 respondents"
    report(what, f"{plain / ours:.1f} times quicker than the plain loop", "1", ours <= plain)
