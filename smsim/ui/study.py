"""The dataset that a page is working on, with its results remembered."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

import smsim
from smsim import datasets
from smsim.core.blocks import Progress
from smsim.core.checking.remedies import Remedy
from smsim.core.fitting.method import Method
from smsim.core.problem.variants import fingerprint, in_zones
from smsim.core.results.result import Result
from smsim.core.results.statistic import Statistic
from smsim.model.dataset import Dataset
from smsim.plots import basic, maps
from smsim.plots.outline import Outline
from smsim.ui import cache, show, waiting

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
    #: the last remedy applied, and the study before it
    remedy: Remedy | None = None
    before: "Study | None" = None

    @classmethod
    def of(cls, name: str) -> "Study":
        dataset = cache.shared.get(("dataset", name), lambda: datasets.load(name))
        return cls(dataset, f'import smsim\n\nproblem = smsim.datasets.load("{name}").problem')

    @property
    def problem(self) -> smsim.Problem:
        return self.dataset.problem

    @property
    def names(self) -> pd.Series:
        return self.keep("names", lambda: self.dataset.names)

    def keep(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute once for this data. `key` must hold everything else that the result needs."""
        store = cache.shared if self.public else cache.private()
        dataset = self.dataset
        files = dataset.model.partition("\n[[remedy]]")[0], *dataset.checksums.values()
        return store.get(
            (dataset.name, dataset.method, files, fingerprint(self.problem), key), compute
        )

    def slowly(self, label: str, key: Hashable, compute: Callable[[Progress], T]) -> T:
        """`keep`, with a progress bar and a way to stop."""
        return self.keep((label, key), lambda: waiting.work(label, compute))

    def fit(self, method: Method | None = None) -> Result:
        """By the dataset's own method, unless another is given."""
        chosen = method or self.dataset.method
        return self.slowly("Fitting", chosen, lambda bar: chosen.fit(self.problem, bar))

    def measures(self, by: str | None = None) -> Any:
        fit = self.fit()
        return self.keep(("measures", by), lambda: fit.metrics(by))

    def effective_size(self) -> pd.Series:
        return self.keep("effective size", self.fit().effective_size)

    def support(self, statistic: Statistic) -> pd.Series:
        """The effective size of the respondents behind a statistic."""
        fit = self.fit()
        names, where = statistic.variables, statistic.where
        return self.keep(("support", repr(statistic)), lambda: fit.effective_size(names, where))

    def value(self, statistic: Statistic) -> pd.Series:
        fit = self.fit()
        return self.slowly("Estimating", repr(statistic), lambda _: statistic(fit))

    @property
    def fitted(self) -> str:
        """The code, as far as the `fit`."""
        return f"{self.code}\nfit = {self.dataset.method.code}"

    def population(self, method: str, seed: int) -> smsim.Population:
        fit = self.fit()
        return self.slowly(
            "Making whole people",
            (method, seed),
            lambda bar: smsim.integerise(fit, method, seed, progress=bar),
        )

    def with_problem(self, problem: smsim.Problem, code: str) -> "Study":
        """The same places and variables, for a problem that `code` derives from this one."""
        dataset = replace(self.dataset, problem=problem, history=())
        return Study(dataset, f"{self.code}\n{code}", self.public)

    def remedied(self, remedy: Remedy) -> "Study":
        problem = self.slowly("Applying", repr(remedy), lambda bar: remedy.apply(self.problem, bar))
        dataset = self.dataset.remedied(remedy, problem)
        return Study(dataset, f"{self.code}\n{remedy.code}", self.public, remedy, self)

    def sample(self, most: int = 300) -> "Study":
        """For views that fit many times over: evenly spaced zones, if there are very many."""
        zones = len(self.problem.zones)
        if zones <= most:
            return self
        step = -(-zones // most)
        st.caption(f"To stay quick, this view uses one in every {step:,} of the {zones:,} zones.")
        code = (
            f"tables = {{name: table.iloc[::{step}] for name, table in problem.tables.items()}}\n"
            "problem = smsim.Problem(problem.survey, tables, problem.start_weights)"
        )
        rows = np.arange(0, zones, step)
        return self.with_problem(self.keep("sample", lambda: in_zones(self.problem, rows)), code)

    def fittable(self) -> "Study":
        """Only the zones that converge."""
        rows = np.flatnonzero(self.fit().status == "converged")
        code = (
            'fits = smsim.ipf(problem).status == "converged"\n'
            "problem = smsim.Problem(problem.survey, "
            "{k: t[fits] for k, t in problem.tables.items()})"
        )
        return self.with_problem(self.keep("fittable", lambda: in_zones(self.problem, rows)), code)

    def pick_zone(self, label: str = "Zone", default: int = 0, key: str = "zone") -> Place:
        """A zone. The choice follows the visitor from view to view."""
        names = self.keep("list of names", self.names.tolist)
        name = st.selectbox(label, names, index=default, key=key, bind="query-params")
        row = names.index(name)
        return Place(self.problem.zones[row], name, row)

    def choose_zone(self, row: int) -> None:
        st.session_state["zone"] = self.names.iloc[row]

    def pick_variable(self, key: str = "variable") -> str:
        """A numeric survey column."""
        titles = self.dataset.variables
        if not titles:
            raise smsim.InputError("This survey has no numeric variable to estimate. Add one.")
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
            percent = options.get("percent", False)
            unit, number = ("Share", ".1%") if percent else ("Value", ",.4~r")
            figure = basic.bars(table, title, unit, across=True, number=number)
            figure.update_traces(customdata=self.problem.zones.get_indexer(shown.index).tolist())
        else:
            outline = self.keep("outline", lambda: Outline(boundaries, self.names))
            row = options.get("selected")
            if (
                outline.too_many_shapes
                and row is not None
                and st.toggle("Close in on the chosen zone", key=f"{key} close")
            ):
                near = outline.near(row)
                outline = self.keep(("near", row), lambda: Outline(boundaries, self.names, near))
            if self.dataset.card.invented:
                title += " (invented place)"
            figure = maps.choropleth(outline, values, title, **options)
        alt = ""
        if values.notna().any():
            ends = [
                (self.names[z], show.number(values[z])) for z in (values.idxmin(), values.idxmax())
            ]
            alt = "From {} ({}) to {} ({}).".format(*ends[0], *ends[1])
        show.chart(figure, key, alt, self.choose_zone if "selected" in options else None)
