"""From fractional weights to whole people."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from smsim.core.arrays import Ints, Matrix
from smsim.core.blocks import CACHED, Progress, blocks, each
from smsim.core.errors import InputError, require_choice, require_whole
from smsim.core.integerising import published
from smsim.core.integerising.balanced import balanced
from smsim.core.integerising.exact import exact
from smsim.core.integerising.households import HouseholdChooser
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.results.population import Population
from smsim.core.results.result import Result
from smsim.core.results.solution import solution_from
from smsim.core.results.weights import Weights, WholeWeights, packed
from smsim.core.streams import stream

METHODS: dict[str, Callable[[published.Zone, np.random.Generator], Ints]] = {
    "round": published.nearest,
    "threshold": published.threshold,
    "counterweight": published.counterweight,
    "pp": published.proportional,
    "trs": published.trs,
    "balanced": balanced,
}
RANDOM = ["pp", "trs", "balanced"]

LARGE_SURVEY = 10_000  # respondents, from which threads help
MOST_PEOPLE = 2**31 - 2  # in one zone: copies are stored in 32 bits


def _zone_by_zone(
    data: ProblemArrays, weights: Weights, method: str, seed: int, progress: Progress
) -> Matrix:
    """Return the copies, as sparse zones × respondents, with each zone made by itself."""
    rounder = exact if method == "balanced" and data.crossed else METHODS[method]

    def work(rows: Ints) -> Matrix:
        block = np.ascontiguousarray(weights.of_zones(rows).T, dtype=float)
        return packed(
            [
                rounder(published.Zone.of(zone, data.patterns), stream(seed, label))
                for zone, label in zip(block, data.zones[rows], strict=True)
            ]
        )

    parts = blocks(data.rows(), len(data.survey), CACHED, least=8)
    found = list(each(work, parts, progress, threads=len(data.survey) > LARGE_SURVEY))
    return sparse.vstack(found, format="csr")


def integerise(
    fit: Result, method: str = "balanced", seed: int = 0, *, progress: Progress = None
) -> Population:
    """Turn a fit's weights into whole people. Use it when you need individuals, not means.

    "balanced" keeps each zone's total and, as nearly as whole numbers can, every category's.
    Choose "round", "threshold", "counterweight", "pp" or "trs" to reproduce published work.
    A zone's people depend on its weights, its label and the seed, and on nothing else.
    With households or larger areas, "balanced" keeps the controls at every level, and so the zones
    of an area depend on each other.

    Parameters
    ----------
    fit
        The fractional weights, as `ipf` or another method returns them.
    method
        One of the six methods above.
    seed
        A whole number. The same seed always gives the same people.
    progress
        Called now and then with the share of the work that is done.

    Returns
    -------
    Population
        The whole people of every zone.

    Examples
    --------
    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
    >>> smsim.integerise(fit, "trs", seed=1).total().tolist()
    [12.0, 10.0, 11.0, 9.0, 10.0, 8.0]
    """
    require_choice("method", method, METHODS)
    seed = require_whole("The seed", seed)
    data = fit.problem.arrays
    if data.totals().max() > MOST_PEOPLE:
        raise InputError(f"A zone has over {MOST_PEOPLE:,} people. Check the tables' units.")
    if method == "balanced" and not data.plain:
        matrix = HouseholdChooser(data, fit.solution.weights, seed).choose(progress)
    else:
        matrix = _zone_by_zone(data, fit.solution.weights, method, seed, progress)
    cut_short = fit.solution.status == "stopped"
    return Population(
        fit.problem, solution_from(data, WholeWeights(data.patterns, matrix), cut_short)
    )
