import pandas as pd
import pytest

import smsim
from smsim.io.write import people as writer


@pytest.fixture
def population(load):
    problem = load("commute").problem
    survey = problem.survey.assign(zone="=home", note=[None, *"abcdefghi"])
    tables = {name: table.round() for name, table in problem.tables.items()}
    return smsim.integerise(smsim.ipf(smsim.Problem(survey, tables)))


def test_people_are_copies_of_respondents(population):
    people, weights = population.people(), population.weights()
    assert list(people.columns[:4]) == ["person", "zone", "respondent", "years"]
    assert people["person"].tolist() == list(range(1, weights.sum().sum() + 1))
    counted = pd.crosstab(people["respondent"], people["zone"]).reindex_like(weights).fillna(0)
    assert (counted == weights).all().all()
    assert (
        people["years"].tolist()
        == population.problem.survey["years"][people["respondent"]].tolist()
    )
    assert set(people["survey_zone"]) == {"=home"}
    one = people[people["zone"] == "elderly"].reset_index(drop=True)
    pd.testing.assert_frame_equal(population.people("elderly"), one)


@pytest.mark.parametrize(("suffix", "text"), [("csv", "'=home"), ("parquet", "=home")])
def test_files_hold_the_same_people_in_any_blocks(population, tmp_path, monkeypatch, suffix, text):
    monkeypatch.setattr(writer, "BLOCK", 15)
    smsim.write_people(population, tmp_path / f"people.{suffix}")
    found = getattr(pd, f"read_{suffix}")(tmp_path / f"people.{suffix}")
    expected = population.people().astype({"age": str}).assign(survey_zone=text)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)


def test_a_file_is_whole_or_absent_and_never_overwritten_unasked(population, tmp_path):
    def interrupt(share):
        raise KeyboardInterrupt

    path = tmp_path / "people.csv"
    path.write_text("precious")
    with pytest.raises(smsim.InputError, match="exists already"):
        smsim.write_people(population, path)
    with pytest.raises(KeyboardInterrupt):
        smsim.write_people(population, path, overwrite=True, progress=interrupt)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "precious")
    with pytest.raises(smsim.InputError, match="could not be written"):
        smsim.write_people(population, tmp_path / "absent/people.csv")


def test_a_large_zone_is_written_in_blocks(tmp_path, monkeypatch):
    survey = pd.DataFrame({"sex": ["m", "f"]})
    table = pd.DataFrame({"m": [0, 2, 500, 0, 3], "f": [0, 1, 301, 0, 4]}, list("ABCDE"))
    population = smsim.integerise(smsim.ipf(smsim.Problem(survey, {"sex": table})))
    monkeypatch.setattr(writer, "BLOCK", 50)
    assert max(map(len, writer.people_tables(population, tmp_path / "people.csv"))) < 100
    smsim.write_people(population, tmp_path / "people.csv")
    found = pd.read_csv(tmp_path / "people.csv")
    assert found["person"].tolist() == list(range(1, 812))
    assert "".join(found["zone"]) == "B" * 3 + "C" * 801 + "E" * 7
    assert "".join(found["sex"]) == "mmf" + "m" * 500 + "f" * 301 + "mmmffff"
