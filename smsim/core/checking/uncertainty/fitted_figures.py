"""Figures that a fit has used. It was made to match them, so they cannot show its error."""

import numpy as np

from smsim.core.arrays import Floats, Mask
from smsim.core.checking.uncertainty.quantity import Quantity
from smsim.core.problem.parts import Mean
from smsim.core.problem.problem_arrays import ProblemArrays

SAME_FIGURE = 1e-6  # relative: a fit meets its figures more closely than this
CHANCE_MATCHES = 0.1  # of the known figures: far more than could equal their estimates by luck


def _as_quantity(mean: Mean, quantity: Quantity) -> Floats | None:
    """By area, what a known mean says of the quantity. None if it is about something else.

    A share may be given as a percentage, or as the share who did not give the answer.
    """
    if not np.array_equal(mean.base, quantity.base):
        return None
    if np.allclose(mean.value, quantity.value, atol=0):
        return mean.known
    if quantity.whole is not None:
        gave = quantity.value / quantity.whole
        for whole in (1, 100):
            if np.allclose(mean.value / whole, gave):
                return quantity.whole * mean.known / whole
            if np.allclose(mean.value / whole, quantity.base - gave):
                return quantity.whole * (1 - mean.known / whole)
    return None


def fitted_figures(data: ProblemArrays, quantity: Quantity) -> Floats:
    """By zone: the figure for this quantity that the zone is fitted to, or NaN if it has none.

    A larger area's figure is a zone's own if nobody lives in the area's other zones.
    """
    figures, inhabited = np.full(len(data.zones), np.nan), data.populations() > 0
    for level in data.levels:
        zones_in_area = np.bincount(level.area_of[inhabited], minlength=len(level.areas))
        alone = inhabited & (zones_in_area[level.area_of] == 1)
        for mean in level.means:
            if (by_area := _as_quantity(mean, quantity)) is not None:
                figures = np.where(alone & np.isnan(figures), by_area[level.area_of], figures)
    return figures


def reproduced(known: Floats, estimate: Floats, whole: float | None) -> Mask:
    """By zone: whether the estimate equals the known figure, where that is too common for luck.

    This finds figures that reached the fit in another form, such as a census table or a copy of
    the column. A figure of nobody or everybody is easily met by luck, so it does not count.
    """
    same = np.isclose(known, estimate, rtol=SAME_FIGURE, atol=0) & ~np.isin(known, (0, whole or 0))
    by_luck = max(1, CHANCE_MATCHES * np.isfinite(known).sum())
    return np.asarray(same & (same.sum() > by_luck))
