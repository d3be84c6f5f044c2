"""A file as one sheet of cells and its blocks, whatever form the office gave it."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, listing
from smsim.io.read.cells import numerals, pc_axis
from smsim.io.read.cells.grid import Grid, read_grid, read_grids
from smsim.io.read.census.account import Account
from smsim.io.read.census.layout.blocks import Block, find_blocks
from smsim.io.read.census.layout.codebook import Codebook
from smsim.io.read.census.layout.cut import cut
from smsim.io.read.census.layout.labelled_cells import like_categories
from smsim.io.read.census.layout.orientation import PROFILE
from smsim.io.read.census.layout.sheet import Sheet, first_headings, words_among_counts
from smsim.io.read.languages import words
from smsim.io.read.options import Options
from smsim.io.read.source import File

# Eurostat puts all a row's labels in its first cell, under "unit,sex,geo\time".
PACKED_LABELS = re.compile(rb"(?:\xef\xbb\xbf)?(?:\w+,)*\w+(\\\w+)\t")


@dataclass(frozen=True, eq=False)
class Sheets(Grid):
    """Sheets one under another."""

    starts: dict[int, str] = field(default_factory=dict)

    def at(self, row: int) -> str:
        start = list(self.starts)[bisect_right(list(self.starts), row) - 1]
        return f'{self.name}, sheet "{self.starts[start]}", row {row - start + 1:,}'


def _without_flags(grid: Grid, worded: Ints, notes: list[str]) -> Grid:
    """Read "78115 b" as 78115."""
    flagged = worded[words.found(words.FLAGGED, grid.texts[worded])]
    if not len(flagged):
        return grid
    typed = grid.typed.copy()
    for code in flagged:
        point, comma = numerals.readings(words.FLAGGED.sub(r"\1", grid.texts[code]))
        if point == comma or np.isnan(point + comma):
            typed[code] = np.fmax(point, comma)
        elif grid.separator == ",":
            typed[code] = point
    notes.append(f"Flags after numbers are passed over, as in {listing(grid.texts[flagged], 2)}.")
    return replace(grid, typed=typed)


def _alike(grid: Grid, other: Grid) -> bool:
    """Whether two sheets have the same words in the same places, but for a title or two."""
    if grid.codes.shape != other.codes.shape:
        return False
    mine, theirs = grid.codes[:300, :50], other.codes[:300, :50]
    worded = ~grid.numeric[mine] & ~other.numeric[theirs]
    return bool((grid.texts[mine[worded]] != other.texts[theirs[worded]]).sum() <= 4)


def _has_no_zones(grid: Grid) -> bool:
    trial, sheet = Account(Options()), Sheet(grid)
    labelled = cut(sheet, find_blocks(sheet, [])[0], Codebook(), trial)
    return labelled.zone is not None


def _stacked(grids: dict[str, Grid], account: Account) -> tuple[Sheet, list[Block]]:
    """A sheet an area: one grid, with a block for each."""
    areas = [re.sub(r"^\d+\. ", "", name) for name in grids]
    sheets = list(grids.values())
    texts = np.concatenate([*(grid.texts for grid in sheets), np.array(areas, object)])
    typed = np.concatenate([*(grid.typed for grid in sheets), np.full(len(areas), np.nan)])
    merged, _ = pd.factorize(pd.MultiIndex.from_arrays([texts, np.isnan(typed)]))
    first = np.unique(merged, return_index=True)[1]
    offsets = np.cumsum([0, *(len(grid.texts) for grid in sheets)])
    codes = [merged[grid.codes + offset] for grid, offset in zip(sheets, offsets, strict=False)]
    height = len(sheets[0].codes)
    account.grid = Sheets(
        name=sheets[0].name,
        codes=np.vstack(codes).astype(np.int32),
        texts=texts[first],
        typed=typed[first],
        lengths=np.concatenate([grid.lengths for grid in sheets]),
        separator="",
        notes=[],
        headed=False,
        starts={n * height: name for n, name in enumerate(grids)},
    )
    blocks = [
        Block(
            block.title,
            block.headings + n * height,
            block.body + n * height,
            {"area": merged[offsets[-1] + n :][:1]}
            | {name: merged[cells + offsets[n]] for name, cells in block.outer.items()},
        )
        for n, grid in enumerate(sheets)
        for block in find_blocks(Sheet(grid), account.notes if n == 0 else [])
    ]
    return Sheet(account.grid), blocks


def _grids(file: File, account: Account) -> dict[str, Grid]:
    """The sheet to read, and any others that are laid out as it is."""
    options = account.options
    if pc_axis.is_pc_axis(file):
        return {"": read_grid(pc_axis.as_csv(file, options.encoding, account.notes))}
    if packed := PACKED_LABELS.match(file.opening):
        file = File(file.name, file.data.replace(packed[1], b"", 1).replace(b",", b"\t"))
    grids = read_grids(file, options.sheet, options.encoding)
    if len(grids) == 1:
        return grids
    most = max(grid.codes.size for grid in grids.values())
    name, chosen = next(item for item in grids.items() if 2 * item[1].codes.size >= most)
    alike = {name: chosen} | {other: grid for other, grid in grids.items() if _alike(chosen, grid)}
    kinds = like_categories(list(alike)) or any(map(words.A_DATE.fullmatch, alike))
    try:
        areas = len(alike) > 1 and not kinds and not options.layout and _has_no_zones(chosen)
    except InputError:
        areas = False
    if areas:
        account.notes.append(f"Each of {len(alike):,} sheets is an area.")
        if others := [other for other in grids if other not in alike]:
            account.notes.append(f"Left out the sheets {listing(others)}, which are unlike them.")
        return alike
    others = [other for other in grids if other != name]
    account.notes.append(f'Read the sheet "{name}", not {listing(others)}. Give a sheet to change.')
    if len(alike) > 1 and not re.search("persons|total|all|both", name, re.IGNORECASE):
        account.doubt(
            f'Only the sheet "{name}" is read, but {listing(list(alike)[1:])} look the same.',
            *(account.answer(f'Read "{other}"', sheet=other) for other in list(alike)[:12]),
        )
    return {name: chosen}


def _require_no_profile(sheet: Sheet, account: Account) -> None:
    """A profile lists a place's characteristics down the side, and the sexes along the top."""
    for row in sheet.rows[:6]:
        line = sheet.line(row)[:100]
        listed = any(text.casefold().startswith("characteristic") for text in line)
        sexes = [text for text in line if words.SEX.fullmatch(text)]
        if listed and len(sexes) > 2 and not any(map(words.PLACE.match, line)):
            raise account.ask(f"{sheet.grid.name} {PROFILE}", row=row)


def _with_headings(sheet: Sheet, account: Account) -> Sheet:
    """A bare list of names, each with one count, needs no headings."""
    grid = sheet.grid
    if grid.codes.shape[1] != 2 or len(sheet.rows) < 3:
        return sheet
    names, counts = grid.numeric[grid.codes[sheet.rows]].T
    if names.any() or not counts.all():
        return sheet
    try:
        first_headings(sheet)
    except InputError:
        account.notes.append("It has no headings, so each row is taken for a zone and its count.")
        account.grid = replace(
            grid,
            codes=np.insert(grid.codes, 0, len(grid.texts) + np.arange(2), axis=0),
            texts=np.append(grid.texts, np.array(["zone", "count"], object)),
            typed=np.append(grid.typed, [np.nan, np.nan]),
            lengths=np.insert(grid.lengths, 0, 2),
            headed=True,
        )
        return Sheet(account.grid)
    return sheet


def open_sheet(file: File, account: Account) -> tuple[Sheet, list[Block]]:
    grids = _grids(file, account)
    grid = next(iter(grids.values()))
    account.notes[:0] = grid.notes
    if len(grids) > 1:
        return _stacked(grids, account)
    account.grid = grid
    worded = words_among_counts(grid)
    sheet = Sheet(_without_flags(grid, worded, account.notes), worded)
    sheet = _with_headings(sheet, account)
    if not (account.options.layout or account.options.zone):
        _require_no_profile(sheet, account)
    return sheet, find_blocks(sheet, account.notes)
