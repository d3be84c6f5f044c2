"""The files that a model may read, each parsed once."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from smsim.core.errors import InputError, listing
from smsim.io.read.cells import cell_texts
from smsim.io.read.census.preview import Reading, inspect
from smsim.io.read.census.reader import Table, read_census
from smsim.io.read.formats import tables
from smsim.io.read.large_surveys import read_survey
from smsim.io.read.options import Options
from smsim.io.read.records import Records
from smsim.io.read.source import File, path_in
from smsim.io.read.zip_names import usual_spelling

if TYPE_CHECKING:
    import geopandas

T = TypeVar("T")
MOST_READINGS = 32  # of one file, beyond which the least recently used is forgotten


def base_name(path: str) -> str:
    return usual_spelling(path).rpartition("/")[2]


class InputFiles:
    """Either the files round a folder, or uploads. With uploads, the disk is never touched."""

    def __init__(self, source: Path | Mapping[str, File]) -> None:
        self._source = source
        #: by kind and name: each reading's settings and its result or error, the newest last
        self._parsed: dict[tuple[str, str], list[tuple[Any, Any]]] = defaultdict(list)
        self._tables: dict[str, File] = {}
        self.checksums: dict[str, str] = {}
        #: where each file that was read from the disk really is
        self.paths: dict[str, Path] = {}

    def copy(self) -> "InputFiles":
        """With all that has been read so far. Another thread may use it."""
        twin = InputFiles(self._source)
        twin._parsed.update({key: list(kept) for key, kept in self._parsed.copy().items()})
        twin._tables.update(self._tables)
        twin.checksums.update(self.checksums)
        twin.paths.update(self.paths)
        return twin

    def file(self, name: str) -> File:
        if isinstance(self._source, Path):
            path = path_in(self._source, name)
            file = File.at(path)
            self.paths[name] = path.resolve()
            return file
        if base_name(name) not in self._source:
            raise InputError(
                f'The model needs "{base_name(name)}". Upload it. So far there is '
                f"{listing(self._source) or 'no file'}."
            )
        return self._source[base_name(name)]

    def _opened(self, name: str) -> File:
        file = self.file(name)
        if name not in self.checksums or isinstance(self._source, Path):
            self.checksums[name] = file.checksum()
        return file

    def _table_file(self, name: str) -> File:
        """Constraints that share a file share its grid."""
        if name not in self._tables:
            self._tables[name] = self._opened(name).remembering()
        return self._tables[name]

    def _once(self, kind: str, name: str, settings: Any, read: Callable[[], T], keep: int = 1) -> T:
        readings = self._parsed[kind, name]
        place = next((n for n, (given, _) in enumerate(readings) if given == settings), None)
        if place is not None:
            readings.append(readings.pop(place))
        else:
            try:
                readings.append((settings, read()))
            except InputError as error:  # a page asks again at every click
                if name not in self.checksums:  # a missing file may yet be given
                    raise
                readings.append((settings, str(error)))
            del readings[:-keep]
        if isinstance(found := readings[-1][1], str):
            raise InputError(found)
        return cast(T, found)

    def table(self, name: str, options: Options) -> Table:
        file = self._table_file(name)
        return self._once("table", name, options, lambda: read_census(file, options), MOST_READINGS)

    def inspection(self, name: str, options: Options) -> Reading:
        file = self._table_file(name)
        return self._once("plan", name, options, lambda: inspect(file, options), MOST_READINGS)

    def records(self, name: str, options: Options, named: Collection[str] = ()) -> Records:
        """`named` are the columns to read if the file is too large to hold whole."""
        given = options.sheet, options.encoding, options.decimal

        def read() -> Records:
            return read_survey(self._opened(name), named, *given)

        readings = self._parsed["records", name]
        if readings and readings[-1][0][0] == given:
            found = readings[-1][1]
            if isinstance(found, Records) and found.whole:
                return found
        return self._once("records", name, (given, set(named)), read)

    def records_among(
        self, name: str, options: Options, key: str, named: Collection[str]
    ) -> Records:
        """As `records`, for a file that has the column `key`, but only some of those named."""
        records = self.records(name, options, [key])
        if records.whole:
            return records
        if records.unread:
            headings = list(records.unread.sample.columns)
        else:
            extent = tables.extent(self.file(name), options.encoding)
            headings = [cell_texts.tidy(heading) for heading in extent.headings] if extent else []
        present = {heading.casefold() for heading in headings}
        named = [column for column in named if column.strip().casefold() in present]
        return self.records(name, options, [key, *named])

    def shapes(self, name: str, options: Options) -> "geopandas.GeoDataFrame":
        from smsim.io.read.shapes.boundaries import read_shapes

        return self._once("shapes", name, options, lambda: read_shapes(self._opened(name), options))
