"""Sums of money, as accounts and spreadsheets write them."""

import re

SIGN = "[£$€]"
SUM = re.compile(
    r"(?P<open>\()?(?P<minus>[-−])?(?:"
    r"(?P<before>[£$€]) ?(?P<inner>[-−(])?(?P<amount>\d[\d., ]*?)|"
    r"(?P<leading>\d[\d., ]*?) ?(?P<after>[£$€])"
    r")(?P<close>[-)])?"
)
#: what may stand round a negative sum: before the currency, after it, and after the amount
NEGATIVE = {("-", "", ""), ("", "-", ""), ("", "", "-"), ("(", "", ")"), ("", "(", ")")}


def read(text: str) -> tuple[str, str] | None:
    """A sum's currency, and its number as text.

    >>> read("£1,250.50"), read("($300)"), read("$-50"), read("-3 €"), read("($3")
    (('£', '1,250.50'), ('$', '-300'), ('$', '-50'), ('€', '-3'), None)
    """
    if not (found := SUM.fullmatch(text)):
        return None
    parts = {name: part.replace("−", "-") for name, part in found.groupdict("").items()}
    marks = (parts["open"] + parts["minus"], parts["inner"], parts["close"])
    if any(marks) and marks not in NEGATIVE:
        return None
    sign = "-" if any(marks) else ""
    return parts["before"] or parts["after"], sign + (parts["amount"] or parts["leading"]).strip()
