"""The integerisers side by side, and truncate, replicate, sample taken apart for one zone."""

import time
from collections.abc import Hashable

import numpy as np
import pandas as pd

from smsim.core.blocks import Progress
from smsim.core.checking.summaries import one_zone
from smsim.core.integerising.integerise import METHODS, RANDOM, integerise
from smsim.core.integerising.published import Zone
from smsim.core.results.result import Result
from smsim.core.results.weights import headcounts


def contest(fit: Result, seeds: range, progress: Progress = None) -> pd.DataFrame:
    """A row for each method and seed. A method with no chance in it runs once.

    `added` is Σ|whole − fractional| over the category counts, `tae` the error against the
    census, and `population` the sum over zones of |people − the rounded fractional total|.
    """
    wanted = headcounts(fit.total().to_numpy())
    runs = [
        (method, seed)
        for seed in seeds
        for method in METHODS
        if method in RANDOM or seed == seeds[0]
    ]
    rows = []
    for done, (method, seed) in enumerate(runs, 1):
        start = time.perf_counter()
        population = integerise(fit, method, seed)
        seconds = time.perf_counter() - start
        added = np.abs(population.simulated - fit.simulated).to_numpy().sum()
        missed = np.abs(population.total().to_numpy() - wanted).sum()
        rows.append((method, seed, added, population.metrics()["tae"], missed, seconds))
        if progress:
            progress(done / len(runs))
    return pd.DataFrame(rows, columns=["method", "seed", "added", "tae", "population", "seconds"])


def trs_stages(fit: Result, zone: Hashable, seed: int) -> pd.DataFrame:
    """By respondent: the weight, what truncating keeps and loses, and what sampling adds."""
    parts = Zone.of(fit.weights(zone).to_numpy(float)[:, 0], fit.problem.arrays.patterns)
    people = one_zone(fit, zone, "trs", seed)
    columns = {"weight": parts.weights, "whole": parts.whole, "remainder": parts.remainders}
    return pd.DataFrame(columns, people.index).assign(sampled=people - parts.whole, people=people)


def spread_of(stages: pd.DataFrame, most: int) -> pd.DataFrame:
    """A few rows that range from the lightest weight to the heaviest, in their own order."""
    ranked = stages["weight"].to_numpy().argsort(kind="stable")
    return stages.iloc[np.unique(ranked[np.linspace(0, len(ranked) - 1, most).astype(int)])]
