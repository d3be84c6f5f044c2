"""Whatever is done to many cells at once agrees with a plain twin that does one at a time."""

import csv
import io
import random
import re

import numpy as np
import pandas as pd
import pytest

from smsim import InputError
from smsim.core.problem.inputs import text
from smsim.io.read.cells import cell_codes, cell_texts, decoding, delimited, numerals
from smsim.io.read.cells.grid import beside, read_grid, read_grids, tidy
from smsim.io.read.languages import label_keys
from smsim.io.read.source import File
from tests.io.read.test_other_files import zipped

CELLS = ["", "a", " a", "1", "2.5", "é", '""', '"a,b"', ' "b" ', '"x\ny"', '"5"" pipe"', "'=1"]
FAULTS = ['5" pipe', '"a"b', '"', "\t", '\t"a"', "\r"]


def plain_rows(content, separator):
    content = re.sub(f'" +(?=[{re.escape(separator)}\r\n]|$)', '"', content)
    lines = io.StringIO(content, None)
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    return [[tidy(cell) for cell in row] for row in rows]


def rows_of(grid):
    return [grid.row(row)[:length] for row, length in enumerate(grid.lengths)]


def random_text(chance, cells):
    rows = [",".join(chance.choices(cells, k=chance.randrange(5))) for _ in range(8)]
    return "sep=,\n" + chance.choice(["\n", "\r\n", "\r"]).join(rows) + chance.choice(["", "\n"])


@pytest.mark.parametrize("piece", [7, 40, 1000])
def test_text_is_cut_as_the_csv_module_cuts_it(monkeypatch, piece):
    monkeypatch.setattr(decoding, "PIECE", piece)
    monkeypatch.setattr(cell_codes, "SAMPLE", 3)
    monkeypatch.setattr(delimited, "PART", 12)
    chance, refused = random.Random(piece), 0
    for _ in range(100):
        content = random_text(chance, chance.choice([CELLS, CELLS * 3 + FAULTS]))
        file = File("t.csv", content.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16"])))
        try:
            expected = plain_rows(content, ",")
        except csv.Error:
            refused += 1
            with pytest.raises(InputError, match="quotation mark"):
                read_grid(file)
            continue
        grid = read_grid(file)
        assert rows_of(grid) == expected, content
        assert list(grid.texts) == list(dict.fromkeys(["", *(c for row in expected for c in row)]))
        assert grid.unfinished == (content[-1] not in "\r\n")
    assert 0 < refused < 50


def test_titles_ragged_rows_and_footnotes_keep_their_own_lengths():
    grid = read_grid(File("t.csv", b'"Cars, 2021"\n\nzone, "a", b\nA,1\n"Note:\nrounded"\n'))
    assert grid.lengths.tolist() == [1, 0, 3, 2, 1]
    unquoted = read_grid(File("t.csv", b"Cars\n\nzone, a, b\nA,1\nNote\n"))
    assert unquoted.lengths.tolist() == [1, 0, 3, 2, 1]


def test_a_fault_in_a_later_piece_is_given_its_row(monkeypatch):
    monkeypatch.setattr(decoding, "PIECE", 16)
    rows = b"zone,a\n" + b"A,1\n" * 20
    with pytest.raises(InputError, match="row 22: a quotation mark"):
        read_grid(File("t.csv", rows + b'"B"x,2\n'))
    with pytest.raises(InputError, match="row 22: the text is in an encoding"):
        read_grid(File("t.csv", rows + "Москва,2\n".encode("cp1251")))
    grid = read_grid(File("t.csv", rows + "Café,2\n".encode("cp1252") * 9))
    assert (grid.row(29), len(grid.notes)) == (["Café", "2"], 1)


def test_texts_are_tidied_folded_and_read_as_one_by_one():
    chance = random.Random(0)
    parts = [*"0123456789" * 2, *".,.,  '’+-eE−²１\u00a0\u200b\u0301\tßÉİ=x", "000", "e999"]
    texts = ["".join(chance.choices(parts, k=chance.randrange(8))) for _ in range(20_000)]
    texts += [f"a{chr(point)}" for point in range(0xD800)] + ["9" * 400, "12,34,567.5", "1’234"]
    packed = cell_texts.packed(texts)
    assert cell_texts.tidied(packed).to_pylist() == [tidy(one) for one in texts]
    guarded = cell_texts.packed([" '=1 ", "'s-Hertogenbosch"])
    assert cell_texts.tidied(guarded).to_pylist() == ["=1", "'s-Hertogenbosch"]
    assert label_keys.folded(packed).to_pylist() == [one.casefold() for one in texts]
    numbers = texts[:20_000] + texts[-3:]
    expected = [numerals.readings(one) for one in numbers]
    np.testing.assert_array_equal(numerals.all_readings(cell_texts.packed(numbers)), expected)


def test_numbers_are_written_as_python_writes_them():
    chance = np.random.default_rng(0)
    values = chance.normal(size=5000) * 10.0 ** chance.integers(-8, 22, 5000)
    values = np.r_[values, values.round(), values.round(2), np.inf, -np.inf, -0.0, 1e-4, 1e9]
    assert cell_texts.of_numbers(values).to_pylist() == [text(value) for value in values.tolist()]


def test_a_frame_of_every_kind_of_column():
    frame = pd.DataFrame(
        {
            "whole": pd.array([2**60 + 1, None], "Int64"),
            "short": np.array([0.1, 2], np.float32),
            "flag": [True, False],
            "word": [" 2 ", None],
            "kind": pd.Categorical(["b", None]),
            "day": pd.to_datetime(["2021-03-21", None]),
        }
    )
    grid = read_grid(File("s.parquet", frame.to_parquet()))
    assert grid.row(1) == ["1152921504606846977", "0.1", "True", "2", "b", "2021-03-21"]
    assert grid.row(2) == ["", "2", "False", "", "", ""]
    assert np.isnan(grid.typed[grid.codes[1, 3]]) and grid.typed[grid.codes[2, 1]] == 2


def test_every_visible_sheet_with_anything_in_it():
    content = io.BytesIO()
    with pd.ExcelWriter(content, "xlsxwriter") as writer:
        for name, cell in {"North": "a", "Blank": " ", "Hidden": "b", "South": "c"}.items():
            writer.book.add_worksheet(name).write(0, 0, cell)
        writer.book.get_worksheet_by_name("Hidden").hide()
    file = File("t.xlsx", content.getvalue())
    assert {name: grid.row(0) for name, grid in read_grids(file).items()} == {
        "North": ["a"],
        "South": ["c"],
    }
    assert read_grids(file, "Hidden")["Hidden"].row(0) == ["b"]


def test_a_zip_opens_on_its_table_with_the_codebook_beside_it():
    file = zipped("t.zip", {"x/t_codebook.txt": "E1: Men", "x/t.csv": "zone,E1\nA,1"})
    assert read_grid(file).row(1) == ["A", "1"]
    assert beside(file) == [File("t_codebook.txt", b"E1: Men")]


def test_a_large_table_is_streamed_from_its_zip(monkeypatch):
    monkeypatch.setattr("smsim.io.read.formats.archives.LARGE", 10)
    monkeypatch.setattr(decoding, "PIECE", 16)
    file = zipped("t.zip", {"t.csv": "zone,a\n" + "A,1\n" * 200 + "B,2"})
    assert rows_of(read_grid(file)) == [["zone", "a"], *[["A", "1"]] * 200, ["B", "2"]]
    damaged = file.data[:50] + bytes([file.data[50] ^ 1]) + file.data[51:]
    with pytest.raises(InputError, match="could not be read as a ZIP"):
        read_grid(File("t.zip", damaged))
