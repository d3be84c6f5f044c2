"""Numbers as people write them, with a decimal point or a decimal comma."""

import math
import re
import unicodedata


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
