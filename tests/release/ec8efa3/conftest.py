"""What release ec8efa3 added. All the data in models/ and projects/ is invented.

Numbers that a better method should move are not held: an interval's ends, which households a seed
draws, and the weights of a fit with bounds or with controls that conflict.
"""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import smsim


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """A copy of models/. Its tables can all be met, so a fit by entropy has one right answer."""
    return shutil.copytree(Path(__file__).parent / "models", tmp_path_factory.mktemp("new") / "m")


@pytest.fixture(scope="session")
def frame(files):
    return lambda name: pd.read_csv(files / f"{name}.csv", index_col=0)


@pytest.fixture(scope="session")
def homes(frame):
    """Households with one table, and no members."""
    return smsim.Problem(frame("homes"), {"tenure": frame("tenure")}, "wt", areas=frame("areas"))


@pytest.fixture(scope="session")
def families(frame):
    """Households and their members, with a table of each."""
    problem = smsim.Problem(
        frame("homes"),
        {"tenure": frame("tenure")},
        "wt",
        members=frame("members").reset_index(),
        household="hid",
        areas=frame("areas"),
        within="side",
    )
    return problem.with_table("age", frame("age"), counts="members")


@pytest.fixture(scope="session")
def linked(families, frame):
    """The families, with a table and a known mean for each district."""
    problem = families.with_table("car", frame("car-by-district"), level="district", importance=5)
    return problem.with_mean("income", frame("income-by-district")["average"], level="district")
