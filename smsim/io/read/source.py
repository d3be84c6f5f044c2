"""A user's file, and the limits on what will be read."""

import copy
import hashlib
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath
from typing import IO, Any, ClassVar

from smsim.core.errors import InputError
from smsim.io.read.zip_names import tidy_names, usual_spelling

# England and Wales in long form is about 4 million rows and 300 MB.
LIMITS = {
    "bytes": 1_000_000_000,
    "bytes when unpacked": 2_000_000_000,
    "rows": 20_000_000,
    "columns": 100_000,
    "cells": 200_000_000,
}
LARGE = 2**25  # bytes. A larger file stays where it is until its content is needed.
STREAMED_BYTES = 20_000_000_000  # a survey on the disk, of which only some columns are read
OPENING = 1000  # bytes, which are enough to tell any format
BINARY = re.compile(b"[\0-\x08\x0e-\x1f]")  # control characters that plain text does not have


def require_within(name: str, count: int, unit: str) -> None:
    """Refuse a file that has too many of something. `unit` is a key of `LIMITS`."""
    if count > LIMITS[unit]:
        raise InputError(
            f"{name} has more than {LIMITS[unit]:,} {unit}, which is the limit. Save a smaller "
            "file, with only the areas and the variables that you need."
        )


def path_in(folder: Path, name: str) -> Path:
    """Where the file of this name lies, whichever way its slashes and accents are written."""
    name = name.replace("\\", "/")
    for spelling in (name, usual_spelling(name), unicodedata.normalize("NFD", name)):
        with suppress(OSError):  # opening the file will say what is wrong
            if (folder / spelling).is_file():
                return folder / spelling
    return folder / name


def _unchanging(path: Path) -> Callable[[], IO[bytes]]:
    """A way to open a file again and again, which refuses it once it has changed."""
    first = path.stat()

    def open_again() -> IO[bytes]:
        now = path.stat()
        if (now.st_size, now.st_mtime_ns) != (first.st_size, first.st_mtime_ns):
            raise InputError(
                f"{path.name} changed while it was being read. Finish saving it, and try again."
            )
        return path.open("rb")

    return open_again


@dataclass(frozen=True)
class File:
    """A name and its content, from a disk or from an upload."""

    name: str
    data: bytes
    #: the grids of a file that is `remembering`, by the settings that they were read with
    parsed: ClassVar[dict[Any, Any] | None] = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", unicodedata.normalize("NFC", self.name))
        require_within(self.name, len(self.data), "bytes")
        if not self.data or self.data.isspace():
            raise InputError(f"{self.name} is empty. Save or download it again.")

    def __repr__(self) -> str:
        return f"File({self.name!r})"

    @classmethod
    def at(cls, path: str | Path) -> "File":
        path = Path(path)
        try:
            if not path.is_file():
                raise InputError(f"There is no file {path}. Check its name and its folder.")
            size = path.stat().st_size
            if size > LARGE:
                return Streamed(path.name, size, _unchanging(path))
            return cls(path.name, path.read_bytes())
        except OSError as error:
            raise InputError(f"{path} could not be opened: {error.strerror}.") from error

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()

    @property
    def size(self) -> int:
        return len(self.data)

    @property
    def opening(self) -> bytes:
        """The first bytes, which tell the format."""
        with self.stream() as stream:
            return stream.read(OPENING)

    def stream(self) -> IO[bytes]:
        return io.BytesIO(self.data)

    def checksum(self) -> str:
        """The SHA-256 of the content, in hexadecimal."""
        digest = hashlib.sha256()
        with self.stream() as stream:
            while chunk := stream.read(2**20):
                digest.update(chunk)
        return digest.hexdigest()

    def remembering(self) -> "File":
        """The same file, which keeps its grids so that several readings parse it once."""
        twin = copy.copy(self)
        object.__setattr__(twin, "parsed", {})
        return twin

    def archive(self) -> zipfile.ZipFile:
        """As a ZIP. Its members cannot be read past their stated sizes, which are checked here."""
        with self.parsing("a ZIP archive"):
            archive = zipfile.ZipFile(io.BytesIO(self.data))
        size = sum(member.file_size for member in archive.infolist())
        require_within(self.name, size, "bytes when unpacked")
        tidy_names(archive)
        return archive

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Turn whatever a library raises for a damaged file into an `InputError`."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            if not BINARY.search(self.opening):
                raise InputError(
                    f"{self.name} could not be read as {kind}. It holds plain text, and may be "
                    "damaged or wrongly named. Check the ending of its name (a comma-separated "
                    "table needs .csv), or save or download it again."
                ) from error
            raise InputError(
                f"{self.name} could not be read as {kind}. It may be damaged, cut short or "
                "protected by a password. Save or download it again."
            ) from error


class Streamed(File):
    """A large file, which can be gone through, or refused, without being held in memory."""

    _size: int
    _open: Callable[[], IO[bytes]]

    def __init__(self, name: str, size: int, opener: Callable[[], IO[bytes]]) -> None:
        vars(self).update(name=unicodedata.normalize("NFC", name), _size=size, _open=opener)
        if size > STREAMED_BYTES:
            require_within(name, size, "bytes")

    @cached_property
    def data(self) -> bytes:  # type: ignore[override]
        require_within(self.name, self.size, "bytes")
        with self.stream() as stream:
            return stream.read()

    @property
    def size(self) -> int:
        return self._size

    def stream(self) -> IO[bytes]:
        try:
            return self._open()
        except OSError as error:
            raise InputError(f"{self.name} could not be opened: {error.strerror}.") from error
