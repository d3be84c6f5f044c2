"""Numbers that a label shortens, as in £500k, £1m and 2 billion."""

import re
from decimal import Decimal

from smsim.io.read.languages.phrases import phrases

THOUSAND, MILLION, BILLION = 10**3, 10**6, 10**9
#: words that multiply a number wherever they follow one
SURE = (
    dict.fromkeys(phrases("thousand"), THOUSAND)
    | dict.fromkeys(phrases("million"), MILLION)
    | dict.fromkeys(phrases("billion"), BILLION)
    | {"lakh": 10**5, "lakhs": 10**5, "crore": 10**7, "crores": 10**7}
)
#: letters that multiply only large sums. Elsewhere m is metres, months or males.
OF_LARGE_SUMS = {"m": MILLION, "mm": MILLION, "b": BILLION}
#: "£1 to £5k" starts at one pound, but "£1 to £2k" at a thousand
FEWEST_THOUSANDS_AFTER_ONE = 5

CURRENCY = re.compile(r"[£$€¥₹]|(?<![a-z])(?:gbp|usd|eur|euros?|pounds|dollars|kr)(?![a-z])")
ENGLISH = re.compile(r"£|\b(?:to|or|and|under|over|than)\b")
_DIGITS = r"(?<![\d.,])\d+(?:,\d{3}(?!\d))*(?:[.,]\d+)?"
SHORTENED = re.compile(rf"(?P<digits>{_DIGITS})[ -]?(?P<word>[a-z]+)(?![a-z\d²³])")
#: the start of a band, at the end of the text before its second number
BAND_START = re.compile(
    rf"(?P<digits>{_DIGITS}) ?(?:[-_<]|(?:{'|'.join(['to', 'and', *phrases('to', 'short of')])}) )"
    r"[^\d]{0,16}$"
)


def _number(digits: str) -> Decimal:
    return Decimal(re.sub(r",(?=\d{3})", "", digits).replace(",", "."))


def _in_full(digits: str, multiplier: int) -> str:
    return f"{(_number(digits) * multiplier).normalize():f}"


def has_large_sums(text: str) -> bool:
    """Whether a label speaks of money, or of thousands or millions, so that its m is a million."""
    words = [found["word"] for found in SHORTENED.finditer(text)]
    return bool(CURRENCY.search(text)) or any(word in SURE for word in words)


def _multiplier(found: re.Match[str], large_sums: bool) -> int | None:
    word = found["word"]
    if word == "mil":  # a thousand in Spanish and Portuguese
        return MILLION if ENGLISH.search(found.string) else THOUSAND
    # Nobody shortens a sum to "£1,500m", so that m says something else.
    if word in OF_LARGE_SUMS and large_sums and _number(found["digits"]) < THOUSAND:
        return OF_LARGE_SUMS[word]
    return SURE.get(word)


def _shares_multiplier(start: re.Match[str], last: Decimal, multiplier: int) -> bool:
    """Whether a band's first number is shortened like its last: £20-30k, but not £500-£1k."""
    first = _number(start["digits"])
    from_one = first == 1 and multiplier == THOUSAND and last >= FEWEST_THOUSANDS_AFTER_ONE
    return first < last and not (from_one and CURRENCY.search(start[0]))


def written_out(text: str, large_sums: bool = False) -> tuple[str, float]:
    """A label with its numbers in full, and the size of the last digit of the last shortened one.

    The label is in lower case. `large_sums` says that its table's other labels have such sums.

    >>> written_out("£500k to £1.5m"), written_out("20-30k"), written_out("under 500m")
    (('£500000 to £1500000', 100000.0), ('20000-30000', 1000.0), ('under 500m', 0.0))
    """
    large_sums = large_sums or has_large_sums(text)
    parts, end, last_digit = [], 0, 0.0
    for found in SHORTENED.finditer(text):
        if (multiplier := _multiplier(found, large_sums)) is None:
            continue
        before, number = text[end : found.start()], _number(found["digits"])
        start = BAND_START.search(before)
        if start and _shares_multiplier(start, number, multiplier):
            in_full = _in_full(start["digits"], multiplier)
            before = before[: start.start()] + in_full + before[start.end("digits") :]
        parts += [before, _in_full(found["digits"], multiplier)]
        decimals = len(str(number).partition(".")[2])
        end, last_digit = found.end(), multiplier / 10**decimals
    return "".join([*parts, text[end:]]), last_digit
