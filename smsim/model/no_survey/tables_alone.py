"""The problem of a model that has no survey."""

from dataclasses import dataclass
from itertools import combinations

import pandas as pd

from smsim.core.errors import InputError, listing, require_choice
from smsim.core.problem.assembly import with_importance
from smsim.core.problem.from_tables import crossed_problem
from smsim.core.problem.problem import Problem, problem_of
from smsim.core.words import counted
from smsim.io.read.census.reader import Table
from smsim.io.read.languages.bands import bands
from smsim.io.read.languages.label_keys import loose_key
from smsim.model.geography.zones_and_areas import Geography
from smsim.model.matching import column_groups
from smsim.model.matching.link import counts_of
from smsim.model.no_survey.facets import facets_of
from smsim.model.spec import Constraint, Model

NO_SURVEY = (
    "This model has no survey, so it knows no relationship that the tables do not show. If you "
    "meant it to have one, add it (the key survey)."
)


def meanings(categories: list[str]) -> dict[object, str]:
    """Each category, under a key that its other spellings share."""
    return {
        (span.low, span.high) if span else loose_key(category): category
        for category, span in zip(categories, bands(categories), strict=True)
    }


def seem_one(first: list[str], second: list[str]) -> bool:
    """Whether two lists of categories may be of one variable.

    They must share most of the shorter list, and more than one, since many have an "Other".
    """
    common = len(meanings(first).keys() & meanings(second).keys())
    shorter = min(len(first), len(second))
    return common > 1 and common > shorter / 2


@dataclass(frozen=True)
class _Categories:
    """The categories of a variable in one file."""

    file: str
    labels: list[str]


def _mismatch(name: str, first: _Categories, second: _Categories) -> InputError:
    """The error for two files whose categories of one variable differ."""
    only_first = [label for label in first.labels if label not in second.labels]
    only_second = [label for label in second.labels if label not in first.labels]
    only = " ".join(
        f"Only {file} has {listing(labels)}."
        for file, labels in ((first.file, only_first), (second.file, only_second))
        if labels
    )
    wanted = meanings(only_first)
    given = meanings(only_second)
    remedy = "Match them under answers, sum them into wider bands, or ignore those that one lacks."
    if same := next((key for key in given if key in wanted), None):
        remedy = (
            f"If they are only spelt differently, say so for {second.file}, as in "
            f'answers."{name}"."{wanted[same]}" = "{given[same]}".'
        )
    return InputError(
        f'Two tables have different categories of "{name}". {only} {remedy} If these are two '
        "variables, give them two names."
    )


class TablesAlone:
    """`shares` names what is estimated. The `doubts` are not among the `notes`."""

    def __init__(self, model: Model, read_tables: list[Table], geography: Geography) -> None:
        self.notes: list[str] = []
        self.doubts = [NO_SURVEY]
        #: by variable, as the first file that has it spells them
        self._categories: dict[str, _Categories] = {}
        tables: dict[str | tuple[str, ...], pd.DataFrame] = {}
        for one, table in zip(model.constraint, read_tables, strict=True):
            if tuple(one.variable) in tables:
                raise InputError(f"Two tables count just {listing(one.variable)}. Remove one.")
            counts = self._crossed(one, table, model)
            tables[tuple(one.variable)] = geography.by_place(counts, table, None)
        titles = [one.title for one in model.constraint]
        data = crossed_problem(tables, model.exclude, titles).arrays
        for one in model.constraint:
            if one.importance != 1:
                data = with_importance(data, one.title, one.importance)
        self.problem: Problem = problem_of(data)
        for name in model.estimate or []:
            require_choice("variable to estimate called", name, self._categories)
        wanted = self._categories if model.estimate is None else model.estimate
        self.shares = {name: name for name in wanted}
        self._doubt_twins(model)
        self._doubt_exclusions(model)

    def _crossed(self, constraint: Constraint, table: Table, model: Model) -> pd.DataFrame:
        """The table's counts, with a level of labels for each variable."""
        counts = counts_of(constraint, table)
        several = column_groups.advice(table.name, counts, set())
        if several and len(constraint.variable) == 1:
            raise InputError(several)
        if several:  # or the categories of one of its variables happen to be equally common
            self.doubts.append(f"Check whether {several}")
        facets = facets_of(constraint, list(counts), table.name)
        notes = list(table.notes)
        for name in constraint.variable:
            labels = list(facets[name].unique())
            self._require_same_categories(name, _Categories(table.name, labels))
            notes.append(f'The categories of "{name}" are {listing(labels)}.')
        summed = counts.T.groupby([column for _, column in facets.items()], sort=False).sum().T
        if summed.shape[1] < counts.shape[1]:
            notes.append(f"Summed its {counts.shape[1]} categories into {summed.shape[1]}.")
        if absent := facets.nunique().prod() - summed.shape[1]:
            notes.append(f"Combinations with no column are taken to be impossible: {absent:,}.")
        if ignored := list(table.counts.columns.difference(counts.columns, sort=False)):
            notes.append(f"Ignored {listing(ignored)}.")
        doubts = list(table.doubts)
        if table.shares and model.harmonise in (None, constraint.title):
            doubts.append(table.shares)
        self.notes += [f"{table.name}: {note}" for note in notes if note != table.shares]
        self.doubts += [f"{table.name}: {doubt}" for doubt in doubts]
        return summed

    def _require_same_categories(self, name: str, found: _Categories) -> None:
        first = self._categories.setdefault(name, found)
        if set(first.labels) != set(found.labels):
            raise _mismatch(name, first, found)

    def _doubt_twins(self, model: Model) -> None:
        """Doubt two variables that may be one under two names, unless a table crosses them."""
        for first, second in combinations(self._categories, 2):
            if any({first, second} <= set(one.variable) for one in model.constraint):
                continue
            if seem_one(self._categories[first].labels, self._categories[second].labels):
                self.doubts.append(
                    f'"{first}" and "{second}" have categories in common, but are taken to be '
                    "two variables. If they are one, give them one name."
                )

    def _doubt_exclusions(self, model: Model) -> None:
        """Doubt a table that counts people in a category which the key `exclude` rules out."""
        for one in model.constraint:
            people = self.problem.tables[one.title].sum()
            possible = self.problem.survey[one.title].unique()
            lost = people[~people.index.isin(possible) & (people > 0)]
            if len(lost):
                verb = "is" if lost.sum() == 1 else "are"
                self.doubts.append(
                    f"{one.table} counts {counted(lost.sum(), 'person')} in {listing(lost.index)}, "
                    f"who {verb} ruled out as impossible, so it cannot be matched. Exclude fewer."
                )
