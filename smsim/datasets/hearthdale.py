"""An invented valley of households in districts. data/make_hearthdale.py makes its files."""

import json

import pandas as pd

from smsim.core.fitting.method import Method
from smsim.core.problem.problem import Problem
from smsim.core.results.statistic import Statistic
from smsim.home import HOME
from smsim.model.dataset import Card, Dataset, Outside

CARD = Card(
    title="Hearthdale households (invented)",
    summary="An invented valley of 36 zones in 6 districts, with a survey of 500 households. Its "
    "tables count households and people, and the true answers are known.",
    source="Made by this project's seeded script, data/make_hearthdale.py.",
    terms="MIT licence. It describes no real place or person.",
    invented=True,
)
FOLDER = HOME / "data" / "hearthdale"
VARIABLES = {
    "vehicles": "Cars a household",
    "income": "Household income (£ a week)",
    "years": "Age in years",
}


def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(FOLDER / f"{name}.csv", index_col=0)


def build() -> Dataset:
    import geopandas

    features = json.loads((FOLDER / "zones.geojson").read_text(encoding="utf-8"))
    zones = geopandas.GeoDataFrame.from_features(features, crs=4326).set_index("zone")
    problem = Problem(
        _read("households"),
        {name: _read(name) for name in ("size", "tenure")},
        members=_read("members").reset_index(),
        household="home",
        areas=pd.DataFrame(zones[["district"]]),
    )
    problem = problem.with_table("age", _read("age"), counts="members")
    problem = problem.with_table("cars", _read("cars"), level="district")
    income = Statistic(VARIABLES["income"], "mean", ("income",))
    estimates = _read("income_estimates")["income"].astype(float)
    return Dataset(
        "hearthdale",
        problem,
        CARD,
        boundaries=zones[["geometry", "name"]],
        places=pd.DataFrame({"name": zones["name"], "area": zones["district"]}),
        variables=VARIABLES,
        outside={income.title: Outside(estimates, income)},
        truth=_read("truth"),
        method=Method("entropy"),
    )
