"""One table and its survey columns, brought to the same categories."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, hint, listing, require_choice
from smsim.io.read.bands import bands
from smsim.io.read.census.headings import JOINT
from smsim.io.read.census.table import Table
from smsim.model.matching import CutsAcross, Terms, as_number
from smsim.model.spec import Constraint


@dataclass(frozen=True)
class Pairing:
    """For one survey column: each answer's categories. Those `unknown` need a decision."""

    terms: Terms
    found: dict[str, set[int]]
    unknown: list[str]
    #: why, for those whose band cuts across a category's
    faults: dict[str, str]


@dataclass(frozen=True, eq=False)
class Link:
    counts: pd.DataFrame
    #: by respondent: a column of `counts`, or missing
    categories: pd.Series
    notes: list[str]


def counts_of(constraint: Constraint, table: Table) -> pd.DataFrame:
    """The table, with the rest of its total as a category if asked, and less what is ignored."""
    counts = table.counts
    if rest := constraint.rest:
        if table.total is None or rest in counts:
            raise InputError(
                f'The category "{rest}" cannot be made as the total minus the others: {table.name} '
                f"has {'that category already' if rest in counts else 'no total'}."
            )
        left = (table.total - counts.sum(axis=1)).round(6)
        if not (left >= 0).all():
            raise InputError(
                f"In zone {left.index[~(left >= 0)][0]}, the total of {table.name} is missing or "
                f'less than its categories, so "{rest}" cannot be the rest. Correct the table.'
            )
        counts = counts.assign(**{rest: left})
    terms, ignored = Terms(list(counts), table.groups), set()
    for term in constraint.ignore:
        ignored |= _named(terms, term, table.name)
    if len(ignored) == counts.shape[1]:
        raise InputError(f"Every category of {table.name} is ignored. Keep at least one.")
    return counts.drop(columns=counts.columns[sorted(ignored)])


def _named(terms: Terms, term: str, file: str) -> set[int]:
    if not (found := terms.find(term) or terms.mentioned([term])[term]):
        raise InputError(f'{file} has no category "{term}". {hint(term, terms.terms)}')
    return found


def banded(answers: pd.Series, labels: list[str]) -> pd.Series:
    """Numbers cut into bands. Those in no band go missing."""
    terms = Terms(labels, {})
    if unread := [label for label in labels if label not in terms.bands]:
        raise InputError(f"{listing(unread)} is not a band. Write it like 16-24, 85+ or under 2.")
    chosen = {}
    for answer in answers.dropna().unique():
        found = terms.find(answer)
        if len(found) > 1 or not (found or as_number(answer) is not None):
            raise InputError(
                f'The answer "{answer}" to "{answers.name}" fits no single one of the bands '
                f"{listing(labels)}. Correct it, or list it among the answers that mean missing."
            )
        chosen[answer] = labels[found.pop()] if found else None
    return answers.map(chosen)


def _pair(terms: Terms, answers: list[str], crossed: bool) -> Pairing:
    answer_bands = bands([answer if as_number(answer) is None else "" for answer in answers[:1000]])
    found, faults = {}, {}
    for answer, its_band in zip_longest(answers, answer_bands):
        try:
            found[answer] = terms.find(answer, its_band)
        except CutsAcross as error:
            found[answer], faults[answer] = set(), str(error)
    if crossed and (worded := [a for a in answers if as_number(a) is None][:1000]):
        found |= {
            a: hits for a, hits in terms.mentioned(worded).items() if not (found[a] or a in faults)
        }
    covered = set().union(*(terms.terms[term] for term in terms.bands))
    ranged = len(covered) == len(terms.labels) and any(not b.single for b in terms.bands.values())
    unknown = [a for a in answers if not found[a] and not (ranged and as_number(a) is not None)]
    return Pairing(terms, found, unknown, faults)


def pairings(
    constraint: Constraint, table: Table, answers: Mapping[str, pd.Series]
) -> dict[str, Pairing]:
    """Pair each survey column with the facet of the labels that suits it best."""
    labels, result = list(counts_of(constraint, table)), {}
    depths = {label.count(JOINT) + 1 for label in labels}
    levels = list(range(max(depths))) if len(depths) == 1 and max(depths) > 1 else []
    anywhere = Terms(labels, table.groups)
    for variable in (*constraint.answers, *constraint.bands):
        require_choice(f"variable of {table.name} called", variable, constraint.variable)
    for variable, column in answers.items():
        told = {a.strip().casefold(): t for a, t in constraint.answers.get(variable, {}).items()}
        given = list(column.dropna().unique())
        auto, tried, fault = [a for a in given if a.casefold() not in told], {}, None
        for level in [*levels, None]:
            try:
                tried[level] = _pair(Terms(labels, table.groups, level), auto, len(answers) > 1)
            except InputError as error:
                fault = fault or InputError(f'{table.name} and the column "{variable}": {error}')
        named = [_named(anywhere, term, table.name) for terms in told.values() for term in terms]

        def score(candidate: Pairing, named: list[set[int]] = named) -> int:
            return sum(map(bool, candidate.found.values())) + sum(
                n in candidate.terms.terms.values() for n in named
            )

        best = max(tried, key=lambda level: score(tried[level]), default=None)
        if fault and (not tried or tried[best].unknown):
            raise fault
        result[variable] = pairing = tried[best]
        levels = [level for level in levels if level != best]
        for answer in (a for a in given if a.casefold() in told):
            terms = told[answer.casefold()]
            pairing.found[answer] = set().union(*(_named(anywhere, t, table.name) for t in terms))
    return result


def _pools(pairing: Pairing) -> tuple[list[int], dict[str, int], dict[int, str]]:
    """Answers and categories that are linked, however remotely, make one pool.

    Gives each category's pool (-1 if no answer reaches it), each answer's, and the pools' names.
    """
    pool_of = np.full(len(pairing.terms.labels), -1)
    for number, members in enumerate(dict.fromkeys(map(frozenset, pairing.found.values()))):
        touched = pool_of[list(members)]
        pool_of[np.isin(pool_of, touched[touched >= 0])] = number
        pool_of[list(members)] = number
    of_answer = {
        a: int(pool_of[min(categories)]) for a, categories in pairing.found.items() if categories
    }
    names = {}
    for pool in set(of_answer.values()):
        members = frozenset(np.flatnonzero(pool_of == pool).tolist())
        given = sorted(answer for answer, its_pool in of_answer.items() if its_pool == pool)
        exact = [term for term, categories in pairing.terms.terms.items() if categories == members]
        labels = [pairing.terms.labels[member] for member in sorted(members)]
        worded = len(given) == 1 and as_number(given[0]) is None
        if exact:
            names[pool] = exact[0]
        elif worded:
            names[pool] = given[0]
        else:
            names[pool] = " + ".join(labels if len(labels) < 4 else given)
    return pool_of.tolist(), of_answer, names


def link(
    constraint: Constraint, table: Table, answers: Mapping[str, pd.Series], strict: bool = True
) -> Link:
    """`answers` has the text of each of the constraint's survey columns, after any banding.

    Unless `strict`, answers that name no category are left out, and are not an error.
    """
    counts, paired = counts_of(constraint, table), pairings(constraint, table, answers)
    for variable, pairing in paired.items():
        if strict and (fault := next(iter(pairing.faults.values()), None)):
            raise InputError(f'{table.name} and the column "{variable}": {fault}')
        if strict and (unknown := pairing.unknown):
            raise InputError(
                f'The survey\'s column "{variable}" has {listing(unknown)} '
                f"({answers[variable].isin(unknown).sum():,} respondents), but {table.name} has no "
                f"such category. {hint(unknown[0], pairing.terms.terms)} Link each answer to its "
                "categories, or to none to leave those respondents out."
            )
    pools, of_answer, names = zip(*map(_pools, paired.values()), strict=True)
    keys = list(zip(*pools, strict=True))
    sizes = Counter(keys)
    labels = [
        label
        if -1 in key or sizes[key] == 1
        else JOINT.join(pool_names[pool] for pool_names, pool in zip(names, key, strict=True))
        for label, key in zip(counts, keys, strict=True)
    ]
    label_of = {key: label for key, label in zip(keys, labels, strict=True) if -1 not in key}
    strays = [label for key, label in zip(keys, labels, strict=True) if -1 in key]
    if len({*label_of.values(), *strays}) < len(label_of) + len(strays):
        raise InputError(f"Merging categories of {table.name} gives two one name. Rename one.")
    respondent_keys = zip(
        *(answers[v].map(pool) for v, pool in zip(paired, of_answer, strict=True)), strict=True
    )
    categories = pd.Series(
        [label_of.get(key) for key in respondent_keys], next(iter(answers.values())).index
    )
    merged, notes = counts.T.groupby(labels, sort=False).sum().T, []
    if merged.shape[1] < counts.shape[1]:
        notes.append(f"Summed its {counts.shape[1]} categories into {merged.shape[1]}.")
    if ignored := list(table.counts.columns.difference(counts.columns, sort=False)):
        notes.append(f"Ignored {listing(ignored)}.")
    if (out := categories.isna()).any():
        said = (
            pd.DataFrame(answers)[out].fillna("(blank)").drop_duplicates().agg(JOINT.join, axis=1)
        )
        notes.append(f"{out.sum():,} respondents are in no category: {listing(said)}.")
    return Link(merged, categories.astype(pd.CategoricalDtype(merged.columns)), notes)
