"""From fractional weights to whole people."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from smsim.core import rounding
from smsim.core.arrays import Ints, Matrix
from smsim.core.balanced import balanced
from smsim.core.blocks import CACHED, Progress, blocks, each
from smsim.core.engine import status_of
from smsim.core.errors import InputError, require_choice, require_whole
from smsim.core.population import Population
from smsim.core.result import Result
from smsim.core.streams import stream

METHODS: dict[str, Callable[[rounding.Zone, np.random.Generator], Ints]] = {
    "round": rounding.nearest,
    "threshold": rounding.threshold,
    "counterweight": rounding.counterweight,
    "pp": rounding.proportional,
    "trs": rounding.trs,
    "balanced": balanced,
}
RANDOM = ["pp", "trs", "balanced"]

LARGE = 10_000  # respondents, from which threads help
MOST_PEOPLE = 2**31 - 2  # in one zone: copies are stored in 32 bits


def packed(zones: list[Ints]) -> Matrix:
    """Sparse zones × respondents, from each zone's copies of each respondent."""
    chosen = [np.flatnonzero(copies > 0) for copies in zones]
    ends = np.cumsum([0, *map(len, chosen)], dtype=np.int32)
    data = np.concatenate([copies[some] for copies, some in zip(zones, chosen, strict=True)])
    parts = (data.astype(np.int32), np.concatenate(chosen).astype(np.int32), ends)
    return sparse.csr_array(parts, shape=(len(zones), len(zones[0])))


def integerise(
    fit: Result, method: str = "balanced", seed: int = 0, *, progress: Progress = None
) -> Population:
    """Turn a fit's weights into whole people.

    "balanced" keeps each zone's total and, as nearly as whole numbers can, every category's.
    Choose "round", "threshold", "counterweight", "pp" or "trs" to reproduce published work.
    A zone's people depend on its weights, its label and the seed, and on nothing else.

    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
    >>> smsim.integerise(fit, "trs", seed=1).total().tolist()
    [12.0, 10.0, 11.0, 9.0, 10.0, 8.0]
    """
    require_choice("method", method, METHODS)
    seed, problem = require_whole("The seed", seed), fit.problem
    if problem._totals().max() > MOST_PEOPLE:
        raise InputError(f"A zone has over {MOST_PEOPLE:,} people. Check the tables' units.")

    def work(rows: Ints) -> Matrix:
        weights = np.ascontiguousarray(fit._weights(rows).T, dtype=float)
        return packed(
            [
                METHODS[method](rounding.Zone.of(own, problem._patterns), stream(seed, label))
                for own, label in zip(weights, problem.zones[rows], strict=True)
            ]
        )

    parts = blocks(problem._rows(None), len(problem._survey), CACHED, least=8)
    copies = sparse.vstack(
        list(each(work, parts, progress, len(problem._survey) > LARGE)), format="csr"
    )
    population = Population(problem, copies, fit._status)
    population._status = status_of(problem, population._simulated, fit._status == "stopped")
    return population
