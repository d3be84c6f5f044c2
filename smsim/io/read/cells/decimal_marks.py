"""Which decimal mark the cells of a grid use, and so what numbers they hold."""

import numpy as np

from smsim.core.arrays import Floats, Ints
from smsim.core.errors import InputError
from smsim.io.read.cells.grid import Grid
from smsim.io.read.cells.numerals import MARKS


def _used(grid: Grid, codes: np.ndarray) -> tuple[Ints, Ints]:
    """The texts in these cells, in order, and how often each is used."""
    if 4 * codes.size < len(grid.texts):  # one column of many must not cost as much as all
        return np.unique(codes, return_counts=True)
    uses = np.bincount(codes.ravel())
    used = np.flatnonzero(uses > 0)
    return used, uses[used]


def _marked(grid: Grid, codes: np.ndarray) -> Ints:
    """As `_used`, but with nothing where many cells are asked of and no mark can matter."""
    if codes.size > len(grid.texts):
        point, comma = grid.readings.T
        if not (grid.numeric & (point != comma)).any():
            return np.zeros(0, dtype=np.int64)
    return _used(grid, codes)[0]


def evidence(grid: Grid, codes: np.ndarray) -> list[np.ndarray]:
    """Of these cells, those that can only have a decimal point, and only a decimal comma."""
    used = _marked(grid, codes)
    point, comma = np.isfinite(grid.readings.take(used, axis=0)).T
    return [used[point & ~comma], used[comma & ~point]]


def values(
    grid: Grid, codes: np.ndarray, decimal: str | None, notes: list[str] | None = None
) -> Floats:
    """The numbers in these cells, with NaN for anything else.

    The decimal mark is worked out from the cells together. Give `notes` for counts, which are
    usually whole: that can settle what 1.234 means.
    """

    def quote(code: int) -> str:
        row = np.flatnonzero((grid.codes == code).any(axis=1))[0]
        return f'{grid.at(row)} has "{grid.texts[code]}"'

    if decimal:
        return grid.readings[:, MARKS.index(decimal)][codes]
    points, commas = evidence(grid, codes)
    if len(points) and len(commas):
        raise InputError(
            f"{quote(commas[0])}, which needs a decimal comma, but {quote(points[0])}, which "
            "needs a decimal point. Write all the numbers in one way."
        )
    if len(points) or len(commas) or grid.separator == ",":
        return grid.readings[:, 1 if len(commas) else 0].take(codes)
    used, uses = _used(grid, codes)
    used, uses = used[grid.numeric[used]], uses[grid.numeric[used]]
    point, comma = grid.readings[used].T
    doubtful, plain = used[point != comma], (point == comma) & (point > 0)
    if not len(doubtful):
        return grid.readings[:, 0][codes]
    low, high = np.sort(grid.readings[doubtful[0]])
    if len({"." in cell for cell in grid.texts[doubtful]}) == 1:
        # A spreadsheet stores fractions as numbers, so text such as 153,684 has thousands.
        grouped = not grid.separator and len(doubtful) >= 5 and "," in grid.texts[doubtful[0]]
        if any(cell.isdigit() for cell in grid.texts[used[plain & (point >= 1000)]]):
            if grid.separator:  # thousands are not marked in this file
                return np.asarray(grid.readings[codes].min(axis=-1))
        elif notes is not None and grouped and not plain.any():
            notes.append(
                f'Read "{grid.texts[doubtful[0]]}" as {high:.0f}, since every count has three '
                "digits after its comma. If that is wrong, give the decimal mark."
            )
            return np.asarray(grid.readings[codes].max(axis=-1))
        elif notes is not None and uses[plain].sum() >= max(2, 0.05 * uses.sum()):
            notes.append(
                f'Read "{grid.texts[doubtful[0]]}" as {high:.0f}, since the other '
                "counts are whole. If that is wrong, give the decimal mark."
            )
            return np.asarray(grid.readings[codes].max(axis=-1))
    raise InputError(
        f"{quote(doubtful[0])}, which is ambiguous: it could be {low:g} or "
        f'{high:.0f}. Give the decimal mark, "." or ",", as the option decimal.'
    )


def doubt(grid: Grid, codes: np.ndarray) -> str | None:
    """`values` reads 12.500 as 12.5 in a file with commas between its cells. Says so, if nothing
    among these cells shows that it is right."""
    used = _marked(grid, codes)
    point, comma = grid.readings[used].T
    dotted = used[np.abs(point) < np.abs(comma)]
    settled = (np.isfinite(point) != np.isfinite(comma)) | (np.abs(point) >= 1000)
    if grid.separator != "," or not len(dotted) or settled.any():
        return None
    low, high = grid.readings[dotted[0]]
    return (
        f'"{grid.texts[dotted[0]]}" is read as {low:g}, but could be {high:,.0f}. Give the decimal '
        'mark, "." or ",", as the option decimal.'
    )
