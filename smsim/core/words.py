"""Names, counts and numbers, as people read them.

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
TINY = 1e-6


def readable(name: object) -> str:
    """The name of a table or a column.

    >>> [readable(name) for name in ("age_sex", "age_class", "cake_answer", "NSSEC", "_")]
    ['age and sex', 'age class', 'cake answer', 'NSSEC', '_']
    """
    parts = [part for part in str(name).split("_") if part]
    if {part.lower() for part in parts} in AGE_BY_SEX:
        return in_a_row(parts)
    return " ".join(parts) or str(name)


def readable_list(names: Iterable[object]) -> str:
    """Several names, with commas between."""
    return ", ".join(map(readable, names))


def zone_title(name: object) -> str:
    """A zone's name, fit to open a sentence. A bare code is not.

    >>> [zone_title(name) for name in (395, "E02002330", "00DAFA", "Headingley", "Ward 3")]
    ['Zone 395', 'Zone E02002330', 'Zone 00DAFA', 'Headingley', 'Ward 3']
    """
    is_code = re.fullmatch(r"[A-Za-z]{0,2}\d\S*", str(name))
    return f"Zone {name}" if is_code else str(name)


def in_a_row(words: Iterable[str]) -> str:
    """As a sentence lists them.

    >>> in_a_row("abc"), in_a_row("a")
    ('a, b and c', 'a')
    """
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def plural(noun: str) -> str:
    """Of a regular noun, or of one that is listed as irregular."""
    return IRREGULAR.get(noun) or re.sub(r"(?<=[^aeiou])y$", "ie", noun) + "s"


def counted(count: SupportsFloat, one: str, many: str = "") -> str:
    """A count and its noun. Give `many` where more than the last word changes.

    >>> counted(1, "category"), counted(1200, "category"), counted(0, "zone has", "zones have")
    ('1 category', '1,200 categories', '0 zones have')
    """
    shown = number(float(count))
    return f"{shown} {one if shown == '1' else many or plural(one)}"


def with_unit(shown: str, unit: str) -> str:
    """A number that is already in words, and its unit: "people" or "households".

    >>> with_unit("1", "people"), with_unit("1", "households"), with_unit("1.5", "people")
    ('1 person', '1 household', '1.5 people')
    """
    one = "person" if unit == "people" else unit.removesuffix("s")
    return f"{shown} {one if shown == '1' else unit}"


def number(value: float, figures: int = 4) -> str:
    """To about so many significant figures, with every whole digit, and never with an exponent.

    >>> [number(x) for x in (25996.01, 14.0, 0.99644, 0.999997, 4.5e-6, 3.2e-9, float("nan"))]
    ['25,996', '14', '0.9964', '0.999997', '0.0000045', 'almost 0', '–']
    >>> number(12345678.9, 6), number(-1234.567, 6), number(-0.0), number(999.96)
    ('12,345,679', '-1,234.57', '0', '1,000')
    """
    if not math.isfinite(value):
        return "–"
    if abs(value) < TINY:
        return "almost 0" if value else "0"
    if 0.99995 < value < 1:  # four figures would round it to 1
        figures = max(figures, 6)
    elif abs(value) < 1e-4:
        figures = 2
    places = max(figures - 1 - math.floor(math.log10(abs(value))), 0)
    shown = f"{value:,.{places}f}"
    return shown.rstrip("0").rstrip(".") if places else shown
