"""The eight measures of fit between census counts U and simulated counts T."""

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, divide
from smsim.core.blocks import CACHED, blocks
from smsim.core.errors import require_choice

MEASURES = ["r", "r2", "tae", "sae", "rmse", "mae", "zm2", "e5"]
E5_SHARE = 0.05  # e5 is the share of cells that are out by more than this
ROUNDING = 1e-12  # so that a cell which is right but for the arithmetic is not counted in e5


def measures(census: Floats, simulated: Floats, axis: int | None = None) -> Floats:
    """The measures over all cells, or down each column (axis 0), or along each row (axis 1).

    The last dimension of the result follows MEASURES. In zm2, N is the sum of all the census
    counts given, so the parts add up to the whole. Where U = 0 its variance is taken as that of
    one person. In e5, a cell with U = 0 counts when T is more than rounding error.
    """
    people = census.sum()
    cells = census.size if axis is None else census.shape[axis]
    census_mean = census.mean(axis=axis, keepdims=True)
    simulated_mean = simulated.mean(axis=axis, keepdims=True)
    parts = []
    # Blocks keep the temporary arrays small. Sums along rows are joined, the others added.
    for rows in blocks(np.arange(len(census)), census.shape[1], CACHED):
        u, t = census[rows], simulated[rows]
        u_centred = u - (census_mean[rows] if axis == 1 else census_mean)
        t_centred = t - (simulated_mean[rows] if axis == 1 else simulated_mean)
        error = np.abs(u - t)
        variance = np.where(u > 0, u * (1 - u / (people or 1)), 1)
        z_squared = error**2 / np.where(variance > 0, variance, 1)
        is_out = error > E5_SHARE * u + ROUNDING
        products = (u_centred * t_centred, u_centred**2, t_centred**2)
        terms = (*products, error, u, error**2, z_squared, is_out)
        parts.append(np.array([term.sum(axis=axis) for term in terms], dtype=float))
    sums = np.hstack(parts) if axis == 1 else np.sum(parts, axis=0)
    covariation, census_spread, simulated_spread, tae, total, squares, zm2, wrong = sums
    r = np.clip(divide(covariation, np.sqrt(census_spread) * np.sqrt(simulated_spread)), -1, 1)
    sae = np.where(tae == 0, 0, divide(tae, total))
    values = [r, r**2, tae, sae, np.sqrt(squares / cells), tae / cells, zm2, wrong / cells]
    return np.stack(values, axis=-1)


def measures_by(census: pd.DataFrame, simulated: pd.DataFrame, by: str) -> pd.DataFrame:
    """The measures for each "zone", "constraint" or "category"."""
    require_choice("grouping", by, ["zone", "constraint", "category"])
    u, t = census.to_numpy(), simulated.to_numpy()
    if by == "zone":
        return pd.DataFrame(measures(u, t, axis=1), census.index, MEASURES)
    by_category = pd.DataFrame(measures(u, t, axis=0), census.columns, MEASURES)
    if by == "category":
        return by_category
    names = census.columns.get_level_values(0)
    rows = [measures(u[:, names == name], t[:, names == name]) for name in names.unique()]
    table = pd.DataFrame(rows, names.unique(), MEASURES)
    table["zm2"] = by_category["zm2"].groupby(level=0).sum()
    return table


def measures_of_levels(
    pairs: list[tuple[pd.DataFrame, pd.DataFrame]], by: str | None
) -> pd.Series | pd.DataFrame:
    """Over the census and simulated counts of several levels: all together, or as `measures_by`."""
    if by is not None:
        return pd.concat([measures_by(census, simulated, by) for census, simulated in pairs])
    census = np.hstack([census.to_numpy().ravel() for census, _ in pairs])
    simulated = np.hstack([simulated.to_numpy().ravel() for _, simulated in pairs])
    return pd.Series(measures(census[:, None], simulated[:, None]), MEASURES)
