"""The list of languages, and their words gathered by meaning.

A meaning is the name of a field of `Language`. A file does not say which language it is in, so
every language's words are tried at once.
"""

from smsim.io.read.languages import (
    danish,
    dutch,
    english,
    finnish,
    french,
    german,
    italian,
    norwegian,
    others,
    portuguese,
    spanish,
    swedish,
)

LANGUAGES = (
    english.WORDS,
    french.WORDS,
    german.WORDS,
    spanish.WORDS,
    portuguese.WORDS,
    italian.WORDS,
    dutch.WORDS,
    swedish.WORDS,
    danish.WORDS,
    norwegian.WORDS,
    finnish.WORDS,
    others.WORDS,
)


def _entries(meaning: str) -> list[str]:
    entries = [getattr(language, meaning) for language in LANGUAGES]
    return [entry for entry in entries if entry]


def words_for(meaning: str) -> str:
    """Return a regular expression for every language's words with this meaning.

    It is alternatives with | between them, so put it in a group before adding to it.
    """
    return "|".join(_entries(meaning))


def phrases_for(*meanings: str) -> list[str]:
    """Return every language's phrases with these meanings, the longest first.

    In that order, a search finds "tot en met" before it finds "tot".
    """
    found: set[str] = set()
    for meaning in meanings:
        for entry in _entries(meaning):
            found.update(entry.split(", "))
    return sorted(found, key=lambda phrase: (-len(phrase), phrase))
