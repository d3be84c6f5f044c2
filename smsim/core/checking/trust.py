"""What a table of total intervals says of a map."""

import numpy as np
import pandas as pd

from smsim.core.checking.total_intervals import BORROWED, KNOWN


def sure_sides(table: pd.DataFrame) -> pd.Series:
    """By zone: 1 if its whole interval is above the region's figure, -1 if below, and else 0."""
    margin = 1e-9 * table["region"].abs()
    above, below = table["low"] > table["region"] + margin, table["high"] < table["region"] - margin
    return (above.astype(int) - below.astype(int)).rename("side")


def place_share(table: pd.DataFrame) -> float:
    """How much of all the intervals' width is place, and not survey."""
    width = (table["high"] - table["low"]).sum()
    return float(table["place"].sum() / width) if width > 0 else 0.0


def _amount(value: float, percent: bool) -> str:
    if percent:
        return f"{100 * value:.2g} points" if value < 0.1 else f"{100 * value:.0f} points"
    return (
        f"{value:,.0f}" if value >= 10 else np.format_float_positional(value, 2, False, False, "-")
    )


def trust_sentence(table: pd.DataFrame, percent: bool = False) -> str:
    """One sentence on how far a map of these estimates can be trusted."""
    known = table.dropna(subset=["low", "high"])
    if known.empty:
        return (
            "Too few respondents stand behind this map to say how wrong it is: do not rely on it."
        )
    reach = float((known["high"] - known["low"]).median() / 2)
    span = float(np.ptp(known["estimate"].quantile([0.05, 0.95])))
    sides, basis = sure_sides(known), known["basis"].iloc[0]
    above, below = int((sides > 0).sum()), int((sides < 0).sum())
    if above + below == 0:
        verdict = "no zone surely differs from the region, so read the pattern as a guess"
    else:
        advice = (
            "the broad pattern holds" if above + below >= len(known) / 4 else "trust only those"
        )
        verdict = (
            f"of {len(known):,} zones, we can be sure of {above:,} above the region and {below:,} "
            f"below, so {advice}"
        )
    source = {BORROWED: "by a rough reckoning", KNOWN: "going by the known figures"}.get(
        basis, "going by the survey's clusters"
    )
    return (
        f"A typical zone may be out by {_amount(reach, percent)} either way, {source}, and most "
        f"zones lie within {_amount(span, percent)} of each other: {verdict}."
    )
