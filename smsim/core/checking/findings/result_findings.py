"""Findings about a result and its estimates, where `diagnose` looks at the inputs."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from smsim.core.arrays import Mask, divide, largest_first
from smsim.core.checking.findings.finding import Finding, Kind, Severity, severity_of_error
from smsim.core.errors import listing
from smsim.core.fitting.anneal import whole_number_error
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.problem.problem import Problem
from smsim.core.results.estimates import Estimates
from smsim.core.results.population import Population
from smsim.core.results.result import Result
from smsim.core.results.units import Where, units_of
from smsim.core.words import counted, headcount

HANDFUL = 30  # an effective sample size under this is too small for a steady mean
ANECDOTE = 5  # and under this, a figure is little more than an anecdote
ENOUGH_COVERAGE = 0.9  # the share of a zone's people who should have a value
POOR_COVERAGE = 0.5  # under this, an estimate leaves out most of the zone
SLACK = 1.02  # an error within this many times the best known is as good
LEAST_EXCESS = 0.5  # people: less avoidable error than this rounds to nobody


def avoidable_error(result: Result, best: Result, names: pd.Series) -> Iterator[Finding]:
    """Yield a finding on the zones that the method leaves further out than other weights do.

    `best` is the fit to the same tables with their totals levelled.
    """
    problem = result.problem
    plain, totals = problem.arrays.plain, problem.arrays.totals()
    errors = result.metrics("zone")["tae"].to_numpy()
    reachable = best.metrics("zone")["tae"].to_numpy()
    if plain:
        # Totals that disagree have findings of their own, whichever table the method follows.
        between_tables = np.abs(totals[:, :, None] - totals[:, None, :])
        reachable = reachable + between_tables.sum(axis=2).max(axis=1)
    allowed = SLACK * reachable
    if isinstance(result, Population):
        # Whole people cannot meet fractions. Whole households may miss each table by one.
        rounding = whole_number_error(problem.arrays) if plain else totals.shape[1]
        allowed = allowed + rounding
    excess = errors - allowed
    rows = largest_first(excess, LEAST_EXCESS)
    if not len(rows):
        return
    worst = rows[0]
    yield Finding(
        severity_of_error(divide(excess, problem.arrays.targets.sum(axis=1), 0).max()),
        Kind.AVOIDABLE_ERROR,
        f"This method leaves more error than other weights would, in {len(rows):,} of the "
        f"{counted(len(errors), 'zone')}. The worst is {names.iloc[worst]}, which is out by "
        f"{headcount(errors[worst])} people, where {headcount(round(allowed[worst] / SLACK, 2))} "
        "can be reached.",
        "Widen any bounds, lift any limit on the iterations, or fit with "
        + ("IPF." if plain else "entropy."),
        zones=tuple(problem.zones[rows]),
        size=float(excess[rows].sum()),
    )


def thin_zones(result: Result, names: pd.Series) -> Iterator[Finding]:
    """Yield a finding on the zones whose weight lies on few respondents."""
    sizes = result.effective_size()
    sizes = sizes[sizes > 0]
    thin = sizes[sizes < HANDFUL].sort_values(kind="stable")
    if len(thin):
        yield Finding(
            Severity.WARNING,
            Kind.THIN_ZONES,
            f"{counted(len(thin), 'zone rests', 'zones rest')} on a handful of respondents: "
            f"{listing(names[thin.index])}. "
            f"The lowest effective sample size is {thin.iloc[0]:.0f}, and the median of all zones "
            f"is {sizes.median():.0f}.",
            "Treat their estimates as weak. Merging rare categories spreads the weight.",
            zones=tuple(thin.index),
        )


def _unanswered(problem: Problem, asked: Mask, known: Mask) -> str:
    """Return a sentence on the categories in which nobody has a value, or "" if there are none."""
    patterns = problem.arrays.patterns
    weight_asked = patterns.incidence @ patterns.sum(asked * patterns.start)
    weight_known = patterns.incidence @ patterns.sum(known * patterns.start)
    empty = problem.arrays.controls[(weight_asked > 0) & (weight_known == 0)]
    if empty.empty or not weight_known.any():
        return ""
    return f" Nobody in {listing(empty.get_level_values(1))} has one."


def weak_estimate(
    result: Estimates,
    variables: str | Sequence[str],
    title: str,
    names: pd.Series,
    where: Where = None,
) -> Iterator[Finding]:
    """Yield findings if an estimate leaves many people out, or rests on few respondents."""
    problem = result.problem
    if has_no_survey(problem):
        return
    units = units_of(problem.arrays, variables, where, result.of_members)
    usable = problem.arrays.patterns.start > 0
    if units.members is not None:
        usable = usable[units.members.household]
    asked = units.chosen & usable
    known = units.answered(variables) & usable
    if not known.any():
        yield Finding(
            Severity.SERIOUS,
            Kind.THIN_ESTIMATE,
            f'No respondent with any weight has a value for "{title}", so it has no estimate.',
            "Check the answers that mean missing, and any subgroup.",
        )
        return
    if known.sum() < asked.sum():
        coverage = result.coverage(variables, where).dropna().sort_values(kind="stable")
        low = coverage[coverage < ENOUGH_COVERAGE]
        if len(low):
            yield Finding(
                Severity.SERIOUS if low.iloc[0] < POOR_COVERAGE else Severity.WARNING,
                Kind.LOW_COVERAGE,
                f'Many simulated people have no value for "{title}", and its estimates leave them '
                f"out. They cover {low.iloc[0]:.1%} of {names[low.index[0]]}, and at best "
                f"{coverage.iloc[-1]:.1%} of {names[coverage.index[-1]]}."
                + ("" if units.members else _unanswered(problem, asked, known)),
                "Read them as being about those who answered, who may differ from the rest.",
                zones=tuple(low.index),
                subject=title,
            )
    if known.sum() == usable.sum():
        return  # it rests on everyone, as `thin_zones` does
    sizes = result.effective_size(variables, where)[result.total(where=where) > 0]
    thin = sizes[sizes < HANDFUL].sort_values(kind="stable")
    if len(thin):
        yield Finding(
            Severity.SERIOUS if sizes.median() < ANECDOTE else Severity.WARNING,
            Kind.THIN_ESTIMATE,
            f'"{title}" rests on a handful of respondents in {len(thin):,} of the '
            f"{counted(len(names), 'zone')}. "
            f"{counted(known.sum(), 'in the survey counts', 'in the survey count')} towards it. "
            "Its effective sample size is "
            f"{thin.iloc[0]:.1f} in {names[thin.index[0]]}, and the median is "
            f"{sizes.median():.1f}.",
            "Treat it as weak, and its intervals as too narrow. Widen any subgroup.",
            zones=tuple(thin.index),
            subject=title,
        )
