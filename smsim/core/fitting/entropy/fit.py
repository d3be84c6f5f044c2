"""From a problem to the equations of an entropy fit, and from their answer to a `Fit`."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Mask, Matrix, divide
from smsim.core.blocks import Progress
from smsim.core.fitting.bounds import Bounds, read_bounds
from smsim.core.fitting.entropy.newton import CLOSE, Solver
from smsim.core.fitting.entropy.system import UNKNOWN, Pool, System, Tier, ratios_of
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.problem import Problem
from smsim.core.results.fit import Fit
from smsim.core.results.home_rule import HomeRule
from smsim.core.results.solution import Solution
from smsim.core.results.status import judged

WIDEST = 1e6  # ratio between importances. Beyond it, rounding error would decide
CAP_ROUNDS, CAP_MARGIN = 6, 0.99


def _features(data: Aligned) -> Matrix:
    """Sparse patterns × features: 1 for the zone's total, each level's controls, then the bases."""
    means = [mean for level in data.constrained for mean in level.means]
    rows = [np.ones((1, len(data.survey)))]
    for level in data.constrained:
        rows += [table.incidence for table in level.tables]
        rows += [mean.scores[None, :] for mean in level.means]
    rows += [mean.base[None, :] for mean in means]
    stacked = sparse.vstack([sparse.csr_array(row) for row in rows], format="csc")
    return stacked[:, data.patterns.example].T.tocsr()


def system_of(data: Aligned, bounds: Bounds) -> System:
    importances = [
        np.append(level.importance, [mean.importance for mean in level.means])
        for level in data.constrained
    ]
    least = min(importance.min() for importance in importances)
    tiers, mean_controls, means = list[Tier](), list[int](), []
    people, done = data.populations(), 1
    for level, importance in zip(data.constrained, importances, strict=True):
        softness = np.tile(np.maximum(least / importance, 1 / WIDEST), (len(level.areas), 1))
        for place, mean in enumerate(level.means, level.targets.shape[1]):
            softness[np.isnan(mean.known), place] = UNKNOWN
            mean_controls.append(done + place)
            means.append(np.nan_to_num((mean.known - mean.usual[0]) / mean.usual[1])[level.area_of])
        targets = np.hstack([level.targets, np.zeros((len(level.areas), len(level.means)))])
        done += targets.shape[1]
        if not tiers:  # a zone's total never gives way, if any table says what it is
            total = np.full(len(people), 0 if data.counting.any() else UNKNOWN)
            targets, softness = np.c_[people, targets], np.c_[total, softness]
        tiers.append(Tier(level.area_of, targets, softness))
    features, (spans, pool_of) = _features(data), data.pools
    used = set(pool_of.tolist())
    empty = slice(0, 0)
    spans = [span if pool in used else empty for pool, span in enumerate(spans)]
    pools = [Pool(features[span], data.patterns.mass[span], bounds) for span in spans]
    scale = divide(people, np.array([pool.mass.sum() for pool in pools])[pool_of], 0)
    known = np.array(means).reshape(len(means), len(people)).T
    return System(tiers, pools, pool_of, scale, np.array(mean_controls, dtype=int), known, bounds)


class Tilted(HomeRule):
    """`state` has a row a zone: a multiplier for each feature, then the scale of its weights.

    `limits` has two rows, by pattern, that keep to any cap: a factor on the start weight, and the
    greatest ratio in any one zone.
    """

    def __init__(self, data: Aligned, state: Floats, limits: Floats, bounds: Bounds) -> None:
        self.patterns, self.state, self.zones = data.patterns, state, len(state)
        self.spans, self.pool_of = data.pools
        self.features, self.limits, self.bounds = _features(data), limits, bounds

    def at_home(self, pool: int, rows: Ints) -> Floats:
        span = self.spans[pool]
        exponents = self.features[span].toarray() @ self.state[rows, :-1].T
        damping, high = self.limits[:, span, None]
        return ratios_of(exponents, self.bounds[0], high) * damping * self.state[rows, -1]


def no_cap_limits(data: Aligned, bounds: Bounds) -> Floats:
    """Return the `limits` of weights that have no cap to keep to."""
    count = len(data.patterns)
    return np.array([np.ones(count), np.full(count, bounds[1])], dtype=float)


def _rule(data: Aligned, solver: Solver, limits: Floats) -> Tilted:
    system, rows = solver.system, data.rows()
    state = np.c_[system.of_features(solver.multipliers(rows), rows), system.scale]
    return Tilted(data, state, limits, system.bounds)


def _expansions(rule: Tilted) -> Floats:
    """By pattern: how many times its share of its home's people it stands for."""
    found = np.zeros(len(rule.patterns))
    for _, span, ratios in rule.by_home(np.arange(rule.zones)):
        found[span] += ratios.sum(axis=1)
    for pool, span in enumerate(rule.spans):
        found[span] = divide(found[span], rule.state[rule.pool_of == pool, -1].sum(), 0)
    return found


def _impose(data: Aligned, solver: Solver, limits: Floats) -> None:
    for pool, span in zip(solver.system.pools, data.pools[0], strict=True):
        if len(pool.mass):
            pool.mass, pool.high = data.patterns.mass[span] * limits[0, span], limits[1, span, None]


def _keep_to_cap(data: Aligned, cap: float, solver: Solver, limits: Floats) -> None:
    """Change `limits` until no pattern is used too much in all.

    Lightening a pattern leaves it free to serve the few zones that need it. Where that fails, the
    controls and the cap conflict, and the pattern is held to the cap in every zone.
    """
    damping, high = limits
    for attempt in itertools.count():
        excess = _expansions(_rule(data, solver, limits)) / cap
        over = excess > 1 + 1e-9
        if not over.any():
            return
        if attempt < CAP_ROUNDS:
            # Other weights adjust and undo part of any change, so go twice as far.
            damping[over] *= np.maximum(CAP_MARGIN / excess[over], 0.3) ** 2
            _impose(data, solver, limits)
            solver.settle(CLOSE)
        else:
            held = (excess > 0.5) | (damping < 1)
            damping[held], high[held] = 1, np.minimum(high[held], cap)
            _impose(data, solver, limits)
            solver.approach()


def fit_of(problem: Problem, rule: Tilted, cut_short: Mask, bounds: Bounds | None) -> Fit:
    solution: Solution = judged(problem.aligned, rule, cut_short)
    return Fit(problem, replace(solution, refit=partial(entropy, bounds=bounds)))


def entropy(problem: Problem, bounds: Bounds | None = None, *, progress: Progress = None) -> Fit:
    """Meet every table and mean at once, with the weights that are nearest to the start.

    Use it for households, for tables of larger areas, and for known means. Where `ipf` converges,
    the two give the same weights. Where the controls cannot all be met, the least important give
    way, and each zone's total is kept.

    Parameters
    ----------
    problem
        The survey and the tables to fit it to.
    bounds
        The least and greatest ratio of weight to start weight, when the start weights are scaled
        to the zone's total. Use them to stop a few respondents from carrying a zone.
    progress
        Called now and then with the share of the work that is done.

    Returns
    -------
    Fit
        A fractional weight for every respondent in every zone.

    Examples
    --------
    >>> import smsim
    >>> problem = smsim.datasets.load("simple").problem
    >>> smsim.entropy(problem).weights()[1].round(3).tolist()
    [1.228, 1.228, 3.544, 1.544, 4.456]
    """
    data = problem.aligned
    solver = Solver(system_of(data, read_bounds(bounds)))
    solver.approach(progress)
    limits = no_cap_limits(data, solver.system.bounds)
    if data.cap:
        _keep_to_cap(data, data.cap, solver, limits)
    solver.finish(progress)
    return fit_of(problem, _rule(data, solver, limits), solver.unsettled, bounds)
