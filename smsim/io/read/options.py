"""How to read one file, where the usual rules get it wrong."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from smsim.core.errors import InputError, require_choice
from smsim.core.problem.inputs import text

Layout = Literal["wide", "long", "transposed", "one-area", "numbered"]
DecimalMark = Literal[".", ","]
LAYOUTS = list(get_args(Layout))
ROLES = ["zone", "name", "level", "date", "category", "count", "total", "nothing"]
MOST_COUNT = 1e13  # sums of counts this large still fit in whole numbers


def _among(labels: Iterable[str], listed: Iterable[str]) -> bool:
    """Whether any of the labels is listed, ignoring case."""
    wanted = {label.strip().casefold() for label in listed}
    return bool(wanted) and any(label.casefold() in wanted for label in labels)


def _texts(given: Any) -> tuple[str, ...]:
    """One label, or several, as a tuple of texts."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(map(text, given if several else [given]))


def matches(pattern: str, label: str) -> bool:
    """Whether a label is the pattern, in which * stands for any text.

    >>> matches("age*_M", "Age_0_4_m"), matches("age*_M", "Age_0_4_F")
    (True, False)
    """
    first, *rest = re.sub(r"\s+", " ", pattern).strip().casefold().split("*")
    label = label.casefold()
    if not rest:
        return label == first
    if not label.startswith(first):
        return False
    place = len(first)
    for piece in rest[:-1]:
        place = label.find(piece, place)
        if place < 0:
            return False
        place += len(piece)
    return label[place:].endswith(rest[-1])


@dataclass(frozen=True)
class Options:
    """What a user has said about a file. docs/tables.md describes each option."""

    zone: str | None = None
    layout: Layout | None = None
    keep: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    fill: float | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    crs: str | None = None
    #: by heading: the values of the rows to keep
    where: dict[str, Any] = field(default_factory=dict, hash=False)
    #: only these headings or labels are counts; * stands for any text
    columns: tuple[str, ...] | str = ()
    #: by heading, or by "column N": one of ROLES
    roles: dict[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for name in ("keep", "drop", "columns"):
            object.__setattr__(self, name, _texts(getattr(self, name)))
        where = {text(heading): _texts(values) for heading, values in dict(self.where).items()}
        object.__setattr__(self, "where", where)
        object.__setattr__(self, "roles", {text(h): role for h, role in dict(self.roles).items()})
        for role in self.roles.values():
            require_choice("role", role, ROLES)
        require_choice("layout", self.layout or "wide", LAYOUTS)
        require_choice("decimal mark", self.decimal or ".", ".,")
        if self.fill is not None and not 0 <= self.fill <= MOST_COUNT:
            raise InputError(
                f"The value to fill in is {self.fill}. Give a count, 0 or more, up to "
                f"{MOST_COUNT:,.0f}."
            )

    def keeps(self, labels: Iterable[str]) -> bool:
        """Whether `keep` names any of these."""
        return _among(labels, self.keep)

    def drops(self, labels: Iterable[str]) -> bool:
        """Whether `drop` names any of these."""
        return _among(labels, self.drop)

    def is_zone(self, heading: str) -> bool:
        """Whether `zone` or `roles` says that this column holds the zones."""
        if self.zone and heading.casefold() == self.zone.casefold():
            return True
        return self.role(heading) == "zone"

    def role(self, heading: str) -> str | None:
        """The role that `roles` gives this column, if any."""
        given = (role for key, role in self.roles.items() if _among([heading], [key]))
        return next(given, None)

    def chooses(self, labels: Iterable[str]) -> bool:
        """Whether `columns` names any of these."""
        return any(matches(pattern, label) for label in labels for pattern in self.columns)

    def selects(self, heading: str) -> bool:
        """Whether `where` names this column."""
        return _among([heading], self.where)
