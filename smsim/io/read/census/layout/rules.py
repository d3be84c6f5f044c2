"""How a list of rules is applied.

Each question about a table's layout is answered by a list of rules. A rule is a pair: a function
that says whether the rule applies, and the verdict if it does. The function's docstring says why
the rule holds. The first rule that applies decides, so the order of a list matters.

To add a rule, write its function, put it in its list, and give it a table that is misread without
it in tests/io/read/test_layout_rules.py.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

Case = TypeVar("Case")
Verdict = TypeVar("Verdict")
Rules = Sequence[tuple[Callable[[Case], bool], Verdict]]


def first_verdict(rules: Rules[Case, Verdict], case: Case, *, otherwise: Verdict) -> Verdict:
    """Return the verdict of the first rule that applies to the case."""
    for applies, verdict in rules:
        if applies(case):
            return verdict
    return otherwise
