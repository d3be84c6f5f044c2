"""Each answer of a survey's column, paired with its categories of a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import zip_longest

import pandas as pd

from smsim.core.errors import InputError
from smsim.io.read.census.headings import JOINT
from smsim.io.read.census.reader import Table
from smsim.io.read.languages.bands import band, bands, seeming_band
from smsim.model.matching import near, sexes
from smsim.model.matching.terms import CutsAcross, Terms, as_number

MOST_WORDED, MOST_GUESSED = 1000, 60  # answers

#: the model's categories for each answer, or for each band of numbers
Told = Mapping[str, list[str]]


@dataclass(frozen=True)
class Pairing:
    """For one survey column: each answer's categories. Those `unknown` need a decision."""

    terms: Terms
    found: dict[str, set[int]]
    unknown: list[str]
    #: why, for those that seem to have a category but may not be given it
    faults: dict[str, str]
    #: the categories that the model names
    settled: set[int] = field(default_factory=set)

    @property
    def reached(self) -> set[int]:
        return set().union(*self.found.values())


def named(terms: Terms, term: str, file: str) -> set[int]:
    """The categories that the model means by a term."""
    if sexes.named_in(term) and sexes.is_m_unclear([term], terms.labels):
        raise InputError(f'{file} has no category "{term}". {near.offer(None, terms)}')
    if not (found := terms.find(term) or terms.mentioned([term])[term] or terms.seeming(term)):
        advice = near.offer(near.proposals(terms, [term], set()).get(term), terms)
        raise InputError(f'{file} has no category "{term}". {advice}')
    return found


def unread_band(pairing: Pairing) -> str | None:
    """A label that may well be the band of the unknown numbers, if its words were known."""
    terms = pairing.terms
    if all(span.single for span in terms.bands.values()) and len(terms.unsure) > 2:
        return None  # codes, and no bands
    numbers = [number for number in map(as_number, pairing.unknown) if number is not None]
    if not terms.bands or len(numbers) < len(pairing.unknown):
        return None
    unsettled = [term for term in terms.unsure if not terms.terms[term] <= pairing.settled]
    return min(unsettled, key=lambda term: abs(terms.unsure[term].low - numbers[0]), default=None)


def _place_by_unsure_labels(terms: Terms, found: dict[str, set[int]], settled: set[int]) -> None:
    """A label's lone number goes to it, unless a band holds that number too."""
    for answer, categories in found.items():
        if (number := as_number(answer)) is None or not (seeming := terms.seeming(answer)):
            continue
        holding = terms.index.holding(number)
        if all(terms.bands[term].single for term in holding):
            found[answer] = categories or seeming
        elif seeming <= settled:
            found[answer] = set().union(*(terms.terms[term] for term in holding))
        else:
            found[answer] = set()


def _place_unsure_answers(terms: Terms, found: dict[str, set[int]], settled: set[int]) -> None:
    """An answer's lone number finds its category, unless the next one would go without."""
    spans = {a: seeming_band(a) for a in found if not found[a] and as_number(a) is None}
    found |= {answer: terms.seeming(answer) for answer, span in spans.items() if span}
    reached = settled.union(*found.values())
    spare = [span for term, span in terms.bands.items() if not terms.terms[term] & reached]
    edges = {edge for span in spare for edge in (span.low, span.high)}
    for answer, span in spans.items():
        if span and not band(answer) and {span.low, span.high} & edges:
            found[answer] = set()


def _pair(terms: Terms, answers: list[str], crossed: bool, settled: set[int]) -> Pairing:
    answer_bands = bands([a if as_number(a) is None else "" for a in answers[:MOST_WORDED]])
    found, faults = {}, {}
    for answer, its_band in zip_longest(answers, answer_bands):
        try:
            found[answer] = terms.find(answer, its_band)
        except CutsAcross as error:
            found[answer], faults[answer] = set(), str(error)
    if terms.unsure:
        _place_by_unsure_labels(terms, found, settled)
    _place_unsure_answers(terms, found, settled)
    found |= {answer: set() for answer in faults}
    if crossed and (worded := [a for a in answers if as_number(a) is None][:MOST_WORDED]):
        found |= {
            a: hits for a, hits in terms.mentioned(worded).items() if not (found[a] or a in faults)
        }
        if not faults and not all(found[answer] for answer in worded):
            found |= terms.run_together(worded)
    covered = set().union(*(terms.terms[term] for term in terms.bands))
    covered |= settled & set().union(*(terms.terms[term] for term in terms.unsure))
    ranged = len(covered) == len(terms.labels) and any(not b.single for b in terms.bands.values())
    if crossed and not settled and not any(found.values()):
        ranged = False  # the bands are another column's
    disputed = {a for a in answers if terms.unsure and not found[a] and terms.seeming(a)}
    unknown = [
        answer
        for answer in answers
        if not found[answer] and (answer in disputed or not ranged or as_number(answer) is None)
    ]
    return Pairing(terms, found, unknown, faults, settled)


def _ask(pairing: Pairing, answers: list[str], why: str | None = None) -> None:
    """Leave these answers for someone to decide."""
    for answer in answers:
        pairing.found[answer] = set()
        if answer not in pairing.unknown:
            pairing.unknown.append(answer)
        if why:
            pairing.faults[answer] = why


def _doubt_stray_bands(pairing: Pairing) -> None:
    """Among categories in words, numbers are codes, so "Two or more races" does not take 2 to 9.

    A label with one number, such as "No car", takes it unless the model gives it another code.
    """
    terms = pairing.terms
    barred = {
        term
        for term in terms.stray_bands()
        if not terms.bands[term].single or terms.terms[term] <= pairing.settled
    }
    for answer in list(pairing.found) if barred else []:
        number = as_number(answer)
        if number is not None and not terms.by_name(answer):
            holding = set(terms.index.holding(number))
            if holding and holding <= barred:
                _ask(pairing, [answer])
    order = {answer: place for place, answer in enumerate(pairing.found)}
    pairing.unknown.sort(key=order.__getitem__)


def _links_amounts(told: Told) -> bool:
    """Whether the model links a band of numbers, which shows that they are amounts."""
    return any(span and not span.single for span in map(band, told))


def _doubt_sexes(pairing: Pairing, variable: str, given: list[str]) -> None:
    """Codes for sex are no ages, and M is not always for male."""
    terms, found = pairing.terms, pairing.found
    if len(given) > 10:
        return
    if sexes.is_column(variable) and all(sexes.categories(terms.labels)):
        ages = [term for term, span in terms.bands.items() if not span.single]
        _ask(pairing, [a for a in found if ages and as_number(a) is not None])
    if sexes.is_m_unclear(given, terms.labels):
        why = (
            "M may stand for males, or for mujeres or mulheres. Link each answer to its categories."
        )
        _ask(pairing, [answer for answer in found if found[answer] and sexes.named_in(answer)], why)


def _keys_of(given: list[str], told: Told) -> dict[str, str]:
    """The model's key for each answer that it links: by name, or else by a band that holds it."""
    by_name = {key.strip().casefold(): key for key in told}
    keys = {answer: by_name[answer.casefold()] for answer in given if answer.casefold() in by_name}
    used = set(keys.values())
    ranges = Terms([key for key in told if key not in used and as_number(key) is None], {})
    for answer in given if ranges.bands else []:
        if answer not in keys and (number := as_number(answer)) is not None:
            holding = [key for key in ranges.index.holding(number) if key in told]
            holding = [key for key in holding if not ranges.bands[key].single]
            if len(holding) > 1:
                raise InputError(
                    f'The bands "{holding[0]}" and "{holding[1]}" under answers overlap. Mend one.'
                )
            if holding:
                keys[answer] = holding[0]
    return keys


def pair_all(
    labels: list[str], table: Table, answers: Mapping[str, pd.Series], links: Mapping[str, Told]
) -> dict[str, Pairing]:
    """Each column with the facet of the labels that suits it best, and that is still free."""
    depths = {label.count(JOINT) + 1 for label in labels}
    levels = list(range(max(depths))) if len(depths) == 1 and max(depths) > 1 else []
    anywhere, result = Terms(labels, table.groups), {}
    for variable, column in answers.items():
        told, given = links.get(variable, {}), list(column.dropna().unique())
        keys = _keys_of(given, told)
        meant = {term: named(anywhere, term, table.name) for key in told for term in told[key]}
        settled = set().union(*meant.values())
        auto, tried, scores, fault = [a for a in given if a not in keys], {}, {}, None
        for level in [*levels, None]:
            terms = anywhere if level is None else Terms(labels, table.groups, level)
            try:
                tried[level] = pairing = _pair(terms, auto, len(answers) > 1, settled)
            except InputError as error:
                fault = fault or InputError(f'{table.name} and the column "{variable}": {error}')
                continue
            if not _links_amounts(told):
                _doubt_stray_bands(pairing)
            _doubt_sexes(pairing, variable, given)
            known = set(map(frozenset, terms.terms.values()))
            scores[level] = sum(map(bool, pairing.found.values())) + sum(
                frozenset(meant[term]) in known for key in told for term in told[key]
            )
        best = max(scores, key=scores.__getitem__, default=None)
        if fault and (not tried or tried[best].unknown):
            raise fault
        result[variable] = pairing = tried[best]
        levels = [level for level in levels if level != best]
        for answer, key in keys.items():
            pairing.found[answer] = set().union(*(meant[term] for term in told[key]))
    return result


def guesses(
    paired: Mapping[str, Pairing], answers: Mapping[str, pd.Series]
) -> dict[str, dict[str, list[str]]]:
    """By column: categories for unknown answers, if all who gave the answer would have a place."""
    proposed, places = {}, {}
    for name, pairing in paired.items():
        unknown = [answer for answer in pairing.unknown if answer not in pairing.faults]
        proposed[name] = near.proposals(pairing.terms, unknown[:MOST_GUESSED], pairing.reached)
        if pairing.faults and sexes.is_m_unclear(pairing.found, pairing.terms.labels):
            proposed[name] = {}
        places[name] = pairing.found | {
            answer: set().union(*(pairing.terms.terms[term] for term in offered))
            for answer, offered in proposed[name].items()
        }
    if len(paired) > 1 and any(proposed.values()):
        for row in pd.DataFrame(answers).dropna().drop_duplicates().to_dict("records"):
            reached = [places[name][row[name]] for name in paired if places[name].get(row[name])]
            if reached and not set.intersection(*reached):
                for name in paired:
                    proposed[name].pop(row[name], None)
    return proposed
