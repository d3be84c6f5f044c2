"""Numbers that a label shortens, as in £500k, £1m and 2 billion."""

import re
from decimal import Decimal

from smsim.io.read.languages.vocabulary import phrases_for

THOUSAND, MILLION, BILLION = 10**3, 10**6, 10**9
#: words that multiply a number wherever they follow one
MULTIPLIERS = (
    dict.fromkeys(phrases_for("thousand"), THOUSAND)
    | dict.fromkeys(phrases_for("million"), MILLION)
    | dict.fromkeys(phrases_for("billion"), BILLION)
    | dict.fromkeys(phrases_for("hundred_thousand"), 10**5)
    | dict.fromkeys(phrases_for("ten_million"), 10**7)
)
#: letters that multiply only large sums. Elsewhere m is metres, months or males.
OF_LARGE_SUMS = {"m": MILLION, "mm": MILLION, "b": BILLION}
#: "£1 to £5k" starts at one pound, but "£1 to £2k" at a thousand
FEWEST_THOUSANDS_AFTER_ONE = 5

CURRENCY = re.compile(r"[£$€¥₹]|(?<![a-z])(?:gbp|usd|eur|euros?|pounds|dollars|kr)(?![a-z])")
#: signs that a label is in English, where "mil" is a million
ENGLISH = re.compile(r"£|\b(?:to|or|and|under|over|than)\b")
_DIGITS = r"(?<![\d.,])\d+(?:,\d{3}(?!\d))*(?:[.,]\d+)?"
#: a number and the word after it, which may multiply it
SHORTENED = re.compile(rf"(?P<digits>{_DIGITS})[ -]?(?P<word>[a-z]+)(?![a-z\d²³])")
_TO = "|".join(["to", "and", *phrases_for("to", "short_of")])
#: the most that stands between a band's "to" and its second number, as "less than £" does
LONGEST_GAP = 16
#: the start of a band, at the end of the text before its second number
BAND_START = re.compile(rf"(?P<digits>{_DIGITS}) ?(?:[-_<]|(?:{_TO}) )\D{{0,{LONGEST_GAP}}}$")


def _number(digits: str) -> Decimal:
    return Decimal(re.sub(r",(?=\d{3})", "", digits).replace(",", "."))


def _in_full(digits: str, multiplier: int) -> str:
    return f"{(_number(digits) * multiplier).normalize():f}"


def has_large_sums(text: str) -> bool:
    """Whether a label speaks of money, or of thousands or millions, so that its m is a million."""
    words = [found["word"] for found in SHORTENED.finditer(text)]
    return bool(CURRENCY.search(text)) or any(word in MULTIPLIERS for word in words)


def _multiplier(found: re.Match[str], large_sums: bool) -> int | None:
    """Return what a word multiplies its number by, or None if it is no multiplier."""
    word = found["word"]
    if word == "mil":  # a thousand in Spanish and Portuguese
        return MILLION if ENGLISH.search(found.string) else THOUSAND
    # Nobody shortens a sum to "£1,500m", so that m says something else.
    if word in OF_LARGE_SUMS and large_sums and _number(found["digits"]) < THOUSAND:
        return OF_LARGE_SUMS[word]
    return MULTIPLIERS.get(word)


def _shares_multiplier(start: re.Match[str], last: Decimal, multiplier: int) -> bool:
    """Whether a band's first number is shortened like its last: £20-30k, but not £500-£1k."""
    first = _number(start["digits"])
    from_one = first == 1 and multiplier == THOUSAND and last >= FEWEST_THOUSANDS_AFTER_ONE
    if from_one and CURRENCY.search(start[0]):
        return False
    return first < last


def written_out(text: str, large_sums: bool = False) -> tuple[str, float]:
    """Return a label with its numbers in full, and how exactly its last short number was given.

    That is the worth of the number's last digit: 1,000 in "19k", and 0 if none is shortened.
    The label is in lower case. `large_sums` says that its table's other labels have such sums.

    >>> written_out("£500k to £1.5m"), written_out("20-30k"), written_out("under 500m")
    (('£500000 to £1500000', 100000.0), ('20000-30000', 1000.0), ('under 500m', 0.0))
    """
    large_sums = large_sums or has_large_sums(text)
    parts = []
    end = 0
    last_digit = 0.0
    for found in SHORTENED.finditer(text):
        multiplier = _multiplier(found, large_sums)
        if multiplier is None:
            continue
        before = text[end : found.start()]
        number = _number(found["digits"])
        start = BAND_START.search(before)
        if start and _shares_multiplier(start, number, multiplier):
            in_full = _in_full(start["digits"], multiplier)
            before = before[: start.start()] + in_full + before[start.end("digits") :]
        parts += [before, _in_full(found["digits"], multiplier)]
        decimals = len(str(number).partition(".")[2])
        last_digit = multiplier / 10**decimals
        end = found.end()
    return "".join([*parts, text[end:]]), last_digit
