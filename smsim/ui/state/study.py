"""The dataset that a page is working on, with its results remembered."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

import smsim
from smsim import datasets
from smsim.core.blocks import Progress
from smsim.core.checking import summaries
from smsim.core.checking.remedies.remedy import Remedy
from smsim.core.checking.uncertainty import trust
from smsim.core.checking.uncertainty.total_intervals import TotalIntervals
from smsim.core.fitting.method import Method
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.problem.variants import about_tables, beyond_ipf, fingerprint, in_zones
from smsim.core.results.result import Result
from smsim.core.results.statistic import Statistic
from smsim.model.dataset import Dataset
from smsim.plots.outline import dissolved
from smsim.ui.charts import saving, zone_map
from smsim.ui.state import cache, streamlit_internals
from smsim.ui.widgets import waiting

T = TypeVar("T")
SAMPLE_WEIGHTS, SAMPLE_ZONES = 1_000_000, (50, 300)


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
    #: for a view of larger areas: their level, and the study whose results are summed to it
    level: str | None = None
    source: "Study | None" = None
    #: for a problem that has had its members taken away
    of_households: bool = False

    @classmethod
    def of(cls, name: str) -> "Study":
        dataset = cache.shared.get(("dataset", name), lambda: datasets.load(name))
        saving.shown_card.set(dataset.card)
        return cls(dataset, f'import smsim\n\nproblem = smsim.datasets.load("{name}").problem')

    @property
    def problem(self) -> smsim.Problem:
        return self.dataset.problem

    @property
    def names(self) -> pd.Series:
        return self.keep("names", lambda: self.dataset.names)

    @property
    def by_zone(self) -> "Study":
        """The study that is fitted, whatever level this one shows."""
        return self.source or self

    @property
    def place(self) -> str:
        return "area" if self.level else "zone"

    @property
    def unit(self) -> str:
        """What the survey's rows are."""
        return "households" if self.of_households or self.problem.members is not None else "people"

    def unit_of(self, *tables: str) -> str:
        """What these tables count, and so their errors. By default, the zones' own tables."""
        about = about_tables(self.problem)
        chosen = [about[name] for name in tables] or [t for t in about.values() if not t.level]
        return " and ".join(sorted({"people" if t.of_members else self.unit for t in chosen}))

    def at(self, level: str) -> "Study":
        """The same fit, summed to one of the problem's larger levels."""
        fit, boundaries = self.fit(), self.dataset.boundaries
        problem = self.keep((level, "fit"), lambda: smsim.aggregate(fit, level)).problem
        if boundaries is not None:
            areas = self.problem.areas[level]
            boundaries = self.keep((level, "shapes"), partial(dissolved, boundaries, areas))
        places = pd.DataFrame(
            {"name": [f"{level} {area}" for area in problem.zones]}, problem.zones
        )
        dataset = replace(self.dataset, problem=problem, boundaries=boundaries, places=places)
        dataset = replace(dataset, outside={}, truth=None, extras={}, history=(), known={})
        return Study(dataset, self.code, self.public, level=level, source=self)

    def _address(self, key: Hashable) -> tuple[cache.Cache, Hashable]:
        study, key = self.by_zone, (self.level, key)
        dataset = study.dataset
        files = dataset.model.partition("\n[[remedy]]")[0], *dataset.checksums.values()
        store = cache.shared if study.public else cache.private()
        return store, (dataset.name, dataset.method, files, fingerprint(study.problem), key)

    def keep(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute once for this data. `key` must hold everything else that the result needs."""
        saving.shown_card.set(self.dataset.card)
        store, address = self._address(key)
        return store.get(address, compute)

    def has(self, key: Hashable) -> bool:
        """Whether `keep` would answer at once."""
        store, address = self._address(key)
        return store.has(address)

    def slowly(self, label: str, key: Hashable, compute: Callable[[Progress], T]) -> T:
        """`keep`, with a progress bar and a way to stop."""
        if self.has((label, key)) or not streamlit_internals.is_drawing_a_page():
            return self.keep((label, key), partial(compute, None))
        waiting.end_if_stopped(label)
        saving.shown_card.set(self.dataset.card)
        store, address = self._address((label, key))
        return waiting.work(label, partial(store.get_with_progress, address, compute))

    def fit(self, method: Method | None = None) -> Result:
        """By the dataset's own method, unless another is given."""
        if self.source and self.level:
            fit = self.source.fit(method)
            return self.keep(method or "fit", partial(smsim.aggregate, fit, self.level))
        chosen = method or self.dataset.method
        work: Callable[[Progress], Result] = partial(chosen.fit, self.problem)
        return self.slowly("Fitting", chosen, work)

    def measures(self, by: str | None = None) -> Any:
        fit = self.fit()
        return self.keep(("measures", by), lambda: fit.metrics(by))

    def effective_size(self) -> pd.Series:
        return self.keep("effective size", self.fit().effective_size)

    def support(self, statistic: Statistic) -> pd.Series:
        """The effective size of the respondents behind a statistic."""
        fit = statistic.of(self.fit())
        names, where = statistic.variables, statistic.where
        return self.keep(("support", repr(statistic)), lambda: fit.effective_size(names, where))

    def value(self, statistic: Statistic) -> pd.Series:
        fit = self.fit()
        return self.slowly("Estimating", repr(statistic), lambda _: statistic(fit))

    def intervals(self, statistic: Statistic) -> pd.DataFrame:
        """Total intervals of a mean, a share, a total or a count: `TotalIntervals.table`."""
        fit, cluster = self.fit(), self.dataset.cluster
        if statistic.additive and (average := trust.average_behind(statistic)):
            return trust.scaled_up(self.intervals(average), fit, average)
        known = self.dataset.known_figures(statistic)
        return self.slowly(
            "Finding intervals",
            repr(statistic),
            lambda _: TotalIntervals(fit, cluster=cluster).table(statistic, known),
        )

    @property
    def fitted(self) -> str:
        """The code, as far as the `fit`."""
        return f"{self.code}\nfit = {self.dataset.method.code}"

    @property
    def result(self) -> str:
        """Code for what is shown, to follow `fitted`."""
        return f"smsim.aggregate(fit, {self.level!r})" if self.level else "fit"

    def copies(self, zone: Hashable, method: str, seed: int) -> pd.Series:
        """Of each respondent in one zone. Where zones stand alone, the others are not made."""
        if self.level or (method == "balanced" and beyond_ipf(self.problem)):
            return self.population(method, seed).weights(zone).iloc[:, 0]
        return summaries.one_zone(self.fit(), zone, method, seed)

    def population(self, method: str, seed: int) -> Result:
        if self.source and self.level:
            whole = self.source.population(method, seed)
            return self.keep(("whole", method, seed), partial(smsim.aggregate, whole, self.level))
        fit = self.fit()
        return self.slowly(
            f"Making whole {self.unit}",
            (method, seed),
            lambda bar: smsim.integerise(fit, method, seed, progress=bar),
        )

    def with_problem(self, problem: smsim.Problem, code: str) -> "Study":
        """The same places and variables, for a problem that `code` derives from this one."""
        dataset = replace(self.dataset, problem=problem, history=())
        households = self.unit == "households"
        return Study(dataset, f"{self.code}\n{code}", self.public, of_households=households)

    def with_method(self, method: Method) -> "Study":
        return replace(self, dataset=replace(self.dataset, method=method))

    def remedied(self, remedy: Remedy) -> "Study":
        problem = self.slowly("Applying", repr(remedy), lambda bar: remedy.apply(self.problem, bar))
        dataset = self.dataset.remedied(remedy, problem)
        return Study(dataset, f"{self.code}\n{remedy.code}", self.public, remedy, self)

    def sample(self, most: int | None = None) -> "Study":
        """For views that fit many times over: evenly spaced zones, if there are very many.

        By default, the larger the survey, the fewer. Zones that depend on each other, or are summed
        to areas, are all kept.
        """
        zones = len(self.problem.zones)
        most = most or int(np.clip(SAMPLE_WEIGHTS // len(self.problem.survey), *SAMPLE_ZONES))
        if zones <= most or self.level or beyond_ipf(self.problem):
            return self
        step = -(-zones // most)
        st.caption(f"To stay quick, this view uses one in every {step:,} of the {zones:,} zones.")
        code = (
            f"tables = {{name: table.iloc[::{step}] for name, table in problem.tables.items()}}\n"
            "problem = smsim.Problem(problem.survey, tables, problem.start_weights)"
        )
        rows = np.arange(0, zones, step)
        return self.with_problem(
            self.keep(("sample", step), lambda: in_zones(self.problem, rows)), code
        )

    def fittable(self) -> "Study":
        """Only the zones that converge."""
        rows = np.flatnonzero(self.fit().status == "converged")
        code = (
            'fits = smsim.ipf(problem).status == "converged"\n'
            "problem = smsim.Problem(problem.survey, "
            "{k: t[fits] for k, t in problem.tables.items()})"
        )
        return self.with_problem(self.keep("fittable", lambda: in_zones(self.problem, rows)), code)

    def pick_zone(self, label: str = "", default: int = 0, key: str = "zone") -> Place:
        """A zone. The choice follows the visitor from view to view."""
        names = self.keep("list of names", self.names.tolist)
        label = label or self.place.capitalize()
        name = st.selectbox(label, names, index=default, key=key, bind="query-params")
        row = names.index(name)
        return Place(self.problem.zones[row], name, row)

    def choose_zone(self, row: int) -> None:
        st.session_state["zone"] = self.names.iloc[row]

    def choose_group(self, zones: pd.Index) -> None:
        st.session_state["group"] = (self.dataset.name, self.level), zones

    @property
    def group(self) -> pd.Index | None:
        """The zones that were dragged over, if any were, for this dataset and level."""
        where, zones = st.session_state.get("group", (None, None))
        if where != (self.dataset.name, self.level):
            return None
        zones = self.problem.zones.intersection(zones)
        return zones if len(zones) else None

    def variables(self, members: bool = True) -> dict[str, str]:
        """The numeric columns' titles: with those that only members have, or without."""
        survey = self.problem.survey
        return {n: title for n, title in self.dataset.variables.items() if members or n in survey}

    def pick_variable(self, key: str = "variable", members: bool = True) -> str:
        """A numeric survey column."""
        titles = self.variables(members)
        if has_no_survey(self.problem):
            raise smsim.InputError("This view needs a survey with a numeric variable. Add one.")
        if not titles:
            raise smsim.InputError("This survey has no numeric variable to estimate. Add one.")
        return st.selectbox(
            "Variable", list(titles), format_func=titles.__getitem__, key=key, bind="query-params"
        )

    def map(self, values: pd.Series, title: str, key: str, **options: Any) -> None:
        """A choropleth, or bars if there are no boundaries. With `selected`, it can be clicked."""
        zone_map.draw(self, values, title, key, **options)
