"""Which column of labels holds the zones, and which hold the categories."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from smsim.core.errors import hint, listing
from smsim.io.read.census.account import Account
from smsim.io.read.census.layout.labelled_cells import is_variable, share, some
from smsim.io.read.languages import words
from smsim.io.read.options import Options

CODED = re.compile(r"-?\d+|[A-Z_\d]+|[A-Z][A-Z\d]*[-_][A-Z\d_-]+")
FEW = 30  # labels, which may as well be categories as zones


def size(side: pd.DataFrame, headings: Iterable[str]) -> int:
    """How many rows differ in these columns."""
    columns = [side[heading].array for heading in headings]
    sizes = [len(column.categories) for column in columns]
    if len(columns) == 1 or len(side) in sizes:
        return max(sizes)
    key, span = np.zeros(len(side), dtype=np.int64), 1
    for column, labels in zip(columns, sizes, strict=True):
        key, span = key * labels + column.codes, span * labels
        if span > 4 * len(side):
            key, seen = pd.factorize(key)
            span = len(seen)
    return int(np.count_nonzero(np.bincount(key)))


def is_date(heading: str, column: pd.Series, options: Options) -> bool:
    if role := options.role(heading):
        return role == "date"
    if words.DATE.match(heading):
        return True
    # Years under another heading may be of birth or of building, or the codes of zones.
    plain = not (words.PLACE.match(heading) or words.is_code(heading))
    few = 2 * len(column.cat.categories) <= len(column)
    named = re.search("birth|buil|arriv|construct|naiss|geburt|nacim", heading, re.IGNORECASE)
    return plain and few and not named and share(column, words.A_DATE) == 1


def _numbers_rows(heading: str, column: pd.Series) -> bool:
    unique = len(column.cat.categories) == len(column)
    if not (unique and words.ROW_NUMBER.match(heading) and share(column, words.DIGITS) == 1):
        return False
    first = some(column)
    return heading.casefold() == "id" or (first[0] in ("0", "1") and len(first) > 2)


class _Candidates:
    """The columns that may hold the zones, and what speaks for each."""

    def __init__(self, side: pd.DataFrame, options: Options) -> None:
        self.side, self.sizes = side, {h: size(side, [h]) for h in map(str, side)}
        free = [h for h in self.sizes if not options.role(h)] or list(self.sizes)
        self.official = {h: share(side[h], words.AREA_CODE) > 0.5 for h in free}
        self.coded = {
            h: share(side[h], words.A_CODE) > 0.8 and len(some(side[h])[0]) < 24 for h in free
        }
        self.numbering = [h for h in free if _numbers_rows(h, side[h])]
        self.variables = [h for h in free if not self.official[h] and is_variable(h, side[h])]
        dates = [h for h in free if is_date(h, side[h], options)]
        self.named = [h for h in free if self.official[h] or words.PLACE.match(h)]
        self.varying = [h for h in free if self.sizes[h] > 1] or free
        measured = [h for h in free if words.COORDINATE.match(h) and self.coded[h]]
        unlikely = {*self.variables, *dates, *self.numbering, *measured}
        self.plain = [
            h
            for h in self.varying
            if h in self.named or not (h in unlikely or words.VARIABLE.match(h))
        ]
        # "ID" is the zones' code if they have only names besides.
        for heading in (h for h in self.numbering if h.casefold() == "id"):
            unique = [h for h in self.plain if self.sizes[h] == len(side)]
            if not any(self.coded[h] for h in unique) and (unique or not self.named):
                self.plain.insert(0, heading)

    def crosses(self, heading: str, zone: str) -> bool:
        """Whether its labels come again in zone after zone, as categories do."""
        return size(self.side, [zone, heading]) >= 1.5 * self.sizes[heading]

    def best(self, headings: list[str]) -> str:
        """The finest of these, by its code if it has one."""
        most = max(self.sizes[h] for h in headings)
        finest = [h for h in headings if self.sizes[h] >= 0.6 * most]
        # Models join on the names under an English heading, unless only a code tells them apart.
        least = most + any(map(words.ENGLISH_PLACE.search, finest))
        finest += [
            h
            for h in self.plain
            if h not in finest
            and self.coded[h]
            and not any(self.coded[other] for other in finest)
            and least <= self.sizes[h] == size(self.side, [finest[0], h]) <= 1.2 * most
        ]
        return max(
            finest,
            key=lambda h: (
                self.official[h],
                bool(words.CODE.search(h)),
                self.sizes[h],
                self.coded[h],
            ),
        )

    def finer(self, zone: str) -> str:
        """A column that nests within the zones', if categories do not tell its rows apart."""
        if self.sizes[zone] == len(self.side):
            return zone
        crossing = [h for h in self.sizes if self.crosses(h, zone)]
        within = [h for h in self.plain if h not in crossing and self.sizes[h] > self.sizes[zone]]
        apart = size(self.side, [zone, *crossing])
        within = [h for h in within if size(self.side, [zone, *crossing, h]) > 1.05 * apart]
        return self.best(within) if within else zone


def zone_column(side: pd.DataFrame, name: str, account: Account) -> str:
    options = account.options
    for heading in map(str, side):
        if options.is_zone(heading):
            return heading
    if options.zone:
        raise account.ask(f'{name} has no column "{options.zone}". {hint(options.zone, side)}')
    if side.shape[1] == 1:
        return str(side.columns[0])
    found = _Candidates(side, options)
    sizes, plain = found.sizes, found.plain
    unique = [heading for heading in plain if sizes[heading] == len(side)]
    places = [heading for heading in found.named if sizes[heading] > 1]
    rivals: list[str] = []
    if places:
        places += [heading for heading in unique if heading.casefold() in ("name", "code")]
        zone = found.best(places)
        # A table that is said to be long needs a column for its categories.
        finer = found.finer(zone)
        others = [h for h in sizes if sizes[h] > 1 and h not in places]
        if options.layout != "long" or any(found.crosses(h, finer) for h in others):
            zone = finer
    elif found.named and not any(found.coded[h] or h.casefold() == "name" for h in unique):
        zone, rivals = found.best(found.named), [h for h in plain if sizes[h] > 1]
    elif unique:
        zone = found.best(unique)
    else:
        choices = plain or found.varying
        first = choices[0]
        if sizes[largest := max(choices, key=sizes.__getitem__)] > 5 * sizes[first]:
            first = largest
        twins = [h for h in choices if sizes[h] == sizes[first] == size(side, [first, h])]
        zone = found.finer(found.best(twins))
        rivals = [h for h in plain if sizes[h] > 1 and found.crosses(h, zone)]
        unnamed = not (found.coded[zone] or words.is_code(zone) or "name" in zone.casefold())
        if (
            unnamed
            and sizes[zone] < len(side)
            and sizes[zone] <= FEW
            and not (rivals or options.layout)
        ):
            account.doubt(
                f'"{zone}" is taken for the zones, but nothing shows that it holds places: '
                f"{listing(some(side[zone]), 4)}.",
                account.answer(f'The zones are in "{zone}"', zone=zone),
                account.answer("It is one area", layout="one-area"),
            )
    if rivals:
        account.doubt(
            f'Nothing shows whether the zones are in "{zone}", as was taken, or in '
            f"{listing(rivals)}.",
            *(account.answer(f'The zones are in "{h}"', zone=h) for h in [zone, *rivals]),
        )
    return zone


def _joined(side: pd.DataFrame, parts: list[str]) -> tuple[pd.DataFrame, str]:
    columns = [side[part].astype(str) for part in parts]
    padded = [column.str.zfill(column.str.len().max()) for column in columns]
    name, whole = " + ".join(parts), padded[0].str.cat(padded[1:])
    return side.drop(columns=parts).assign(**{name: whole.astype("category")}), name


def with_code_in_parts(side: pd.DataFrame) -> tuple[pd.DataFrame, str] | None:
    """Where nearly every row has a name of its own, but a code only in several columns."""
    sizes = {heading: size(side, [heading]) for heading in map(str, side)}
    if len(side) < 20 or not 0.5 * len(side) < max(sizes.values()) < len(side):
        return None
    parts: list[str] = []
    for heading in sizes:
        labels = some(side[heading])
        digits = all(map(str.isdigit, labels)) and len(set(map(len, labels))) == 1
        if not digits or words.DATE.match(heading) or words.TRAIT.search(heading):
            continue
        if sizes[heading] > 0.5 * len(side):
            return None
        if not parts or size(side, [*parts, heading]) > size(side, parts):
            parts.append(heading)
        if size(side, parts) == len(side):
            return _joined(side, parts)
    return None


def with_whole_codes(side: pd.DataFrame, zone: str) -> tuple[pd.DataFrame, str]:
    """A tract's number is unique only within its county. Join such parts of a code."""
    parts = [
        h for h in map(str, side) if words.ONLY_PLACE.match(h) and share(side[h], words.DIGITS) == 1
    ]
    if zone not in parts or size(side, parts) == size(side, [zone]):
        return side, zone
    return _joined(side, parts)


def dimensions(side: pd.DataFrame, zone: str, options: Options) -> list[str]:
    """The fewest columns that tell a zone's rows apart: words before codes."""
    chosen = [h for h in map(str, side) if options.role(h) == "category" and h != zone]
    distinct = size(side, [zone, *chosen])
    if distinct == len(side):
        return chosen

    def order(heading: str) -> tuple[bool, bool, bool]:
        code = words.is_code(heading)
        of_row = len(side[heading].cat.categories) == len(side) > 2 * len(side[zone].cat.categories)
        coded = code or share(side[heading], CODED) > 0.5
        return of_row and coded, coded, code

    for heading in sorted((h for h in map(str, side) if not options.role(h)), key=order):
        if distinct < len(side) and not (words.PLACE.match(heading) or words.LEVEL.match(heading)):
            finer = size(side, [zone, *chosen, heading])
            # A true dimension splits most zones. A name that is spelled two ways does not.
            if finer >= 1.05 * distinct + 1 or (distinct == 1 < finer):
                distinct = finer
                chosen.append(heading)
    return [heading for heading in map(str, side) if heading in chosen]
