"""Where the tables are in a sheet: titles, rows of headings, rows of counts, and footnotes."""

from dataclasses import dataclass, replace

import numpy as np

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, listing
from smsim.core.words import counted
from smsim.io.read.census.headings import JOINT
from smsim.io.read.census.layout import zone_rows
from smsim.io.read.census.layout.heading_rows import first_headings
from smsim.io.read.census.layout.sheet import Sheet, is_code_like
from smsim.io.read.languages import table_words

AREA_SETTING = "area name :"  # how Nomis names the one area that a block is about
FEWEST_ROWS_OF_AN_OUTLINE = 4  # two sections, each with a label and a row of counts
LONGEST_QUOTATION = 50  # characters of a title or note, in a message

Preamble = list[list[str]]  # the texts of each line above a block's headings


@dataclass(frozen=True)
class Block:
    """One table in a sheet. `headings` and `body` are rows of the grid."""

    #: what tells this block from others that are stacked with it
    title: tuple[str, ...]
    headings: Ints
    body: Ints
    #: by name: labels for the body's rows that are written above them, as places in `texts`
    outer: dict[str, Ints]


def _heads_the_labels(sheet: Sheet, row: int, *, above: int, below: int) -> bool:
    """Whether a row between the headings and the counts names the columns of labels."""
    labels, labels_below = sheet.labels(row), sheet.labels(below)
    if len(sheet.cells(row)) > 0 or len(labels) != len(labels_below):
        return False
    shapes = {table_words.shape(text) for text in labels_below}
    if any(is_code_like(text, shapes, zone_rows.DIGITS_IN_A_CODE) for text in labels):
        return False  # it is a zone with no counts
    if len(sheet.labels(above)) < len(labels_below) or sheet.names_variable(row):
        return True
    return sheet.names_places(row) and not sheet.names_places(above)


def _outline(sheet: Sheet, rows: Ints) -> tuple[Ints, Ints] | None:
    """Find sections that each have a label on a row of its own, and then the same rows.

    Returns the rows of counts and the row of each one's label, or None if this is no outline.
    """
    if len(rows) < FEWEST_ROWS_OF_AN_OUTLINE:
        return None
    if len(sheet.cells(rows[0])) > 0 or not sheet.is_data(rows[1]):
        return None
    has_counts, filled = zone_rows.contents(sheet, rows)
    end = np.flatnonzero(has_counts)[-1] + 1
    rows = rows[:end]
    starts_section = filled[:end] == 0
    starts = np.flatnonzero(starts_section)
    labels = sheet.grid.codes[np.ix_(rows, ~sheet.counts)]
    if len(starts) < 2 or (np.count_nonzero(labels[starts], axis=1) > 1).any():
        return None
    if (labels[starts + 1] != labels[1]).any():
        return None
    section_of = starts[np.cumsum(starts_section) - 1]
    return rows[~starts_section], rows[section_of[~starts_section]]


def _area(sheet: Sheet, preamble: Ints) -> dict[str, Ints]:
    """Return the one area that a block is about as an outer label, if its preamble names it."""
    for row in preamble:
        cells = sheet.grid.codes[row][sheet.grid.codes[row] > 0]
        if len(cells) > 1 and sheet.line(row)[0].casefold() == AREA_SETTING:
            return {"area": cells[1:2]}
    return {}


def _settings(preamble: Preamble) -> dict[str, str]:
    """Return the lines that are a name and a value, such as `Sex :,Males`."""
    return {
        name.casefold(): values[0]
        for name, *values in preamble
        if len(values) == 1 or (values and name.endswith(":"))
    }


def _differing_settings(settings: list[dict[str, str]]) -> list[str]:
    """Return the names of the settings that every block has, but not with the same value."""
    shared = [name for name in settings[0] if all(name in block for block in settings)]
    return [name for name in shared if len({block[name].casefold() for block in settings}) > 1]


def _titles(preambles: list[Preamble]) -> list[tuple[str, ...]]:
    """Return what tells each block from the others: its settings, or else a line above it."""
    settings = [_settings(preamble) for preamble in preambles]
    if names := _differing_settings(settings):
        if AREA_SETTING in names:  # an area is a zone, and no part of a title
            names = [name for name in names if not name.startswith("area ")]
        return [tuple(block[name] for name in names) for block in settings]
    for back in range(1, min(map(len, preambles)) + 1):
        lines = [" ".join(preamble[-back]) for preamble in preambles]
        if len(set(lines)) > 1:
            return [(line,) for line in lines]
    return [()] * len(preambles)


def _starts(sheet: Sheet, headings: Ints) -> list[int]:
    """Return where in `sheet.rows` the first headings start, and wherever they come again.

    They are known by their last row that has labels, or by their whole first row if none has.
    """
    codes, rows = sheet.grid.codes, sheet.rows
    labelled = [n for n, row in enumerate(headings) if sheet.labels(row)]
    known_by = labelled[-1] if labelled else 0
    columns = np.flatnonzero(~sheet.counts) if labelled else np.arange(len(sheet.counts))
    again = rows[rows > headings[-1]]
    for column in columns:
        again = again[codes[again, column] == codes[headings[known_by], column]]
    return [int(rows.searchsorted(headings[0])), *(rows.searchsorted(again) - known_by)]


def _block(
    sheet: Sheet, headings: Ints, under: Ints, preamble: Ints, preamble_starts: set[str]
) -> tuple[Block, Ints]:
    """Return a block with no title yet, and the notes among the rows `under` its headings."""
    outer = _area(sheet, preamble)
    if outline := _outline(sheet, under):
        body, sections = outline
        outer["section"] = sheet.grid.codes[sections].max(axis=1)
        return Block((), headings, body, outer), under[under > body[-1]]
    if len(under) > 1 and _heads_the_labels(sheet, under[0], above=headings[-1], below=under[1]):
        headings = np.append(headings, under[0])
        under = under[1:]
    body, notes = zone_rows.zones_and_notes(sheet, under, preamble_starts)
    return Block((), headings, body, outer), notes


def _note_left_out(sheet: Sheet, rows: list[int], notes: list[str]) -> None:
    if rows:
        lines = dict.fromkeys(" ".join(sheet.line(row))[:LONGEST_QUOTATION] for row in rows)
        notes.append(
            f"Left out {counted(len(rows), 'row')} of titles and notes: {listing(lines, 4)}."
        )


def _note_joined(titles: list[tuple[str, ...]], notes: list[str]) -> None:
    if len(titles) > 1:
        named = listing(dict.fromkeys(JOINT.join(title) for title in titles))
        joined = f"Joined {len(titles)} stacked blocks"
        notes.append(f"{joined}: {named}." if any(titles) else f"{joined}.")


def find_blocks(sheet: Sheet, notes: list[str]) -> list[Block]:
    """Return the sheet's blocks. A new one begins wherever the headings come again."""
    rows = sheet.rows
    first = first_headings(sheet)
    starts = _starts(sheet, first)
    preamble = rows[: starts[0]]
    preamble_starts = {sheet.line(row)[0] for row in preamble}
    left_out = list(preamble)
    blocks: list[Block] = []
    preambles: list[Preamble] = []
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        headings, under = rows[start : start + len(first)], rows[start + len(first) : end]
        block, note_rows = _block(sheet, headings, under, preamble, preamble_starts)
        if len(block.body) == 0:
            raise InputError(
                f"{sheet.grid.at(rows[start])} has headings, but no counts under them."
            )
        blocks.append(block)
        preambles.append([sheet.line(row) for row in preamble])
        left_out.extend(note_rows)
        preamble = note_rows[note_rows > block.body[-1]]
    titles = _titles(preambles)
    _note_left_out(sheet, left_out, notes)
    _note_joined(titles, notes)
    return [replace(block, title=title) for block, title in zip(blocks, titles, strict=True)]
