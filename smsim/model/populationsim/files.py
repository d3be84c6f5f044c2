"""Finding a set-up's files, in a folder or a ZIP, and reading them as PopulationSim does."""

import hashlib
import io
import re
from collections.abc import Collection
from pathlib import Path, PurePosixPath

import pandas as pd

from smsim.core.errors import InputError, hint, listing
from smsim.io.read import delimited
from smsim.io.read.source import File
from smsim.model.populationsim.settings import InputTable

SETTINGS = "settings.yaml"
WHOLE = 30_000_000  # bytes. Of a larger file, only the columns in use are kept


def _settings_in(names: list[str]) -> list[PurePosixPath]:
    paths = [PurePosixPath(name) for name in names if "__MACOSX" not in name]
    found = [path for path in paths if path.name == SETTINGS]
    return [path for path in found if path.parent.name == "configs"] or found


def is_setup(file: File) -> bool:
    return file.suffix == ".zip" and bool(_settings_in(file.archive().namelist()))


class SetupFiles:
    """From a ZIP, nothing outside it is ever read."""

    def __init__(self, source: Path | File) -> None:
        self.source, self.checksums, self.paths = source, dict[str, str](), list[Path]()
        self.name, self.root = source.name, PurePosixPath()
        if isinstance(source, File):
            found = _settings_in(source.archive().namelist())
            if len(found) != 1:
                raise InputError(
                    f"{source.name} holds {len(found)} files called {SETTINGS}. Zip one set-up, "
                    "with its configs and data folders."
                )
            folder = found[0].parent
            self.root = folder.parent if folder.name == "configs" else folder

    def _open(self, path: PurePosixPath) -> File | None:
        if isinstance(self.source, Path):
            if not (self.source / path).is_file():
                return None
            self.paths.append(self.source / path)
            return File.at(self.source / path)
        archive, name = self.source.archive(), str(self.root / path)
        if name not in archive.namelist():
            return None
        with self.source.parsing("a ZIP archive"):
            return File(path.name, archive.read(name))

    def file(self, name: str, folder: str) -> File:
        for place in (folder, "data", "configs", ""):
            path = PurePosixPath(place.replace("\\", "/"), name.replace("\\", "/"))
            if file := self._open(path):
                self.checksums[name] = hashlib.sha256(file.data).hexdigest()
                return file
        raise InputError(
            f"{self.name} has no {folder}/{name}. A PopulationSim set-up is a folder with "
            f"configs/{SETTINGS}, configs/controls.csv and the data files that those name."
        )

    def table(self, table: InputTable, folder: str, wanted: Collection[str]) -> pd.DataFrame:
        file, renamed = self.file(table.filename, folder), table.rename_columns

        def used(column: str) -> bool:
            if column in table.drop_columns:
                return False
            return len(file.data) <= WHOLE or renamed.get(column, column) in wanted

        frame = read_csv(file, usecols=used).rename(columns=renamed).copy()  # in a few blocks
        if frame.columns.has_duplicates:
            twice = listing(frame.columns[frame.columns.duplicated()])
            raise InputError(f"{file.name} has {twice} twice after renaming. Drop the old one.")
        frame.attrs["file"] = file.name
        return frame


def read_csv(file: File, **options: object) -> pd.DataFrame:
    """Rows that begin with # are comments."""
    text = delimited.decode(file, None, [])
    if "#" in text:
        text = re.sub(r"(?m)^[ \t]*#.*$", "", text)
    with file.parsing("CSV"):
        return pd.read_csv(io.BytesIO(text.encode()), low_memory=False, index_col=False, **options)


def require_columns(frame: pd.DataFrame, names: Collection[str]) -> None:
    for name in names:
        if name not in frame:
            raise InputError(
                f'{frame.attrs["file"]} has no column "{name}". {hint(name, frame.columns)}'
            )
