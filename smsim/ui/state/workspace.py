"""One visitor's files, and the model that they are making of them."""

import copy
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import streamlit as st

from smsim.core.checking.remedies.remedy import Remedy
from smsim.core.errors import InputError
from smsim.datasets.crumbshire import EXAMPLE
from smsim.io.read.census.reader import Table
from smsim.io.read.options import Options
from smsim.io.read.records import Records, has_column
from smsim.io.read.source import File
from smsim.model import spec
from smsim.model.build import NAME, build
from smsim.model.dataset import Dataset
from smsim.model.input_files import InputFiles, base_name
from smsim.model.populationsim.upload import holds_setup, read_uploaded
from smsim.model.project import Project, is_project, loose_files, read_project, without_folders
from smsim.model.proposals import columns as propose
from smsim.model.survey.households import SIZE, Households
from smsim.model.survey.survey import Survey
from smsim.ui import roles
from smsim.ui.state import uploads


def remedies(name: str) -> list[Remedy]:
    """The remedies that this visitor has applied to a dataset. They hold on every page."""
    return st.session_state.setdefault("applied remedies", {}).setdefault(name, [])


def name_of(entry: dict[str, Any]) -> str:
    """A constraint's name in the problem, or empty until it is linked."""
    return str(entry.get("name") or "_".join(entry.get("variable", [])))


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
    #: the keys that the visitor has settled, each with its file, so that none is proposed again
    decided: set[tuple[str, str]] = field(default_factory=set)
    #: why a proposal that needs a second look was made
    reasons: dict[str, str] = field(default_factory=dict)
    #: what the proposals of households and levels last rested on
    reviewed: object = None
    #: the file that is a PopulationSim set-up, which takes the place of a model
    setup: str | None = None
    #: whether the visitor has chosen to do without a survey
    tables_alone: bool = False
    #: the households' records and their members', and the keys that they were made with
    joined: tuple[object, list[Records]] | None = None

    def __post_init__(self) -> None:
        self.input_files = InputFiles(self.files)

    def copy(self) -> "Workspace":
        """For another tab, which need not read the files again."""
        twin = replace(self, draft=copy.deepcopy(self.draft), proposed=dict(self.proposed))
        twin.decided, twin.reasons, twin.joined = set(self.decided), dict(self.reasons), None
        twin.input_files = self.input_files.copy()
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

    def records(self, name: str) -> Records:
        return self.input_files.records(name, self.options(name))

    def _sides(self) -> list[Records]:
        """The survey's rows, and then any members. Until they join, each file is as it stands."""
        draft = self.draft
        names = [draft[key] for key in ("survey", "members") if key in draft]
        sides = [self.records(name) for name in names]
        if "household" not in draft:
            return sides
        keys = {key: draft.get(key) for key in ("survey", "members", "household", "id")}
        read = {name: self.options(name) for name in names}
        if self.joined is None or self.joined[0] != (keys, read):
            with suppress(InputError):  # building the model says what is wrong
                model = spec.Model.model_construct(constraint=[], read=read, **keys)
                households = Households(model, self.input_files, draft["household"])
                sides = [households.homes.records, households.people.records]
            self.joined = (keys, read), sides
        return self.joined[1]

    def surveys(self, **changes: Any) -> list[Survey]:
        """The survey; or its households, and then their members."""
        if "survey" not in self.draft:
            raise InputError("There is no survey yet. Upload one, or say which file it is.")
        settings: Any = self.draft | changes
        *homes, last = self._sides()
        left, found = dict(settings.get("respondents", {})), []
        for records in homes:
            kept = {name: left.pop(name) for name in list(left) if has_column(records, name)}
            model = spec.Model.model_construct(**settings | {"respondents": kept})
            found.append(Survey(model, records, "household", exact=[SIZE]))
        return [
            *found,
            Survey(spec.Model.model_construct(**settings | {"respondents": left}), last),
        ]

    def survey(self, **changes: Any) -> Survey:
        return self.surveys(**changes)[0]

    def survey_with(self, names: list[str], counts: str | None = None, **changes: Any) -> Survey:
        """Whichever has these columns: the households, unless it `counts` members."""
        surveys = self.surveys(**changes)
        for survey in reversed(surveys) if counts == "members" else surveys:
            if all(has_column(survey.records, name) for name in names):
                return survey
        return surveys[-1]

    def columns(self) -> list[str]:
        """Of the survey, and of any members."""
        surveys = self.surveys(respondents={})
        return list(dict.fromkeys(name for one in surveys for name in one.records.columns))

    def role(self, name: str) -> str:
        return roles.role_of(self.draft, name)

    def assign(self, name: str, role: str) -> None:
        roles.assign(self.draft, name, role)
        if role in (roles.SURVEY, roles.MEMBERS):
            roles.propose_key(self.draft, self.input_files)
        self.decided -= {("level", name), ("counts", name)}
        self.turn += 1
        if self.tables_alone and role == roles.SURVEY:
            self.set_tables_alone(False)

    def set_tables_alone(self, alone: bool) -> None:
        """Links to a survey and the names of variables do not carry over."""
        tables = dict.fromkeys(entry["table"] for entry in self.draft["constraint"])
        self.draft["constraint"] = [{"table": name} for name in tables]
        for key in ("exclude", "estimate", "harmonise", *(spec.NEED_SURVEY if alone else [])):
            self.draft.pop(key, None)
        self.tables_alone = alone
        self.turn += 1

    def _keep(self, files: dict[str, File], without: str | None = None) -> None:
        kept = {name: file for name, file in self.files.items() if name != without} | files
        size = sum(len(file.data) for file in kept.values())
        uploads.require_room("model", size)
        uploads.held()["model"] = size
        self.files, self.input_files = kept, InputFiles(kept)
        self.built = self.joined = None
        st.session_state["switch to"] = NAME
        self.turn += 1

    def open(self, opened: Project | File) -> None:
        """A project, or a PopulationSim set-up's ZIP."""
        if isinstance(opened, File):
            self._take_setup([opened], [])
            return
        self._keep(opened.files)
        self._load(opened.model)

    def take(self, files: list[File]) -> None:
        """Keep new files. A project or a model file says what each is for. Otherwise we guess."""
        files = loose_files(files)
        setups = [file for file in files if holds_setup(file) and not is_project(file)]
        if setups or self.setup:
            self._take_setup(setups, [file for file in files if file not in setups])
            return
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
        new = [name for name in new if self.role(name) == roles.UNUSED]
        roles.propose_roles(self.draft, new, self.input_files)
        if self.tables_alone and (survey := self.draft.get("survey")):
            self.assign(survey, roles.SURVEY if propose.SURVEY_NAME.search(survey) else roles.TABLE)

    def _take_setup(self, setups: list[File], others: list[File]) -> None:
        """A newer set-up takes the place of the last. Only boundaries can go with one."""
        name = setups[0].name if setups else self.setup
        modelled = self.draft["constraint"] or "survey" in self.draft
        if modelled or len(setups) > 1 or not all(map(propose.is_boundaries, others)):
            raise InputError(
                f"{name} is a whole PopulationSim set-up, and only boundaries can go with it. "
                "Upload it on its own. To change between it and other files, press Start again."
            )
        earlier = self.setup if name != self.setup else None
        self._keep({file.name: file for file in (*setups, *others)}, without=earlier)
        self.setup = name
        for file in others:
            self.assign(file.name, roles.BOUNDARIES)

    def _load(self, model: spec.Model) -> None:
        self.draft = without_folders(model).model_dump(exclude_defaults=True, exclude={"remedy"})
        self.tables_alone = not model.survey
        self.proposed.clear()
        self.reasons.clear()
        self.decided = set(product(("household", "counts", "level"), map(base_name, model.files)))
        remedies(NAME)[:] = model.remedy

    def model(self) -> spec.Model:
        if not self.tables_alone:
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
        if "members" in self.draft and "household" not in self.draft:
            raise InputError(
                f"{self.draft['members']} is not joined to the survey yet. Open it under Files, "
                "and choose its column of household ids."
            )
        for entry in self.draft.get("mean", []):
            if "variable" not in entry:
                raise InputError(
                    f"{entry['table']} is not linked yet. Open it under Files, and say which of "
                    "the survey's columns it has means of."
                )
        used = spec.validated(self.draft | {"read": {}}, "The model").files
        read = {k: v for k, v in self.draft.get("read", {}).items() if v and k in used}
        return spec.validated(self.draft | {"read": read}, "The model")

    def _read_setup(self, name: str) -> Dataset:
        boundaries = self.draft.get("boundaries")
        options = self.options(boundaries or "")
        if self.built is None or self.built[0] != repr((boundaries, options)):
            if self.built is None:
                st.session_state["switch to"] = NAME
            dataset = read_uploaded(name, boundaries, options, self.input_files)
            self.built = repr((boundaries, options)), dataset
        return self.built[1]

    def dataset(self) -> Dataset:
        """Before any remedies. It is built again only when the model changes."""
        if self.setup:
            return self._read_setup(self.setup)
        model = self.model()
        if self.built is None or self.built[0] != model.toml():
            if self.built is None:
                st.session_state["switch to"] = NAME
            dataset = build(model, self.input_files)
            invented = self.files.get(model.survey) == File.at(EXAMPLE[0])
            card = replace(dataset.card, invented=invented)
            self.built = model.toml(), replace(dataset, card=card)
        return self.built[1]

    def project(self) -> Project:
        """The model as it stands, with the remedies in force, and the files that it uses."""
        model = self.model().model_copy(update={"remedy": list(remedies(NAME))})
        return Project(model, {name: self.input_files.file(name) for name in model.files})

    def toml(self) -> str:
        return "" if self.setup else self.project().model.toml()


def current_workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
