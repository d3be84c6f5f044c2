"""Fitting by entropy or IPU, with the top areas shared among workers."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from smsim.batch.workers import Cluster, Processes, Workers
from smsim.core.arrays import Floats, Ints, Matrix
from smsim.core.blocks import Progress
from smsim.core.fitting.bounds import read_bounds
from smsim.core.fitting.entropy.fit import Tilted
from smsim.core.fitting.ipu import Held
from smsim.core.fitting.method import Method
from smsim.core.integerising.integerise import integerise
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.problem import Problem, problem_of
from smsim.core.results.fit import Fit
from smsim.core.results.population import Population
from smsim.core.results.status import judged
from smsim.core.results.weights import Copies, Weights

BATCH = 1000  # zones, where the top areas are small enough
MANY_ZONES = 2000  # enough to repay starting processes


def batches(data: Aligned) -> list[Ints]:
    """Whole top areas, the same wherever the work runs. Those of one home stay together."""
    group, pool_of = data.groups(), data.pools[1]
    home = np.zeros(group.max() + 1, dtype=np.int64)
    home[group] = pool_of
    order, sizes = home.argsort(kind="stable"), np.bincount(group)
    batch = np.empty_like(order)
    batch[order] = (sizes[order].cumsum() - sizes[order]) // BATCH
    return [np.flatnonzero(batch[group] == number) for number in np.unique(batch[group])]


@dataclass(frozen=True)
class Found:
    """One batch's answer. Each array has a row a zone, but for `limits`."""

    state: Floats
    stopped: np.ndarray
    limits: Floats | None
    copies: Matrix


@dataclass(frozen=True)
class Job:
    """All that the batches share."""

    data: Aligned
    method: Method
    whole: bool

    def run(self, rows: Ints, progress: Progress = None) -> Found:
        fit = self.method.fit(problem_of(self.data.in_zones(rows)), progress)
        rule, copies = fit.solution.weights, None
        if self.whole:
            copies = integerise(fit, seed=self.method.seed).solution.weights.state
        limits = rule.limits if isinstance(rule, Tilted) else None
        return Found(rule.state, fit.solution.status == "stopped", limits, copies)


def _without_answers(data: Aligned) -> Aligned:
    """Workers need only the arrays."""
    members = data.members and replace(data.members, table=data.members.table[[]])
    return replace(data, survey=data.survey[[]], members=members)


def fit_linked(
    pool: Workers, problem: Problem, method: Method, whole: bool, progress: Progress
) -> tuple[Fit, Population | None]:
    """The fit, and if `whole` is asked for, its whole people or households."""
    data = problem.aligned
    job, parts = Job(_without_answers(data), method, whole), batches(data)
    if isinstance(pool, Cluster) or len(parts) > 1:
        many = len(data.zones) > MANY_ZONES and not isinstance(pool, Cluster)
        found = list((Processes() if many else pool).map(Job.run, job, parts, progress))
    else:
        found = [job.run(parts[0], progress)]
    order = np.concatenate(parts).argsort()
    state = np.vstack([part.state for part in found])[order]
    stopped = np.concatenate([part.stopped for part in found])[order]
    rule: Weights
    if method.name == "entropy":
        limits = np.min([np.asarray(part.limits) for part in found], axis=0)
        rule = Tilted(data, state, limits, read_bounds(method.bounds))
    else:
        rule = Held(data, state)
    fit = Fit(problem, replace(judged(data, rule, stopped), refit=method.fit))
    if not whole:
        return fit, None
    copies = sparse.vstack([part.copies for part in found], format="csr")[order]
    return fit, Population(problem, judged(data, Copies(data.patterns, copies), stopped))
