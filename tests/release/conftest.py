"""What earlier releases gave, held so that later releases give it too.

The tests in this folder hold release b18dfbe. Those in ec8efa3/ hold what that release added.

They use the public surface alone, and do not change when the code does. They allow what the promise
allows: new names, keyword arguments, files and findings, columns after the old ones, and other
wording. The values in each pins/ were written by running its tests in a copy of their own release,
with `SMSIM_RECORD=1 pytest -n 0 FILES`. Never record them from later code.
"""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smsim

HERE = Path(__file__).parent


def plain(value):
    """As JSON would hold it, with ten significant figures."""
    if isinstance(value, pd.Series):
        return {"name": plain(value.name), **labels(value), "values": plain(value.tolist())}
    if isinstance(value, pd.DataFrame):
        columns = [[plain(name), plain(column.tolist())] for name, column in value.items()]
        return {**labels(value), "columns": columns}
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Index):
        return [plain(item) for item in value]
    if pd.isna(value):
        return None
    if isinstance(value, np.generic):
        value = value.item()
    return float(f"{value:.10g}") if isinstance(value, float) else value


def labels(table):
    return {"index names": plain(list(table.index.names)), "index": plain(table.index)}


def assert_same(found, expected, place, tolerance):
    if isinstance(expected, dict):
        assert set(found) == set(expected), place
        for key, item in expected.items():
            # New columns may follow the old ones.
            part = found[key][: len(item)] if key == "columns" else found[key]
            assert_same(part, item, f"{place}: {key}", tolerance)
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for number, (part, item) in enumerate(zip(found, expected, strict=True)):
            assert_same(part, item, f"{place}[{number}]", tolerance)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=tolerance, abs=max(tolerance, 1e-5)), place
    else:
        assert found == expected, place


@pytest.fixture(scope="module")
def pins(request):
    path = request.path.parent / "pins" / f"{request.path.stem.removeprefix('test_')}.json"
    if not os.environ.get("SMSIM_RECORD"):
        yield json.loads(path.read_text(encoding="utf-8"))
        return
    recorded = {}
    yield recorded
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in recorded.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


@pytest.fixture
def pinned(pins, request):
    """Assert that each named value is what the release gave in this test."""

    def check(tolerance=1e-6, /, **values):
        for name, value in values.items():
            key = f"{request.node.name} {name}"
            if os.environ.get("SMSIM_RECORD"):
                pins.setdefault(key, plain(value))
            assert_same(plain(value), pins[key], key, tolerance)

    return check


@pytest.fixture(scope="session")
def models(tmp_path_factory):
    """A copy of models/, with a workbook and a Windows-1250 file made from two of its files."""
    folder = shutil.copytree(HERE / "models", tmp_path_factory.mktemp("release") / "models")
    text = (folder / "awkward.csv").read_text(encoding="utf-8")
    (folder / "awkward-1250.csv").write_bytes(text.encode("cp1250"))
    survey = pd.read_csv(folder / "survey.csv")[["years", "tenure"]]
    jobs = pd.read_csv(folder / "jobs.csv", index_col="job").T.rename_axis("code")
    with pd.ExcelWriter(folder / "survey.xlsx") as book:
        survey.iloc[:30].to_excel(book, sheet_name="First wave", index=False)
        survey.iloc[30:].to_excel(book, sheet_name="Second wave", index=False)
    with pd.ExcelWriter(folder / "tables.xlsx") as book:
        jobs.to_excel(book, sheet_name="Earlier")
        (jobs + 1).to_excel(book, sheet_name="Later")
    return folder


@pytest.fixture(scope="session")
def crumbshire():
    return smsim.datasets.load("crumbshire").problem


@pytest.fixture(scope="session")
def wards(crumbshire):
    """Crumbshire's first three wards."""
    tables = {name: table.iloc[:3] for name, table in crumbshire.tables.items()}
    return smsim.Problem(crumbshire.survey, tables)


@pytest.fixture(scope="session")
def commute():
    return smsim.datasets.load("commute").problem
