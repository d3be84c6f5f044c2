"""The evaluation paper's larger real dataset."""

from pathlib import Path

import pandas as pd

from smsim.datasets import evaluation
from smsim.model.dataset import Card, Dataset

CARD = Card(
    title="Sheffield",
    summary="4,933 commuters and 71 areas of Sheffield: age and sex, mode, distance and class.",
    source=evaluation.CREDIT,
    terms=evaluation.TERMS,
)
SOURCE = evaluation.source(
    "sheffield",
    "sheffield",
    {
        "age-sex.csv": "c14667c86b9ad2cdf41d6abf3f13ce7810c6c6d86e8a58a797882201c4f00b46",
        "dist.csv": "8dfd6261985e62ced482dc5fdbc59b47ef61ac16b5b64d82e3c53e33a618da8d",
        "ind.RData": "0e3f2511db01fcff3a61e345d70298c4a4a20cb97f543b0c8bd144efa66c3f7d",
        "mode.csv": "c8aa65a65d5409914a28e3a93c47f20d28816b48ff1bf89a48852bc433f387a0",
        "ns_sec.csv": "6c7aacf30beff5111dc39cd4b8d9cb7875d6442c8ce37f1a42d033c1fdf3d33a",
    },
)

ZONES = [f"E0200{number}" for number in range(1611, 1682)]
#: each band's least value, as for DISTANCES
AGES = {"16-19": 0.0, "20-24": 20, "25-34": 25, "35-54": 35, "55-59": 55, "60+": 60}
HOME = "works from home"
# The survey's answers and our labels, in the order of the census files' columns.
MODES = {
    "na": HOME,
    "Metro": "tram",
    "Train": "train",
    "Bus": "bus",
    "Moto": "motorcycle",
    "Car (d)": "car driver",
    "Car (p)": "car passenger",
    "Taxi": "taxi",
    "Cyc": "bicycle",
    "Walk": "walk",
    "Other": "other",
}
DISTANCES = {
    "0-2 km": 0.0,
    "2-5 km": 2,
    "5-10 km": 5,
    "10-20 km": 10,
    "20-40 km": 20,
    "40-60 km": 40,
    "60+ km": 60,
}
CLASSES = [
    "large employers & higher management",
    "higher professional",
    "lower management & professional",
    "intermediate",
    "small employers & own account",
    "lower supervisory & technical",
    "semi-routine",
    "routine",
    "Other",  # the authors paired this with the census's full-time students
]
#: the first year of each band in age-sex.csv, whose columns are m16, m18 and so on, then f16
CENSUS_AGES = [16, 18, 20, 25, 35, 55, 60, 65]
#: the positions of the MODES in mode.csv, and of the CLASSES in ns_sec.csv
MODE_COLUMNS = list(range(1, 12))
CLASS_COLUMNS = [*range(2, 10), 12]


def _age_sex(census: pd.DataFrame) -> pd.DataFrame:
    """The census's counts by sex and age, added up into the wider bands of AGES."""
    first_years = pd.Series(CENSUS_AGES)
    counts = {}
    for sex, letter in (("male", "m"), ("female", "f")):
        for band, within in first_years.groupby(evaluation.bands(first_years, AGES)):
            counts[f"{sex} {band}"] = census[[f"{letter}{year}" for year in within]].sum(axis=1)
    return pd.DataFrame(counts)


def build(folder: Path) -> Dataset:
    raw = evaluation.read_survey(folder)
    survey = raw[["sex", "age"]].assign(
        age_sex=raw["sex"] + " " + evaluation.bands(raw["age"], AGES).astype(str),
        mode=raw["mode"].map(MODES),
        distance=evaluation.bands(raw["dis"], {HOME: -float("inf"), **DISTANCES}),
        km=raw["dis"].clip(lower=0),  # home workers have a negative code
        cars=raw["ncars"],
        **{"class": raw["nssec8"]},
    )
    ages = pd.read_csv(folder / "age-sex.csv", index_col=1).loc[ZONES]
    modes, distances, classes = (
        pd.read_csv(folder / f"{file}.csv", index_col=0).loc[ZONES]
        for file in ("mode", "dist", "ns_sec")
    )
    tables = {
        "age_sex": _age_sex(ages),
        "mode": modes.iloc[:, MODE_COLUMNS].set_axis(list(MODES.values()), axis=1),
        "distance": distances.iloc[:, 1:].set_axis([*DISTANCES, HOME], axis=1),
        "class": classes.iloc[:, CLASS_COLUMNS].set_axis(CLASSES, axis=1),
    }
    return Dataset(
        "sheffield",
        evaluation.prepare(survey, tables, "mode"),
        CARD,
        places=pd.DataFrame({"name": modes["Zone Name"]}),
        variables={"km": "Kilometres to work", "cars": "Cars at home", "age": "Age in years"},
    )
