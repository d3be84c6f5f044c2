"""One block as labels and cells: which columns are which, and whether it lies on its side."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from smsim.core.arrays import Ints
from smsim.core.errors import hint, listing
from smsim.io.read.bands import band
from smsim.io.read.census import headings, roles, words
from smsim.io.read.census.account import Account
from smsim.io.read.census.blocks import Block
from smsim.io.read.census.codebook import Codebook
from smsim.io.read.census.headings import Facets
from smsim.io.read.census.sheet import Sheet
from smsim.io.read.options import Options

ONE_AREA = "all"
PROFILE = (
    "has no column of zones: it seems to be a profile of one place, with many tables. Download "
    "one table for all your zones instead."
)


@dataclass(frozen=True)
class LabelledCells:
    """Cells, with labels down the side and along the top."""

    side: pd.DataFrame  # of categoricals
    top: list[Facets]
    cells: Ints  # row × the grid's width + column, or -1 where the file has none
    zone: str | None = None  # the column of zones, if that is settled


def _tidy(texts: np.ndarray, codes: Ints) -> pd.Categorical:
    """Labels that differ only in letter case take their first spelling."""
    places, used = pd.factorize(codes)
    spellings = pa.array(texts[used], pa.large_string())
    merged = pc.utf8_lower(spellings).dictionary_encode().indices.to_numpy()
    first = np.flatnonzero(np.diff(np.maximum.accumulate(merged), prepend=-1))
    labels = pd.Index(texts[used[first]], dtype=object)
    return pd.Categorical.from_codes(merged[places], labels, validate=False)


def some(column: pd.Series) -> list[str]:
    """A sample of a column's labels."""
    return list(column.cat.categories[:200].tolist())


def share(column: pd.Series, pattern: re.Pattern[str]) -> float:
    return float(np.mean([bool(pattern.fullmatch(text)) for text in some(column)]))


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


def like_categories(labels: Sequence[str]) -> bool:
    """The sexes, bands with an open top, or labels with a total of all people among them."""
    labels = labels[:200]
    if all(map(words.SEX.fullmatch, labels)) or any(map(words.ALL_PEOPLE.search, labels)):
        return True
    if all(map(str.isalnum, labels)) and all(map(words.A_CODE.fullmatch, labels)):
        return False
    tops = [span.high for span in map(band, labels) if span]
    return 2 * len(tops) > len(labels) and np.inf in tops


def is_variable(heading: str, column: pd.Series) -> bool:
    """Whether a column of labels surely holds categories, and not zones."""
    if words.PLACE.match(heading):
        return False
    return bool(words.TRAIT.search(heading)) or like_categories(some(column))


def _names_zones(side: pd.DataFrame, options: Options) -> bool:
    return any(
        options.is_zone(str(name))
        or (words.PLACE.match(str(name)) and options.role(str(name)) != "category")
        or share(column, words.AREA_CODE) > 0.5
        for name, column in side.items()
    )


def _orientation(labelled: LabelledCells, corners: list[str], options: Options) -> str:
    """The layout. `corners` are the labels beside the rows of headings."""
    if options.layout or options.zone or _names_zones(labelled.side, options):
        named_across = not options.layout and any(map(options.is_zone, corners))
        named_across |= bool(options.zone) and not options.layout and (
            not _names_zones(labelled.side, options)
            and _orientation(labelled, corners, Options()) == "transposed"
        )  # fmt: skip
        return "transposed" if named_across else options.layout or "wide"
    top = labelled.top[:200]
    coded = [any(map(words.AREA_CODE.fullmatch, facets)) for facets in top]
    if 2 * sum(coded) > len(coded) or any(map(words.PLACE.match, corners)):
        return "transposed"
    columns = [(str(name), column) for name, column in labelled.side.items()]
    telling = [
        (name, column)
        for name, column in columns
        if len(column.cat.categories) > 1 and not words.DATE.match(name)
    ] or columns
    surely = [options.role(name) == "category" or is_variable(name, c) for name, c in telling]
    outermost = [facets[0] for facets in top if facets]
    dated = all(map(words.A_DATE.fullmatch, outermost))
    across = len(top) == 1 or dated or like_categories(outermost)
    profile = any(name.casefold().startswith("characteristic") for name, _ in telling)
    if across and (all(surely) or profile):
        return "one-area"
    variables = all(words.VARIABLE.match(name) for name, _ in columns)
    categories = all(like_categories(some(column)) for _, column in columns)
    across |= like_categories([facet for facets in top for facet in facets])
    return "transposed" if len(top) > 1 and (variables or (categories and not across)) else "wide"


def _turned(labelled: LabelledCells, corners: list[str]) -> LabelledCells:
    depth = max(map(len, labelled.top))
    levels = np.array([[*facets, *[""] * (depth - len(facets))] for facets in labelled.top], object)
    if len(set(corners)) != depth:
        corner = (corners or ["heading"])[0]
        corners = [f"{corner} {n + 1}" for n in range(depth)] if depth > 1 else [corner]
    side = {
        name: pd.Categorical(level, pd.unique(level))
        for name, level in zip(dict.fromkeys(corners), levels.T, strict=True)
    }
    worded = [name for name in labelled.side if not words.CODE.search(name)] or list(labelled.side)
    top = [tuple(filter(None, row)) for row in labelled.side[worded].itertuples(index=False)]
    return LabelledCells(pd.DataFrame(side), top, labelled.cells.T)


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
    texts, options = sheet.grid.texts, account.options
    side = {name: _tidy(texts, np.resize(cells, len(body))) for name, cells in block.outer.items()}
    for place, column in zip(names, _filled_down(body[:, list(names)]).T, strict=True):
        name, key = names[place], f"column {place + 1}"
        if not name or options.role(key) or options.is_zone(key) or options.selects(key):
            name = key
        elif name in side:
            name = name + f" ({place + 1})" if options.is_zone(f"{name} ({place + 1})") else key
        side[name], account.plan.keys[place] = _tidy(texts, column), name
    return pd.DataFrame(side, pd.RangeIndex(len(body)))


def _with_zones(labelled: LabelledCells, zones: list[str]) -> LabelledCells:
    """With a first column of zones that the file does not have."""
    side = labelled.side.rename(columns={"zone": "zone in the file"})
    side.insert(0, "zone", pd.Categorical(zones, pd.unique(np.array(zones, object))))
    return LabelledCells(side, labelled.top, labelled.cells, zone="zone")


def _as_one_area(labelled: LabelledCells, name: str, account: Account) -> LabelledCells:
    if len(set(labelled.top)) < len(labelled.top) or labelled.side.duplicated().any():
        raise account.ask(f"{name} {PROFILE}")
    if not account.options.layout:
        account.doubt(
            f"It seems to have no zones, so it is read as one area, with categories in "
            f"{listing(labelled.side)}.",
            account.answer("It is one area", layout="one-area"),
            account.answer("The rows are zones", layout="wide"),
            account.answer("The columns are zones", layout="transposed"),
        )
    return _with_zones(labelled, [ONE_AREA] * len(labelled.side))


def _laid_out(
    labelled: LabelledCells, corners: list[str], name: str, account: Account
) -> LabelledCells:
    layout = _orientation(labelled, corners, account.options)
    if layout == "transposed":
        account.notes.append("The zones are the columns.")
        account.plan.turned = True
        for heading in labelled.side:
            account.plan.assign(str(heading), "category")
        return _turned(labelled, corners)
    if layout == "one-area":
        return _as_one_area(labelled, name, account)
    if layout == "numbered":
        return _with_zones(labelled, np.arange(1, len(labelled.side) + 1).astype(str).tolist())
    return labelled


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
    counted = np.isin(np.arange(len(used)), counts)
    labels = {place: names[place] for place in names if used[place] and not counted[place]}
    plan.roles |= dict.fromkeys(labels, "name") | dict.fromkeys(counts, "count")
    plan.roles |= {place: role for place, role in given.items() if role != "label"}
    beyond = np.arange(len(used)) > np.flatnonzero(headed)[-1]
    for place in np.flatnonzero(used & ~headed & (beyond | counted)).tolist():
        if counts == [place] and len(labels) > 1 and not grid.numeric[body[0, min(labels)]]:
            top[-1, place] = "count"
        elif given.get(place) == "count":
            top[-1, place] = f"column {place + 1}"
        elif place not in given:
            row = block.body[np.argmax(body[:, place] > 0)]
            raise account.ask(
                f"{grid.at(row)} has a cell in column {place + 1}, which has no heading. Add the "
                "heading, or look for a separator inside a name or a number.",
                account.answer("Leave that column out", roles={f"column {place + 1}": "nothing"}),
                row=row,
            )
    _require_both(grid.name, names, bool(labels or block.outer), counts, len(body), account)
    side = _side(sheet, block, labels, body, account)
    cells = block.body[:, None] * grid.codes.shape[1] + np.array(counts)
    labelled = LabelledCells(side, headings.stacked(codebook.worded(top[:, counts])), cells)
    inner = max((place for place in labels if place < counts[0]), default=max(labels, default=0))
    return _laid_out(labelled, list(filter(None, top[:-1, inner])), grid.name, account)


def _require_both(
    name: str, names: dict[int, str], labelled: bool, counts: list[int], rows: int, account: Account
) -> None:
    """A table needs counts, and zones unless the options say that it has none."""
    options, found = account.options, f"Its headings are {listing(names.values())}."
    if not counts:
        raise account.ask(
            f"{name} has no column of counts. {found} Add one, or give a column the role count."
        )
    if labelled or options.layout == "numbered" or (options.layout == "one-area" and rows == 1):
        return
    if options.zone:
        near = hint(options.zone, names.values())
        raise account.ask(f'{name} has no column "{options.zone}". {near}')
    first = account.plan.keys[counts[0]]
    raise account.ask(
        f"{name} has no column of zones. {found}",
        account.answer("Number the rows from 1", layout="numbered"),
        account.answer(f'The zones are in "{first}"', zone=first),
    )
