"""Where labels and answers speak of the sexes."""

from collections.abc import Iterable, Sequence

from smsim.io.read.languages.label_keys import SEXES, singular, tokens, unaccented, words_in
from smsim.io.read.languages.vocabulary import phrases_for

HEADINGS = set(phrases_for("sex_heading"))
#: with one of these, a heading that says "sex" or "gender" is about something else
OTHER_TOPICS = {"age", "orientation", "identity"}
#: where these are spoken, M may be for mujer or mulher
M_FOR_WOMEN = {singular(word) for word in phrases_for("m_for_women")}


def _words(labels: Iterable[str]) -> set[str]:
    return {unaccented(word) for label in labels for word in words_in(label)}


def is_column(name: str) -> bool:
    """Whether a survey's column is headed as sex, and nothing more."""
    words = _words([name])
    return bool(words & HEADINGS) and not words & OTHER_TOPICS


def named_in(label: str) -> set[str]:
    """Return those of "male" and "female" that a label names, in any language."""
    return set(SEXES) & set(tokens(label))


def categories(labels: Sequence[str]) -> tuple[set[int], set[int]]:
    """Return the places of the labels that are for males alone, and for females alone."""
    named = [named_in(label) for label in labels]
    males = {place for place, found in enumerate(named) if found == {"male"}}
    females = {place for place, found in enumerate(named) if found == {"female"}}
    return males, females


def are_told_apart(labels: Sequence[str]) -> bool:
    """Whether some labels are for males alone, and some for females alone."""
    males, females = categories(labels)
    return bool(males and females)


def terms_for(labels: Sequence[str]) -> list[str]:
    """Return a term for all of each sex's categories, if the labels tell the sexes apart."""
    return ["Males", "Females"] if are_told_apart(labels) else []


def are_summed(labels: Sequence[str], merged: Sequence[str]) -> bool:
    """Whether every category of males is merged with one of females.

    `merged` has the name that each label takes after merging.
    """
    males, females = categories(labels)
    return bool(males) and {merged[n] for n in males} == {merged[n] for n in females}


def _m_may_be_either(lettered: set[str], worded: set[str]) -> bool:
    """Whether the M in one set of words may be either of the sexes that the other spells out."""
    if "m" not in lettered or "m" in worded:
        return False
    if any(named_in(word) for word in lettered - {"m"}):
        return False  # an F beside it shows that M is male
    beside_h = "h" in lettered and "h" not in worded  # H and M are hombres and mujeres
    return beside_h or bool(worded & M_FOR_WOMEN)


def is_m_unclear(answers: Iterable[str], labels: Iterable[str]) -> bool:
    """Whether one side has the letter M, the other has words, and M may mean either sex."""
    in_answers, in_labels = _words(answers), _words(labels)
    return _m_may_be_either(in_answers, in_labels) or _m_may_be_either(in_labels, in_answers)
