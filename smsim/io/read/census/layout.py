"""From rows and columns to zones and categories, be the table wide, long or in blocks."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, hint, listing
from smsim.io.read.census import words
from smsim.io.read.census.blocks import Block
from smsim.io.read.census.headings import Facets
from smsim.io.read.census.labelled_cells import LabelledCells, cut, share
from smsim.io.read.census.sheet import Sheet
from smsim.io.read.options import Options
from smsim.io.read.source import require_within

DIGITS = re.compile(r"-?\d+")
CODE_AND_NAME = re.compile(r"(?:\w+:)?([A-Z\d]{6,}) : (.+)")


def _zone_column(side: pd.DataFrame, name: str, options: Options) -> str:
    for heading in side:
        if options.is_zone(heading):
            return heading
    if options.zone:
        raise InputError(f'{name} has no column "{options.zone}". {hint(options.zone, side)}')
    sizes = side.nunique()
    official = {heading: share(column, words.AREA_CODE) > 0.5 for heading, column in side.items()}
    varying = [heading for heading in side if sizes[heading] > 1] or list(side)
    plain = [h for h in varying if not (words.VARIABLE.match(h) or words.DATE.match(h))]
    places = [heading for heading in side if official[heading] or words.PLACE.match(heading)]
    unique = [heading for heading in plain if sizes[heading] == len(side)]
    places += [h for h in unique if not places or h.casefold() in ("name", "code")]
    if not places:
        first = (plain or varying)[0]
        twins = side.groupby(first, observed=True).nunique().max() == 1
        places = [first, *(h for h in plain if twins.get(h) and sizes[h] == sizes[first])]
    finest = [heading for heading in places if sizes[heading] >= 0.6 * sizes[places].max()]
    return max(finest, key=lambda h: (official[h], bool(words.CODE.search(h)), sizes[h]))


def _with_whole_codes(side: pd.DataFrame, zone: str) -> tuple[pd.DataFrame, str]:
    """A tract's number is unique only within its county. Join such parts of a code."""
    parts = [h for h in side if words.ONLY_PLACE.match(h) and share(side[h], DIGITS) == 1]
    if zone not in parts or side.groupby(parts, observed=True).ngroups == side[zone].nunique():
        return side, zone
    columns = [side[part].astype(str) for part in parts]
    padded = [column.str.zfill(column.str.len().max()) for column in columns]
    name, whole = " + ".join(parts), padded[0].str.cat(padded[1:])
    return side.drop(columns=parts).assign(**{name: whole.astype("category")}), name


def _dimensions(side: pd.DataFrame, zone: str) -> list[str]:
    """The fewest columns that tell a zone's rows apart: words before codes."""
    key, chosen = side[zone].cat.codes.to_numpy(np.int64), []
    distinct = side[zone].nunique()
    coded = {h: bool(words.CODE.search(h)) or share(side[h], DIGITS) == 1 for h in side}
    for heading in sorted(side, key=coded.__getitem__):
        column = side[heading].cat
        if distinct < len(side) and len(column.categories) > 1:
            finer, seen = pd.factorize(key * len(column.categories) + column.codes.to_numpy())
            # A true dimension splits most zones. A name that is spelled two ways does not.
            if len(seen) >= 1.05 * distinct + 1 and not words.PLACE.match(heading):
                key, distinct = finer, len(seen)
                chosen.append(heading)
    return [heading for heading in side if heading in chosen]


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


def arrange(
    sheet: Sheet, labelled: LabelledCells, options: Options, notes: list[str]
) -> LabelledCells:
    """A row a zone, with its code in the side's first column, and a column a category."""
    grid, side, cells = sheet.grid, labelled.side, labelled.cells
    zone = _zone_column(side, grid.name, options)
    if not options.zone:
        side, zone = _with_whole_codes(side, zone)

    def at(place: int) -> str:
        return grid.at(cells[place, 0] // grid.codes.shape[1])

    # A row of totals often has a name but no code.
    if (blank := (side[zone] == "").to_numpy()).any():
        lines = [list(filter(None, row)) for row in side[blank].itertuples(index=False)]
        for place, line in zip(np.flatnonzero(blank).tolist(), lines, strict=True):
            if not (any(map(words.TOTAL.search, line)) or options.drops(line)):
                raise InputError(f'{at(place)} has counts but no "{zone}". Fill it in, or drop it.')
        notes.append(
            f"Left out {blank.sum():,} rows with no zone: {listing(map(' '.join, lines))}."
        )
        side, cells = side[~blank], cells[~blank]
    dimensions = _dimensions(side, zone)
    row_of, zones = pd.factorize(side[zone])
    groups = side.groupby(dimensions or np.zeros(len(side)), observed=True, sort=False)
    column_of = groups.ngroup().to_numpy()
    require_within(grid.name, len(zones) * groups.ngroups * cells.shape[1], "cells")
    key = pd.Index(row_of * groups.ngroups + column_of)
    if key.has_duplicates:
        second = int(key.duplicated().argmax())
        raise InputError(
            f'{at(second)} repeats the zone "{side[zone].iloc[second]}" of '
            f"{at(int(np.argmax(key == key[second]))).rpartition(', ')[2]}. Remove one, add them "
            "together, or say which column holds the zones."
        )
    table = np.full((len(zones), groups.ngroups, cells.shape[1]), -1)
    table[row_of, column_of] = cells
    labelled, table = _without_repeated(sheet, labelled, table, options, notes)
    kinds = side[dimensions].iloc[np.unique(column_of, return_index=True)[1]].to_numpy(object)
    top = labelled.top if len(labelled.top) > 1 or not dimensions else [()]
    others = [heading for heading in side if heading not in (zone, *dimensions)]
    _require_one_order(side, zone, others, at)
    first = side.iloc[np.unique(row_of, return_index=True)[1]]
    places = first[[zone, *others]].astype(str).reset_index(drop=True)
    if (parts := places[zone].str.extract(f"^{CODE_AND_NAME.pattern}$"))[0].notna().mean() > 0.5:
        places = places.assign(
            **{zone: parts[0].fillna(places[zone]), "area name": parts[1].fillna("")}
        )
    note = f'The zones are in "{zone}".'
    if dimensions:
        note += f" The categories are in {listing(dimensions)}."
    if others:
        note += f" Not taken for counts: {listing(others, 12)}."
    notes.append(note)
    for heading in filter(words.DATE.match, dimensions):
        notes.append(
            f"It counts the same places at several dates: {listing(side[heading].unique())}. "
            "Drop all but one."
        )
    labels = [(*filter(None, kind), *facets) or ("(blank)",) for kind in kinds for facets in top]
    return LabelledCells(places, labels, table.reshape(len(zones), -1))


def _stacked(sides: list[pd.DataFrame]) -> pd.DataFrame:
    """A column that only some blocks have is blank in the others."""
    return pd.concat([side.astype(str) for side in sides], ignore_index=True).fillna("")


def whole_table(
    sheet: Sheet, blocks: list[Block], options: Options, notes: list[str]
) -> LabelledCells:
    """Blocks with the same categories are stacked. Others are set side by side."""
    alike: dict[tuple[Facets, ...], list[LabelledCells]] = {}
    for block in blocks:
        labelled = cut(sheet, block, options, notes)
        alike.setdefault((block.title, *labelled.top), []).append(labelled)
    arranged = []
    for (title, *_), stack in alike.items():
        side = stack[0].side
        if len(stack) > 1:
            side = _stacked([labelled.side for labelled in stack]).astype("category")
        cells = np.vstack([labelled.cells for labelled in stack])
        labelled = arrange(sheet, LabelledCells(side, stack[0].top, cells), options, notes)
        arranged.append(replace(labelled, top=[(*title, *facets) for facets in labelled.top]))
    if len(arranged) == 1:
        return arranged[0]
    zone = arranged[0].side.columns[0]
    sides = [
        other.side.iloc[:, 1:].assign(**{zone: other.side.iloc[:, 0]}) for other in arranged[1:]
    ]
    side = _stacked([arranged[0].side, *sides]).drop_duplicates(zone, ignore_index=True)
    parts = [
        pd.DataFrame(labelled.cells, labelled.side.iloc[:, 0]).reindex(
            side.iloc[:, 0], fill_value=-1
        )
        for labelled in arranged
    ]
    return LabelledCells(
        side, [label for labelled in arranged for label in labelled.top], np.hstack(parts)
    )
