"""What a check reports."""

from collections.abc import Hashable
from dataclasses import dataclass

from smsim.core import markup
from smsim.core.words import number

SEVERITIES = ["serious", "warning", "note"]
EDGES = {"serious": "#D55E00", "warning": "#E69F00"}
MOST_SHOWN = 10  # findings, in a notebook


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

    def _repr_html_(self) -> str:
        return _as_html(self)


def _as_html(finding: Finding) -> str:
    return markup.box(
        f"{finding.severity.capitalize()}: {finding.kind}",
        markup.paragraph(finding.message),
        markup.paragraph(f"What to do: {finding.remedy}"),
        edge=EDGES.get(finding.severity, markup.GREY),
    )


class Findings(list[Finding]):
    """A list, which a notebook shows in words."""

    def _repr_html_(self) -> str:
        parts = [_as_html(finding) for finding in self[:MOST_SHOWN]]
        if len(self) > MOST_SHOWN:
            parts.append(markup.paragraph(f"And {len(self) - MOST_SHOWN:,} more in the list."))
        return "".join(parts) or markup.box("No findings")


def worst_first(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda found: (SEVERITIES.index(found.severity), -found.size))


def severity_of_error(share: float) -> str:
    """For an error that is this share of a zone's counts."""
    if share > 0.02:
        return "serious"
    return "warning" if share > 0.001 else "note"


def headcount(people: float) -> str:
    return number(people, 3)
