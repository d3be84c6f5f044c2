"""One block as labels and cells: which of its columns are which."""

from collections import Counter

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, hint, listing
from smsim.io.read.cells.grid import Grid
from smsim.io.read.census import headings
from smsim.io.read.census.account import Account
from smsim.io.read.census.layout import label_words, roles
from smsim.io.read.census.layout.blocks import Block
from smsim.io.read.census.layout.codebook import Codebook
from smsim.io.read.census.layout.labelled_cells import LabelledCells
from smsim.io.read.census.layout.orientation import laid_out
from smsim.io.read.census.layout.sheet import Sheet
from smsim.io.read.languages import words
from smsim.io.read.options import Options


def _tidy(grid: Grid, codes: Ints) -> pd.Categorical:
    """Labels that differ only in letter case take their first spelling."""
    places, used = pd.factorize(codes)
    folded = pc.utf8_lower(grid.packed.take(used))
    # Codes usually come in order, which shows more cheaply that no two are alike.
    if pc.less(folded[:-1], folded[1:]).false_count:
        merged = folded.dictionary_encode().indices.to_numpy()
        first = np.flatnonzero(np.diff(np.maximum.accumulate(merged), prepend=-1))
        places, used = merged[places], used[first]
    labels = pd.Index(grid.texts.take(used), dtype=object, copy=False)
    return pd.Categorical.from_codes(places, labels, validate=False)


def _filled_down(side: Ints) -> Ints:
    """Fill in labels that are written only where they change."""
    if side.shape[1] < 2:
        return side
    blank = np.ones(len(side), dtype=bool)
    repeats = len(pd.unique(side[:, -1])) < len(side)
    for column in side.T[:-1]:
        blank &= column == 0
        if column[0] and (4 if repeats else 2) * blank.sum() >= len(side):
            column[:] = column[np.maximum.accumulate(np.where(blank, 0, np.arange(len(side))))]
    return side


def _names(top: np.ndarray, places: list[int], options: Options) -> dict[int, str]:
    """Each column's lowest heading, or a higher one if the options name that."""
    lowest = top[len(top) - 1 - (top != "")[::-1].argmax(axis=0), np.arange(top.shape[1])]
    names = dict(zip(places, lowest[places].tolist(), strict=True))
    if len(top) > 1 and (options.zone or options.roles or options.where):
        for place in places[: roles.EDGE]:
            for text in top[:, place]:
                unique = (top == text).sum() == 1
                if unique and (options.is_zone(text) or options.selects(text)):
                    names[place] = text
    return names


def _keys(names: dict[int, str]) -> dict[int, str]:
    """What the option `roles` calls each column."""
    uses = Counter(name.casefold() for name in names.values())
    return {
        place: name if name and uses[name.casefold()] == 1 else f"column {place + 1}"
        for place, name in names.items()
    }


def _given(name: str, place: int, first: bool, options: Options) -> str | None:
    """The role that the options give a column, or "label" if they only show that it is one."""
    key = f"column {place + 1}"
    if role := options.role(key) or options.role(name):
        return role
    if any(options.is_zone(text) or options.selects(text) for text in (name, key)):
        return "label"
    kept = options.keeps([name]) and options.zone is None and not first
    return "count" if kept or name in options.columns else None


def _side(
    sheet: Sheet, block: Block, names: dict[int, str], body: Ints, account: Account
) -> pd.DataFrame:
    """The columns of labels. `names` has their headings."""
    grid, options = sheet.grid, account.options
    side = {name: _tidy(grid, np.resize(cells, len(body))) for name, cells in block.outer.items()}
    for place, column in zip(names, _filled_down(body[:, list(names)]).T, strict=True):
        name, key = names[place], f"column {place + 1}"
        if not name or options.role(key) or options.is_zone(key) or options.selects(key):
            name = key
        elif name in side:
            name = name + f" ({place + 1})" if options.is_zone(f"{name} ({place + 1})") else key
        side[name], account.plan.keys[place] = _tidy(grid, column), name
    return pd.DataFrame(side, pd.RangeIndex(len(body)))


def _with_counts_headed_as_labels(
    sheet: Sheet,
    names: dict[int, str],
    counts: list[int],
    given: set[int],
    body: Ints,
    account: Account,
) -> list[int]:
    """Add the columns that a total needs, whatever their headings, and note the doubtful ones."""
    counted = set(counts)
    labels = {place: name for place, name in names.items() if place not in counted}
    columns = [
        c for c in label_words.candidates(sheet, labels, counts, body) if c.place not in given
    ]
    needed = label_words.needed_by_a_total(columns, names, counts, body)
    others = [column for column in columns if column.place not in needed]
    account.plan.like_counts += label_words.like_counts(others, counts, body)
    return sorted([*counts, *needed])


def cut(sheet: Sheet, block: Block, codebook: Codebook, account: Account) -> LabelledCells:
    """A block as labels and cells, with the zones down the side."""
    grid, options, plan = sheet.grid, account.options, account.plan
    top, body = grid.texts[grid.codes[block.headings]], grid.codes[block.body]
    for row, place in np.argwhere(words.found(words.NOTE_MARK, top.ravel()).reshape(top.shape)):
        top[row, place] = words.NOTE_MARK.sub("", top[row, place])
    headed, used = (top != "").any(axis=0), np.asarray(body.any(axis=0))
    names = _names(top, np.flatnonzero(headed | used).tolist(), options)
    plan.keys |= _keys(names)
    plan.heading_rows += block.headings.tolist()
    plan.body_rows.append(block.body)
    given = dict.fromkeys(codebook.labels_among(top), "label")
    if options.roles or options.zone or options.where or options.keep or options.columns:
        first = min(names)
        told = {
            place: _given(name, place, place == first, options) for place, name in names.items()
        }
        given |= {place: role for place, role in told.items() if role}
    plan.roles |= dict.fromkeys(names, "nothing")
    names = {place: name for place, name in names.items() if given.get(place) != "nothing"}
    codes = {
        place: text
        for place in list(names)[: roles.EDGE]
        for text in top[:, place]
        if words.CELL_CODE.fullmatch(text)
    }
    known = {place: role in ("count", "total") for place, role in given.items()}
    counts = roles.propose(sheet, names, codes, known, body, options)
    counts = _with_counts_headed_as_labels(sheet, names, counts, set(given), body, account)
    counted = np.isin(np.arange(len(used)), counts)
    labels = {place: names[place] for place in names if used[place] and not counted[place]}
    plan.roles |= dict.fromkeys(labels, "name") | dict.fromkeys(counts, "count")
    plan.roles |= {place: role for place, role in given.items() if role != "label"}
    beyond = np.arange(len(used)) > np.flatnonzero(headed)[-1]
    unheaded = []
    for place in np.flatnonzero(used & ~headed & (beyond | counted)).tolist():
        if counts == [place] and len(labels) > 1 and not grid.numeric[body[0, min(labels)]]:
            top[-1, place] = "count"
        elif given.get(place) == "count":
            top[-1, place] = f"column {place + 1}"
        elif place not in given:
            unheaded.append(place)
    if unheaded:
        raise _no_heading(sheet, block, unheaded, account)
    _require_zones_filled(sheet, names, labels, body, account)
    _require_both(grid.name, names, bool(labels or block.outer), counts, body, account)
    if doubtful := [n for n in roles.doubtful(sheet, labels, counts, body) if n not in given]:
        keys = [plan.keys[place] for place in doubtful]
        account.doubt(
            f"Numbers in order, or all of one length, are taken for codes: {listing(keys)}.",
            account.answer("They are counts", roles=dict.fromkeys(keys, "count")),
            account.answer("Leave them out", roles=dict.fromkeys(keys, "nothing")),
        )
    side = _side(sheet, block, labels, body, account)
    cells = block.body[:, None] * grid.codes.shape[1] + np.array(counts)
    labelled = LabelledCells(side, headings.stacked(codebook.worded(top[:, counts])), cells)
    inner = max((place for place in labels if place < counts[0]), default=max(labels, default=0))
    return laid_out(labelled, list(filter(None, top[:-1, inner])), grid.name, account)


def _no_heading(sheet: Sheet, block: Block, places: list[int], account: Account) -> InputError:
    grid, place = sheet.grid, places[0]
    row = block.body[np.argmax(grid.codes[block.body, place] > 0)]
    remedy = "Add the heading, or look for a separator inside a name or a number."
    if len(above := np.flatnonzero(grid.codes[: block.headings[0], place])):
        remedy = (
            f'"{grid.texts[grid.codes[above[-1], place]][:40]}" is above it, but other rows lie '
            "between. Keep one row of headings, directly above the first row of counts."
        )
    these = f"the {len(places):,} columns with no heading" if len(places) > 1 else "that column"
    nothing = {f"column {place + 1}": "nothing" for place in places}
    return account.ask(
        f"{grid.at(row)} has a cell in column {place + 1}, which has no heading. {remedy}",
        account.answer(f"Leave {these} out", roles=nothing),
        row=row,
    )


def _require_zones_filled(
    sheet: Sheet, names: dict[int, str], labels: dict[int, str], body: Ints, account: Account
) -> None:
    """If the zones' column is empty, a column of numbers must not stand in for it."""
    options, first = account.options, min(names, default=0)
    if not labels or body[:, first].any() or not words.PLACE.match(names[first]):
        return
    if options.layout in ("numbered", "one-area") or any(map(options.is_zone, labels.values())):
        return
    for place, heading in labels.items():
        placed = words.PLACE.match(heading) or words.is_code(heading)
        if placed or not sheet.valued[body[:, place]].all():
            return
    raise account.ask(
        f'{sheet.grid.name} has nothing in "{names[first]}". Fill it in, or choose:',
        account.answer("Number the rows from 1", layout="numbered"),
    )


def _require_both(
    name: str,
    names: dict[int, str],
    labelled: bool,
    counts: list[int],
    body: Ints,
    account: Account,
) -> None:
    """A table needs counts, and zones unless the options say that it has none."""
    options, found = account.options, f"Its headings are {listing(names.values())}."
    if not counts:
        raise account.ask(
            f"{name} has no column of counts. {found} Add one, or give a column the role count."
        )
    if (
        labelled
        or options.layout == "numbered"
        or (options.layout == "one-area" and len(body) == 1)
    ):
        return
    if options.zone:
        near = hint(options.zone, names.values())
        raise account.ask(f'{name} has no column "{options.zone}". {near}')
    first = account.plan.keys[counts[0]]
    answers = [account.answer("Number the rows from 1", layout="numbered")]
    if len(counts) > 1 and len(pd.unique(body[:, counts[0]])) == len(body):
        answers.append(account.answer(f'The zones are in "{first}"', zone=first))
    raise account.ask(f"{name} has no column of zones. {found}", *answers)
