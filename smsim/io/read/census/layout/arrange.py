"""From rows and columns to zones and categories, be the table wide, long or in blocks."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints, Mask
from smsim.core.errors import InputError, listing
from smsim.core.words import counted
from smsim.io.read.cells.cell_texts import packed
from smsim.io.read.census.account import Account
from smsim.io.read.census.headings import Facets
from smsim.io.read.census.layout import selection, zone_codes
from smsim.io.read.census.layout.blocks import Block
from smsim.io.read.census.layout.codebook import Codebook
from smsim.io.read.census.layout.cut import cut
from smsim.io.read.census.layout.labelled_cells import (
    LabelledCells,
    distinct_rows,
    first_rows,
    sample_labels,
    share_matching,
)
from smsim.io.read.census.layout.sheet import Sheet
from smsim.io.read.census.layout.zone_column import category_columns, zone_column
from smsim.io.read.languages import table_words

CODE_AND_NAME = re.compile(r"(?:\w+:)?([A-Z\d]{6,}) : (.+)")  # as Nomis writes both in one cell
NO_CELL = -1  # where the file has no row for a zone and category
# Limits that keep a file that is no census table from filling the memory.
MOST_CATEGORIES = 50_000
MOST_GAPS = 2_000_000  # cells of a table that its file has no row for
FEWEST_ZONES_FOR_A_PATTERN = 3  # in fewer, a zone's counts may all be equal by chance
SHARE_OF_SAME_ZONES = 0.9  # a column with this share of the zones lists them a second time
ROUNDING_TOLERANCE = 0.002  # of the sum of the zones: offices round or perturb their totals
MOST_ROWS_OFFERED = 200  # to be left out by name, in one answer
SHARE_OF_OWN_NAMES = 0.8  # of rows: with fewer names than this, the rows are not one a zone
ZONES_PER_LARGER_AREA = 3  # at least, on average
LABELS_PER_ZONE = 1.5  # on average: a column with fewer describes the zones, and not their rows


def _row_in_file(sheet: Sheet, labelled: LabelledCells, row: int) -> int:
    """Return the row of the grid that a row of the table starts in."""
    return int(labelled.cells[row, 0] // sheet.grid.codes.shape[1])


def _find_zones(labelled: LabelledCells, name: str, account: Account) -> tuple[LabelledCells, str]:
    """Return the rows that are asked for, with whole codes, and the heading of their zones."""
    options = account.options
    settled = labelled.zone or options.zone or options.roles or options.where
    joined = None if settled else zone_codes.with_code_in_parts(labelled.side)
    if joined:
        side, zone = joined
        labelled = replace(labelled, side=side)
    else:
        zone = labelled.zone or zone_column(labelled.side, name, account)
    labelled = selection.as_asked(labelled, name, account)
    if not options.is_zone(zone):
        side, zone = zone_codes.with_whole_codes(labelled.side, zone)
        labelled = replace(labelled, side=side)
    for heading in (zone, *zone.split(zone_codes.BETWEEN_PARTS)):
        account.plan.assign(heading, "zone")
    return labelled, zone


def _are_totals_of_the_rest(sheet: Sheet, labelled: LabelledCells, rows: Mask) -> bool:
    """Whether these rows add up to the others, once for each level of larger areas."""
    sums = sheet.sizes[sheet.grid.codes.take(labelled.cells)].sum(axis=1)
    times = sums[rows].sum() / max(sums[~rows].sum(), 1)
    return bool(round(times) > 0 and abs(times - round(times)) < ROUNDING_TOLERANCE)


def _names_to_drop(lines: list[list[str]], other_rows: pd.DataFrame) -> list[str]:
    """Return labels that name all these lines and no other row, or none if that cannot be done."""
    if len(lines) > MOST_ROWS_OFFERED:
        return []
    taken = set(other_rows.to_numpy(object).ravel())
    names = [next((text for text in line if text not in taken), "") for line in lines]
    return list(dict.fromkeys(names)) if all(names) else []


def _with_zones_only(
    sheet: Sheet, labelled: LabelledCells, zone: str, account: Account
) -> LabelledCells:
    """Leave out the rows that have no zone, if they are totals, and ask about any others.

    A row of totals often has a name but no code, and an outline's larger areas have no zone.
    """
    side, grid = labelled.side, sheet.grid
    blank = (side[zone].cat.categories.to_numpy(object) == "")[side[zone].cat.codes]
    if not blank.any():
        return labelled
    lines = [list(filter(None, row)) for row in side[blank].to_numpy(object).tolist()]
    are_totals = all(lines) and _are_totals_of_the_rest(sheet, labelled, blank)
    for position, line in zip(np.flatnonzero(blank).tolist(), lines, strict=True):
        if are_totals or any(map(table_words.TOTAL.search, line)) or account.options.drops(line):
            continue
        row = _row_in_file(sheet, labelled, position)
        names = _names_to_drop(lines, side[~blank])
        answers = [account.answer("Leave out the rows with none", drop=names)] if names else []
        raise account.ask(
            f'{grid.at(row)} has counts but no "{zone}". Fill it in.', *answers, row=row
        )
    if blank.all():
        raise account.ask(f'{grid.name} has nothing in "{zone}". Say which column holds the zones.')
    if are_totals:
        zoneless = counted(blank.sum(), "row that has", "rows that have")
        account.proof.append(f"The zones add up to the {zoneless} no zone.")
    account.labels += [text for line in lines for text in line]
    account.notes.append(
        f"Left out {counted(blank.sum(), 'row')} with no zone: {listing(map(' '.join, lines))}."
    )
    return selection.rows_of(labelled, ~blank)


def _with_namesakes_told_apart(
    side: pd.DataFrame, zone: str, categories: list[str], account: Account
) -> pd.DataFrame:
    """Where a few zones share a name, add that of the larger area that tells them apart."""
    distinct = distinct_rows(side, [zone, *categories])
    if distinct == len(side) or distinct < SHARE_OF_OWN_NAMES * len(side):
        return side
    most_areas = distinct_rows(side, [zone]) / ZONES_PER_LARGER_AREA
    for heading in map(str, side):
        has_larger_areas = 1 < distinct_rows(side, [heading]) <= most_areas
        if has_larger_areas and distinct_rows(side, [zone, *categories, heading]) == len(side):
            shared = side.groupby(zone, observed=True)[heading].transform("nunique") > 1
            names = side[zone].astype(str)
            longer = names + " (" + side[heading].astype(str) + ")"
            account.notes.append(
                f'Some zones share a name, so their "{heading}" is added: '
                f"{listing(longer[shared].unique(), 4)}."
            )
            return side.assign(**{zone: names.mask(shared, longer).astype("category")})
    return side


def _repeated_zone(
    sheet: Sheet, labelled: LabelledCells, zone: str, key: pd.Index, account: Account
) -> InputError:
    """Return the question to ask of two rows with the same `key`, a zone and a category."""
    grid, side = sheet.grid, labelled.side
    second = int(key.duplicated().argmax())
    first = int(np.argmax(key == key[second]))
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
    row = _row_in_file(sheet, labelled, second)
    earlier = grid.row_number(_row_in_file(sheet, labelled, first))
    return account.ask(
        f'{grid.at(row)} repeats the zone "{side[zone].iloc[second]}" of row {earlier:,}. '
        "Remove one, add them together, or say which column holds the zones.",
        *answers,
        row=row,
    )


def _require_room(sheet: Sheet, zones: int, categories: int, account: Account) -> None:
    cells = sheet.grid.codes.size
    if categories > MOST_CATEGORIES or zones * categories > 2 * cells + MOST_GAPS:
        raise account.ask(
            f"{sheet.grid.name} would make a table of {zones:,} zones by {categories:,} categories "
            f"from {cells:,} cells, which is past the limit. Check that it is a census table, and "
            "give the role nothing to any column that holds neither zones nor categories."
        )


def _without_facts_of_zones(
    sheet: Sheet, top: list[Facets], table: Ints, account: Account
) -> tuple[list[Facets], Ints]:
    """Leave out a long table's columns that are the same in all of a zone's rows, as its area is.

    `table` is zones × categories × the columns that `top` heads. Both are returned.
    """
    zones, categories, columns = table.shape
    if zones < FEWEST_ZONES_FOR_A_PATTERN or categories < 2 or columns < 2:
        return top, table
    cells = sheet.grid.codes.take(table)
    same_within_zones = (cells == cells[:, :1]).all(axis=(0, 1))
    differs_among_zones = (cells != cells[:1]).any(axis=(0, 1))
    kept = np.array([account.options.keeps(facets) for facets in top])
    facts = same_within_zones & differs_among_zones & ~kept
    if facts.all() or not facts.any():
        return top, table
    names = listing(" ".join(facets) for facets in compress(top, facts))
    account.notes.append(f"Left out {names}, which is the same in all the rows of a zone.")
    return list(compress(top, ~facts)), table[:, :, ~facts]


def _require_one_order(sheet: Sheet, labelled: LabelledCells, zone: str, others: list[str]) -> None:
    """Tables that are pasted side by side must list their zones in the same order."""
    side = labelled.side
    zones = side[zone].cat.categories
    enough = SHARE_OF_SAME_ZONES * len(zones)
    for heading in others:
        column = side[heading]
        if len(column.cat.categories) < enough or not zones.isin(sample_labels(column)).any():
            continue
        zone_of_label = zones.get_indexer(column.cat.categories)
        if (zone_of_label >= 0).sum() <= max(enough, 1):
            continue
        zone_of_row = zone_of_label[column.cat.codes]
        differs = (zone_of_row >= 0) & (zone_of_row != side[zone].cat.codes)
        if differs.any():
            row = int(differs.argmax())
            raise InputError(
                f"{sheet.grid.at(_row_in_file(sheet, labelled, row))} names two zones, "
                f'"{side[zone].iloc[row]}" and "{column.iloc[row]}". If these are tables side by '
                "side, sort them alike, or give each its own file."
            )


def _places(side: pd.DataFrame, zone: str, others: list[str], rows: Ints) -> pd.DataFrame:
    """Return each zone's code, and whatever else is said of it. `rows` has each one's first row."""
    zones = len(rows)
    about_zones = [
        heading
        for heading in others
        if zones == len(side) or distinct_rows(side, [zone, heading]) < LABELS_PER_ZONE * zones
    ]
    columns = {}
    for heading in [zone, *about_zones]:
        labels = side[heading].array
        texts = packed(labels.categories.to_numpy(object)).take(labels.codes[rows])
        columns[heading] = pd.array(texts, "str")
    places = pd.DataFrame(columns)
    if share_matching(side[zone], CODE_AND_NAME) > 0.5:
        parts = places[zone].str.extract(f"^{CODE_AND_NAME.pattern}$")
        places = places.assign(
            **{zone: parts[0].fillna(places[zone]), "area name": parts[1].fillna("")}
        )
    return places


def _numbered(side: pd.DataFrame, headings: list[str]) -> Ints:
    """Number the combinations of labels in these columns as they appear. Return each row's."""
    numbers = np.zeros(len(side), dtype=np.int64)
    for heading in headings:
        column = side[heading].cat
        numbers, _ = pd.factorize(numbers * len(column.categories) + column.codes.to_numpy())
    return numbers


def _category_labels(categories: pd.DataFrame, top: list[Facets]) -> list[Facets]:
    """Return a label for each row of `categories` with each of the headings along the top."""
    if len(top) == 1 and len(categories.columns) > 0:
        top = [()]  # a long table's one heading, such as "Value", is no category
    return [
        (*filter(None, row), *facets) or ("(blank)",)
        for row in categories.to_numpy(object)
        for facets in top
    ]


def _note_columns(
    labelled: LabelledCells, zone: str, categories: list[str], others: list[str], account: Account
) -> None:
    """Say which columns hold the zones and the categories, and which `others` hold no counts."""
    more = []
    if categories:
        more.append(f"The categories are in {listing(categories)}.")
    if others:
        more.append(f"Not taken for counts: {listing(others, 12)}.")
    if not labelled.zone:
        account.note_zone_column(zone, more)
    elif distinct_rows(labelled.side, [zone]) > 1:
        account.notes.append(" ".join(["The rows are numbered from 1.", *more]))
    else:
        account.notes.append(" ".join(["It is one area.", *more]))


def _by_zone(sheet: Sheet, labelled: LabelledCells, account: Account) -> LabelledCells:
    """Return a row for each zone and a column for each category. The side starts with the codes."""
    labelled, zone = _find_zones(labelled, sheet.grid.name, account)
    labelled = selection.one_date(labelled, zone, account)
    labelled = _with_zones_only(sheet, labelled, zone, account)
    categories = category_columns(labelled.side, zone, account.options)
    for heading in categories:
        account.plan.assign(heading, "category")
    side = _with_namesakes_told_apart(labelled.side, zone, categories, account)

    zone_of_row, zones = pd.factorize(side[zone].cat.codes.to_numpy())
    category_of_row = _numbered(side, categories)
    width = int(category_of_row.max()) + 1
    key = pd.Index(zone_of_row * width + category_of_row)
    if key.has_duplicates:
        raise _repeated_zone(sheet, labelled, zone, key, account)
    _require_room(sheet, len(zones), width * len(labelled.top), account)
    if categories:
        table = np.full((len(zones), width, len(labelled.top)), NO_CELL)
        table[zone_of_row, category_of_row] = labelled.cells
    else:
        table = labelled.cells[:, None]
    top, table = _without_facts_of_zones(sheet, labelled.top, table, account)

    others = [heading for heading in map(str, side) if heading not in (zone, *categories)]
    _require_one_order(sheet, replace(labelled, side=side), zone, others)
    _note_columns(labelled, zone, categories, others, account)
    return LabelledCells(
        side=_places(side, zone, others, first_rows(zone_of_row)),
        top=_category_labels(side[categories].iloc[first_rows(category_of_row)], top),
        cells=table.reshape(len(zones), -1),
    )


def _stacked_sides(sides: list[pd.DataFrame]) -> pd.DataFrame:
    """Return the sides one under another. A column that only some have is blank in the others."""
    return pd.concat([side.astype(str) for side in sides], ignore_index=True).fillna("")


def _one_under_another(tables: list[LabelledCells]) -> LabelledCells:
    if len(tables) == 1:
        return tables[0]
    side = _stacked_sides([table.side for table in tables]).astype("category")
    return replace(tables[0], side=side, cells=np.vstack([table.cells for table in tables]))


def _side_by_side(sheet: Sheet, tables: list[LabelledCells], account: Account) -> LabelledCells:
    """Join tables that have a row for each zone, on their zones."""
    first, *rest = tables
    zone = first.side.columns[0]
    sides = [table.side.iloc[:, 1:].assign(**{zone: table.side.iloc[:, 0]}) for table in rest]
    side = _stacked_sides([first.side, *sides]).drop_duplicates(zone, ignore_index=True)
    top = [label for table in tables for label in table.top]
    _require_room(sheet, len(side), len(top), account)
    cells = [
        pd.DataFrame(table.cells, table.side.iloc[:, 0]).reindex(side[zone], fill_value=NO_CELL)
        for table in tables
    ]
    return LabelledCells(side, top, np.hstack(cells))


def whole_table(
    sheet: Sheet, blocks: list[Block], codebook: Codebook, account: Account
) -> LabelledCells:
    """Return all the blocks as one table of zones × categories.

    Blocks with the same title and categories are stacked. Others are set side by side.
    """
    alike: dict[tuple[Facets, ...], list[LabelledCells]] = {}
    for block in blocks:
        labelled = cut(sheet, block, codebook, account)
        alike.setdefault((block.title, *labelled.top), []).append(labelled)
    tables = []
    for (title, *_), stack in alike.items():
        table = _by_zone(sheet, _one_under_another(stack), account)
        tables.append(replace(table, top=[(*title, *facets) for facets in table.top]))
    return tables[0] if len(tables) == 1 else _side_by_side(sheet, tables, account)
