"""Each rule for decimal marks and for headings, with a file that is misread without it."""

import io

import pandas as pd
import pytest

from smsim.io.read import records
from smsim.io.read.cells import decimal_marks
from smsim.io.read.cells.grid import read_grid
from smsim.io.read.source import File


def text_file(cells):
    return File("t.csv", "".join(f"zone;{cell}\n" for cell in cells).encode())


def spreadsheet(cells):
    content = io.BytesIO()
    frame = pd.DataFrame({"zone": "zone", "count": cells})
    frame.to_excel(content, header=False, index=False, engine="xlsxwriter")
    return File("t.xlsx", content.getvalue())


DECIMAL_CASES = {
    decimal_marks.thousands_are_unmarked: (text_file, ["1.234", "12345"], 1.234),
    decimal_marks.counts_are_text_in_a_spreadsheet: (
        spreadsheet,
        ["1,234", "2,345", "3,456", "4,567", "5,678"],
        1234,
    ),
    decimal_marks.smaller_counts_are_whole: (text_file, ["1.234", "87", "640"], 1234),
}


@pytest.mark.parametrize("rule", decimal_marks.RULES, ids=lambda rule: rule.holds.__name__)
def test_a_decimal_mark_is_settled_by_its_rule_alone(rule, monkeypatch):
    write, cells, first_value = DECIMAL_CASES[rule.holds]
    grid = read_grid(write(cells))
    assert decimal_marks.values(grid, grid.codes[:, 1], None, [])[0] == first_value
    monkeypatch.setattr(decimal_marks, "RULES", [r for r in decimal_marks.RULES if r is not rule])
    with pytest.raises(decimal_marks.DecimalMarkError):
        decimal_marks.values(grid, grid.codes[:, 1], None, [])


HEADING_CASES = {
    records._is_number_among_numbers: "Source,ONS\nage,pay\n20,300\n31,410\n45,520\n",
    records._is_repeated_in_its_column: "Source,ONS\nage,pay\nold,low\nold,high\nyoung,low\n",
}


@pytest.mark.parametrize("sign", records.SIGNS_OF_AN_ANSWER)
def test_headings_under_a_title_are_found_by_each_sign_alone(sign, monkeypatch):
    file = File("s.csv", HEADING_CASES[sign].encode())
    assert list(records.read_records(file).columns) == ["age", "pay"]
    others = [other for other in records.SIGNS_OF_AN_ANSWER if other is not sign]
    monkeypatch.setattr(records, "SIGNS_OF_AN_ANSWER", others)
    assert list(records.read_records(file).columns) == ["Source", "ONS"]
