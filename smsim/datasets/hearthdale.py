"""An invented valley of households in districts. data/make_hearthdale.py makes its files."""

import pandas as pd

from smsim.core.fitting.method import Method
from smsim.core.problem.problem import Problem
from smsim.core.results.statistic import Statistic
from smsim.datasets import invented
from smsim.home import HOME
from smsim.model.dataset import Card, Dataset, Outside

CARD = Card(
    title="Hearthdale households (invented)",
    summary="An invented valley of 36 zones in 6 districts, with a survey of 500 households. Its "
    "tables count households and people, and the true answers are known.",
    source="Made by this project's seeded script, data/make_hearthdale.py.",
    terms=invented.TERMS,
    invented=True,
)
FOLDER = HOME / "data" / "hearthdale"
VARIABLES = {
    "vehicles": "Cars a household",
    "income": "Household income (£ a week)",
    "years": "Age in years",
}


def _read(name: str) -> pd.DataFrame:
    return invented.read_table(FOLDER, name)


def build() -> Dataset:
    zones = invented.read_boundaries(FOLDER / "zones.geojson")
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
