"""Findings for a problem that has tables and no survey."""

from collections.abc import Iterator

import numpy as np

from smsim.core.arrays import divide
from smsim.core.checking.findings.finding import Finding, Kind, Severity, severity_of_error
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.shared_variables import disagreements


def crossed_findings(data: Aligned) -> Iterator[Finding]:
    yield Finding(
        Severity.NOTE,
        Kind.NO_SURVEY,
        "There is no survey, so this population knows no relationship that the tables do not show. "
        "Variables that share no table are unrelated, but for what links them through others.",
        "Trust only the cross-tabulations that you gave, and rule out impossible people.",
    )
    for found in disagreements(data):
        rows = np.argsort(-found.gaps, kind="stable")[: np.count_nonzero(found.gaps >= 0.01)]
        yield Finding(
            severity_of_error(divide(found.gaps, 2 * data.populations(), 0).max()),
            Kind.SHARED_VARIABLE,
            found.message,
            "No population can match both. Small gaps come of the census's rounding. For large "
            "ones, check that the tables count the same people in the same categories.",
            tuple(data.zones[rows]),
            size=float(found.gaps.sum()),
        )
