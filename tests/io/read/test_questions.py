"""A reading is proved, or asks; and every answer that it offers works."""

import dataclasses
import io
import zipfile

import numpy as np
import pytest

import smsim
from smsim import cli
from smsim.io.read.census.preview import inspect
from smsim.io.read.options import Options
from smsim.io.read.source import File
from tests.io.read.test_offices import CROSSED, OFFICES
from tests.io.read.test_real_tables import CASES

ROWS = np.random.default_rng(1).integers(100, 900, (12, 4)).tolist()


def lines(heading, row):
    return "\n".join([heading, *(",".join(map(str, row(n, *r))) for n, r in enumerate(ROWS))])


def looked_at(text, name="table.csv", **options):
    data = text if isinstance(text, bytes) else text.encode()
    return inspect(File(name, data), Options(**options))


ASKING = {
    "marks a suppressed": "zone,a,b\nA,1,2\nB,..C,4",
    "is empty": "zone,a,b\nA,1,2\nB,,4",
    '"oops", which is not a count': "zone,a,b\nA,1,2\nB,oops,4\nC,,6\nD,7,8",
    "has no row": "zone,sex,n\nA,m,1\nA,f,2\nB,m,3\nC,m,4\nC,f,5",
    "no column of zones": "a,b\n1,2\n3,4",
    "which has no heading": "zone,a,b\nA,1,200,2\nB,3,4",
    'but no "zone"': "zone,name,a\nA,Ash,1\n,Elm,9\nC,Oak,5",
    "repeats the zone": "zone,country,a\n" + "".join(f"{z},UK,1\n{z},FR,2\n" for z in "ABDE"),
    "ambiguous": "zone;a;b\nA;1.234;2.500\nB;3.000;4.125",
    "no counts left": "zone,median age\nA,40\nB,45",
    'several dates: "2011", "2021"': "zone,year,n\nA,2011,5\nA,2021,6\nB,2011,1\nB,2021,2",
    'several dates: "2010", "2020"': "zone,pop 2010,pop 2020\nA,5,6\nB,1,2",
    "read as one area": "sex,Freq\nmale,4850\nfemale,5150",
    "2 levels": "level,code,a\nx,A,1\nx,B,2\nx,C,4\ny,D,90\ny,E,50",
    "Nothing shows whether": "p,q,people\nA,big,1\nA,wee,2\nB,big,3\nB,wee,9",
    "several tables": lines("zone,a,b,c,d", lambda n, a, b, c, d: (f"z{n}", a + c, b, a, b + c)),
    "but not of": lines("zone,t,a,b,c", lambda n, a, b, c, d: (f"z{n}", a + b, a, b, c // 3)),
    "which are counts": lines("zone,V1,V2,V3,V4", lambda n, *counts: (f"z{n}", *counts)),
    "a dash in every": lines("zone,a,b", lambda n, a, b, *_: (f"z{n}", *((a, b) if n else "--"))),
    "takes in other": lines("zone,Population,homes", lambda n, a, b, *_: (f"z{n}", 3 * a, b)),
    "does not rise": lines("zone,a,b,k", lambda n, a, b, *_: (f"z{n}", a, a + n, 1000 - a)),
    "nearly equal": lines("zone,a,b", lambda n, a, *_: (f"z{n}", a, a + 1 + n % 3)),
    "keep in step": lines("zone,a,b", lambda n, a, *_: (f"z{n}", a, a // 3)),
    "columns may be": "k,A,B,D,E,F,G,H,I,J,K\nold,1,2,3,4,5,6,7,8,9,1\nnew,5,2,8,4,1,6,3,8,2,7",
    "about as large": "zone,a,b\nShire,900,800\n" + "\n".join(f"z{n},{n},7" for n in range(11)),
}


@pytest.mark.parametrize("asked", ASKING)
def test_every_answer_settles_its_question(asked):
    (question,) = (q for q in looked_at(ASKING[asked]).questions if asked in q.text)
    assert question.answers
    for answer in question.answers:
        reading = looked_at(ASKING[asked], **answer.options)
        assert reading.error is None, answer
        assert question.text not in [other.text for other in reading.questions], answer


def test_fill_is_not_offered_for_a_cell_that_it_would_not_fill():
    assert "fill" not in looked_at("zone,a,b\nA,1,2\nB,oops,4\nC,,6").error.casefold()


def test_a_dash_is_zero_only_where_the_totals_prove_it(read):
    table = read("zone,Total,a,b\nA,12,5,7\nB,9,-,9\nC,30,10,20")
    assert table.loc["B"].tolist() == [0, 9]
    with pytest.raises(smsim.InputError, match="marks a suppressed"):
        read("zone,Total,a,b\nA,12,5,7\nB,11,-,9\nC,30,10,20")


@pytest.mark.parametrize("code", ["{:02}".format, "{:02}00".format])
def test_larger_areas_are_found_by_their_codes_wherever_they_stand(read, code):
    small = [f"{n % 3 + 1:02}{n + 1:02},{a},{b}" for n, (a, b, *_) in enumerate(ROWS)]
    sums = [np.sum(ROWS[n::3], axis=0) for n in range(3)]
    large = [f"{code(n + 1)},{a},{b}" for n, (a, b, *_) in enumerate(sums)]
    table = read("\n".join(["code,a,b", *large, *small]))
    assert table.to_numpy().tolist() == [row[:2] for row in ROWS]


def test_where_columns_and_roles(read):
    text = "id,zone,kind,a,b,x\n7,A,old,1,2,..\n8,A,new,3,4,?\n9,B,old,5,6,1\n10,B,new,7,8,2"
    table = read(text, where={"kind": "NEW"}, columns=["a", "b*"])
    assert table.to_dict("index") == {"A": {"a": 3, "b": 4}, "B": {"a": 7, "b": 8}}
    table = read(text, roles={"id": "zone", "x": "nothing", "column 5": "total"})
    assert table["a"].to_dict() == {"7": 1, "8": 3, "9": 5, "10": 7}
    for options, message in [
        ({"where": {"knd": "new"}}, 'Did you mean "kind"'),
        ({"where": {"kind": "neww"}}, 'Did you mean "new"'),
        ({"columns": ["q*"]}, "no column of counts"),
        ({"roles": {"knd": "name"}}, 'Did you mean "kind"'),
        ({"roles": {"kind": "nme"}}, 'Did you mean "name"'),
    ]:
        with pytest.raises(smsim.InputError, match=message):
            read(text, **options)


def test_a_codebook_beside_the_table(read):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("t.csv", "GISJOIN,Q,AB1001,AB1002\nG1,75,1,2\nG2,31,3,9")
        archive.writestr(
            "t_codebook.txt",
            "Context Fields\n GISJOIN: Match\n Q: Quarter\n\n AB1001: Owned\n AB1002: Rented",
        )
    assert read(packed.getvalue(), "t.zip").loc["G2"].to_dict() == {"Owned": 3, "Rented": 9}


def test_a_failed_reading_shows_how_far_it_got():
    reading = looked_at("Cars\nzone,name,Total,a,b\nA1,Ash,3,1,2\nA2,Elm,9,x,5")
    assert reading.table is None
    assert [dataclasses.astuple(column) for column in reading.columns] == [
        ("zone", "zone"), ("name", "name"), ("Total", "total"), ("a", "count"), ("b", "count")
    ]  # fmt: skip
    assert reading.cells.loc[4].tolist() == ["A2", "Elm", "9", "x", "5"]
    assert reading.kinds.loc[4].tolist() == ["zone", "label", "left out", "fault", "count"]
    assert reading.kinds["zone"].tolist() == ["left out", "heading", "zone", "zone"]


def test_the_command_prints_the_plan_and_the_proof(tmp_path, capsys):
    path = tmp_path / "t.csv"
    path.write_text("zone,year,Total,a,b\nA,2011,3,1,2\nB,2011,9,4,5\nA,2021,4,1,3\nB,2021,9,5,4")
    assert cli.main(["table", str(path), "--where", "year=2011"]) == 0
    printed = capsys.readouterr()
    assert printed.out == "zone,a,b\nA,1,2\nB,4,5\n"
    assert "add up to the file's total in all 2 zones" in printed.err
    assert cli.main(["table", str(path), "--role", "Total=nothing", "--columns", "a", "b"]) == 0
    assert "Nothing in the file proves" in capsys.readouterr().err


def test_a_small_long_table_does_not_become_a_vast_one(read):
    rows = "".join(f"z{n // 2},k{n},{n % 7}\n" for n in range(6000))
    with pytest.raises(smsim.InputError, match="past the limit"):
        read(f"zone,age,count\n{rows}")


def damaged(seed):
    random = np.random.default_rng(seed)
    files = [path for path in sorted(CASES.iterdir()) if "expected" not in path.name]
    samples = [path.read_bytes()[:1500] for path in files if path.suffix != ".xlsx"]
    samples += [text.encode() for text in (OFFICES | CROSSED | ASKING).values()]
    data = bytearray(samples[random.integers(len(samples))])
    pieces = [b"", b",", b"\n", b'"', b"-", b"0", b"Total", b"2020", b"1e999", b"\xff", b",,,\n"]
    for _ in range(random.integers(1, 6)):
        start = random.integers(len(data) + 1)
        data[start : start + random.choice([0, 1, 3, 30])] = pieces[random.integers(len(pieces))]
    options = [{}, {}, {"fill": 0}, {"roles": {"column 1": "nothing"}}, {"zone": "column 2"}]
    options += [{"layout": name} for name in ("long", "transposed", "one-area", "numbered")]
    options += [{"roles": {"column 2": role}} for role in ("total", "date", "category")]
    return bytes(data) + b"\n0"[: 2 * (not data.strip())], options[random.integers(len(options))]


def test_any_bytes_give_a_table_or_a_message():
    for seed in range(150):
        data, options = damaged(seed)
        reading = looked_at(data, **options)
        assert (reading.table is None) != (reading.error is None), seed


def test_a_list_whose_counts_have_no_heading(read):
    table = read("SA2,Tenure,\nAsh,Owned,5\n,Rented,6\nElm,Owned,1\n,Rented,2")
    assert table.loc["Elm"].to_dict() == {"Owned": 1, "Rented": 2}


def test_a_legend_is_no_zone(read):
    legend = "\nFonte: inventada\n\nLegenda\nSímbolo,Significado\nX,Valor inibido"
    assert len(read(lines("zone,a", lambda n, a, *_: (f"z{n}", a)) + legend)) == 12


def test_a_code_in_parts_and_names_that_recur(read):
    rows = [f"0{n // 8 + 1},{n % 8 + 1:03},N{'abcdefghijklmnopqrstuvw'[n % 23]}" for n in range(24)]
    counts = [f"{row},{ROWS[n // 2][n % 2]}" for n, row in enumerate(rows)]
    assert read("\n".join(["ent,mun,nom,a", *counts])).index[-1] == "03008"
    named = [f"R{row[1]}x,{row[7:]}" for row in counts]
    assert read("\n".join(["region,town,a", *named])).index[[1, -1]].tolist() == ["Nb", "Na (R3x)"]


def test_levels_that_are_listed_in_turn(read):
    small = [(f"Town {'abcdefghijkl'[n]}", 1001 * row[0]) for n, row in enumerate(ROWS)]
    large = [(f"Shire {'xyz'[n]}", sum(size for _, size in small[n::3])) for n in range(3)]
    rows = [("Land", sum(size for _, size in small)), *large, *small]
    table = read("\n".join(["name,a", *(f"{name},{size}" for name, size in rows)]))
    assert list(table["a"].items()) == small
