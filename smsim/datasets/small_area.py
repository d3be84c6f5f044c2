"""The evaluation paper's smaller real dataset."""

from pathlib import Path

import pandas as pd

from smsim.datasets import evaluation
from smsim.model.dataset import Card, Dataset

CARD = Card(
    title="Small area",
    summary="1,768 workers and 24 census output areas: hours worked, marital status and tenure.",
    source=evaluation.CREDIT,
    terms=evaluation.TERMS,
)
SOURCE = evaluation.source(
    "small-area",
    "small-area-eg",
    {
        "hrs_worked.csv": "f8b4ceca2254cfa040768678f424932c4bfa4f030cc5b1169010ad8044e397d4",
        "ind.RData": "32e88565dcd48f9fdc62cf25f21a38e40ba1b6dd62ef8b170bc3c8bd1247f4e2",
        "marital_status.csv": "62d89f77ab87896a7f896f0591b019260f0e15dd188d0eab8784f6571c01e2b7",
        "tenancy.csv": "850303f087bde7ef12422dc35448f2ecb954938eeba6fb87938778987f506380",
    },
)

#: each band's least value
HOURS = {"1-5": 0.0, "6-15": 6, "16-30": 16, "31-37": 31, "38-48": 38, "49+": 49}
MARITAL = ["single", "married", "separated", "divorced", "widowed"]
#: from the authors' labels to ours
TENURES = {
    "own": "owned",
    "mort": "mortgaged",
    "shared": "shared",
    "letting": "let",
    "other": "other",
}


def build(folder: Path) -> Dataset:
    raw = evaluation.read_survey(folder)
    survey = raw[["age", "sex", "income"]].assign(
        hours=raw["jbhrs"],
        sex_hours=raw["sex"] + " " + evaluation.bands(raw["jbhrs"], HOURS).astype(str) + " h",
        marital=raw["marstat"],
        tenure=raw["house"].map(TENURES),
    )
    hours, marital, tenure = (
        pd.read_csv(folder / f"{file}.csv", index_col=0)
        for file in ("hrs_worked", "marital_status", "tenancy")
    )
    # Men come first, then women under the same headings. Each set follows its total.
    hours = hours.drop(columns=["ks0100001", "ks0100008"])
    hours.columns = pd.Index([f"{sex} {band} h" for sex in ("male", "female") for band in HOURS])
    tenure["other"] += tenure["council"] + tenure["assoc"]
    tables = {
        "sex_hours": hours,
        "marital": marital.rename(columns=lambda label: label.strip().lower())[MARITAL],
        "tenure": tenure[list(TENURES)].rename(columns=TENURES),
    }
    variables = {"income": "Income (£)", "hours": "Hours worked a week", "age": "Age in years"}
    problem = evaluation.prepare(survey, tables, "marital")
    return Dataset("small-area", problem, CARD, variables=variables)
