"""Model files with members, larger areas and known means."""

import numpy as np
import pandas as pd
import pytest

import smsim
from smsim import cli
from smsim.io.read.cells import decoding
from smsim.io.read.source import LIMITS, File
from smsim.model.build import build, opened
from smsim.model.input_files import InputFiles
from smsim.model.spec import read_model
from tests import published_data
from tests.households import Town

FILES = {
    "homes.csv": "hh,car,income,side\na,car,10,E\nb,car,30,W\nc,none,20,E\nd,none,40,W",
    "persons.csv": "hh,age,hours\na,40,30\na,8,-9\nb,70,0\nc,30,40\nd,50,20\nd,45,10",
    "people.csv": "hh,car,age\na,car,40\nb,car,70\na,car,8\nc,none,30\nd,none,50\nd,none,45",
    "car.csv": "code,name,car,none\nZ1,North,30,10\nZ2,South,10,30",
    "age.csv": "town,0-15,16+\nASHBY,25,90\nElsewhere,1,2",
    "lookup.csv": "note,place,town,side\nx,south,Ashby,W\ny,north,Ashby,E\nx,far,Elsewhere,W",
    "means.csv": "zone,average\nZ2,31\nZ1,",
}
TWO = 'survey = "homes.csv"\nmembers = "persons.csv"\nhousehold = "hh"\nareas = "lookup.csv"\n'
ONE = 'survey = "people.csv"\nhousehold = "hh"\nareas = "lookup.csv"\n'
AGE = '[[constraint]]\ntable = "age.csv"\nvariable = "age"\nlevel = "town"\n'
CAR = '[[constraint]]\ntable = "car.csv"\nvariable = "car"\n'
MEAN = '[[mean]]\ntable = "means.csv"\nvariable = "income"\n'


def uploaded(text, **changes):
    files = FILES | {f"{name}.csv": content for name, content in changes.items()}
    model = read_model(File("model.toml", f"version = 1\n{text}".encode()))
    assert read_model(File("again.toml", model.toml().encode())) == model
    return build(model, InputFiles({name: File(name, s.encode()) for name, s in files.items()}))


@pytest.mark.parametrize("top", [TWO, ONE])
def test_households_from_two_files_or_from_one(top):
    dataset = uploaded(top + AGE + CAR)
    fit = dataset.method.fit(dataset.problem)
    assert dataset.method.name == "entropy" and list(dataset.problem.areas) == ["town"]
    # Only a has a child, so a is 25 and b is 15. Then 90 adults need 10 of d.
    totals = fit.weights().sum(axis=1).to_dict()
    assert totals == pytest.approx({"a": 25, "b": 15, "c": 30, "d": 10}, abs=1e-3)
    ages = (25 * 48 + 15 * 70 + 30 * 30 + 10 * 95) / 115
    assert dataset.variables["age_answer"] == "age"
    people = fit.members.total()
    assert fit.mean("age_answer") @ people / people.sum() == pytest.approx(ages, abs=1e-3)


def test_size_can_be_linked_and_is_never_missing():
    size = '[[constraint]]\ntable = "size.csv"\nvariable = "household_size"\n'
    dataset = uploaded(ONE + "missing = [2]\n" + size, size="zone,1,2+\nNorth,3,4\nSouth,5,6")
    assert dataset.problem.survey["household_size"].tolist() == ["2+", "1", "1", "2+"]


def test_a_table_may_count_people_by_their_households_answer():
    dataset = uploaded(ONE + CAR + 'counts = "members"\n')
    assert smsim.entropy(dataset.problem).members.total().tolist() == pytest.approx([40, 40])


def test_a_stray_answer_that_makes_a_table_count_people_is_doubted():
    rows = [f"{n // 2},{'car' if n < 9 else 'none'},{n}" for n in range(24)]
    dataset = uploaded(ONE + CAR, people="\n".join(["hh,car,age", *rows]))
    assert '"car" varies within only 1 household,' in dataset.doubts[0]


def test_the_surveys_keys_apply_to_members():
    keys = 'missing = -9\nestimate = ["hours", "income"]\nnumbers.hours = { 0 = 1 }\n'
    dataset = uploaded(TWO + keys + 'respondents.side = "E"\n' + CAR)
    assert dataset.problem.members["hours"].fillna(-1).tolist() == [30, -1, 40]
    assert list(dataset.variables) == ["income", "hours"]
    members = uploaded(TWO + keys + 'respondents.age = "16+"\n' + CAR).problem.members
    assert members["hours"].tolist() == [30, 1, 40, 20, 10]


def test_members_join_to_the_id_and_large_files_give_their_own_columns(monkeypatch):
    homes = pd.DataFrame({f"q{n}": range(100, 160) for n in range(20)})
    homes = homes.assign(serial=range(60), car=["car", "none"] * 30).to_csv(index=False)
    monkeypatch.setitem(LIMITS, "cells", 1000)
    monkeypatch.setattr(decoding, "PIECE", 600)
    top = TWO.replace('areas = "lookup.csv"', 'id = "serial"\nestimate = "age"')
    dataset = uploaded(top + CAR, homes=homes, persons="hh,age\n3,1\n0,2\n3,3")
    assert dataset.problem.survey["household_size"].tolist()[:4] == [1, 0, 0, 2]
    assert list(dataset.problem.survey) == ["serial", "car", "household_size"]


def test_a_mean_needs_no_members_or_areas():
    dataset = uploaded('survey = "homes.csv"\n' + CAR + MEAN)
    means = dataset.method.fit(dataset.problem).mean("income")
    assert means.tolist() == pytest.approx([0.75 * 20 + 0.25 * 30, 31], abs=1e-3)


def test_the_town_against_a_plain_optimiser(tmp_path):
    town = Town(3)
    town.survey.to_csv(tmp_path / "homes.csv", index_label="home")
    town.members.to_csv(tmp_path / "persons.csv", index=False)
    town.areas.to_csv(tmp_path / "lookup.csv", index_label="small")
    town.mean_income().to_csv(tmp_path / "means.csv", header=["income"])
    text = (
        'version = 1\nsurvey = "homes.csv"\nmembers = "persons.csv"\nhousehold = "home"\n'
        'areas = "lookup.csv"\nwithin = "side"\nweight = "weight"\nbounds = [0.01, 50]\n'
    )
    for name, level in reversed(town.TABLES):
        town.table(name, level).to_csv(tmp_path / f"{name}.csv", index_label="code")
        text += f'[[constraint]]\ntable = "{name}.csv"\nvariable = "{name}"\n'
        text += f'level = "{level}"\n' if level else ""
    text += MEAN + 'level = "ward"\n[read."job.csv"]\nkeep = "town"'
    (tmp_path / "model.toml").write_text(text)
    dataset = opened(tmp_path / "model.toml")
    expected = town.plain_entropy(within=True, mean=True, bounds=(0.01, 50))
    assert np.allclose(dataset.method.fit(dataset.problem).weights(), expected, atol=1e-3)
    assert set(dataset.inputs) == {path.resolve() for path in tmp_path.iterdir()}
    assert len(dataset.checksums) == 9


def test_the_more_important_table_gives_way_less():
    def children(importance):
        dataset = uploaded(
            TWO + CAR + AGE + f"importance = {importance}", age="town,0-15,16+\nAshby,50,90"
        )
        return smsim.entropy(dataset.problem).weights().loc["a"].sum()

    assert 40 < children(0.1) < 45 < children(100) < 50


def test_zones_may_name_an_area_of_the_lookup():
    dataset = uploaded(TWO + 'zones = "w"\nwithin = "side"\nmethod = "ipu"\niterations = 2\n' + CAR)
    weights = dataset.method.fit(dataset.problem).weights()
    assert weights.to_dict() == {"Z2": pytest.approx({"a": 0, "b": 10, "c": 0, "d": 30})}
    assert dataset.method.code == "smsim.ipu(problem, iterations=2)"


def test_an_area_with_zones_that_the_tables_lack_is_doubted():
    dataset = uploaded(TWO + CAR + AGE, lookup=FILES["lookup.csv"] + "\nx,West,Ashby,W")
    assert 'The tables lack its zones "West"' in dataset.doubts[0]


LOOKUP, PERSONS = FILES["lookup.csv"], FILES["persons.csv"]


@pytest.mark.parametrize(
    ("text", "changes", "message"),
    [
        (TWO + CAR, {"persons": PERSONS + "\nq,1,1"}, "1 member in persons.csv has no household"),
        (TWO + CAR, {"persons": PERSONS + "\n,1,1"}, 'row 8 has no "hh"'),
        (TWO + CAR + AGE, {"lookup": LOOKUP + "\nx,North,Elsewhere,E"}, "in more than one town"),
        (TWO + CAR + AGE, {"lookup": "code,town\nZ1,Ashby"}, 'no row for the zone "Z2"'),
        (TWO + CAR + AGE, {"lookup": "a,b,town\nZ1,Z2,Ashby\nZ2,Z1,Ashby"}, "Say which"),
        (TWO + CAR + AGE, {"age": "town,0-15,16+\nOther,1,2"}, 'no row for the town "Ashby"'),
        (
            TWO + 'within = "side"\n' + CAR + AGE,
            {
                "car": "zone,car,none\nA,1,2\nB,3,5\nC,4,9",
                "lookup": "zone,town,side\nA,Ashby,E\nB,Ashby,W\nC,Elsewhere,W",
            },
            "lookup.csv: .* do not nest",
        ),
        (
            TWO + 'within = "side"\nrespondents.side = "E"\n' + CAR,
            {},
            'side "W" has no respondents.*remove the key within',
        ),
        (TWO + CAR + AGE.replace('"town"', '"twon"'), {}, 'no level "twon".*mean "town"'),
        (TWO + CAR + AGE.replace('"town"', '"place"'), {}, "not a larger level"),
        (TWO + 'zones = "North"\n' + CAR + AGE, {}, 'Choose whole areas: add "Z2"'),
        (TWO + 'method = "ipf"\n' + CAR, {}, 'IPF cannot serve.*method = "entropy"'),
        (TWO + 'method = "ipu"\n' + CAR + MEAN, {}, 'method = "entropy"'),
        (TWO + AGE, {}, "there are no zones"),
        (TWO + CAR + AGE + 'counts = "households"', {}, '"age" is a column of persons.csv'),
        (TWO + CAR + 'counts = "members"', {}, 'only the households have "car"'),
        (TWO + 'estimate = "hour"\n' + CAR, {}, 'in homes.csv or persons.csv.*"hours"'),
        (TWO + CAR + "importance = 0", {}, "greater than 0"),
        (TWO + CAR + MEAN, {"means": "zone,a,b\nZ1,1,2\nZ2,3,4"}, "the key column"),
        (TWO + CAR + MEAN, {"means": "zone,a\nZ1,1"}, 'no row for the zone "Z2"'),
        (ONE + 'weight = "age"\n' + CAR, {}, "varies within a household"),
        ('survey = "homes.csv"\nmembers = "persons.csv"\n' + CAR, {}, 'no key "household"'),
        ('survey = "people.csv"\n' + CAR + AGE, {}, 'no key "areas"'),
    ],
)
def test_bad_input(text, changes, message):
    with pytest.raises(smsim.InputError, match=message):
        uploaded(text, **changes)


CALM = """version = 1
survey = "DATA/seed_households.csv"
members = "DATA/seed_persons.csv"
household = "hhnum"
weight = "WGTP"
areas = "DATA/geo_cross_walk.csv"
within = "PUMA"
estimate = ["VEH", "AGEP"]

[[constraint]]
table = "DATA/control_totals_tract.csv"
columns = "HHWORK*"
variable = "NWESR"
level = "TRACTCE"
answers.NWESR = { 0 = "HHWORK0", 1 = "HHWORK1", 2 = "HHWORK2", "3+" = "HHWORK3" }

[[constraint]]
table = "DATA/control_totals_taz.csv"
columns = "HHSIZE*"
variable = "NP"
importance = 5
answers.NP = { 1 = "HHSIZE1", 2 = "HHSIZE2", 3 = "HHSIZE3", "4+" = "HHSIZE4" }

[[constraint]]
table = "DATA/control_totals_taz.csv"
columns = "OSU*"
variable = "OSUTAG"
answers.OSUTAG = { 0 = [], 1 = "OSUFAM", 2 = "OSUNFAM" }
"""


def test_calm_from_its_raw_files(tmp_path, capsys):
    data, model = published_data.require("calm") / "calm/data", tmp_path / "model.toml"
    model.write_text(CALM.replace("DATA", data.as_posix()))
    assert cli.main(["check", str(model)]) == 0
    also = ["--also", "households.csv", "people.parquet", "report.html"]
    assert cli.main(["run", str(model), "--out", str(tmp_path), *also]) == 0
    assert "households and people." in capsys.readouterr().out
    homes = pd.read_csv(tmp_path / "households.csv", usecols=["zone", "NWESR", "NP_answer"])
    zones = pd.read_csv(data / "control_totals_taz.csv", index_col="TAZ")
    assert homes["zone"].value_counts().reindex(zones.index, fill_value=0).equals(zones["HHBASE"])
    tracts = pd.read_csv(data / "control_totals_tract.csv", index_col="TRACT").filter(like="WORK")
    counted = pd.crosstab(homes["zone"].map(zones["TRACTCE"]), homes["NWESR"])
    assert (counted - tracts).abs().sum(axis=None, skipna=False) < 0.001 * len(homes)
    people = pd.read_parquet(tmp_path / "people.parquet", columns=["household"])
    assert len(people) == homes["NP_answer"].sum()
    assert "AGEP (people)" in (tmp_path / "report.html").read_text(encoding="utf-8")
