"""From a problem to the equations of an entropy fit, and from their answer to a `Fit`."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Matrix, divide
from smsim.core.blocks import Progress
from smsim.core.fitting.bounds import Bounds, read_bounds
from smsim.core.fitting.entropy.newton import CLOSE_TOLERANCE, Solver
from smsim.core.fitting.entropy.system import UNKNOWN, Pool, System, Tier, ratios_of
from smsim.core.problem.parts import Level
from smsim.core.problem.problem import Problem
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.results.result import Fit
from smsim.core.results.solution import solution_from
from smsim.core.results.weights import HomeAreaWeights

WIDEST_IMPORTANCE = 1e6  # ratio between importances. Beyond it, rounding error would decide

# Keeping to a cap on each household's use.
CAP_ROUNDS = 6  # of lightening overused patterns, before they are bounded instead
CAP_MARGIN = 0.99  # the share of the cap that lightening aims for, so as to end under it
LEAST_FACTOR = 0.3  # on a start weight in one round, so that the last answer stays a good start
CAP_TOLERANCE = 1e-9  # use that passes the cap by a smaller share is only rounding error
NEAR_CAP = 0.5  # patterns over this share of the cap are bounded too, or they would take the excess


def _features(data: ProblemArrays) -> Matrix:
    """Return sparse patterns × features.

    The features are 1 for the zone's total, then each level's controls, then each mean's base.
    """
    rows = [np.ones((1, len(data.survey)))]
    for level in data.constrained:
        rows += [table.incidence for table in level.tables]
        rows += [mean.scores[None, :] for mean in level.means]
    rows += [mean.base[None, :] for mean in data.means]
    stacked = sparse.vstack([sparse.csr_array(row) for row in rows], format="csc")
    return stacked[:, data.patterns.example].T.tocsr()


def _importances(level: Level) -> Floats:
    """Return the importance of each of a level's controls, and then of each of its means."""
    return np.append(level.importance, [mean.importance for mean in level.means])


def _tier(level: Level, least_importance: float) -> Tier:
    """Return a level's equations. A known mean is one more control, with a target of 0."""
    relative = np.maximum(least_importance / _importances(level), 1 / WIDEST_IMPORTANCE)
    softness = np.tile(relative, (len(level.areas), 1))
    for column, mean in enumerate(level.means, level.targets.shape[1]):
        softness[np.isnan(mean.known), column] = UNKNOWN
    targets = np.hstack([level.targets, np.zeros((len(level.areas), len(level.means)))])
    return Tier(level.area_of, targets, softness)


def _with_zone_totals(data: ProblemArrays, tier: Tier) -> Tier:
    """Return the zones' tier with their totals first. They never give way, if a table has them."""
    softness = np.full(len(data.zones), 0 if data.counting.any() else UNKNOWN)
    targets = np.column_stack([data.populations(), tier.targets])
    return Tier(tier.area_of, targets, np.column_stack([softness, tier.softness]))


def _known_means(data: ProblemArrays) -> tuple[Ints, Floats]:
    """Return the means' positions among the controls, and their values as zones × means.

    The values are in standard deviations from the survey's mean, as `Mean.scores` are.
    """
    positions, values = [], []
    position = 1  # after the zone's total
    for level in data.constrained:
        position += level.targets.shape[1]
        for mean in level.means:
            centre, deviation = mean.usual
            values.append(np.nan_to_num((mean.known - centre) / deviation)[level.area_of])
            positions.append(position)
            position += 1
    by_zone = np.array(values).reshape(len(values), len(data.zones)).T
    return np.array(positions, dtype=int), by_zone


def _pools(data: ProblemArrays, bounds: Bounds) -> list[Pool]:
    """Return each home's patterns. A home that has no zones gets none, to save memory."""
    features = _features(data)
    spans, pool_of = data.pools
    used = set(pool_of.tolist())
    spans = [span if pool in used else slice(0, 0) for pool, span in enumerate(spans)]
    return [Pool(features[span], data.patterns.mass[span], bounds) for span in spans]


def system_of(data: ProblemArrays, bounds: Bounds) -> System:
    """Return the equations whose answer is a problem's entropy weights."""
    least_importance = min(_importances(level).min() for level in data.constrained)
    tiers = [_tier(level, least_importance) for level in data.constrained]
    tiers[0] = _with_zone_totals(data, tiers[0])
    pools = _pools(data, bounds)
    _, pool_of = data.pools
    pool_mass = np.array([pool.mass.sum() for pool in pools])
    mean_controls, means = _known_means(data)
    return System(
        tiers=tiers,
        pools=pools,
        pool_of=pool_of,
        scale=divide(data.populations(), pool_mass[pool_of], 0),
        mean_controls=mean_controls,
        means=means,
        bounds=bounds,
    )


class EntropyWeights(HomeAreaWeights):
    """Entropy weights. A zone's row of `state` has a multiplier for each feature, then its scale.

    `limits` has two rows, by pattern, that keep to any cap: a factor on the start weight, and the
    greatest ratio in any one zone.
    """

    def __init__(self, data: ProblemArrays, state: Floats, limits: Floats, bounds: Bounds) -> None:
        self.patterns = data.patterns
        self.state = state
        self.zones = len(state)
        self.spans, self.pool_of = data.pools
        self.features = _features(data)
        self.limits = limits
        self.bounds = bounds

    def at_home(self, pool: int, rows: Ints) -> Floats:
        span = self.spans[pool]
        exponents = self.features[span].toarray() @ self.state[rows, :-1].T
        damping, high = self.limits[:, span, None]
        return ratios_of(exponents, self.bounds[0], high) * damping * self.state[rows, -1]


def no_cap_limits(data: ProblemArrays, bounds: Bounds) -> Floats:
    """Return the `limits` of weights that have no cap to keep to."""
    count = len(data.patterns)
    return np.array([np.ones(count), np.full(count, bounds[1])], dtype=float)


def _rule(data: ProblemArrays, solver: Solver, limits: Floats) -> EntropyWeights:
    system, rows = solver.system, data.rows()
    state = np.c_[system.of_features(solver.multipliers(rows), rows), system.scale]
    return EntropyWeights(data, state, limits, system.bounds)


def _expansions(rule: EntropyWeights) -> Floats:
    """Return how many times its share of its home's people each pattern stands for."""
    found = np.zeros(len(rule.patterns))
    for _, span, ratios in rule.by_home(np.arange(rule.zones)):
        found[span] += ratios.sum(axis=1)
    for pool, span in enumerate(rule.spans):
        found[span] = divide(found[span], rule.state[rule.pool_of == pool, -1].sum(), 0)
    return found


def _impose(data: ProblemArrays, solver: Solver, limits: Floats) -> None:
    """Give the solver's pools the start weights and upper bounds that `limits` now has."""
    for pool, span in zip(solver.system.pools, data.pools[0], strict=True):
        if len(pool.mass):
            pool.mass = data.patterns.mass[span] * limits[0, span]
            pool.high = limits[1, span, None]


def _keep_to_cap(data: ProblemArrays, cap: float, solver: Solver, limits: Floats) -> None:
    """Change `limits` until no pattern is used too much in all.

    Lightening a pattern leaves it free to serve the few zones that need it. Where that fails, the
    controls and the cap conflict, and the pattern is held to the cap in every zone.
    """
    damping, high = limits
    for attempt in itertools.count():
        excess = _expansions(_rule(data, solver, limits)) / cap
        over = excess > 1 + CAP_TOLERANCE
        if not over.any():
            return
        if attempt < CAP_ROUNDS:
            # Other weights adjust and undo part of any change, so go twice as far.
            damping[over] *= np.maximum(CAP_MARGIN / excess[over], LEAST_FACTOR) ** 2
            _impose(data, solver, limits)
            solver.settle(CLOSE_TOLERANCE)
        else:
            bounded = (excess > NEAR_CAP) | (damping < 1)
            damping[bounded] = 1
            high[bounded] = np.minimum(high[bounded], cap)
            _impose(data, solver, limits)
            solver.approach()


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
    data = problem.arrays
    solver = Solver(system_of(data, read_bounds(bounds)))
    solver.approach(progress)
    limits = no_cap_limits(data, solver.system.bounds)
    if data.cap:
        _keep_to_cap(data, data.cap, solver, limits)
    solver.finish(progress)
    solution = solution_from(data, _rule(data, solver, limits), solver.unsettled)
    return Fit(problem, replace(solution, refit=partial(entropy, bounds=bounds)))
