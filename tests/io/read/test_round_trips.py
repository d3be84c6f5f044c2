"""Random tables, written in a random layout and format, are read back as they were."""

import csv
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import given, settings

import smsim
from tests.support import seeds

LABELS = [
    "None",
    "NA",
    "Café owner",
    "16-24",
    "85+",
    "Rents, privately",
    'The "rest"',
    "=1+1",
    "No",
]
ZONES = [
    lambda n: f"{n + 1:03}",
    lambda n: f"E0500{n + 1000}",
    lambda n: f"Zone {n + 1}",
    lambda n: ["Évry", "St Mary's", "Hull, East", "Ash", "Elm", "York", "Bath", "City"][n],
]


def random_table(random):
    zones, width = random.integers(2, 9), random.integers(2, 6)
    counts = random.integers(0, random.choice([10, 900, 40_000]), (zones, width))
    index = list(map(ZONES[random.integers(len(ZONES))], range(zones)))
    return pd.DataFrame(counts, index, random.choice(LABELS, width, replace=False).tolist())


def laid_out(table, random):
    if random.random() < 0.5:
        table = table.assign(Total=table.sum(axis=1))
    if random.random() < 0.3:
        table = pd.concat([table, table.sum().to_frame("Total").T])
    body = [[zone, *map(int, row)] for zone, row in table.iterrows()]
    long = [[zone, label, int(n)] for (zone, label), n in table.stack().items()]
    width = table.shape[1]
    layouts = [
        [["zone", *table], *body],
        [["GEO_CODE", *(f"F{1000 + n}" for n in range(width))], ["", *table], *body],
        [["area", "answer", "count"], *long],
        [
            ["area", "answer", "people"],
            *([zone * (n % width == 0), *rest] for n, (zone, *rest) in enumerate(long)),
        ],
        [["Category", *table.index], *([label, *map(int, own)] for label, own in table.items())],
        [["zone", *table], *body[:1], [], ["zone", *table], *body[1:]],
    ]
    return layouts[random.integers(len(layouts))]


def saved(rows, folder, random):
    kind = random.choice(["csv", "csv", "csv", "csv", "xlsx", "ods", "parquet"])
    path = Path(folder, f"table.{kind}")
    if kind == "parquet" and all(rows) and rows[1][0]:
        pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(path)
        return path
    if random.random() < 0.5:
        rows = [["People, by answer"], [], *rows, [], ["Source: an invented census"]]
    if kind in ("xlsx", "ods"):
        options = {"options": {"strings_to_formulas": False}} if kind == "xlsx" else {}
        if kind == "ods":  # pandas would write a formula
            rows = [["'=1+1" if cell == "=1+1" else cell for cell in row] for row in rows]
        with pd.ExcelWriter(path, engine_kwargs=options) as book:
            pd.DataFrame(map(dict, map(enumerate, rows)), dtype=object).to_excel(
                book, header=False, index=False
            )
        return path
    separator, pad = random.choice([",", ";", "\t"]), random.choice(["", " "])
    numbers = [str, "{:.1f}".format, lambda n: f"{n:,}".replace(",", "\u00a0")]
    numbers.append(
        "{:,}".format if separator == "," else lambda n: f"{n:,},0".replace(",", ".", n > 999)
    )
    number = numbers[random.integers(len(numbers))]
    encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    with path.with_suffix(".csv").open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=separator, lineterminator=random.choice(["\n", "\r\n"]))
        writer.writerows([(c if isinstance(c, str) else number(c)) + pad for c in r] for r in rows)
    return path.with_suffix(".csv")


def round_trip(seed):
    random = np.random.default_rng(seed)
    table = random_table(random)
    with tempfile.TemporaryDirectory() as folder:
        found = smsim.read_table(saved(laid_out(table, random), folder, random))
    assert found.to_dict("split") == table.to_dict("split")


@settings(max_examples=150)
@given(seeds)
def test_layouts_formats_and_encodings(seed):
    round_trip(seed)
