"""With no survey: cross-tabulations that share a variable should agree on its totals."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, tally
from smsim.core.errors import listing
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.words import number

LEAST_GAP = 0.01  # people: a smaller difference is only the rounding of scaled tables


@dataclass(frozen=True, eq=False)
class Disagreement:
    """Two tables that give different counts for the variables that they share."""

    tables: tuple[str, str]
    variables: list[str]
    #: by zone: the people whom the two put in different categories
    gaps: Floats
    #: where they differ most, and each table's count there
    zone: Hashable
    category: str
    counts: tuple[float, float]

    @property
    def message(self) -> str:
        first, second = self.tables
        return (
            f'The tables "{first}" and "{second}" disagree on {listing(self.variables)} in '
            f"{np.sum(self.gaps >= LEAST_GAP):,} of the {len(self.gaps):,} zones. In zone "
            f"{self.zone}, they have {number(self.counts[0], 6)} and {number(self.counts[1], 6)} "
            f'people in "{self.category}".'
        )


def _answers_by_category(data: ProblemArrays, constraint: str) -> pd.DataFrame:
    """Return a row for each category of a table, and a column for each variable that it fixes."""
    variables = data.survey[list(data.crossed)]
    groups = variables.groupby(data.codes_of(constraint))
    fixed_by_table = groups.nunique().max() == 1
    varies = variables.nunique() > 1
    return groups.first().loc[:, fixed_by_table & varies]


def disagreements(data: ProblemArrays) -> Iterator[Disagreement]:
    """Yield each pair of tables that disagree. A problem with a survey has none."""
    if not data.crossed:
        return
    answers = {name: _answers_by_category(data, name) for name in data.constraints}
    for pair in combinations(answers, 2):
        shared = list(answers[pair[0]].columns.intersection(answers[pair[1]].columns))
        if not shared:
            continue
        keys = [answers[name][shared].astype(str).agg(", ".join, axis=1) for name in pair]
        labels = pd.Index(pd.concat(keys).unique())
        margins = []  # for each table, zones × the combinations of the shared variables
        for name, key in zip(pair, keys, strict=True):
            counts = data.targets[:, data.span(name)][:, key.index]
            margins.append(counts @ tally(labels.get_indexer(key), len(labels)).T)
        first, second = margins
        apart = np.abs(first - second)
        if apart.max() >= LEAST_GAP:
            zone, label = np.unravel_index(apart.argmax(), apart.shape)
            yield Disagreement(
                tables=pair,
                variables=shared,
                gaps=apart.sum(axis=1),
                zone=data.zones[zone],
                category=labels[label],
                counts=(first[zone, label], second[zone, label]),
            )
