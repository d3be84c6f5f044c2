"""From rows and columns to zones and categories, be the table wide, long or on its side."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, hint, listing
from smsim.io.census import headings, words
from smsim.io.census.blocks import Block, Sheet
from smsim.io.census.headings import Facets
from smsim.io.options import Options
from smsim.io.source import require_within

DIGITS = re.compile(r"-?\d+")
CODE_AND_NAME = re.compile(r"(?:\w+:)?([A-Z\d]{6,}) : (.+)")


@dataclass(frozen=True)
class Piece:
    """Cells, with labels down the side and along the top."""

    side: pd.DataFrame  # of categoricals
    top: list[Facets]
    cells: Ints  # row × the grid's width + column, or -1 where the file has none


def _tidy(texts: np.ndarray, codes: Ints) -> pd.Categorical:
    """Labels that differ only in letter case take their first spelling."""
    places, used = pd.factorize(codes)
    merged, _ = pd.factorize(pd.Series([text.casefold() for text in texts[used]]))
    spellings = texts[used][np.unique(merged, return_index=True)[1]]
    return pd.Categorical.from_codes(merged[places], spellings)


def _share(column: pd.Series, pattern: re.Pattern[str]) -> float:
    return float(np.mean([bool(pattern.fullmatch(text)) for text in column.cat.categories[:500]]))


def _is_count(sheet: Sheet, heading: str, cells: Ints, leading: bool, first: bool) -> bool:
    """`leading` says that no counts lie to its left, and `first` that nothing does."""
    cells = cells[:20_000]
    filled, texts = cells[cells > 0], sheet.grid.texts[np.unique(cells)]
    share = sheet.valued[filled].mean() if len(filled) else float(not first)
    if not first and words.NOT_A_COUNT.search(heading):  # it is left out later, with a reason
        return True
    padded = any(re.fullmatch(r"0\d+", text) for text in texts)
    if words.DATE.match(heading) or words.CODE.search(heading):
        return False
    if first and (
        padded or not heading or words.PLACE.match(heading) or heading.casefold() == "name"
    ):
        return False
    if words.ONLY_PLACE.match(heading) and (padded or (len(texts) == 1 and len(cells) > 3)):
        return False
    if sheet.grid.numeric[filled].any():
        return share >= 0.5 or not leading
    return share == 1


def _repeats(body: Ints, labels: list[int]) -> int:
    """The most rows that have all these labels alike."""
    return int(pd.DataFrame(body[:, labels]).value_counts().max()) if labels else len(body)


def _roles(sheet: Sheet, names: dict[int, str], body: Ints, options: Options) -> list[int]:
    """The columns that hold counts."""
    counts: list[int] = []
    for place, name in names.items():
        kept = options.keeps([name]) and options.zone is None and place != min(names)
        named = options.is_zone(name)
        first = place == min(names)
        if not named and (kept or _is_count(sheet, name, body[:, place], not counts, first)):
            counts.append(place)
    if options.layout in ("wide", "transposed") or len(counts) < 2:
        return counts
    labels = [place for place in names if place not in counts]
    value = [place for place in counts if words.VALUE.match(names[place])]
    repeated = any(_repeats(body, [p]) > 1 for p in labels if words.PLACE.match(names[p])) or all(
        _repeats(body, [p]) > 1 for p in labels
    )
    if options.layout == "long" or (len(value) == 1 and repeated and labels):
        return (value or counts)[-1:]
    # Ages and the like are labels too, if they tell apart rows that are otherwise the same.
    while labels and len(counts) > 1 and (most := _repeats(body, labels)) > 1:
        if (
            len(np.unique(body[:, counts[0]])) > most
            or _repeats(body, [*labels, counts[0]]) == most
        ):
            break
        labels.append(counts.pop(0))
    return counts


def _filled_down(side: Ints) -> Ints:
    """Fill in labels that are written only where they change."""
    blank = np.ones(len(side), dtype=bool)
    repeats = len(np.unique(side[:, -1])) < len(side)
    for column in side.T[:-1]:
        blank &= column == 0
        if column[0] and (4 if repeats else 2) * blank.sum() >= len(side):
            column[:] = column[np.maximum.accumulate(np.where(blank, 0, np.arange(len(side))))]
    return side


def _on_its_side(piece: Piece, corner: str, options: Options) -> bool:
    if options.layout or any(options.is_zone(name) for name in piece.side):
        return options.layout == "transposed"
    columns = list(piece.side.items())
    if any(words.PLACE.match(n) or _share(c, words.AREA_CODE) > 0.5 for n, c in columns):
        return False
    coded = [any(map(words.AREA_CODE.fullmatch, facets)) for facets in piece.top]
    variables = all(words.VARIABLE.match(name) for name, _ in columns) and len(piece.top) > 1
    return 2 * sum(coded) > len(coded) or bool(words.PLACE.match(corner)) or variables


def _turned(piece: Piece, corner: str) -> Piece:
    depth = max(map(len, piece.top))
    levels = np.array([[*facets, *[""] * (depth - len(facets))] for facets in piece.top], object)
    side = {
        f"{corner or 'heading'} {n + 1}" if depth > 1 else corner or "heading": pd.Categorical(
            level, pd.unique(level)
        )
        for n, level in enumerate(levels.T)
    }
    worded = [name for name in piece.side if not words.CODE.search(name)] or list(piece.side)
    top = [tuple(filter(None, row)) for row in piece.side[worded].itertuples(index=False)]
    return Piece(pd.DataFrame(side), top, piece.cells.T)


def cut(sheet: Sheet, block: Block, options: Options, notes: list[str]) -> Piece:
    """A block as labels and cells, with the zones down the side."""
    grid = sheet.grid
    top, body = grid.texts[grid.codes[block.headings]], grid.codes[block.body]
    headed, used = (top != "").any(axis=0), np.asarray(body.any(axis=0))
    names = {
        int(place): next(filter(None, top[::-1, place]), "")
        for place in np.flatnonzero(headed | used)
    }
    counts = _roles(sheet, names, body, options)
    labels = [place for place in names if place not in counts and used[place]]
    beyond = np.arange(len(used)) > np.flatnonzero(headed)[-1]
    if len(loose := np.flatnonzero(used & ~headed & (beyond | np.isin(range(len(used)), counts)))):
        row = block.body[np.argmax(body[:, loose[0]] > 0)]
        raise InputError(
            f"{grid.at(row)} has a cell in column {loose[0] + 1}, which has no heading. Add the "
            "heading, or look for a separator inside a name or a number."
        )
    if not labels or not counts:
        raise InputError(
            f"{grid.name} has no column of {'counts' if labels else 'zones'}. Its headings are "
            f"{listing(names.values())}. Add that column, or say which one holds the zones."
        )
    side = pd.DataFrame()
    for place, column in zip(labels, _filled_down(body[:, labels]).T, strict=True):
        name = names[place] or f"column {place + 1}"
        side[name + f" ({place + 1})" * (name in side)] = _tidy(grid.texts, column)
    cells = block.body[:, None] * grid.codes.shape[1] + np.array(counts)
    piece = Piece(side, headings.stacked(top[:, counts]), cells)
    inner = max((place for place in labels if place < counts[0]), default=labels[-1])
    corner = next(filter(None, top[:-1, inner]), "")
    if _on_its_side(piece, corner, options):
        notes.append("The zones are the columns.")
        piece = _turned(piece, corner)
    return piece


def _zone_column(side: pd.DataFrame, name: str, options: Options) -> str:
    for heading in side:
        if options.is_zone(heading):
            return heading
    if options.zone:
        raise InputError(f'{name} has no column "{options.zone}". {hint(options.zone, side)}')
    sizes = side.nunique()
    official = {heading: _share(column, words.AREA_CODE) > 0.5 for heading, column in side.items()}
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


def _dimensions(side: pd.DataFrame, zone: str) -> list[str]:
    """The fewest columns that tell a zone's rows apart: words before codes."""
    key, chosen = side[zone].cat.codes.to_numpy(np.int64), []
    distinct = side[zone].nunique()
    coded = {h: bool(words.CODE.search(h)) or _share(side[h], DIGITS) == 1 for h in side}
    for heading in sorted(side, key=coded.__getitem__):
        column = side[heading].cat
        if distinct < len(side) and len(column.categories) > 1:
            finer, seen = pd.factorize(key * len(column.categories) + column.codes.to_numpy())
            # A true dimension splits most zones. A name that is spelled two ways does not.
            if len(seen) >= 1.05 * distinct + 1 and not words.PLACE.match(heading):
                key, distinct = finer, len(seen)
                chosen.append(heading)
    return [heading for heading in side if heading in chosen]


def arrange(sheet: Sheet, piece: Piece, options: Options, notes: list[str]) -> Piece:
    """A row a zone, with its code in the side's first column, and a column a category."""
    grid, side, cells = sheet.grid, piece.side, piece.cells
    zone = _zone_column(side, grid.name, options)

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
    kinds = side[dimensions].iloc[np.unique(column_of, return_index=True)[1]].to_numpy(object)
    top = piece.top if len(piece.top) > 1 or not dimensions else [()]
    others = [heading for heading in side if heading not in (zone, *dimensions)]
    first = side.iloc[np.unique(row_of, return_index=True)[1]]
    places = first[[zone, *others]].astype(str).reset_index(drop=True)
    if (parts := places[zone].str.extract(f"^{CODE_AND_NAME.pattern}$"))[0].notna().mean() > 0.5:
        places = places.assign(
            **{zone: parts[0].fillna(places[zone]), "area name": parts[1].fillna("")}
        )
    notes.append(
        f'The zones are in "{zone}".'
        + f" The categories are in {listing(dimensions)}." * bool(dimensions)
        + f" Not taken for counts: {listing(others, 12)}." * bool(others)
    )
    labels = [(*filter(None, kind), *facets) or ("(blank)",) for kind in kinds for facets in top]
    return Piece(places, labels, table.reshape(len(zones), -1))


def whole_table(sheet: Sheet, blocks: list[Block], options: Options, notes: list[str]) -> Piece:
    """Blocks with the same categories are stacked. Others are set side by side."""
    alike: dict[tuple[Facets, ...], list[Piece]] = {}
    for block in blocks:
        piece = cut(sheet, block, options, notes)
        alike.setdefault((block.title, *piece.top), []).append(piece)
    pieces = []
    for (title, *_), own in alike.items():
        side = own[0].side
        if len(own) > 1:
            side = pd.concat([piece.side for piece in own], ignore_index=True).astype("category")
        cells = np.vstack([piece.cells for piece in own])
        piece = arrange(sheet, Piece(side, own[0].top, cells), options, notes)
        pieces.append(replace(piece, top=[(*title, *facets) for facets in piece.top]))
    if len(pieces) == 1:
        return pieces[0]
    side = pd.concat([piece.side for piece in pieces], ignore_index=True)
    side = side.drop_duplicates(side.columns[0], ignore_index=True)
    parts = [
        pd.DataFrame(piece.cells, piece.side.iloc[:, 0]).reindex(side.iloc[:, 0], fill_value=-1)
        for piece in pieces
    ]
    return Piece(side, [label for piece in pieces for label in piece.top], np.hstack(parts))
