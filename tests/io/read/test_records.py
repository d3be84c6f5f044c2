import pandas as pd
import pyreadstat
import pytest
import rdata

import smsim
from smsim.io.read.records import read_records
from smsim.io.read.source import File

EXPECTED = {"code": ["001", "002", "003"], "car": ["None", "Café", "None"], "pay": [1250.5, 3, 40]}


def typed(file):
    records = read_records(file)
    return {name: records.typed(name).tolist() for name in records.columns}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("code,car,pay\n001,None,1250.5\n002,Café,3\n003,None,40\nTotal,,1293.5", "utf-8-sig"),
        ("code;car;pay\r\n001;None;1.250,5\r\n002;Café;3\r\n003;none;40", "cp1252"),
        (
            "My survey\n\ncode\tcar\tpay\n001\t None\t1,250.5\n\n002\tCafé \t3\n003\tNone\t40",
            "utf-16",
        ),
    ],
)
def test_text_as_people_save_it(text, encoding):
    assert typed(File("s.csv", text.encode(encoding))) == EXPECTED


@pytest.mark.parametrize("name", ["s.sav", "s.dta", "s.RData", "s.rds", "s.xlsx", "s.parquet"])
def test_other_programs_files_with_their_value_labels(tmp_path, name):
    path, table = (
        tmp_path / name,
        pd.DataFrame(EXPECTED).astype({"code": object, "car": "category"}),
    )
    labelled = {"variable_value_labels": {"car": {1: "None", 2: "Café"}}}
    {
        "s.sav": lambda: pyreadstat.write_sav(table.assign(car=[1, 2, 1]), path, **labelled),
        "s.dta": lambda: table.to_stata(path, write_index=False, version=118),
        "s.RData": lambda: rdata.write_rda(path, {"ind": table.set_axis(range(1, 4))}),
        "s.rds": lambda: rdata.write_rds(path, table.set_axis(range(1, 4))),
        "s.xlsx": lambda: table.to_excel(path, index=False),
        "s.parquet": lambda: table.to_parquet(path),
    }[name]()
    assert typed(File.at(path)) == EXPECTED


def test_a_real_r_survey(shared):
    assert len(read_records(File.at(shared / "data/sheffield/ind.RData")).rows) == 4933


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,pay\nx,1\ny,2,500\nz,3", "row 3 has more cells"),
        ("a,a,pay\nx,y,1\nx,y,2", "repeats the heading"),
        ("a,pay\nx,1\ny,lots", 'row 3: "lots"'),
        ("a;pay\nx;1.250\ny;2.500", "ambiguous"),
        ("a,pay", "no rows"),
    ],
)
def test_faults(text, message):
    with pytest.raises(smsim.InputError, match=message):
        read_records(File("s.csv", text.encode())).numbers("pay")


def test_a_first_row_with_no_number_is_not_taken_for_the_headings():
    records = read_records(File("s.csv", b"zone,pay\nA,n/a\nB,3\nC,4\nD,5"))
    assert list(records.columns) == ["zone", "pay"]
