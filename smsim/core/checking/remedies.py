"""Remedies as data: to offer for a finding, to apply in turn, and to save."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from smsim.core.blocks import Progress
from smsim.core.checking import changes, empty_cells
from smsim.core.checking.alignment import ELSEWHERE, aligned_name, aligned_to
from smsim.core.checking.finding import Finding
from smsim.core.errors import listing
from smsim.core.problem.inputs import texts
from smsim.core.problem.problem import Problem

USEFUL = 3  # respondents that one click invents


@dataclass(frozen=True)
class Remedy:
    """One call of a remedy."""

    do: Literal["harmonise", "merge", "drop", "fill", "align"]
    table: str = ""
    categories: tuple[str, ...] = ()
    most: int | None = None
    exclude: tuple[dict[str, list[str]], ...] = ()
    #: for "align": the column, each area's figure, and its zones. `categories` makes it a share
    variable: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    areas: dict[str, list[str]] = field(default_factory=dict)

    def apply(self, problem: Problem, progress: Progress = None) -> Problem:
        if self.do == "harmonise":
            return problem.harmonise(self.table)
        if self.do == "merge":
            return changes.merge_categories(problem, self.table, self.categories)
        if self.do == "drop":
            return changes.drop_constraint(problem, self.table)
        if self.do == "align":
            return aligned_to(problem, self.variable, self.categories, self.figures, self.areas)
        rules = self.exclude
        return empty_cells.fill_empty_cells(problem, self.most, exclude=rules, progress=progress)

    @property
    def _code_to_align(self) -> str:
        name, lines = aligned_name(self.variable, self.categories), ["import pandas as pd"]
        area_of = {zone: area for area, zones in self.areas.items() for zone in zones}
        lines.append("survey = problem.survey")
        if self.categories:
            lines.append(f"answers = survey[{self.variable!r}].dropna().astype(str)")
            lines.append(f"survey[{name!r}] = answers.isin({list(self.categories)}).astype(float)")
        default = ELSEWHERE if self.areas else next(iter(self.figures), "")
        lines += [
            f"lookup = {area_of}",
            f"area = [lookup.get(str(zone), {default!r}) for zone in problem.zones]",
            'areas = pd.DataFrame({"area": area}, problem.zones)',
            "problem = smsim.Problem(survey, problem.tables, problem.start_weights, areas=areas)",
            f"means = pd.Series({self.figures}).reindex(list(dict.fromkeys(area)))",
            f'problem = problem.with_mean({name!r}, means, level="area")',
        ]
        return "\n".join(lines)

    @property
    def code(self) -> str:
        if self.do == "align":
            return self._code_to_align
        rules = f", exclude={list(self.exclude)}" if self.exclude else ""
        call = {
            "harmonise": f"problem.harmonise(to={self.table!r})",
            "merge": f"smsim.merge_categories(problem, {self.table!r}, {list(self.categories)})",
            "drop": f"smsim.drop_constraint(problem, {self.table!r})",
            "fill": f"smsim.fill_empty_cells(problem, most={self.most}{rules})",
        }
        return f"problem = {call[self.do]}"

    def __str__(self) -> str:
        cells = f"the {self.most} most useful" if self.most else "all"
        exceptions = ", with exceptions" if self.exclude else ""
        return {
            "harmonise": f'Harmonise to "{self.table}"',
            "merge": f"Merge {listing(self.categories, 3)}",
            "drop": f'Drop "{self.table}"',
            "align": f'Align "{aligned_name(self.variable, self.categories)}" to outside figures',
            "fill": f"Fill {cells} empty cells{exceptions}",
        }[self.do]


def remedies_for(problem: Problem, finding: Finding) -> Iterator[Remedy]:
    """What is worth trying for a finding, the gentlest first."""
    names = list(dict.fromkeys(name for name, _ in finding.categories))
    yield from (Remedy("harmonise", name) for name in finding.tables)
    if finding.kind in ("empty category", "few respondents"):
        labels = texts(problem.aligned.categories(names[0]))
        place = labels.get_loc(texts([finding.categories[0][1]])[0])
        if len(labels) > 1:
            first = max(place - 1, 0)
            yield Remedy("merge", names[0], tuple(labels[first : first + 2]))
    if finding.missing:
        yield Remedy("fill", most=USEFUL)
    if (
        finding.kind == "empty cells"
        and empty_cells.count_cells(problem)[0] <= empty_cells.MOST_INVENTED
    ):
        yield Remedy("fill")
    if finding.kind in ("unfittable", "unlike the census") and len(problem.constraints) > 1:
        needed = problem.aligned.constraints if len(problem.aligned.constraints) == 1 else ()
        yield from (Remedy("drop", name) for name in names[-2:] if name not in needed)
