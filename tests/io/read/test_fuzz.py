"""Any bytes give a result or an InputError. SMSIM_FUZZ=50 tries fifty times as many."""

import os
import random
import re
from contextlib import suppress

import pytest

from smsim import InputError
from smsim.io.read.census.preview import inspect
from smsim.io.read.census.reader import read_census
from smsim.io.read.languages.bands import bands
from smsim.io.read.options import Options
from smsim.io.read.records import read_records
from smsim.io.read.source import File
from smsim.model.build import build
from smsim.model.input_files import InputFiles
from smsim.model.spec import read_model

LENGTH = float(os.environ.get("SMSIM_FUZZ", "1"))
TABLES = [
    b"ward,m,f\nNorth,7,5\nSouth,4,6\n",
    b'"Age, 2021"\n\ncode,name,Total,0-15,16+\nE01,A,9,4,5\nE02,B,3,1,2\nAll,,12,5,7\n\nRounded\n',
    b"zone;year;sex;count\nA;2021;m;1.200\nA;2021;f;3\nB;2021;m;4\nB;2021;f;-\n",
    b"\tMen\t\tWomen\t\nzone\tyoung\told\tyoung\told\nA\t1\t2\t3\t4\nB\t5\t6\t7\t8\n",
    b"sex,North,South,East\nTotal,3,7,11\n  m,1,3,5\n  f,2,4,6\n",
    b'CHARSET="ANSI";\nSTUB="area";\nHEADING="sex";\nVALUES("area")="A","B";\n'
    b'VALUES("sex")="m","f";\nDATA=\n1 2\n3 "..";\n',
]
SURVEY = 'id,sex,age,pay,w\n1,m,20,"£1,200",1.5\n2,f,70,£3,2\n3,F,-9,NA,1\n4,m,45,£8,1\n'.encode()
MODEL = b"""version = 1
survey = "s.csv"
id = "id"
weight = "w"
missing = [-9]
estimate = ["pay"]
zones = ["North", "S*"]
[numbers.pay]
NA = 0
[read."t.csv"]
decimal = "."
encoding = "utf-8"
[[constraint]]
table = "t.csv"
variable = "sex"
[constraint.answers.sex]
m = "m"
"""
LABELS = [b"0-15|16 to 64|65 and over", "unter 5|5 bis 9|10 ans ou plus|£1,000 < £2k".encode()]
PARTS = [
    *(bytes([byte]) for byte in b"\n\n\r\t,,;|\"' .-+%*=[]{}()\\019\0\xa0\xe9\xff"),
    *(word.encode() for word in ["Total", "nan", "inf", "1e999", "9" * 30, "²", "٣", "−", "€"]),
    *(b"sep=", b"```", b"\xff\xfe", b"\xef\xbb\xbf", b"PK\x03\x04", b"PAR1", b"\n\n", b",,,"),
]
OPTIONS = [
    *[Options()] * 6,
    *(Options(layout=layout) for layout in ["wide", "long", "transposed", "one-area", "numbered"]),
    *(Options(encoding=name) for name in ["utf-7", "unicode_escape", "utf-16", "hex", "\0"]),
    Options(fill=0, decimal=","),
    Options(zone="zone", drop=("m",), keep=("Total",)),
    Options(where={"year": "2021"}, columns=("m*", "f")),
]


def mutated(chance, good):
    """A few insertions, cuts, repeats and swaps, or now and then bytes from nowhere."""
    if chance.random() < 0.1:
        noise = b"".join(chance.choices(PARTS, k=chance.randrange(30)))
        return chance.choice([noise, chance.randbytes(chance.randrange(60))])
    if chance.random() < 0.4:  # whole words, so that more of the file still makes sense
        words = re.split(rb"(\w+)", good)
        for _ in range(chance.randint(1, 2)):
            words[chance.randrange(1, len(words), 2)] = chance.choice(words[1::2] + PARTS)
        return b"".join(words)
    data = good
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(data) + 1)
        end = start + chance.choice([0, 1, 1, 2, 8, 30, 1000])
        other = chance.randrange(len(data) + 1)
        middle = chance.choice(
            [b"", chance.choice(PARTS), data[start:end] * 2, data[other : other + 6]]
        )
        data = data[:start] + middle + data[end:]
    return data


def table(data, options):
    with suppress(InputError):
        read_census(File("t.csv", data), options)
    inspect(File("t.csv", data), options)


def survey(data, options):
    records = read_records(File("s.csv", data), None, options.encoding, options.decimal)
    for name in records.columns:
        assert len(records.column(name).answers()) == len(records.rows)
    whole_model(MODEL, data)


def whole_model(model, people):
    files = {"s.csv": File("s.csv", people), "t.csv": File("t.csv", TABLES[0])}
    return build(read_model(File("model.toml", model)), InputFiles(files))


def model(data, _):
    whole_model(data, SURVEY)


def headings(data, _):
    labels = data.decode(errors="replace").split("|")
    assert len(bands(labels)) == len(labels)


TARGETS = {
    "tables": (table, TABLES, 150),
    "surveys": (survey, [SURVEY], 50),
    "models": (model, [MODEL], 150),
    "bands": (headings, LABELS, 1000),
}


def test_the_model_is_good_before_it_is_mutated():
    assert whole_model(MODEL, SURVEY).problem.survey["pay"].tolist() == [1200, 3, 0, 8]


@pytest.mark.parametrize("kind", TARGETS)
def test_any_bytes_give_a_result_or_an_input_error(kind):
    (read, samples, tries), chance = TARGETS[kind], random.Random(kind)
    for _ in range(int(tries * LENGTH)):
        data, options = mutated(chance, chance.choice(samples)), chance.choice(OPTIONS)
        try:
            read(data, options)
        except InputError:
            continue
        except Exception as error:
            error.add_note(f"{read.__name__}({data!r}, {options})")
            raise
