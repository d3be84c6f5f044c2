"""CakeMap's files as they were downloaded, or Crumbshire's with the same snags put in."""

import shutil

import pandas as pd

from tests import published_data
from tests.support import ROOT

TABLES = ["ind.csv", "age-sex-raw.csv", "cars-raw.csv", "nssec-raw.csv"]
CRUMBSHIRE = ROOT / "data/crumbshire"


def raw_downloads(folder):
    """Put the files in a folder. Gives their paths, and the row that has an empty cell."""
    if place := published_data.find("cakemap"):
        names = [*TABLES, "wards.RData"]
        return [shutil.copyfile(place / "cakemap" / name, folder / name) for name in names], 127
    for name, table in zip(TABLES, [_survey(), _ages(), _cars(), _classes()], strict=True):
        table.to_csv(folder / name, index=name != "ind.csv")
    wards = shutil.copyfile(CRUMBSHIRE / "wards.geojson", folder / "wards.geojson")
    return [*(folder / name for name in TABLES), wards], 3


def _read(name):
    return pd.read_csv(CRUMBSHIRE / f"{name}.csv", index_col=0)


def _survey():
    """Codes in place of labels."""
    survey = _read("survey")
    columns = {
        "NCakes": survey["cake_answer"],
        "Car": survey["car"].map({"Car": 1, "No car": 2}),
        "Sex": survey["sex"].map({"Male": 1, "Female": 2}),
        "NSSEC8": survey["class"].str.split().str[0].replace("Other", "97"),
        "ageband4": survey["age"],
    }
    return pd.DataFrame(columns)


def _ages():
    """Single years, some of which the survey does not cover, and an empty cell."""
    bands, years = _read("age_sex"), {}
    for label, counts in bands.items():
        sex, first, last = label.replace("-", " ").split()
        ages = range(int(first), int(last) + 1)
        for place, age in enumerate(ages):
            years[f"{sex}s | Age {age}"] = (counts + place) // len(ages)
    for sex in ("Males", "Females"):
        years[f"{sex} | Age 75 and over"] = years[f"{sex} | Age 74"] * 7
    table = pd.DataFrame(years, dtype="Int64")
    table.loc["CR002", "Females | Age 75 and over"] = None
    return table


def _cars():
    """A total, and only one of its two parts."""
    table = _read("car")
    return pd.DataFrame({"Total": table.sum(axis=1), "No cars or vans": table["No car"]})


def _classes():
    return _read("class").rename(columns={"Other": "Not classified"})
