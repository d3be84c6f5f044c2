"""Guesses for answers that name no category. Someone must look at each."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence

from smsim.core.errors import listing
from smsim.io.read.languages.bands import band
from smsim.model.matching import sexes
from smsim.model.matching.terms import NEGATIONS, Terms, as_number, loose_key, tokens

NEAR = 0.7  # difflib's ratio


def _is_negative(label: str) -> bool:
    return bool(NEGATIONS & {*tokens(label)})


def _may_be(answer: str, term: str) -> bool:
    """A near spelling will do, but never a near number, another band or the other sex."""
    numbers = re.findall(r"\d+", answer)
    if numbers and numbers != re.findall(r"\d+", term):
        return False
    if band(answer) and band(term) and band(answer) != band(term):
        return False
    return not sexes.named_in(term) or sexes.named_in(answer) in (set(), sexes.named_in(term))


def _near_spellings(answer: str, terms: list[str]) -> dict[str, float]:
    """The terms that are spelled much like an answer, and how much."""
    matcher, found = difflib.SequenceMatcher(b=loose_key(answer)), {}
    for term in terms:
        matcher.set_seq1(loose_key(term))
        if matcher.quick_ratio() >= NEAR and matcher.ratio() >= NEAR and _may_be(answer, term):
            found[term] = matcher.ratio()
    return found


def proposals(terms: Terms, answers: Sequence[str], taken: set[int]) -> dict[str, list[str]]:
    """No category is offered that is taken, or to two answers, or where another is as likely."""
    worded = [answer for answer in answers if as_number(answer) is None]
    if not worded:
        return {}
    free = [term for term, members in terms.terms.items() if not members & taken]
    inside = terms.mentioned(worded)
    if not all(inside.values()):
        inside = terms.run_together(worded) or inside
    found, near = {}, {}
    for answer in worded:
        alike = [term for term in free if _is_negative(term) == _is_negative(answer)]
        within = [term for term in alike if terms.terms[term] <= inside[answer]]
        if within:
            found[answer] = within
        else:
            near[answer] = _near_spellings(answer, alike)
    claimed = {term for offered in found.values() for term in offered}
    for answer, ratios in near.items():
        nearest = [
            term
            for term, ratio in ratios.items()
            if term not in claimed and all(ratio >= other.get(term, 0) for other in near.values())
        ]
        if len(nearest) == 1:
            found[answer] = nearest
    places = {a: set().union(*(terms.terms[t] for t in offered)) for a, offered in found.items()}
    uses = Counter(place for reached in places.values() for place in reached)
    return {a: offered for a, offered in found.items() if all(uses[n] == 1 for n in places[a])}


def offer(proposed: list[str] | None, terms: Terms) -> str:
    """A sentence that offers a guess, or else lists the categories."""
    if proposed:
        return f"Did you mean {listing(proposed, 12)}?"
    return f"Choose from {listing(terms.terms, 12)}."
