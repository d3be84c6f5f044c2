"""Other people's files: finding them, fetching them, and checking them against known checksums."""

import hashlib
import io
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from smsim.core.errors import InputError, listing

HOST = "https://raw.githubusercontent.com"
LARGEST_FILE = 10_000_000  # no published file is near this, so larger ones are not unpacked
MOST_LISTED = 9  # files in a message: enough to name all of any dataset's


def cache() -> Path:
    """Where downloads are kept."""
    import pooch

    return Path(os.environ.get("SMSIM_CACHE_DIR") or pooch.os_cache("smsim"))


def _file_name(file: str) -> str:
    """A path without its folders."""
    return PurePosixPath(file).name


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass(frozen=True)
class Source:
    """A folder of a public repository at one commit."""

    name: str
    repository: str
    commit: str
    path: str
    #: each file's SHA-256, by its path within the folder
    checksums: dict[str, str]

    @property
    def zip_address(self) -> str:
        return f"https://github.com/{self.repository}/archive/{self.commit}.zip"

    def folder(self) -> Path | None:
        """The folder that has all the files: in SMSIM_DATA_DIR, or else in the cache. Or None."""
        chosen = os.environ.get("SMSIM_DATA_DIR")
        roots = [Path(chosen), cache()] if chosen else [cache()]
        for root in roots:
            if all((root / self.name / file).is_file() for file in self.checksums):
                return root / self.name
        return None

    def checked_folder(self) -> Path:
        """The `folder`. Raises InputError if there is none, or if a file in it has changed."""
        folder = self.folder()
        if folder is None:
            raise InputError(
                f'The dataset "{self.name}" is not on this computer. Run `smsim data get '
                f"{self.name}`, or set SMSIM_DATA_DIR to a folder that has {self.name}/ in it, "
                f"with {listing(self.checksums, MOST_LISTED)}."
            )
        for file, checksum in self.checksums.items():
            if _checksum((folder / file).read_bytes()) != checksum:
                raise InputError(
                    f"{folder / file} is not the published file: it is damaged or was edited. "
                    f"Delete it and run `smsim data get {self.name}`."
                )
        return folder

    def download(self) -> None:
        """Fetch every file. The cache gets all of them, or none."""
        import pooch

        pooch.get_logger().setLevel("WARNING")
        found = {}
        with tempfile.TemporaryDirectory() as scratch:
            for file, checksum in self.checksums.items():
                address = f"{HOST}/{self.repository}/{self.commit}/{self.path}/{file}"
                try:
                    fetched = pooch.retrieve(address, checksum, _file_name(file), scratch)
                    found[file] = Path(fetched).read_bytes()
                except OSError as error:
                    raise InputError(
                        f"{file} could not be downloaded ({type(error).__name__}), and nothing "
                        "was saved. Check the network and try again, or upload the files from "
                        f"{self.zip_address} in the app."
                    ) from error
                except ValueError as error:
                    raise InputError(
                        f"{file} arrived damaged: its checksum is wrong. Nothing was saved. "
                        "Try again, and check whether the network wants you to sign in."
                    ) from error
        self._keep(found)

    def accept(self, uploads: Mapping[str, bytes]) -> None:
        """Take the files, loose or in a ZIP. Only exact copies of the public files are kept."""
        wanted = {checksum: file for file, checksum in self.checksums.items()}
        found, seen = {}, set()
        for name, data in self._unpacked(uploads):
            seen.add(name)
            # Git on Windows turns line ends into CRLF.
            for form in (data, data.replace(b"\r\n", b"\n")):
                if file := wanted.get(_checksum(form)):
                    found[file] = form
        lacking = [file for file in self.checksums if file not in found]
        if changed := [file for file in lacking if _file_name(file) in seen]:
            raise InputError(
                f"{listing(changed)} differs from the published file, perhaps because a "
                f"spreadsheet saved it. Upload it untouched, from {self.zip_address}."
            )
        if lacking:
            raise InputError(
                f"The upload lacks {listing(lacking, MOST_LISTED)}. Add what is missing."
            )
        self._keep(found)

    def _unpacked(self, uploads: Mapping[str, bytes]) -> Iterator[tuple[str, bytes]]:
        """The name and bytes of each loose file, and of each wanted file in a ZIP."""
        wanted = set(map(_file_name, self.checksums))
        for name, data in uploads.items():
            if not name.lower().endswith(".zip"):
                yield name, data
                continue
            try:
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    for member in archive.infolist():
                        file = _file_name(member.filename)
                        if file in wanted and member.file_size <= LARGEST_FILE:
                            yield file, archive.read(member)
            except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
                raise InputError(f'"{name}" is not a whole ZIP file. Download it again.') from error

    def _keep(self, files: Mapping[str, bytes]) -> None:
        """Put the files in the cache. All are written before any is moved into place."""
        folder = cache() / self.name
        try:
            cache().mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=cache()) as scratch:
                for file, data in files.items():
                    Path(scratch, _file_name(file)).write_bytes(data)
                for file in files:
                    (folder / file).parent.mkdir(parents=True, exist_ok=True)
                    Path(scratch, _file_name(file)).replace(folder / file)
        except OSError as error:
            raise InputError(
                f"The files could not be saved in {folder} ({error.strerror}). "
                "Set SMSIM_CACHE_DIR to a folder that you can write to."
            ) from error
