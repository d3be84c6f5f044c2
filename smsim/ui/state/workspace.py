"""One visitor's files, and the model that they are making of them."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import streamlit as st

from smsim.core.checking.remedies.remedy import Remedy
from smsim.core.errors import InputError
from smsim.datasets.crumbshire import EXAMPLE
from smsim.io.read.source import File
from smsim.model import spec
from smsim.model.build import NAME, build
from smsim.model.dataset import Dataset
from smsim.model.input_files import InputFiles, base_name
from smsim.model.populationsim.upload import holds_setup, read_uploaded
from smsim.model.project import Project, is_project, loose_files, read_project, without_folders
from smsim.model.proposals import roles
from smsim.model.proposals.draft import ModelInProgress
from smsim.model.proposals.file_kinds import is_boundaries
from smsim.ui.state import keys, uploads


def remedies(name: str) -> list[Remedy]:
    """Return the remedies that this visitor has applied to a dataset. They hold on every page."""
    return st.session_state.setdefault(keys.REMEDIES, {}).setdefault(name, [])


def _switch_to_own_data() -> None:
    st.session_state[keys.SWITCH_TO] = NAME


@dataclass
class Workspace(ModelInProgress):
    """A model in progress that takes uploads, and remembers the dataset that was built from it.

    Its `turn` is part of every widget's key, so that a change from elsewhere reaches them all.
    """

    #: what the dataset was last built from, as text, and the dataset
    built: tuple[str, Dataset] | None = None
    #: the place of the constraint that the Links tab shows
    shown: int = 0
    #: the file that is a PopulationSim set-up, which takes the place of a model
    setup: str | None = None

    def copy(self) -> "Workspace":
        """Return a copy for another browser tab, which need not read the files again."""
        twin = replace(
            self,
            draft=copy.deepcopy(self.draft),
            proposed=dict(self.proposed),
            decided=set(self.decided),
            reasons=dict(self.reasons),
            joined=None,
        )
        twin.input_files = self.input_files.copy()
        return twin

    def role(self, name: str) -> str:
        return roles.role_of(self.draft, name)

    def assign(self, name: str, role: str) -> None:
        roles.assign(self, name, role)

    def take(self, files: list[File]) -> None:
        """Keep uploaded files: a PopulationSim set-up, a project, or the files of a model."""
        files = loose_files(files)
        projects = [file for file in files if is_project(file)]
        setups = [file for file in files if file not in projects and holds_setup(file)]
        if setups or self.setup:
            self._take_setup(setups, [file for file in files if file not in setups])
        elif not projects:
            self._take_model_files(files)
        elif len(files) > 1:
            raise InputError(f"{projects[0].name} is a whole project. Upload it on its own.")
        else:
            self.open(read_project(projects[0]))

    def open(self, opened: Project | File) -> None:
        """Open a project, or a PopulationSim set-up's ZIP."""
        if isinstance(opened, File):
            self._take_setup([opened], [])
        else:
            self._keep(opened.files)
            self._load(opened.model)

    def _take_model_files(self, files: list[File]) -> None:
        """A model file among them says what each is for. Otherwise we guess."""
        model_files = [file for file in files if file.suffix == ".toml"]
        data_files = {file.name: file for file in files if file.suffix != ".toml"}
        new = [name for name in data_files if name not in self.files]
        self._keep(data_files)
        if model_files:
            self._load(spec.read_model(model_files[0]))
        else:  # a model file that came earlier may already have given some of them a role
            roles.propose_roles(self, [name for name in new if self.role(name) == roles.UNUSED])

    def _take_setup(self, setups: list[File], others: list[File]) -> None:
        """A newer set-up takes the place of the last. Only boundaries can go with one."""
        name = setups[0].name if setups else self.setup
        has_model = self.draft["constraint"] or "survey" in self.draft
        if has_model or len(setups) > 1 or not all(map(is_boundaries, others)):
            raise InputError(
                f"{name} is a whole PopulationSim set-up, and only boundaries can go with it. "
                "Upload it on its own. To change between it and other files, press Start again."
            )
        earlier = self.setup if name != self.setup else None
        self._keep({file.name: file for file in (*setups, *others)}, without=earlier)
        self.setup = name
        for file in others:
            self.assign(file.name, roles.BOUNDARIES)

    def _keep(self, files: dict[str, File], without: str | None = None) -> None:
        """Add these files if the visitor has room, and forget what was made from the old ones."""
        kept = {name: file for name, file in self.files.items() if name != without} | files
        size = sum(len(file.data) for file in kept.values())
        uploads.require_room("model", size)
        uploads.held()["model"] = size
        self.files = kept
        self.input_files = InputFiles(kept)
        self.built = None
        self.joined = None
        _switch_to_own_data()
        self.turn += 1

    def _load(self, model: spec.Model) -> None:
        """Make a saved model the draft. All that it says, or leaves out, is the user's choice."""
        self.draft = without_folders(model).model_dump(exclude_defaults=True, exclude={"remedy"})
        self.tables_alone = not model.survey
        self.proposed.clear()
        self.reasons.clear()
        self.decided = set(product(("household", "counts", "level"), map(base_name, model.files)))
        remedies(NAME)[:] = model.remedy

    def _build(self, model: spec.Model) -> Dataset:
        dataset = build(model, self.input_files)
        is_example = self.files.get(model.survey) == File.at(EXAMPLE[0])
        return replace(dataset, card=replace(dataset.card, invented=is_example))

    def _remembered(self, basis: str, make: Callable[[], Dataset]) -> Dataset:
        if self.built is None:
            _switch_to_own_data()
        if self.built is None or self.built[0] != basis:
            self.built = basis, make()
        return self.built[1]

    def dataset(self) -> Dataset:
        """Return the dataset before any remedies. It is built again only if the model changes."""
        if self.setup:
            boundaries = self.draft.get("boundaries")
            options = self.options(boundaries or "")
            read = partial(read_uploaded, self.setup, boundaries, options, self.input_files)
            return self._remembered(repr((boundaries, options)), read)
        model = self.model()
        return self._remembered(model.toml(), partial(self._build, model))

    def project(self) -> Project:
        """Return the model as it stands, with the remedies in force, and the files that it uses."""
        model = self.model().model_copy(update={"remedy": list(remedies(NAME))})
        return Project(model, {name: self.input_files.file(name) for name in model.files})

    def toml(self) -> str:
        return "" if self.setup else self.project().model.toml()


def current_workspace() -> Workspace:
    if keys.WORKSPACE not in st.session_state:
        st.session_state[keys.WORKSPACE] = Workspace()
    return st.session_state[keys.WORKSPACE]
