"""The respondents and their members, as they gain a column for each constraint."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from smsim.core.checking.uncertainty.resampling import clusters_of
from smsim.core.errors import InputError, listing
from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import quiet_problem
from smsim.io.read.census.reader import Table
from smsim.model.geography.geography import Geography
from smsim.model.input_files import InputFiles
from smsim.model.matching.link import link
from smsim.model.spec import Constraint, Model
from smsim.model.survey.estimated import NOTHING, Estimated
from smsim.model.survey.households import Households
from smsim.model.survey.survey import Survey


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "_answer"
    return name


def _is_scaled(model: Model, title: str) -> bool:
    """Whether a constraint ends with another's totals, so that shares will do for it."""
    leads = [
        model.harmonise,
        *(remedy.table for remedy in model.remedy if remedy.do == "harmonise"),
    ]
    return next(filter(None, leads), title).strip().casefold() != title.casefold()


class _Rows:
    """The survey's rows, or the members. Columns in `shared` are estimated for households."""

    def __init__(self, survey: Survey, table: pd.DataFrame, shared: Collection[str] = ()) -> None:
        self.survey, self.table = survey, table
        self.estimated = Estimated(survey, table.drop(columns=list(shared), errors="ignore"))
        #: by heading: the name that a column took when it gave way to a constraint
        self.moved: dict[str, str] = {}

    def named(self, headings: list[str]) -> dict[str, str]:
        return {self.moved.get(heading, heading): heading for heading in headings}


class Respondents:
    def __init__(self, model: Model, input_files: InputFiles) -> None:
        self._model = model
        self._table_notes: list[str] = []
        self._table_doubts: list[str] = []
        self._households: Households | None = None
        if model.household:
            self._households = households = Households(model, input_files, model.household)
            homes, people = households.homes.table(), households.people.table()
            if not model.members:
                people = people.drop(columns=homes.columns.drop(households.key), errors="ignore")
            self._sides = [
                _Rows(households.homes, homes),
                _Rows(households.people, people, homes.columns),
            ]
        else:
            options = model.options(model.survey)
            records = input_files.records(model.survey, options, model.survey_columns)
            keys = [records.find(model.within)] if model.within else []
            amounts = [records.find(mean.variable) for mean in model.mean]
            survey = Survey(model, records, keys=keys, amounts=amounts)
            self._sides = [_Rows(survey, survey.table())]
        rows = self._sides[0]
        self._start = rows.table[rows.survey.records.find(model.weight)] if model.weight else None
        self._cluster = self._cluster_heading(model.cluster) if model.cluster else None

    def _cluster_heading(self, name: str) -> str:
        if self._households and self._households.is_of_members(name):
            raise InputError(
                f'The key cluster needs one value a household, but "{name}" is a column of the '
                "members. Name a column of the households."
            )
        return self._sides[0].survey.records.find(name)

    def cluster(self, problem: Problem) -> str | None:
        """The name that the column of clusters has in the problem, once it is seen to serve."""
        if self._cluster is None:
            return None
        rows = self._sides[0]
        name = rows.moved.get(self._cluster, self._cluster)
        try:
            clusters_of(problem.aligned, name)
        except InputError as error:
            raise InputError(f"{rows.survey.records.grid.name}, the key cluster: {error}") from None
        return name

    @property
    def variables(self) -> dict[str, str]:
        return {n: t for rows in self._sides for n, t in rows.named(rows.estimated.means).items()}

    @property
    def shares(self) -> dict[str, str]:
        return {n: t for rows in self._sides for n, t in rows.named(rows.estimated.shares).items()}

    def link(self, constraint: Constraint, table: Table) -> pd.DataFrame:
        """Gives the table's counts, in the categories that it shares with the survey."""
        of_members = self._households and self._households.counts_members(constraint)
        rows, title = self._sides[1 if of_members else 0], constraint.title
        linked = link(constraint, table, rows.survey.linked(constraint, table))
        notes = [*table.notes, *linked.notes]
        if self._households:
            who = "members" if of_members else "households"
            notes = [note.replace("respondents are in", f"{who} are in") for note in notes]
        if constraint.level:
            notes = [note.replace("The zones are in", "The areas are in") for note in notes]
        self._table_notes += [f"{table.name}: {note}" for note in notes]
        self._table_doubts += [f"{table.name}: {doubt}" for doubt in table.doubts]
        if table.shares and _is_scaled(self._model, title):
            self._table_notes.remove(f"{table.name}: {table.shares}")
        elif table.shares:
            self._table_doubts.append(f"{table.name}: {table.shares}")
        for side in self._sides:
            if title in side.table:
                self._give_way(side, title, linked.categories.nunique() if side is rows else -1)
            if title in side.table and side is not rows:
                del side.table[title]
        rows.table[title] = linked.categories
        return linked.counts

    def _give_way(self, rows: _Rows, title: str, categories: int) -> None:
        """The constraint takes the column's name, so answers that say more move to another."""
        needed = [*rows.estimated.means, *rows.estimated.shares, self._cluster]
        known = {mean.variable.strip().casefold() for mean in self._model.mean}
        if title in needed or title.casefold() in known or rows.table[title].nunique() > categories:
            taken = [name for side in self._sides for name in side.table]
            kept = _unused(title, [*taken, *(one.title for one in self._model.constraint)])
            rows.table[kept], rows.moved[title] = rows.table[title], kept

    def amounts(self, variable: str) -> tuple[str, str]:
        """The name that a numeric column now has, and whether it is the members'."""
        of_members = self._households and self._households.is_of_members(variable)
        rows = self._sides[1 if of_members else 0]
        heading = rows.survey.records.find(variable)
        return rows.moved.get(heading, heading), "members" if of_members else "households"

    def problem(self, tables: dict[str, pd.DataFrame], geography: Geography) -> Problem:
        """With the zones' own tables, once every constraint is linked."""
        survey, table = self._sides[0].survey, self._sides[0].table
        ids = survey.ids()
        more: dict[str, Any] = {"areas": geography.areas}
        if within := self._model.within:
            more["within"] = level = geography.level(within)
            if any(one.title == level for one in self._model.constraint):
                raise InputError(f'"{level}" is both a constraint and within. Give it a name.')
            homes = geography.homes(survey.records.column(within), level)
            table = table.assign(**{level: homes.loc[survey.rows]})
        if self._households:
            members, key = self._sides[1].table, self._households.key
            home_ids = ids[self._households.home_of]
            if key not in members or members[key].tolist() != home_ids.tolist():
                key = _unused("household_id", [*members, *table])
            more |= {"members": members.assign(**{key: home_ids}), "household": key}
        start = None if self._start is None else self._start.set_axis(ids)
        return quiet_problem(table.set_axis(ids), tables, start, **more)

    def notes_and_doubts(self) -> tuple[list[str], list[str]]:
        """The doubts are among the notes too, and come first."""
        doubts: list[str] = []
        notes = list(self._households.notes) if self._households else []
        for rows in self._sides:
            survey, estimated, file = rows.survey, rows.estimated, rows.survey.records.grid.name
            doubts += [f"{file}: {doubt}" for doubt in (*survey.doubts, *estimated.doubts)]
            said = [*survey.notes, *estimated.notes]
            if NOTHING in said and (self.variables or self.shares):
                said.remove(NOTHING)
            if rows is not self._sides[0] and (theirs := [*estimated.means, *estimated.shares]):
                said.append(
                    f"The estimates of {listing(theirs)} are of people. Any others are of "
                    "households."
                )
            notes += [f"{file}: {note}" for note in said]
        doubts += self._table_doubts
        return [*doubts, *notes, *self._table_notes], doubts
