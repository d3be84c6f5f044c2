"""The least error that any weights could reach, and what stands in the way of less."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Matrix, divide
from smsim.core.blocks import Progress, each
from smsim.core.fitting.entropy.fit import entropy
from smsim.core.fitting.ipf.fit import ipf
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.problem import Problem, problem_of
from smsim.core.problem.variants import with_targets
from smsim.core.results.fit import Fit

BEAM = 400  # kinds of respondent kept in view while searching a huge product
# From kinds × the first few constraints, to which of those kinds may exist.
Allowed = Callable[[Ints], np.ndarray]


@dataclass(frozen=True)
class Bound:
    """One zone's floor. Adding a person lowers it by the sum of their categories' prices."""

    floor: float
    prices: Floats


def solve(incidence: Matrix, targets: Floats, people: float | None = None) -> Bound:
    """Minimise Σ|incidence @ w − targets| over w ≥ 0, by HiGHS. `people` fixes Σw."""
    from scipy.optimize import linprog

    categories, patterns = incidence.shape
    slack, scale = sparse.eye_array(categories), max(targets.max() / 1e4, 1e-9)
    cost = np.r_[np.zeros(patterns), np.ones(2 * categories)]
    matrix = sparse.hstack([incidence, slack, -slack])
    if people is not None:
        matrix = sparse.vstack([matrix, sparse.csr_array(1 - cost[None, :])])
        targets = np.append(targets, people)
    found = linprog(cost, A_eq=matrix, b_eq=targets / scale, options={"presolve": False})
    return Bound(max(found.fun, 0) * scale, np.round(found.eqlin.marginals[:categories], 6))


def of_zone(data: Aligned, zone: int, full: bool = False) -> float:
    """One zone's floor, over its own tables. If `full`, the weights add up to its population."""
    spans, pool_of = data.pools
    incidence = data.patterns.incidence[:, spans[pool_of[zone]]]
    if not data.plain:  # many patterns differ only in what larger areas count
        incidence = sparse.csr_array(np.unique(incidence.toarray(), axis=1))
    people = data.populations()[zone] if full and data.counting.any() else None
    return solve(incidence, data.targets[zone], people).floor


def levelled(problem: Problem) -> tuple[Fit, Floats]:
    """The fit once all tables have each zone's median total, and the error those totals force.

    No weights can beat Σ|table's total − median|. Where this fit converges, it reaches that.
    A problem that is beyond IPF is fitted by entropy, as it stands.
    """
    data = problem.aligned
    if not data.plain:
        return entropy(problem), np.zeros(len(data.zones))
    totals = data.totals()
    middle = data.populations()[:, None]
    scale = np.repeat(divide(middle, totals, 0), data.patterns.sizes, axis=1)
    even = with_targets(problem, data.targets * scale, problem.zones)
    return ipf(even), np.abs(totals - middle).sum(axis=1)


def error_floor(problem: Problem, *, progress: Progress = None) -> pd.Series:
    """By zone: the least TAE that any non-negative weights could reach.

    Use it before iterating longer: above zero, no amount of that will fit the zone. A linear
    programme is solved only for the zones that do not converge. It looks at each zone's own
    tables: those of larger areas, and known means, can only add to the error.

    Parameters
    ----------
    problem
        The survey and the tables to fit it to.
    progress
        Called now and then with the share of the work that is done.

    Returns
    -------
    Series
        Each zone's least total absolute error, in people.

    Examples
    --------
    >>> import smsim
    >>> round(float(smsim.error_floor(smsim.datasets.load("commute").problem).iloc[-1]))
    6
    """
    return floors(problem, False, progress)


def floors(problem: Problem, full: bool, progress: Progress = None) -> pd.Series:
    """`error_floor`; or if `full`, the floor for weights that add up to the zone's population.

    The two differ where leaving out people who cannot be fitted costs less than misplacing them.
    """
    data = problem.aligned
    data = problem.aligned
    if not data.plain:
        levels = [replace(data.levels[0], means=()), *(old.only([]) for old in data.levels[1:])]
        problem = problem_of(replace(data, cap=None).with_levels(levels))
    fit, least = levelled(problem)
    hard = np.flatnonzero(fit.solution.status != "converged")
    least[hard] = list(each(lambda zone: of_zone(data, zone, full), hard.tolist(), progress))
    return pd.Series(least, problem.zones, name="error floor")


def wanted_kinds(
    problem: Problem, bound: Bound, targets: Floats, allowed: Allowed | None = None
) -> tuple[Ints, Floats]:
    """Missing kinds of respondent (as kinds × constraints), and about how much each would help.

    The help is the gain for one person × the most people of that kind that the zone could hold.
    """
    kinds, gain = np.zeros((1, 0), dtype=np.int64), np.zeros(1)
    room, likely = np.full(1, np.inf), np.zeros(1)
    for span in problem.aligned.patterns.spans:
        counts = targets[span]
        old, new = (a.ravel() for a in np.meshgrid(np.arange(len(kinds)), np.flatnonzero(counts)))
        kinds, gain = np.column_stack([kinds[old], new]), gain[old] + bound.prices[span][new]
        room, likely = np.minimum(room[old], counts[new]), likely[old] + np.log(counts[new])
        keep = np.lexsort((-likely, -np.round(gain, 6)))
        keep = keep[allowed(kinds[keep])][:BEAM] if allowed else keep[:BEAM]
        kinds, gain, room, likely = kinds[keep], gain[keep], room[keep], likely[keep]
    # A kind that the survey has gains nothing, so those that remain are missing.
    order = np.lexsort((-likely, -gain * room))
    order = order[gain[order] > 1e-5]
    return kinds[order], (gain * room)[order]


def conflict(problem: Problem, bound: Bound, targets: Floats) -> dict[str, list[object]]:
    """The categories, by constraint, of which the zone needs more than respondents can supply."""
    found = {}
    for name, span in zip(problem.constraints, problem.aligned.patterns.spans, strict=True):
        present = targets[span] > 0
        prices = bound.prices[span][present]
        if len(prices) and np.ptp(prices) > 1e-5:
            found[name] = list(
                problem.aligned.categories(name)[present][prices > prices.max() - 1e-5]
            )
    return found


def count_cells(problem: Problem) -> tuple[int, int]:
    """The combinations of categories that no respondent has, and all combinations."""
    cells = math.prod(problem.aligned.patterns.sizes)
    return cells - len(problem.aligned.patterns), cells
