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
from smsim.io.read.census.layout.heading_rows import first_headings
from smsim.io.read.census.layout.labelled_cells import like_categories
from smsim.io.read.census.layout.orientation import PROFILE
from smsim.io.read.census.layout.sheet import Sheet, words_among_counts
from smsim.io.read.languages import table_words
from smsim.io.read.options import Options
from smsim.io.read.source import File

# Eurostat puts all a row's labels in its first cell, under "unit,sex,geo\time".
PACKED_LABELS = re.compile(rb"(?:\xef\xbb\xbf)?(?:\w+,)*\w+(\\\w+)\t")
# Sheets are compared in their top left corners, which have their headings and labels.
COMPARED_ROWS, COMPARED_COLUMNS = 300, 50
MOST_DIFFERING_CELLS = 4  # between sheets that are alike: a title or two, and the area's name
MOST_SHEETS_OFFERED = 12  # as answers to a question
# Where a profile's headings are looked for.
PROFILE_ROWS, PROFILE_COLUMNS = 6, 100
SEXES_IN_A_PROFILE = 3  # "Total", "Male" and "Female"
FEWEST_ROWS_OF_A_LIST = 3  # in fewer, the first row may as well be headings


@dataclass(frozen=True, eq=False)
class Sheets(Grid):
    """Sheets one under another."""

    #: by its first row: the name of each sheet
    starts: dict[int, str] = field(default_factory=dict)

    def _start_of_sheet(self, row: int) -> int:
        starts = list(self.starts)
        return starts[bisect_right(starts, row) - 1]

    def row_number(self, row: int) -> int:
        return row - self._start_of_sheet(row) + 1

    def at(self, row: int) -> str:
        sheet = self.starts[self._start_of_sheet(row)]
        return f'{self.name}, sheet "{sheet}", row {self.row_number(row):,}'


def _without_flags(grid: Grid, worded: Ints, notes: list[str]) -> Grid:
    """Return the grid with a value for each number that has a flag, as "78115 b" has."""
    flagged = worded[table_words.found(table_words.FLAGGED, grid.texts[worded])]
    if not len(flagged):
        return grid
    typed = grid.typed.copy()
    for code in flagged:
        point, comma = numerals.readings(table_words.FLAGGED.sub(r"\1", grid.texts[code]))
        has_one_reading = point == comma or np.isnan(point) or np.isnan(comma)
        if has_one_reading:
            typed[code] = np.fmax(point, comma)
        elif grid.separator == ",":
            typed[code] = point
    notes.append(f"Flags after numbers are passed over, as in {listing(grid.texts[flagged], 2)}.")
    return replace(grid, typed=typed)


def _alike(grid: Grid, other: Grid) -> bool:
    """Whether two sheets have the same words in the same places, but for a title or two."""
    if grid.codes.shape != other.codes.shape:
        return False
    mine = grid.codes[:COMPARED_ROWS, :COMPARED_COLUMNS]
    theirs = other.codes[:COMPARED_ROWS, :COMPARED_COLUMNS]
    worded = ~grid.numeric[mine] & ~other.numeric[theirs]
    differs = grid.texts[mine[worded]] != other.texts[theirs[worded]]
    return bool(differs.sum() <= MOST_DIFFERING_CELLS)


def _each_is_an_area(grids: dict[str, Grid]) -> bool:
    """Whether sheets that are alike have no zones, and are not named as categories or dates."""
    names = list(grids)
    if len(names) < 2 or like_categories(names) or any(map(table_words.A_DATE.fullmatch, names)):
        return False
    try:
        sheet = Sheet(grids[names[0]])
        trial = cut(sheet, find_blocks(sheet, [])[0], Codebook(), Account(Options()))
    except InputError:
        return False
    return trial.zone is not None  # it had to be given a column of zones


def _stacked(grids: dict[str, Grid], account: Account) -> tuple[Sheet, list[Block]]:
    """Return sheets that are each about one area as a single sheet, with a block for each."""
    areas = [re.sub(r"^\d+\. ", "", name) for name in grids]
    sheets = list(grids.values())
    texts = np.concatenate([*(grid.texts for grid in sheets), np.array(areas, object)])
    typed = np.concatenate([*(grid.typed for grid in sheets), np.full(len(areas), np.nan)])
    # Each sheet numbers its own texts. `merged` has the new number of each, and then of each area.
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
            title=block.title,
            headings=block.headings + n * height,
            body=block.body + n * height,
            outer={"area": merged[[offsets[-1] + n]]}
            | {name: merged[cells + offsets[n]] for name, cells in block.outer.items()},
        )
        for n, grid in enumerate(sheets)
        for block in find_blocks(Sheet(grid), account.notes if n == 0 else [])
    ]
    return Sheet(account.grid), blocks


def _chosen_sheets(grids: dict[str, Grid], account: Account) -> dict[str, Grid]:
    """Return the first large sheet of a workbook, or all that are like it if each is an area."""
    most_cells = max(grid.codes.size for grid in grids.values())
    # Covers and lists of contents come first, but are small.
    name = next(name for name, grid in grids.items() if grid.codes.size >= most_cells / 2)
    chosen = grids[name]
    alike = {name: chosen} | {other: grid for other, grid in grids.items() if _alike(chosen, grid)}
    if not account.options.layout and _each_is_an_area(alike):
        account.notes.append(f"Each of {len(alike):,} sheets is an area.")
        if others := [other for other in grids if other not in alike]:
            account.notes.append(f"Left out the sheets {listing(others)}, which are unlike them.")
        return alike
    others = [other for other in grids if other != name]
    account.notes.append(f'Read the sheet "{name}", not {listing(others)}. Give a sheet to change.')
    if len(alike) > 1 and not table_words.SHEET_OF_EVERYONE.search(name):
        offered = list(alike)[:MOST_SHEETS_OFFERED]
        account.doubt(
            f'Only the sheet "{name}" is read, but {listing(list(alike)[1:])} look the same.',
            *(account.answer(f'Read "{other}"', sheet=other) for other in offered),
        )
    return {name: chosen}


def _grids(file: File, account: Account) -> dict[str, Grid]:
    """Return the sheets to read, by name. There are several only if each is an area."""
    options = account.options
    if pc_axis.is_pc_axis(file):
        return {"": read_grid(pc_axis.as_csv(file, options.encoding, account.notes))}
    if packed := PACKED_LABELS.match(file.opening):
        file = File(file.name, file.data.replace(packed[1], b"", 1).replace(b",", b"\t"))
    grids = read_grids(file, options.sheet, options.encoding)
    return grids if len(grids) == 1 else _chosen_sheets(grids, account)


def _require_no_profile(sheet: Sheet, account: Account) -> None:
    """A profile lists a place's characteristics down the side, and the sexes along the top."""
    for row in sheet.rows[:PROFILE_ROWS]:
        line = sheet.line(row)[:PROFILE_COLUMNS]
        if not any(map(table_words.CHARACTERISTIC.match, line)) or any(
            map(table_words.PLACE.match, line)
        ):
            continue
        sexes = [text for text in line if table_words.SEX.fullmatch(text)]
        if len(sexes) >= SEXES_IN_A_PROFILE:
            raise account.ask(f"{sheet.grid.name} {PROFILE}", row=row)


def _with_headings(sheet: Sheet, account: Account) -> Sheet:
    """Return the sheet, with headings added if it is a bare list of names with one count each."""
    grid = sheet.grid
    if grid.codes.shape[1] != 2 or len(sheet.rows) < FEWEST_ROWS_OF_A_LIST:
        return sheet
    is_number = grid.numeric[grid.codes[sheet.rows]]
    if is_number[:, 0].any() or not is_number[:, 1].all():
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
    """Return the sheet to read, and the blocks in it."""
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
