"""One table and its survey columns, brought to the same categories."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, listing, require_choice
from smsim.core.words import counted
from smsim.io.read.census.headings import JOINT
from smsim.io.read.census.reader import Table
from smsim.model.matching import column_groups, sexes
from smsim.model.matching.near import offer
from smsim.model.matching.pairing import Pairing, categories_named, guesses, pair_all, unread_band
from smsim.model.matching.terms import Terms, as_number
from smsim.model.spec import Constraint

__all__ = ["Link", "Pairing", "banded", "counts_of", "link", "pairings"]

#: the rest of a total is rounded to so many places, or floating point might make it just below 0
REST_DECIMALS = 6
#: a merged category is named after its labels if it has no more than this, or else after answers
MOST_LABELS_IN_A_NAME = 3
#: in place of a pool's number, for a category that no answer reaches or an answer that has none
NO_POOL = -1


@dataclass(frozen=True, eq=False)
class Link:
    """A table and a survey in the same categories."""

    #: zones × categories, after any merging
    counts: pd.DataFrame
    #: by respondent: a column of `counts`, or missing
    categories: pd.Series
    notes: list[str]


def counts_of(constraint: Constraint, table: Table) -> pd.DataFrame:
    """Return the table's counts, with the constraint's `rest` added and its `ignore` taken out."""
    counts = table.counts
    if rest := constraint.rest:
        if table.total is None or rest in counts:
            raise InputError(
                f'The category "{rest}" cannot be made as the total minus the others: {table.name} '
                f"has {'that category already' if rest in counts else 'no total'}."
            )
        left = (table.total - counts.sum(axis=1)).round(REST_DECIMALS)
        if not (left >= 0).all():
            raise InputError(
                f"In zone {left.index[~(left >= 0)][0]}, the total of {table.name} is missing or "
                f'less than its categories, so "{rest}" cannot be the rest. Correct the table.'
            )
        counts = counts.assign(**{rest: left})
    if not constraint.ignore:
        return counts.copy(deep=False)
    terms = Terms(list(counts), table.groups)
    ignored: set[int] = set()
    for term in constraint.ignore:
        ignored |= categories_named(terms, term, table.name)
    if len(ignored) == counts.shape[1]:
        raise InputError(f"Every category of {table.name} is ignored. Keep at least one.")
    return counts.drop(columns=counts.columns[sorted(ignored)])


def banded(answers: pd.Series, labels: list[str]) -> pd.Series:
    """Return the label of each answer's band. A number that is in no band becomes missing."""
    terms = Terms(labels, {})
    if unread := [label for label in labels if label not in terms.bands]:
        raise InputError(f"{listing(unread)} is not a band. Write it like 16-24, 85+ or under 2.")
    chosen = {}
    for answer in answers.dropna().unique():
        found = terms.find(answer)
        is_unplaced_word = not found and as_number(answer) is None
        if len(found) > 1 or is_unplaced_word:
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


class Pools(NamedTuple):
    """One column's answers and categories, in numbered groups that must each be merged.

    An answer is in one pool with all its categories, and so with any other answer of theirs.
    """

    #: each category's pool, or NO_POOL
    of_category: list[int]
    #: the pool of each answer that has a category
    of_answer: dict[str, int]
    names: dict[int, str]


def _pools(pairing: Pairing) -> Pools:
    labels = pairing.terms.labels
    of_category = [NO_POOL] * len(labels)
    members: dict[int, set[int]] = {}
    for pool, categories in enumerate(dict.fromkeys(map(frozenset, pairing.found.values()))):
        members[pool] = set(categories)
        for earlier in {of_category[category] for category in categories} - {NO_POOL}:
            members[pool] |= members.pop(earlier)
        for category in members[pool]:
            of_category[category] = pool

    of_answer = {}
    answers_of = defaultdict(list)
    for answer, found in pairing.found.items():
        if found:
            of_answer[answer] = of_category[min(found)]
            answers_of[of_answer[answer]].append(answer)

    term_of: dict[frozenset[int], str] = {}
    for term, found in pairing.terms.terms.items():
        term_of.setdefault(frozenset(found), term)
    names = {}
    for pool, answers in answers_of.items():
        its_labels = [labels[category] for category in sorted(members[pool])]
        names[pool] = term_of.get(frozenset(members[pool]), _made_up_name(its_labels, answers))
    return Pools(of_category, of_answer, names)


def _made_up_name(labels: list[str], answers: list[str]) -> str:
    """Return a name for merged categories that the table has no term for."""
    if len(answers) == 1 and as_number(answers[0]) is None:
        return answers[0]
    return " + ".join(labels if len(labels) <= MOST_LABELS_IN_A_NAME else sorted(answers))


def _unknown_answers(
    variable: str, file: str, paired: dict[str, Pairing], answers: Mapping[str, pd.Series]
) -> str:
    """Return the message about a column's answers that have no category."""
    pairing = paired[variable]
    unknown = pairing.unknown
    terms = pairing.terms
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
    """Return the pairings. It is an error if they leave anything to decide."""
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


def _kinds(columns: list[pd.Series], pools: Sequence[Pools]) -> tuple[Ints, list[tuple[int, ...]]]:
    """Return each respondent's kind, and each kind's pool in every column.

    Respondents are of one kind if all their answers are in the same pools. A survey has few kinds,
    so a category is looked up for each kind and not for each respondent.
    """
    kinds = np.zeros(len(columns[0]), dtype=np.int64)
    pool_columns = []
    for column, its_pools in zip(columns, pools, strict=True):
        places, answers = pd.factorize(column)
        by_answer = [its_pools.of_answer.get(answer, NO_POOL) for answer in answers.tolist()]
        by_respondent = np.array([*by_answer, NO_POOL])[places]  # a missing answer's place is -1
        pool_columns.append(by_respondent)
        from_zero = by_respondent - NO_POOL
        kinds, _ = pd.factorize(kinds * (from_zero.max(initial=0) + 1) + from_zero)
    # Kinds are numbered as they appear, so the highest so far rises at the first of each.
    first_of_kind = np.flatnonzero(np.diff(np.maximum.accumulate(kinds), prepend=-1))
    by_kind = [column[first_of_kind].tolist() for column in pool_columns]
    return kinds, list(zip(*by_kind, strict=True))


def _merged_labels(
    labels: list[str], pools: Sequence[Pools], file: str
) -> tuple[list[str], dict[tuple[int, ...], str]]:
    """Return each category's label after merging, and the label of each combination of pools.

    Categories are merged if they are in the same pool of every column.
    """
    combinations = list(zip(*(column.of_category for column in pools), strict=True))
    sizes = Counter(combinations)
    merged = []
    label_of = {}
    unreached = []
    for label, combination in zip(labels, combinations, strict=True):
        if NO_POOL in combination:
            unreached.append(label)
            merged.append(label)
            continue
        if sizes[combination] > 1:
            names = [column.names[pool] for column, pool in zip(pools, combination, strict=True)]
            label = JOINT.join(names)
        label_of[combination] = label
        merged.append(label)
    if len(set(merged)) < len(label_of) + len(unreached):
        raise InputError(f"Merging categories of {file} gives two one name. Rename one.")
    return merged, label_of


def _notes_on_table(table: Table, counts: pd.DataFrame, merged_labels: list[str]) -> list[str]:
    """Return notes on the categories that were merged or ignored."""
    notes = []
    before, after = counts.shape[1], len(set(merged_labels))
    if after < before:
        notes.append(f"Summed its {before} categories into {after}.")
    if sexes.are_summed(list(counts), merged_labels):
        notes.append("The sexes are summed. To fit them, add the survey's column of sex.")
    if ignored := list(table.counts.columns.difference(counts.columns, sort=False)):
        notes.append(f"Ignored {listing(ignored)}.")
    return notes


def link(
    constraint: Constraint,
    table: Table,
    answers: Mapping[str, pd.Series],
    strict: bool = True,
    *,
    unit: str = "respondent",
) -> Link:
    """Return a table and the survey's answers, brought to the same categories.

    `answers` has the text of each of the constraint's survey columns, after any banding. Unless
    `strict`, answers that name no category are left out, and are not an error. `unit` is what the
    notes call a row of the survey.
    """
    counts = counts_of(constraint, table)
    if strict:
        paired = _checked(constraint, table, answers)
    else:
        paired = pairings(constraint, table, answers)
    pools = [_pools(pairing) for pairing in paired.values()]

    labels, label_of = _merged_labels(list(counts), pools, table.name)
    if len(set(labels)) < len(labels):
        merged = counts.T.groupby(labels, sort=False).sum().T
    else:
        merged = counts.set_axis(labels, axis=1)

    columns = [answers[variable] for variable in paired]
    kinds, combinations = _kinds(columns, pools)
    places = merged.columns.get_indexer([label_of.get(combination) for combination in combinations])
    categories = pd.Series(
        pd.Categorical.from_codes(places[kinds], merged.columns), index=columns[0].index
    )

    notes = _notes_on_table(table, counts, labels)
    unplaced = categories.isna()
    if unplaced.any():
        distinct = pd.DataFrame(answers)[unplaced].fillna("(blank)").drop_duplicates()
        who = counted(unplaced.sum(), f"{unit} is", f"{unit}s are")
        notes.append(f"{who} in no category: {listing(distinct.agg(JOINT.join, axis=1))}.")
    return Link(merged, categories, notes)
