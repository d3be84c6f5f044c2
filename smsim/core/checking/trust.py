"""What total intervals say of a map, and a ranking says of a table, in plain words."""

from dataclasses import replace

import numpy as np
import pandas as pd

from smsim.core.checking.quantity import quantity_of
from smsim.core.checking.ranking import ALMOST_NOTHING
from smsim.core.checking.total_intervals import BORROWED, KNOWN
from smsim.core.results.result import Result
from smsim.core.results.statistic import Statistic
from smsim.core.words import counted, number

LITTLE_GAIN = 0.005  # of the variance
LITTLE_VARIETY = 0.03  # of the people
SCALED = (
    "That is said of the {average} behind these figures, so that size alone does not count. Its "
    "intervals are scaled up by each place's number, which is taken as known."
)


def average_behind(statistic: Statistic) -> Statistic | None:
    """The mean or share whose intervals serve a statistic: itself, or a total's, or a count's."""
    if statistic.additive:
        return replace(statistic, method="mean" if statistic.method == "total" else "shares")
    return statistic if statistic.is_average else None


def scaled_up(table: pd.DataFrame, fit: Result, average: Statistic) -> pd.DataFrame:
    """A total's or a count's intervals, from its average's. `region` becomes what each zone would
    have at the region's rate."""
    sizes = quantity_of(fit, average).sums(fit)[1]
    scaled = table.drop(columns="basis").mul(sizes, axis=0)
    scaled["estimate"] = scaled["estimate"].mask(sizes == 0, 0)
    return scaled.assign(basis=table["basis"])[table.columns]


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
        return counted(float(f"{100 * value:.2g}") if value < 0.1 else round(100 * value), "point")
    return number(value, 2)


def trust_sentence(table: pd.DataFrame, percent: bool = False, place: str = "zone") -> str:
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
        verdict = f"no {place} surely differs from the region, so read the pattern as a guess"
    else:
        advice = (
            "the broad pattern holds" if above + below >= len(known) / 4 else "trust only those"
        )
        verdict = (
            f"of {counted(len(known), place)}, we can be sure of {above:,} above the region and "
            f"{below:,} below, so {advice}"
        )
    source = {BORROWED: "by a rough reckoning", KNOWN: "going by the known figures"}.get(
        basis, "going by the survey's clusters"
    )
    return (
        f"A typical {place} may be out by {_amount(reach, percent)} either way, {source}, and most "
        f"{place}s lie within {_amount(span, percent)} of each other: {verdict}."
    )


def width_sentence(table: pd.DataFrame, place: str = "zone") -> str:
    """How much of the intervals' width is survey and how much is place, and on what evidence."""
    if not (table["high"] - table["low"]).sum() > 0:
        return ""
    share = round(100 * place_share(table))
    evidence = {
        BORROWED: "is rough: it is borrowed from how well the census tables predict each other",
        KNOWN: "comes from the known figures",
    }.get(table["basis"].iloc[0], "comes from the survey's clusters")
    return (
        f"Of the 95% intervals' width, {100 - share}% is the survey (the luck of who was asked) "
        f"and {share}% is place (how {place}s differ in ways that the tables miss). The place part "
        f"{evidence}."
    )


def table_verdict(alone: float, gain: float, varies: float) -> str:
    """For a row of `rank_constraints`."""
    if gain >= LITTLE_GAIN:
        if varies < LITTLE_VARIETY:
            return "It explains some, but is much the same in every zone"
        if gain < ALMOST_NOTHING:
            return "It helps, but only a little"
        return "It helps: it explains some, and differs between zones"
    if alone >= 2 * LITTLE_GAIN:
        return "It is related, but the other tables already say the same"
    return "It says next to nothing about this"
