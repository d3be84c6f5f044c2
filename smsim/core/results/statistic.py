"""A choice of statistic, which can be applied to any result, or written out as code."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from smsim.core.results.estimates import Estimates
from smsim.core.results.result import Result


@dataclass(frozen=True)
class Statistic:
    """A call of one of a result's methods, and for a table, the column to take from it."""

    title: str
    method: str
    arguments: tuple[Any, ...]
    where: dict[str, list[Any]] = field(default_factory=dict)
    cell: Any = None
    #: whether it is of the households' members
    members: bool = False

    def of(self, result: Result) -> Estimates:
        """The estimates that are of the same households, or people."""
        return result.members if self.members else result

    def __call__(self, result: Result) -> pd.Series:
        found = getattr(self.of(result), self.method)(*self.arguments, where=self.where)
        return found if self.cell is None else found[self.cell]

    def code(self, result: str) -> str:
        arguments = [*map(repr, self.arguments), *([f"where={self.where}"] if self.where else [])]
        cell = "" if self.cell is None else f"[{self.cell!r}]"
        whom = f"{result}.members" if self.members else result
        return f"{whom}.{self.method}({', '.join(arguments)}){cell}"

    @property
    def variables(self) -> list[str]:
        """The survey columns that it is a statistic of."""
        first = self.arguments[0]
        return list(first) if isinstance(first, list) else [first]

    @property
    def column(self) -> str:
        """Its heading in a table of estimates: "income" for a mean, "tenure: own" for a share."""
        if self.method == "mean":
            return str(self.arguments[0])
        if self.method == "shares":
            return f"{' and '.join(self.variables)}: {self.cell}"
        return f"{self.method} {self.arguments}"

    @property
    def percent(self) -> bool:
        return self.method.startswith("share")

    @property
    def is_average(self) -> bool:
        """Whether it is a mean or a share, and so has total intervals."""
        return self.method in ("mean", "shares", "share_below")

    @property
    def additive(self) -> bool:
        """Whether an area's value is the sum of its zones'."""
        return self.method in ("total", "crosstab")
