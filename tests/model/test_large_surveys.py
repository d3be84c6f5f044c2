"""A survey past the limits gives what it would give whole, for the columns that are named."""

import pandas as pd
import pyreadstat
import pytest

from smsim import InputError
from smsim.io.read import source
from smsim.io.read.cells import decoding, grid
from smsim.io.read.options import Options
from smsim.io.read.source import File
from smsim.model.build import opened
from smsim.model.input_files import InputFiles

ROWS = 60
PEOPLE = pd.DataFrame(
    {f"q{n}": [n + row % 3 for row in range(ROWS)] for n in range(20)}
    | {"Sex": ["m", "f"] * (ROWS // 2), "pay": [row + 0.5 for row in range(ROWS)], "last": 1}
)
TEXT = PEOPLE.to_csv(index=False, lineterminator="\n")


@pytest.fixture
def load(tmp_path, monkeypatch):
    def load(name, text=None, estimate="pay", cells=1000):
        monkeypatch.setitem(source.LIMITS, "cells", cells)
        monkeypatch.setattr(source, "LARGE", 1000)
        monkeypatch.setattr(decoding, "PIECE", 600)
        if text:
            (tmp_path / name).write_text(text)
        (tmp_path / "sex.csv").write_text("ward,m,f\nNorth,7,5\nSouth,4,6")
        (tmp_path / "model.toml").write_text(
            f'version = 1\nsurvey = "{name}"\nestimate = "{estimate}"\n'
            '[[constraint]]\ntable = "sex.csv"\nvariable = "sex"'
        )
        return opened(tmp_path / "model.toml")

    return load


@pytest.mark.parametrize("name", ["s.csv", "s.parquet", "s.sav", "s.dta"])
def test_only_the_named_columns_are_read_and_a_note_says_so(load, tmp_path, name):
    {
        "s.csv": lambda path: path.write_text(TEXT),
        "s.parquet": PEOPLE.to_parquet,
        "s.sav": lambda path: pyreadstat.write_sav(PEOPLE, path),
        "s.dta": lambda path: PEOPLE.to_stata(path, write_index=False),
    }[name](tmp_path / name)
    dataset = load(name)
    assert dataset.problem.survey["pay"].tolist() == PEOPLE["pay"].tolist()
    assert dataset.problem.survey["sex"].tolist() == PEOPLE["Sex"].tolist()
    assert "q5" not in dataset.problem.survey
    assert any("only the 2 of its 23 columns" in note for note in dataset.notes)
    whole = load(name, cells=2000)
    assert "q5" in whole.problem.survey and whole.checksums == dataset.checksums
    assert not any("too large" in note for note in whole.notes)
    with pytest.raises(InputError, match=r'no column "lost".*last'):
        load(name, estimate="lost")


def test_titles_totals_footnotes_and_people_who_answered_little(load):
    little = "," * 22 + "1\n" + '"",' * 22 + " \n"
    text = f"My survey\n\n{TEXT}{little}Total{',9' * 22}\n\nCollected in 2021\n"
    narrow, whole = load("s.csv", text), load("s.csv", cells=2000)
    assert len(narrow.problem.survey) == ROWS + 1
    pd.testing.assert_frame_equal(
        narrow.problem.survey, whole.problem.survey[narrow.problem.survey.columns]
    )
    assert sum("Left out" in note for note in narrow.notes) == 2


def test_a_column_that_is_not_read_still_shows_the_decimal_mark(load):
    text = PEOPLE.assign(pay="1.250", last="0,5").to_csv(index=False, sep=";")
    assert set(load("s.csv", text).problem.survey["pay"]) == {1250}


@pytest.mark.parametrize(
    ("ending", "fault"),
    [("1," * 23 + "1\n", "row 62 has more cells"), ("1,2,3,4", "row 62: the last row has 4 of 23")],
)
def test_a_slipped_or_cut_row_is_still_refused(load, ending, fault):
    with pytest.raises(InputError, match=fault):
        load("s.csv", TEXT + ending)


def test_the_named_columns_have_the_limit_too(load):
    with pytest.raises(InputError, match="more than 100 cells"):
        load("s.csv", TEXT, cells=100)


def test_a_survey_on_the_disk_may_pass_the_limit_on_bytes(load, monkeypatch):
    monkeypatch.setitem(source.LIMITS, "bytes", 2000)
    monkeypatch.setattr("smsim.io.read.large_surveys.LARGE", 1000)
    assert len(load("s.csv", TEXT, cells=2000).problem.survey) == ROWS


def test_several_readings_of_a_table_are_kept_and_parse_it_once(monkeypatch):
    parsed, parse = [], grid._text_grid
    monkeypatch.setattr(grid, "_text_grid", lambda *given: parsed.append(1) or parse(*given))
    files = InputFiles({"t.csv": File("t.csv", b"ward,m,f,x\nNorth,7,5,1\nSouth,4,6,8")})
    first = files.table("t.csv", Options())
    assert list(files.table("t.csv", Options(drop=("x",))).counts) == ["m", "f"]
    assert files.table("t.csv", Options()) is first
    assert files.inspection("t.csv", Options()) is files.inspection("t.csv", Options())
    assert len(parsed) == 1
