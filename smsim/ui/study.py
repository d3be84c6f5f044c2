"""The dataset that a page is working on, with its results remembered."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import pandas as pd
import streamlit as st

import smsim
from smsim import datasets
from smsim.io.dataset import Dataset
from smsim.plots import basic, maps
from smsim.ui import cache, show

T = TypeVar("T")
MOST_BARS = 25


class Place(NamedTuple):
    zone: Hashable
    name: str
    row: int


@dataclass(frozen=True)
class Study:
    """A dataset, and the code that a user would write to get its `problem`."""

    dataset: Dataset
    code: str
    public: bool = True

    @classmethod
    def of(cls, name: str) -> "Study":
        dataset = cache.shared.get(("dataset", name), lambda: datasets.load(name))
        return cls(dataset, f'import smsim\n\nproblem = smsim.datasets.load("{name}").problem')

    @property
    def problem(self) -> smsim.Problem:
        return self.dataset.problem

    @property
    def names(self) -> pd.Series:
        return self.dataset.names

    def keep(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute once for this data. `key` must hold everything else that the result needs."""
        store = cache.shared if self.public else cache.private()
        return store.get((self.dataset.name, self.problem._digest, key), compute)

    def fit(self, iterations: int | None = None) -> smsim.Fit:
        return self.keep(("fit", iterations), lambda: smsim.ipf(self.problem, iterations))

    def population(self, method: str, seed: int) -> smsim.Population:
        fit = self.fit()
        return self.keep(("people", method, seed), lambda: smsim.integerise(fit, method, seed))

    def pick_zone(self, label: str = "Zone", default: int = 0) -> Place:
        """A zone. The choice follows the visitor from view to view."""
        names = self.keep("names", self.names.tolist)
        name = st.selectbox(label, names, index=default, key="zone", bind="query-params")
        row = names.index(name)
        return Place(self.problem.zones[row], name, row)

    def choose_zone(self, row: int) -> None:
        st.session_state["zone"] = self.names.iloc[row]

    def pick_variable(self, key: str = "variable") -> str | None:
        """A numeric survey column, or None if there is none."""
        titles = self.dataset.variables
        if not titles:
            st.info("This survey has no numeric variable to estimate.")
            return None
        return st.selectbox(
            "Variable", list(titles), format_func=titles.__getitem__, key=key, bind="query-params"
        )

    def map(self, values: pd.Series, title: str, key: str, **options: Any) -> None:
        """A choropleth, or bars if there are no boundaries. With `selected`, it can be clicked."""
        boundaries = self.dataset.boundaries
        if boundaries is None:
            shown = values.dropna()
            if len(shown) > MOST_BARS:
                shown = shown[shown.abs().nlargest(MOST_BARS).index]
                title += f" (the {MOST_BARS} largest)"
            table = shown.rename(self.names).to_frame("simulated")
            figure = basic.bars(table, title, "", across=True)
            figure.update_traces(customdata=self.problem._rows(shown.index).tolist())
        else:
            outline = self.keep("outline", lambda: maps.Outline(boundaries, self.names))
            title += " (invented place)" * self.dataset.card.invented
            figure = maps.choropleth(outline, values, title, **options)
        alt = ""
        if values.notna().any():
            ends = [
                (self.names[z], show.number(values[z])) for z in (values.idxmin(), values.idxmax())
            ]
            alt = "From {} ({}) to {} ({}).".format(*ends[0], *ends[1])
        show.chart(figure, key, alt, self.choose_zone if "selected" in options else None)
