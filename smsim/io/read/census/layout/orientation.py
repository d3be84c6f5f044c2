"""Whether the zones are the rows, the columns, or not there at all."""

import numpy as np
import pandas as pd

from smsim.core.errors import listing
from smsim.io.read.census.account import Account
from smsim.io.read.census.layout.labelled_cells import (
    LabelledCells,
    is_variable,
    like_categories,
    share,
    some,
)
from smsim.io.read.languages import words
from smsim.io.read.options import Options

ONE_AREA = "all"
PROFILE = (
    "has no column of zones: it seems to be a profile of one place, with many tables. Download "
    "one table for all your zones instead."
)


def _names_zones(side: pd.DataFrame, options: Options) -> bool:
    return any(
        options.is_zone(str(name))
        or (words.PLACE.match(str(name)) and options.role(str(name)) != "category")
        or share(column, words.AREA_CODE) > 0.5
        for name, column in side.items()
    )


def _orientation(labelled: LabelledCells, corners: list[str], options: Options) -> str:
    """The layout. `corners` are the labels beside the rows of headings."""
    if options.layout or options.zone or _names_zones(labelled.side, options):
        named_across = not options.layout and any(map(options.is_zone, corners))
        named_across |= bool(options.zone) and not options.layout and (
            not _names_zones(labelled.side, options)
            and _orientation(labelled, corners, Options()) == "transposed"
        )  # fmt: skip
        return "transposed" if named_across else options.layout or "wide"
    top = labelled.top[:200]
    coded = [any(map(words.AREA_CODE.fullmatch, facets)) for facets in top]
    if 2 * sum(coded) > len(coded) or any(map(words.PLACE.match, corners)):
        return "transposed"
    columns = [(str(name), column) for name, column in labelled.side.items()]
    telling = [
        (name, column)
        for name, column in columns
        if len(column.cat.categories) > 1 and not words.DATE.match(name)
    ] or columns
    surely = [options.role(name) == "category" or is_variable(name, c) for name, c in telling]
    outermost = [facets[0] for facets in top if facets]
    dated = all(map(words.A_DATE.fullmatch, outermost))
    across = len(top) == 1 or dated or like_categories(outermost)
    profile = any(name.casefold().startswith("characteristic") for name, _ in telling)
    if across and (all(surely) or profile):
        return "one-area"
    variables = all(words.VARIABLE.match(name) for name, _ in columns)
    categories = all(like_categories(some(column)) for _, column in columns)
    across |= like_categories([facet for facets in top for facet in facets])
    return "transposed" if len(top) > 1 and (variables or (categories and not across)) else "wide"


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


def _with_zones(labelled: LabelledCells, zones: list[str]) -> LabelledCells:
    """With a first column of zones that the file does not have."""
    side = labelled.side.rename(columns={"zone": "zone in the file"})
    side.insert(0, "zone", pd.Categorical(zones, pd.unique(np.array(zones, object))))
    return LabelledCells(side, labelled.top, labelled.cells, zone="zone")


def _as_one_area(labelled: LabelledCells, name: str, account: Account) -> LabelledCells:
    if len(set(labelled.top)) < len(labelled.top) or labelled.side.duplicated().any():
        raise account.ask(f"{name} {PROFILE}")
    if not account.options.layout:
        account.doubt(
            f"It seems to have no zones, so it is read as one area, with categories in "
            f"{listing(labelled.side)}.",
            account.answer("It is one area", layout="one-area"),
            account.answer("The rows are zones", layout="wide"),
            account.answer("The columns are zones", layout="transposed"),
        )
    return _with_zones(labelled, [ONE_AREA] * len(labelled.side))


def _may_be_on_its_side(labelled: LabelledCells, options: Options) -> bool:
    """Whether many columns have names, and nothing says that the fewer rows are the zones."""
    side, top = labelled.side, labelled.top
    if len(top) < max(10, 1.5 * len(side)) or _names_zones(side, options):
        return False
    if any(words.is_code(str(heading)) or heading == "name" for heading in side):
        return False
    names = [len(facets) == 1 and not words.DIGITS.search(facets[0]) for facets in top[:200]]
    return bool(np.mean(names) > 0.9)


def laid_out(
    labelled: LabelledCells, corners: list[str], name: str, account: Account
) -> LabelledCells:
    layout = _orientation(labelled, corners, account.options)
    if layout == "transposed":
        account.notes.append("The zones are the columns.")
        account.plan.turned = True
        for heading in labelled.side:
            account.plan.assign(str(heading), "category")
        return _turned(labelled, corners)
    if layout == "one-area":
        return _as_one_area(labelled, name, account)
    if not account.options.layout and _may_be_on_its_side(labelled, account.options):
        account.doubt(
            f"The {len(labelled.side)} rows are taken for zones, but the {len(labelled.top):,} "
            "columns may be.",
            account.answer("The rows are zones", layout="wide"),
            account.answer("The columns are zones", layout="transposed"),
        )
    if layout == "numbered":
        return _with_zones(labelled, np.arange(1, len(labelled.side) + 1).astype(str).tolist())
    return labelled
