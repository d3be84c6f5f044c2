"""A user's file, and the limits on what will be read."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath

from smsim.core.errors import InputError

# England and Wales in long form is about 4 million rows and 300 MB.
LIMITS = {
    "bytes": 1_000_000_000,
    "bytes when unpacked": 2_000_000_000,
    "rows": 20_000_000,
    "columns": 100_000,
    "cells": 200_000_000,
}


def require_within(name: str, count: int, unit: str) -> None:
    if count > LIMITS[unit]:
        raise InputError(
            f"{name} has more than {LIMITS[unit]:,} {unit}, which is the limit. Save a smaller "
            "file, with only the areas and the variables that you need."
        )


@dataclass(frozen=True)
class File:
    """A name and its content, from a disk or from an upload."""

    name: str
    data: bytes

    def __post_init__(self) -> None:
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
            require_within(path.name, path.stat().st_size, "bytes")
            return cls(path.name, path.read_bytes())
        except OSError as error:
            raise InputError(f"{path} could not be opened: {error.strerror}.") from error

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()

    def stream(self) -> io.BytesIO:
        return io.BytesIO(self.data)

    def archive(self) -> zipfile.ZipFile:
        """As a ZIP. Its members cannot be read past their stated sizes, which are checked here."""
        with self.parsing("a ZIP archive"):
            archive = zipfile.ZipFile(self.stream())
        size = sum(member.file_size for member in archive.infolist())
        require_within(self.name, size, "bytes when unpacked")
        return archive

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Libraries raise all sorts of errors for a damaged file. Users get one."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"{self.name} could not be read as {kind}. It may be damaged, cut short or "
                "protected by a password. Save or download it again."
            ) from error
