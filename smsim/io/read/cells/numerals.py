"""Numbers as people write them, with a decimal point or a decimal comma."""

import math
import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smsim.core.arrays import Floats
from smsim.io.read.cells.cell_texts import LETTERS, having, unpacked


def _form(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    body = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:{body})(?:[eE][+-]?\d+)?", re.ASCII)


POINT, COMMA = _form(".", ","), _form(",", ".")
AS_POINT, AS_COMMA = str.maketrans("", "", ", '’"), str.maketrans(",", ".", ". '’")
MARKS = ".,"


def readings(text: str) -> tuple[float, float]:
    """The value with a decimal point, and with a decimal comma. NaN where it has none.

    >>> readings("1,234"), readings("1 234,5"), readings("16-24")
    ((1234.0, 1.234), (nan, 1234.5), (nan, nan))
    """
    if not text.isascii() and not re.search("[²³¹⁰-₟]", text):  # those mark footnotes
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    point = float(text.translate(AS_POINT)) if POINT.fullmatch(text) else math.nan
    comma = float(text.translate(AS_COMMA)) if COMMA.fullmatch(text) else math.nan
    return point, comma


def _values(texts: pa.Array, form: re.Pattern[str], changes: Mapping[int, int | None]) -> Floats:
    values, matched = np.full(len(texts), np.nan), having(texts, f"^(?:{form.pattern})$")
    texts = pc.ascii_ltrim(texts.filter(matched), "+")
    for old, new in sorted(changes.items(), key=lambda change: change[1] is not None):
        if (found := pc.match_substring(texts, chr(old))).true_count:
            changed = pc.replace_substring(texts.filter(found), chr(old), chr(new) if new else "")
            texts = pc.replace_with_mask(texts, found, changed)
    values[matched] = unpacked(texts.cast(pa.float64()))
    return values


def all_readings(texts: pa.Array) -> Floats:
    """Texts × 2: the `readings` of each."""
    both = np.full((len(texts), 2), np.nan)
    # Most numbers are digits alone, or have a point that cannot stand between thousands.
    whole = unpacked(pc.ascii_is_decimal(texts))
    both[whole] = unpacked(texts.filter(whole).cast(pa.float64()))[:, None]
    left = ~whole & ~unpacked(pc.ascii_is_alpha(pc.utf8_slice_codeunits(texts, 0, 1)))
    places, texts = np.flatnonzero(left), texts.filter(left)
    pointed = having(texts, r"^-?\d+\.(?:\d\d?|\d{4,})$")
    both[places[pointed], 0] = unpacked(texts.filter(pointed).cast(pa.float64()))
    places, texts = places[~pointed], texts.filter(~pointed)
    possible = ~having(texts, f"[a-df-zA-DF-Z{LETTERS}]|^[eE]")
    places, texts = places[possible], texts.filter(possible)
    both[places, 0] = _values(texts, POINT, AS_POINT)
    both[places, 1] = _values(texts, COMMA, AS_COMMA)
    unusual = ~unpacked(pc.string_is_ascii(texts))
    for place, text in zip(places[unusual], texts.filter(unusual).to_pylist(), strict=True):
        both[place] = readings(text)
    return both
