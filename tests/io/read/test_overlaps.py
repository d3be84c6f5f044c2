"""Nobody is counted twice, and no count is lost, without a question."""

import io

import numpy as np
import pandas as pd
import pytest

from smsim.home import HOME
from tests.io.read.test_questions import looked_at

TOWNS = np.random.default_rng(5).integers(2000, 90_000, (24, 3))
NAMES = [f"Town {letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWX"]
ROWS = list(zip(NAMES, TOWNS, strict=True))


def text_of(rows, headings="abc"):
    lines = [",".join(map(str, [name, *counts[: len(headings)]])) for name, counts in rows]
    return "\n".join([",".join(["area", *headings]), *lines])


def answered(text, **options):
    """The counts after the first answer to the only question."""
    reading = looked_at(text, **options)
    [question] = reading.questions
    assert not reading.proved
    for answer in question.answers:
        assert not looked_at(text, **options | answer.options).questions
    return looked_at(text, **options | question.answers[0].options).table.counts


def test_levels_marked_by_a_prefix_with_chains_of_one_child():
    rows = [("Land", TOWNS.sum(axis=0))]
    for n, (start, end) in enumerate([(0, 1), (1, 9), (9, 24)]):
        rows += [(f"{mark} Shire {n}", TOWNS[start:end].sum(axis=0)) for mark in ("-", ">>")]
        rows += [(f"....{name}", counts) for name, counts in ROWS[start:end]]
    reading = looked_at(text_of(rows, "a"))
    assert reading.table.counts["a"].tolist() == TOWNS[:, 0].tolist() and reading.proved


def test_a_code_that_only_looks_like_a_larger_area():
    codes = [11001, 11002, 11003, 12001, 12002, 12003, 13001, 13002, 14100, 14101, 14102, 14103]
    towns = list(zip(codes, [*TOWNS[:8], TOWNS[8] // 50, *TOWNS[9:12]], strict=True))
    shires = [
        (1000 * n, sum(counts for code, counts in towns if code // 1000 == n))
        for n in range(11, 15)
    ]
    codes += [15001, 15002]
    towns += [(15001, TOWNS[12]), (15002, TOWNS[13])]
    counts = looked_at(text_of([*shires, (15000, TOWNS[12] + TOWNS[13]), *towns])).table.counts
    assert counts.index.tolist() == list(map(str, codes))


def test_a_city_far_from_its_parts_under_a_total():
    rows = [*ROWS, ("City", TOWNS[::5].sum(axis=0)), ("Total", TOWNS.sum(axis=0))]
    assert looked_at(text_of(rows)).table.counts.index.tolist() == NAMES


def test_zones_beyond_an_unlabelled_whole_are_asked_about_and_not_lost():
    text = text_of([("Land", TOWNS.sum(axis=0)), *ROWS, ("Isle", TOWNS[::5].sum(axis=0))])
    reading = looked_at(text)
    assert "Isle" in reading.table.counts.index and "do not prove" in " ".join(reading.proof)
    assert answered(text).index.tolist() == NAMES


def test_a_whole_among_the_zones_of_a_long_table():
    lines = ["area,age,men,women"]
    for name, (a, b, c) in [*ROWS[:6], ("Everywhere", TOWNS[:6].sum(axis=0))]:
        lines += [f"{name},young,{a},{b}", f"{name},old,{c},{a + 2 * c}"]
        lines.append(f"Total {name},,{a + c},{a + b + 2 * c}")
    assert looked_at("\n".join(lines)).table.counts.index.tolist() == NAMES[:6]


def test_one_rounded_count_with_overlapping_wholes():
    towns = TOWNS // 10
    rows = [("Land", towns.sum(axis=0) + 1), *zip(NAMES, towns, strict=True)]
    rows += [("Coast", towns[::2].sum(axis=0)), ("Hills", towns[1::3].sum(axis=0))]
    assert answered(text_of(rows, "a")).index.tolist() == NAMES


def test_many_small_sums_are_evidence_together():
    rows = []
    for n, counts in enumerate(TOWNS // 50):
        rows += [(f"Both {n}", [counts[0] + counts[1]])] if n % 2 else []
        rows += [(f"Part {n} {part}", [count]) for part, count in zip("xyz", counts, strict=True)]
    assert answered(text_of(rows, "a"))["a"].tolist() == (TOWNS // 50).ravel().tolist()


def test_a_category_that_sums_others_far_apart():
    rows = [(name, [a, b, c, a * b % 5000, a + c]) for name, (a, b, c) in ROWS]
    assert answered(text_of(rows, "abcde")).columns.tolist() == list("abcd")


def test_a_labelled_total_that_is_less_than_its_parts():
    headings = [f"{kind} | {sex}" for kind in ("Total with a pet", "No pet") for sex in "mf"]
    rows = [(name, [a // 9, b // 9, c, c + a // 7]) for name, (a, b, c) in ROWS[:8]]
    assert answered(text_of(rows, headings)).columns.tolist() == headings


@pytest.mark.parametrize("more", ["", "\n,20,650,310", "\n,10,650,310\n,30,1,2"])
def test_an_empty_zone_column_takes_no_counts(more):
    counts = answered(f"zone,a,b,c\n,10,700,300{more}")
    assert counts.iloc[0].to_dict() == {"a": 10, "b": 700, "c": 300}


def test_a_long_table_whose_kinds_are_all_distinct():
    text = "zone,kind,count\n" + "".join(f"Z{n // 2},kind {n},{n * n + 3}\n" for n in range(6))
    assert looked_at(text, layout="long", fill=0).table.counts.index.tolist() == ["Z0", "Z1", "Z2"]


def test_a_grade_after_the_labels_is_no_count():
    counts = np.random.default_rng(0).integers(100, 900, (60, 2))
    lines = [f"Z{n},Place {n},{1 + n * n % 5},{a},{b}" for n, (a, b) in enumerate(counts)]
    assert list(looked_at("\n".join(["zone,name,q,a,b", *lines])).table.counts) == ["a", "b"]


PX = 'CHARSET="ANSI";\nSTUB="{}";\nHEADING="sex";\nVALUES("{}")="Farms","Mines";\n'
PX += 'VALUES("sex")="Men","Women";\nDATA=1 20 300 {};'


def test_kinds_are_not_taken_for_zones_unasked():
    [question] = looked_at(PX.format("trade", "trade", 45), "a.px").questions
    counts = looked_at(PX.format("trade", "trade", 45), "a.px", **question.answers[1].options)
    assert counts.table.counts.to_numpy().tolist() == [[1, 20, 300, 45]]


def test_an_infinite_count():
    assert "1e999" in looked_at(PX.format("area", "area", "1e999"), "a.px").error
    assert "1e999" in looked_at("zone,a\nA,1\nB,2\nC,1e999").error


def test_thousands_as_text_in_a_spreadsheet():
    saved = io.BytesIO()
    cells = [f"{count:,}" for count in TOWNS[:, 0]]
    pd.DataFrame({"area": NAMES, "a": cells}).to_excel(saved, index=False)
    assert looked_at(saved.getvalue(), "a.xlsx").table.counts["a"].tolist() == TOWNS[:, 0].tolist()


def test_a_list_with_no_headings():
    counts = looked_at("Ash,510\nElm,72\nOak,3400").table.counts
    assert counts["count"].to_dict() == {"Ash": 510, "Elm": 72, "Oak": 3400}


def test_quotation_marks_in_a_footnote():
    note = '1,"' + "Some more words " * 6 + 'on "Men+", which is wider."'
    reading = looked_at(f"zone,a,b\nA,1,20\nB,3,40\n\nFootnotes:\n{note}\n")
    assert reading.table.counts.to_numpy().tolist() == [[1, 20], [3, 40]]


def test_one_answer_leaves_out_every_column_with_no_heading():
    assert list(answered("zone,a,b\nA,1,200,2,7\nB,3,4\nC,5,6")) == ["a", "b"]


def test_every_faulty_cell_is_marked():
    reading = looked_at("zone,a,b\nA,1,2\nB,,4\nC,5,oops\nD,7,8")
    assert np.argwhere(reading.kinds == "fault").tolist() == [[2, 1], [3, 2]]
    assert "1 more cell is" in reading.error


def test_only_totals_prove_a_reading():
    assert looked_at("zone,Total,a,b\nA,3,1,2\nB,9,5,4").proved
    assert not looked_at("zone,a,b\nA,1,2\nB,5,4").proved


def test_a_table_that_is_sorted_by_its_first_counts():
    towns = TOWNS[TOWNS[:, 0] >= 10_000]
    towns = towns[towns[:, 0].argsort()]
    counts = answered(text_of(zip(NAMES, towns, strict=False)))
    assert counts.to_numpy().tolist() == towns.tolist()


def test_the_example_tables_raise_no_question():
    for name in ("age_sex", "car", "class"):
        assert not looked_at((HOME / f"data/crumbshire/{name}.csv").read_text()).questions
