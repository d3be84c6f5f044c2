"""Combinations of categories that no respondent has, and inventing respondents for them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import Ints, largest_first
from smsim.core.blocks import Progress
from smsim.core.checking.findings import floor
from smsim.core.checking.remedies.changes import category_places
from smsim.core.errors import InputError, require_whole
from smsim.core.problem.problem import Problem
from smsim.core.problem.problem_arrays import INVENTED
from smsim.core.problem.variants import quiet_problem

# An invented respondent starts at this share of the mean weight, so that real ones come first.
LIGHT = 1e-4
MOST_INVENTED = 200_000
WORST_ZONES = 12  # the most useful cells are chosen for this many zones at a time
MOST_ZONES = 120  # and for no more than this many in all, since each takes linear programmes
TIE_BREAK = 1e-6  # of kinds that could each cure a zone, the one with most to spare is chosen

Rules = Sequence[Mapping[str, object]]


def _allowed(problem: Problem, exclude: Rules) -> floor.Allowed:
    """Return a test of kinds of person. A rule is applied once a kind has all its tables."""
    rules = []
    for rule in [exclude] if isinstance(exclude, Mapping) else exclude:
        places = {name: category_places(problem, name, labels) for name, labels in rule.items()}
        rules.append({problem.constraints.index(name): chosen for name, chosen in places.items()})

    def allowed(kinds: Ints) -> np.ndarray:
        possible = np.ones(len(kinds), dtype=bool)
        for rule in rules:
            if rule and max(rule) < kinds.shape[1]:
                possible &= ~np.all(
                    [np.isin(kinds[:, k], chosen) for k, chosen in rule.items()], axis=0
                )
        return possible

    return allowed


def _all_empty(problem: Problem) -> Ints:
    """Return every kind of person whom the survey lacks, as kinds × constraints."""
    patterns = problem.arrays.patterns
    empty, cells = floor.count_cells(problem)
    if empty > MOST_INVENTED:
        raise InputError(
            f"There are {empty:,} empty cells, and at most {MOST_INVENTED:,} can be filled. "
            "Fill only the most useful few, or merge categories first."
        )
    places = np.setdiff1d(np.arange(cells), np.ravel_multi_index(patterns.codes.T, patterns.sizes))
    return np.column_stack(np.unravel_index(places, patterns.sizes))


def _most_useful(problem: Problem, most: int, allowed: floor.Allowed, progress: Progress) -> Ints:
    """Return up to `most` missing kinds of person, as kinds × constraints.

    It adds the kind that would help the worst zones most, finds their floors again, and repeats.
    """
    fit, _ = floor.levelled(problem)
    patterns, targets = problem.arrays.patterns, fit.problem.arrays.targets
    ranked = largest_first(np.abs(fit.solution.simulated - targets).sum(axis=1))
    zones = [zone for zone in ranked if fit.solution.status[zone] != "converged"][:MOST_ZONES]
    incidence = patterns.incidence
    chosen: list[tuple[int, ...]] = []
    while len(chosen) < most:
        helps: dict[tuple[int, ...], float] = defaultdict(float)
        asked = 0
        for zone in list(zones):
            bound = floor.solve(incidence, targets[zone])
            kinds, amounts = floor.wanted_kinds(problem, bound, targets[zone], allowed)
            if bound.floor < floor.NEGLIGIBLE or not len(kinds):
                zones.remove(zone)
                continue
            for kind, amount in zip(kinds.tolist(), amounts, strict=True):
                helps[tuple(kind)] += min(amount, bound.floor) + TIE_BREAK * amount
            asked += 1
            if asked == WORST_ZONES:
                break
        if not helps:
            break
        chosen.append(max(helps, key=helps.__getitem__))
        column = np.zeros((patterns.categories, 1))
        column[np.add(chosen[-1], [span.start for span in patterns.spans])] = 1
        incidence = sparse.hstack([incidence, sparse.csr_array(column)])
        if progress:
            progress(len(chosen) / most)
    return np.array(chosen, dtype=np.int64).reshape(-1, len(patterns.spans))


def fill_empty_cells(
    problem: Problem, most: int | None = None, *, exclude: Rules = (), progress: Progress = None
) -> Problem:
    """Invent a respondent for combinations of categories that nobody in the survey has.

    Use it when `diagnose` finds zones that need a kind of person whom the survey lacks.
    They start with almost no weight, so they take only what real respondents cannot. They are
    marked in the survey column "invented", and have no value for anything but the constraints,
    so estimates leave them out. See `coverage`.

    Parameters
    ----------
    problem
        The problem to change.
    most
        Invent only this many, chosen to lower the error floors most. By default, fill all.
    exclude
        Impossible people, as in `[{"mode": "home", "distance": ["5 km", "10 km"]}]`.
    progress
        Called now and then with the share of the work that is done.

    Returns
    -------
    Problem
        A new problem, whose survey ends with the invented respondents. The old one is unchanged.

    Examples
    --------
    >>> import smsim
    >>> problem = smsim.datasets.load("commute").problem
    >>> int(smsim.fill_empty_cells(problem, most=2).survey["invented"].sum())
    2
    """
    data = problem.arrays
    problem.arrays.require_plain(
        "Filling empty cells", "Merge rare categories, or lower the importance of their table."
    )
    problem.arrays.require_survey("Invented respondents")
    allowed, survey = _allowed(problem, exclude), problem.survey
    if INVENTED in survey and survey[INVENTED].dtype.kind != "b":
        raise InputError(f'The survey\'s column "{INVENTED}" is needed as a marker. Rename it.')
    if most is None:
        kinds = _all_empty(problem)
        kinds = kinds[allowed(kinds)]
    else:
        kinds = _most_useful(problem, require_whole("most", most, 1), allowed, progress)
    old, new = len(survey), len(kinds)
    if survey.index.dtype.kind in "iu":
        ids = survey.index.max() + 1 + pd.RangeIndex(new)
    else:
        ids = pd.Index([f"{INVENTED} {old + 1 + n}" for n in range(new)])
    marks = np.r_[survey.get(INVENTED, np.zeros(old, dtype=bool)), np.ones(new, dtype=bool)]
    survey = survey.astype(dict.fromkeys(survey.select_dtypes(bool), "boolean"))
    survey = survey.reindex(survey.index.append(ids).rename(survey.index.name))
    for name, codes in zip(problem.constraints, np.vstack([data.codes, kinds]).T, strict=True):
        survey[name] = pd.Categorical.from_codes(codes, data.categories(name))
    real = data.start[(data.start > 0) & ~data.invented]
    light = LIGHT * real.sum() / max(len(real), new)  # however many, they stay light together
    start = np.r_[data.start, np.full(new, light)]
    areas = problem.areas if len(data.levels) > 1 else None
    return quiet_problem(
        survey.copy().assign(**{INVENTED: marks}), problem.tables, start, areas=areas
    )
