"""Zones whose codes are spread over several columns, such as state, county and tract."""

import pandas as pd

from smsim.io.read.census.layout.labelled_cells import distinct_rows, sample_labels, share_matching
from smsim.io.read.languages import table_words

BETWEEN_PARTS = " + "  # in the heading of a joined code
FEWEST_ROWS = 20  # in fewer, a few columns of digits tell the rows apart by chance


def _joined(side: pd.DataFrame, parts: list[str]) -> tuple[pd.DataFrame, str]:
    """Return the side with these columns joined into one, and that column's heading."""
    columns = [side[part].astype(str) for part in parts]
    padded = [column.str.zfill(column.str.len().max()) for column in columns]
    codes = padded[0].str.cat(padded[1:]).astype("category")
    heading = BETWEEN_PARTS.join(parts)
    return side.drop(columns=parts).assign(**{heading: codes}), heading


def _may_be_part_of_code(heading: str, column: pd.Series) -> bool:
    if table_words.DATE.match(heading) or table_words.TRAIT.search(heading):
        return False
    labels = sample_labels(column)
    return all(map(str.isdigit, labels)) and len(set(map(len, labels))) == 1


def with_code_in_parts(side: pd.DataFrame) -> tuple[pd.DataFrame, str] | None:
    """Join the parts of a code, where most rows but not all have a name of their own.

    Returns the new side and the heading of the codes, or None if the table is not of that kind.
    """
    rows = len(side)
    sizes = {heading: distinct_rows(side, [heading]) for heading in map(str, side)}
    if rows < FEWEST_ROWS or not rows / 2 < max(sizes.values()) < rows:
        return None
    parts: list[str] = []
    for heading, size in sizes.items():
        if not _may_be_part_of_code(heading, side[heading]):
            continue
        if size > rows / 2:  # it is a whole code
            return None
        if not parts or distinct_rows(side, [*parts, heading]) > distinct_rows(side, parts):
            parts.append(heading)
        if distinct_rows(side, parts) == rows:
            return _joined(side, parts)
    return None


def with_whole_codes(side: pd.DataFrame, zone: str) -> tuple[pd.DataFrame, str]:
    """Join the numbers of larger areas to zones' numbers that are unique only within them.

    Returns the side and the heading of the zones, which are unchanged if there was no need.
    """
    parts = [
        heading
        for heading in map(str, side)
        if table_words.ONLY_PLACE.match(heading)
        and share_matching(side[heading], table_words.DIGITS) == 1
    ]
    if zone not in parts or distinct_rows(side, parts) == distinct_rows(side, [zone]):
        return side, zone
    return _joined(side, parts)
