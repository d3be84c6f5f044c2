"""From a model and its files to a dataset like any other."""

import fnmatch
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import pyarrow as pa

from smsim.core.errors import InputError, InputWarning, hint, listing
from smsim.core.problem.variants import doubts, quiet_problem
from smsim.io.read import cell_texts
from smsim.io.read.census import words
from smsim.io.read.census.table import Table
from smsim.io.read.source import File
from smsim.model.dataset import Card, Dataset
from smsim.model.estimated import Estimated
from smsim.model.input_files import InputFiles
from smsim.model.link import link
from smsim.model.survey import Survey

if TYPE_CHECKING:
    from smsim.model.spec import Constraint, Model

NAME = "own"


def _keys(labels: pd.Index | pd.Series) -> pd.Index:
    texts = pa.array(pd.Series(labels, dtype="str"), pa.large_string())
    whole = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
    folded = pd.Series(cell_texts.folded(whole.fill_null("")), dtype="str")
    return pd.Index(folded.mask(cell_texts.unpacked(whole.is_null())))


def _aligned(table: Table, lead: Table) -> pd.Index:
    """A table's zones as the lead table spells them: by code, or by name if no code is shared."""
    zones = table.counts.index
    if zones.equals(lead.counts.index):
        return lead.counts.index.rename("zone")
    for ours, theirs in (
        (zones, lead.counts.index),
        (zones, lead.names),
        (table.names, lead.counts.index),
    ):
        if ours is not None and theirs is not None:
            spelled = pd.Series(lead.counts.index, _keys(theirs))
            found = spelled[~spelled.index.duplicated(keep=False)].reindex(_keys(ours))
            if found.notna().any():
                return pd.Index(found.set_axis(zones).fillna(zones.to_series()), name="zone")
    return zones


def _places(tables: list[Table], zones: list[pd.Index]) -> pd.DataFrame:
    """All that the tables say of the lead table's zones, with their "name" and "area" if known."""
    parts = [
        t.places.set_axis(zones[0])
        if spelled.equals(zones[0])
        else t.places.set_axis(spelled)[~spelled.duplicated()].reindex(zones[0])
        for t, spelled in zip(tables, zones, strict=True)
    ]
    places = pd.concat(parts, axis=1, keys=range(len(parts)))
    places.columns = [f"{n} {heading}" for n, heading in places.columns]
    named = [
        part[t.names.name] for t, part in zip(tables, parts, strict=True) if t.names is not None
    ]
    areas = [
        column
        for heading, column in places.items()
        if words.PLACE.match(heading) and 1 < column.nunique() <= len(column) / 2
    ]
    return places.assign(
        **{key: columns[0] for key, columns in (("name", named), ("area", areas[-1:])) if columns}
    )


def _subset(places: pd.DataFrame, wanted: list[str]) -> pd.Index:
    """The zones with one of these codes, names or larger areas. * stands for any text."""
    said = places.assign(zone=places.index).fillna("")
    said = pd.DataFrame({heading: _keys(column) for heading, column in said.items()})
    known = set(pd.concat([column for _, column in said.items()]).unique().tolist())
    chosen = set()
    for label in wanted:
        key = label.strip().casefold()
        if not (hits := {key} & known or ("*" in key and set(fnmatch.filter(known, key)))):
            raise InputError(f'No zone is called "{label}". {hint(label, places.index[:5000])}')
        chosen |= hits
    return places.index[said.isin(chosen).any(axis=1).to_numpy()]


def _unused(name: str, taken: pd.Index) -> str:
    while name in taken:
        name += "_answer"
    return name


def _is_scaled(model: "Model", title: str) -> bool:
    """Whether a constraint ends with another's totals, so that shares will do for it."""
    leads = [
        model.harmonise,
        *(remedy.table for remedy in model.remedy if remedy.do == "harmonise"),
    ]
    return next(filter(None, leads), title).strip().casefold() != title.casefold()


def _read_tables(model: "Model", input_files: InputFiles) -> list[Table]:
    titles = [constraint.title for constraint in model.constraint]
    if twice := {title for title in titles if titles.count(title) > 1}:
        raise InputError(f"Two constraints are called {listing(twice)}. Give one another name.")
    return [input_files.table(one.table, model.table_options(one)) for one in model.constraint]


def _survey_columns(model: "Model") -> list[str]:
    """Every column of the survey that the model names."""
    linked = [name for constraint in model.constraint for name in constraint.variable]
    chosen = filter(None, [model.id, model.weight])
    return [*chosen, *linked, *(model.estimate or []), *model.respondents, *model.numbers]


class _Linking:
    """The respondents, as they gain a column for each constraint, and what there is to say."""

    def __init__(self, model: "Model", survey: Survey) -> None:
        self.model, self.survey, self.people = model, survey, survey.table()
        self.estimated = Estimated(survey, self.people)
        self.variables = {name: name for name in self.estimated.means}
        self.shares = {name: name for name in self.estimated.shares}
        self.table_notes: list[str] = []
        self.table_doubts: list[str] = []

    def add(self, constraint: "Constraint", table: Table) -> pd.DataFrame:
        """Gives the table's counts, in the categories that it shares with the survey."""
        linked = link(constraint, table, self.survey.linked(constraint, table))
        self.table_notes += [f"{table.name}: {note}" for note in (*table.notes, *linked.notes)]
        self.table_doubts += [f"{table.name}: {doubt}" for doubt in table.doubts]
        if table.shares and _is_scaled(self.model, constraint.title):
            self.table_notes.remove(f"{table.name}: {table.shares}")
        elif table.shares:
            self.table_doubts.append(f"{table.name}: {table.shares}")
        if constraint.title in self.people:
            self._move_answers(constraint.title, linked.categories)
        self.people[constraint.title] = linked.categories
        return linked.counts

    def _move_answers(self, title: str, categories: pd.Series) -> None:
        """The constraint takes the column's name, so answers that say more move to another."""
        people, titles = self.people, [constraint.title for constraint in self.model.constraint]
        kept = _unused(title, people.columns.union(titles))
        if title in self.variables | self.shares or people[title].nunique() > categories.nunique():
            people[kept] = people[title]
        self.variables = {kept if name == title else name: t for name, t in self.variables.items()}
        self.shares = {kept if name == title else name: t for name, t in self.shares.items()}

    def notes_and_doubts(self) -> tuple[list[str], list[str]]:
        """The doubts are among the notes too, and come first."""
        survey, estimated, file = self.survey, self.estimated, self.survey.records.grid.name
        doubts = [f"{file}: {doubt}" for doubt in (*survey.doubts, *estimated.doubts)]
        doubts += self.table_doubts
        notes = [f"{file}: {note}" for note in (*survey.notes, *estimated.notes)]
        return [*doubts, *notes, *self.table_notes], doubts


def _card(model: "Model", respondents: int, zones: int) -> Card:
    summary = f"{respondents:,} respondents and {zones:,} zones, from your own files."
    return Card("Your data", summary, f"{listing(model.files, 20)}.", "They stay with you.")


def _with_boundaries(
    dataset: Dataset,
    places: pd.DataFrame,
    model: "Model",
    input_files: InputFiles,
    notes: list[str],
) -> Dataset:
    """With the model's shapes, if it has any, and their names if the tables give none."""
    if not model.boundaries:
        return dataset
    from smsim.io.read.boundaries import for_zones

    options = model.options(model.boundaries)
    shapes = input_files.shapes(model.boundaries, options)
    shapes = for_zones(shapes, dataset.names, model.boundaries, options, notes)
    if "name" in shapes and "name" not in places:
        places = places.assign(name=shapes["name"])
    return replace(dataset, boundaries=shapes, places=places)


def build(model: "Model", input_files: InputFiles) -> Dataset:
    """The dataset before the model's remedies."""
    method = model.fitting
    records = input_files.records(model.survey, model.options(model.survey), _survey_columns(model))
    survey = Survey(model, records)
    read = _read_tables(model, input_files)
    lead = max(read, key=lambda table: table.names is not None)
    spellings = [_aligned(table, lead) for table in read]
    places = _places([lead, *read], [lead.counts.index, *spellings])
    zones = _subset(places, model.zones) if model.zones else None

    linking, tables = _Linking(model, survey), {}
    start = linking.people[survey.records.find(model.weight)] if model.weight else None
    for constraint, table, spelled in zip(model.constraint, read, spellings, strict=True):
        counts = linking.add(constraint, table).set_axis(spelled)
        tables[constraint.title] = counts if zones is None else counts[spelled.isin(zones)]
    notes, doubts = linking.notes_and_doubts()

    ids = survey.ids()
    problem = quiet_problem(
        linking.people.set_axis(ids), tables, None if start is None else start.set_axis(ids)
    )
    if model.harmonise:
        problem = problem.harmonise(model.harmonise)
    places = places.reindex(problem.zones).filter(["name", "area"])
    card = _card(model, len(linking.people), len(problem.zones))
    dataset = Dataset(
        NAME, problem, card, None, places, linking.variables, method=method, shares=linking.shares
    )
    dataset = _with_boundaries(dataset, places, model, input_files, notes)
    return replace(
        dataset,
        notes=list(dict.fromkeys(notes)),
        doubts=list(dict.fromkeys(doubts)),
        checksums={name: input_files.checksums[name] for name in model.files},
        model=model.toml(),
    )


def opened(path: str | Path) -> Dataset:
    """`load_model`, without its warnings."""
    from smsim.model.project import is_zip, read_project
    from smsim.model.spec import read_model

    if Path(path).is_dir():
        from smsim.model.populationsim.build import read_setup

        return read_setup(Path(path))
    if is_zip(file := File.at(path)):
        project = read_project(file)
        model, input_files = project.model, InputFiles(project.files)
    else:
        model, input_files = read_model(file), InputFiles(Path(path).parent)
    dataset = build(model, input_files)
    dataset = replace(dataset, inputs=[Path(path).resolve(), *input_files.paths.values()])
    for remedy in model.remedy:
        dataset = dataset.remedied(remedy, remedy.apply(dataset.problem))
    return dataset


def load_model(path: str | Path) -> Dataset:
    """The dataset that a model file describes: its `problem`, its `boundaries`, and `notes` on
    what was left out in reading it.

    Use it to carry on in Python with a model that was saved from the dashboard.

    >>> import pathlib, tempfile
    >>> import smsim
    >>> folder = tempfile.TemporaryDirectory()
    >>> files = {
    ...     "survey.csv": "sex,cakes\\nm,1\\nf,4",
    ...     "sex.csv": "ward,m,f\\nNorth,7,5\\nSouth,4,6",
    ...     "model.toml": 'version = 1\\nsurvey = "survey.csv"\\n'
    ...     '[[constraint]]\\ntable = "sex.csv"\\nvariable = "sex"',
    ... }
    >>> for name, text in files.items():
    ...     _ = pathlib.Path(folder.name, name).write_text(text)
    >>> smsim.load_model(pathlib.Path(folder.name, "model.toml")).problem
    Problem(2 respondents, 2 zones, constraints: sex)
    >>> folder.cleanup()
    """
    dataset = opened(path)
    for message in (*dataset.doubts, *doubts(dataset.problem)):
        warnings.warn(message, InputWarning, stacklevel=2)
    return dataset
