"""The evaluation paper's experiments, for any problem."""

import itertools
import math
import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.core.blocks import Progress, each
from smsim.core.checking.remedies.empty_cells import fill_empty_cells
from smsim.core.errors import InputError
from smsim.core.fitting.ipf.fit import ipf, trace
from smsim.core.integerising.integerise import integerise
from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import in_zones, quiet_problem, with_start
from smsim.core.results.result import Result
from smsim.core.words import readable

ITERATIONS = 3  # the paper's baseline
MOST_ORDERS = 120  # all the orders of five constraints
EXTRA_CATEGORIES = 4  # of the invented question
FOLLOWING_THE_FIRST = 0.9  # the share of its answers that follow the first constraint
CLOSE = 0.1  # two errors are close if their ratio is within this of 1
#: the experiments that depend on the seed
RANDOM = [
    "an extra constraint",
    "10% start at 10",
    "10% start at 1,000",
    "1 more empty cell",
    "10% more empty cells",
    "trs",
    "pp",
]


def _extra_constraint(problem: Problem, random: np.random.Generator) -> Problem:
    """An invented table with random shares, for an invented question.

    The answers mostly follow the first constraint, as real questions are related to each other.
    """
    data = problem.arrays
    name = " + ".join(["extra", *problem.constraints])  # so it is no constraint's name already
    respondents = len(data.survey)
    follows = random.random(respondents) < FOLLOWING_THE_FIRST
    answers = np.where(follows, data.codes[:, 0], random.integers(0, EXTRA_CATEGORIES, respondents))
    codes, labels = pd.factorize(answers % EXTRA_CATEGORIES)
    shares = random.dirichlet(np.ones(len(labels)), len(problem.zones))
    counts = shares * data.totals()[:, :1]
    tables = {**problem.tables, name: pd.DataFrame(counts, problem.zones)}
    return quiet_problem(problem.survey.assign(**{name: codes}), tables, data.start)


def _heavy_start(problem: Problem, factor: float, random: np.random.Generator) -> Problem:
    """The problem with a random tenth of its start weights multiplied by a factor."""
    start = problem.arrays.start.copy()
    start[random.choice(len(start), math.ceil(len(start) / 10), replace=False)] *= factor
    return with_start(problem, start)


def _emptied(problem: Problem, cells: int, random: np.random.Generator) -> Problem:
    """The problem without the respondents of so many random cells."""
    patterns = problem.arrays.patterns
    if cells >= len(patterns):
        raise InputError("No respondents would be left.")
    gone = np.isin(patterns.of, random.choice(len(patterns), cells, replace=False))
    return with_start(problem, np.where(gone, 0, problem.arrays.start))


def _filled(problem: Problem) -> Problem:
    """The problem with an invented respondent in each empty cell.

    As in the paper, they start at the mean weight. `fill_empty_cells` would start them near 0.
    """
    data = problem.arrays
    filled = fill_empty_cells(problem)
    usual = data.start[data.start > 0].mean()
    added = np.arange(len(filled.arrays.start)) >= len(data.start)
    return with_start(filled, np.where(added, usual, filled.arrays.start))


def table(
    problem: Problem, seed: int = 0, progress: Progress = None, known: pd.Series | None = None
) -> pd.Series:
    """The RMSE of each experiment, or NaN for one that cannot be run on this problem.

    `known` is the table for another seed, from which those that need no seed are copied.
    "reordered" exchanges the first and last constraints, as the paper did for Sheffield.
    "10% more empty cells" empties a tenth of the cells that have respondents.
    """
    random = np.random.default_rng(seed)
    order = problem.constraints
    order[0], order[-1] = order[-1], order[0]
    tenth = math.ceil(len(problem.arrays.patterns) / 10)
    baseline = ipf(problem, ITERATIONS)
    experiments: dict[str, Callable[[], Result | Problem]] = {
        "baseline": lambda: baseline,
        "1 iteration": lambda: ipf(problem, 1),
        "5 iterations": lambda: ipf(problem, 5),
        "10 iterations": lambda: ipf(problem, 10),
        "reordered": lambda: ipf(problem, ITERATIONS, order),
        "an extra constraint": lambda: _extra_constraint(problem, random),
        "10% start at 10": lambda: _heavy_start(problem, 10, random),
        "10% start at 1,000": lambda: _heavy_start(problem, 1000, random),
        "1 more empty cell": lambda: _emptied(problem, 1, random),
        "10% more empty cells": lambda: _emptied(problem, tenth, random),
        "no empty cells": lambda: _filled(problem),
        "trs": lambda: integerise(baseline, "trs", seed),
        "pp": lambda: integerise(baseline, "pp", seed),
    }

    def rmse(name: str) -> float:
        if known is not None and name not in RANDOM:
            return float(known[name])
        try:
            made = experiments[name]()
        except InputError:
            return math.nan
        result = ipf(made, ITERATIONS) if isinstance(made, Problem) else made
        return result.metrics()["rmse"]

    names = list(experiments)
    # They share one random stream, so they must run in order.
    return pd.Series(list(each(rmse, names, progress, threads=False)), names)


def _agrees(value: float, printed: str) -> bool:
    """Whether a value is within the last digit of one in the paper, or under one like "<1e-6"."""
    if printed.startswith("<"):
        return value < float(printed.removeprefix("<"))
    _, _, decimals = printed.partition(".")
    return abs(value - float(printed)) < 10.0 ** -len(decimals)


def _direction(ratio: float) -> str:
    if 1 - CLOSE < ratio < 1 + CLOSE:
        return "close"
    return "larger" if ratio > 1 else "smaller"


def verdict(name: str, ours: pd.Series, published: dict[str, str]) -> str:
    """How our value for one experiment stands to the one printed in the paper, if there is one.

    A random experiment cannot agree exactly. If it is not close, the verdict says whether it at
    least moves the same way from the baseline, so that only its size differs.
    """
    printed = published.get(name)
    if printed is None:
        return ""
    if name not in RANDOM:
        return "agrees" if _agrees(ours[name], printed) else "DIFFERS"
    theirs = float(printed.removeprefix("<"))
    if _direction(ours[name] / theirs) == "close":
        return "random: close"
    our_move = _direction(ours[name] / ours["baseline"])
    their_move = _direction(theirs / float(published["baseline"]))
    return "random: size DIFFERS" if our_move == their_move else "random: DIFFERS"


def orders(problem: Problem, progress: Progress = None) -> pd.Series:
    """The RMSE of every order of the constraints, best first; or of a sample, if very many."""
    names = problem.constraints
    chosen = list(itertools.islice(itertools.permutations(names), MOST_ORDERS + 1))
    if len(chosen) > MOST_ORDERS:
        random = np.random.default_rng(0)
        drawn = (tuple(random.permutation(names).tolist()) for _ in range(MOST_ORDERS - 1))
        chosen = list(dict.fromkeys([tuple(names), *drawn]))
    errors = each(lambda order: ipf(problem, ITERATIONS, order).metrics()["rmse"], chosen, progress)
    labels = [" → ".join(map(readable, order)) for order in chosen]
    return pd.Series(list(errors), labels).sort_values()


def start_weight_paths(problem: Problem, respondent: int, zone: int, factor: float) -> pd.DataFrame:
    """By step: one respondent's weight and the zone's TAE, with and without a heavier start."""
    usual = in_zones(problem, np.array([zone]))
    start = problem.arrays.start.copy()
    start[respondent] *= factor
    columns = {}
    for label, model in (("usual start", usual), ("changed start", with_start(usual, start))):
        steps = trace(model, ITERATIONS)
        columns["weight", label] = [fit.weights().iloc[respondent, 0] for fit in steps]
        columns["error", label] = steps.metrics()["tae"].tolist()
    return pd.DataFrame(columns, steps.steps.index)


def plain_loop(problem: Problem, iterations: int) -> Floats:
    """IPF as it is usually first written: a loop over zones and categories.

    Returns the weights, as respondents × zones.
    """
    patterns = problem.arrays.patterns
    answers = patterns.cells[patterns.of]
    members = [(answers == category).any(axis=1) for category in range(patterns.categories)]
    weights = np.tile(patterns.start, (len(problem.zones), 1))
    for in_zone, counts in zip(weights, problem.arrays.targets, strict=True):
        for _ in range(iterations):
            for within, count in zip(members, counts, strict=True):
                total = in_zone[within].sum()
                if total > 0:
                    in_zone[within] *= count / total
    return weights.T


def race(problem: Problem, iterations: int = 10) -> dict[str, float]:
    """Seconds for the plain loop and for the engine, and the largest gap between their weights."""
    ipf(problem, 1)  # so that work which is done only once is not timed
    start = time.perf_counter()
    weights = plain_loop(problem, iterations)
    middle = time.perf_counter()
    fit = ipf(problem, iterations)
    end = time.perf_counter()
    gap = np.abs(fit.weights().to_numpy() - weights).max()
    return {"loop": middle - start, "engine": end - middle, "gap": gap}
