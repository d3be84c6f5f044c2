"""Findings that have one cause, told once."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

from smsim.core.checking.findings.finding import Finding, Kind, worst_first
from smsim.core.checking.findings.unfittable import unfittable_message
from smsim.core.errors import listing

MOST_NAMED = 12  # estimates that have the same weakness


def _cause(finding: Finding) -> Hashable | None:
    """Return what findings must share to be told as one, or None if this one stands alone.

    For zones, that is the categories that conflict. For estimates, it is where they are weak.
    """
    if finding.kind == Kind.UNFITTABLE:
        return (finding.kind, frozenset(finding.categories)) if finding.needs else None
    return (finding.kind, frozenset(finding.zones)) if finding.subject else None


def _together(group: list[Finding]) -> Finding:
    """Return one finding for a group that is in order, worst first."""
    first = group[0]
    if len(group) == 1:
        return first
    subjects = [one.subject for one in group]
    if first.kind == Kind.UNFITTABLE:
        message = unfittable_message(subjects, [one.size for one in group], first.needs)
    else:
        message = f"{first.message} The same is found for {listing(subjects[1:], MOST_NAMED)}."
    return replace(
        first,
        message=message,
        zones=tuple(dict.fromkeys(zone for one in group for zone in one.zones)),
        size=sum(one.size for one in group),
    )


def grouped(findings: Iterable[Finding]) -> list[Finding]:
    """Return the findings worst first, with those that have one cause joined into one.

    That has all their zones, and the remedy, categories and missing kinds of the worst of them.
    """
    groups: dict[Hashable, list[Finding]] = {}
    for place, finding in enumerate(worst_first(list(findings))):
        groups.setdefault(_cause(finding) or place, []).append(finding)
    return worst_first([_together(group) for group in groups.values()])
