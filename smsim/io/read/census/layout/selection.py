"""Which rows and columns to keep, where a file counts the same people at several dates."""

import re
from collections import defaultdict

import pandas as pd

from smsim.core.arrays import Mask
from smsim.core.errors import hint, listing
from smsim.core.words import counted
from smsim.io.read.census.account import Account
from smsim.io.read.census.layout.labelled_cells import LabelledCells
from smsim.io.read.census.layout.zone_column import is_date, size
from smsim.io.read.languages import words

SEVERAL = "It counts the same places at several dates"


def rows_of(labelled: LabelledCells, rows: Mask) -> LabelledCells:
    side = labelled.side[rows].reset_index(drop=True)
    side = pd.DataFrame({h: column.cat.remove_unused_categories() for h, column in side.items()})
    return LabelledCells(side, labelled.top, labelled.cells[rows], labelled.zone)


def _in_time(date: str) -> tuple[list[int], str]:
    """For sorting: the year first, wherever it is written."""
    numbers = [int(digits) for digits in re.findall(r"\d{1,8}", date)]
    return (numbers[::-1] if numbers and numbers[-1] > 1000 > numbers[0] else numbers), date


def as_asked(labelled: LabelledCells, name: str, account: Account) -> LabelledCells:
    """The rows that the option `where` keeps."""
    headings = {str(heading).casefold(): heading for heading in labelled.side}
    for key, values in account.options.where.items():
        if (heading := headings.get(key.strip().casefold())) is None:
            raise account.ask(
                f'{name} has no column of labels "{key}" to keep rows by. '
                + hint(key, labelled.side)
            )
        column = labelled.side[heading]
        labels = column.cat.categories
        wanted = [value.strip().lower() for value in values]
        for value in [v for v in wanted if v not in labels.str.lower()] or [""][len(wanted) :]:
            raise account.ask(
                f'{name} has no row whose "{heading}" is "{value}". {hint(value, labels[:5000])}'
            )
        rows = labels.str.lower().isin(wanted)[column.cat.codes]
        account.labels += labels[:5000].tolist()
        account.notes.append(
            f'Kept the {counted(rows.sum(), "row")} whose "{heading}" is {listing(values)}.'
        )
        labelled = rows_of(labelled, rows)
    return labelled


def one_date(labelled: LabelledCells, zone: str, account: Account) -> LabelledCells:
    """The rows of the latest date, if the zones have several."""
    options, side = account.options, labelled.side
    dated = [h for h in map(str, side) if h != zone and is_date(h, side[h], options)]
    for heading in sorted(dated, key=lambda h: "(" in h):
        side = labelled.side
        account.plan.assign(heading, "date")
        dates = sorted(side[heading].cat.categories, key=_in_time)
        if len(dates) < 2 or size(side, [zone, heading]) == size(side, [zone]):
            continue
        twins = [h for h in dated if size(side, [heading, h]) == len(dates)]
        if any(
            options.selects(h) or options.role(h) == "category"
            for h in map(str, side)
            if h in twins
        ):
            continue
        if any(options.role(h) == "category" and size(side, [heading, h]) == size(side, [h])
               for h in map(str, side)):  # fmt: skip
            continue
        account.labels += dates
        left = [date for date in dates if not options.drops([date])] or dates
        rows = side[heading].value_counts()[left]
        latest = rows.index[2 * rows > rows.max()][-1]  # not one that only a few zones have
        kept = [date for date in left if options.keeps([date])] or [latest]
        if len(left) > 1 and not options.keeps(left):
            account.doubt(
                f'{SEVERAL}: {listing(left)}. Only "{kept[0]}" is kept.',
                *(account.answer(f"Keep {d}", where={heading: [d]}) for d in left[::-1][:12]),
                account.answer("They are categories", roles={heading: "category"}),
            )
        else:
            account.notes.append(f'Kept the rows whose "{heading}" is {listing(kept)}.')
        labelled = rows_of(labelled, side[heading].isin(kept).to_numpy())
    return labelled


def earlier_columns(names: dict[int, str], account: Account) -> list[int]:
    """Of columns whose labels differ only in a date, those that are not of the latest."""
    options = account.options
    if "category" in options.roles.values() or any(len(v) > 1 for v in options.where.values()):
        return []
    stems, dates = defaultdict(set), {}
    for n, name in names.items():
        whole = [facet for facet in name.split(" | ") if words.A_DATE.fullmatch(facet)]
        if len(found := whole or words.YEAR.findall(name)) == 1:
            stem = name.replace(found[0], "")
            if not (
                re.fullmatch("[A-WZ]{1,2}_?", stem) or re.search(r"[£$€]|\b(?:to|or)\b$", stem)
            ):
                dates[n] = found[0]
                stems[stem].add(found[0])
    recurring = sum(len(held) for held in stems.values() if len(held) > 1)
    if 2 * recurring <= len(names) or account.options.keeps(names.values()):
        return []
    ordered = sorted(set(dates.values()), key=_in_time)
    account.doubt(
        f'{SEVERAL}: {listing(ordered)}. Only "{ordered[-1]}" is kept.',
        *(account.answer(f"Keep {date}", columns=[f"*{date}*"]) for date in ordered[::-1][:12]),
        account.answer("They are categories", keep=[names[n] for n in dates]),
    )
    return [n for n, date in dates.items() if date != ordered[-1]]
