"""Columns of numbers that are not counts: margins of error, percentages and averages."""

import re

import numpy as np

from smsim.core.arrays import Floats, Ints
from smsim.io.read.census import words
from smsim.io.read.census.headings import Facets


def by_heading(top: list[Facets]) -> list[bool]:
    """Columns that are headed as no counts. A margin's code is its estimate's, with M for E."""
    headed = {facets[-1] for facets in top}
    said = {facet for facet in set().union(*top) if words.NOT_A_COUNT.search(facet)}
    estimates = [re.sub(r"(?<=\w)M(?=$|\d{3}$)", "E", facets[-1]) for facets in top]
    return [
        not said.isdisjoint(facets) or (estimate != facets[-1] and estimate in headed)
        for facets, estimate in zip(top, estimates, strict=True)
    ]


def fractions(counts: Floats) -> Ints:
    """Columns of fractions among whole numbers, unless they are parts of one of those."""
    counts = counts[:: len(counts) // 2000 + 1]
    fractional = (counts > np.floor(counts)).mean(axis=0)
    if not fractional.any():
        return np.flatnonzero(fractional)
    lone = min(counts.shape) > 3 and len(counts) >= 10 and np.count_nonzero(fractional) == 1
    summed = counts[:, fractional > 0].sum(axis=1)
    shares = any(np.allclose(summed[summed > 0], unit, rtol=0.02) for unit in (1, 100))
    shares &= len(counts) > 1 and 1 < int(np.count_nonzero(fractional)) <= len(fractional) / 2
    whole, mostly = np.nan_to_num(counts[:, fractional == 0]), fractional > 0.5
    # Percentages and rates do not grow with a zone, as the whole numbers beside them do.
    rates = len(counts) > 3 and whole.max(initial=0) > 300
    if rates and mostly.any():
        parts = np.cumsum(np.nansum(counts[:, fractional > 0], axis=0))[:200]
        wholes = whole.sum(axis=0)[:200]
        rates = not np.isclose(wholes, parts[-1], rtol=0.02).any()
        rates &= not np.isclose(wholes[:, None], parts[1:], rtol=0.0005).any()
        mostly = (fractional > 0.2) & (np.nan_to_num(counts).max(axis=0) <= 100) | mostly
    return np.flatnonzero(
        ((fractional > 0.7) & lone) | ((fractional > 0) & shares) | (mostly & rates)
    )
