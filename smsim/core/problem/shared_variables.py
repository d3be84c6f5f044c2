"""With no survey: cross-tabulations that share a variable should agree on its totals."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, tally
from smsim.core.errors import listing
from smsim.core.problem.aligned import Aligned
from smsim.core.words import number


@dataclass(frozen=True, eq=False)
class Disagreement:
    tables: tuple[str, str]
    #: by zone: the people whom the two put in different categories
    gaps: Floats
    message: str


def _facets(data: Aligned, constraint: str) -> pd.DataFrame:
    """By category of a table: its answer to each variable that the table settles."""
    groups = data.survey[list(data.crossed)].groupby(data.codes_of(constraint))
    settled = groups.nunique().max() == 1
    return groups.first().loc[:, settled & (data.survey[list(data.crossed)].nunique() > 1)]


def disagreements(data: Aligned) -> Iterator[Disagreement]:
    facets = {name: _facets(data, name) for name in data.constraints} if data.crossed else {}
    for pair in combinations(facets, 2):
        shared = list(facets[pair[0]].columns.intersection(facets[pair[1]].columns))
        if not shared:
            continue
        keys = [facets[name][shared].astype(str).agg(", ".join, axis=1) for name in pair]
        labels, margins = pd.Index(pd.concat(keys).unique()), []
        for name, key in zip(pair, keys, strict=True):
            counts = data.targets[:, data.span(name)][:, key.index]
            margins.append(counts @ tally(labels.get_indexer(key), len(labels)).T)
        apart = np.abs(margins[0] - margins[1])
        if apart.max() >= 0.01:
            zone, place = np.unravel_index(apart.argmax(), apart.shape)
            gaps = apart.sum(axis=1)
            yield Disagreement(
                pair,
                gaps,
                f'The tables "{pair[0]}" and "{pair[1]}" disagree on {listing(shared)} in '
                f"{np.sum(gaps >= 0.01):,} of the {len(gaps):,} zones. In zone {data.zones[zone]}, "
                f"they have {number(margins[0][zone, place], 6)} and "
                f"{number(margins[1][zone, place], 6)} "
                f'people in "{labels[place]}".',
            )
