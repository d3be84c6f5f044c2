"""From a set-up to a dataset like any other."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Mask
from smsim.core.errors import InputError, listing
from smsim.core.fitting.method import Method
from smsim.core.problem.controls import Controls, with_controls
from smsim.core.problem.inputs import texts
from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import quiet_problem
from smsim.io.read.source import File
from smsim.model.dataset import Card, Dataset
from smsim.model.populationsim.controls import Control, blaming, grouped, name_for, read_controls
from smsim.model.populationsim.files import SETTINGS, SetupFiles
from smsim.model.populationsim.settings import Settings, read_settings
from smsim.model.populationsim.tables import Table, require_columns


class Setup:
    """A set-up's settings, controls and tables, checked against each other."""

    def __init__(self, files: SetupFiles) -> None:
        self.files = files
        self.notes = files.notes
        self.settings_file = files.file(SETTINGS, "configs")
        self.settings = settings = read_settings(self.settings_file)
        self.controls = read_controls(files.file(settings.control_file_name, "configs"), settings)
        #: the geography whose areas are the zones
        self.lowest = settings.geographies[-1]
        key = settings.household_id_col
        #: the control that counts the households of each zone
        self.total = next(
            control for control in self.controls if control.target == settings.total_hh_control
        )
        if (self.total.geography, self.total.seed_table) != (self.lowest, "households"):
            raise InputError(
                f'total_hh_control is "{self.total.target}". Name a control that counts the '
                f"households of each {self.lowest}."
            )
        needed = [key, settings.household_weight_col, settings.seed_geography]
        self._homes = self._seed("households", needed)
        self._homes.require_ids(key, "household")
        self.households = self._homes.frame.set_index(
            key, drop=key not in self._columns_in_expressions("households")
        )
        people = self._seed("persons", [key])
        self.persons = people.frame
        homeless = ~texts(self.persons[key]).isin(texts(self.households.index))
        if homeless.any():
            raise InputError(
                f"{people.cell(homeless.argmax(), key)}, which names no household in "
                f"{self._homes.file}. Add the household, or remove its people. People with no "
                f"household: {homeless.sum():,}."
            )
        self.targets = {
            geography: self._targets(geography)
            for geography in dict.fromkeys(control.geography for control in self.controls)
        }

    def _table(self, name: str, needed: list[str], wanted: set[str]) -> Table:
        table = self.files.table(
            self.settings.table(name), self.settings.data_dir, {*needed, *wanted}
        )
        require_columns(table.file, table.frame.columns, needed)
        return table

    def _columns_in_expressions(self, table: str) -> set[str]:
        chosen = [control for control in self.controls if control.seed_table == table]
        return set().union(*(control.expression.columns for control in chosen))

    def _seed(self, table: str, needed: list[str]) -> Table:
        """The seed's "households" or "persons"."""
        written = getattr(self.settings.output_synthetic_population, table).columns
        seed = self._table(table, needed, {*self._columns_in_expressions(table), *written})
        for name in sorted(self._columns_in_expressions(table)):
            doubts = seed.stray_words(name)
            self.notes += doubts
            self.files.doubts += doubts
        if absent := [name for name in written if name not in seed.frame]:
            self.notes.append(f"The {table} have no column {listing(absent)} to write.")
        return seed

    def _targets(self, geography: str) -> pd.DataFrame:
        """Areas × the controls of one geography."""
        fields = {
            control.target: control.field
            for control in self.controls
            if control.geography == geography
        }
        frame = self._table(f"{geography}_control_data", [geography, *fields.values()], set()).frame
        table = pd.DataFrame({target: frame[field] for target, field in fields.items()})
        return table.set_axis(pd.Index(frame[geography]))

    def lookup(self) -> pd.DataFrame:
        """Each zone's larger areas. Empty zones that the crosswalk lacks are left out."""
        geographies = self.settings.geographies
        table = self.targets[self.lowest]
        crosswalk = self._table("geo_cross_walk", geographies, set()).frame
        in_crosswalk = texts(table.index).isin(texts(crosswalk[self.lowest]))
        empty = table[self.total.target].eq(0) & ~in_crosswalk
        if empty.any():
            self.notes.append(
                f"Left out {empty.sum():,} empty zones that are not in the crosswalk."
            )
            self.targets[self.lowest] = table[~empty]
        levels = dict.fromkeys([*reversed(geographies[:-1]), self.settings.seed_geography])
        return crosswalk[list(levels)].set_axis(pd.Index(crosswalk[self.lowest]))

    def weights(self, counted: Mask) -> pd.Series:
        """The start weights. They are 0 for households that total_hh_control does not count."""
        name = self.settings.household_weight_col
        weights = pd.to_numeric(self.households[name], errors="coerce").where(counted, 0)
        faulty = ~(np.isfinite(weights) & (weights >= 0))
        if faulty.any():
            raise InputError(
                f"{self._homes.cell(faulty.argmax(), name)}. Give each household a weight that "
                "is a number, 0 or more."
            )
        return weights

    def numbers(self, control: Control) -> Floats:
        """What each row of its seed table adds to a control."""
        with blaming(control.target):
            persons = control.seed_table == "persons"
            return control.expression.numbers(self.persons if persons else self.households)


def _for_every_area(table: pd.DataFrame, problem: Problem, geography: str) -> pd.DataFrame:
    """The table, with a row of zeros for each area that it lacks and that has no households."""
    households = problem.targets.iloc[:, 0].groupby(problem.areas[geography].to_numpy()).sum()
    empty = households.index[(households == 0) & ~texts(households.index).isin(texts(table.index))]
    return pd.concat([table, pd.DataFrame(0, empty, table.columns)]) if len(empty) else table


def problem_from(setup: Setup) -> Problem:
    """The problem of a set-up: the households of each zone, and then its other controls."""
    settings = setup.settings
    total = setup.total
    lookup = setup.lookup()
    numbers = {control.target: setup.numbers(control) for control in setup.controls}
    name = name_for([total], set(setup.households.columns))
    survey = setup.households.assign(**{name: total.target})
    problem = quiet_problem(
        survey,
        {name: setup.targets[setup.lowest][[total.target]]},
        setup.weights(numbers[total.target] > 0),
        members=setup.persons,
        household=settings.household_id_col,
        areas=lookup,
        within=settings.seed_geography,
    )
    taken = {*survey.columns, *setup.persons.columns}
    tables = []
    for run in grouped([control for control in setup.controls if control is not total], numbers):
        first = run[0]
        targets = [control.target for control in run]
        table = setup.targets[first.geography][targets]
        level = None
        if first.geography != setup.lowest:
            level = first.geography
            table = _for_every_area(table, problem, level)
        tables.append(
            Controls(
                name=name_for(run, taken),
                table=table,
                numbers=np.column_stack([numbers[target] for target in targets]),
                importance=np.array([control.importance for control in run]),
                of_members=first.seed_table == "persons",
                level=level,
            )
        )
        taken.add(tables[-1].name)
    return with_controls(problem, tables, settings.max_expansion_factor)


def _estimated(settings: Settings, problem: Problem) -> dict[str, str]:
    """The numeric columns that the set-up writes for each household, by name and title."""
    numeric = problem.survey.select_dtypes("number")
    wanted = settings.output_synthetic_population.households.columns
    return {name: name for name in wanted if name in numeric and name not in settings.geographies}


def read_setup(source: Path | File, name: str = "own") -> Dataset:
    """The dataset of a set-up in a folder or a ZIP."""
    files = SetupFiles(source)
    setup = Setup(files)
    settings = setup.settings
    problem = problem_from(setup)
    notes = setup.notes
    if settings.ignored:
        notes.append(f"{SETTINGS}: Ignored the settings {listing(settings.ignored, 100)}.")
    summary = (
        f"{len(problem.survey):,} households and {len(problem.zones):,} zones, from a "
        "PopulationSim set-up."
    )
    card = Card("Your data", summary, f"{listing(files.checksums, 20)}.", "They stay with you.")
    dataset = Dataset(name, problem, card, variables=_estimated(settings, problem), notes=notes)
    places = pd.DataFrame(
        {"name": [f"{setup.lowest} {zone}" for zone in problem.zones]}, problem.zones
    )
    places["area"] = problem.areas.iloc[:, 0].astype(str)
    return replace(
        dataset,
        places=places,
        doubts=files.doubts,
        method=Method("entropy", seed=settings.rng_base_seed or 0),
        checksums=files.checksums,
        inputs=files.paths,
        setup=settings,
    )
