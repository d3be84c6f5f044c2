"""One visitor's files, and the model that they are making of them."""

import copy
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from smsim.core.checking.remedies import Remedy
from smsim.core.errors import InputError
from smsim.datasets.crumbshire import EXAMPLE
from smsim.io.read.census.headings import JOINT
from smsim.io.read.census.table import Table
from smsim.io.read.options import Options
from smsim.io.read.source import File
from smsim.model import column_groups, propose, spec
from smsim.model.build import NAME, build
from smsim.model.dataset import Dataset
from smsim.model.input_files import InputFiles
from smsim.model.matching import Terms
from smsim.model.project import Project, is_project, read_project, without_folders
from smsim.model.survey import Survey
from smsim.ui import uploads

SURVEY, TABLE, BOUNDARIES, UNUSED = ROLES = ["Survey", "Census table", "Boundaries", "Not used"]


def remedies(name: str) -> list[Remedy]:
    """The remedies that this visitor has applied to a dataset. They hold on every page."""
    return st.session_state.setdefault("applied remedies", {}).setdefault(name, [])


def title_of(entry: dict[str, Any]) -> str:
    """A constraint's file, and its share of it."""
    columns = entry.get("columns", [])
    if len(columns) > 2:
        return f"{entry['table']} ({columns[0]} to {columns[-1]})"
    return f"{entry['table']} ({', '.join(columns)})" if columns else entry["table"]


def _decisions(entries: list[dict[str, Any]]) -> str:
    """What some constraints say, without the empty parts that a page leaves in them."""

    def said(value: Any) -> Any:
        return {k: v for k, v in value.items() if v} if isinstance(value, dict) else value

    return repr([said({key: said(value) for key, value in entry.items()}) for entry in entries])


@dataclass
class Workspace:
    #: replaced and never changed, since copies of the workspace share it
    files: dict[str, File] = field(default_factory=dict)
    #: the model file's content so far, which may be incomplete
    draft: dict[str, Any] = field(default_factory=lambda: {"version": 1, "constraint": []})
    #: part of every widget's key, so that a change from elsewhere reaches them all
    turn: int = 0
    built: tuple[str, Dataset] | None = None
    #: by table: how the files were read when its links were proposed, and what was proposed
    proposed: dict[str, tuple[object, str]] = field(default_factory=dict)
    #: the place of the constraint that the Links tab shows
    shown: int = 0

    def __post_init__(self) -> None:
        self.input_files = InputFiles(self.files)

    def copy(self, share_readings: bool) -> "Workspace":
        """For another tab. Files need not be read again, unless both tabs are in use."""
        twin = replace(self, draft=copy.deepcopy(self.draft), proposed=dict(self.proposed))
        if share_readings:
            twin.input_files = self.input_files
        return twin

    def options(self, name: str) -> Options:
        return Options(**self.draft.get("read", {}).get(name, {}))

    def table(self, name: str) -> Table:
        return self.input_files.table(name, self.options(name))

    def table_of(self, entry: dict[str, Any]) -> Table:
        """A constraint's share of its file."""
        options = self.options(entry["table"])
        if columns := entry.get("columns"):
            options = replace(options, columns=tuple(columns))
        return self.input_files.table(entry["table"], options)

    def entries(self, name: str) -> list[dict[str, Any]]:
        return [entry for entry in self.draft["constraint"] if entry["table"] == name]

    def survey(self, **changes: Any) -> Survey:
        if "survey" not in self.draft:
            raise InputError("There is no survey yet. Upload one, or say which file it is.")
        name = self.draft["survey"]
        settings: Any = self.draft | changes
        return Survey(
            spec.Model.model_construct(**settings),
            self.input_files.records(name, self.options(name)),
        )

    def role(self, name: str) -> str:
        if name in (self.draft.get("survey"), self.draft.get("boundaries")):
            return SURVEY if name == self.draft.get("survey") else BOUNDARIES
        return TABLE if self.entries(name) else UNUSED

    def assign(self, name: str, role: str) -> None:
        draft = self.draft
        draft["constraint"] = [entry for entry in draft["constraint"] if entry["table"] != name]
        for key, role_of_key in (("survey", SURVEY), ("boundaries", BOUNDARIES)):
            if role == role_of_key:
                draft[key] = name
            elif draft.get(key) == name:
                del draft[key]
        if role == TABLE:
            draft["constraint"].append({"table": name})
        self.turn += 1

    def _keep(self, files: dict[str, File]) -> None:
        kept = self.files | files
        size = sum(len(file.data) for file in kept.values())
        uploads.require_room("model", size)
        uploads.held()["model"] = size
        self.files, self.input_files = kept, InputFiles(kept)
        self.built = None
        self.turn += 1

    def open(self, project: Project) -> None:
        self._keep(project.files)
        self._load(project.model)

    def take(self, files: list[File]) -> None:
        """Keep new files. A project or a model file says what each is for. Otherwise we guess."""
        if projects := [file for file in files if is_project(file)]:
            if len(files) > 1:
                raise InputError(f"{projects[0].name} is a whole project. Upload it on its own.")
            self.open(read_project(projects[0]))
            return
        arrived = {file.name: file for file in files if file.suffix != ".toml"}
        new = [name for name in arrived if name not in self.files]
        self._keep(arrived)
        for file in files:
            if file.suffix == ".toml":
                self._load(spec.read_model(file))
                return
        new = [name for name in new if self.role(name) == UNUSED]
        shapes = [name for name in new if propose.is_boundaries(self.files[name])]
        new = [name for name in new if name not in shapes]
        survey = None if "survey" in self.draft else propose.survey_among(new, self.input_files)
        for name in new:
            self.assign(name, SURVEY if name == survey else TABLE)
        for name in shapes:
            self.assign(name, BOUNDARIES)

    def _load(self, model: spec.Model) -> None:
        self.draft = without_folders(model).model_dump(exclude_defaults=True, exclude={"remedy"})
        self.proposed.clear()
        remedies(NAME)[:] = model.remedy

    def _reading(self, name: str) -> object:
        """All that a proposal for a table rests on."""
        names = [name, self.draft.get("survey", "")]
        return [(self.files.get(file), self.options(file)) for file in names]

    def _shares(self, name: str) -> list[dict[str, Any]]:
        """A constraint for each table that a file seems to hold."""
        whole, shares = self.table(name), []
        for group in propose.groups_for(whole, self.survey()):
            others = [*whole.counts.columns.difference(group), *whole.left_out, *whole.places]
            for columns in (column_groups.shortest(group, others), group):
                with suppress(InputError):
                    entry = {"table": name, "columns": columns}
                    if self.table_of(entry).counts.shape[1] == len(group):
                        shares.append(entry)
                        break
        return shares if len(shares) > 1 else [{"table": name}]

    def _link(self, entry: dict[str, Any]) -> None:
        table, whole_file = self.table_of(entry), not entry.get("columns")
        entry["variable"] = propose.variables_for(table, self.survey(), whole_file)
        self.relink(entry)

    def propose_afresh(self, name: str) -> None:
        """Replace a file's constraints with those that it seems to hold."""
        shares, entries = self._shares(name), self.draft["constraint"]
        for entry in shares:
            self._link(entry)
        place = entries.index(self.entries(name)[0])
        entries[place:] = [*shares, *(entry for entry in entries[place:] if entry["table"] != name)]
        self.proposed[name] = self._reading(name), _decisions(shares)

    def propose(self) -> None:
        """Link the tables that nobody has linked yet, as far as the files allow.

        When a file is read in another way, proposals are made again. A person's choices stay.
        """
        for name in dict.fromkeys(entry["table"] for entry in self.draft["constraint"]):
            with suppress(InputError):
                entries, reading = self.entries(name), self._reading(name)
                before, offered = self.proposed.get(name, (reading, ""))
                untouched = _decisions(entries) == offered
                if entries == [{"table": name}] or (before != reading and untouched):
                    self.propose_afresh(name)
                    continue
                for entry in entries:
                    if "variable" not in entry or (before != reading and not entry["variable"]):
                        self._link(entry)
                self.proposed[name] = reading, offered

    def add_constraint(self, name: str) -> None:
        """One more on a file, with the columns that the others leave, and show it."""
        entry: dict[str, Any] = {"table": name}
        with suppress(InputError):
            whole = self.table(name)
            used = [Options(columns=e.get("columns") or "*") for e in self.entries(name)]
            entry["columns"] = [
                label
                for label in whole.counts
                if not any(options.chooses([label, *label.split(JOINT)]) for options in used)
            ]
        if not entry.get("columns"):
            entry["variable"] = []
        self.shown = len(self.draft["constraint"])
        self.draft["constraint"].append(entry)
        self.turn += 1

    def remove_constraint(self, place: int) -> None:
        entry = self.draft["constraint"].pop(place)
        if self.draft.get("harmonise") == (
            entry.get("name") or "_".join(entry.get("variable", []))
        ):
            del self.draft["harmonise"]
        self.shown = max(place - 1, 0)
        self.turn += 1

    def recolumn(self, entry: dict[str, Any]) -> None:
        """After a change of columns: drop the links to categories that have gone."""
        self.turn += 1
        with suppress(InputError):
            table = self.table_of(entry)
            if not entry.get("variable"):
                self._link(entry)
                return
            terms = Terms([*table.counts, *filter(None, [entry.get("rest")])], table.groups)

            def remains(term: str) -> bool:
                return bool(terms.find(term) or terms.mentioned([term])[term])

            entry["ignore"] = list(filter(remains, entry.get("ignore", [])))
            entry["answers"] = {
                name: {answer: to for answer, to in told.items() if all(map(remains, to))}
                for name, told in entry.get("answers", {}).items()
            }
            self.relink(entry)

    def relink(self, entry: dict[str, Any]) -> None:
        """After a change of variables: keep the links that still apply, and propose the rest."""
        for key in ("answers", "bands"):
            entry[key] = {k: v for k, v in entry.get(key, {}).items() if k in entry["variable"]}
        self.turn += 1
        if entry["variable"]:
            with suppress(InputError):
                table, constraint = self.table_of(entry), spec.Constraint(**entry)
                for name, found in propose.answers_for(constraint, table, self.survey()).items():
                    entry["answers"].setdefault(name, {}).update(found)

    def model(self) -> spec.Model:
        self.survey()
        if not self.draft["constraint"]:
            raise InputError("There is no census table yet. Upload one or more.")
        for entry in self.draft["constraint"]:
            self.table_of(entry)
            if not entry.get("variable"):
                remedy = "Choose its survey columns"
                if len(self.entries(entry["table"])) > 1:
                    remedy += ", or remove that constraint"
                raise InputError(f"{title_of(entry)} is not linked yet. {remedy}.")
        used = spec.validated(self.draft | {"read": {}}, "The model").files
        read = {k: v for k, v in self.draft.get("read", {}).items() if v and k in used}
        return spec.validated(self.draft | {"read": read}, "The model")

    def dataset(self) -> Dataset:
        """Before any remedies. It is built again only when the model changes."""
        model = self.model()
        if self.built is None or self.built[0] != model.toml():
            if self.built is None:
                st.session_state["switch to"] = NAME
            dataset = build(model, self.input_files)
            card = replace(dataset.card, invented=self.files[model.survey] == File.at(EXAMPLE[0]))
            self.built = model.toml(), replace(dataset, card=card)
        return self.built[1]

    def project(self) -> Project:
        """The model as it stands, with the remedies in force, and the files that it uses."""
        model = self.model().model_copy(update={"remedy": list(remedies(NAME))})
        return Project(model, {name: self.input_files.file(name) for name in model.files})

    def toml(self) -> str:
        return self.project().model.toml()


def current_workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
