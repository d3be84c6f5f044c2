"""First guesses at which file is the survey, and which holds boundaries."""

import re
from contextlib import suppress

from smsim.core.errors import InputError
from smsim.io.read.formats import known_formats, rfiles
from smsim.io.read.languages import table_words
from smsim.io.read.options import Options
from smsim.io.read.records import Records, read_records
from smsim.io.read.source import File
from smsim.model.input_files import InputFiles

#: a word for a survey, or the suffix of a statistical package, in which tables seldom come
SURVEY_NAME = re.compile(
    r"survey|respond|micro|sample|individ|^ind\b|\.(?:z?sav|dta|rds|rdata|rda)$", re.I
)
BOUNDARY_SUFFIXES = (".geojson", ".json", ".gpkg", ".shp")
LEADING_COLUMNS = 3  # a table has its zones among these, after a date or a code at most
GLANCE_BYTES = 100_000  # enough for a file's headings and some hundreds of its rows


def is_boundaries(file: File) -> bool:
    """Whether a file holds shapes. A ZIP or an R file may hold anything, so we look inside."""
    with suppress(InputError):
        if file.suffix == ".zip":
            return any(name.lower().endswith(".shp") for name in file.archive().namelist())
        if file.suffix in rfiles.SUFFIXES:
            return any(
                hasattr(r_object, "polygons") for r_object in rfiles.r_objects(file).values()
            )
    return file.suffix in BOUNDARY_SUFFIXES


def is_named_like_a_survey(name: str) -> bool:
    return bool(SURVEY_NAME.search(name))


def _starts_with_places(records: Records) -> bool:
    """A file that begins with a column of places is a table, however many rows it has."""
    return any(map(table_words.PLACE.match, list(records.columns)[:LEADING_COLUMNS]))


def survey_among(names: list[str], input_files: InputFiles) -> str | None:
    """Return the first file named like a survey, or else the longest that is not about places."""
    for name in names:
        if is_named_like_a_survey(name):
            return name
    row_counts = {}
    for name in names:
        with suppress(InputError):
            records = input_files.records(name, Options())
            if not _starts_with_places(records):
                row_counts[name] = len(records.rows)
    return max(row_counts, key=row_counts.__getitem__, default=None)


def glance(name: str, input_files: InputFiles) -> Records | None:
    """Return a file's records, or None if it has none. Of a long text, only the start is read."""
    with suppress(InputError):
        file = input_files.file(name)
        if file.size > GLANCE_BYTES and file.suffix != ".zip" and known_formats.is_text(file):
            whole_lines = file.data[:GLANCE_BYTES].rpartition(b"\n")[0] + b"\n"
            with suppress(InputError):
                return read_records(File(name, whole_lines))
        return input_files.records(name, Options())
    return None
