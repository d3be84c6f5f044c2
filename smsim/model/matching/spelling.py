"""Which spelling of a survey's answers a model means: their labels, or their codes."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, hint
from smsim.io.read.column import Column
from smsim.io.read.languages.bands import tentative_band
from smsim.model.matching import sexes
from smsim.model.matching.pairing import Pairing
from smsim.model.matching.terms import Terms, as_number, covers_each_once


@dataclass(frozen=True)
class Spelling:
    """One way to read a labelled column."""

    column: Column
    #: whether these are codes that stand for categories, and say nothing of amounts
    bare_codes: bool = False
    #: whether it will do only if each answer has categories of its own, and none is left over
    one_to_one: bool = False

    def suits(self, pairing: Pairing) -> bool:
        """Whether the answers, spelled this way, leave nothing to decide."""
        if pairing.unknown:
            return False
        size = len(pairing.terms.labels)
        return not self.one_to_one or covers_each_once(pairing.found.values(), size)


def _labels_say_other_numbers(column: Column) -> bool:
    """Whether a label has another number than its code, as where code 2 is "One car".

    A category "2" is then no place for that code.
    """
    for code, label in column.labels_counted(suspect=False).items():
        span = tentative_band(label)
        if span and span.single and span.low != code:
            return True
    return False


def spellings(column: Column, missing: Collection[str], told: Collection[str]) -> list[Spelling]:
    """Return the ways to read a column for linking, the likeliest first.

    `missing` are the answers that mean missing, and `told` are those that the model links by name.
    """
    present = column.without(missing)
    if not column.labelled and not column.absent.any():
        return [Spelling(present)]
    labels = Spelling(present.as_labels())
    is_categorical = column.labelled and not present.measured

    if column.codes_first:  # as R shows them
        codes = Spelling(present.as_codes(), bare_codes=is_categorical)
        links_codes = (column.as_codes().named(told) >= 0).any()
        if not is_categorical or links_codes:
            return [codes, labels]
        # The table may have a category for a code that the survey's file calls missing.
        all_codes = replace(column, absent=column.named(missing) >= 0).as_codes()
        return [
            Spelling(all_codes, bare_codes=True, one_to_one=True),
            replace(codes, one_to_one=True),
            labels,
            codes,
        ]

    # A label that finds a category is an answer, though its code means missing elsewhere.
    all_labels = Spelling(column.without(missing, either=False).as_labels())
    if not is_categorical:
        return [all_labels, labels, Spelling(present)]
    if _labels_say_other_numbers(present):
        return [all_labels, labels]
    return [all_labels, labels, Spelling(present.as_codes(), bare_codes=True, one_to_one=True)]


def as_told(
    answers: pd.Series, column: Column, missing: Collection[str], told: Collection[str]
) -> pd.Series:
    """Return the answers, with those that the model names spelled as the model spells them.

    It may name one by its value, its code or its label.
    """
    if not told:
        return answers
    keys = [key.strip() for key in told]
    is_missing = column.named(missing, either=False) >= 0
    key_places = np.where(is_missing, -1, column.named(keys))
    key_or_none = np.array([*keys, None], object)[key_places]
    respelled = pd.Series(key_or_none[column.places], dtype="str")
    folded = {key.casefold() for key in keys}
    already_keys = [answer for answer in answers.dropna().unique() if answer.casefold() in folded]
    return answers.where(answers.isin(already_keys) | respelled.isna(), respelled)


def _readings(column: Column, missing: Collection[str], term: str) -> Iterator[Column]:
    """Yield the ways to read a column for one term of `respondents`, the likeliest first."""
    present = column.without(missing, either=False)
    if present.without(missing).measured:
        yield present.without(missing)
    elif column.codes_first and as_number(term) is not None:
        yield present.as_codes()
    yield present.as_labels()
    if column.codes_first:
        yield present.as_codes()


def _rows_of_term(column: Column, missing: Collection[str], terms: Terms, place: int) -> pd.Series:
    """Return, by row, whether the answer belongs to one of the labels of `terms`."""
    term = terms.labels[place]
    for reading in _readings(column, missing, term):
        places, distinct = pd.factorize(reading.answers())
        answers = pd.Series(distinct, dtype="str")
        if term in terms.tentative:  # it may be a band, so its one number will not do
            answers = answers[answers.map(as_number).isna()]
        if sexes.named_in(term) and sexes.is_m_unclear(answers, [term]):
            continue
        wanted = answers.index[terms.belong_to(answers, place)]
        rows = pd.Series(np.isin(places, wanted))
        if rows.any():
            return rows

    is_named = (column.named([term]) >= 0) & (column.named(missing, either=False) < 0)
    rows = pd.Series(is_named[column.places])
    if rows.any():
        return rows
    if term in terms.tentative:
        advice = "If it is a band, write it like 16-24, 85+ or under 2."
    else:
        advice = hint(term, column.without(missing).text().dropna().unique())
    raise InputError(f'No respondent has "{term}" for "{column.name}". {advice}')


def wanted_rows(column: Column, missing: Collection[str], wanted: list[str]) -> pd.Series:
    """Return, by row, whether the answer is one of those wanted, or in one of their bands."""
    terms = Terms(wanted, {})
    chosen = pd.Series(False, index=range(len(column.places)))
    for place in range(len(wanted)):
        chosen |= _rows_of_term(column, missing, terms, place)
    return chosen


def first_suited(options: list[Spelling], paired: Callable[[Spelling], Pairing]) -> Spelling | None:
    """Return the first spelling that leaves nothing to decide, if there is one."""
    for option in options:
        try:
            if option.suits(paired(option)):
                return option
        except InputError:
            continue
    return None
