"""Simulated figures against outside ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.arrays import divide
from smsim.core.errors import InputError
from smsim.core.words import counted


@dataclass(frozen=True)
class Comparison:
    """The least-squares line is simulated = intercept + slope × outside."""

    table: pd.DataFrame  # by zone: outside, simulated, residual (from the line)
    r: float
    slope: float
    intercept: float
    spread: float  # the simulated standard deviation ÷ the outside one
    rmse: float


def compare(simulated: pd.Series, outside: pd.Series) -> Comparison:
    """Compare over the zones that have both figures."""
    table = pd.DataFrame({"outside": outside, "simulated": simulated.reindex(outside.index)})
    table = table.dropna().astype(float)
    if len(table) < 3 or table["outside"].nunique() < 2:
        raise InputError(
            f"There {'is' if len(table) == 1 else 'are'} {counted(len(table), 'zone')} with both "
            "figures. A comparison needs three or more, with outside figures that differ. "
            "Check that the codes or names match."
        )
    x, y = table.to_numpy().T
    slope = np.mean((x - x.mean()) * (y - y.mean())) / x.var()
    intercept = y.mean() - slope * x.mean()
    return Comparison(
        table.assign(residual=y - intercept - slope * x),
        r=float(divide(slope * x.std(), y.std())),
        slope=float(slope),
        intercept=float(intercept),
        spread=float(y.std() / x.std()),
        rmse=float(np.sqrt(np.mean((x - y) ** 2))),
    )
