"""One block as labels and cells: which columns are which, and whether it lies on its side."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, listing
from smsim.io.read.bands import band
from smsim.io.read.census import headings, words
from smsim.io.read.census.blocks import Block
from smsim.io.read.census.headings import Facets
from smsim.io.read.census.sheet import Sheet
from smsim.io.read.options import Options


@dataclass(frozen=True)
class LabelledCells:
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


def share(column: pd.Series, pattern: re.Pattern[str]) -> float:
    return float(np.mean([bool(pattern.fullmatch(text)) for text in column.cat.categories[:500]]))


def _padded(texts: np.ndarray) -> bool:
    return any(re.fullmatch(r"0\d+", text) for text in texts)


def _numbers_rows(texts: np.ndarray) -> bool:
    """Whether a column is 0, 1, 2… or 1, 2, 3…, as data frames are saved."""
    counting = [str(n) for n in range(len(texts) + 1)]
    return len(texts) > 2 and list(texts) in (counting[:-1], counting[1:])


def _is_count(sheet: Sheet, heading: str, cells: Ints, leading: bool, first: bool) -> bool:
    """`leading` says that no counts lie to its left, and `first` that nothing does."""
    cells = cells[:20_000]
    filled, texts = cells[cells > 0], sheet.grid.texts[np.unique(cells)]
    valued = sheet.valued[filled].mean() if len(filled) else float(not first)
    if not first and words.NOT_A_COUNT.search(heading):  # it is left out later, with a reason
        return True
    padded = _padded(texts)
    if words.DATE.match(heading) or words.CODE.search(heading):
        return False
    if first and (
        padded
        or _numbers_rows(sheet.grid.texts[cells])
        or not heading
        or words.PLACE.match(heading)
        or heading.casefold() == "name"
    ):
        return False
    if words.ONLY_PLACE.match(heading) and (padded or (len(texts) == 1 and len(cells) > 3)):
        return False
    if sheet.grid.numeric[filled].any():
        return valued >= 0.5 or not leading
    return valued == 1


def _repeats(body: Ints, labels: list[int]) -> int:
    """The most rows that have all these labels alike."""
    return int(pd.DataFrame(body[:, labels]).value_counts().max()) if labels else len(body)


def _is_code_before_name(
    sheet: Sheet, names: dict[int, str], body: Ints, counts: list[int], options: Options
) -> bool:
    """Whether the first column has distinct numbers of one length, with labels next to it."""
    first, second = list(names)[:2]
    if counts[0] != first or second in counts or options.keeps([names[first]]):
        return False
    texts = sheet.grid.texts[body[:1000, first]]
    alike = len(set(map(len, texts))) == 1 and len(set(texts)) == len(texts)
    return alike and len(texts[0]) > 3 and not words.VALUE.match(names[first])


def _roles(sheet: Sheet, names: dict[int, str], body: Ints, options: Options) -> list[int]:
    """The columns that hold counts."""
    counts: list[int] = []
    # "State" and "Town" may be categories, but not beside cells' codes, or a place's code.
    places = [place for place, name in names.items() if words.ONLY_PLACE.match(name)]
    coded = any(map(words.CELL_CODE.fullmatch, names.values())) or any(
        _padded(sheet.grid.texts[body[:1000, place]]) for place in places if place != min(names)
    )
    for place, name in names.items():
        kept = options.keeps([name]) and options.zone is None and place != min(names)
        named = options.is_zone(name) or (coded and place in places and not kept)
        first = place == min(names)
        if not named and (kept or _is_count(sheet, name, body[:, place], not counts, first)):
            counts.append(place)
    if len(counts) > 1 and _is_code_before_name(sheet, names, body, counts, options):
        counts.pop(0)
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


def _like_categories(labels: Sequence[str]) -> bool:
    """The sexes, bands with an open top, or labels with a total of all people among them."""
    labels = labels[:200]
    tops = [span.high for span in map(band, labels) if span]
    return (
        all(map(words.SEX.fullmatch, labels))
        or any(map(words.ALL_PEOPLE.search, labels))
        or (2 * len(tops) > len(labels) and np.inf in tops)
    )


def _on_its_side(labelled: LabelledCells, corners: list[str], options: Options) -> bool:
    """`corners` are the labels beside the rows of headings."""
    if options.layout or any(options.is_zone(name) for name in labelled.side):
        return options.layout == "transposed"
    columns = list(labelled.side.items())
    if any(words.PLACE.match(n) or share(c, words.AREA_CODE) > 0.5 for n, c in columns):
        return False
    coded = [any(map(words.AREA_CODE.fullmatch, facets)) for facets in labelled.top]
    if 2 * sum(coded) > len(coded) or any(map(words.PLACE.match, corners)):
        return True
    variables = all(words.VARIABLE.match(name) for name, _ in columns)
    categories = all(_like_categories(list(column.cat.categories)) for _, column in columns)
    across = _like_categories([facet for facets in labelled.top for facet in facets])
    return len(labelled.top) > 1 and (variables or (categories and not across))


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


def cut(sheet: Sheet, block: Block, options: Options, notes: list[str]) -> LabelledCells:
    """A block as labels and cells, with the zones down the side."""
    grid = sheet.grid
    top, body = grid.texts[grid.codes[block.headings]], grid.codes[block.body]
    top = np.vectorize(lambda text: words.NOTE_MARK.sub("", text), otypes=[object])(top)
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
    side = pd.DataFrame(
        {
            name: _tidy(grid.texts, np.resize(outer, len(body)))
            for name, outer in block.outer.items()
        }
    )
    for place, column in zip(labels, _filled_down(body[:, labels]).T, strict=True):
        name = names[place] or f"column {place + 1}"
        if name in side:
            name += f" ({place + 1})"
        side[name] = _tidy(grid.texts, column)
    cells = block.body[:, None] * grid.codes.shape[1] + np.array(counts)
    labelled = LabelledCells(side, headings.stacked(top[:, counts]), cells)
    inner = max((place for place in labels if place < counts[0]), default=labels[-1])
    corners = list(filter(None, top[:-1, inner]))
    if _on_its_side(labelled, corners, options):
        notes.append("The zones are the columns.")
        labelled = _turned(labelled, corners)
    return labelled
