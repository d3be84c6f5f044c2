"""Finding and reading a set-up's files, in a folder or a ZIP."""

import io
import zipfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path, PurePosixPath

import pandas as pd

from smsim.core.errors import InputError
from smsim.io.read.cells.cell_texts import tidy
from smsim.io.read.large_surveys import read_chosen
from smsim.io.read.source import File, path_in
from smsim.io.read.zip_names import members_called
from smsim.model.populationsim.settings import InputTable
from smsim.model.populationsim.tables import Table, TypedColumns, without_comments

SETTINGS = "settings.yaml"
USUAL_FOLDERS = ("data", "configs", "")
WHOLE = 30_000_000  # bytes. Of a larger file, only the columns in use are kept


def _settings_in(names: list[str]) -> list[PurePosixPath]:
    """The settings files among a ZIP's members: those in a folder "configs", if any are."""
    found = [path for path in map(PurePosixPath, names) if path.name == SETTINGS]
    return [path for path in found if path.parent.name == "configs"] or found


def is_setup(file: File) -> bool:
    return file.suffix == ".zip" and bool(_settings_in(file.archive().namelist()))


def is_setup_folder(folder: Path) -> bool:
    return any((folder / place / SETTINGS).is_file() for place in USUAL_FOLDERS)


class SetupFiles:
    """The files of a set-up in a folder, or in a ZIP, outside which nothing is then read."""

    def __init__(self, source: Path | File) -> None:
        self.source = source
        self.checksums: dict[str, str] = {}
        self.paths: list[Path] = []
        self.name = source.resolve().name if isinstance(source, Path) else source.name
        #: what was left out or assumed in reading, and those of the notes that need checking
        self.notes: list[str] = []
        self.doubts: list[str] = []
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
        members = members_called(archive, self._root, str(place))
        if not members:
            return None
        with self.source.parsing("a ZIP archive"):
            return File(place.name, archive.read(members[-1]))

    def file(self, name: str, folder: str) -> File:
        """A file from the folder that it should be in, or else from one of the usual folders."""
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

    def table(self, table: InputTable, folder: str, wanted: Collection[str]) -> Table:
        """An input table, with its columns renamed. `wanted` are the new names of those in use."""
        notes: list[str] = []
        file = without_comments(self.file(table.filename, folder), notes)
        renamed = {tidy(old): new for old, new in table.rename_columns.items()}
        dropped = {tidy(heading) for heading in table.drop_columns}

        def kept(headings: Collection[str]) -> list[str]:
            chosen = [heading for heading in headings if heading not in dropped]
            if file.size <= WHOLE:
                return chosen
            return [heading for heading in chosen if renamed.get(heading, heading) in wanted]

        records = read_chosen(file, kept)
        self.notes += [f"{file.name}: {note}" for note in (*notes, *records.notes)]
        self.doubts += [f"{file.name}: {doubt}" for doubt in records.doubts]
        typed = TypedColumns(records)
        columns: dict[str, pd.Series] = {}
        for heading in kept(records.columns):
            name = renamed.get(heading, heading)
            if name in columns:
                raise InputError(
                    f'{file.name} has "{name}" twice after renaming. Drop the old one.'
                )
            columns[name] = typed.column(heading, in_use=name in wanted)
        headings = {new: old for old, new in renamed.items() if old in records.columns}
        return Table(file.name, pd.DataFrame(columns), records.rows + 1, headings)
