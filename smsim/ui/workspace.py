"""One visitor's files, and the model that they are making of them."""

import copy
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from smsim.core.checking.remedies import Remedy
from smsim.core.errors import InputError
from smsim.datasets.crumbshire import EXAMPLE
from smsim.io.read.census.table import Table
from smsim.io.read.options import Options
from smsim.io.read.source import File
from smsim.model import propose, spec
from smsim.model.build import NAME, build
from smsim.model.dataset import Dataset
from smsim.model.input_files import InputFiles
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
