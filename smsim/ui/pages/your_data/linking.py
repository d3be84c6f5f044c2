"""Your data: proposing each table's links, and keeping them in step with changes."""

from contextlib import suppress
from typing import Any

from smsim.core.errors import InputError
from smsim.io.read.census.headings import JOINT
from smsim.io.read.options import Options
from smsim.model import spec
from smsim.model.matching import column_groups
from smsim.model.matching.terms import Terms
from smsim.model.proposals import columns as propose
from smsim.model.proposals import numbered_labels
from smsim.model.survey.survey import Survey
from smsim.ui.state.workspace import Workspace, name_of, title_of

#: the keys that are proposed elsewhere
APART = ("level", "counts")


def _decisions(entries: list[dict[str, Any]]) -> str:
    """What some constraints say, without the empty parts that a page leaves in them."""

    def said(value: Any) -> Any:
        return {k: v for k, v in value.items() if v} if isinstance(value, dict) else value

    links = [{key: said(entry[key]) for key in entry if key not in APART} for entry in entries]
    return repr(list(map(said, links)))


def _reading(workspace: Workspace, name: str) -> object:
    """All that a proposal for a table rests on."""
    names = [name, workspace.draft.get("survey", ""), workspace.draft.get("members", "")]
    files = [(workspace.files.get(file), workspace.options(file)) for file in names]
    return files, workspace.draft.get("household")


def _level(workspace: Workspace, name: str) -> dict[str, str]:
    """A file's constraints share their rows."""
    levels = [entry["level"] for entry in workspace.entries(name) if "level" in entry]
    return {"level": levels[0]} if levels else {}


def _shares(workspace: Workspace, name: str) -> list[dict[str, Any]]:
    """A constraint for each table that a file seems to hold."""
    whole, shares = workspace.table(name), []
    for group in propose.groups_for(whole, workspace.surveys()):
        others = [*whole.counts.columns.difference(group), *whole.left_out, *whole.places]
        for columns in (column_groups.shortest(group, others), group):
            with suppress(InputError):
                entry = {"table": name, "columns": columns}
                if workspace.table_of(entry).counts.shape[1] == len(group):
                    shares.append(entry)
                    break
    return shares if len(shares) > 1 else [{"table": name}]


def _link_key(entry: dict[str, Any]) -> str:
    return f"{title_of(entry)} {entry.get('variable')}"


def doubts(workspace: Workspace) -> list[str]:
    """About the proposed links that are still in force."""
    keys = map(_link_key, workspace.draft["constraint"])
    return [workspace.reasons[key] for key in keys if key in workspace.reasons]


def _link(workspace: Workspace, entry: dict[str, Any], surveys: list[Survey]) -> None:
    table, whole_file = workspace.table_of(entry), not entry.get("columns")
    entry["variable"], good = propose.variables_among(table, surveys, whole_file)
    if not good and (guess := numbered_labels.column_for(table, surveys)):
        entry["variable"] = [guess.column]
        if not guess.named:
            workspace.reasons[_link_key(entry)] = (
                f'{title_of(entry)} is linked to "{guess.column}" only because their numbers are '
                "spread alike. Check that they mean the same, under Links."
            )
    relink(workspace, entry)


def propose_afresh(workspace: Workspace, name: str) -> None:
    """Replace a file's constraints with those that it seems to hold."""
    shares, entries = _shares(workspace, name), workspace.draft["constraint"]
    surveys = workspace.surveys()
    for entry in shares:
        entry.update(_level(workspace, name))
        _link(workspace, entry, surveys)
    place = entries.index(workspace.entries(name)[0])
    entries[place:] = [*shares, *(entry for entry in entries[place:] if entry["table"] != name)]
    workspace.proposed[name] = _reading(workspace, name), _decisions(shares)


def propose_links(workspace: Workspace) -> None:
    """Link the tables that nobody has linked yet, as far as the files allow.

    When a file is read in another way, proposals are made again. A person's choices stay.
    """
    for name in dict.fromkeys(entry["table"] for entry in workspace.draft["constraint"]):
        with suppress(InputError):
            entries, reading = workspace.entries(name), _reading(workspace, name)
            before, offered = workspace.proposed.get(name, (reading, ""))
            is_new = len(entries) == 1 and set(entries[0]) <= {"table", *APART}
            untouched = _decisions(entries) == offered
            if is_new or (before != reading and untouched):
                propose_afresh(workspace, name)
                continue
            for entry in entries:
                if "variable" not in entry or (before != reading and not entry["variable"]):
                    _link(workspace, entry, workspace.surveys())
            workspace.proposed[name] = reading, offered


def add_constraint(workspace: Workspace, name: str) -> None:
    """One more on a file, with the columns that the others leave, and show it."""
    entry: dict[str, Any] = {"table": name, **_level(workspace, name)}
    with suppress(InputError):
        whole = workspace.table(name)
        used = [Options(columns=e.get("columns") or "*") for e in workspace.entries(name)]
        entry["columns"] = [
            label
            for label in whole.counts
            if not any(options.chooses([label, *label.split(JOINT)]) for options in used)
        ]
    if not entry.get("columns"):
        entry["variable"] = []
    workspace.shown = len(workspace.draft["constraint"])
    workspace.draft["constraint"].append(entry)
    workspace.turn += 1


def remove_constraint(workspace: Workspace, place: int) -> None:
    entry = workspace.draft["constraint"].pop(place)
    if workspace.draft.get("harmonise") == name_of(entry):
        del workspace.draft["harmonise"]
    workspace.shown = max(place - 1, 0)
    workspace.turn += 1


def recolumn(workspace: Workspace, entry: dict[str, Any]) -> None:
    """After a change of columns: drop the links to categories that have gone."""
    workspace.turn += 1
    with suppress(InputError):
        table = workspace.table_of(entry)
        if not entry.get("variable"):
            _link(workspace, entry, workspace.surveys())
            return
        terms = Terms([*table.counts, *filter(None, [entry.get("rest")])], table.groups)

        def remains(term: str) -> bool:
            return bool(terms.find(term) or terms.mentioned([term])[term])

        entry["ignore"] = list(filter(remains, entry.get("ignore", [])))
        entry["answers"] = {
            name: {answer: to for answer, to in told.items() if all(map(remains, to))}
            for name, told in entry.get("answers", {}).items()
        }
        relink(workspace, entry)


def relink(workspace: Workspace, entry: dict[str, Any]) -> None:
    """After a change of variables: keep the links that still apply, and propose the rest."""
    for key in ("answers", "bands"):
        entry[key] = {k: v for k, v in entry.get(key, {}).items() if k in entry["variable"]}
    workspace.turn += 1
    if entry["variable"]:
        with suppress(InputError):
            table, constraint = workspace.table_of(entry), spec.Constraint(**entry)
            survey = workspace.survey_with(entry["variable"], entry.get("counts"))
            first, *crossed = entry["variable"]
            if not crossed and not entry["answers"].get(first):
                bands = entry["bands"].get(first, [])
                if in_order := numbered_labels.answers_for(table, survey, first, bands):
                    entry["answers"][first] = in_order
                    return
            for name, found in propose.answers_for(constraint, table, survey).items():
                entry["answers"].setdefault(name, {}).update(found)
