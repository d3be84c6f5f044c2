"""Names, counts and numbers, as people read them.

`number` is the one formatter of numbers. `headcount`, `percentage` and `estimate_text` are its
forms for people, shares and estimates.

Addresses, files and Python keep the raw forms. So does an error that quotes a name to be typed.
"""

import math
import re
from collections.abc import Iterable
from typing import SupportsFloat

#: The census's usual cross-tabulation, whose name has no other reading. Other pairs of words may
#: name one variable, as `age_class` and `car_age` do, so no "and" is put between them.
AGE_BY_SEX = ({"age", "sex"}, {"age", "gender"})
IRREGULAR = {"person": "people", "people": "people", "kind of person": "kinds of person"}

ALMOST_ZERO = 1e-6  # nearer to 0 than this, the digits are a solver's noise
VERY_SMALL = 1e-4  # under this, the zeros are already hard to count, so two figures are shown
ALMOST_ONE = 0.99995  # from here up, four figures would show a correlation as a perfect 1
NOISE_PLACES = 9  # decimal places beyond which an estimate holds only rounding error
NO_NUMBER = "–"


def readable(name: object) -> str:
    """Return the name of a table or a column as words.

    >>> [readable(name) for name in ("age_sex", "age_class", "cake_answer", "NSSEC", "_")]
    ['age and sex', 'age class', 'cake answer', 'NSSEC', '_']
    """
    parts = [part for part in str(name).split("_") if part]
    if {part.lower() for part in parts} in AGE_BY_SEX:
        return in_a_row(parts)
    return " ".join(parts) or str(name)


def readable_list(names: Iterable[object]) -> str:
    """Return several names as words, with commas between them."""
    return ", ".join(map(readable, names))


def zone_title(name: object) -> str:
    """Return a zone's name in a form that can open a sentence: a code gets "Zone" before it.

    >>> [zone_title(name) for name in (395, "E02002330", "00DAFA", "Headingley", "Ward 3")]
    ['Zone 395', 'Zone E02002330', 'Zone 00DAFA', 'Headingley', 'Ward 3']
    """
    is_code = re.fullmatch(r"[A-Za-z]{0,2}\d\S*", str(name))
    return f"Zone {name}" if is_code else str(name)


def label_key(label: str) -> str:
    """Return the form in which labels are compared, which overlooks case and stray spaces.

    >>> label_key("  Social  Rented ")
    'social rented'
    """
    return " ".join(label.split()).casefold()


def in_a_row(words: Iterable[str]) -> str:
    """Return the words as a sentence would list them.

    >>> in_a_row("abc"), in_a_row("a")
    ('a, b and c', 'a')
    """
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def plural(noun: str) -> str:
    """Return the plural of a regular noun, or of one that is in `IRREGULAR`."""
    return IRREGULAR.get(noun) or re.sub(r"(?<=[^aeiou])y$", "ie", noun) + "s"


def counted(count: SupportsFloat, one: str, many: str = "") -> str:
    """Return a count and its noun. Give `many` where more than the last word changes.

    >>> counted(1, "category"), counted(1200, "category"), counted(0, "zone has", "zones have")
    ('1 category', '1,200 categories', '0 zones have')
    """
    shown = number(float(count))
    if shown == "1":
        return f"1 {one}"
    return f"{shown} {many or plural(one)}"


def with_unit(shown: str, unit: str) -> str:
    """Return a formatted number with its unit: "people" or "households".

    >>> with_unit("1", "people"), with_unit("1", "households"), with_unit("1.5", "people")
    ('1 person', '1 household', '1.5 people')
    """
    one = "person" if unit == "people" else unit.removesuffix("s")
    return f"{shown} {one if shown == '1' else unit}"


def number(value: float, figures: int = 4) -> str:
    """Return a number to about so many significant figures, with all its whole digits.

    It never has an exponent.

    >>> [number(x) for x in (25996.01, 14.0, 0.99644, 0.999997, 4.5e-6, 3.2e-9, float("nan"))]
    ['25,996', '14', '0.9964', '0.999997', '0.0000045', 'almost 0', '–']
    >>> number(12345678.9, 6), number(-1234.567, 6), number(-0.0), number(999.96)
    ('12,345,679', '-1,234.57', '0', '1,000')
    """
    if not math.isfinite(value):
        return NO_NUMBER
    if value == 0:
        return "0"
    if abs(value) < ALMOST_ZERO:
        return "almost 0"
    if ALMOST_ONE < value < 1:
        figures = max(figures, 6)
    elif abs(value) < VERY_SMALL:
        figures = 2
    first_digit = math.floor(math.log10(abs(value)))
    places = max(figures - 1 - first_digit, 0)
    shown = f"{value:,.{places}f}"
    return shown.rstrip("0").rstrip(".") if places else shown


def headcount(people: float) -> str:
    """Return a number of people or households, which need not be whole, to three figures.

    >>> headcount(12345.6), headcount(2.3456)
    ('12,346', '2.35')
    """
    return number(people, 3)


def percentage(share: float) -> str:
    """Return a share of 1 as a percentage, to one decimal place.

    >>> percentage(0.256), percentage(-0.00001), percentage(float("nan"))
    ('25.6%', '0.0%', '–')
    """
    if not math.isfinite(share):
        return NO_NUMBER
    return f"{round(100 * share, 1):z.1f}%"


def estimate_text(value: float, percent: bool = False) -> str:
    """Return an estimate to three figures, or with `percent` as a percentage.

    >>> estimate_text(12345.6), estimate_text(0.000012345), estimate_text(0.256, percent=True)
    ('12,346', '0.000012', '25.6%')
    """
    if percent:
        return percentage(value)
    return number(round(value, NOISE_PLACES), 3)


def in_a_sentence(title: str) -> str:
    """A title with a small first letter, unless its first word has other capitals.

    >>> in_a_sentence("Cakes a week"), in_a_sentence("NSSEC")
    ('cakes a week', 'NSSEC')
    """
    first_word = title.partition(" ")[0]
    return title[0].lower() + title[1:] if first_word.istitle() else title


def decimals_for(largest: float, figures: int) -> int:
    """The decimal places that show a column's largest number to so many significant figures.

    >>> decimals_for(3.2, 3), decimals_for(0.04, 3), decimals_for(25_000, 3)
    (2, 4, 0)
    """
    if not ALMOST_ZERO < largest < math.inf:
        return 0
    return max(figures - 1 - math.floor(math.log10(largest)), 0)
