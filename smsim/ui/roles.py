"""What each uploaded file is for, as a model's keys say."""

from contextlib import suppress
from typing import Any

from smsim.core.errors import InputError
from smsim.io.read.options import Options
from smsim.model.input_files import InputFiles
from smsim.model.proposals import columns, households

SURVEY, TABLE, BOUNDARIES, MEMBERS, AREAS, MEANS, KNOWN, UNUSED = ROLES = [
    "Survey",
    "Census table",
    "Boundaries",
    "Members of households",
    "Lookup of areas",
    "Known means",
    "True figures",
    "Not used",
]
#: the roles that one file has, and those that several may share
KEYS = {
    SURVEY: "survey",
    BOUNDARIES: "boundaries",
    MEMBERS: "members",
    AREAS: "areas",
    KNOWN: "known",
}
SECTIONS = {TABLE: "constraint", MEANS: "mean"}

Draft = dict[str, Any]


def role_of(draft: Draft, name: str) -> str:
    """A file may serve twice, as a table that is its own lookup does. This is the chief use."""
    held = [role for role, key in KEYS.items() if draft.get(key) == name]
    for role, key in SECTIONS.items():
        held += [role for entry in draft.get(key, []) if entry["table"] == name]
    return min(held, key=ROLES.index, default=UNUSED)


def without_households(draft: Draft) -> None:
    draft.pop("household", None)
    for entry in draft["constraint"]:
        entry.pop("counts", None)


def _without_areas(draft: Draft) -> None:
    draft.pop("within", None)
    for entry in (*draft["constraint"], *draft.get("mean", [])):
        entry.pop("level", None)


def assign(draft: Draft, name: str, role: str) -> None:
    """Give a file one role. Keys that rested on its last one go too."""
    if draft.get("members") == name:
        without_households(draft)
    if draft.get("areas") == name:
        _without_areas(draft)
    for key in KEYS.values():
        if draft.get(key) == name:
            del draft[key]
    for key in SECTIONS.values():
        draft[key] = [entry for entry in draft.get(key, []) if entry["table"] != name]
    if role in KEYS:
        draft[KEYS[role]] = name
    elif role in SECTIONS:
        draft[SECTIONS[role]].append({"table": name})


def _join(draft: Draft, household: str, key: str) -> None:
    draft["household"] = household
    if key.casefold() != household.casefold():
        draft["id"] = key


def propose_key(draft: Draft, input_files: InputFiles) -> None:
    """The columns that join the members to the survey, once both have been named."""
    if "survey" in draft and "members" in draft:
        with suppress(InputError):
            homes, people = (
                input_files.records(name, Options(**draft.get("read", {}).get(name, {})))
                for name in (draft["survey"], draft["members"])
            )
            if found := households.key_between(homes, people):
                _join(draft, *found)


def propose_roles(draft: Draft, new: list[str], input_files: InputFiles) -> None:
    """For files that have just arrived. A survey may turn out to be their members."""
    given = {name: BOUNDARIES for name in new if columns.is_boundaries(input_files.file(name))}
    rest = [name for name in new if name not in given]
    survey, join = draft.get("survey"), None
    if rest and "members" not in draft:
        join = households.join_among([*filter(None, [survey]), *rest], input_files)
    if join and survey in (None, join.survey, join.members):
        given |= {join.survey: SURVEY, join.members: MEMBERS}
    else:
        join = None
        unnamed = [name for name in rest if not households.LOOKUP.search(name)]
        if not survey and (survey := columns.survey_among(unnamed, input_files)):
            given[survey] = SURVEY
    for name in rest:
        if name not in given:
            wanted = "areas" not in draft and AREAS not in given.values()
            given[name] = AREAS if wanted and households.is_lookup(name, input_files) else TABLE
    for name, role in given.items():
        assign(draft, name, role)
    if join:
        _join(draft, join.household, join.id)
