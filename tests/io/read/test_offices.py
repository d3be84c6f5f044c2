"""Invented counts, laid out as statistics offices and their users lay them out."""

import io
import zipfile

import pytest

import smsim

OFFICES = {
    "margins written with a sign": """
        Label,Ash!!Estimate,Ash!!Margin of Error,Elm!!Estimate,Elm!!Margin of Error
        Total:,"1,235",±80,417,±13
        Owned,"1,200",±101,7,±20
        Rented,35,±55,410,±19""",
    "codes of larger areas": """NAME,Owned,Rented,state
        Ash,1200,35,01
        Elm,7,410,01""",
    "codes beside every label": """GEOGRAPHY_NAME,C_TEN,C_TEN_NAME,MEASURES,MEASURES_NAME,OBS_VALUE
        Ash,1,Owned,20100,Value,1200
        Ash,1,Owned,20301,Percent,97.2
        Ash,2,Rented,20100,Value,35
        Ash,2,Rented,20301,Percent,2.8
        Elm,1,Owned,20100,Value,7
        Elm,1,Owned,20301,Percent,1.7
        Elm,2,Rented,20100,Value,410
        Elm,2,Rented,20301,Percent,98.3""",
    "the zones' heading on a row of its own": """TEND Tenure,Owned,Rented,Total,
        SA2 (UR),
        Ash,1200,35,1238,
        Elm,7,410,415,""",
    "and a heading that only its suffix shows to be of zones": """XYZP Kind,Owned,Rented,
        SAL (UR),
        Ash,1200,35,
        Elm,7,410,

        INFO,Data has been perturbed
        Crown copyright 2024""",
    "a total that only begins with all": """zone,All occupied homes,Owned,Rented
        Ash,1238,1200,35
        Elm,415,7,410""",
    "named areas across, under an unknown variable": """Housing,Ash,Elm
        All categories: Housing,1235,417
        Owned,1200,7
        Rented,35,410""",
    "a block for each area": """Area Type :,wards
        Area Name :,Ash

        Tenure,2021
        Owned,1200
        Rented,35

        Area Type :,wards
        Area Name :,Elm

        Tenure,2021
        Owned,7
        Rented,410""",
    "a section for each area": """Label (Grouping),Total:,Total:!!Owned,Total:!!Rented
        Ash,,,
        Estimate,"1,235","1,200",35
        Margin of Error,±80,±101,±55
        Elm,,,
        Estimate,417,7,410
        Margin of Error,±13,±20,±19""",
    "an outline": "area,tenure,n\nAsh\n,Owned,1200\n,Rented,35\nElm\n,Owned,7\n,Rented,410",
    "the counts first": """Observation,Tenure,Ward
        1200,Owned,Ash
        35,Rented,Ash
        7,Owned,Elm
        410,Rented,Elm""",
    "marks of notes": "Area [note 2],Owned [note 1],Rented\nAsh,1200,35\nElm,7,410",
    "flags": "ward,Owned,Flags,Rented,Flags\nAsh,1200,,35,\nElm,7,#,410,",
    "shares": "ward,Owned,Rented,o,r\nAsh,1200,35,0.972,0.028\nElm,7,410,0.017,0.983",
    "a map's attributes": """ward,BNG_E,Owned,Rented,Shape__Area
        Ash,431022,1200,35,80512.3
        Elm,429870,7,410,11980.1""",
    "a code before the name": "AGS,Area,Owned,Rented\n11010101,Ash,1200,35\n11010108,Elm,7,410",
    "margins in the plural": """area,Owned,Rented,Margins of error: Owned
        Ash,1200,35,101
        Elm,7,410,20""",
    "a second code, and headings with semicolons": """GEO.id2,GEO.label,HD01_VD02,HD01_VD03
        Id2,Geography,Estimate; Total: - Owned,Estimate; Total: - Rented
        17,Ash,1200,35
        18,Elm,7,410""",
}


@pytest.mark.parametrize("difficulty", OFFICES)
def test_one_table_in_many_layouts(read, difficulty):
    assert read(OFFICES[difficulty]).to_dict("index") == {
        "Ash": {"Owned": 1200, "Rented": 35},
        "Elm": {"Owned": 7, "Rented": 410},
    }


CROSSED = {
    "zones over a variable": """SA4 (UR),Ash,,Elm,,
        SEXP Sex,Male,Female,Male,Female,
        AGE10P Age,
        0-49,11,23,5,8,
        50+,40,2,19,61,""",
    "a section for each sex": """,Ash,Elm
        Male
        0-49,11,5
        50+,40,19
        Female
        0-49,23,8
        50+,2,61""",
}


@pytest.mark.parametrize("difficulty", CROSSED)
def test_cross_tabulations_on_their_side(read, difficulty):
    assert read(CROSSED[difficulty]).to_dict("index") == {
        "Ash": {"Male | 0-49": 11, "Male | 50+": 40, "Female | 0-49": 23, "Female | 50+": 2},
        "Elm": {"Male | 0-49": 5, "Male | 50+": 19, "Female | 0-49": 8, "Female | 50+": 61},
    }


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("SA1,Age_0_M,Age_0_F,Age_0_P\nA,3,0,5\nB,4,6,9\nC,0,3,0", ["Age_0_M", "Age_0_F"]),
        ("zone,ownE,ownM,rentE,rentM\nA,5,6,7,2\nB,1,2,9,4\nC,3,3,8,1", ["ownE", "rentE"]),
        ("zone,B1_E002,B1_M002,B1_E003\nA,5,6,7\nB,1,2,9\nC,3,3,8", ["B1_E002", "B1_E003"]),
        ('zone,x,"x, Error",y\nA,5,6,7\nB,1,2,9\nC,3,3,8', ["x", "y"]),
        ("zone,no car,car,sum of all cars\nA,5,6,7\nB,1,2,9\nC,3,3,8", ["no car", "car"]),
        ("zone,Car share,Bus,E,M\nA,5,6,7,2\nB,1,2,9,4\nC,3,3,8,1", ["Car share", "Bus", "E", "M"]),
        ("zone,B1_002E,B1_003E,state\nA,5,6,17\nB,1,2,18\nC,3,3,18", ["B1_002E", "B1_003E"]),
        ("Unnamed: 0,zone,a,b\n0,A,5,6\n1,B,1,2\n2,C,3,3", ["a", "b"]),
        ("zone,sex,n,pop\nA,m,1,3\nA,f,2,3\nB,m,4,9\nB,f,5,9\nC,m,1,8\nC,f,7,8", ["m", "f"]),
        ("zone,sex,a,pop\nA,m,1,3\nA,f,2,3\nB,m,4,9\nB,f,5,9\nC,m,1,8\nC,f,7,8", ["m", "f"]),
    ],
)
def test_what_is_not_a_category(read, text, columns):
    table = read(text)
    assert (list(table.columns), list(table.index)) == (columns, ["A", "B", "C"])


@pytest.mark.parametrize(
    ("text", "zones"),
    [
        (",a,b\nScotland,900,800\nS00135300,5,6\nS00135301,1,2", ["S00135300", "S00135301"]),
        (",a,b\nCity,900,800\nAsh,5,6\nElm,1,2", ["City", "Ash", "Elm"]),
        ("precinct,a,b\n1-2,9,8\n1-3,5,6\n1-4,1,7", ["1-2", "1-3", "1-4"]),
        ("OCCP Job,a,b\nDZN (POW),\n110078098,0,40\n110078099,3,74", ["110078098", "110078099"]),
        (
            "a,b,state,county,tract\n5,6,17,031,010100\n1,2,17,043,010100\n9,4,17,043,010200",
            ["17031010100", "17043010100", "17043010200"],
        ),
    ],
)
def test_what_is_a_zone(read, text, zones):
    table = read(text)
    assert (list(table.index), list(table.columns)) == (zones, ["a", "b"])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("zone,year,n\nA,2011,5\nA,2021,6\nB,2011,1\nB,2021,2", 'several dates: "2011", "2021"'),
        (
            "zone,All people,Males,Females,At home\nA,11,5,6,10\nB,30,10,20,27",
            "add up to 78, but the largest total is 41",
        ),
        ("zone,a,b\nShire,900,800\n" + "\n".join(f"z{n},{n},7" for n in range(11)), 'Kept "Shire"'),
    ],
)
def test_people_who_may_be_counted_twice_get_a_note(read, text, note):
    assert note in " ".join(read(text).attrs["notes"])


def test_a_total_with_only_a_code_that_does_not_add_up_gets_a_note(shared):
    table = smsim.read_table(shared / "data/sheffield/dist.csv")
    assert 'Kept "CS1210001"' in " ".join(table.attrs["notes"])


def test_tables_side_by_side_must_list_their_zones_alike(read):
    table = read("ward,a,,ward,b\nAsh,1,,Ash,2\nElm,3,,Elm,5")
    assert table.to_dict("index") == {"Ash": {"a": 1, "b": 2}, "Elm": {"a": 3, "b": 5}}
    with pytest.raises(smsim.InputError, match='row 2 names two zones, "Ash" and "Elm"'):
        read("ward,a,,ward,b\nAsh,1,,Elm,5\nElm,3,,Ash,2")


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return packed.getvalue()


def test_a_zip_with_notes_or_with_several_tables(read):
    files = {"t-oa.csv": "zone,a\nA,1\nB,3", "metadata/t.txt": "On t", "t-Table-Notes.txt": "So"}
    assert read(zipped(files), "t.zip")["a"].tolist() == [1, 3]
    several = zipped(files | {"t-lsoa.csv": "zone,a\nL,4\nM,9"})
    with pytest.raises(smsim.InputError, match=r'2 files: "t-oa.csv", "t-lsoa.csv"'):
        read(several, "t.zip")
    assert read(several, "t.zip", sheet="t-lsoa.csv")["a"].tolist() == [4, 9]


def test_labels_indented_with_no_break_spaces_and_saved_by_excel(read):
    indent = "\xa0" * 4
    text = f"Label,Ash,Elm\nTotal:,1235,417\n{indent}Owned,1200,7\n{indent}Rented,35,410"
    assert read(text.encode("cp1252")).loc["Elm"].to_dict() == {"Owned": 7, "Rented": 410}
