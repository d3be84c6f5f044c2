"""First guesses at files' roles, and at tables whose labels are only numbered."""

import pandas as pd
import pytest

from smsim.io.read.options import Options
from smsim.io.read.source import File
from smsim.model.input_files import InputFiles
from smsim.model.proposals import households, lookups, numbered_labels
from smsim.model.spec import Model
from smsim.model.survey.survey import Survey


def given(**texts):
    return InputFiles({f"{n}.csv": File(f"{n}.csv", text.encode()) for n, text in texts.items()})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("zone,district\nA,North\nB,North\nC,South\nD,South", True),
        ("TAZ,TRACT,NAME\n1,100,1\n2,100,1\n3,200,2\n4,200,2", True),
        ("zone,district,men\nA,North,3\nB,North,4\nC,South,5\nD,South,4", False),
        ("zone,Town,City\nA,1,2\nB,3,4\nC,5,6\nD,7,8", False),
        ("zone,Town,City\nA,1,0\nB,3,0\nC,5,0\nD,7,9", False),
        ("id,sex\n1,m\n2,f\n3,m\n4,m", False),
    ],
)
def test_a_lookup_counts_nothing(text, expected):
    assert lookups.is_lookup("t.csv", given(t=text)) == expected


def test_a_table_of_the_respondents_own_zones_is_no_file_of_households():
    files = given(s="code,sex\nA,m\nA,f\nB,m", t="code,m,f\nA,1,2\nB,3,4")
    assert households.join_among(["s.csv", "t.csv"], files) is None


def test_numbered_labels_find_a_count_by_its_spread_and_bands_by_their_order():
    workers = [0] * 30 + [1] * 50 + [2] * 15 + [4] * 5
    frame = pd.DataFrame({"pets": [0, 1, 2, 3] * 25, "nw": workers, "agehead": range(100)})
    files = given(
        s=frame.to_csv(index=False),
        work="zone,WORK0,WORK1,WORK2\nA,31,49,20",
        age="zone,HHAGE1,HHAGE2\nA,60,40",
    )
    survey = Survey(Model.model_construct(), files.records("s.csv", Options()))
    work, age = (files.table(name, Options()) for name in ("work.csv", "age.csv"))
    assert numbered_labels.column_for(work, [survey]) == ("nw", False)
    linked = numbered_labels.answers_for(work, survey, "nw", [])
    assert linked == {"0": ["WORK0"], "1": ["WORK1"], "2+": ["WORK2"]}
    assert numbered_labels.answers_for(work, survey, "pets", []) == {}
    assert numbered_labels.column_for(age, [survey]) == ("agehead", True)
    linked = numbered_labels.answers_for(age, survey, "agehead", ["65+", "0-64"])
    assert linked == {"0-64": ["HHAGE1"], "65+": ["HHAGE2"]}
