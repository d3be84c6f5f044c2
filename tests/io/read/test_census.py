"""Real downloads, and small tables with one difficulty each."""

import io
import zipfile

import pandas as pd
import pytest

import smsim
from smsim.io.read import source


def said(table):
    return " ".join(table.attrs["notes"])


@pytest.mark.parametrize(
    ("file", "shape", "zone", "people"),
    [
        ("downloads/nomis_bulk_2011_QS405EW_tenure_lad.csv", (348, 10), "E06000005", 46_670),
        ("downloads/ons_2021_long_TS021_ethnicity_EXCERPT.csv", (100, 20), "E06000001", 92_338),
        (
            "downloads/acs_2020_B25003_tenure_blockgroups_EXCERPT.csv",
            (1000, 2),
            "1500000US170310101001",
            163 + 121,
        ),
        ("downloads/nomis_query_population_estimates.xlsx", (112, 1), "Barnsley", 99_642),
        ("downloads/abs_tablebuilder_2016_wide_states.csv", (9, 6), "Other Territories", 5309),
        ("data/cakemap/nssec-raw.csv", (124, 39), "E05001341", 11_326),
        ("data/cakemap/cars-raw.csv", (124, 1), "E05001341", 1134),
        ("data/small-area/hrs_worked.csv", (24, 12), "00GAPB0001", 66 + 51),
        ("data/small-area/tenancy.csv", (24, 7), "00GAPB0001", 126),
    ],
)
def test_real_downloads(shared, file, shape, zone, people):
    table = smsim.read_table(shared / file)
    assert (table.shape, table.index[-1 if "Other" in zone else 0]) == (shape, zone)
    assert table.loc[zone].sum() == people


def test_stacked_blocks_are_told_apart_by_their_preambles(shared):
    table = smsim.read_table(shared / "downloads/nomis_query_2001_ST149_two_blocks_EXCERPT.csv")
    assert table.shape == (348, 44)
    darlington = table.loc["E06000005"]
    assert darlington[["Christian | Age 0 to 4", "Buddhist | Age 10 to 14"]].tolist() == [1830, 3]


def test_infuses_two_empty_cells_are_not_made_zero_unasked(shared):
    path = shared / "data/cakemap/age-sex-raw.csv"
    with pytest.raises(smsim.InputError, match=r"age-sex-raw.csv, row 127.*Age 60.*is empty"):
        smsim.read_table(path)
    table = smsim.read_table(path, fill=0)
    assert table.shape == (124, 2 * 70)
    assert all(part in said(table) for part in ("E11000006", "65 and over", "Filled 2"))


def test_a_column_that_is_no_count_and_a_total_that_is_only_near(shared):
    assert "ks0150013" not in smsim.read_table(shared / "data/sheffield/mode.csv")
    assert 'Kept "ks14a0001"' in said(smsim.read_table(shared / "data/sheffield/ns_sec.csv"))


PLAIN = {"001": {"None": 1200, "NA": 35}, "002": {"None": 7, "NA": 410}}


@pytest.mark.parametrize(
    "text",
    [
        "zone,None,NA\n001,1200,35\n002,7,410",
        "```csv\nzone,None,NA\n001,1200,35\n002,7,410\n```\n",
        ",None,NA\n001,1200,35\n002,7,410",
        "None,NA,ward\n1200,35,001\n7,410,002",
        'Cars\n\nzone , None,NA\n\n 001,"1,200",35\n,,\n002 ,7,410\n\nSource: a census, 2021',
        "zone;None;NA\r\n001;1.200,0;35\r\n002;7;410,0\r\n",
        "sep=;\nzone;None;NA\n001;1 200;35\n002;7;410",
        "zone,Total,None,NA\n001,1235,1200,35\n002,417,7,410\nTotal,1652,1207,445",
        "zone,None,None %,NA,NA (%)\n001,1200,97.2,35,2.8\n002,7,1.7,410,98.3",
        "area,None,,NA,\n,number,%,number,%\n001,1200,97.2,35,2.8\n002,7,1.7,410,98.3",
        "year,area,cars,n\n2021,001,None,1200\n2021,001,NA,35\n2021,002,na,410\n2021,002,NONE,7",
        "area,cars,people\n001,None,1200\n,NA,35\n,Total,1235\n002,None,7\n,NA,410\n,Total,417",
        "cars,area,people\nNone,001,1200\n,002,7\nNA,001,35\n,002,410",
        "area,cars,n\n001,None,1200\n001,NA,35\n002,None,7\n002,NA,410\nTotal,,1652",
        "C0001,C0002,GEO,name\nNone,NA,,\n1200,35,001,Ash\n7,410,002,Elm",
        "category,001,002\nNone,1200,7\nNA,35,410",
        "zone,None,NA\n001,1200,35\n\nzone,None,NA\n002,7,410",
        "zone,None\n001,1200\n002,7\n\nzone,NA\n002,410\n001,35",
        "cars,None\nzone,\n001,1200\n002,7\n\ncars,NA\narea,\n001,35\n002,410",
        "GEO,C0001,C0002\n,None,NA\n001,1200,35\n002,7,410",
        "code,name,None,NA\n001,Ash,1200,35\n002,Elm,7,410\n,Column Total,1207,445",
    ],
)
def test_one_table_written_many_ways(read, text):
    assert read(text).to_dict("index") == PLAIN


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("zone,0,1,2,3+\nA,5,6,7,9\nB,1,2,4,8", ["0", "1", "2", "3+"]),
        ("zone,<5,5+\nA,5,6\nB,1,2", ["<5", "5+"]),
        ("name,1,2\nA,5,6\nB,1,2", ["1", "2"]),
        ("zone,car_yes,car_no\nA,5,6\nB,1,2", ["car_yes", "car_no"]),
        ("zone,Yes,No\nA,5,6\nB,1,2", ["Yes", "No"]),
        ("zone,City,Town,Part time\nA,5,6,1\nB,1,2,9", ["City", "Town", "Part time"]),
        ("zone,age,people\nA,0,5\nA,1,6\nB,0,1\nB,1,2", ["0", "1"]),
        ("zone,Owned,All other tenures\nA,5,6\nB,1,2", ["Owned", "All other tenures"]),
        ("zone,Total males,Total females\nA,5,6\nB,1,2", ["Total males", "Total females"]),
        ("zone,20 to 29.9 percent,30%\nA,5,6\nB,1,2", ["20 to 29.9 percent", "30%"]),
        ("zone,0-4,5-9,10+,0-9\nA,5,6,40,11\nB,1,2,30,3", ["0-4", "5-9", "10+"]),
        (
            ",Male,,Female,\nzone,0-4,5+,0-4,5+\nA,1,2,4,8\nB,3,5,9,2",
            ["Male | 0-4", "Male | 5+", "Female | 0-4", "Female | 5+"],
        ),
        ("zone,a,b,c\nA,500,300,200\nB,1000,600,400\nC,2500,1500,1000", ["a", "b", "c"]),
        ("zone,a,b,c\nA,3,1,2\nB,4,2,2", ["a", "b", "c"]),
        ("zone,x,a,b\nA,812,311,501\nB,1425,799,626\nC,977,140,837", ["a", "b"]),
    ],
)
def test_what_is_a_category(read, text, columns):
    table = read(text)
    assert (list(table.columns), list(table.index[:2])) == (columns, ["A", "B"])


def test_parent_areas_by_arithmetic_and_by_code(read):
    rows = "Shire,1013,2240,871\nAsh,402,1311,166\nElm,611,929,705\nOak,77,300,12"
    assert list(read(f"area,a,b,c\n{rows}").index) == ["Ash", "Elm", "Oak"]
    table = read("code,a,b\nE12000001,900,80\nE06000001,5,6\nE06000002,7,1\nW92000004,50,9")
    assert list(table.index) == ["E06000001", "E06000002", "W92000004"]


def test_the_user_can_overrule(read):
    text = "zone,name,Total,a,b\nz1,Ash,3,1,2\nz2,Elm,9,4,5"
    assert '"Total"' in said(read(text))
    table = read(text, zone="name", keep=["total"], drop=["a", "Elm"])
    assert table.to_dict("index") == {"Ash": {"Total": 3, "b": 2}}
    assert list(read("kind,Ash,Elm\na,1,2\nb,4,8", layout="transposed").index) == ["Ash", "Elm"]
    with pytest.raises(smsim.InputError, match='Did you mean "Total"'):
        read(text, keep=["Totl"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone,a,b\nA,1,2\nB,x,4", r'row 3: "a" in zone B is "x", which marks a suppressed'),
        ("zone,a,b\nA,..,..\nB,3,4", "row 2.*suppressed"),
        ("zone,a,b\nA,abc,def\nB,3,4\nC,5,6", "row 2.*not a count"),
        ("zone,a,b\nA,12,1O\nB,3,4\nC,5,6", "row 2.*not a count"),
        ("zone,a\nA,oops\nB,3\nC,5", "row 2.*not a count"),
        ("zone,a,b\nA,1,2\nB,,4", "row 3.*is empty"),
        ("zone,a,b\nA,1,2\nB,,\nC,3,4", "row 3.*is empty"),
        ("zone,a,b\nA,,\nB,1,2\nC,3,4", "row 2.*is empty"),
        ("zone,a,b\nA,1,2\nB,3,4\nC", "row 4.*is empty"),
        ("zone,a,b\nA,1,2\nB,-3,4", "row 3.*not a count"),
        ("zone,a,b\nA,1,2\nB,3,4\na,5,6", 'row 4 repeats the zone "A" of row 2'),
        ("zone,a,b\nA,1,2\n,3,4\nC,5,6", 'row 3 has counts but no "zone"'),
        ("zone,a,A\nA,1,2\nB,3,4", "twice"),
        ("zone,a,b\nA,1,200,2\nB,3,4", "row 2 has a cell in column 4"),
        ("zone,sex,n\nA,m,1\nA,f,2\nB,m,3\nC,m,4\nC,f,5", 'no row for "f" in zone B'),
        ("zone;a;b\nA;1.234;2.500\nB;3.000;4.125", "row 2.*ambiguous"),
        ('zone,a,b\nA,"1,2\nB,3,4', "quotation mark"),
        ("E01,1,2\nE02,3,4", "no headings"),
        ("a,b\n1,2\n3,4", "no column of zones"),
        ("zone,a,b\n", "no counts"),
        ("", "is empty"),
    ],
)
def test_faults_name_the_file_the_row_and_the_cause(read, text, message):
    with pytest.raises(smsim.InputError, match=f"table.csv.*{message}"):
        read(text)


@pytest.mark.parametrize("name", ["a.xlsx", "a.ods", "a.parquet", "a.zip", "a.sav", "a.rds"])
def test_damaged_files(read, name):
    with pytest.raises(smsim.InputError, match=f"{name} could not be read"):
        read(b"PK\x03\x04 cut short", name)


@pytest.mark.parametrize("unit", source.LIMITS)
def test_limits(read, monkeypatch, unit):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("t.csv", "zone,a,b\nA,1,2\nB,3,4")
    assert read(packed.getvalue(), "t.zip").shape == (2, 2)
    monkeypatch.setitem(source.LIMITS, unit, 2)
    with pytest.raises(smsim.InputError, match=f"more than 2 {unit}"):
        read(packed.getvalue(), "t.zip")


def test_a_far_off_cell_is_refused_before_the_sheet_is_laid_out(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx", "xlsxwriter") as book:
        sheet = book.book.add_worksheet()
        sheet.write(0, 0, "zone")
        sheet.write(1_000_000, 16_000, 1)
    with pytest.raises(smsim.InputError, match="cells, which is the limit"):
        smsim.read_table(tmp_path / "t.xlsx")


def test_so_is_an_ods_file_that_repeats_a_cell_without_end(tmp_path):
    pd.DataFrame({"zone": ["A"], "a": [1]}).to_excel(
        tmp_path / "small.ods", index=False, engine="odf"
    )
    with (
        zipfile.ZipFile(tmp_path / "small.ods") as old,
        zipfile.ZipFile(tmp_path / "t.ods", "w") as new,
    ):
        for name in old.namelist():
            data = old.read(name).replace(
                b"<table:table-row", b'<table:table-row table:number-rows-repeated="500000"'
            )
            new.writestr(
                name,
                data.replace(
                    b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="8000"'
                ),
            )
    with pytest.raises(smsim.InputError, match="cells, which is the limit"):
        smsim.read_table(tmp_path / "t.ods")
