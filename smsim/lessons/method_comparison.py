"""The fitting methods side by side, and what can be concluded from them."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.blocks import Progress
from smsim.core.checking.findings.floor import floors
from smsim.core.fitting.anneal import anneal, whole_number_error
from smsim.core.fitting.greg import greg
from smsim.core.fitting.ipf.fit import ipf
from smsim.core.integerising.integerise import integerise
from smsim.core.problem.problem import Problem
from smsim.core.results.result import Result
from smsim.core.words import in_a_row, number

IPF, TRS, BALANCED, REGRESSION, ANNEALING = NAMES = [
    "IPF",
    "IPF + TRS",
    "IPF + balanced",
    "Regression",
    "Annealing",
]
# Two total errors are as good as each other within this share, and half a person more.
CLOSE_SHARE, CLOSE_COUNT = 0.02, 0.5
ALIKE = 1.1  # the largest ratio of errors against the truth at which the method hardly matters
NEGLIGIBLE = 1e-9  # a weight, or a spread of estimates, that is only rounding error


@dataclass(frozen=True, eq=False)
class Run:
    """One method's result, and the figures by which it is compared."""

    result: Result
    #: tae, seconds, effective (the median zone's size), largest (weight), unused (share)
    figures: dict[str, float]


@dataclass(frozen=True, eq=False)
class MethodComparison:
    """Every method's run on one problem, and the least errors that any could reach."""

    results: dict[str, Result]
    #: each method's figures
    table: pd.DataFrame
    #: the least TAE of any weights
    floor: float
    #: the least TAE of weights that keep each zone's size
    full_floor: float
    #: the least TAE of whole counts
    whole: float


def run_method(problem: Problem, name: str, seed: int = 0, progress: Progress = None) -> Run:
    """Run one of NAMES. Its time includes the fit that it starts from."""
    methods = {
        IPF: lambda: ipf(problem),
        TRS: lambda: integerise(ipf(problem), "trs", seed),
        BALANCED: lambda: integerise(ipf(problem), "balanced", seed),
        REGRESSION: lambda: greg(problem),
        ANNEALING: lambda: anneal(problem, seed, progress=progress),
    }
    start = time.perf_counter()
    result = methods[name]()
    seconds = time.perf_counter() - start
    sizes = result.effective_size()
    weights = result.weights().to_numpy()
    figures = {
        "tae": result.metrics()["tae"],
        "seconds": seconds,
        "effective": sizes[sizes > 0].median(),
        "largest": weights.max(),
        "unused": np.mean(weights < NEGLIGIBLE),
    }
    return Run(result, figures)


def table_of(runs: Mapping[str, Run]) -> pd.DataFrame:
    """The runs' figures, with a row for each method."""
    return pd.DataFrame([run.figures for run in runs.values()], list(runs))


def compare_runs(problem: Problem, runs: Mapping[str, Run]) -> MethodComparison:
    """The runs together, with the problem's error floors."""
    floor, full_floor = (float(floors(problem, full).sum()) for full in (False, True))
    results = {name: run.result for name, run in runs.items()}
    whole = float(whole_number_error(problem.arrays).sum())
    return MethodComparison(results, table_of(runs), floor, full_floor, whole)


def errors_against(estimates: pd.DataFrame, truth: pd.Series) -> pd.Series:
    """By method: the root mean square error of its estimates."""
    return (estimates.sub(truth.reindex(estimates.index), axis=0) ** 2).mean() ** 0.5


def _error(tae: float) -> str:
    return number(round(tae, 2))


def _margin(tae: float) -> float:
    """How far another total error may be from this one, and be as good."""
    return CLOSE_SHARE * tae + CLOSE_COUNT


def least_error(tae: pd.Series) -> str:
    """A sentence on which methods fit best, and another on any that come close.

    >>> least_error(pd.Series({"IPF": 17850.2, "Annealing": 17856, "TRS": 20000}))
    'The least TAE is 17,850, by IPF. Close behind: Annealing (17,856).'
    """
    shown = tae.map(_error)
    least = _error(tae.min())
    close = shown[(shown != least) & (tae <= tae.min() + _margin(tae.min()))]
    sentence = f"The least TAE is {least}, by {in_a_row(shown.index[shown == least])}."
    if len(close):
        sentence += f" Close behind: {in_a_row(f'{name} ({its})' for name, its in close.items())}."
    return sentence


def conclusions(
    found: MethodComparison,
    estimates: pd.DataFrame | None,
    wrong: pd.Series | None,
    unit: str = "people",
) -> Iterator[str]:
    """What the comparison shows, in a sentence or two on each point.

    `estimates` has a column for each method, and `wrong` is their errors against the truth.
    """
    tae, seconds, sizes = (found.table[column] for column in ("tae", "seconds", "effective"))
    yield f"{least_error(tae)} The floor is {_error(found.floor)}."
    if found.full_floor > found.floor + _margin(found.floor):
        yield (
            f"That floor can be reached only by leaving {unit} out. With every zone at its full "
            f"size, it is {found.full_floor:,.0f}."
        )
    gap = tae[BALANCED] - tae[ANNEALING]
    ratio = seconds[ANNEALING] / seconds[BALANCED]
    if abs(gap) <= _margin(tae[ANNEALING]):
        verdict = "as well as"
    else:
        verdict = "less well than" if gap > 0 else "better than"
    yield (
        f"For whole {unit}, balanced IPF fits {verdict} annealing ({tae[BALANCED]:,.0f} against "
        f"{tae[ANNEALING]:,.0f}), and annealing takes {ratio:,.1f} "
        f"times as long. TRS gives {tae[TRS]:,.0f}."
    )
    if sizes.notna().any():
        yield (
            f"{sizes.idxmax()} spreads the weight most evenly, with an effective sample size of "
            f"{sizes.max():,.0f}. {sizes.idxmin()} has the least, {sizes.min():,.0f}."
        )
    if estimates is not None and estimates[IPF].std() > NEGLIGIBLE:
        apart = errors_against(estimates, estimates[IPF]) / estimates[IPF].std()
        yield (
            f"{apart.idxmax()} gives the estimates furthest from IPF's: the typical gap is "
            f"{apart.max():.0%} of the standard deviation between zones."
        )
    if wrong is not None:
        alike = wrong.max() <= ALIKE * wrong.min()
        least, most = number(wrong.min(), 3), number(wrong.max(), 3)
        yield f"Against the truth, the errors run from {least} to {most}. " + (
            "The choice of method hardly matters: all miss what the constraints do not carry."
            if alike
            else f"{wrong.idxmin()} comes nearest."
        )
