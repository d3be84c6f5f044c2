"""First guesses at which files are households, their members, and a lookup of areas."""

import itertools
import re
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from smsim.core.errors import InputError
from smsim.core.problem.inputs import texts
from smsim.io.read.formats import tables
from smsim.io.read.languages import words
from smsim.io.read.options import Options
from smsim.io.read.records import Records, read_records
from smsim.io.read.source import File
from smsim.model.input_files import InputFiles
from smsim.model.survey.survey import id_values, is_id

_HOME = r"h(?:h(?:ld|old)?|ouse_?hold|ouse|ome)?|dwelling|serial|m[ée]nage|hogar|haushalt|domicilio"
_NUMBER = r"id(?:ent)?|n[or]|num(?:ber)?|key|code|serial"
HOUSEHOLD_ID = re.compile(
    rf"(?:\w*[ _.]|(?:{_NUMBER}))?(?:{_HOME})[ _.-]?(?:{_NUMBER})?(?:[ _.]?\d+)?", re.I
)
HOUSEHOLDS = re.compile(r"house_?hold|dwelling|homes|(?<![a-z])hh|m[ée]nage|hogar|haushalt", re.I)
LOOKUP = re.compile(r"look.?up|cross.?walk|x.?walk|correspond|concordance", re.I)
GLANCE = 100_000  # bytes
LARGEST_MEAN = 12  # people a household


class Join(NamedTuple):
    """`household` is the members' column, and `id` the households' column that it finds."""

    survey: str
    members: str
    household: str
    id: str


def _glance(name: str, input_files: InputFiles) -> Records | None:
    """A file as records, or the start of it if it is long text."""
    with suppress(InputError):
        file = input_files.file(name)
        if file.size > GLANCE and file.suffix != ".zip" and tables.is_text(file):
            with suppress(InputError):
                return read_records(File(name, file.data[:GLANCE].rpartition(b"\n")[0] + b"\n"))
        return input_files.records(name, Options())
    return None


def _keys(homes: Records, people: Records) -> list[tuple[str, str]]:
    """Pairs of the members' column and the households' that are headed as if they might join."""
    ours = [name for name in people.columns if HOUSEHOLD_ID.fullmatch(name)]
    theirs = [name for name in homes.columns if HOUSEHOLD_ID.fullmatch(name) or is_id(name)]
    pairs = list(itertools.product(ours, theirs))
    if HOUSEHOLDS.search(homes.grid.name):
        pairs += [(name, name) for name in people.columns if name in homes.columns and is_id(name)]
    pairs = [pair for pair in pairs if not any(map(words.PLACE.match, pair))]
    return sorted(pairs, key=lambda pair: pair[0].casefold() != pair[1].casefold())


def _shares_found(homes: Records, people: Records, household: str, key: str) -> float:
    """The lesser of the share of members with a household, and of households with a member."""
    ids, wanted = id_values(homes, key), id_values(people, household).dropna()
    if ids.isna().any() or not ids.is_unique or wanted.is_unique:
        return 0
    known, given = texts(pd.Index(ids)), texts(pd.Index(wanted))
    return float(min(given.isin(known).mean(), known.isin(given).mean()))


def key_between(homes: Records, people: Records) -> tuple[str, str] | None:
    """For files that are known to be these: the members' column, and the households'."""
    alike = [(name, name) for name in people.columns if name in homes.columns]
    return _best_key(homes, people, _keys(homes, people)) or _best_key(homes, people, alike)


def _best_key(
    homes: Records, people: Records, pairs: list[tuple[str, str]]
) -> tuple[str, str] | None:
    found = {pair: _shares_found(homes, people, *pair) for pair in pairs}
    return max((pair for pair in found if found[pair] > 0.5), key=found.__getitem__, default=None)


def join_among(names: list[str], input_files: InputFiles) -> Join | None:
    """Two files, of which one lists households and the other repeats their ids."""
    seen = {name: found for name in names if (found := _glance(name, input_files))}
    for survey, members in itertools.permutations(seen, 2):
        if pairs := _keys(seen[survey], seen[members]):
            with suppress(InputError):
                homes, people = (input_files.records(n, Options()) for n in (survey, members))
                if 1 < len(people.rows) / len(homes.rows) <= LARGEST_MEAN and (
                    key := _best_key(homes, people, pairs)
                ):
                    return Join(survey, members, *key)
    return None


def is_lookup(name: str, input_files: InputFiles) -> bool:
    """Whether a file puts places in larger ones, and counts nothing."""
    if not (records := _glance(name, input_files)) or not 2 <= len(records.columns) <= 100:
        return False
    codes = [n for n in records.columns if words.NUMBERED_PLACE.match(n) or words.CODE.search(n)]
    places = [n for n in records.columns if words.PLACE.match(n) or words.NUMBERED_PLACE.match(n)]
    named = bool(LOOKUP.search(name))
    if named and len(places) > 1:
        return True
    if not (named or places):
        return False
    cells = pd.DataFrame({heading: records.text(heading) for heading in records.columns})
    sizes = cells.nunique()
    larger = [n for n in (cells if named else places) if sizes[n] <= len(cells) / 2]

    def names_an_area(heading: str) -> bool:
        return any(
            len(cells[list({heading, area})].drop_duplicates()) == sizes[area] == sizes[heading]
            for area in larger
            if sizes[area] > 1 or area == heading
        )

    others = [heading for heading in cells.columns[1:] if heading not in codes]
    numeric = [heading for heading in others if records.column(heading).looks_numeric()]
    if numeric or sizes.max() < len(cells):
        return bool(larger) and sizes.max() == len(cells) and all(map(names_an_area, numeric))
    return named or len(places) > 1
