"""Columns of numbers that only their headings show to be labels.

"Year", "Level", "County" and "No ID" usually head dates, levels and codes, but may be categories.
"""

import numpy as np

from smsim.core.arrays import Ints
from smsim.core.errors import listing
from smsim.io.read.census.account import Account, Plan
from smsim.io.read.census.layout import roles
from smsim.io.read.census.layout.column import Column
from smsim.io.read.census.layout.sheet import Sheet
from smsim.io.read.census.totals import sums
from smsim.io.read.languages import table_words

SAMPLE_ROWS = 500  # enough to show whether a total adds up
FEWEST_IN_ORDER = 5  # rows: fewer counts are often in order by chance
CODE_DIGITS = 5  # numbers that all have this many digits or more are taken for codes


def _is_regular(column: Column) -> bool:
    """Whether the numbers themselves look like codes or dates."""
    return (
        column.has_leading_zeros
        or column.has_few_values
        or column.digits >= CODE_DIGITS
        or column.rises_by_one
        or (column.rows >= FEWEST_IN_ORDER and column.never_falls)
        or all(map(table_words.A_DATE.fullmatch, column.texts))
    )


def _has_only_whole_numbers(column: Column) -> bool:
    if not column.has_numbers or column.share_of_values < 1:
        return False
    return bool(((column.numbers >= 0) & (column.numbers % 1 == 0)).all())


def candidates(sheet: Sheet, labels: dict[int, str], counts: list[int], body: Ints) -> list[Column]:
    """Return the columns of whole numbers that stand with the counts, but are headed as labels."""
    if not counts:
        return []
    last_with_words = max((p for p in labels if not sheet.valued[body[0, p]]), default=0)
    start = min(last_with_words, counts[0])
    columns = [
        Column(sheet, place, heading, body[:, place])
        for place, heading in list(labels.items())[1:]
        if place >= start
        and (roles.is_label_heading(heading) or table_words.ONLY_PLACE.match(heading))
    ]
    return list(filter(_has_only_whole_numbers, columns))


def needed_by_a_total(
    columns: list[Column], names: dict[int, str], counts: list[int], body: Ints
) -> list[int]:
    """Return the places of the candidates without which a total would not add up."""
    if not columns:
        return []
    tried = {column.place for column in columns}
    places = sorted([*counts, *tried])
    table = columns[0].sheet.sizes[body[:SAMPLE_ROWS][:, places]].T
    found, _ = sums.find_sums(table, [bool(table_words.TOTAL.search(names[p])) for p in places])
    needed = {
        places[part]
        for whole, parts in found.items()
        for part in parts
        if places[part] in tried and sums.needs(table, whole, parts, part)
    }
    return sorted(needed)


def like_counts(columns: list[Column], counts: list[int], body: Ints) -> list[int]:
    """Return the places of the candidates whose numbers could as well be counts."""
    return [
        column.place
        for column in columns
        if not _is_regular(column)
        and np.median(column.numbers)
        <= roles.TIMES_LARGER * column.sheet.sizes[body[:SAMPLE_ROWS][:, counts]].max()
    ]


def _has_a_use(place: int, plan: Plan) -> bool:
    """Whether a column before the counts gives the categories, or the zones' codes."""
    counts = [other for other, role in plan.roles.items() if role in ("count", "total")]
    if plan.turned or place > min(counts):
        return False
    if plan.roles[place] != "zone":
        return plan.roles[place] == "category"
    # Beside "Ward", "Code" and "Ward code" are its codes, but "County" and "No ID" may be counts.
    heading, first = plan.keys[place], plan.keys[min(plan.keys)]
    its_code = table_words.is_code(heading) and (
        " " not in heading or table_words.PLACE.match(heading)
    )
    return bool(its_code) or not table_words.ONLY_PLACE.match(first)


def doubt(account: Account, adds_up: bool) -> None:
    """Ask about columns that could be counts, and were not needed as zones or categories.

    `adds_up` says whether the file's total is met without them, which settles the matter.
    """
    plan = account.plan
    if adds_up and not plan.turned:
        return
    places = [place for place in dict.fromkeys(plan.like_counts) if not _has_a_use(place, plan)]
    if places:
        keys = [plan.keys[place] for place in places]
        as_read = {plan.keys[p]: "zone" if plan.roles[p] == "zone" else "nothing" for p in places}
        account.doubt(
            f"Going by the heading, {listing(keys, 3)} is taken for codes, dates or places. But "
            "the numbers could be counts.",
            account.answer("They are not counts", roles=as_read),
            account.answer("They are counts", roles=dict.fromkeys(keys, "count")),
        )
