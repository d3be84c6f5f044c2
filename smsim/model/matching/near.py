"""Guesses for answers that name no category. Someone must look at each."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence

from smsim.core.errors import listing
from smsim.io.read.languages.bands import band
from smsim.io.read.languages.label_keys import loose_key, tokens
from smsim.model.matching import sexes
from smsim.model.matching.terms import NEGATIONS, Terms, as_number

#: the least of difflib's ratios, from 0 to 1, for a near spelling. "Owner" and "Owned" have 0.8.
NEAR = 0.7
MOST_LISTED = 12  # categories in one message

#: for each answer, the terms that are offered for it
Offers = dict[str, list[str]]


def has_other_numbers(answer: str, term: str) -> bool:
    """The answer "Class 12" is spelled much like "Class 13", but a near number is a wrong one."""
    numbers = re.findall(r"\d+", answer)
    return bool(numbers) and numbers != re.findall(r"\d+", term)


def is_another_band(answer: str, term: str) -> bool:
    """The answer "Aged over 65" has the number of "Aged under 65", and most of its letters."""
    answer_band, term_band = band(answer), band(term)
    return answer_band is not None and term_band is not None and answer_band != term_band


def is_the_other_sex(answer: str, term: str) -> bool:
    """The answer "Female" is only two letters from "Male"."""
    in_answer, in_term = sexes.named_in(answer), sexes.named_in(term)
    return bool(in_answer and in_term) and in_answer != in_term


#: However alike their spellings, a term is not offered for an answer if any of these holds.
OBJECTIONS = (has_other_numbers, is_another_band, is_the_other_sex)


def _is_negative(label: str) -> bool:
    return not NEGATIONS.isdisjoint(tokens(label))


def _near_spellings(answer: str, terms: list[str]) -> dict[str, float]:
    """Return the terms that are spelled much like an answer, and how much."""
    matcher = difflib.SequenceMatcher(b=loose_key(answer))
    found = {}
    for term in terms:
        matcher.set_seq1(loose_key(term))
        if matcher.quick_ratio() < NEAR or matcher.ratio() < NEAR:
            continue
        if not any(objection(answer, term) for objection in OBJECTIONS):
            found[term] = matcher.ratio()
    return found


def offer_terms_that_contain_it(offers: Offers, candidates: Offers, terms: Terms) -> Offers:
    """A table may split an answer: "Rented" is offered "Social rented" and "Private rented"."""
    answers = list(candidates)
    containing = terms.mentioned(answers)
    if not all(containing.values()):
        containing = terms.run_together(answers) or containing
    found = dict(offers)
    for answer in answers:
        if hits := [term for term in candidates[answer] if terms.terms[term] <= containing[answer]]:
            found[answer] = hits
    return found


def offer_the_one_near_spelling(offers: Offers, candidates: Offers, terms: Terms) -> Offers:
    """The answer "Owner" is offered "Owned", if it has no rival and no other answer is nearer."""
    offered = {term for hits in offers.values() for term in hits}
    likeness = {
        answer: _near_spellings(answer, allowed)
        for answer, allowed in candidates.items()
        if answer not in offers
    }

    def is_nearest(term: str, ratio: float) -> bool:
        return all(ratio >= ratios.get(term, 0) for ratios in likeness.values())

    found = dict(offers)
    for answer, ratios in likeness.items():
        hits = [term for term in ratios if term not in offered and is_nearest(term, ratios[term])]
        if len(hits) == 1:
            found[answer] = hits
    return found


def withdraw_shared_offers(offers: Offers, candidates: Offers, terms: Terms) -> Offers:
    """A category that two answers are equally near is offered to neither."""
    reached = {answer: terms.categories_of(hits) for answer, hits in offers.items()}
    uses = Counter(category for categories in reached.values() for category in categories)
    return {
        answer: hits
        for answer, hits in offers.items()
        if all(uses[category] == 1 for category in reached[answer])
    }


#: Each takes the offers so far, and the terms that each answer may be offered. It returns the
#: offers as they then stand.
OFFER_RULES = (offer_terms_that_contain_it, offer_the_one_near_spelling, withdraw_shared_offers)


def proposals(terms: Terms, answers: Sequence[str], taken: set[int]) -> Offers:
    """Return the terms that each answer may mean. Answers with no good guess are left out.

    Nothing is offered for a number. No category in `taken` is offered, and no term that is the
    opposite of its answer, as "Not working" is of "Working".
    """
    worded = [answer for answer in answers if as_number(answer) is None]
    if not worded:
        return {}
    free = [term for term, categories in terms.terms.items() if not categories & taken]
    candidates = {
        answer: [term for term in free if _is_negative(term) == _is_negative(answer)]
        for answer in worded
    }
    offers: Offers = {}
    for rule in OFFER_RULES:
        offers = rule(offers, candidates, terms)
    return offers


def offer(proposed: list[str] | None, terms: Terms) -> str:
    """Return a sentence that offers a guess, or else lists the categories."""
    if proposed:
        return f"Did you mean {listing(proposed, MOST_LISTED)}?"
    return f"Choose from {listing(terms.terms, MOST_LISTED)}."
