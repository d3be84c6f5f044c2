"""Invent the valley of Hearthdale: `python data/make_hearthdale.py [FOLDER]`.

Every household and its members come first. The census, the survey and the true zone values are all
derived from them. One thing is planted for learners to find: districts differ in their cars for a
reason that no zone's table carries, and the census counts cars only by district.

The valley lies in open sea south of Crumbshire, so that it cannot be taken for a real place.

The coefficients are invented, and only need to look plausible. Tests hold the files that they give,
and a change to any draw from `random` changes all the later ones.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from smsim.datasets import invented

SEED = 2009
SURVEYED = 500  # households
KM_SOUTH = 40  # of the middle of Crumbshire
COLUMNS, ROWS = 9, 4  # of zones, each about a kilometre across. A district is 3 by 2
#: how much each district needs its cars. The railway stops at Kettlebridge and Emberfoot
DISTRICTS = {
    "Emberfoot": -0.8,
    "Kettlebridge": -1.2,
    "Hobside": 0.5,
    "High Ingle": 1.1,
    "Mantelby": 0.0,
    "Far Trivet": 0.9,
}
STEMS = ["Apple", "Birch", "Candle", "Dove", "Fern", "Holly", "Lantern", "Mill", "Wren"]
ENDINGS = [" Row", " Green", "croft", " End"]
SIZES = ["1 person", "2 people", "3 people", "4 or more"]
TENURES = ["Owned", "Rented"]
AGES = ["0-17", "18-64", "65+"]
CARS = ["No car", "1 car", "2 or more"]


def draw_zones(random: np.random.Generator) -> tuple[pd.DataFrame, np.ndarray]:
    """The zones' characters, and their shapes in kilometres."""
    row, column = np.divmod(np.arange(COLUMNS * ROWS), COLUMNS)
    centres = np.c_[column, 1.3 * row] + random.uniform(-0.28, 0.28, (len(row), 2))
    valley = shapely.MultiPoint(centres).convex_hull.buffer(0.65, quad_segs=4)
    cells = shapely.voronoi_polygons(shapely.MultiPoint(centres), extend_to=valley, ordered=True)
    zones = pd.DataFrame(
        {
            "name": random.permutation([stem + end for stem in STEMS for end in ENDINGS]),
            "district": np.array(list(DISTRICTS))[row // 2 * 3 + column // 3],
            "families": random.normal(0, 0.6, len(row)),
            "retired": random.normal(0, 0.6, len(row)),
            "wealth": random.normal(0, 0.6, len(row)),
            "households": random.integers(85, 125, len(row)),
        },
        index=pd.Index([f"HD{number:02}" for number in range(1, len(row) + 1)], name="zone"),
    )
    return zones, shapely.intersection(shapely.get_parts(cells), valley)


def ages_in_a_home(families: float, retired: float, random: np.random.Generator) -> list[int]:
    """The ages of one household: a family with children, retired people, or other adults."""
    odds = np.array([0.3 * np.exp(families), 0.25 * np.exp(retired), 0.45])
    kind = random.choice(["family", "retired", "adults"], p=odds / odds.sum())
    if kind == "family":
        middle_age = random.integers(30, 48)
        is_couple = random.random() < 0.78
        parents = middle_age + random.integers(-3, 4, 2 if is_couple else 1)
        children = random.choice([1, 2, 3, 4], p=[0.38, 0.42, 0.15, 0.05])
        return [*parents, *random.integers(0, min(18, parents.min() - 19), children)]
    if kind == "retired":
        return list(random.integers(66, 88) + random.integers(-4, 5, random.integers(1, 3)))
    adults = random.choice([1, 2, 3, 4], p=[0.38, 0.45, 0.12, 0.05])
    return list(random.integers(23, 61) + random.integers(-4, 5, adults))


def populate(zones: pd.DataFrame, random: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for every household in the valley, and a row for everyone."""
    place = zones.loc[zones.index.repeat(zones["households"])].reset_index()
    count = len(place)
    ages = [ages_in_a_home(zone.families, zone.retired, random) for zone in place.itertuples()]
    people = pd.Series(ages).explode().astype(int).rename_axis("home").reset_index(name="years")
    people["age"] = np.array(AGES)[np.digitize(people["years"], [18, 65])]
    people["zone"] = place["zone"].to_numpy()[people["home"]]
    by_age = pd.crosstab(people["home"], people["age"])
    working, retired = by_age["18-64"], by_age["65+"]
    standing = place["wealth"] + random.normal(0, 1, count)
    owned = standing + 0.4 * retired + random.normal(0, 0.6, count) > -0.3
    driving = place["district"].map(DISTRICTS) + 0.5 * standing + random.normal(0, 0.9, count)
    vehicles = np.digitize(driving + 0.7 * working + 0.3 * retired, [0.1, 1.7, 3.6])
    income = (180 + 260 * working + 150 * retired) * np.exp(0.25 * standing)
    homes = pd.DataFrame(
        {
            "zone": place["zone"],
            "district": place["district"],
            "size": np.array(SIZES)[by_age.sum(axis=1).clip(upper=4) - 1],
            "tenure": np.where(owned, *TENURES),
            "cars": np.array(CARS)[vehicles.clip(max=2)],
            "vehicles": vehicles,
            "income": income.round().astype(int),
        }
    )
    return homes, people


def main(folder: Path) -> None:
    random = np.random.default_rng(SEED)
    zones, shapes = draw_zones(random)
    homes, people = populate(zones, random)

    surveyed = random.choice(len(homes), SURVEYED, replace=False)
    numbers = pd.Series(np.arange(1, SURVEYED + 1), surveyed, name="home")
    members = people[people["home"].isin(surveyed)]
    members = members.assign(home=members["home"].map(numbers)).sort_values("home", kind="stable")
    truth = homes.groupby("zone")[["vehicles", "income"]].mean()
    truth["years"] = people.groupby("zone")["years"].mean()
    estimates = (truth["income"] * random.normal(1, 0.04, len(zones))).round(-1).astype(int)
    files = {
        "households": homes.loc[surveyed].drop(columns=["zone", "district"]).set_index(numbers),
        "members": members.drop(columns="zone").set_index("home"),
        "size": pd.crosstab(homes["zone"], homes["size"])[SIZES],
        "tenure": pd.crosstab(homes["zone"], homes["tenure"])[TENURES],
        "age": pd.crosstab(people["zone"], people["age"])[AGES],
        "cars": pd.crosstab(homes["district"], homes["cars"])[CARS],
        "truth": truth.round(4),
        "income_estimates": estimates.to_frame(),
    }

    invented.write_tables(folder, files)
    shapes = shapely.transform(shapes, lambda km: km - [0, KM_SOUTH])
    invented.write_boundaries(folder / "zones.geojson", zones[["name", "district"]], shapes)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "hearthdale")
