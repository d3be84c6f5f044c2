"""From rows and columns to zones and categories, be the table wide, long or in blocks."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, listing
from smsim.core.words import counted
from smsim.io.read.cells.cell_texts import packed
from smsim.io.read.census.account import Account
from smsim.io.read.census.headings import Facets
from smsim.io.read.census.layout import selection, zone_column
from smsim.io.read.census.layout.blocks import Block
from smsim.io.read.census.layout.codebook import Codebook
from smsim.io.read.census.layout.cut import cut
from smsim.io.read.census.layout.labelled_cells import LabelledCells, share, some
from smsim.io.read.census.layout.sheet import Sheet
from smsim.io.read.census.layout.zone_column import size
from smsim.io.read.languages import words
from smsim.io.read.options import Options

CODE_AND_NAME = re.compile(r"(?:\w+:)?([A-Z\d]{6,}) : (.+)")
MOST_CATEGORIES = 50_000
MOST_GAPS = 2_000_000  # cells of a table that its file has no row for


def _without_repeated(
    sheet: Sheet, labelled: LabelledCells, table: Ints, options: Options, notes: list[str]
) -> tuple[LabelledCells, Ints]:
    """In long form, a column that is the same in all of a zone's rows is about the zone."""
    if min(table.shape) < 2 or len(table) < 3:
        return labelled, table
    codes = sheet.grid.codes.take(table)
    same = (codes == codes[:, :1]).all(axis=(0, 1)) & (codes != codes[:1]).any(axis=(0, 1))
    same &= [not options.keeps(facets) for facets in labelled.top]
    if same.all() or not same.any():
        return labelled, table
    names = listing(" ".join(facets) for facets in compress(labelled.top, same))
    notes.append(f"Left out {names}, which is the same in all the rows of a zone.")
    return replace(labelled, top=list(compress(labelled.top, ~same))), table[:, :, ~same]


def _require_one_order(
    side: pd.DataFrame, zone: str, others: list[str], at: Callable[[int], str]
) -> None:
    """Tables pasted side by side must list their zones alike."""
    zones = side[zone].cat.categories
    for heading in others:
        column = side[heading]
        if len(column.cat.categories) < 0.9 * len(zones) or not zones.isin(some(column)).any():
            continue
        places = zones.get_indexer(column.cat.categories)
        if (places >= 0).sum() > max(0.9 * len(zones), 1):
            named = places[column.cat.codes]
            if (apart := (named >= 0) & (named != side[zone].cat.codes)).any():
                place = int(apart.argmax())
                raise InputError(
                    f'{at(place)} names two zones, "{side[zone].iloc[place]}" and '
                    f'"{column.iloc[place]}". If these are tables side by side, sort them alike, '
                    "or give each its own file."
                )


def _require_room(sheet: Sheet, zones: int, categories: int, account: Account) -> None:
    cells = sheet.grid.codes.size
    if categories > MOST_CATEGORIES or zones * categories > 2 * cells + MOST_GAPS:
        raise account.ask(
            f"{sheet.grid.name} would make a table of {zones:,} zones by {categories:,} categories "
            f"from {cells:,} cells, which is past the limit. Check that it is a census table, and "
            "give the role nothing to any column that holds neither zones nor categories."
        )


def _with_zones_only(
    sheet: Sheet, labelled: LabelledCells, zone: str, account: Account
) -> LabelledCells:
    """A row of totals often has a name but no code, and an outline's larger areas no zone."""
    side, grid = labelled.side, sheet.grid
    blank = (side[zone].cat.categories.to_numpy(object) == "")[side[zone].cat.codes]
    if not blank.any():
        return labelled
    lines = [list(filter(None, row)) for row in side[blank].to_numpy(object).tolist()]
    sizes = sheet.sizes[grid.codes.take(labelled.cells)].sum(axis=1)
    times = sizes[blank].sum() / max(sizes[~blank].sum(), 1)
    summed = all(lines) and round(times) > 0 and abs(times - round(times)) < 0.002
    for place, line in zip(np.flatnonzero(blank).tolist(), lines, strict=True):
        if not (summed or any(map(words.TOTAL.search, line)) or account.options.drops(line)):
            row = labelled.cells[place, 0] // grid.codes.shape[1]
            others = set(side[~blank].to_numpy(object).ravel())
            names = [next((t for t in line if t not in others), "") for line in lines[:200]]
            answers = []
            if all(names) and len(names) == len(lines):
                answers = [
                    account.answer("Leave out the rows with none", drop=list(dict.fromkeys(names)))
                ]
            raise account.ask(
                f'{grid.at(row)} has counts but no "{zone}". Fill it in.', *answers, row=row
            )
    if blank.all():
        raise account.ask(f'{grid.name} has nothing in "{zone}". Say which column holds the zones.')
    if summed:
        zoneless = counted(blank.sum(), "row that has", "rows that have")
        account.proof.append(f"The zones add up to the {zoneless} no zone.")
    account.labels += [text for line in lines for text in line]
    account.notes.append(
        f"Left out {counted(blank.sum(), 'row')} with no zone: {listing(map(' '.join, lines))}."
    )
    return selection.rows_of(labelled, ~blank)


def _told_apart(side: pd.DataFrame, zone: str, keys: list[str], account: Account) -> pd.DataFrame:
    """Where a few zones share a name, add that of the larger area that tells them apart."""
    distinct = size(side, [zone, *keys])
    if distinct == len(side) or distinct < 0.8 * len(side):
        return side
    for heading in map(str, side):
        coarser = 1 < size(side, [heading]) <= size(side, [zone]) / 3
        if coarser and size(side, [zone, *keys, heading]) == len(side):
            shared = side.groupby(zone, observed=True)[heading].transform("nunique") > 1
            names = side[zone].astype(str)
            longer = names + " (" + side[heading].astype(str) + ")"
            account.notes.append(
                f'Some zones share a name, so their "{heading}" is added: '
                f"{listing(longer[shared].unique(), 4)}."
            )
            return side.assign(**{zone: names.mask(shared, longer).astype("category")})
    return side


def _repeated(
    sheet: Sheet, labelled: LabelledCells, zone: str, key: pd.Index, account: Account
) -> InputError:
    """The question to ask of two rows for one zone and category."""
    grid, side = sheet.grid, labelled.side
    second = int(key.duplicated().argmax())
    first = int(np.argmax(key == key[second]))
    earlier, row = labelled.cells[[first, second], 0] // grid.codes.shape[1]
    answers = []
    for heading, column in side.items():
        if column.iloc[first] == column.iloc[second]:
            continue
        if len(column.cat.categories) == len(side):
            answers.append(account.answer(f'The zones are in "{heading}"', zone=heading))
        elif not pd.MultiIndex.from_arrays([key, column]).has_duplicates:
            label = column.value_counts().idxmax()
            answers.append(account.answer(f'Keep only "{label}"', where={heading: [label]}))
            answers.append(
                account.answer(f'"{heading}" holds categories', roles={heading: "category"})
            )
    return account.ask(
        f'{grid.at(row)} repeats the zone "{side[zone].iloc[second]}" of '
        f"{grid.at(earlier).rpartition(', ')[2]}. Remove one, add them together, or say which "
        "column holds the zones.",
        *answers,
        row=row,
    )


def _places(side: pd.DataFrame, zone: str, others: list[str], first: Ints) -> pd.DataFrame:
    """Each zone's code, and whatever else is said of it. `first` has each one's first row."""
    zones = len(first)
    about = [h for h in others if zones == len(side) or size(side, [zone, h]) < 1.5 * zones]
    columns = {heading: side[heading].array for heading in [zone, *about]}
    texts = {
        h: packed(c.categories.to_numpy(object)).take(c.codes[first]) for h, c in columns.items()
    }
    places = pd.DataFrame({heading: pd.array(cells, "str") for heading, cells in texts.items()})
    if share(side[zone], CODE_AND_NAME) > 0.5:
        parts = places[zone].str.extract(f"^{CODE_AND_NAME.pattern}$")
        places = places.assign(
            **{zone: parts[0].fillna(places[zone]), "area name": parts[1].fillna("")}
        )
    return places


def _firsts(groups: Ints) -> Ints:
    """Each group's first row, for groups that are numbered as they appear."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))


def arrange(sheet: Sheet, labelled: LabelledCells, account: Account) -> LabelledCells:
    """A row a zone, with its code in the side's first column, and a column a category."""
    grid, options = sheet.grid, account.options
    free = not (labelled.zone or options.zone or options.roles or options.where)
    if free and (joined := zone_column.with_code_in_parts(labelled.side)):
        labelled, zone = replace(labelled, side=joined[0]), joined[1]
    else:
        zone = labelled.zone or zone_column.zone_column(labelled.side, grid.name, account)
    labelled = selection.as_asked(labelled, grid.name, account)
    if not options.is_zone(zone):
        side, zone = zone_column.with_whole_codes(labelled.side, zone)
        labelled = replace(labelled, side=side)
    for heading in (zone, *zone.split(" + ")):
        account.plan.assign(heading, "zone")
    labelled = selection.one_date(labelled, zone, account)
    labelled = _with_zones_only(sheet, labelled, zone, account)
    dimensions = zone_column.dimensions(labelled.side, zone, options)
    for heading in dimensions:
        account.plan.assign(heading, "category")
    side, cells = _told_apart(labelled.side, zone, dimensions, account), labelled.cells
    row_of, zones = pd.factorize(side[zone].cat.codes.to_numpy())
    column_of = np.zeros(len(side), dtype=np.int64)
    for heading in dimensions:
        column = side[heading].cat
        column_of, _ = pd.factorize(column_of * len(column.categories) + column.codes.to_numpy())
    width = int(column_of.max()) + 1
    if (key := pd.Index(row_of * width + column_of)).has_duplicates:
        raise _repeated(sheet, labelled, zone, key, account)
    _require_room(sheet, len(zones), width * cells.shape[1], account)
    table = cells[:, None]
    if dimensions:
        table = np.full((len(zones), width, cells.shape[1]), -1)
        table[row_of, column_of] = cells
    labelled, table = _without_repeated(sheet, labelled, table, options, account.notes)
    kinds = side[dimensions].iloc[_firsts(column_of)].to_numpy(object)
    top = labelled.top if len(labelled.top) > 1 or not dimensions else [()]
    others = [heading for heading in map(str, side) if heading not in (zone, *dimensions)]
    _require_one_order(side, zone, others, lambda n: grid.at(cells[n, 0] // grid.codes.shape[1]))
    note = f'The zones are in "{zone}".'
    if labelled.zone:
        note = "The rows are numbered from 1." if len(zones) > 1 else "It is one area."
    if dimensions:
        note += f" The categories are in {listing(dimensions)}."
    if others:
        note += f" Not taken for counts: {listing(others, 12)}."
    account.notes.append(note)
    labels = [(*filter(None, kind), *facets) or ("(blank)",) for kind in kinds for facets in top]
    places = _places(side, zone, others, _firsts(row_of))
    return LabelledCells(places, labels, table.reshape(len(zones), -1))


def _stacked(sides: list[pd.DataFrame]) -> pd.DataFrame:
    """A column that only some blocks have is blank in the others."""
    return pd.concat([side.astype(str) for side in sides], ignore_index=True).fillna("")


def whole_table(
    sheet: Sheet, blocks: list[Block], codebook: Codebook, account: Account
) -> LabelledCells:
    """Blocks with the same categories are stacked. Others are set side by side."""
    alike: dict[tuple[Facets, ...], list[LabelledCells]] = {}
    for block in blocks:
        labelled = cut(sheet, block, codebook, account)
        alike.setdefault((block.title, *labelled.top), []).append(labelled)
    arranged = []
    for (title, *_), stack in alike.items():
        side = stack[0].side
        if len(stack) > 1:
            side = _stacked([labelled.side for labelled in stack]).astype("category")
        cells = np.vstack([labelled.cells for labelled in stack])
        labelled = arrange(sheet, replace(stack[0], side=side, cells=cells), account)
        arranged.append(replace(labelled, top=[(*title, *facets) for facets in labelled.top]))
    if len(arranged) == 1:
        return arranged[0]
    zone = arranged[0].side.columns[0]
    sides = [
        other.side.iloc[:, 1:].assign(**{zone: other.side.iloc[:, 0]}) for other in arranged[1:]
    ]
    side = _stacked([arranged[0].side, *sides]).drop_duplicates(zone, ignore_index=True)
    _require_room(sheet, len(side), sum(len(labelled.top) for labelled in arranged), account)
    parts = [
        pd.DataFrame(labelled.cells, labelled.side.iloc[:, 0]).reindex(
            side.iloc[:, 0], fill_value=-1
        )
        for labelled in arranged
    ]
    return LabelledCells(
        side, [label for labelled in arranged for label in labelled.top], np.hstack(parts)
    )
