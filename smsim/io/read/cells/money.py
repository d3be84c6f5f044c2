"""Sums of money, as accounts and spreadsheets write them."""

import re

SIGN = "[£$€]"
SUM = re.compile(
    r"(?P<opening>\(?[-−]?)(?:"
    rf"(?P<sign_first>{SIGN}) ?(?P<middle>[-−(]?)(?P<amount_last>\d[\d., ]*?)|"
    rf"(?P<amount_first>\d[\d., ]*?) ?(?P<sign_last>{SIGN})"
    r")(?P<closing>[-)]?)"
)
#: the marks of a negative sum: before everything, after a leading currency, and after everything
NEGATIVE = {("-", "", ""), ("", "-", ""), ("", "", "-"), ("(", "", ")"), ("", "(", ")")}


def read(text: str) -> tuple[str, str] | None:
    """Return a sum's currency and its number as text, or None if the text is no sum of money.

    >>> read("£1,250.50"), read("($300)"), read("$-50"), read("-3 €"), read("($3")
    (('£', '1,250.50'), ('$', '-300'), ('$', '-50'), ('€', '-3'), None)
    """
    found = SUM.fullmatch(text)
    if found is None:
        return None
    parts = {name: part.replace("−", "-") for name, part in found.groupdict("").items()}
    currency = parts["sign_first"] or parts["sign_last"]
    amount = (parts["amount_first"] or parts["amount_last"]).strip()
    marks = (parts["opening"], parts["middle"], parts["closing"])
    if not any(marks):
        return currency, amount
    if marks in NEGATIVE:
        return currency, f"-{amount}"
    return None
