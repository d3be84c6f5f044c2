"""`smsim run` on a model of 35,000 zones: how the time divides between its stages."""

import tempfile
import warnings
from pathlib import Path

import pandas as pd

import smsim
from benchmarks import invented_files
from benchmarks.timing import best, report

ZONES, RESPONDENTS = 35_000, 20_000
#: of the survey's further questions, those that are estimated as means, and as shares
MEANS, SHARES = ["income", "q1", "q2", "q3", "q5", "q6"], ["q0", "q4"]
UNANSWERED = 0.05  # of the respondents, for each of the first two means


def write_files(folder: Path) -> Path:
    """Returns the model file."""
    invented_files.write_tables(folder, ZONES)
    path = folder / "survey.csv"
    invented_files.write_survey(path, RESPONDENTS, extra=7)
    survey = pd.read_csv(path)
    for seed, name in enumerate(MEANS[:2]):
        survey[name] = survey[name].sample(frac=1 - UNANSWERED, random_state=seed)
    survey[SHARES] = "answer " + survey[SHARES].astype(str)
    survey.to_csv(path, index=False)
    keys = f"estimate = {MEANS + SHARES}"
    return invented_files.write_model(folder, path.name, keys)


def main() -> None:
    warnings.simplefilter("ignore", smsim.InputWarning)
    with tempfile.TemporaryDirectory() as name:
        model = write_files(Path(name))
        whole, _ = best(lambda: smsim.run(model, Path(name, "out"), overwrite=True))
        loading, dataset = best(lambda: smsim.load_model(model))
        fitting, _ = best(lambda: smsim.ipf(dataset.problem))
    rest = whole - loading - fitting
    report("From files to results", f"{whole:.1f} s, {whole / fitting:.1f} times the fit")
    report("Loading, fitting, and the rest", f"{loading:.1f} s, {fitting:.1f} s and {rest:.1f} s")
