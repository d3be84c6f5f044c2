"""Assembles a problem's arrays from labelled frames, and adds tables and means to them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import Floats, tally
from smsim.core.errors import InputError, hint, listing, require_choice
from smsim.core.problem import geography, inputs
from smsim.core.problem.inputs import texts
from smsim.core.problem.parts import MEMBERS, RESPONDENTS, ZONE, Level, Mean, Members, Table
from smsim.core.problem.problem_arrays import ProblemArrays, patterns_of
from smsim.core.words import counted

# What a table may be said to count.
COUNTS = {RESPONDENTS: RESPONDENTS, "households": RESPONDENTS, MEMBERS: MEMBERS}


def _read_members(members: object, household: str | None, survey: pd.DataFrame) -> Members | None:
    if members is None and household is None:
        return None
    if not isinstance(members, pd.DataFrame) or household is None or members.empty:
        raise InputError(
            "Give both the members, as a DataFrame with a row a person, and household, the name "
            "of their column that holds the survey's index."
        )
    if members.columns.has_duplicates:
        repeated = members.columns[members.columns.duplicated()]
        raise InputError(f"The members repeat the column {listing(repeated)}. Rename one.")
    if household not in members.columns:
        raise InputError(
            f'The members have no column "{household}". {hint(household, members.columns)}'
        )
    codes, keys = pd.factorize(members[household])
    places = np.append(texts(survey.index).get_indexer(texts(keys)), -1)[codes]
    if blank := np.count_nonzero(codes < 0):
        raise InputError(
            f'{counted(blank, "member has", "members have")} no household: their "{household}" is '
            "blank. Fill it in, or remove those members."
        )
    if (places < 0).any():
        remedy = "Add those households, or remove their members."
        if household in survey.columns and texts(keys).isin(texts(survey[household])).all():
            remedy = f'Index the survey by it, with survey.set_index("{household}").'
        homeless = counted(np.count_nonzero(places < 0), "member has", "members have")
        raise InputError(
            f"{homeless} no household in the survey: their "
            f'"{household}" is {listing(members[household][places < 0].unique())}. {remedy}'
        )
    return Members(members.copy(), household, places, len(survey))


def _importance(name: str, importance: object) -> float:
    if isinstance(importance, Real) and 0 < float(importance) < math.inf:
        return float(importance)
    raise InputError(
        f'The importance of "{name}" is {importance!r}. Give a number above 0. The usual one is 1.'
    )


def _of_members(
    name: str, counts: str | None, survey: pd.DataFrame, members: Members | None
) -> Members | None:
    """Return the members if they are what is counted. By default, whoever has the column is."""
    if counts is None:
        theirs = members is not None and name not in survey and name in members.table
        return members if theirs else None
    require_choice("thing to count called", counts, COUNTS)
    if COUNTS[counts] == MEMBERS and members is None:
        raise InputError(
            f'"{name}" is to count members, but the problem has none. Give it members and '
            "household."
        )
    return members if COUNTS[counts] == MEMBERS else None


def _table(
    name: str, labels: pd.Index, importance: float, survey: pd.DataFrame, members: Members | None
) -> Table:
    categories = pd.Index(list(labels))
    importances = np.full(len(labels), importance)
    if members is None:
        return Table(
            name, categories, importances, codes=inputs.read_categories(name, survey, labels)
        )
    codes = inputs.read_categories(name, members.table, labels, "table of members")
    numbers = members.by_household @ tally(codes, len(labels)).T
    return Table(name, categories, importances, MEMBERS, numbers=sparse.csr_array(numbers))


def require_respondents(data: ProblemArrays) -> ProblemArrays:
    """Return the same arrays, having checked that every zone has some respondent to draw on."""
    if not len(data.patterns):
        names = [table.name for table in data.tables]
        names += [data.homes.level] if data.homes else []
        raise InputError(
            f"No respondent has both a start weight above 0 and an answer for each of "
            f"{listing(names)}. Fill in the answers, or drop the table that lacks them."
        )
    if data.homes is not None:
        spans, pool_of = data.pools
        lived_in = np.unique(pool_of[data.targets.any(axis=1)])
        if empty := [pool for pool in lived_in if spans[pool].start == spans[pool].stop]:
            raise InputError(
                f"The {data.homes.level} {listing(data.homes.labels[empty])} has no respondents "
                "who can be used, and its zones may draw on no others. Check the survey's codes, "
                "or merge it with a neighbour. In a model file, you can also remove the key within."
            )
    return data


def assemble(
    survey: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    start_weights: Any = None,
    *,
    members: pd.DataFrame | None = None,
    household: str | None = None,
    areas: pd.DataFrame | None = None,
    within: str | None = None,
) -> ProblemArrays:
    """Check the arguments of `Problem`, and return them as arrays that are matched by position."""
    inputs.check_survey(survey)
    if not isinstance(tables, Mapping) or not tables:
        raise InputError('There are no tables. Give at least one, as in {"age": age_table}.')
    for name, table in tables.items():
        inputs.check_labels(name, table)
    people = _read_members(members, household, survey)
    first = next(iter(tables))
    zones = tables[first].index.rename(ZONE)
    targets = [inputs.read_counts(name, table, zones, first) for name, table in tables.items()]
    parts = tuple(
        _table(name, table.columns, 1.0, survey, _of_members(name, None, survey, people))
        for name, table in tables.items()
    )
    levels = [Level(ZONE, zones, np.arange(len(zones)), parts, np.hstack(targets))]
    if areas is not None:
        levels += geography.read_levels(areas, zones)
    homes = None if within is None else geography.read_homes(within, survey, levels)
    start = inputs.read_start_weights(start_weights, survey)
    patterns = patterns_of(tuple(levels), homes, start)
    data = ProblemArrays(survey.copy(), tuple(levels), start, patterns, people, homes)
    return require_respondents(data)


def level_for(data: ProblemArrays, name: str, level: str | None) -> Level:
    """Return the level that a new constraint is for, having checked that its name is free."""
    taken = [table.name for table in data.tables] + [mean.name for mean in data.means]
    if name in taken:
        raise InputError(
            f'The problem has a constraint "{name}" already. Drop that one, or copy the column '
            "under another name."
        )
    if level not in (None, ZONE) and len(data.levels) == 1:
        raise InputError(f'There is no level "{level}". Give the problem a lookup of areas.')
    return data.level(level or ZONE)


def _by_area(name: str, values: pd.DataFrame, level: Level) -> pd.DataFrame:
    """Return the rows for a larger level's areas. A national file may hold others too."""
    chosen = values[texts(values.index).isin(texts(level.areas))]
    absent = texts(level.areas).difference(texts(chosen.index))
    if len(absent):
        raise InputError(
            f'"{name}" has no row for the {level.name} {listing(absent)}. Its rows are '
            f"{listing(values.index, 3)}. Give it a row for each {level.name}, or name the level "
            "that it is for."
        )
    return chosen


def targets_for(data: ProblemArrays, name: str, table: pd.DataFrame, level: Level) -> Floats:
    inputs.check_labels(name, table)
    table = table if level.name == ZONE else _by_area(name, table, level)
    return inputs.read_counts(name, table, level.areas, data.constraints[0])


def _with_level(data: ProblemArrays, level: Level) -> ProblemArrays:
    levels = [level if old.name == level.name else old for old in data.levels]
    return require_respondents(data.with_levels(levels))


def add_table(
    data: ProblemArrays,
    name: str,
    table: pd.DataFrame,
    counts: str | None = None,
    level: str | None = None,
    importance: float = 1,
) -> ProblemArrays:
    """Return the arrays for `Problem.with_table`."""
    found = level_for(data, name, level)
    targets = targets_for(data, name, table, found)
    members = _of_members(name, counts, data.survey, data.members)
    part = _table(name, table.columns, _importance(name, importance), data.survey, members)
    return _with_level(data, found.with_table(part, targets))


def with_importance(data: ProblemArrays, name: str, importance: float) -> ProblemArrays:
    level, table = data.find(name)
    weights = np.full(len(table.categories), _importance(name, importance))
    tables = tuple(replace(t, importance=weights) if t is table else t for t in level.tables)
    levels = [replace(level, tables=tables) if old is level else old for old in data.levels]
    return replace(data, levels=tuple(levels))


def _known_means(name: str, means: object, level: Level) -> Floats:
    if not isinstance(means, pd.Series) or texts(means.index).has_duplicates:
        raise InputError(
            f'The means of "{name}" are not understood. Give a Series with one for each '
            f"{level.name}."
        )
    values = inputs.numbers(means)
    bad = ~np.isfinite(values) & means.notna().to_numpy()
    if bad.any():
        raise InputError(f'"{means[bad].iloc[0]}" is not a mean of "{name}". Give a number.')
    known = pd.Series(values, texts(means.index)).reindex(texts(level.areas))
    if known.isna().all():
        raise InputError(
            f'The means of "{name}" are for {listing(means.index, 3)}, and none is a {level.name}. '
            "Name the level that they are for."
        )
    _by_area(name, means.to_frame(), level)  # refuses an area that has no row, even of NaN
    return known.to_numpy()


def add_mean(
    data: ProblemArrays,
    name: str,
    means: pd.Series,
    counts: str | None = None,
    level: str | None = None,
    importance: float = 1,
    variable: str | None = None,
) -> ProblemArrays:
    """Return the arrays for `Problem.with_mean`. See `Mean` for `variable`."""
    found = level_for(data, name, level)
    members = _of_members(name, counts, data.survey, data.members)
    values = inputs.numeric(data.survey if members is None else members.table, name)
    value, base = np.nan_to_num(values), np.isfinite(values).astype(float)
    if members is not None:
        value, base = members.by_household @ value, members.by_household @ base
    if not (base * data.patterns.start).any():
        raise InputError(f'No respondent with any weight has a value for "{name}". Choose another.')
    mean = Mean(
        name,
        _importance(name, importance),
        _known_means(name, means, found),
        value,
        base,
        variable or name,
    )
    return _with_level(data, replace(found, means=(*found.means, mean)))
