"""Changes that can cure a bad fit. Each returns a new problem."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core import floor
from smsim.core.arrays import Ints
from smsim.core.blocks import Progress
from smsim.core.errors import InputError, require_choice, require_whole
from smsim.core.inputs import text, texts
from smsim.core.problem import INVENTED, Problem

# An invented respondent starts at this share of the mean weight, so that real ones come first.
LIGHT = 1e-4
MOST_INVENTED = 200_000
WORST_ZONES = 12  # the most useful cells are chosen for this many zones at a time

Rules = Sequence[Mapping[str, object]]


def _places(problem: Problem, constraint: str, labels: object) -> Ints:
    require_choice("table", constraint, problem.constraints)
    known = texts(problem._categories(constraint))
    wanted = texts(labels if pd.api.types.is_list_like(labels) else [labels])  # type: ignore[arg-type]
    for label in wanted:
        require_choice(f'category of "{constraint}" called', label, known)
    return np.unique(known.get_indexer(wanted))


def merge_categories(
    problem: Problem, constraint: str, categories: Sequence[Hashable], label: str | None = None
) -> Problem:
    """Make several categories one, in the table and in the survey. Use it for rare categories."""
    places = _places(problem, constraint, categories)
    if len(places) < 2:
        raise InputError("There is nothing to merge. Choose two or more categories.")
    labels = problem._categories(constraint).to_numpy(dtype=object, copy=True)
    label = label or " + ".join(map(text, labels[places]))
    if label in texts(np.delete(labels, places)):
        raise InputError(
            f'Table "{constraint}" has a category "{label}" already. Use another name.'
        )
    labels[places] = label
    tables, survey = problem.tables, problem.survey
    tables[constraint] = tables[constraint].T.groupby(labels, sort=False).sum().T
    survey[constraint] = np.append(labels, np.array([None]))[
        problem._codes[:, problem.constraints.index(constraint)]
    ]
    return Problem._quietly(survey, tables, problem._start)


def drop_constraint(problem: Problem, constraint: str) -> Problem:
    """Fit without one table. Its survey column stays, and can be estimated."""
    require_choice("table", constraint, problem.constraints)
    if len(problem.constraints) == 1:
        raise InputError(f'"{constraint}" is the only table. Add another before dropping it.')
    return problem._with_tables(name for name in problem.constraints if name != constraint)


def count_cells(problem: Problem) -> tuple[int, int]:
    """The combinations of categories that no respondent has, and all combinations."""
    cells = math.prod(problem._patterns.sizes)
    return cells - len(problem._patterns), cells


def _allowed(problem: Problem, exclude: Rules) -> floor.Allowed:
    rules = []
    for rule in [exclude] if isinstance(exclude, Mapping) else exclude:
        places = {name: _places(problem, name, labels) for name, labels in rule.items()}
        rules.append({problem.constraints.index(name): own for name, own in places.items()})

    def allowed(kinds: Ints) -> np.ndarray:
        possible = np.ones(len(kinds), dtype=bool)
        for rule in rules:
            if rule and max(rule) < kinds.shape[1]:
                possible &= ~np.all([np.isin(kinds[:, k], own) for k, own in rule.items()], axis=0)
        return possible

    return allowed


def _all_empty(problem: Problem) -> Ints:
    patterns, (empty, cells) = problem._patterns, count_cells(problem)
    if empty > MOST_INVENTED:
        raise InputError(
            f"There are {empty:,} empty cells, and at most {MOST_INVENTED:,} can be filled. "
            "Fill only the most useful few, or merge categories first."
        )
    places = np.setdiff1d(np.arange(cells), np.ravel_multi_index(patterns.codes.T, patterns.sizes))
    return np.column_stack(np.unravel_index(places, patterns.sizes))


def _most_useful(problem: Problem, most: int, allowed: floor.Allowed, progress: Progress) -> Ints:
    """Add the kind that the worst zones' prices favour, solve again, and repeat."""
    fit, _ = floor.levelled(problem)
    patterns, targets = problem._patterns, fit.problem._counts
    ranked = np.argsort(-np.abs(fit._simulated - targets).sum(axis=1), kind="stable")
    zones = [zone for zone in ranked if fit._status[zone] != "converged"][: WORST_ZONES * 10]
    members, chosen = patterns.members, list[tuple[int, ...]]()
    while len(chosen) < most:
        helps: dict[tuple[int, ...], float] = defaultdict(float)
        asked = 0
        for zone in list(zones):
            bound = floor.solve(members, targets[zone])
            kinds, amounts = floor.wanted_kinds(problem, bound, targets[zone], allowed)
            if bound.floor < 0.01 or not len(kinds):
                zones.remove(zone)
                continue
            for kind, amount in zip(kinds.tolist(), amounts, strict=True):
                helps[tuple(kind)] += min(amount, bound.floor) + 1e-6 * amount
            if (asked := asked + 1) == WORST_ZONES:
                break
        if not helps:
            break
        chosen.append(max(helps, key=helps.__getitem__))
        column = np.zeros((patterns.categories, 1))
        column[np.add(chosen[-1], [span.start for span in patterns.spans])] = 1
        members = sparse.hstack([members, sparse.csr_array(column)])
        if progress:
            progress(len(chosen) / most)
    return np.array(chosen, dtype=np.int64).reshape(-1, len(patterns.spans))


def fill_empty_cells(
    problem: Problem, most: int | None = None, *, exclude: Rules = (), progress: Progress = None
) -> Problem:
    """Invent a respondent for combinations of categories that nobody in the survey has.

    They start with almost no weight, so they take only what real respondents cannot. They are
    marked in the survey column "invented", and have no value for anything but the constraints,
    so estimates leave them out. See `coverage`.

    Parameters
    ----------
    most
        Invent only this many, chosen to lower the error floors most. By default, fill all.
    exclude
        Impossible people, as in `[{"mode": "home", "distance": ["5 km", "10 km"]}]`.
    """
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
    for name, codes in zip(problem.constraints, np.vstack([problem._codes, kinds]).T, strict=True):
        survey[name] = pd.Categorical.from_codes(codes, problem._categories(name))
    real = problem._start[(problem._start > 0) & ~problem._invented()]
    light = LIGHT * real.sum() / max(len(real), new)  # however many, they stay light together
    start = np.r_[problem._start, np.full(new, light)]
    return Problem._quietly(survey.assign(**{INVENTED: marks}), problem.tables, start)
