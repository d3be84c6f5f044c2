"""Headings that must differ, though users may call their own columns anything."""

from collections.abc import Iterable

#: how a survey's column is renamed, and how one that smsim adds is
SURVEY_COLUMN, ADDED_COLUMN = "survey_{}", "{}_"


def distinct(
    names: Iterable[str],
    reserved: Iterable[str] = (),
    *,
    rename: str = SURVEY_COLUMN,
    ignore_case: bool = False,
) -> list[str]:
    """The names in order, with no two alike and none that is reserved.

    The first to have a name keeps it. Any other is put into the pattern `rename`, as often as it
    takes to give a name that nothing else has. So a name that clashes with none never changes.

    >>> distinct(["zone", "survey_zone", "pay"], reserved=["zone"])
    ['survey_survey_zone', 'survey_zone', 'pay']
    >>> distinct(["pay low", "Pay low"], rename=ADDED_COLUMN, ignore_case=True)
    ['pay low', 'Pay low_']
    """

    def key(name: str) -> str:
        return name.casefold() if ignore_case else name

    names = list(names)
    wanted, taken = set(map(key, names)), set(map(key, reserved))
    found = []
    for name in names:
        if key(name) in taken:
            while key(name) in taken or key(name) in wanted:
                name = rename.format(name)
        taken.add(key(name))
        found.append(name)
    return found
