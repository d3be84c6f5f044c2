"""The six integerisers on the published datasets, and whether `balanced` tilts an estimate."""

import numpy as np

import smsim
from benchmarks.timing import best, report
from smsim.lessons.integerisers import contest

TARGETS = {"cakemap": "cakes", "small-area": "income", "sheffield": "km"}


def measure(name: str, variable: str) -> None:
    fit = smsim.ipf(smsim.datasets.load(name).problem, 20)
    table = contest(fit, range(20)).drop(columns="seed").groupby("method", sort=False).mean()
    print(f"\n{name}: 20 iterations, means of 20 seeds\n{table.round(3).to_string()}")
    ratio = table["added"]["trs"] / table["added"]["balanced"]
    report("TRS's added error ÷ balanced's", f"{ratio:.0f}", "10", ratio >= 10)
    means = np.mean([smsim.integerise(fit, seed=s).mean(variable) for s in range(100)], axis=0)
    tilt = np.abs(means / fit.mean(variable) - 1).mean()
    report(f"Tilt of {variable}, 100 seeds", f"{tilt:.3%}", "1%", tilt < 0.01)
    if name == "cakemap":
        seconds, _ = best(lambda: smsim.integerise(fit))
        report("Balanced", f"{seconds:.2f} s", "1 s", seconds < 1)


def main() -> None:
    for name, variable in TARGETS.items():
        measure(name, variable)
