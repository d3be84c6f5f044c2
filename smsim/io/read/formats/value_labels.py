"""The value labels and missing-value codes of SPSS, Stata and R's haven."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.problem.inputs import text
from smsim.io.read.languages.bands import band

NO_ANSWER = re.compile(
    r"refus|declined|missing|unknown|inapplicable|(?:not|n.t) (?:know|apply)|prefer not|"
    r"no (?:answer|response)|not (?:applicable|asked|answered|stated|available)|^(?:dk|n/?a)$",
    re.IGNORECASE,
)
NINES = re.compile(r"9+[6-9](?:\.9+)?")


@dataclass(frozen=True)
class Labels:
    """What a file says of one column's codes."""

    names: dict[Any, str]
    #: the codes that mean missing, and ranges of them with both ends included
    missing: Sequence[Any] = ()
    ranges: Sequence[tuple[float, float]] = ()
    #: R shows a value as its code, and SPSS and Stata as its label. That reading is tried first.
    codes_first: bool = False


@dataclass(frozen=True, eq=False)
class Coded:
    """A labelled column of a grid. Codes and labels are both places in the grid's texts."""

    stored: Ints
    labels: dict[int, int]
    missing: Ints
    codes_first: bool


def _is_range(label: str) -> bool:
    found = band(label)
    return found is not None and not found.single


def no_answers(codes: Floats, labels: Sequence[str], unlabelled: Floats) -> Mask:
    """Which labelled values seem to stand for no answer, by their words or by lying apart.

    >>> no_answers(np.array([0, 10, 88]), ["Nie", "Immer", "Weiß nicht"], np.arange(1, 10)).tolist()
    [False, False, True]
    """
    low, high = unlabelled.min(), unlabelled.max()
    apart = codes > high + max(2, high - low)
    apart |= (codes < 0) & (low >= 0) & ~np.isin(-codes, codes)
    apart |= (codes > high) & np.array([bool(NINES.fullmatch(text(c))) for c in codes], bool)
    ranges = np.array([_is_range(label) for label in labels], bool)
    worded = np.array([bool(NO_ANSWER.search(label)) for label in labels], bool)
    return np.asarray(worded | (apart & ~ranges))


def is_scale(labelled: Floats, unlabelled: Floats) -> bool:
    """Whether these are amounts with a few labels, and not categories with a few left bare."""
    if len(labelled) <= 1 or len(unlabelled) > len(labelled):
        return True
    between = labelled.min() < unlabelled.min() and unlabelled.max() < labelled.max()
    return bool(len(labelled) <= 3 and between)
