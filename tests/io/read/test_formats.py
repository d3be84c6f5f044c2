"""The files of SPSS, Stata, R, Parquet and spreadsheets."""

import zipfile

import pandas as pd
import pyreadstat
import pytest

import smsim
from smsim.io.read.records import read_records
from smsim.io.read.source import File
from tests.support import ROOT

CASES = ROOT / "tests/cases/formats"
HAVEN = CASES / "haven.rds"


def weights(dataset):
    return smsim.ipf(dataset.problem).weights()["A"].tolist()


def present(dataset, name):
    return dataset.problem.survey[name].dropna().tolist()


@pytest.fixture
def saved(tmp_path):
    """A file with a labelled column "x", beside "sex"."""

    def save(values, labels, suffix=".sav", **more):
        path = tmp_path / f"made{suffix}"
        table = pd.DataFrame({"sex": ["mf"[n % 2] for n in range(len(values))], "x": values})
        write = pyreadstat.write_sav if suffix == ".sav" else pyreadstat.write_dta
        write(table, path, variable_value_labels={"x": labels}, **more)
        return path

    return save


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("labelled.sav", ""),
        ("labelled.dta", "missing = [-9, -8]"),
        ("labelled.dta", 'missing = ["Refused", "Don\'t know"]'),
    ],
)
def test_numbers_with_some_labels_are_estimated(modelled, name, keys):
    dataset = modelled(CASES / name, keys)
    means = {name: smsim.ipf(dataset.problem).mean(name)["A"] for name in dataset.variables}
    assert means == pytest.approx({"age": 50, "happy": 35 / 6, "inc": 300, "kids": 10 / 6})
    assert (next(iter(means)), dataset.doubts) == ("inc", [])


def test_a_label_for_no_answer_is_not_averaged(modelled, saved):
    dataset = modelled(CASES / "labelled.dta")
    assert "inc" not in dataset.variables
    assert '"Refused" (code -9)' in dataset.doubts[0]
    path = saved([0, 3, 5, 7, 88], {0: "Nie", 88: "Weiß nicht"})
    assert '"Weiß nicht" (code 88)' in modelled(path).doubts[0]
    assert present(modelled(path, "missing = 88"), "x") == [0, 3, 5, 7]


def test_categories_stay_categories(modelled, saved):
    path = saved([1, 2, 3, 1, 7], {1: "Gas", 2: "Oil", 3: "Wood"})
    dataset = modelled(path, 'estimate = "x"')
    assert (dataset.variables, dataset.shares) == ({}, {"x": "x"})
    with pytest.raises(smsim.InputError, match='"Wood"'):
        modelled(path, "numbers.x = { 1 = 10, Oil = 20 }")
    both = modelled(path, "numbers.x = { 1 = 10, Oil = 20, 3 = 30 }\nmissing = 7")
    assert present(both, "x") == [10, 20, 30, 10]


def test_labels_that_are_numbers_outweigh_codes(modelled, saved):
    path = saved([1, 2, 3], {1: "0", 2: "1", 3: "2"})
    assert present(modelled(path), "x") == [0, 1, 2]
    assert present(modelled(path, "missing = 1"), "x") == [0, 2]


@pytest.mark.parametrize("path", [CASES / "labelled.sav", CASES / "labelled.dta", HAVEN])
@pytest.mark.parametrize(
    ("table", "links"),
    [
        ("Male,Female", ""),
        ("1,2", ""),
        ("x,y", 'answers.sex = { 1 = "x", 2 = "y" }'),
        ("x,y", 'answers.sex = { Male = "x", 2 = "y" }'),
    ],
)
def test_a_link_may_name_codes_or_labels(modelled, path, table, links):
    dataset = modelled(path, links=links, table=f"zone,{table}\nA,6,30\nB,7,9")
    assert weights(dataset) == pytest.approx([3, 30, 3] if path == HAVEN else [2, 10] * 3)


@pytest.mark.parametrize("path", [CASES / "labelled.sav", HAVEN])
@pytest.mark.parametrize("wanted", ["1", '"Male"'])
def test_so_may_a_choice_of_respondents(modelled, path, wanted):
    dataset = modelled(path, f"respondents.sex = {wanted}")
    assert list(dataset.problem.survey.index) == ([1, 3] if path == HAVEN else [1, 3, 5])


def test_codes_of_categories_are_not_cut_into_bands(modelled, saved):
    path = saved([1, 2], {1: "Young", 2: "Old"})
    with pytest.raises(smsim.InputError, match='"Young", "Old"'):
        modelled(path, table="zone,0-15,16+\nA,1,2", variable="x")


def test_codes_are_not_linked_against_their_labels(modelled, saved):
    path = saved([1, 2, 3], {1: "None", 2: "One car", 3: "Two cars"})
    with pytest.raises(smsim.InputError, match='"None"'):
        modelled(path, table="zone,1,2,3\nA,4,6,9", variable="x")


def test_a_labelled_amount_is_cut_into_bands(modelled):
    dataset = modelled(CASES / "labelled.sav", table="zone,0-1,2+\nA,3,30", variable="kids")
    assert weights(dataset) == pytest.approx([1, 1, 10, 10, 10, 1])


def test_a_category_is_not_lost_to_another_columns_missing_code(modelled, saved):
    path = saved([1, 9], {1: "England", 9: "Wales"})
    both = modelled(path, "missing = 9", table="zone,England,Wales\nA,3,4", variable="x")
    assert weights(both) == pytest.approx([3, 4])
    path = saved([1, 2, 9], {1: "England", 2: "Wales", 9: "Refused"})
    rest = modelled(path, "missing = 9", table="zone,England,Wales\nA,3,4", variable="x")
    assert weights(rest) == pytest.approx([3, 4, 0])


@pytest.mark.parametrize(("key", "last"), [(None, 0), ("98", 5), ("Refused", 5)])
def test_a_files_missing_codes_are_linked_only_by_name(modelled, saved, key, last):
    labels = {1: "Owns", 2: "Rents", 98: "Refused"}
    path = saved([1, 2, 98], labels, missing_ranges={"x": [{"lo": 90, "hi": 99}]})
    links = f'answers.x.{key} = "Other"' if key else ""
    dataset = modelled(path, links=links, table="zone,Owns,Rents,Other\nA,3,4,5", variable="x")
    assert weights(dataset) == pytest.approx([3, 4, last])


def test_statas_lettered_missing_values(modelled, saved):
    path = saved([1.5, "a", 3.0], {"a": "None"}, ".dta", missing_user_values={"x": ["a"]})
    assert present(modelled(path), "x") == [1.5, 3]
    for key in ('".a"', "None"):
        assert present(modelled(path, f"numbers.x.{key} = 0"), "x") == [1.5, 0, 3]


def test_haven(modelled):
    records = read_records(File.at(HAVEN))
    assert records.typed("sex").tolist() == ["Male", "Female", "Male"]
    assert present(modelled(HAVEN), "inc") == [100, 300]
    assert present(modelled(HAVEN, "numbers.inc.Refused = 0"), "inc") == [100, 0, 300]


def test_an_old_stata_file_in_another_script():
    file = File.at(CASES / "cp1251.dta")
    assert read_records(file, encoding="cp1251").text("place")[0] == "Москва"
    assert "give the encoding" in read_records(file).notes[0]
    with pytest.raises(smsim.InputError, match="cannot be read in klingon"):
        read_records(file, encoding="klingon")


def test_parquet_decimals():
    assert smsim.read_table(CASES / "decimal.parquet")["m"].tolist() == [12.5, 250.25, 100]


def test_a_hidden_sheet_is_read_only_by_name():
    path = CASES / "hidden-first-sheet.xlsx"
    table = smsim.read_table(path)
    assert table.loc["A"].tolist() == [10, 20]
    assert 'hidden: "old"' in table.attrs["notes"][0]
    assert smsim.read_table(path, sheet="old").loc["A"].tolist() != [10, 20]


def test_one_far_off_cell_is_refused(tmp_path):
    with pytest.raises(smsim.InputError, match="row 1,048,576 and column 26"):
        smsim.read_table(CASES / "one-stray-cell.xlsx")
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="999999"/><table:table-row>'
            '<table:table-cell table:number-columns-repeated="25"/>'
            '<table:table-cell office:value-type="float"/></table:table-row></table:table>',
        )
    with pytest.raises(smsim.InputError, match="row 1,000,000 and column 26"):
        smsim.read_table(tmp_path / "t.ods")
