"""Numbers as people write them, with a decimal point or a decimal comma."""

import math
import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smsim.core.arrays import Floats
from smsim.io.read.cells.cell_texts import LETTERS, having, unpacked

#: the decimal marks, in the order in which a text's two readings are given
MARKS = ".,"
#: raised and lowered digits, which mark footnotes and must not be read as plain digits
FOOTNOTE_MARK = re.compile("[²³¹⁰-₟]")


class Notation:
    """A way to write numbers. Spaces and apostrophes may stand between thousands in any."""

    def __init__(self, decimal: str, thousands: str) -> None:
        self.decimal = decimal
        self.separators = f"{thousands} '’"
        in_threes = rf"[1-9]\d{{0,2}}(?:[{self.separators}]\d{{3}})+"
        in_lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"  # India's 12,34,567
        digits = rf"(?:{in_threes}|{in_lakhs}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
        self.pattern = re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d+)?", re.ASCII)
        self._as_python = str.maketrans(decimal, ".", self.separators)

    def value(self, text: str) -> float:
        """Return a text's number, or NaN if it is not one in this notation."""
        return float(text.translate(self._as_python)) if self.pattern.fullmatch(text) else math.nan

    def values(self, texts: pa.Array) -> Floats:
        """Return the `value` of each text, with no step in Python for each."""
        matched = having(texts, f"^(?:{self.pattern.pattern})$")
        numbers = pc.ascii_ltrim(texts.filter(matched), "+")
        for separator in self.separators:
            numbers = _replaced(numbers, separator, "")
        if self.decimal != ".":
            numbers = _replaced(numbers, self.decimal, ".")
        values = np.full(len(texts), np.nan)
        values[matched] = _floats(numbers)
        return values


POINT = Notation(decimal=".", thousands=",")
COMMA = Notation(decimal=",", thousands=".")


def _replaced(texts: pa.Array, old: str, new: str) -> pa.Array:
    """Replace a character. Few texts have it, so it is quicker to find them first."""
    found = pc.match_substring(texts, old)
    if not found.true_count:
        return texts
    return pc.replace_with_mask(texts, found, pc.replace_substring(texts.filter(found), old, new))


def _floats(texts: pa.Array) -> Floats:
    return unpacked(texts.cast(pa.float64()))


def readings(text: str) -> tuple[float, float]:
    """Return a text's value with a decimal point, and with a decimal comma, or NaN for none.

    >>> readings("1,234"), readings("1 234,5"), readings("16-24")
    ((1234.0, 1.234), (nan, 1234.5), (nan, nan))
    """
    if not text.isascii() and not FOOTNOTE_MARK.search(text):
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return POINT.value(text), COMMA.value(text)


def all_readings(texts: pa.Array) -> Floats:
    """Return the `readings` of each text, as an array of texts × 2.

    The commonest kinds of text are settled first, so that the slower steps see few.
    """
    both = np.full((len(texts), 2), np.nan)

    # Digits alone read the same either way. A text that starts with a letter is no number.
    whole = unpacked(pc.ascii_is_decimal(texts))
    both[whole] = _floats(texts.filter(whole))[:, None]
    lettered = unpacked(pc.ascii_is_alpha(pc.utf8_slice_codeunits(texts, 0, 1)))
    left = ~whole & ~lettered
    places, texts = np.flatnonzero(left), texts.filter(left)

    # A point that does not have three digits after it can only be a decimal point.
    pointed = having(texts, r"^-?\d+\.(?:\d\d?|\d{4,})$")
    both[places[pointed], 0] = _floats(texts.filter(pointed))
    places, texts = places[~pointed], texts.filter(~pointed)

    # The only letter in a number is the e of an exponent.
    possible = ~having(texts, f"[a-df-zA-DF-Z{LETTERS}]|^[eE]")
    places, texts = places[possible], texts.filter(possible)
    both[places, 0] = POINT.values(texts)
    both[places, 1] = COMMA.values(texts)

    # Wide digits, thin spaces and true minus signs take a step in Python.
    unusual = ~unpacked(pc.string_is_ascii(texts))
    for place, text in zip(places[unusual], texts.filter(unusual).to_pylist(), strict=True):
        both[place] = readings(text)
    return both
