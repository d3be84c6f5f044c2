"""Findings for a problem that has tables and no survey."""

from collections.abc import Iterator

from smsim.core.arrays import divide, largest_first
from smsim.core.checking.findings.finding import Finding, Kind, Severity, severity_of_error
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.problem.shared_variables import LEAST_GAP, disagreements


def no_survey_findings(data: ProblemArrays) -> Iterator[Finding]:
    """Yield a note that there is no survey, and then a finding for each pair that disagree."""
    yield Finding(
        Severity.NOTE,
        Kind.NO_SURVEY,
        "There is no survey, so this population knows no relationship that the tables do not show. "
        "Variables that share no table are unrelated, but for what links them through others.",
        "Trust only the cross-tabulations that you gave, and rule out impossible people.",
    )
    for found in disagreements(data):
        rows = largest_first(found.gaps, LEAST_GAP)
        # A misplaced person is missing from one category and extra in another, so counts twice.
        shares = divide(found.gaps, 2 * data.populations(), 0)
        yield Finding(
            severity_of_error(shares.max()),
            Kind.SHARED_VARIABLE,
            found.message,
            "No population can match both. Small gaps come of the census's rounding. For large "
            "ones, check that the tables count the same people in the same categories.",
            zones=tuple(data.zones[rows]),
            size=float(found.gaps.sum()),
        )
