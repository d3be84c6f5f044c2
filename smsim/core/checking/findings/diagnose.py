"""Why a model does not fit, in plain words."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.core.blocks import Progress
from smsim.core.checking.findings import floor, linked_findings, result_findings
from smsim.core.checking.findings.crossed_findings import crossed_findings
from smsim.core.checking.findings.finding import Finding, Findings, Kind, Severity, worst_first
from smsim.core.checking.findings.floor import count_cells
from smsim.core.checking.findings.ranking import weak_constraints
from smsim.core.checking.findings.unfittable import unfittable_zones
from smsim.core.checking.summaries import category_shares
from smsim.core.errors import InputError, listing, require_choice
from smsim.core.fitting.bounds import read_bounds
from smsim.core.fitting.entropy.fit import Tilted
from smsim.core.problem.doubts import TOTALS_TOLERANCE, left_out
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.problem.parts import MEMBERS, RESPONDENTS
from smsim.core.problem.problem import Problem
from smsim.core.problem.totals import table_totals
from smsim.core.problem.variants import fingerprint
from smsim.core.results.result import Result
from smsim.core.words import counted, headcount, readable, with_unit, zone_title

NOISE = 15  # people: censuses blur counts, so totals can differ by about this much
FEW = 10  # respondents in a category
SMALLEST_TO_COMPARE = 100  # respondents: a smaller survey can be unlike the census by chance


def _totals(problem: Problem, counts: str, names: pd.Series) -> Iterator[Finding]:
    by_table = table_totals(problem.aligned, problem.aligned.levels[0], counts)
    if not by_table:
        return
    sums = np.array([totals.sum() for totals in by_table.values()])
    other = list(by_table)[int(np.abs(sums - sums[:, None]).sum(axis=1).argmin())]
    base = by_table[other]
    for name, its_totals in by_table.items():
        gaps = np.abs(its_totals - base)
        zones = np.argsort(-gaps, kind="stable")[: np.count_nonzero(gaps >= 0.01)]
        if not len(zones):
            continue
        widest = with_unit(headcount(gaps.max()), problem.aligned.unit(name))
        worst = f"{widest}, in {names.iloc[zones[0]]}"
        this, usual = readable(name), readable(other)
        large = gaps > np.maximum(NOISE, TOTALS_TOLERANCE * base)
        # Noise cancels out over many zones. A different base population does not.
        if abs(its_totals.sum() - base.sum()) > max(
            TOTALS_TOLERANCE * base.sum(), 0.5 * gaps.sum()
        ):
            severity, kind = Severity.SERIOUS, Kind.BASE_POPULATION
            message = (
                f'Table "{this}" counts {headcount(its_totals.sum())} in all, and "{usual}" counts '
                f"{headcount(base.sum())}. That is not rounding: they count different populations. "
                "One may count households, leave out children, or count a category twice."
            )
            remedy = "Find out which. Then correct it, or harmonise to the table that you trust."
        elif large.any():
            severity = Severity.SERIOUS if (gaps > 0.1 * base)[large].any() else Severity.WARNING
            kind = Kind.TOTALS
            message = (
                f'The totals of "{this}" and "{usual}" differ by more than rounding in '
                f"{counted(large.sum(), 'zone')}: at most by {worst}."
            )
            remedy = "Look for a mistyped count, or for rows that belong to other zones."
        else:
            severity, kind = Severity.NOTE, Kind.ROUNDING
            message = (
                f'The totals of "{this}" and "{usual}" differ a little in '
                f"{counted(len(zones), 'zone')}: at most by {worst}. "
                "That is the size of rounding noise."
            )
            remedy = "It does little harm. Harmonise the totals to let those zones converge."
        where, size = tuple(problem.zones[zones]), float(gaps.sum())
        yield Finding(severity, kind, message, remedy, where, size=size, tables=(other, name))


def _category_finding(problem: Problem, kind: Kind, name: str, rows: pd.DataFrame) -> Finding:
    """`rows` are the `category_shares` of those categories of one table that have the fault."""
    labels, people = listing(rows.index.get_level_values(1)), rows["people"].sum()
    unit = problem.aligned.unit(name)
    start = f'Table "{readable(name)}" has {with_unit(headcount(people), unit)} in {labels}'
    remedy = "Merge with a similar category, or find more respondents."
    if kind == Kind.EMPTY_CATEGORY and has_no_survey(problem):
        message = f"{start}, but all such people are ruled out as impossible."
        remedy = "Check those counts, and the rules on who is impossible."
    elif kind == Kind.EMPTY_CATEGORY:
        message = f"{start}, but nobody in the survey is there."
    elif kind == Kind.FEW_RESPONDENTS:
        few = counted(rows["respondents"].sum(), "respondent stands", "respondents stand")
        message = f"{start}. Only {few} for them."
    else:
        worst = rows.loc[(rows["census"] - rows["survey"]).abs().idxmax()]
        message = (
            f'In "{readable(name)}", the survey is very unlike the census for {labels}: '
            f'"{worst.name[1]}" is {worst["survey"]:.0%} of the survey, and '
            f"{worst['census']:.0%} of the census."
        )
        remedy = "Check that both define it alike, and that no columns are swapped."
    severity = Severity.SERIOUS if kind == Kind.EMPTY_CATEGORY else Severity.WARNING
    return Finding(severity, kind, message, remedy, categories=tuple(rows.index), size=people)


def _categories(problem: Problem) -> Iterator[Finding]:
    table = category_shares(problem).query("people >= 0.5")
    respondents, ratio = table["respondents"], table["census"] / table["survey"]
    faults = {Kind.EMPTY_CATEGORY: respondents == 0}
    if not has_no_survey(problem):
        unlike = ((table["census"] - table["survey"]).abs() > 0.1) & ~ratio.between(0.4, 2.5)
        enough_to_tell = len(problem.aligned.survey) >= SMALLEST_TO_COMPARE
        faults[Kind.FEW_RESPONDENTS] = respondents.between(1, FEW)
        faults[Kind.UNLIKE_THE_CENSUS] = unlike & (respondents > 0) & enough_to_tell
    for kind, chosen in faults.items():
        for name, rows in table[chosen].groupby(level=0, sort=False):
            yield _category_finding(problem, kind, name, rows)


def _respondents(problem: Problem) -> Iterator[Finding]:
    data = problem.aligned
    count = len(data.survey)
    for table in (table for level in data.levels for table in level.tables):
        name, absent = table.name, 0 if table.codes is None else int(np.sum(table.codes < 0))
        if absent:
            yield Finding(
                Severity.SERIOUS if absent > 0.2 * count else Severity.WARNING,
                Kind.NO_CATEGORY,
                f"{absent:,} of the {count:,} respondents {'is' if absent == 1 else 'are'} in no "
                f'category of "{readable(name)}", so they get no weight.',
                "That is right if the table does not count such people. If it does, recode them.",
                size=absent,
            )
    for doubt in left_out(data):
        yield Finding(Severity.WARNING, Kind.LEFT_OUT, doubt.message, doubt.remedy)
    empty, cells = count_cells(problem)
    if empty and data.plain:
        yield Finding(
            Severity.NOTE,
            Kind.EMPTY_CELLS,
            f"{empty:,} of the {cells:,} combinations of categories "
            f"{'has' if empty == 1 else 'have'} no respondent.",
            "That matters only where a zone needs such people. Then merge categories, or fill the "
            "most useful cells.",
        )
    if (marks := data.invented).any():
        yield Finding(
            Severity.WARNING,
            Kind.INVENTED,
            f"{counted(marks.sum(), 'respondent is', 'respondents are')} invented. They help the "
            "fit, but have no answers to other questions, so estimates leave their people out.",
            "Check each estimate's coverage in the zones that rely on them.",
        )


def best_fit(problem: Problem, result: Result | None) -> tuple[Result, Floats]:
    """`floor.levelled`, unless the result is that fit already."""
    weights = result and result.solution.weights
    unbounded = isinstance(weights, Tilted) and weights.bounds == read_bounds(None)
    if result and unbounded and not problem.aligned.plain:
        return result, np.zeros(len(problem.zones))
    return floor.levelled(problem)


def diagnose(
    problem: Problem,
    names: Mapping[Hashable, str] | None = None,
    *,
    result: Result | None = None,
    estimates: Mapping[str, str] | Sequence[str] = (),
    progress: Progress = None,
) -> list[Finding]:
    """What is wrong or doubtful, worst first. Run it before trusting any estimate.

    Parameters
    ----------
    problem
        The survey and the tables to check.
    names
        What to call the zones.
    result
        The fit that you will use, to have that judged too. By default, IPF is assumed.
    estimates
        The survey columns that you will estimate, to check how much stands behind each.
    progress
        Called now and then with the share of the work that is done.

    Returns
    -------
    list of Finding
        The worst first. It is empty if nothing is doubtful.

    Examples
    --------
    >>> import smsim
    >>> first = smsim.diagnose(smsim.datasets.load("commute").problem)[0]
    >>> first.severity, first.kind, first.zones
    ('serious', 'unfittable', ('young cyclists',))
    """
    if (
        result
        and result.problem is not problem
        and fingerprint(result.problem) != fingerprint(problem)
    ):
        raise InputError("The result is of another problem. Give result.problem with it.")
    known = {} if names is None else dict(names.items())
    titles = [zone_title(known.get(zone, f"Zone {zone}")) for zone in problem.zones]
    called = pd.Series(titles, problem.zones)
    fit, forced = best_fit(problem, result)
    findings = [
        *_totals(problem, RESPONDENTS, called),
        *_totals(problem, MEMBERS, called),
        *_categories(problem),
    ]
    if has_no_survey(problem):
        findings += crossed_findings(problem.aligned)
    else:
        findings += _respondents(problem)
        findings += result_findings.thin_zones(result or fit, called)
    if problem.aligned.plain:
        findings += unfittable_zones(problem, fit, forced, called, progress)
    else:
        findings += linked_findings.area_totals(problem.aligned, called)
        findings += linked_findings.unmet_controls(fit, called, progress)
        findings += linked_findings.unmet_means(fit, called)
    if result is not None:
        findings += result_findings.avoidable_error(result, fit, called)
    for name in [estimates] if isinstance(estimates, str) else estimates:
        if has_no_survey(problem):  # every estimate is then a count of the tables' own variables
            require_choice("variable", name, problem.aligned.survey.columns)
            continue
        title = estimates[name] if isinstance(estimates, Mapping) else readable(name)
        findings += result_findings.weak_estimate(result or fit, name, title, called)
        findings += weak_constraints(problem, name, title)
    return Findings(worst_first(findings))
