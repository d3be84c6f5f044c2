"""An invented region, as a PopulationSim set-up: 4 million households, and a tenth of that."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks.households import timed
from benchmarks.timing import report

SEEDS, ZONES, AREAS, PER_ZONE = 3000, 250, 58, 267  # in each seed area
# Each variable's table, geography and number of categories. With the total, they make 40 controls.
VARIABLES = {
    "size": ("households", "TAZ", 4),
    "income": ("households", "TAZ", 4),
    "head": ("households", "TAZ", 4),
    "age": ("persons", "TAZ", 6),
    "workers": ("households", "TRACT", 4),
    "home": ("households", "TRACT", 4),
    "cars": ("households", "TRACT", 3),
    "sex": ("persons", "TRACT", 2),
    "job": ("persons", "PUMA", 8),
}


def _seed_area(number: int, random: np.random.Generator) -> tuple[pd.DataFrame, ...]:
    """Its households, its people, and its zones with their counts."""
    wealth, ids = random.normal(size=SEEDS), number * SEEDS + np.arange(SEEDS)
    households = pd.DataFrame(
        {"hh_id": ids, "PUMA": number, "weight": random.uniform(5, 40, SEEDS)}
    )
    for name, (table, _, size) in VARIABLES.items():
        if table == "households":
            drift = 0.6 * wealth + random.normal(size=SEEDS)
            households[name] = pd.qcut(drift, size, labels=False)
    people = pd.DataFrame({"hh_id": ids.repeat(households["size"] + 1)})
    for name, (table, _, size) in VARIABLES.items():
        if table == "persons":
            people[name] = random.integers(size, size=len(people))
    chances = households["weight"].to_numpy() * np.exp(random.normal(0, 0.6, (ZONES, 1)) * wealth)
    sizes = random.multinomial(ZONES * PER_ZONE, random.dirichlet([2] * ZONES))
    copies = random.multinomial(sizes, chances / chances.sum(axis=1, keepdims=True)).astype(float)
    zones = {
        "TAZ": number * ZONES + np.arange(ZONES),
        "TRACT": number * AREAS + np.arange(ZONES) * AREAS // ZONES,
        "PUMA": np.full(ZONES, number),
        "all": sizes,
    }
    for name, (table, _, size) in VARIABLES.items():
        rows = households if table == "households" else people
        for code in range(size):
            numbers = np.bincount(rows["hh_id"] - ids[0], rows[name] == code, SEEDS)
            zones[f"{name}_{code}"] = (copies @ numbers).astype(int)
    return households, people, pd.DataFrame(zones)


def write_region(folder: Path, seed_areas: int) -> None:
    random = np.random.default_rng(0)
    parts = zip(*(_seed_area(number, random) for number in range(seed_areas)), strict=True)
    households, people, zones = map(pd.concat, parts)
    geographies = ["PUMA", "TRACT", "TAZ"]
    tables = {"households": households, "persons": people, "geo_cross_walk": zones[geographies]}
    for level in geographies:
        counts = zones.drop(columns=geographies).groupby(zones[level].to_numpy()).sum()
        tables[f"{level}_control_data"] = counts.reset_index(names=level)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    controls = [("all", "TAZ", "households", 1e9, "all", "households.weight > 0")]
    controls += [
        (f"{name}_{n}", level, table, 1000, f"{name}_{n}", f"{table}['{name}'] == {n}")
        for name, (table, level, size) in VARIABLES.items()
        for n in range(size)
    ]
    columns = ["target", "geography", "seed_table", "importance", "control_field", "expression"]
    pd.DataFrame(controls, columns=columns).to_csv(folder / "controls.csv", index=False)
    settings = {
        "geographies": geographies,
        "seed_geography": "PUMA",
        "max_expansion_factor": 30,
        "input_table_list": [{"tablename": name, "filename": f"{name}.csv"} for name in tables],
        "household_weight_col": "weight",
        "household_id_col": "hh_id",
        "total_hh_control": "all",
        "output_synthetic_population": {
            "households": {"columns": ["size", "income"]},
            "persons": {"columns": ["age", "sex"]},
        },
    }
    (folder / "settings.yaml").write_text(yaml.safe_dump(settings))


def run_region(seed_areas: int) -> float:
    with tempfile.TemporaryDirectory() as name:
        write_region(Path(name), seed_areas)
        out = Path(name, "out")
        seconds, memory = timed(sys.executable, "-m", "smsim", "run", name, "--out", out)
        counts = pd.read_csv(out / "simulated.csv")
    error = (counts["census"] - counts["simulated"]).abs().sum()
    report(
        f"{seed_areas * ZONES * PER_ZONE:,} households in {seed_areas * ZONES:,} zones",
        f"{seconds:.0f} s, {memory:.2f} GB, total absolute error {error:,.0f}",
        "600 s and 2 GB",
        seconds <= 600 and memory <= 2,
    )
    return seconds


def main() -> None:
    small, large = run_region(6), run_region(60)
    report("Ten times the zones", f"{large / small:.1f} times as long", "11", large <= 11 * small)
