"""The files that a model may read, each parsed once."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from smsim.core.errors import InputError, listing
from smsim.io.read.census.table import Table, read_census
from smsim.io.read.options import Options
from smsim.io.read.records import Records, read_records
from smsim.io.read.source import File

if TYPE_CHECKING:
    import geopandas

T = TypeVar("T")


def base_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]


class InputFiles:
    """Either the files round a folder, or uploads. With uploads, the disk is never touched."""

    def __init__(self, source: Path | Mapping[str, File]) -> None:
        self._source = source
        self._parsed: dict[tuple[str, str], tuple[Options, Any]] = {}
        self.checksums: dict[str, str] = {}
        #: where each file that was read from the disk really is
        self.paths: dict[str, Path] = {}

    def file(self, name: str) -> File:
        if isinstance(self._source, Path):
            path = self._source / name.replace("\\", "/")
            file = File.at(path)
            self.paths[name] = path.resolve()
            return file
        if base_name(name) not in self._source:
            raise InputError(
                f'The model needs "{base_name(name)}". Upload it. So far there is '
                f"{listing(self._source) or 'no file'}."
            )
        return self._source[base_name(name)]

    def _parse(self, kind: str, name: str, options: Options, parse: Callable[[File], T]) -> T:
        if self._parsed.get((kind, name), (None,))[0] != options:
            file = self.file(name)
            self.checksums[name] = hashlib.sha256(file.data).hexdigest()
            try:
                self._parsed[kind, name] = options, parse(file)
            except InputError as error:  # a page asks again at every click
                self._parsed[kind, name] = options, str(error)
        if isinstance(found := self._parsed[kind, name][1], str):
            raise InputError(found)
        return found

    def table(self, name: str, options: Options) -> Table:
        return self._parse("table", name, options, lambda file: read_census(file, options))

    def records(self, name: str, options: Options) -> Records:
        given = options.sheet, options.encoding, options.decimal
        return self._parse("records", name, options, lambda file: read_records(file, *given))

    def shapes(self, name: str, options: Options) -> "geopandas.GeoDataFrame":
        from smsim.io.read.boundaries import read_shapes

        return self._parse("shapes", name, options, lambda file: read_shapes(file, options))
