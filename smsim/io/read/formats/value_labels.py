"""The value labels and missing-value codes of SPSS, Stata and R's haven."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.problem.inputs import text
from smsim.io.read.languages.bands import is_range
from smsim.io.read.languages.vocabulary import words_for

NO_ANSWER = re.compile(words_for("no_answer"), re.IGNORECASE)
#: the usual codes for no answer, such as 97, 99 and 9998
NINES = re.compile(r"9+[6-9](?:\.9+)?")
#: a code no further than this above the other values may be the top of their scale
SMALLEST_GAP = 2
#: a scale has labels at its two ends, and perhaps in the middle
MOST_ANCHORS = 3


@dataclass(frozen=True)
class Labels:
    """What a file says of one column's codes."""

    #: each code's label
    names: dict[Any, str]
    #: the codes that mean missing, and ranges of them with both ends included
    missing: Sequence[Any] = ()
    ranges: Sequence[tuple[float, float]] = ()
    #: R shows a value as its code, and SPSS and Stata as its label. That reading is tried first.
    codes_first: bool = False


@dataclass(frozen=True, eq=False)
class Coded:
    """A labelled column of a grid. Codes and labels are both places in the grid's texts."""

    #: each row's code
    stored: Ints
    #: each code's label
    labels: dict[int, int]
    #: the codes that mean missing
    missing: Ints
    codes_first: bool


def lies_far_above(codes: Floats, amounts: Floats) -> Mask:
    """A code is further above the amounts than they are spread, as 88 is above 1 to 9."""
    spread = amounts.max() - amounts.min()
    return np.asarray(codes > amounts.max() + max(SMALLEST_GAP, spread))


def is_a_lone_negative(codes: Floats, amounts: Floats) -> Mask:
    """A code is -9 and no amount is negative. With a label for 9 too, it would be a scale's end."""
    return np.asarray((codes < 0) & (amounts.min() >= 0) & ~np.isin(-codes, codes))


def is_nines_above(codes: Floats, amounts: Floats) -> Mask:
    """A code such as 99 is above all the amounts, if only just, as it is above ages."""
    nines = np.array([bool(NINES.fullmatch(text(code))) for code in codes], bool)
    return np.asarray(nines & (codes > amounts.max()))


#: Each says which labelled codes lie apart from a column's unlabelled amounts.
SIGNS_OF_LYING_APART = (lies_far_above, is_a_lone_negative, is_nines_above)


def no_answers(codes: Floats, labels: Sequence[str], unlabelled: Floats) -> Mask:
    """Return which labelled values seem to stand for no answer, by their words or by lying apart.

    A label that is a range, such as "97 or over", is an answer however far apart it lies.

    >>> no_answers(np.array([0, 10, 88]), ["Nie", "Immer", "Weiß nicht"], np.arange(1, 10)).tolist()
    [False, False, True]
    """
    apart = np.zeros(len(codes), bool)
    for sign in SIGNS_OF_LYING_APART:
        apart |= sign(codes, unlabelled)
    ranges = np.array([is_range(label) for label in labels], bool)
    worded = np.array([bool(NO_ANSWER.search(label)) for label in labels], bool)
    return np.asarray(worded | (apart & ~ranges))


def is_scale(labelled: Floats, unlabelled: Floats) -> bool:
    """Whether these are amounts with a few labels, and not categories with a few left bare."""
    if len(labelled) <= 1 or len(unlabelled) > len(labelled):
        return True
    labels_at_both_ends = labelled.min() < unlabelled.min() and unlabelled.max() < labelled.max()
    return bool(len(labelled) <= MOST_ANCHORS and labels_at_both_ends)
