"""Where the tables are in a sheet: titles, rows of headings, rows of counts, and footnotes."""

from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Ints, Mask
from smsim.core.errors import InputError, listing
from smsim.core.words import counted
from smsim.io.read.census.layout.sheet import SEARCHED, Sheet, first_headings
from smsim.io.read.languages import words

AREA_SETTING = "area name :"


@dataclass(frozen=True)
class Block:
    """Rows of the grid. `title` is what tells this block from others stacked with it."""

    title: tuple[str, ...]
    headings: Ints
    body: Ints
    #: by name: labels for the body's rows that are written above them, as places in `texts`
    outer: dict[str, Ints]


def _names_labels(sheet: Sheet, heading: int, row: int, zone: int) -> bool:
    """Whether a row between the headings and the counts names the columns of labels."""
    labels, beneath = sheet.labels(row), sheet.labels(zone)
    if len(sheet.cells(row)) or len(labels) != len(beneath):
        return False
    coded = any("99" in words.shape(a) == words.shape(b) for a in labels for b in beneath)
    unheaded = len(sheet.labels(heading)) < len(beneath)
    return not coded and (
        unheaded
        or sheet.names_variable(row)
        or sheet.names_places(row) > sheet.names_places(heading)
    )


def _contents(sheet: Sheet, rows: Ints) -> tuple[Mask, Ints]:
    """In the columns of counts: whether each row has a number, and how many cells it fills."""
    cells = sheet.grid.codes.take(rows, axis=0).compress(sheet.counts, axis=1)
    return np.asarray(sheet.valued.take(cells).any(axis=1)), np.count_nonzero(cells, axis=1)


def _outline(sheet: Sheet, rows: Ints) -> tuple[Ints, Ints] | None:
    """For sections that each have a label on a row of its own, and then the same rows.

    Gives the rows of counts, and the row of each one's section.
    """
    if len(rows) < 4 or len(sheet.cells(rows[0])) or not sheet.is_data(rows[1]):
        return None
    numbered, filled = _contents(sheet, rows)
    places = np.arange(np.flatnonzero(numbered)[-1] + 1)
    bare = filled[places] == 0
    labels = sheet.grid.codes[np.ix_(rows[places], ~sheet.counts)]
    heads = np.flatnonzero(bare)
    if len(heads) < 2 or ((labels[heads] > 0).sum(axis=1) > 1).any():
        return None
    if (labels[heads + 1] != labels[1]).any():
        return None
    return rows[places[~bare]], rows[np.maximum.accumulate(places * bare)[~bare]]


def _heads_labels(text: str) -> bool:
    return words.is_code(text) or text.casefold().endswith("name")


def _is_footnote(sheet: Sheet, row: int) -> bool:
    """Whether a row begins like a footnote. "Source Hill", with mostly numbers, is a zone."""
    first, cells = sheet.line(row)[0], sheet.cells(row)
    has_counts = 2 * sheet.grid.numeric[cells].sum() >= sheet.width
    if has_counts and not words.FOOTNOTE.fullmatch(first) and ":" not in first:
        return False
    return bool(words.FOOTNOTE.match(first))


def _body(sheet: Sheet, rows: Ints, keys: set[str]) -> tuple[Ints, Ints]:
    """Split the rows under some headings into zones, and the words after or among them."""
    numbered, filled = _contents(sheet, rows)
    for place in range(len(rows) - 1, max(len(rows) - SEARCHED, 0), -1):  # the next preamble
        line = sheet.line(rows[place])
        setting = sheet.is_setting(rows[place]) or (
            line[0][-1] == ":" and filled[place] < sheet.width
        )
        footnote = filled[place] < sheet.width and _is_footnote(sheet, rows[place])
        if line[0] in keys or setting or footnote:
            numbered[place] = filled[place] = 0
        elif numbered[place]:
            break
    zone, last = numbered.copy(), np.flatnonzero(numbered).max(initial=0)
    usual = [words.shape(text) for row in rows[numbered][-1:] for text in sheet.labels(row)]
    for place in np.flatnonzero(~numbered).tolist():
        line = sheet.line(rows[place])
        coded = any("99" in shape and shape in usual for shape in map(words.shape, line))
        follows = place > 0 and zone[place - 1] and rows[place] - rows[place - 1] == 1
        prose = line[0] in keys or any(map(words.PROSE.search, line)) or not line[0].strip("_-=")
        leads = place == 0 and len(line) == 1 and not filled[place] and len(usual) == 1
        worded = filled[place] > 0 and bool(sheet.labels(rows[place]))
        # Under a first row of totals, the columns of labels may be headed again.
        prose |= place < 3 and len(line) > 1 and all(map(_heads_labels, line))
        prose |= place > last + 1 and not zone[place - 1]  # a legend, among the footnotes
        prose |= place > last and len(line) == 1 < len(usual)
        zone[place] = coded or (not prose and (follows or worded or (leads and zone[1:2].any())))
    return rows[zone], rows[~zone]


def _area(sheet: Sheet, preamble: Ints) -> dict[str, Ints]:
    """The one area that a block is about, if its preamble names it."""
    for row in preamble:
        cells = sheet.grid.codes[row][sheet.grid.codes[row] > 0]
        if len(cells) > 1 and sheet.line(row)[0].casefold() == AREA_SETTING:
            return {"area": cells[1:2]}
    return {}


def _titles(preambles: list[list[list[str]]]) -> list[tuple[str, ...]]:
    """What differs among the blocks' preambles: settings, or else the line above the headings."""
    settings = [
        {
            key.casefold(): rest[0]
            for key, *rest in lines
            if len(rest) == 1 or (rest and key[-1] == ":")
        }
        for lines in preambles
    ]
    keys = [key for key in settings[0] if all(key in setting for setting in settings)]
    keys = [key for key in keys if len({setting[key].casefold() for setting in settings}) > 1]
    if keys:
        keys = [key for key in keys if not (AREA_SETTING in keys and key.startswith("area "))]
        return [tuple(setting[key] for key in keys) for setting in settings]
    for back in range(1, min(map(len, preambles)) + 1):
        lines = [" ".join(preamble[-back]) for preamble in preambles]
        if len(set(lines)) > 1:
            return [(line,) for line in lines]
    return [()] * len(preambles)


def find_blocks(sheet: Sheet, notes: list[str]) -> list[Block]:
    """A new block begins wherever the headings come again."""
    grid, rows = sheet.grid, sheet.rows
    first = first_headings(sheet)
    labelled = [n for n, row in enumerate(first) if sheet.labels(row)]
    lead = labelled[-1] if labelled else 0
    columns = ~sheet.counts if labelled else np.ones_like(sheet.counts)
    again = rows[rows > first[-1]]
    for column in np.flatnonzero(columns):
        again = again[grid.codes[again, column] == grid.codes[first[lead], column]]
    starts = [rows.searchsorted(first[0]), *(rows.searchsorted(again) - lead)]
    above = rows[: starts[0]]
    keys = {sheet.line(row)[0] for row in above}
    parts, preambles, wordy = [], [above], list(above)
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        under = start + len(first)
        outer = _area(sheet, preambles[-1])
        if outline := _outline(sheet, rows[under:end]):
            body, sections = outline
            outer["section"] = grid.codes[sections].max(axis=1)
            rest = rows[under:end][rows[under:end] > body[-1]]
        else:
            under += under + 1 < end and _names_labels(sheet, *rows[under - 1 : under + 2])
            body, rest = _body(sheet, rows[under:end], keys)
        if not len(body):
            raise InputError(f"{grid.at(rows[start])} has headings, but no counts under them.")
        parts.append((rows[start:under], body, outer))
        preambles.append(rest[rest > body[-1]])
        wordy.extend(rest)
    if wordy:
        lines = dict.fromkeys(" ".join(sheet.line(row))[:50] for row in wordy)
        notes.append(
            f"Left out {counted(len(wordy), 'row')} of titles and notes: {listing(lines, 4)}."
        )
    titles = _titles([[sheet.line(row) for row in preamble] for preamble in preambles[:-1]])
    if len(parts) > 1:
        named = listing(dict.fromkeys(" | ".join(title) for title in titles))
        joined = f"Joined {len(parts)} stacked blocks"
        notes.append(f"{joined}: {named}." if any(titles) else f"{joined}.")
    return [Block(title, *part) for title, part in zip(titles, parts, strict=True)]
