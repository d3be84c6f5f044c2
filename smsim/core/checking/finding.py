"""What a check reports."""

from collections.abc import Hashable
from dataclasses import dataclass

SEVERITIES = ["serious", "warning", "note"]


@dataclass(frozen=True)
class Finding:
    """Something wrong or doubtful, and what to do about it."""

    severity: str
    kind: str
    message: str
    remedy: str
    zones: tuple[Hashable, ...] = ()
    #: the (constraint, category) pairs concerned
    categories: tuple[tuple[str, Hashable], ...] = ()
    #: missing kinds of respondent that would help, best first, as {constraint: category}
    missing: tuple[dict[str, Hashable], ...] = ()
    #: about how many people it affects; for an unfittable zone, its floor
    size: float = 0
    #: for totals that disagree: the usual table, and the one that differs
    tables: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.severity.capitalize()}: {self.message} {self.remedy}"


def worst_first(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda found: (SEVERITIES.index(found.severity), -found.size))


def severity_of_error(share: float) -> str:
    """For an error that is this share of a zone's counts."""
    if share > 0.02:
        return "serious"
    return "warning" if share > 0.001 else "note"


def headcount(people: float) -> str:
    return f"{people:,.0f}" if people >= 100 else f"{people:.3g}"
