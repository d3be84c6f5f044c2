import numpy as np
import pandas as pd

from smsim.io.write import csv_files

AWKWARD = pd.DataFrame(
    {
        "zone": [1, 2, 3, 4, 5],
        'name, "in full"': ["Plain", 'St "Ann", East', "Two\nlines", None, "=1+1"],
        "mixed": [1, "a", None, 2.5, "-5 to 0"],
        "whole": [1.0, -2.0, 0.0, np.nan, 120000.0],
        "fractions": [0.1, 1 / 3, -2.5, 2700.9999999999995, np.inf],
    }
)


def test_the_bytes_are_those_that_pandas_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(csv_files, "CELLS_AT_ONCE", 10)
    csv_files.write_csv(AWKWARD, tmp_path / "ours.csv")
    expected = AWKWARD.replace({"=1+1": "'=1+1", "-5 to 0": "'-5 to 0"}).to_csv(index=False)
    assert (tmp_path / "ours.csv").read_bytes() == expected.encode()


def test_numbers_of_any_size_are_read_back_exactly(tmp_path):
    random = np.random.default_rng(0)
    values = random.normal(size=2000) * 10.0 ** random.integers(-30, 30, 2000)
    csv_files.write_csv(pd.DataFrame({"zone": range(2000), "x": values}), tmp_path / "t.csv")
    lines = (tmp_path / "t.csv").read_text().splitlines()[1:]
    assert [float(line.split(",")[1]) for line in lines] == values.tolist()
