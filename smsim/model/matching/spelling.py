"""Which spelling of a survey's answers a model means: their labels, or their codes."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, hint
from smsim.io.read.column import Column
from smsim.io.read.languages.bands import seeming_band
from smsim.model.matching import sexes
from smsim.model.matching.pairing import Pairing
from smsim.model.matching.terms import Terms, as_number


@dataclass(frozen=True)
class Spelling:
    column: Column
    #: whether these are codes that stand for categories, and say nothing of amounts
    bare_codes: bool = False
    #: whether it will do only if each answer has categories of its own, and none is left over
    one_to_one: bool = False

    def suits(self, pairing: Pairing) -> bool:
        return not pairing.unknown and (not self.one_to_one or is_one_to_one(pairing))


def is_one_to_one(pairing: Pairing) -> bool:
    reached = sorted(place for places in pairing.found.values() for place in places)
    return reached == list(range(len(pairing.terms.labels)))


def _labels_say_other_numbers(column: Column) -> bool:
    """As where code 2 is "One car". A category "2" is then no place for that code."""
    labels = column.labels_counted(suspect=False)
    said = {code: seeming_band(label) for code, label in labels.items()}
    return any(found and found.single and found.low != code for code, found in said.items())


def spellings(column: Column, missing: Collection[str], told: Collection[str]) -> list[Spelling]:
    """The ways to read a column for linking, the likeliest first.

    `told` are the answers that the model links by name.
    """
    present = column.without(missing)
    if not column.labelled and not column.absent.any():
        return [Spelling(present)]
    labels, bare = Spelling(present.as_labels()), not present.measured and column.labelled
    if not column.codes_first:
        # A label that finds a category is an answer, though its code means missing elsewhere.
        first = Spelling(column.without(missing, either=False).as_labels())
        if not bare:
            return [first, labels, Spelling(present)]
        if _labels_say_other_numbers(present):
            return [first, labels]
        return [first, labels, Spelling(present.as_codes(), True, True)]
    codes = Spelling(present.as_codes(), bare)
    if not bare or (column.as_codes().named(told) >= 0).any():
        return [codes, labels]
    every = replace(column, absent=column.named(missing) >= 0).as_codes()
    return [Spelling(every, True, True), replace(codes, one_to_one=True), labels, codes]


def as_told(
    answers: pd.Series, column: Column, missing: Collection[str], told: Collection[str]
) -> pd.Series:
    """Answers that the model names by value, code or label, spelled as the model spells them."""
    if not told:
        return answers
    keys = [key.strip() for key in told]
    named = np.where(column.named(missing, either=False) < 0, column.named(keys), -1)
    respelled = pd.Series(np.array([*keys, None], object)[named][column.places], dtype="str")
    folded = {key.casefold() for key in keys}
    alike = [answer for answer in answers.dropna().unique() if answer.casefold() in folded]
    return answers.where(answers.isin(alike) | respelled.isna(), respelled)


def _readings(column: Column, missing: Collection[str], term: str) -> Iterator[Column]:
    """The ways to read a column for one term of `respondents`, the likeliest first."""
    present = column.without(missing, either=False)
    if present.without(missing).measured:
        yield present.without(missing)
    elif column.codes_first and as_number(term) is not None:
        yield present.as_codes()
    yield present.as_labels()
    if column.codes_first:
        yield present.as_codes()


def wanted_rows(column: Column, missing: Collection[str], wanted: list[str]) -> pd.Series:
    """By row: whether the answer is one of those wanted, or in one of their bands."""
    terms, chosen = Terms(wanted, {}), pd.Series(False, range(len(column.places)))
    for place, term in enumerate(wanted):
        for reading in _readings(column, missing, term):
            answers = reading.answers()
            given = list(answers.dropna().unique())
            if term in terms.unsure:  # it may be a band, so its one number will not do
                given = [answer for answer in given if as_number(answer) is None]
            if sexes.named_in(term) and sexes.is_m_unclear(given, [term]):
                continue
            rows = answers.isin([answer for answer in given if place in terms.find(answer)])
            if rows.any():
                break
        else:
            named = (column.named([term]) >= 0) & (column.named(missing, either=False) < 0)
            if not (rows := pd.Series(named[column.places])).any():
                advice = hint(term, column.without(missing).text().dropna().unique())
                if term in terms.unsure:
                    advice = "If it is a band, write it like 16-24, 85+ or under 2."
                raise InputError(f'No respondent has "{term}" for "{column.name}". {advice}')
        chosen |= rows
    return chosen


def first_suited(options: list[Spelling], paired: Callable[[Spelling], Pairing]) -> Spelling | None:
    for option in options:
        try:
            if option.suits(paired(option)):
                return option
        except InputError:
            continue
    return None
