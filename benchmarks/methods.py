"""IPF, regression and annealing on the same problems."""

import pandas as pd

import smsim
from benchmarks.timing import report
from smsim.lessons.method_comparison import (
    ANNEALING,
    NAMES,
    compare_runs,
    errors_against,
    run_method,
)


def main() -> None:
    for name in ("cakemap", "sheffield", "small-area", "crumbshire"):
        dataset = smsim.datasets.load(name)
        runs = {method: run_method(dataset.problem, method) for method in NAMES}
        found = compare_runs(dataset.problem, runs)
        table = found.table
        if dataset.truth is not None:
            cakes = pd.DataFrame(
                {key: result.mean("cakes") for key, result in found.results.items()}
            )
            table["truth"] = errors_against(cakes, dataset.truth["cakes"])
        print(f"\n{name}: whole numbers force {found.whole:,.0f}\n{table.round(3).to_string()}")
        tae, seconds = table.loc[ANNEALING, ["tae", "seconds"]]
        for what, floor in (("error floor", found.floor), ("floor at full size", found.full_floor)):
            most = 1.1 * floor + found.whole + 0.01
            report(
                f"Annealing, against the {what} of {floor:,.1f}",
                f"{tae:,.0f}",
                f"{most:,.0f}",
                tae <= most,
            )
        if name == "cakemap":
            report("Annealing", f"{seconds:.0f} s", "about 30 s", seconds < 36)
