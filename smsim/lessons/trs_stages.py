"""Truncate, replicate, sample, taken apart for one zone."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from smsim.core.checking.summaries import one_zone
from smsim.core.integerising.published import Zone
from smsim.core.results.result import Result


def trs_stages(fit: Result, zone: Hashable, seed: int) -> pd.DataFrame:
    """By respondent: the weight, what truncating keeps and loses, and what sampling adds."""
    parts = Zone.of(fit.weights(zone).to_numpy(float)[:, 0], fit.problem.aligned.patterns)
    people = one_zone(fit, zone, "trs", seed)
    columns = {"weight": parts.weights, "whole": parts.whole, "remainder": parts.remainders}
    return pd.DataFrame(columns, people.index).assign(sampled=people - parts.whole, people=people)


def spread_of(stages: pd.DataFrame, most: int) -> pd.DataFrame:
    """A few rows that range from the lightest weight to the heaviest, in their own order."""
    ranked = stages["weight"].to_numpy().argsort(kind="stable")
    return stages.iloc[np.unique(ranked[np.linspace(0, len(ranked) - 1, most).astype(int)])]
