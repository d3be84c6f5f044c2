"""A project: a model and its files, in a ZIP that is read in memory, or unzipped by its user."""

import io
import tomllib
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from smsim.core.errors import InputError, listing
from smsim.io.read.source import File, require_within
from smsim.io.read.zip_names import is_clutter, members_called, usual_spelling
from smsim.model.input_files import InputFiles, base_name
from smsim.model.spec import Model, read_model

VERSION = 1
MANIFEST = "smsim-project.toml"  # it marks a ZIP or a folder as a project, and gives its version
MODEL = "model.toml"
NOTICE = "# An smsim project. It holds the survey, and is as confidential as the survey is.\n"
MOST_TOML_BYTES = 10_000_000  # far more than any real model, and little enough to parse quickly
SAVE_AGAIN = "Save the project again from Your data."


@dataclass(frozen=True)
class Project:
    #: it names its files without folders
    model: Model
    files: dict[str, File]

    def zipped(self) -> bytes:
        """The project as a ZIP. The same project always gives the same bytes."""
        members = {
            MANIFEST: f"{NOTICE}version = {VERSION}\n".encode(),
            MODEL: self.model.toml().encode(),
            **{name: self.files[name].data for name in self.model.files},
        }
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for name, data in members.items():
                archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
        return content.getvalue()


def _manifests(archive: zipfile.ZipFile) -> list[str]:
    """The paths of a ZIP's manifests. In a project that was zipped again, one is in a folder."""
    return [name for name in archive.namelist() if name.rpartition("/")[2] == MANIFEST]


def is_zip(file: File) -> bool:
    return file.suffix == ".zip" or file.opening.startswith(b"PK\x03\x04")


def is_project(file: File) -> bool:
    """Whether it is a ZIP with a manifest. A damaged ZIP is left for other readers to explain."""
    try:
        return is_zip(file) and bool(_manifests(file.archive()))
    except InputError:
        return False


class _Members:
    """The files that lie beside a ZIP's manifest."""

    def __init__(self, file: File) -> None:
        self.file = file
        self.archive = file.archive()
        manifests = _manifests(self.archive)
        if len(manifests) != 1:
            raise InputError(
                f"{file.name} is not one smsim project, which holds one {MANIFEST}, nor a "
                "PopulationSim set-up, which holds settings.yaml. Unzip it and give the model "
                "file, or use Save project on Your data."
            )
        self.folder = manifests[0].removesuffix(MANIFEST)
        require_within(file.name, sum(entry.file_size for entry in self.archive.filelist), "bytes")

    def entry(self, name: str) -> zipfile.ZipInfo:
        if "/" in usual_spelling(name):
            raise InputError(
                f'The model in {self.file.name} names "{name}", in another folder. A project can '
                f"use only the files beside its {MODEL}. {SAVE_AGAIN}"
            )
        found = members_called(self.archive, self.folder, name)
        if len(found) != 1:
            count = "more than one" if found else "no"
            raise InputError(f'{self.file.name} holds {count} "{name}". {SAVE_AGAIN}')
        # Python puts no limit on what the other methods unpack.
        if found[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{self.file.name} is compressed in an unusual way. {SAVE_AGAIN}")
        return found[0]

    def read(self, name: str) -> File:
        entry = self.entry(name)
        if name in (MANIFEST, MODEL) and entry.file_size > MOST_TOML_BYTES:
            raise InputError(f"{name} in {self.file.name} is too large to be one. {SAVE_AGAIN}")
        with self.file.parsing("a project"), self.archive.open(entry) as stream:
            return File(name, stream.read(entry.file_size))


def _require_known_version(manifest: File, project: str) -> None:
    try:
        version = tomllib.loads(manifest.data.decode("utf-8-sig")).get("version")
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{project} could not be read as a project: its {MANIFEST} is damaged. {SAVE_AGAIN}"
        ) from error
    if type(version) is not int or version < 1:
        raise InputError(f"{MANIFEST} in {project} does not give a version. {SAVE_AGAIN}")
    if version > VERSION:
        raise InputError(
            f"{project} is a project of version {version}, and this smsim reads up to version "
            f"{VERSION}. Install a newer smsim."
        )


def read_project(file: File) -> Project:
    """The project in a ZIP. Nothing is written to the disk."""
    members = _Members(file)
    _require_known_version(members.read(MANIFEST), file.name)
    model = read_model(members.read(MODEL))
    files = {base_name(name): members.read(name) for name in model.files}
    return Project(without_folders(model), files)


def loose_files(files: list[File]) -> list[File]:
    """Uploads without hidden files, or the manifest of an unzipped project, which is checked."""
    for file in files:
        if file.name == MANIFEST:
            _require_known_version(file, "What you have uploaded")
    return [file for file in files if file.name != MANIFEST and not is_clutter(file.name)]


def model_file_at(path: Path) -> Path:
    """The model file of an unzipped project's folder or manifest, or else the path itself."""
    if path.name == MANIFEST:
        folder = path.parent
    elif path.is_dir():
        folder = path
    else:
        return path
    if (folder / MANIFEST).is_file():
        _require_known_version(File.at(folder / MANIFEST), folder.resolve().name)
    if not (folder / MODEL).is_file():
        raise InputError(
            f"The folder {folder} has no {MODEL}, as a project has, and no configs/settings.yaml, "
            "as a PopulationSim set-up has. Give the folder that holds one, or give a model file."
        )
    return folder / MODEL


def _renamed(value: Any, names: dict[str, str]) -> Any:
    """Part of a model, with new names for its files wherever they stand."""
    if isinstance(value, dict):
        return {names.get(key, key): _renamed(part, names) for key, part in value.items()}
    if isinstance(value, list):
        return [_renamed(part, names) for part in value]
    return names.get(value, value) if isinstance(value, str) else value


def without_folders(model: Model) -> Model:
    """The model, for files that lie side by side."""
    names = [base_name(name) for name in model.files]
    if twice := {name for name in names if names.count(name) > 1}:
        raise InputError(
            f"The model uses two files of one name, in two folders: {listing(twice)}. Rename one."
        )
    content = model.model_dump(exclude_defaults=True)
    return Model.model_validate(_renamed(content, dict(zip(model.files, names, strict=True))))


def project_at(path: Path) -> Project:
    """A project, zipped or not, or a model file with the files that it names.

    All its files are read now, so that what is fitted and what is saved later are the same bytes.
    """
    path = model_file_at(path)
    file = File.at(path)
    if is_zip(file):
        return read_project(file)
    model = read_model(file)
    beside = InputFiles(path.parent)
    files = {base_name(name): beside.file(name) for name in model.files}
    require_within(f"{path.name}, with its files,", sum(f.size for f in files.values()), "bytes")
    in_memory = {name: File(name, file.data) for name, file in files.items()}
    return Project(without_folders(model), in_memory)
