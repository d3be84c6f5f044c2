"""Your data, with no survey: naming each table's variables, and keeping the tables in step."""

from contextlib import suppress
from typing import Any

from smsim.core.errors import InputError
from smsim.model.matching.link import counts_of
from smsim.model.no_survey.facets import facets_of
from smsim.model.no_survey.tables_alone import meanings
from smsim.model.proposals import variables as propose_variables
from smsim.model.spec import Constraint
from smsim.ui.state.workspace import Workspace

Entry = dict[str, Any]


def categories(workspace: Workspace, entry: Entry) -> dict[str, list[str]]:
    """Of each of a constraint's variables."""
    constraint, table = Constraint(**entry), workspace.table_of(entry)
    facets = facets_of(constraint, list(counts_of(constraint, table)), table.name)
    return {name: list(column.unique()) for name, column in facets.items()}


def variables(workspace: Workspace) -> dict[str, list[tuple[Entry, list[str]]]]:
    """By variable: the constraints that have it and can be read, with their categories."""
    found: dict[str, list[tuple[Entry, list[str]]]] = {}
    for entry in workspace.draft["constraint"]:
        if entry.get("variable"):
            with suppress(InputError):  # the page says why
                for name, labels in categories(workspace, entry).items():
                    found.setdefault(name, []).append((entry, labels))
    return found


def reconcile(workspace: Workspace) -> None:
    """Where tables give a variable different categories, propose spellings or wider bands."""
    for name, tables in variables(workspace).items():
        wanted = tables[0][1]
        if all(set(labels) == set(wanted) for _, labels in tables):
            continue
        alike = all(meanings(labels).keys() == meanings(wanted).keys() for _, labels in tables)
        wider = [] if alike else propose_variables.common_bands([labels for _, labels in tables])
        for entry, labels in tables:
            if wider:
                entry.setdefault("bands", {})[name] = wider
            elif name not in entry.get("bands", {}):
                for answer, (category,) in propose_variables.respellings(labels, wanted).items():
                    match(workspace, entry, name, category, answer)
    workspace.turn += 1


def propose_for(workspace: Workspace, entry: Entry, count: int | None = None) -> None:
    labels, before = list(workspace.table_of(entry).counts), "_".join(entry.get("variable", []))
    for key in ("variable", "answers", "bands"):
        entry.pop(key, None)
    known = {name: tables[0][1] for name, tables in variables(workspace).items()}
    entry["variable"] = propose_variables.variables_for(entry["table"], labels, known, count)
    _retitle(workspace, before, entry)
    reconcile(workspace)


def propose(workspace: Workspace) -> None:
    """Name the variables of the tables that have none yet."""
    for entry in workspace.draft["constraint"]:
        if not entry.get("variable"):
            with suppress(InputError):
                propose_for(workspace, entry)


def afresh(workspace: Workspace) -> None:
    for entry in workspace.draft["constraint"]:
        for key in ("variable", "answers", "bands"):
            entry.pop(key, None)
    for key in ("exclude", "estimate", "harmonise"):
        workspace.draft.pop(key, None)
    propose(workspace)


def _retitle(workspace: Workspace, before: str, entry: Entry) -> None:
    if workspace.draft.get("harmonise") == before and not entry.get("name"):
        workspace.draft["harmonise"] = "_".join(entry["variable"])


def rename(workspace: Workspace, entries: list[Entry], old: str, new: str) -> None:
    """In these constraints, and in the rest of the model if no other still has the old name."""
    draft = workspace.draft
    if new and not any(new in entry["variable"] for entry in entries):
        for entry in entries:
            before = "_".join(entry["variable"])
            entry["variable"] = [new if name == old else name for name in entry["variable"]]
            _retitle(workspace, before, entry)
        keyed = [entry.get(key, {}) for entry in entries for key in ("answers", "bands")]
        if not any(old in entry.get("variable", []) for entry in draft["constraint"]):
            keyed += draft.get("exclude", [])
            if "estimate" in draft:
                draft["estimate"] = [new if name == old else name for name in draft["estimate"]]
        for part in keyed:
            if old in part:
                part[new] = part.pop(old)
    reconcile(workspace)


def match(workspace: Workspace, entry: Entry, name: str, category: str, other: str) -> None:
    """Count one of a table's categories as another table's."""
    told = entry.setdefault("answers", {}).setdefault(name, {})
    told.setdefault(other, []).extend(told.pop(category, [category]))
    workspace.turn += 1
