"""A table in a ZIP, and the files that lie beside it."""

import re

from smsim.core.errors import InputError, listing
from smsim.io.read.formats import tables as formats
from smsim.io.read.source import LARGE, File, Streamed, require_within

ABOUT = re.compile(r"meta-?data|codebook|read.?me|notes|licen[cs]e|\.(?:pdf|docx?|html?)$", re.I)
BESIDE_FILES, BESIDE_BYTES = 20, 10_000_000


def _members(file: File) -> list[str]:
    return [m for m in file.archive().namelist() if not m.endswith("/")]


def _tables(members: list[str], chosen: str | None) -> list[str]:
    tables = [m for m in members if chosen in (m, m.rpartition("/")[2])]
    return tables or [m for m in members if not ABOUT.search(m)] or members


def unzipped(file: File, chosen: str | None, notes: list[str]) -> File:
    """The table in a ZIP, as statistics offices hand them out: often with notes beside it."""
    archive, members = file.archive(), _members(file)
    tables = _tables(members, chosen)
    if len(tables) != 1 or tables[0].lower().endswith(".zip"):
        raise InputError(
            f"{file.name} holds {len(tables)} files: {listing(tables, 8)}. Unzip it and give the "
            "table, or name the table as the sheet to read."
        )
    if len(members) > 1:
        others = listing(m for m in members if m != tables[0])
        notes.append(f'Read "{tables[0]}" from the ZIP, and not {others}.')
    [member] = tables
    name, size = member.rpartition("/")[2], archive.getinfo(member).file_size
    require_within(file.name, size, "bytes")
    with file.parsing("a ZIP archive"):
        table = Streamed(name, size, lambda: archive.open(member))
        if size <= LARGE or not formats.is_text(table):
            return File(name, archive.read(member))
        with table.stream() as stream:  # any damage is found here, and not half way through
            while stream.read(LARGE):
                pass
        return table


def beside(file: File, sheet: str | None = None) -> list[File]:
    """The files that lie beside the table in a ZIP, such as its codebook, if they are small."""
    if file.suffix != ".zip":
        return []
    archive, members = file.archive(), _members(file)
    tables = _tables(members, sheet)
    others = [m for m in members if [m] != tables and archive.getinfo(m).file_size <= BESIDE_BYTES]
    others.sort(key=lambda member: not ABOUT.search(member))
    with file.parsing("a ZIP archive"):
        found = {member: archive.read(member) for member in others[:BESIDE_FILES]}
    return [File(m.rpartition("/")[2], data) for m, data in found.items() if data.strip()]
