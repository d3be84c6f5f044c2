"""One table and its survey columns, brought to the same categories."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, listing, require_choice
from smsim.core.words import counted
from smsim.io.read.census.headings import JOINT
from smsim.io.read.census.reader import Table
from smsim.model.matching import column_groups, sexes
from smsim.model.matching.near import offer
from smsim.model.matching.pairing import Pairing, guesses, named, pair_all, unread_band
from smsim.model.matching.terms import Terms, as_number
from smsim.model.spec import Constraint

__all__ = ["Link", "Pairing", "banded", "counts_of", "link", "pairings"]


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
    if not constraint.ignore:
        return counts.copy(deep=False)
    terms, ignored = Terms(list(counts), table.groups), set()
    for term in constraint.ignore:
        ignored |= named(terms, term, table.name)
    if len(ignored) == counts.shape[1]:
        raise InputError(f"Every category of {table.name} is ignored. Keep at least one.")
    return counts.drop(columns=counts.columns[sorted(ignored)])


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


def pairings(
    constraint: Constraint, table: Table, answers: Mapping[str, pd.Series]
) -> dict[str, Pairing]:
    """Pair each survey column with the facet of the labels that suits it best."""
    for variable in (*constraint.answers, *constraint.bands):
        require_choice(f"variable of {table.name} called", variable, constraint.variable)
    return pair_all(list(counts_of(constraint, table)), table, answers, constraint.answers)


def _pools(pairing: Pairing) -> tuple[list[int], dict[str, int], dict[int, str]]:
    """Answers and categories that are linked, however remotely, make one pool.

    Gives each category's pool (-1 if no answer reaches it), each answer's, and the pools' names.
    """
    pool_of = [-1] * len(pairing.terms.labels)
    pools: dict[int, set[int]] = {}
    for number, linked in enumerate(dict.fromkeys(map(frozenset, pairing.found.values()))):
        touched = {pool_of[member] for member in linked} - {-1}
        pools[number] = set(linked).union(*(pools.pop(pool) for pool in touched))
        for member in pools[number]:
            pool_of[member] = number
    of_answer = {a: pool_of[min(members)] for a, members in pairing.found.items() if members}
    answers_of = defaultdict(list)
    for answer, pool in of_answer.items():
        answers_of[pool].append(answer)
    term_of = {frozenset(members): term for term, members in reversed(pairing.terms.terms.items())}
    names = {}
    for pool, given in answers_of.items():
        members = frozenset(pools[pool])
        labels = [pairing.terms.labels[member] for member in sorted(members)]
        worded = len(given) == 1 and as_number(given[0]) is None
        if members in term_of:
            names[pool] = term_of[members]
        elif worded:
            names[pool] = given[0]
        else:
            names[pool] = " + ".join(labels if len(labels) < 4 else sorted(given))
    return pool_of, of_answer, names


def _unknown_answers(
    variable: str, file: str, paired: dict[str, Pairing], answers: Mapping[str, pd.Series]
) -> str:
    pairing = paired[variable]
    unknown, terms = pairing.unknown, pairing.terms
    opening = (
        f'The survey\'s column "{variable}" has {listing(unknown)} '
        f"({counted(answers[variable].isin(unknown).sum(), 'respondent')}), but {file} has no such "
        "category."
    )
    if (label := unread_band(pairing)) is not None:
        example = f'answers."{variable}"."BAND" = "{label}"'
        return (
            f'{opening} Which numbers does "{label}" hold? Its words are not known. Write its band '
            f"like 16-24, 85+ or under 2, as in {example}. On the page, cut the column into "
            "bands, and link each."
        )
    advice = offer(guesses(paired, answers)[variable].get(unknown[0]), terms)
    remedy = "Link each answer to its categories, or to none to leave those respondents out."
    if sexes.is_column(variable) and (by_sex := sexes.terms_for(terms.labels)):
        advice = f"Choose from {listing(by_sex)}."
    elif len(unknown) > 1 and all(as_number(answer) is not None for answer in unknown):
        remedy += ' Under answers, a band such as "3+" stands for all its numbers.'
    return f"{opening} {advice} {remedy}"


def _checked(
    constraint: Constraint, table: Table, answers: Mapping[str, pd.Series]
) -> dict[str, Pairing]:
    """The pairings, if they leave nothing to decide."""
    counts = counts_of(constraint, table)
    try:
        paired = pairings(constraint, table, answers)
        for variable, pairing in paired.items():
            if fault := next(iter(pairing.faults.values()), None):
                raise InputError(f'{table.name} and the column "{variable}": {fault}')
            if pairing.unknown:
                raise InputError(_unknown_answers(variable, table.name, paired, answers))
    except InputError as error:
        if several := column_groups.advice(table.name, counts, set()):
            raise InputError(f"{several} As it is: {error}") from None
        raise
    reached = set.intersection(*(pairing.reached for pairing in paired.values()))
    if several := column_groups.advice(table.name, counts, reached):
        raise InputError(several)
    return paired


def _kinds(
    columns: list[pd.Series], pools: Sequence[dict[str, int]]
) -> tuple[Ints, list[tuple[int, ...]]]:
    """Each respondent's kind, and each kind's pool in every column, or -1 where it has none."""
    kinds, pooled = np.zeros(len(columns[0]), dtype=np.int64), []
    for column, pool_of in zip(columns, pools, strict=True):
        places, given = pd.factorize(column)
        pooled.append(
            np.array([*(pool_of.get(answer, -1) for answer in given.tolist()), -1])[places]
        )
        kinds, _ = pd.factorize(kinds * (pooled[-1].max(initial=0) + 2) + pooled[-1] + 1)
    first = np.flatnonzero(np.diff(np.maximum.accumulate(kinds), prepend=-1))
    return kinds, list(zip(*(column[first].tolist() for column in pooled), strict=True))


def link(
    constraint: Constraint, table: Table, answers: Mapping[str, pd.Series], strict: bool = True
) -> Link:
    """`answers` has the text of each of the constraint's survey columns, after any banding.

    Unless `strict`, answers that name no category are left out, and are not an error.
    """
    counts = counts_of(constraint, table)
    paired = (_checked if strict else pairings)(constraint, table, answers)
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
    merged, notes = counts.set_axis(labels, axis=1), []
    if len(set(labels)) < len(labels):
        merged = counts.T.groupby(labels, sort=False).sum().T
    kinds, kind_keys = _kinds([answers[variable] for variable in paired], of_answer)
    places = merged.columns.get_indexer([label_of.get(key) for key in kind_keys])
    categories = pd.Series(
        pd.Categorical.from_codes(places[kinds], merged.columns), next(iter(answers.values())).index
    )
    if merged.shape[1] < counts.shape[1]:
        notes.append(f"Summed its {counts.shape[1]} categories into {merged.shape[1]}.")
    if sexes.are_summed(list(counts), labels):
        notes.append("The sexes are summed. To fit them, add the survey's column of sex.")
    if ignored := list(table.counts.columns.difference(counts.columns, sort=False)):
        notes.append(f"Ignored {listing(ignored)}.")
    if (out := categories.isna()).any():
        said = (
            pd.DataFrame(answers)[out].fillna("(blank)").drop_duplicates().agg(JOINT.join, axis=1)
        )
        who = counted(out.sum(), "respondent is", "respondents are")
        notes.append(f"{who} in no category: {listing(said)}.")
    return Link(merged, categories, notes)
