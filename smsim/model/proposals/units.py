"""Writes into a draft whether the survey is of households, and whom and where each table counts."""

from contextlib import suppress

from smsim.core.errors import InputError
from smsim.model.proposals import households, lookups
from smsim.model.proposals.draft import Entry, ModelInProgress
from smsim.model.proposals.households import TableWithVariables


def _readable_tables(work: ModelInProgress) -> list[tuple[Entry, TableWithVariables]]:
    found = []
    for entry in work.draft["constraint"]:
        with suppress(InputError):
            table = TableWithVariables(work.table_of(entry), entry.get("variable", []))
            found.append((entry, table))
    return found


def _propose_levels(work: ModelInProgress) -> None:
    tables = {entry["table"]: readable.table for entry, readable in _readable_tables(work)}
    levels = lookups.levels(work.records(work.draft["areas"]), tables)
    for entry in work.draft["constraint"]:
        if ("level", entry["table"]) not in work.decided:
            entry.pop("level", None)
            if entry["table"] in levels:
                entry["level"] = levels[entry["table"]]


def _propose_household(work: ModelInProgress) -> None:
    """Gather a survey of people into households, if a table seems to count those."""
    people = work.survey().records
    if column := households.household_id(people):
        tables = [table for _, table in _readable_tables(work)]
        if name := households.table_of_households(people, column, tables):
            work.draft["household"] = column
            work.reasons["household"] = f"{name} seems to count households"


def _propose_counts(work: ModelInProgress) -> None:
    homes, people = (survey.records for survey in work.surveys())
    readable = _readable_tables(work)
    verdicts = households.which_count_people(homes, people, [table for _, table in readable])
    for (entry, _), counts_people in zip(readable, verdicts, strict=True):
        if ("counts", entry["table"]) not in work.decided:
            entry.pop("counts", None)
            if counts_people:
                entry["counts"] = "members"


def _basis(work: ModelInProgress) -> object:
    """Return all that these proposals rest on, in a form that can be compared later."""
    draft = work.draft
    links = [
        (entry["table"], entry.get("columns"), entry.get("variable"))
        for entry in draft["constraint"]
    ]
    keys = [draft.get(key) for key in ("survey", "members", "household", "id", "areas", "read")]
    return work.files, repr([links, keys])


def propose_units(work: ModelInProgress) -> None:
    """Propose the keys `level`, `household` and `counts`, if files or links have changed."""
    draft, basis = work.draft, _basis(work)
    if basis == work.units_basis:
        return
    work.units_basis = basis
    if "areas" in draft:
        with suppress(InputError):
            _propose_levels(work)
    with suppress(InputError):
        of_people = "household" not in draft and "members" not in draft
        if of_people and ("household", draft.get("survey", "")) not in work.decided:
            _propose_household(work)
        if len(work.surveys()) > 1:
            _propose_counts(work)
