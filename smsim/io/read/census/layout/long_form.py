"""Numbers that are labels because the table is in long form, with several rows for each zone.

In `zone,age,count`, the ages are numbers but not counts.
"""

import numpy as np
import pandas as pd

from smsim.io.read.census.layout.column import Column
from smsim.io.read.languages import table_words

FEWEST_ROWS_FOR_CONSTANTS = 3  # two equal counts are common


def _most_rows_alike(columns: list[Column]) -> int:
    """Return the largest number of rows that agree in all these columns."""
    if len(columns) == 1:
        return int(np.bincount(columns[0].cells).max())
    key = np.zeros(columns[0].rows, dtype=np.int64)
    for column in columns:
        key, seen = pd.factorize(key * len(column.sheet.grid.texts) + column.cells)
        if len(seen) == len(key):
            return 1
    return int(np.bincount(key).max())


def _has_repeats(column: Column) -> bool:
    return _most_rows_alike([column]) > 1


def _without_row_numbers(labels: list[Column]) -> list[Column]:
    """Leave out a column such as "ID", if another column names the places."""
    others = [
        column
        for column in labels
        if not (table_words.ROW_NUMBER.match(column.heading) and column.has_numbers)
    ]
    return others if any(column.is_headed_as_place for column in others) else labels


def _zones_come_again(labels: list[Column], counts: list[Column], value: Column) -> bool:
    """Whether a zone has several rows. `value` is the column that is headed as the counts."""
    if not labels:
        # The first numbers are then the zones, and all but the values must tell the rows apart.
        others = [column for column in counts if column is not value]
        return _has_repeats(counts[0]) and _most_rows_alike(others) == 1
    if any(_has_repeats(column) for column in labels if column.is_headed_as_place):
        return True
    return all(map(_has_repeats, labels))


def _has_one_column_of_values(labels: list[Column], counts: list[Column]) -> bool:
    """Whether a column headed like "Value" has the only counts, as in a database's export."""
    values = [column for column in counts if table_words.VALUE.match(column.heading)]
    if len(values) != 1:
        return False
    value = values[0]
    if _zones_come_again(labels, counts, value):
        return True
    others_are_constant = all(column.is_constant for column in counts if column is not value)
    return value.rows >= FEWEST_ROWS_FOR_CONSTANTS and others_are_constant


def _is_code_of(column: Column, label: Column | None) -> bool:
    """Whether each label always has the same number beside it, as "Female" has 2."""
    if label is None or not label.has_few_values:
        return False
    if column.distinct == 1 or column.distinct > label.distinct:
        return False
    pairs = label.cells.astype(np.int64) * len(label.sheet.grid.texts) + column.cells
    return len(pd.unique(pairs)) == label.distinct


def _without_codes_of_labels(
    labels: list[Column], counts: list[Column], given: set[int]
) -> list[Column]:
    """Leave out numbers that are the codes of the labels to their right."""
    label_at = {column.place: column for column in labels}
    kept = [
        column
        for column in counts[:-1]
        if column.place in given or not _is_code_of(column, label_at.get(column.place + 1))
    ]
    return [*kept, counts[-1]]


def _without_numbered_categories(
    labels: list[Column], counts: list[Column], given: set[int]
) -> list[Column]:
    """Leave out the first columns of numbers, for as long as they tell a zone's rows apart."""
    while len(counts) > 1 and counts[0].place not in given:
        first = counts[0]
        rows_alike = _most_rows_alike(labels)
        # A zone has a row for each category, so there are no more categories than such rows.
        if rows_alike == 1 or first.distinct > rows_alike:
            break
        if _most_rows_alike([*labels, first]) == rows_alike:
            break
        labels = [*labels, first]
        counts = counts[1:]
    return counts


def true_counts(
    labels: list[Column], counts: list[Column], *, given: set[int], said_to_be_long: bool
) -> list[Column]:
    """Return those of two or more `counts` that are not labels of a table in long form.

    `given` has the places of the columns that the options say are counts.
    """
    describing = _without_row_numbers(labels)
    if said_to_be_long or _has_one_column_of_values(describing, counts):
        values = [column for column in counts if table_words.VALUE.match(column.heading)]
        value = (values or counts)[-1]
        return [column for column in counts if column is value or column.place in given]
    if not describing or not _has_repeats(describing[0]):
        return counts
    counts = _without_codes_of_labels(labels, counts, given)
    return _without_numbered_categories(describing, counts, given)
