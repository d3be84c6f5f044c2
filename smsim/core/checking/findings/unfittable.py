"""Findings on zones that no weights can fit, in a problem whose zones are fitted one by one."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, divide
from smsim.core.blocks import Progress, each
from smsim.core.checking.findings import floor
from smsim.core.checking.findings.finding import Finding, Kind, severity_of_error
from smsim.core.errors import listing
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.problem.problem import Problem
from smsim.core.results.result import Result
from smsim.core.words import counted, headcount, in_a_row, readable

NAMED = 5  # zones that get a finding each
EXAMINED = 100  # zones, worst first, whose floors are solved for
MISSED = 0.01  # people: a smaller error is taken for none
SUGGESTED = 3  # missing kinds of respondent, for each zone


def unfittable_message(names: Sequence[str], floors: Sequence[float], needs: str) -> str:
    """For one zone, or for several that need the same people."""
    least = in_a_row(map(headcount, floors))
    if len(names) == 1:
        message = f"{names[0]} cannot be fitted: no weights get its error under {least}."
        return f"{message} It needs {needs}." if needs else message
    return (
        f"{len(names)} zones cannot be fitted, for one reason: {listing(names, len(names))}. "
        f"No weights get their errors under {least}. Each needs {needs}."
    )


def _needs(problem: Problem, conflict: dict[str, list[object]], targets: Floats) -> str:
    """Whom a zone needs and cannot have, in words. Empty if no categories conflict."""
    data, parts = problem.aligned, []
    for name, labels in conflict.items():
        present = data.categories(name)[targets[data.span(name)] > 0]
        others = [label for label in present if label not in labels]
        if len(labels) <= len(others):
            parts.append(f"{readable(name)} {listing(labels)}")
        else:
            parts.append(f"{readable(name)} other than {listing(others)}")
    if not parts:
        return ""
    why = "no such person is possible" if has_no_survey(problem) else "the survey has none"
    return f"people who combine these, and {why}: {'; '.join(parts)}"


def _missing(
    problem: Problem, bound: floor.Bound, targets: Floats
) -> tuple[dict[str, Hashable], ...]:
    """The kinds of respondent that would help a zone most.

    With no survey there are none to suggest: every possible person is there already, so any who
    is missing has been excluded, or would contradict themselves.
    """
    if has_no_survey(problem):
        return ()
    kinds, _ = floor.wanted_kinds(problem, bound, targets)
    return tuple(
        {
            name: problem.aligned.categories(name)[code]
            for name, code in zip(problem.constraints, kind, strict=True)
        }
        for kind in kinds[:SUGGESTED]
    )


def _remedy(problem: Problem, missing: Sequence[dict[str, Hashable]]) -> str:
    if has_no_survey(problem):
        return (
            "The tables contradict each other, or the rules on who is impossible. Check that they "
            "count the same people in the same categories, or drop one of the tables."
        )
    if not missing:
        return "Merge the categories concerned, or drop one of the tables."
    kinds = "; ".join(" / ".join(map(str, kind.values())) for kind in missing)
    return (
        f"These missing kinds of respondent would help most: {kinds}. Find or invent some, merge "
        "the categories concerned, or drop one of the tables."
    )


def unfittable_zones(
    problem: Problem, fit: Result, forced: Floats, names: pd.Series, progress: Progress
) -> Iterator[Finding]:
    """A finding for each of the worst zones, and one for the rest.

    `fit` and `forced` are what `floor.levelled` gives.
    """
    incidence, levelled = problem.aligned.patterns.incidence, fit.problem.aligned.targets
    errors = np.abs(fit.solution.simulated - levelled).sum(axis=1)
    hard = np.flatnonzero((fit.solution.status != "converged") & (errors >= MISSED))
    rows = hard[np.argsort(-errors[hard], kind="stable")][:EXAMINED].tolist()
    solved = each(lambda row: floor.solve(incidence, levelled[row]), rows, progress)
    bounds = dict(zip(rows, solved, strict=True))
    stuck = [row for row in rows if bounds[row].floor >= MISSED]
    stuck.sort(key=lambda row: -bounds[row].floor)
    shares = {row: float(divide(bounds[row].floor, levelled[row].sum(), 0)) for row in stuck}

    for row in stuck[:NAMED]:
        least = bounds[row].floor
        if forced[row]:
            least = floor.solve(incidence, problem.aligned.targets[row]).floor
        conflict = floor.conflict(problem, bounds[row], levelled[row])
        needs = _needs(problem, conflict, levelled[row])
        missing = _missing(problem, bounds[row], levelled[row])
        yield Finding(
            severity_of_error(shares[row]),
            Kind.UNFITTABLE,
            unfittable_message([names.iloc[row]], [least], needs),
            _remedy(problem, missing),
            zones=(problem.zones[row],),
            categories=tuple((name, one) for name, labels in conflict.items() for one in labels),
            missing=missing,
            size=least,
            subject=names.iloc[row],
            needs=needs,
        )
    if rest := stuck[NAMED:]:
        more = counted(len(rest), "more zone")
        message = f"{more} cannot be fitted: {listing(names.iloc[rest])}."
        if len(hard) > len(rows):
            message += f" Another {len(hard) - len(rows):,}, with smaller errors, did not converge."
        yield Finding(
            severity_of_error(max(shares[row] for row in rest)),
            Kind.MORE_UNFITTABLE,
            message,
            "The same remedies apply. smsim.error_floor gives every zone's floor.",
            zones=tuple(problem.zones[rest]),
        )
