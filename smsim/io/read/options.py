"""How to read one file, where the usual rules get it wrong."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from smsim.core.errors import InputError, require_choice
from smsim.core.problem.inputs import text

LAYOUTS = ["wide", "long", "transposed"]
MOST_COUNT = 1e13  # sums of counts this large still fit in whole numbers


def _among(labels: Iterable[str], listed: Iterable[str]) -> bool:
    wanted = {label.strip().casefold() for label in listed}
    return bool(wanted) and any(label.casefold() in wanted for label in labels)


@dataclass(frozen=True)
class Options:
    zone: str | None = None
    layout: Literal["wide", "long", "transposed"] | None = None
    keep: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    fill: float | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    crs: str | None = None

    def __post_init__(self) -> None:
        for name in ("keep", "drop"):
            labels = getattr(self, name)
            object.__setattr__(
                self, name, (labels,) if isinstance(labels, str) else tuple(map(text, labels))
            )
        require_choice("layout", self.layout or "wide", LAYOUTS)
        require_choice("decimal mark", self.decimal or ".", ".,")
        if self.fill is not None and not 0 <= self.fill <= MOST_COUNT:
            raise InputError(
                f"The value to fill in is {self.fill}. Give a count, 0 or more, up to "
                f"{MOST_COUNT:,.0f}."
            )

    def keeps(self, labels: Iterable[str]) -> bool:
        return _among(labels, self.keep)

    def drops(self, labels: Iterable[str]) -> bool:
        return _among(labels, self.drop)

    def is_zone(self, heading: str) -> bool:
        return bool(self.zone) and heading.casefold() == (self.zone or "").casefold()
