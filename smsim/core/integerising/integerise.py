"""From fractional weights to whole people."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from smsim.core.arrays import Ints, Matrix
from smsim.core.blocks import CACHED, Progress, blocks, each
from smsim.core.errors import InputError, require_choice, require_whole
from smsim.core.integerising import published
from smsim.core.integerising.balanced import balanced
from smsim.core.results.population import Population
from smsim.core.results.result import Result
from smsim.core.results.solution import Solution
from smsim.core.results.status import status_of
from smsim.core.results.weights import Copies, packed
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

LARGE = 10_000  # respondents, from which threads help
MOST_PEOPLE = 2**31 - 2  # in one zone: copies are stored in 32 bits


def integerise(
    fit: Result, method: str = "balanced", seed: int = 0, *, progress: Progress = None
) -> Population:
    """Turn a fit's weights into whole people. Use it when you need individuals, not means.

    "balanced" keeps each zone's total and, as nearly as whole numbers can, every category's.
    Choose "round", "threshold", "counterweight", "pp" or "trs" to reproduce published work.
    A zone's people depend on its weights, its label and the seed, and on nothing else.

    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
    >>> smsim.integerise(fit, "trs", seed=1).total().tolist()
    [12.0, 10.0, 11.0, 9.0, 10.0, 8.0]
    """
    require_choice("method", method, METHODS)
    seed, data = require_whole("The seed", seed), fit.problem.aligned
    if data.totals().max() > MOST_PEOPLE:
        raise InputError(f"A zone has over {MOST_PEOPLE:,} people. Check the tables' units.")

    def work(rows: Ints) -> Matrix:
        block = np.ascontiguousarray(fit.solution.weights.of_zones(rows).T, dtype=float)
        return packed(
            [
                METHODS[method](published.Zone.of(weights, data.patterns), stream(seed, label))
                for weights, label in zip(block, data.zones[rows], strict=True)
            ]
        )

    parts = blocks(data.rows(), len(data.survey), CACHED, least=8)
    found = list(each(work, parts, progress, threads=len(data.survey) > LARGE))
    copies = Copies(data.patterns, sparse.vstack(found, format="csr"))
    simulated = copies.simulated()
    status = status_of(data, simulated, cut_short=fit.solution.status == "stopped")
    return Population(fit.problem, Solution(copies, simulated, status))
