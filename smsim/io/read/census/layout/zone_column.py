"""Which column of labels holds the zones, and which hold the dates and the categories."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from smsim.core.errors import hint, listing
from smsim.io.read.census.account import Account
from smsim.io.read.census.layout.labelled_cells import (
    distinct_rows,
    has_area_codes,
    is_variable,
    sample_labels,
    share_matching,
)
from smsim.io.read.census.layout.rules import Rules, first_verdict
from smsim.io.read.languages import table_words
from smsim.io.read.options import Options

CATEGORY_CODE = re.compile(r"-?\d+|[A-Z_\d]+|[A-Z][A-Z\d]*[-_][A-Z\d_-]+")
SHARE_OF_CODES = 0.8  # a column of codes may have a few words, such as "Total"
LONGEST_CODE = 23  # characters: longer labels are names in capitals
ROWS_FOR_ROW_NUMBERS = 3  # "1, 2" may well be codes
FEW_LABELS = 30  # so few may as well be categories as zones
ZONES_PER_CATEGORY = 1.5  # on average, a category is in this many zones or more; a place is in one
# Some zones share a name, so columns about the same zones differ a little in their sizes.
FEWEST_NAMES_PER_ZONE = 0.6
MOST_CODES_PER_NAME = 1.2
TRUE_SPLIT = 1.05  # times as many distinct rows: a name that is spelled two ways makes fewer
FAR_MORE_LABELS = 5  # times as many as the first column has, to be the zones in its place


def is_date(heading: str, column: pd.Series, options: Options) -> bool:
    """Whether a column of labels says when the people were counted."""
    if role := options.role(heading):
        return role == "date"
    if table_words.DATE.match(heading):
        return True
    # Years under another heading may be of birth or of building, or the codes of zones.
    if (
        table_words.PLACE.match(heading)
        or table_words.is_code(heading)
        or table_words.LIFE_EVENT.search(heading)
    ):
        return False
    repeated = len(column.cat.categories) <= len(column) / 2
    return repeated and share_matching(column, table_words.A_DATE) == 1


class Labels:
    """The columns of labels, each known by its heading, and what speaks for each as the zones."""

    def __init__(self, side: pd.DataFrame, options: Options) -> None:
        self.side = side
        self.options = options
        #: how many different labels each column has
        self.sizes = {heading: distinct_rows(side, [heading]) for heading in map(str, side)}
        #: the columns that the options give no role, if there are any
        self.free = [h for h in self.sizes if not options.role(h)] or list(self.sizes)
        self.official = {h for h in self.free if has_area_codes(side[h])}
        self.coded = {h for h in self.free if self._has_codes(h)}
        #: the columns that are shown to be places, by their headings or their official codes
        self.places = [h for h in self.free if h in self.official or table_words.PLACE.match(h)]

    def varying(self, headings: list[str]) -> list[str]:
        return [heading for heading in headings if self.sizes[heading] > 1]

    def is_unique(self, heading: str) -> bool:
        """Whether every row has a label of its own."""
        return self.sizes[heading] == len(self.side)

    def _has_codes(self, heading: str) -> bool:
        column = self.side[heading]
        mostly_codes = share_matching(column, table_words.A_CODE) > SHARE_OF_CODES
        return mostly_codes and len(sample_labels(column)[0]) <= LONGEST_CODE

    def _numbers_rows(self, heading: str) -> bool:
        column = self.side[heading]
        if not (self.is_unique(heading) and table_words.ROW_NUMBER.match(heading)):
            return False
        if share_matching(column, table_words.DIGITS) != 1:
            return False
        if heading.casefold() == "id":
            return True
        return len(column) >= ROWS_FOR_ROW_NUMBERS and sample_labels(column)[0] in ("0", "1")

    def _holds_something_else(self, heading: str) -> bool:
        """Whether it seems to hold categories, dates, row numbers or coordinates."""
        column = self.side[heading]
        return bool(
            table_words.VARIABLE.match(heading)
            or is_variable(heading, column)
            or is_date(heading, column, self.options)
            or self._numbers_rows(heading)
            or (table_words.COORDINATE.match(heading) and heading in self.coded)
        )

    @cached_property
    def possible(self) -> list[str]:
        """The columns that may hold the zones."""
        possible = [
            heading
            for heading in self.varying(self.free) or self.free
            if heading in self.places or not self._holds_something_else(heading)
        ]
        # "ID" is the zones' code if they have only names besides.
        for heading in self.free:
            if heading.casefold() == "id" and self._numbers_rows(heading):
                unique = set(filter(self.is_unique, possible))
                if not unique & self.coded and (unique or not self.places):
                    possible.insert(0, heading)
        return possible

    @cached_property
    def unique(self) -> list[str]:
        """The possible columns in which every row has a label of its own."""
        return list(filter(self.is_unique, self.possible))

    def crosses(self, heading: str, zone: str) -> bool:
        """Whether its labels come again in zone after zone, as categories do."""
        return distinct_rows(self.side, [zone, heading]) >= ZONES_PER_CATEGORY * self.sizes[heading]

    def _codes_for(self, names: list[str]) -> list[str]:
        """Return the columns of codes for the same zones as these columns, if those lack codes."""
        if self.coded.intersection(names):
            return []
        most = max(self.sizes[heading] for heading in names)
        # Models join on the names under an English heading, unless only a code tells them apart.
        fewest = most + 1 if any(map(table_words.ENGLISH_PLACE.search, names)) else most
        return [
            heading
            for heading in self.possible
            if heading in self.coded
            and fewest <= self.sizes[heading] <= MOST_CODES_PER_NAME * most
            and distinct_rows(self.side, [names[0], heading]) == self.sizes[heading]
        ]

    def finest(self, headings: list[str]) -> str:
        """Return the column with the smallest areas among these, or the column of their codes."""
        most = max(self.sizes[heading] for heading in headings)
        finest = [h for h in headings if self.sizes[h] >= FEWEST_NAMES_PER_ZONE * most]

        def merit(heading: str) -> tuple[bool, bool, int, bool]:
            headed_as_code = bool(table_words.CODE.search(heading))
            is_official = heading in self.official
            return is_official, headed_as_code, self.sizes[heading], heading in self.coded

        return max(finest + self._codes_for(finest), key=merit)

    def finest_within(self, zone: str) -> str:
        """Return a column of smaller areas within `zone`, or `zone` if categories fill its rows."""
        if self.is_unique(zone):
            return zone
        crossing = [heading for heading in self.sizes if self.crosses(heading, zone)]
        told_apart = distinct_rows(self.side, [zone, *crossing])
        within = [
            heading
            for heading in self.possible
            if heading not in crossing
            and self.sizes[heading] > self.sizes[zone]
            and distinct_rows(self.side, [zone, *crossing, heading]) > TRUE_SPLIT * told_apart
        ]
        return self.finest(within) if within else zone


@dataclass(frozen=True)
class Choice:
    zone: str
    #: other columns that could as well hold the zones
    rivals: list[str] = field(default_factory=list)
    #: whether the table could as well be about one area, with categories in this column
    may_be_categories: bool = False


Chooser = Callable[[Labels], Choice]


def has_several_places(labels: Labels) -> bool:
    """A column is headed as places or has official codes, and it has more than one."""
    return bool(labels.varying(labels.places))


def the_smallest_places(labels: Labels) -> Choice:
    """Take the smallest of the places, or any smaller areas that lie within them."""
    places = labels.varying(labels.places)
    places += [heading for heading in labels.unique if heading.casefold() in ("name", "code")]
    zone = labels.finest(places)
    finer = labels.finest_within(zone)
    if labels.options.layout == "long":
        # The finer column may be the only one that is left for the categories.
        others = [h for h in labels.varying(list(labels.sizes)) if h not in places]
        if not any(labels.crosses(heading, finer) for heading in others):
            return Choice(zone)
    return Choice(finer)


def is_about_one_place(labels: Labels) -> bool:
    """Every row names the same place, and has no code or "Name" of its own."""
    has_own_zone = any(h in labels.coded or h.casefold() == "name" for h in labels.unique)
    return bool(labels.places) and not has_own_zone


def that_place(labels: Labels) -> Choice:
    return Choice(labels.finest(labels.places), rivals=labels.varying(labels.possible))


def has_a_label_for_each_row(labels: Labels) -> bool:
    """A column that is different in every row has the zones of a wide table."""
    return bool(labels.unique)


def those_labels(labels: Labels) -> Choice:
    return Choice(labels.finest(labels.unique))


def a_guess(labels: Labels) -> Choice:
    """Take the first column that may hold the zones, unless another has far more labels."""
    sizes, side = labels.sizes, labels.side
    choices = labels.possible or labels.varying(labels.free) or labels.free
    guess = choices[0]
    largest = max(choices, key=sizes.__getitem__)
    if sizes[largest] > FAR_MORE_LABELS * sizes[guess]:
        guess = largest
    same_zones = [h for h in choices if sizes[h] == sizes[guess] == distinct_rows(side, [guess, h])]
    zone = labels.finest_within(labels.finest(same_zones))
    rivals = [h for h in labels.varying(labels.possible) if labels.crosses(h, zone)]
    like_zones = zone in labels.coded or table_words.is_code(zone) or "name" in zone.casefold()
    few = sizes[zone] <= FEW_LABELS and not labels.is_unique(zone)
    return Choice(zone, rivals, may_be_categories=few and not like_zones)


RULES: Rules[Labels, Chooser] = (
    (has_several_places, the_smallest_places),
    (is_about_one_place, that_place),
    (has_a_label_for_each_row, those_labels),
)


def zone_column(side: pd.DataFrame, name: str, account: Account) -> str:
    """Return the heading of the zones, and note any doubt of it. `name` is the file's."""
    options = account.options
    for heading in map(str, side):
        if options.is_zone(heading):
            return heading
    if options.zone:
        raise account.ask(f'{name} has no column "{options.zone}". {hint(options.zone, side)}')
    if side.shape[1] == 1:
        return str(side.columns[0])
    labels = Labels(side, options)
    last_resort: Chooser = a_guess
    choose = first_verdict(RULES, labels, otherwise=last_resort)
    choice = choose(labels)
    zone = choice.zone
    if choice.rivals:
        account.doubt(
            f'Nothing shows whether the zones are in "{zone}", as was taken, or in '
            f"{listing(choice.rivals)}.",
            *(account.answer(f'The zones are in "{h}"', zone=h) for h in [zone, *choice.rivals]),
        )
    elif choice.may_be_categories and not options.layout:
        account.doubt(
            f'"{zone}" is taken for the zones, but nothing shows that it holds places: '
            f"{listing(sample_labels(side[zone]), 4)}.",
            account.answer(f'The zones are in "{zone}"', zone=zone),
            account.answer("It is one area", layout="one-area"),
        )
    return zone


def _words_first(side: pd.DataFrame, zone: str, heading: str) -> tuple[bool, bool, bool]:
    """Return a key that sorts words first, then codes, and last a code for each row."""
    headed_as_code = table_words.is_code(heading)
    coded = headed_as_code or share_matching(side[heading], CATEGORY_CODE) > 0.5
    unique = distinct_rows(side, [heading]) == len(side)
    zones_have_many_rows = distinct_rows(side, [zone]) < len(side) / 2
    return coded and unique and zones_have_many_rows, coded, headed_as_code


def category_columns(side: pd.DataFrame, zone: str, options: Options) -> list[str]:
    """Return the headings of the fewest columns that tell a zone's rows apart."""
    headings = list(map(str, side))
    chosen = [h for h in headings if options.role(h) == "category" and h != zone]
    told_apart = distinct_rows(side, [zone, *chosen])
    if told_apart == len(side):
        return chosen
    free = [h for h in headings if not options.role(h)]
    for heading in sorted(free, key=lambda heading: _words_first(side, zone, heading)):
        if (
            told_apart == len(side)
            or table_words.PLACE.match(heading)
            or table_words.LEVEL.match(heading)
        ):
            continue
        with_it = distinct_rows(side, [zone, *chosen, heading])
        splits_the_only_zone = told_apart == 1 and with_it > 1
        if splits_the_only_zone or with_it >= TRUE_SPLIT * told_apart + 1:
            told_apart = with_it
            chosen.append(heading)
    return [heading for heading in headings if heading in chosen]
