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
from smsim.core.problem.problem import Problem, problem_of
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.problem.variants import with_targets
from smsim.core.results.result import Fit

NEGLIGIBLE = 0.01  # people: a smaller error is taken for none
BEAM = 400  # kinds of respondent kept in view while searching the combinations of categories
LARGEST_TARGET = 1e4  # targets are scaled to this, since the solver's tolerances are absolute
PRICE_PLACES = 6  # prices are rounded, so that the solver's last digits do not break ties
SAME_PRICE = 1e-5  # and two that are nearer than this are equal

# From kinds × the first few constraints, to which of those kinds may exist.
Allowed = Callable[[Ints], np.ndarray]


@dataclass(frozen=True)
class Bound:
    """One zone's floor. Adding a person lowers it by the sum of their categories' prices."""

    floor: float
    prices: Floats


def solve(incidence: Matrix, targets: Floats, people: float | None = None) -> Bound:
    """Return the least Σ|incidence @ w − targets| for any w ≥ 0. `people`, if given, fixes Σw.

    The linear programme's unknowns are the patterns' weights, then each category's shortfall, and
    then each one's excess.
    """
    from scipy.optimize import linprog

    categories, patterns = incidence.shape
    scale = max(targets.max() / LARGEST_TARGET, 1e-9)
    cost = np.r_[np.zeros(patterns), np.ones(2 * categories)]
    slack = sparse.eye_array(categories)
    matrix = sparse.hstack([incidence, slack, -slack])
    if people is not None:
        sum_of_weights = np.r_[np.ones(patterns), np.zeros(2 * categories)]
        matrix = sparse.vstack([matrix, sparse.csr_array(sum_of_weights[None, :])])
        targets = np.append(targets, people)
    found = linprog(cost, A_eq=matrix, b_eq=targets / scale, options={"presolve": False})
    prices = np.round(found.eqlin.marginals[:categories], PRICE_PLACES)
    return Bound(max(found.fun, 0) * scale, prices)


def of_zone(data: ProblemArrays, zone: int, full: bool = False) -> float:
    """Return a zone's floor for its own tables. If `full`, the weights sum to its population."""
    spans, pool_of = data.pools
    incidence = data.patterns.incidence[:, spans[pool_of[zone]]]
    if not data.plain:  # many patterns differ only in what larger areas count
        incidence = sparse.csr_array(np.unique(incidence.toarray(), axis=1))
    people = data.populations()[zone] if full and data.counting.any() else None
    return solve(incidence, data.targets[zone], people).floor


def levelled(problem: Problem) -> tuple[Fit, Floats]:
    """Return the fit with each zone's tables scaled to their median total, and the forced error.

    That is the error, by zone, that the unequal totals make unavoidable.
    No weights can beat Σ|table's total − median|. Where this fit converges, it reaches that.
    A problem that is beyond IPF is fitted by entropy, as it stands.
    """
    data = problem.arrays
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
    return floors(problem, full=False, progress=progress)


def floors(problem: Problem, full: bool, progress: Progress = None) -> pd.Series:
    """Return `error_floor`; or if `full`, the floor for weights that sum to the zone's population.

    The two differ where leaving out people who cannot be fitted costs less than misplacing them.
    """
    data = problem.arrays
    if not data.plain:
        # Keep only the zones' own tables: no means, no tables of larger areas, and no cap.
        levels = [replace(data.levels[0], means=())]
        levels += [larger.only([]) for larger in data.levels[1:]]
        problem = problem_of(replace(data, cap=None).with_levels(levels))
    fit, least = levelled(problem)
    hard = np.flatnonzero(fit.solution.status != "converged")
    least[hard] = list(each(lambda zone: of_zone(data, zone, full), hard.tolist(), progress))
    return pd.Series(least, problem.zones, name="error floor")


def wanted_kinds(
    problem: Problem, bound: Bound, targets: Floats, allowed: Allowed | None = None
) -> tuple[Ints, Floats]:
    """Return missing kinds of respondent (kinds × constraints), and about how much each helps.

    The help is the gain for one person × the most people of that kind that the zone could hold.
    There may be too many kinds to list, so they are built up a table at a time, and only the
    `BEAM` most promising are extended.
    """
    kinds = np.zeros((1, 0), dtype=np.int64)
    gain = np.zeros(1)  # by kind: the sum of its categories' prices
    room = np.full(1, np.inf)  # the count of its smallest category
    likelihood = np.zeros(1)  # the sum of the logarithms of its categories' counts, to break ties
    for span in problem.arrays.patterns.spans:
        counts = targets[span]
        grid = np.meshgrid(np.arange(len(kinds)), np.flatnonzero(counts))
        kind, category = grid[0].ravel(), grid[1].ravel()
        kinds = np.column_stack([kinds[kind], category])
        gain = gain[kind] + bound.prices[span][category]
        room = np.minimum(room[kind], counts[category])
        likelihood = likelihood[kind] + np.log(counts[category])
        best = np.lexsort((-likelihood, -np.round(gain, PRICE_PLACES)))
        if allowed:
            best = best[allowed(kinds[best])]
        best = best[:BEAM]
        kinds, gain, room, likelihood = kinds[best], gain[best], room[best], likelihood[best]
    # A kind that the survey has gains nothing, so those that remain are missing.
    order = np.lexsort((-likelihood, -gain * room))
    order = order[gain[order] > SAME_PRICE]
    return kinds[order], (gain * room)[order]


def conflict(problem: Problem, bound: Bound, targets: Floats) -> dict[str, list[object]]:
    """Return, by table, the categories of which the zone needs more than respondents can supply."""
    found = {}
    for name, span in zip(problem.constraints, problem.arrays.patterns.spans, strict=True):
        present = targets[span] > 0
        prices = bound.prices[span][present]
        if len(prices) and np.ptp(prices) > SAME_PRICE:
            dearest = prices > prices.max() - SAME_PRICE
            found[name] = list(problem.arrays.categories(name)[present][dearest])
    return found


def count_cells(problem: Problem) -> tuple[int, int]:
    """Return how many combinations of categories no respondent has, and how many there are."""
    cells = math.prod(problem.arrays.patterns.sizes)
    return cells - len(problem.arrays.patterns), cells
