"""From labelled frames to aligned arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, listing
from smsim.core.problem import inputs
from smsim.core.problem.aligned import ZONE, Aligned, Level
from smsim.core.problem.patterns import Patterns


def align(survey: pd.DataFrame, tables: Mapping[str, pd.DataFrame], start_weights: Any) -> Aligned:
    inputs.check_survey(survey)
    if not isinstance(tables, Mapping) or not tables:
        raise InputError('There are no tables. Give at least one, as in {"age": age_table}.')
    for name, table in tables.items():
        inputs.check_labels(name, table)
    first = next(iter(tables))
    zones = tables[first].index.rename(ZONE)
    controls = pd.MultiIndex.from_tuples(
        [(name, category) for name, table in tables.items() for category in table.columns],
        names=["constraint", "category"],
    )
    targets = np.hstack(
        [inputs.read_counts(name, table, zones, first) for name, table in tables.items()]
    )
    codes = np.column_stack(
        [inputs.read_categories(name, survey, table.columns) for name, table in tables.items()]
    )
    start = inputs.read_start_weights(start_weights, survey)
    patterns = Patterns(codes, [table.shape[1] for table in tables.values()], start)
    if not len(patterns):
        raise InputError(
            f"No respondent has both a start weight above 0 and an answer for each of "
            f"{listing(tables)}. Fill in the answers, or drop the table that lacks them."
        )
    level = Level.of_zones(zones, controls, targets)
    return Aligned(survey.copy(), tuple(tables), (level,), codes, start, patterns)
