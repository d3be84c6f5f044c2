"""Finding a set-up's files, in a folder or a ZIP, and reading them as PopulationSim does."""

import io
import re
import zipfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path, PurePosixPath

import pandas as pd

from smsim.core.errors import InputError, hint, listing
from smsim.io.read import delimited
from smsim.io.read.source import File, path_in
from smsim.io.read.zip_names import members_called
from smsim.model.populationsim.settings import InputTable

SETTINGS = "settings.yaml"
USUAL_FOLDERS = ("data", "configs", "")
WHOLE = 30_000_000  # bytes. Of a larger file, only the columns in use are kept


def _settings_in(names: list[str]) -> list[PurePosixPath]:
    found = [path for path in map(PurePosixPath, names) if path.name == SETTINGS]
    return [path for path in found if path.parent.name == "configs"] or found


def is_setup(file: File) -> bool:
    return file.suffix == ".zip" and bool(_settings_in(file.archive().namelist()))


def is_setup_folder(folder: Path) -> bool:
    return any((folder / place / SETTINGS).is_file() for place in USUAL_FOLDERS)


class SetupFiles:
    """From a ZIP, nothing outside it is ever read."""

    def __init__(self, source: Path | File) -> None:
        self.source, self.checksums, self.paths = source, dict[str, str](), list[Path]()
        self.name = source.resolve().name if isinstance(source, Path) else source.name
        #: the place in the set-up of each file that has been read
        self._places: list[PurePosixPath] = []
        #: in a ZIP, the set-up's folder and a /, or nothing
        self._root = ""
        if isinstance(source, File):
            found = _settings_in(source.archive().namelist())
            if len(found) != 1:
                raise InputError(
                    f"{source.name} holds {len(found)} files called {SETTINGS}. Zip one set-up, "
                    "with its configs and data folders."
                )
            folder = found[0].parent
            root = folder.parent if folder.name == "configs" else folder
            self._root = "".join(f"{part}/" for part in root.parts)

    def _open(self, place: PurePosixPath) -> File | None:
        if isinstance(self.source, Path):
            path = path_in(self.source, str(place))
            with suppress(OSError):  # opening the file will say what is wrong
                if not path.is_file():
                    return None
            self.paths.append(path)
            return File.at(path)
        archive = self.source.archive()
        if not (members := members_called(archive, self._root, str(place))):
            return None
        with self.source.parsing("a ZIP archive"):
            return File(place.name, archive.read(members[-1]))

    def file(self, name: str, folder: str) -> File:
        for within in (folder, *USUAL_FOLDERS):
            place = PurePosixPath(within.replace("\\", "/"), name.replace("\\", "/"))
            if file := self._open(place):
                self.checksums[name] = file.checksum()
                self._places.append(place)
                return file
        raise InputError(
            f"{self.name} has no {folder}/{name}. A PopulationSim set-up is a folder with "
            f"configs/{SETTINGS}, configs/controls.csv and the data files that those name."
        )

    def zipped(self) -> File:
        """The files that have been read, as a ZIP that reads the same."""
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for place in dict.fromkeys(self._places):
                if file := self._open(place):
                    archive.writestr(str(place), file.data)
        return File(f"{self.name}.zip", content.getvalue())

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
