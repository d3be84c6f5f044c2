"""The error and the warning that bad input gives, and helpers for wording them."""

import difflib
from collections.abc import Collection, Iterable
from numbers import Integral


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy, so catch it to show it to someone.

    >>> import smsim
    >>> problem = smsim.datasets.load("simple").problem
    >>> smsim.ipf(problem, iterations=-1)
    Traceback (most recent call last):
    smsim.core.errors.InputError: The number of iterations is -1. Give a whole number, 0 or more.
    """


class InputWarning(UserWarning):
    """Input that can be used, but that may not mean what was intended.

    In a script that nobody watches, make these errors:

    >>> import smsim
    >>> problem = smsim.datasets.load("simple").problem
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=smsim.InputWarning):
    ...     problem = smsim.Problem(problem.survey, problem.tables)
    """


def listing(labels: Iterable[object], most: int = 6) -> str:
    """Quote the first few labels and count the rest.

    >>> listing("abc", most=2)
    '"a", "b" and 1 more'
    """
    items = list(labels)
    shown = ", ".join(f'"{item}"' for item in items[:most])
    return f"{shown} and {len(items) - most:,} more" if len(items) > most else shown


def hint(label: object, options: Iterable[object]) -> str:
    """A sentence that offers the nearest option, or else lists them.

    >>> hint("Tenur", ["age", "tenure"])
    'Did you mean "tenure"?'
    """
    names = {str(option).casefold(): option for option in options}
    if not names:
        return "There is nothing to choose from."
    near = difflib.get_close_matches(str(label).strip().casefold(), names, n=1)
    if near:
        return f'Did you mean "{names[near[0]]}"?'
    return f"Choose from {listing(names.values(), 12)}."


def require_choice(what: str, value: object, options: Collection[object]) -> None:
    """Refuse a value that is not one of the options."""
    if value not in list(options):
        raise InputError(f'There is no {what} "{value}". {hint(value, options)}')


def require_whole(what: str, value: object, least: int = 0) -> int:
    """Refuse anything but a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} is {value!r}. Give a whole number, {least} or more.")
    return int(value)
