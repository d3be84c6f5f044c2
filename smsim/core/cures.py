"""Remedies as data: to offer for a finding, to apply in turn, and to save."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from smsim.core import remedies
from smsim.core.blocks import Progress
from smsim.core.errors import listing
from smsim.core.finding import Finding
from smsim.core.inputs import texts
from smsim.core.problem import Problem

USEFUL = 3  # respondents that one click invents


@dataclass(frozen=True)
class Cure:
    """One call of a remedy."""

    do: Literal["harmonise", "merge", "drop", "fill"]
    table: str = ""
    categories: tuple[str, ...] = ()
    most: int | None = None
    exclude: tuple[dict[str, list[str]], ...] = ()

    def apply(self, problem: Problem, progress: Progress = None) -> Problem:
        if self.do == "harmonise":
            return problem.harmonise(self.table)
        if self.do == "merge":
            return remedies.merge_categories(problem, self.table, self.categories)
        if self.do == "drop":
            return remedies.drop_constraint(problem, self.table)
        rules = self.exclude
        return remedies.fill_empty_cells(problem, self.most, exclude=rules, progress=progress)

    @property
    def code(self) -> str:
        rules = f", exclude={list(self.exclude)}" * bool(self.exclude)
        call = {
            "harmonise": f"problem.harmonise(to={self.table!r})",
            "merge": f"smsim.merge_categories(problem, {self.table!r}, {list(self.categories)})",
            "drop": f"smsim.drop_constraint(problem, {self.table!r})",
            "fill": f"smsim.fill_empty_cells(problem, most={self.most}{rules})",
        }
        return f"problem = {call[self.do]}"

    def __str__(self) -> str:
        cells = f"the {self.most} most useful" if self.most else "all"
        return {
            "harmonise": f'Harmonise to "{self.table}"',
            "merge": f"Merge {listing(self.categories, 3)}",
            "drop": f'Drop "{self.table}"',
            "fill": f"Fill {cells} empty cells" + ", with exceptions" * bool(self.exclude),
        }[self.do]


def cures(problem: Problem, finding: Finding) -> Iterator[Cure]:
    """What is worth trying for a finding, the gentlest first."""
    names = list(dict.fromkeys(name for name, _ in finding.categories))
    yield from (Cure("harmonise", name) for name in finding.tables)
    if finding.kind in ("empty category", "few respondents"):
        labels = texts(problem._categories(names[0]))
        place = labels.get_loc(texts([finding.categories[0][1]])[0])
        if len(labels) > 1:
            first = max(place - 1, 0)
            yield Cure("merge", names[0], tuple(labels[first : first + 2]))
    if finding.missing:
        yield Cure("fill", most=USEFUL)
    if finding.kind == "empty cells" and remedies.count_cells(problem)[0] <= remedies.MOST_INVENTED:
        yield Cure("fill")
    if finding.kind in ("unfittable", "unlike the census") and len(problem.constraints) > 1:
        yield from (Cure("drop", name) for name in names[-2:])
