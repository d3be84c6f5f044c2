"""Where labels and answers speak of the sexes."""

from collections.abc import Iterable, Sequence

from smsim.io.read.languages.label_keys import SEXES, tokens, unaccented, words_in

COLUMN_NAMES = {"sex", "gender", "sexe", "geschlecht", "sexo", "genero", "geslacht", "sesso", "kon"}
#: where these are spoken, M may be for mujer or mulher
IBERIAN = {"hombre", "varon", "varone", "mujer", "mujere", "homem", "homen", "mulher", "mulhere"}


def _words(labels: Iterable[str]) -> set[str]:
    return {unaccented(word) for label in labels for word in words_in(label)}


def is_column(name: str) -> bool:
    """Whether a survey's column is headed as sex, and nothing more."""
    words = _words([name])
    return bool(words & COLUMN_NAMES) and not words & {"age", "orientation", "identity"}


def named_in(label: str) -> set[str]:
    return set(SEXES) & set(tokens(label))


def categories(labels: Sequence[str]) -> tuple[set[int], set[int]]:
    """The places of the labels that are for males alone, and for females alone."""
    said = [named_in(label) for label in labels]
    males, females = ({n for n, found in enumerate(said) if found == {sex}} for sex in SEXES)
    return males, females


def terms_for(labels: Sequence[str]) -> list[str]:
    """Terms for all of each sex's categories, if the labels tell the sexes apart."""
    return ["Males", "Females"] if all(categories(labels)) else []


def are_summed(labels: Sequence[str], merged: Sequence[str]) -> bool:
    """Whether every category of males is merged with one of females."""
    males, females = ({merged[n] for n in places} for places in categories(labels))
    return bool(males) and males == females


def is_m_unclear(answers: Iterable[str], labels: Iterable[str]) -> bool:
    """Whether one side has the letter M, the other has words, and M may mean either sex."""
    sides = _words(answers), _words(labels)
    return any(
        "m" in letters and "m" not in words and not any(map(named_in, letters - {"m"}))
        for letters, words in (sides, sides[::-1])
        if words & IBERIAN or ("h" in letters and "h" not in words)
    )
