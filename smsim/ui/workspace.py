"""One visitor's files, and the model that they are making of them."""

from contextlib import suppress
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
from smsim.model.input_files import InputFiles, base_name
from smsim.model.survey import Survey
from smsim.ui import uploads

SURVEY, TABLE, BOUNDARIES, UNUSED = ROLES = ["Survey", "Census table", "Boundaries", "Not used"]


def remedies(name: str) -> list[Remedy]:
    """The remedies that this visitor has applied to a dataset. They hold on every page."""
    return st.session_state.setdefault("applied remedies", {}).setdefault(name, [])


@dataclass
class Workspace:
    files: dict[str, File] = field(default_factory=dict)
    #: the model file's content so far, which may be incomplete
    draft: dict[str, Any] = field(default_factory=lambda: {"version": 1, "constraint": []})
    #: part of every widget's key, so that a change from elsewhere reaches them all
    turn: int = 0
    built: tuple[str, Dataset] | None = None

    def __post_init__(self) -> None:
        self.input_files = InputFiles(self.files)

    def options(self, name: str) -> Options:
        return Options(**self.draft.get("read", {}).get(name, {}))

    def table(self, name: str) -> Table:
        return self.input_files.table(name, self.options(name))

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
        return (
            TABLE if any(entry["table"] == name for entry in self.draft["constraint"]) else UNUSED
        )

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

    def take(self, files: list[File]) -> None:
        """Keep new files. A model file says what each is for. Otherwise we guess."""
        kept = self.files | {file.name: file for file in files if file.suffix != ".toml"}
        size = sum(len(file.data) for file in kept.values())
        uploads.require_room("model", size)
        uploads.held()["model"] = size
        new = [name for name in kept if name not in self.files]
        self.files.update(kept)
        self.input_files = InputFiles(self.files)
        self.built = None
        self.turn += 1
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
        if len({base_name(name) for name in model.files}) < len(model.files):
            raise InputError("The model uses two files of one name, in two folders. Rename one.")
        draft = model.model_dump(exclude_defaults=True, exclude={"remedy"})
        for entry, key in [
            (draft, "survey"),
            (draft, "boundaries"),
            *((constraint, "table") for constraint in draft["constraint"]),
        ]:
            if key in entry:
                entry[key] = base_name(entry[key])
        draft["read"] = {
            base_name(name): options for name, options in draft.get("read", {}).items()
        }
        self.draft = draft
        remedies(NAME)[:] = model.remedy

    def propose(self) -> None:
        """Link the tables that nobody has linked yet, as far as the files allow."""
        for entry in self.draft["constraint"]:
            with suppress(InputError):
                if "variable" not in entry:
                    entry["variable"] = propose.variables_for(
                        self.table(entry["table"]), self.survey()
                    )
                    self.relink(entry)

    def relink(self, entry: dict[str, Any]) -> None:
        """After a change of variables: keep the links that still apply, and propose the rest."""
        for key in ("answers", "bands"):
            entry[key] = {k: v for k, v in entry.get(key, {}).items() if k in entry["variable"]}
        self.turn += 1
        if entry["variable"]:
            with suppress(InputError):
                table, constraint = self.table(entry["table"]), spec.Constraint(**entry)
                for name, found in propose.answers_for(constraint, table, self.survey()).items():
                    entry["answers"].setdefault(name, {}).update(found)

    def model(self) -> spec.Model:
        self.survey()
        if not self.draft["constraint"]:
            raise InputError("There is no census table yet. Upload one or more.")
        for entry in self.draft["constraint"]:
            self.table(entry["table"])
            if not entry.get("variable"):
                raise InputError(f"{entry['table']} is not linked yet. Choose its survey columns.")
        read = {k: v for k, v in self.draft.get("read", {}).items() if v and self.role(k) != UNUSED}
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

    def toml(self) -> str:
        """The model file, with the remedies in force."""
        return self.model().model_copy(update={"remedy": remedies(NAME)}).toml()


def current_workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
