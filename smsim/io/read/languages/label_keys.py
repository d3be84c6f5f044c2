"""The forms in which labels are compared. Two labels are the same if their keys are equal.

Each key overlooks more than the one before:

- `folded`: case. It is `str.casefold` for a whole column.
- `smsim.core.words.label_key`: also stray spaces. It is in the core, which compares labels too.
- `unspaced_key`: also whether there is a space at all.
- `unpunctuated_key`: also punctuation.
- `loose_key`: also plurals, and the many words for each sex.

`tokens` gives the words that `loose_key` runs together. Keys are never shown: what is shown is a
cell's text, which `cell_texts.tidy` has cleaned as the file was read.
"""

import re
import unicodedata
from functools import lru_cache

import pyarrow as pa
import pyarrow.compute as pc

from smsim.io.read.languages import multipliers
from smsim.io.read.languages.vocabulary import phrases_for

#: the tokens that stand for every language's words for the sexes
SEXES = ("male", "female")
#: inside "NoCars", and after the X that R puts before a heading that begins with a digit
UNMARKED_GAP = re.compile(r"(?<=[a-z])(?=[A-Z])|^X(?=\d)")
#: a number, a word, or a sign that changes what a label means
WORD = re.compile(r"(?:^-)?\d+(?:\.\d+)?|[^\W\d_]+|[+<>&]")
#: the s of "cars", but not of "class" or "yes"
PLURAL_ENDING = re.compile(r"(?<=\w\w[^s\d])s$")


def folded(texts: pa.Array) -> pa.Array:
    """Return `str.casefold` of each text. Only those beyond ASCII take a step in Python."""
    lowered = pc.ascii_lower(texts)
    beyond_ascii = pc.invert(pc.string_is_ascii(texts)).fill_null(False)
    if not beyond_ascii.true_count:
        return lowered
    others = [text.casefold() for text in texts.filter(beyond_ascii).to_pylist()]
    return pc.replace_with_mask(lowered, beyond_ascii, pa.array(others, texts.type))


def unspaced_key(label: str) -> str:
    """Return a label in lower case, with no spaces.

    >>> unspaced_key("Cars: 2 +")
    'cars:2+'
    """
    return "".join(label.casefold().split())


def unpunctuated_key(label: str) -> str:
    """Return a label's letters and digits in lower case, with any +, < and >.

    >>> unpunctuated_key("Cars: 2 +")
    'cars2+'
    """
    return re.sub(r"[^\w+<>]|_", "", label.casefold())


def loose_key(label: str) -> str:
    """Return a label's `tokens` run together, but with spaces round each number.

    >>> loose_key("No cars"), loose_key("Men 1-12"), loose_key("m11_2")
    ('nocar', 'male 1  12 ', 'male 11  2 ')
    """
    return "".join(f" {word} " if word[-1].isdigit() else word for word in tokens(label))


def unaccented(text: str) -> str:
    """Return a text with no accents, and with straight apostrophes.

    >>> unaccented("65 y más años")
    '65 y mas anos'
    """
    if text.isascii():
        return text
    parts = unicodedata.normalize("NFD", text.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'"))
    return "".join(part for part in parts if not unicodedata.combining(part))


def singular(word: str) -> str:
    """Return a word without its plural s."""
    return PLURAL_ENDING.sub("", word)


def words_in(label: str) -> list[str]:
    """Return a label's words and numbers, in the singular and in lower case.

    >>> words_in("NoCars"), words_in("Women over £1m")
    (['no', 'car'], ['women', 'over', '1000000'])
    """
    spaced = UNMARKED_GAP.sub(" ", label).casefold()
    spaced, _ = multipliers.written_out(spaced)  # or the m of £1m would be taken for males
    return [singular(word) for word in WORD.findall(spaced)]


SYNONYMS = {singular(word): sex for sex in SEXES for word in phrases_for(sex)} | {"&": "and"}


@lru_cache(maxsize=100_000)
def tokens(label: str) -> tuple[str, ...]:
    """Return `words_in` a label, with one word for each sex. A label with no words is one token.

    >>> tokens("m16_24"), tokens("Hommes 16-24")
    (('male', '16', '24'), ('male', '16', '24'))
    """
    found = tuple(SYNONYMS.get(unaccented(word), word) for word in words_in(label))
    return found or (label.casefold(),)
