"""Findings that have one cause, told once."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import replace

from smsim.core.checking.finding import SEVERITIES, Finding, headcount, worst_first
from smsim.core.errors import listing
from smsim.core.words import in_a_row

# By kind: where a message names the zone or the estimate that it is about.
SUBJECTS = {
    "unfittable": r"(.*) cannot be fitted: no weights get its error under \S+\. (It needs .*)",
    "low coverage": r'Many simulated people have no value for "(.*)", and its estimates',
    "thin estimate": r'"(.*)" rests on a handful',
    "weak constraints": r'The tables explain almost nothing of "(.*)": ',
}


def _subject(finding: Finding) -> re.Match[str] | None:
    pattern = SUBJECTS.get(finding.kind)
    return re.match(pattern, finding.message, re.S) if pattern else None


def _cause(finding: Finding) -> Hashable:
    """For zones, the categories that conflict. For estimates, the zones where they are weak."""
    shared = finding.categories if finding.kind == "unfittable" else finding.zones
    return finding.kind, frozenset(shared)


def _together(group: list[Finding]) -> Finding:
    first = group[0]
    if len(group) == 1:
        return first
    subjects = [match for match in map(_subject, group) if match]
    names = [match[1] for match in subjects]
    if first.kind == "unfittable":
        needs = subjects[0][2].replace("It needs", "Each needs", 1)
        message = (
            f"{len(group)} zones cannot be fitted, for one reason: {listing(names, len(names))}. "
            f"No weights get their errors under {in_a_row(headcount(one.size) for one in group)}. "
            f"{needs}"
        )
    else:
        message = f"{first.message} The same is found for {listing(names[1:], 12)}."
    return replace(
        first,
        severity=min((one.severity for one in group), key=SEVERITIES.index),
        message=message,
        zones=tuple(dict.fromkeys(zone for one in group for zone in one.zones)),
        size=sum(one.size for one in group),
    )


def grouped(findings: Iterable[Finding]) -> list[Finding]:
    """Worst first, with those of one cause as one finding.

    That has all their zones, and the remedy, categories and missing kinds of the worst of them.
    """
    groups: dict[Hashable, list[Finding]] = {}
    for place, finding in enumerate(worst_first(list(findings))):
        groups.setdefault(_cause(finding) if _subject(finding) else place, []).append(finding)
    return worst_first([_together(group) for group in groups.values()])
