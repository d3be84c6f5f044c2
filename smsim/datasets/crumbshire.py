"""An invented county, whose true values are known. data/make_crumbshire.py makes its files."""

import json

import pandas as pd

from smsim.core.problem.problem import Problem
from smsim.core.results.statistic import Statistic
from smsim.datasets.cakemap import CAKES, INCOME
from smsim.home import HOME
from smsim.model.dataset import Card, Dataset, Outside

CARD = Card(
    title="Crumbshire (invented)",
    summary="An invented county of 120 wards, with a survey of 1,000 invented people. "
    "Because we made everyone in it, the true answers are known.",
    source="Made by this project's seeded script, data/make_crumbshire.py.",
    terms="MIT licence. It describes no real place or person.",
    invented=True,
)
FOLDER = HOME / "data" / "crumbshire"
#: the files that model.toml there uses, with the survey first
EXAMPLE = [
    FOLDER / n for n in ("survey.csv", "age_sex.csv", "car.csv", "class.csv", "wards.geojson")
]


def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(FOLDER / f"{name}.csv", index_col=0)


def build() -> Dataset:
    import geopandas

    survey = _read("survey")
    survey["cake_answer"] = pd.Categorical(survey["cake_answer"], list(CAKES))
    features = json.loads((FOLDER / "wards.geojson").read_text(encoding="utf-8"))
    wards = geopandas.GeoDataFrame.from_features(features, crs=4326).set_index("zone")
    truth = _read("truth")
    income = Statistic(INCOME, "mean", ("income",))
    drivers = Statistic("Men with a car", "crosstab", (["sex", "car"],), cell=("Male", "Car"))
    problem = Problem(survey, {name: _read(name) for name in ("age_sex", "car", "class")})
    people, district = problem.tables["age_sex"].sum(axis=1), wards["area"]
    eaten = (truth["cakes"] * people).groupby(district).sum() / people.groupby(district).sum()
    cakes = Statistic("Cakes a week", "mean", ("cakes",))
    return Dataset(
        "crumbshire",
        problem,
        CARD,
        boundaries=wards[["geometry", "name"]],
        places=pd.DataFrame(wards[["name", "area"]]),
        variables={"cakes": "Cakes a week", "income": INCOME, "years": "Age in years"},
        outside={
            INCOME: Outside(_read("income_estimates")["income"].astype(float), income),
            "Men with a car (true count)": Outside(truth["men_with_car"].astype(float), drivers),
            "Cakes a week, by district": Outside(eaten.round(3), cakes),
        },
        truth=truth[["cakes", "income", "years"]],
        extras={"local survey": _read("local_survey")},
    )
