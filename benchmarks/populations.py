"""Estimates and their intervals against a real truth, in microdata that has a geography."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

import smsim
from smsim.core.checking.uncertainty.total_intervals import TotalIntervals
from smsim.core.checking.uncertainty.trust import sure_sides
from smsim.core.results.statistic import Statistic

SHARED = Path(os.environ.get("SMSIM_SHARED") or Path(__file__).resolve().parents[2] / "shared")
FILES = ["acs_people", "acs_homes"]
RESPONDENTS, KNOWN_ZONES, SURVEYS = 2000, 20, 5


def maps(folder: Path, seeds: Iterable[int]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each variable's total intervals, on each basis, with the `truth` and the `true region`.

    A survey is drawn from the population, and the tables and the truth are made from the rest.
    In the files, `c_` begins a table's variable, and `y_` one to estimate.
    """
    populations = {name: pd.read_csv(folder / f"{name}.csv.gz") for name in FILES}
    for seed in seeds:
        for name, everyone in populations.items():
            survey = everyone.sample(RESPONDENTS, random_state=seed)
            rest = everyone.drop(survey.index)
            tables = {c: pd.crosstab(rest["zone"], rest[c]) for c in rest.filter(regex="^c_")}
            fit = smsim.ipf(smsim.Problem(survey, tables))
            plain, clustered = TotalIntervals(fit), TotalIntervals(fit, cluster="zone")
            for variable in rest.filter(regex="^y_").columns:
                mean = Statistic("", "mean", (variable,))
                truth = rest.groupby("zone")[variable].mean()
                known = truth.sample(KNOWN_ZONES, random_state=seed)
                told = plain.table(mean, known).drop(known.index)
                true = {"truth": truth, "true region": rest[variable].mean()}
                for table in (plain.table(mean), clustered.table(mean), told):
                    yield f"{name} {variable}", table.assign(**true)


def score(table: pd.DataFrame) -> dict[str, float]:
    """How one map compares with the truth."""
    truth, sides = table["truth"], sure_sides(table)
    half_width = (table["high"] - table["low"]).median() / 2
    return {
        "held": truth.between(table["low"], table["high"]).mean(),
        "half-width over error": half_width / (table["estimate"] - truth).abs().median(),
        "true spread over the map's": truth.std() / table["estimate"].std(),
        "sure": (sides != 0).sum(),
        "rightly sure": (sides * (truth - table["true region"]) > 0).sum(),
    }


def scores(found: Iterable[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    """By basis and variable: the mean `score` over the surveys."""
    rows = [{"basis": t["basis"].iloc[0], "variable": name, **score(t)} for name, t in found]
    return pd.DataFrame(rows).groupby(["basis", "variable"]).mean()


def main() -> None:
    folder = SHARED / "populations"
    if not folder.is_dir():
        print(f"Skipped: there is no {folder}. Set SMSIM_SHARED to the folder that holds it.")
        return
    table = scores(maps(folder, range(SURVEYS)))
    print(table.round(2).to_string())
    summary = table.groupby("basis").agg(["min", "median", "mean", "max"])
    print(summary.T.round(2).to_string())
