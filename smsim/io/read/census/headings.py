"""Headings, taken apart into facets: "Males" and "Age 16" are two facets of one category."""

import re
from collections.abc import Sequence

import numpy as np

from smsim.io.read.languages import words

Facets = tuple[str, ...]
JOINT = " | "


def split(heading: str) -> Facets:
    """
    >>> split("Age : 16 - 24 - Sex : Males"), split("Sex: Males; measures: Value")
    (('16 - 24', 'Males'), ('Males', 'Value'))
    """
    if heading.isalnum():
        return (heading,)
    if "!!" in heading:
        return tuple(part.strip(": ") for part in heading.split("!!"))
    if re.search(r" : .* [-–] .* : ", heading):
        parts = re.split(r" [-–] (?=(?:(?! [-–] )[^:])+ : )", heading)
        return tuple(part.partition(" : ")[2] or part for part in parts)
    if re.match("(?:Estimate|Margin of Error); ", heading, re.IGNORECASE):
        return tuple(part.strip(": ") for part in re.split("; |: - ", heading))
    if re.search("; measures: ", heading, re.IGNORECASE):
        parts = re.split(r"; (?=[^;:]+: )", heading)
        return tuple(part.partition(": ")[2] or part for part in parts)
    return tuple(heading.split(JOINT))


def _spread(rows: np.ndarray) -> None:
    """A group's heading spreads to the right, over the headings beneath it, within its parent."""
    written = rows != ""
    for level, row in enumerate(rows[:-1]):
        beneath = written[level + 1 :].any(axis=0)
        groups = np.flatnonzero(written[level] & beneath)
        if len(groups) == 1 and beneath[: groups[0]].any() and words.TOTAL.search(row[groups[0]]):
            row[groups[0]] = ""  # "Persons", centred over all the columns
        new_parent = (rows[:level, 1:] != rows[:level, :-1]).any(axis=0)
        for place in np.flatnonzero(~written[level, 1:] & beneath[1:] & ~new_parent) + 1:
            if beneath[place - 1]:
                row[place] = row[place - 1]


def stacked(rows: np.ndarray) -> list[Facets]:
    """Each column's facets, from rows × columns of text."""
    rows = rows[(rows != "").any(axis=1)].copy()
    _spread(rows)
    for place in range(len(rows) if len(rows) > 1 else 0):
        others = np.delete(rows, place, axis=0)
        distinct = len({tuple(column) for column in others.T}) == rows.shape[1]
        coded = np.mean([bool(words.CELL_CODE.fullmatch(text)) for text in rows[place, :500]]) > 0.6
        if distinct and coded and not words.AREA_CODE.fullmatch(rows[place, 0]):
            rows = others
            break
    return [tuple(facet for text in column if text for facet in split(text)) for column in rows.T]


def without_shared(labels: Sequence[Facets]) -> list[Facets]:
    """Leave out what all the labels say."""
    if len(set(labels)) < 2:
        return list(labels)
    depth = min(map(len, labels))
    shared = {
        n for n in range(depth) if len({label[n].casefold().rstrip(":") for label in labels}) == 1
    }
    short = [
        tuple(facet for n, facet in enumerate(label) if n not in shared) or label[-1:]
        for label in labels
    ]
    keys = {label[0].partition(": ")[:2] for label in short}
    if len(keys) == 1 and keys.pop()[1] and any(words.TOTAL.search(label[0]) for label in short):
        short = [(label[0].partition(": ")[2], *label[1:]) for label in short]
    return short
