"""Columns of numbers that only their headings show to be labels.

"Year", "Level", "County" and "No ID" usually head dates, levels and codes, but may be categories.
"""

import numpy as np

from smsim.core.arrays import Ints
from smsim.core.errors import listing
from smsim.io.read.census.account import Account, Plan
from smsim.io.read.census.layout import roles
from smsim.io.read.census.layout.roles import Column
from smsim.io.read.census.layout.sheet import Sheet
from smsim.io.read.census.totals import sums
from smsim.io.read.languages import words

SAMPLE = 500  # rows
FEWEST_IN_ORDER = 5  # rows: fewer counts are often in order by chance
CODE_DIGITS = 5  # numbers that all have this many digits or more are taken for codes
TIMES_LARGER = 10  # a number so much larger than any count is no count of the same table


def _is_regular(column: Column) -> bool:
    """Whether the numbers themselves look like codes or dates."""
    rows = len(column.cells)
    return (
        column.padded
        or 2 * column.distinct <= rows
        or column.width >= CODE_DIGITS
        or bool((column.steps == 1).all())
        or (rows >= FEWEST_IN_ORDER and bool((column.steps >= 0).all()))
        or all(map(words.A_DATE.fullmatch, column.texts))
    )


def candidates(sheet: Sheet, labels: dict[int, str], counts: list[int], body: Ints) -> list[Column]:
    """Columns of whole numbers that stand with the counts, but are headed as labels."""
    found = []
    last_worded = max((p for p in labels if not sheet.valued[body[0, p]]), default=0)
    for place, heading in list(labels.items())[1:]:
        if not counts or place < min(last_worded, counts[0]):
            continue
        if roles.is_headed_as_label(heading) or words.ONLY_PLACE.match(heading):
            column = Column(sheet, place, heading, body[:, place])
            sizes = sheet.sizes[column.sample]
            if column.numeric and column.valued == 1 and ((sizes >= 0) & (sizes % 1 == 0)).all():
                found.append(column)
    return found


def needed_by_a_total(
    columns: list[Column], names: dict[int, str], counts: list[int], body: Ints
) -> list[int]:
    """The places of those without which a total would not add up."""
    if not columns:
        return []
    tried = {column.place for column in columns}
    places = sorted([*counts, *tried])
    table = columns[0].sheet.sizes[body[:SAMPLE][:, places]].T
    found, _ = sums.find_sums(table, [bool(words.TOTAL.search(names[p])) for p in places])
    needed = {
        places[part]
        for whole, parts in found.items()
        for part in parts
        if places[part] in tried and sums.needs(table, whole, parts, part)
    }
    return sorted(needed)


def like_counts(columns: list[Column], counts: list[int], body: Ints) -> list[int]:
    """The places of those whose numbers could as well be counts."""
    return [
        column.place
        for column in columns
        if not _is_regular(column)
        and np.median(column.sheet.sizes[column.sample])
        <= TIMES_LARGER * column.sheet.sizes[body[:SAMPLE][:, counts]].max()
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
    its_code = words.is_code(heading) and (" " not in heading or words.PLACE.match(heading))
    return bool(its_code) or not words.ONLY_PLACE.match(first)


def doubt(account: Account, adds_up: bool) -> None:
    """Ask about those that found no use. `adds_up`: the total is met without them."""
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
