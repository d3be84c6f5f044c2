"""Which of a table's categories a survey's answer belongs to."""

import difflib
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache

from smsim.core.errors import InputError
from smsim.io.read import numerals
from smsim.io.read.bands import Band, band, bands
from smsim.io.read.census.headings import JOINT

SAME = {"m": "male", "men": "male", "man": "male", "f": "female", "women": "female"}
SAME |= {"woman": "female", "&": "and"}
NEGATIONS = {"no", "not", "non", "without", "never"}


class CutsAcross(InputError):
    """An answer's band is partly in a category's, so someone must say where it belongs."""


@lru_cache(maxsize=50_000)
def tokens(label: str) -> tuple[str, ...]:
    """A label's words, whatever their case, punctuation or number.

    >>> tokens("NoCars") == tokens("no car"), tokens("m16_24") == tokens("Males 16-24")
    (True, True)
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|^X(?=\d)", " ", label).casefold()
    found = re.findall(r"(?:^-)?\d+(?:\.\d+)?|[^\W\d_]+|[+<>&]", spaced)
    single = (re.sub(r"(?<=\w\w[^s\d])s$", "", word) for word in found)
    return tuple(SAME.get(word, word) for word in single) or (label.casefold(),)


def _key(label: str) -> str:
    """Words run together, so that "nocar" is "No car". Numbers stay apart."""
    return "".join(f" {word} " if word[-1].isdigit() else word for word in tokens(label))


def as_number(answer: str) -> float | None:
    return next((value for value in numerals.readings(answer) if value == value), None)


class Terms:
    """The ways to name a table's categories: whole labels, their facets, and subtotals.

    With a `level`, only that facet of each label is looked at.
    """

    def __init__(
        self, labels: Sequence[str], groups: Mapping[str, Sequence[str]], level: int | None = None
    ) -> None:
        self.labels, place = list(labels), {label: n for n, label in enumerate(labels)}
        self.terms: dict[str, set[int]] = defaultdict(set)
        for label, parts in [*((label, [label]) for label in labels), *groups.items()]:
            facets = label.split(JOINT)
            for term in facets if level is None else facets[level : level + 1]:
                if label in place or len(facets) == 1:
                    self.terms[term] |= {place[part] for part in parts if part in place}
        in_labels = dict.fromkeys(
            t for label in labels for t in label.split(JOINT) if t in self.terms
        )
        self.bands = {
            t: found for t, found in zip(in_labels, bands(list(in_labels)), strict=True) if found
        }
        self.whole = {label.casefold(): {n} for label, n in place.items()} if level is None else {}
        self.keys: list[dict[str, set[int]]] = [defaultdict(set) for _ in range(4)]
        for term, members in self.terms.items():
            self.keys[0][term.casefold()] |= members
            self.keys[1][_key(term)] |= members
            code = re.match(r"X?(\d+(?:\.\d+)?)[.):]? +([^\W\d].*)", term)
            if code and (term_band := band(term)) and term_band.single:
                self.keys[2][_key(code[1])] |= members
                self.keys[2][_key(code[2])] |= members
            if ": " in term:
                self.keys[3][_key(term.rpartition(": ")[2])] |= members

    def _in_bands(self, answer: str, answer_band: Band | None) -> set[int]:
        if (number := as_number(answer)) is not None:
            hits = [t for t, other in self.bands.items() if other.low <= number < other.high]
        elif answer_band and not answer_band.single:
            hits = [term for term, other in self.bands.items() if answer_band.overlaps(other)]
            for term in hits:
                if not (
                    answer_band.within(self.bands[term]) or self.bands[term].within(answer_band)
                ):
                    raise CutsAcross(
                        f'The band "{answer}" cuts across the table\'s band "{term}". Correct one, '
                        "or say which categories that answer belongs to."
                    )
        else:
            hits = [
                term for term, other in self.bands.items() if answer_band and answer_band == other
            ]
        # Equal bands differ in something else, as m16_24 and f16_24 do.
        for first, second in zip(hits, hits[1:], strict=False):
            a, b = self.bands[first], self.bands[second]
            if a != b and a.overlaps(b):
                raise InputError(f'The bands "{first}" and "{second}" overlap. Drop one of them.')
        return set().union(*(self.terms[term] for term in hits))

    def find(self, answer: str, answer_band: Band | None = None) -> set[int]:
        """The categories that an answer surely names. `answer_band` is as read among the rest."""
        plain, loose = answer.casefold(), _key(answer)
        exact = self.whole.get(plain) or self.keys[0].get(plain) or self.keys[1].get(loose)
        found = exact or self.keys[2].get(loose)
        if not found and len(last := self.keys[3].get(loose, set())) == 1:
            found = last
        return set(found or self._in_bands(answer, answer_band or band(answer)))

    def mentioned(self, answers: Sequence[str]) -> dict[str, set[int]]:
        """For labels such as "Male 16-24": the longest answer that each label contains."""
        found: dict[str, set[int]] = {answer: set() for answer in answers}
        for term, members in self.terms.items():
            said = tokens(term)
            hits = [
                answer
                for answer in answers
                for start in range(len(said))
                if said[start : start + len(tokens(answer))] == tokens(answer)
                and not (start and said[start - 1] in NEGATIONS)
            ]
            if hits:
                found[max(hits, key=lambda answer: len(tokens(answer)))] |= members
        return found

    def proposals(self, answers: Sequence[str], taken: set[int]) -> dict[str, list[str]]:
        """Guesses for answers that name nothing. Someone must look at each."""
        free = [term for term, members in self.terms.items() if not members & taken]
        inside, found = self.mentioned(answers), {}
        for answer in answers:
            negative = bool(NEGATIONS & {*tokens(answer)})
            alike = {_key(t): t for t in free if bool(NEGATIONS & {*tokens(t)}) == negative}
            numbers = re.findall(r"\d+", answer)  # a near spelling, but never a near number
            same = [key for key in alike if not numbers or re.findall(r"\d+", key) == numbers]
            near = difflib.get_close_matches(_key(answer), same, 1, 0.7)
            within = [t for t in alike.values() if self.terms[t] <= inside[answer]]
            if as_number(answer) is None and (within or near):
                found[answer] = within or [alike[near[0]]]
        return found
