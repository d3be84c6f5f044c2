"""Each answer of a survey's column, paired with its categories of a table.

The answers that the model links are placed as it says. `RULES` place the rest.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, zip_longest

import pandas as pd

from smsim.core.errors import InputError
from smsim.io.read.census.headings import JOINT
from smsim.io.read.census.reader import Table
from smsim.io.read.languages.bands import band, bands, is_range, tentative_band
from smsim.model.matching import near, sexes
from smsim.model.matching.terms import CutsAcross, Terms, as_number

#: A column with more answers than this is free text. The rest are not worth the slower rules.
MOST_WORDED = 1000
#: Each guess compares an answer with every term, and nobody would check more than this.
MOST_GUESSED = 60
#: A column with more answers than this is not one of sex, even with codes for no answer.
MOST_ANSWERS_FOR_SEX = 10
#: A scale has two ends, so at most two of its labels have a word like "under" or "or more".
MOST_OPEN_ENDS = 2

#: what the model says of one column: the terms for each answer, or for each band of numbers
Links = Mapping[str, list[str]]


@dataclass(frozen=True)
class Question:
    """A survey column, with what the model says of it."""

    name: str
    #: its distinct answers
    answers: list[str]
    #: those that the model does not link, which the rules must place
    unlinked: list[str]
    #: the categories that the model's links name
    linked_categories: set[int]
    #: whether the model links a band of numbers, which shows that they are amounts and not codes
    has_amounts: bool
    #: whether the table crosses it with other columns, as in age by sex
    is_crossed: bool

    @cached_property
    def numbers(self) -> dict[str, float]:
        """The unlinked answers that are numbers, with their values."""
        values = {answer: as_number(answer) for answer in self.unlinked}
        return {answer: value for answer, value in values.items() if value is not None}

    @cached_property
    def worded(self) -> list[str]:
        """The unlinked answers that are not numbers."""
        return [answer for answer in self.unlinked if answer not in self.numbers]


@dataclass(frozen=True)
class Pairing:
    """The categories of each answer of one survey column."""

    terms: Terms
    #: the categories that the model's links name
    linked_categories: set[int]
    #: each answer's categories, which may be none
    found: dict[str, set[int]]
    #: the answers that someone must decide on
    unknown: list[str] = field(default_factory=list)
    #: why, for those that seem to have a category but may not be given it
    faults: dict[str, str] = field(default_factory=dict)

    @property
    def reached(self) -> set[int]:
        """The categories that have an answer."""
        return set().union(*self.found.values())

    def ask_about(self, answers: list[str], why: str | None = None) -> None:
        """Take away these answers' categories, and leave them for someone to decide."""
        already = set(self.unknown)
        for answer in answers:
            self.found[answer] = set()
            if answer not in already:
                self.unknown.append(answer)
            if why:
                self.faults[answer] = why


# The rules. Each changes the pairing that it is given.


def place_by_name_or_band(pairing: Pairing, question: Question) -> None:
    """An answer goes to the categories that have its name, or whose bands hold it."""
    first = question.unlinked[:MOST_WORDED]
    spans = bands(["" if answer in question.numbers else answer for answer in first])
    for answer, span in zip_longest(question.unlinked, spans):
        try:
            pairing.found[answer] = pairing.terms.find(answer, span)
        except CutsAcross as error:
            pairing.faults[answer] = str(error)


def place_numbers_in_tentative_labels(pairing: Pairing, question: Question) -> None:
    """The answer 3 goes to the Polish label "pokoje 3", though that word is not known.

    If a range holds the number too, the two labels are rivals and neither gets it. The range does,
    though, if the model links the other label to something else.
    """
    terms = pairing.terms
    if not terms.tentative:
        return
    for answer, number in question.numbers.items():
        tentative = terms.find_tentatively(answer)
        if not tentative:
            continue
        holding = terms.index.holding(number)
        if all(terms.bands[term].single for term in holding):
            pairing.found[answer] = pairing.found[answer] or tentative
        elif tentative <= question.linked_categories:
            pairing.found[answer] = terms.categories_of(holding)
        else:
            pairing.found[answer] = set()


def place_tentative_answers(pairing: Pairing, question: Question) -> None:
    """The answer "3 pokoje" goes to the category 3, though that word is not known.

    It does not if a band next to 3 would be left with no answer. The unknown words may then mean
    "or more", and so take in that band too.
    """
    terms = pairing.terms
    unplaced = [answer for answer in question.worded if not pairing.found[answer]]
    spans = {answer: span for answer in unplaced if (span := tentative_band(answer))}
    for answer in spans:
        pairing.found[answer] = terms.find_tentatively(answer)
    reached = pairing.reached | question.linked_categories
    spare_edges: set[float] = set()
    for term, span in terms.bands.items():
        if not terms.terms[term] & reached:
            spare_edges |= {span.low, span.high}
    for answer, span in spans.items():
        if band(answer) is None and {span.low, span.high} & spare_edges:
            pairing.found[answer] = set()


def unplace_bands_that_cut_across(pairing: Pairing, question: Question) -> None:
    """An answer that cuts across one band gets no category, even if it holds another whole."""
    for answer in pairing.faults:
        pairing.found[answer] = set()


def place_within_crossed_labels(pairing: Pairing, question: Question) -> None:
    """In a cross-tabulation an answer is only part of a label, as "Male" is of "Male 16-24"."""
    if not question.is_crossed or not question.worded:
        return
    for answer, categories in pairing.terms.mentioned(question.worded[:MOST_WORDED]).items():
        if not pairing.found[answer] and answer not in pairing.faults:
            pairing.found[answer] = categories


def place_within_run_together_labels(pairing: Pairing, question: Question) -> None:
    """The labels of a cross-tabulation may have no gaps between their parts, as "Fown" has none."""
    worded = question.worded[:MOST_WORDED]
    all_placed = all(pairing.found[answer] for answer in worded)
    if question.is_crossed and not pairing.faults and not all_placed:
        pairing.found.update(pairing.terms.run_together(worded))


def _is_scale_for(pairing: Pairing, question: Question) -> bool:
    """Whether all the table's categories are bands of this column, and some are ranges."""
    terms = pairing.terms
    if question.is_crossed and not question.linked_categories and not pairing.reached:
        return False  # the bands are another column's
    banded = terms.categories_of(terms.bands)
    banded |= terms.categories_of(terms.tentative) & question.linked_categories
    has_ranges = any(not span.single for span in terms.bands.values())
    return has_ranges and len(banded) == len(terms.labels)


def ask_about_unplaced_answers(pairing: Pairing, question: Question) -> None:
    """Someone must decide on each answer that has no category, unless it is a number off the scale.

    A child's age, beside a table whose bands start at 16, is simply not in the table.
    """
    terms = pairing.terms
    is_scale = _is_scale_for(pairing, question)

    def is_off_the_scale(answer: str) -> bool:
        if not is_scale or answer not in question.numbers:
            return False
        return not (terms.tentative and terms.find_tentatively(answer))

    unplaced = [answer for answer in question.unlinked if not pairing.found[answer]]
    pairing.ask_about([answer for answer in unplaced if not is_off_the_scale(answer)])


def ask_about_codes_in_stray_bands(pairing: Pairing, question: Question) -> None:
    """Among categories in words, numbers are codes, so "Two or more races" does not take 2 to 9.

    A label with one number, such as "No car", takes it unless the model gives it another code.
    """
    terms = pairing.terms
    barred = {
        term
        for term in terms.stray_bands()
        if not terms.bands[term].single or terms.terms[term] <= question.linked_categories
    }
    if question.has_amounts or not barred:
        return
    codes = []
    for answer, number in question.numbers.items():
        holding = set(terms.index.holding(number))
        if holding and holding <= barred and not terms.by_name(answer):
            codes.append(answer)
    pairing.ask_about(codes)
    order = {answer: place for place, answer in enumerate(question.unlinked)}
    pairing.unknown.sort(key=order.__getitem__)


def ask_about_codes_for_sex(pairing: Pairing, question: Question) -> None:
    """In a column of sex, 1 and 2 are codes. They must not be taken for the ages in "m0_4"."""
    terms = pairing.terms
    if len(question.answers) > MOST_ANSWERS_FOR_SEX or not sexes.is_column(question.name):
        return
    has_ranges = any(not span.single for span in terms.bands.values())
    if has_ranges and sexes.are_told_apart(terms.labels):
        pairing.ask_about(list(question.numbers))


def ask_about_the_letter_m(pairing: Pairing, question: Question) -> None:
    """M is for male in English, but for women in Spanish and Portuguese."""
    if len(question.answers) > MOST_ANSWERS_FOR_SEX:
        return
    if sexes.is_m_unclear(question.answers, pairing.terms.labels):
        placed = [answer for answer, categories in pairing.found.items() if categories]
        pairing.ask_about(
            [answer for answer in placed if sexes.named_in(answer)],
            "M may stand for males, or for mujeres or mulheres. "
            "Link each answer to its categories.",
        )


#: How a column's answers find their categories. Each is applied in turn.
RULES = (
    place_by_name_or_band,
    place_numbers_in_tentative_labels,
    place_tentative_answers,
    unplace_bands_that_cut_across,
    place_within_crossed_labels,
    place_within_run_together_labels,
    ask_about_unplaced_answers,
    ask_about_codes_in_stray_bands,
    ask_about_codes_for_sex,
    ask_about_the_letter_m,
)


def pair(terms: Terms, question: Question) -> Pairing:
    """Return the categories of a column's unlinked answers."""
    found: dict[str, set[int]] = {answer: set() for answer in question.unlinked}
    pairing = Pairing(terms, question.linked_categories, found)
    for rule in RULES:
        rule(pairing, question)
    return pairing


# What the model links


def categories_named(terms: Terms, term: str, file: str) -> set[int]:
    """Return the categories that the model means by a term. It is an error if there are none."""
    if sexes.named_in(term) and sexes.is_m_unclear([term], terms.labels):
        raise InputError(f'{file} has no category "{term}". {near.offer(None, terms)}')
    found = terms.find(term) or terms.mentioned([term])[term] or terms.find_tentatively(term)
    if not found:
        advice = near.offer(near.proposals(terms, [term], set()).get(term), terms)
        raise InputError(f'{file} has no category "{term}". {advice}')
    return found


def _keys_by_band(answers: list[str], keys: list[str]) -> dict[str, str]:
    """Return the key that is a range holding each answer, for the answers that have one."""
    terms = Terms([key for key in keys if as_number(key) is None], {})
    ranges = {key for key, span in terms.bands.items() if key in keys and not span.single}
    if not ranges:
        return {}
    found = {}
    for answer in answers:
        number = as_number(answer)
        if number is None:
            continue
        holding = [key for key in terms.index.holding(number) if key in ranges]
        if len(holding) > 1:
            raise InputError(
                f'The bands "{holding[0]}" and "{holding[1]}" under answers overlap. Mend one.'
            )
        if holding:
            found[answer] = holding[0]
    return found


def _link_keys(answers: list[str], links: Links) -> dict[str, str]:
    """Return the key in `links` of each answer that has one: by name, or else by band."""
    by_name = {key.strip().casefold(): key for key in links}
    found = {
        answer: by_name[answer.casefold()] for answer in answers if answer.casefold() in by_name
    }
    used = set(found.values())
    other_answers = [answer for answer in answers if answer not in found]
    other_keys = [key for key in links if key not in used]
    return found | _keys_by_band(other_answers, other_keys)


# All the columns of one table


def _levels(labels: list[str]) -> list[int]:
    """Return the places of the labels' facets, if all have the same number, and more than one."""
    depths = {label.count(JOINT) + 1 for label in labels}
    if len(depths) != 1 or depths == {1}:
        return []
    return list(range(depths.pop()))


def _score(pairing: Pairing, linked: list[set[int]]) -> int:
    """Count the answers that have a category, and the model's terms that these terms include."""
    placed = [answer for answer, categories in pairing.found.items() if categories]
    known = set(map(frozenset, pairing.terms.terms.values()))
    recognised = [categories for categories in linked if frozenset(categories) in known]
    return len(placed) + len(recognised)


def _best_level(
    terms_at: Mapping[int | None, Terms], question: Question, linked: list[set[int]], file: str
) -> tuple[int | None, Pairing]:
    """Return the level whose terms suit a column best, and the pairing with them.

    A fault at one level, such as bands that overlap, is no error if another places every answer.
    """
    tried: dict[int | None, Pairing] = {}
    faults = []
    for level, terms in terms_at.items():
        try:
            tried[level] = pair(terms, question)
        except InputError as error:
            faults.append(InputError(f'{file} and the column "{question.name}": {error}'))
    if not tried:
        raise faults[0]
    best = max(tried, key=lambda level: _score(tried[level], linked))
    if faults and tried[best].unknown:
        raise faults[0]
    return best, tried[best]


def pair_all(
    labels: list[str], table: Table, answers: Mapping[str, pd.Series], links: Mapping[str, Links]
) -> dict[str, Pairing]:
    """Pair each column with the facet of the labels that suits it best, and that is still free.

    `answers` and `links` are by the name of the survey's column, and so is the result.
    """
    # None is for all the facets at once. It comes last, so that a single facet wins a tie.
    terms_at = {level: Terms(labels, table.groups, level) for level in [*_levels(labels), None]}
    result = {}
    for name, column in answers.items():
        its_links = links.get(name, {})
        distinct = list(column.dropna().unique())
        keys = _link_keys(distinct, its_links)
        meant = {
            key: [categories_named(terms_at[None], term, table.name) for term in terms]
            for key, terms in its_links.items()
        }
        linked = list(chain.from_iterable(meant.values()))
        question = Question(
            name=name,
            answers=distinct,
            unlinked=[answer for answer in distinct if answer not in keys],
            linked_categories=set().union(*linked),
            has_amounts=any(map(is_range, its_links)),
            is_crossed=len(answers) > 1,
        )
        level, pairing = _best_level(terms_at, question, linked, table.name)
        if level is not None:
            del terms_at[level]
        for answer, key in keys.items():
            pairing.found[answer] = set().union(*meant[key])
        result[name] = pairing
    return result


# Advice on the answers that are left


def unread_band(pairing: Pairing) -> str | None:
    """Return a label that may well be the band of the unknown numbers, if its words were known."""
    terms = pairing.terms
    has_ranges = any(not span.single for span in terms.bands.values())
    if not has_ranges and len(terms.tentative) > MOST_OPEN_ENDS:
        return None  # the labels are codes with their words, and not a scale
    numbers = [number for number in map(as_number, pairing.unknown) if number is not None]
    if not terms.bands or len(numbers) < len(pairing.unknown):
        return None
    free = [term for term in terms.tentative if not terms.terms[term] <= pairing.linked_categories]
    return min(free, key=lambda term: abs(terms.tentative[term].low - numbers[0]), default=None)


def _offers_for(pairing: Pairing) -> near.Offers:
    if pairing.faults and sexes.is_m_unclear(pairing.found, pairing.terms.labels):
        return {}
    unknown = [answer for answer in pairing.unknown if answer not in pairing.faults]
    return near.proposals(pairing.terms, unknown[:MOST_GUESSED], pairing.reached)


def guesses(
    paired: Mapping[str, Pairing], answers: Mapping[str, pd.Series]
) -> dict[str, near.Offers]:
    """Return, by column, the terms that its unknown answers may mean.

    In a cross-tabulation a guess is dropped if, with the other answers of someone who gave it,
    it leads to no category.
    """
    offers = {name: _offers_for(pairing) for name, pairing in paired.items()}
    if len(paired) == 1 or not any(offers.values()):
        return offers
    categories = {}
    for name, pairing in paired.items():
        guessed = {answer: pairing.terms.categories_of(t) for answer, t in offers[name].items()}
        categories[name] = pairing.found | guessed
    for row in pd.DataFrame(answers).dropna().drop_duplicates().to_dict("records"):
        reached = [found for name in paired if (found := categories[name].get(row[name]))]
        if reached and not set.intersection(*reached):
            for name in paired:
                offers[name].pop(row[name], None)
    return offers
