import pytest

import smsim
from smsim.io.model.build import opened


@pytest.fixture
def read(tmp_path):
    def reader(content, name="table.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return smsim.read_table(tmp_path / name, **options)

    return reader


@pytest.fixture
def modelled(tmp_path):
    """The dataset of a survey, given as CSV or as a path, and one table."""

    def build(survey, keys="", links="", table="zone,m,f\nA,10,10\nB,5,15", variable="sex"):
        if isinstance(survey, str):
            (tmp_path / "s.csv").write_text(survey, encoding="utf-8")
        name = "s.csv" if isinstance(survey, str) else survey.as_posix()
        (tmp_path / "t.csv").write_text(table, encoding="utf-8")
        (tmp_path / "model.toml").write_text(
            f'version = 1\nsurvey = "{name}"\n{keys}\n'
            f'[[constraint]]\ntable = "t.csv"\nvariable = "{variable}"\n{links}',
            encoding="utf-8",
        )
        return opened(tmp_path / "model.toml")

    return build
