"""Clusters, known figures and aligning in a model file, and what the run's files then say."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import smsim
from smsim import cli
from smsim.batch import review
from smsim.core.checking.remedies.remedy import Remedy
from smsim.io.read.source import File
from smsim.model.build import opened
from smsim.model.spec import read_model

ZONES = [f"Z{n:02}" for n in range(30)]
MEN = 21 + 2 * (7 * np.arange(30) % 30)  # from 21 to 79, and 50 on average
CONSTRAINT = '[[constraint]]\ntable = "t.csv"\nvariable = "sex"\n'
ALIGN = '[[remedy]]\ndo = "align"\nvariable = "pay"\nfigures = { region = 17 }\n'
PARTS = ["survey low", "survey high", "width from survey", "width from place", "basis"]


@pytest.fixture
def model(tmp_path):
    """Men are paid 10 on average, and women 20. Each zone has 100 people."""
    n = np.arange(240)
    survey = {"sex": [*"mf"] * 120, "pay": 10 + n % 2 * 10 + (n // 2 % 3 - 1) * 6, "psu": n // 20}
    pd.DataFrame(survey).assign(pet=np.where(n % 5, "cat", "dog")).to_csv(
        tmp_path / "s.csv", index=False
    )
    men = pd.Series(MEN, pd.Index(ZONES, name="zone"))
    pd.DataFrame({"m": men, "f": 100 - men}).to_csv(tmp_path / "t.csv")

    def write(keys="", known=None, after=""):
        if known is not None:
            (tmp_path / "k.csv").write_text(known)
            keys += '\nknown = "k.csv"'
        if "estimate" not in keys and "cluster" not in keys:
            keys += '\nestimate = ["pay", "pet"]'
        text = f'version = 1\nsurvey = "s.csv"\n{keys}\n{CONSTRAINT}{after}'
        (tmp_path / "m.toml").write_text(text)
        return tmp_path / "m.toml"

    return write


def run(path, *also):
    """The folder of results, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        smsim.run(path, path.parent / "out", also=also)
    return path.parent / "out", " ".join(str(one.message) for one in caught)


def test_known_figures_set_the_intervals(model):
    rows = [f"{zone},{20 - MEN[n] / 10 + 3 * (-1) ** n}," for n, zone in enumerate(ZONES[:25])]
    path = model(known="\n".join(["ward,Pay,pet: cat", *rows, "Z29,,0.7"]))
    out, said = run(path, "intervals.csv", "report.html")
    table, names = pd.read_csv(out / "intervals.csv"), ["pay", "pet: cat", "pet: dog"]
    assert list(table) == [
        "zone",
        *(name + end for name in names for end in ("", " low", " high")),
        *(f"{name} {part}" for name in names for part in PARTS),
    ]
    width = table["pay high"] - table["pay low"]
    assert width.to_numpy() == pytest.approx(6, rel=0.05)  # every known error is 3
    assert np.allclose(table["pay width from survey"] + table["pay width from place"], width)
    assert table.iloc[0].filter(like="basis").tolist() == [
        *("known figures", "borrowed (rough)", "borrowed (rough)")
    ]
    assert '"pet: cat": There are fewer than 19 known figures' in said
    report = (out / "report.html").read_text(encoding="utf-8").partition("<body>")[2]
    words = re.sub("<figure>.*?</figure>|<pre>.*?</pre>", "", report, flags=re.S)
    assert re.findall("<h2>(.*?)</h2>", words) == ["Summary", "Estimates", "Checks", "Method"]
    assert "from 12.1 in Z17 to 17.9 in Z00" in words and "Going by the known figures" in words
    assert "Which tables help" in words and "fewer than 19" in words
    assert not re.search(r"\de[-+]\d|\bnan\b", words)
    assert f"{File.at(path.parent / 'k.csv').checksum()}  k.csv" in report


@pytest.mark.parametrize(
    ("known", "message"),
    [
        ("zone,wage\nZ00,1\nZ01,2", 'headed like an estimate.*"pay", "pet: dog"'),
        ("zone,pay\nA,11\nB,12", "No column of k.csv holds the zone"),
        ("zone,pay\nZ00,11\nz00,12\nZ01,12", 'several rows for the zone "Z00"'),
        ("zone,pet: cat\nZ00,0.5\nZ01,80", 'is 80 in the zone "Z01".*Divide percentages by 100'),
        ("zone,pet: cat\nZ00,50%\nZ01,80%", "share (is )?from 0 to 1"),
        ("zone,pet: cat,pet:cat\nZ00,0.5,0.6\nZ01,0.5,0.6", "are one estimate"),
        ("zone,pay\nZ00,11\nZ01,high\nZ02,12", "row 3.*Write a number, or leave it blank"),
    ],
)
def test_known_figures_that_cannot_be_used(model, known, message):
    with pytest.raises(smsim.InputError, match=message):
        opened(model(known=known))


def test_known_figures_that_are_doubtful(model):
    dataset = opened(model(known="zone,pay,pet: kat\nZ00,-9,0.5\nZ01,12,0.5\nZ99,12,0.5"))
    assert dataset.known["pay"].to_dict() == {"Z00": -9, "Z01": 12}
    for doubt in ('match no zone: "Z99"', 'Did you mean "pet: cat"', "run from 4 to 26"):
        assert doubt in " ".join(dataset.doubts)


def test_known_figures_that_the_fit_has_used_are_left_out(model):
    """Ten zones are aligned to their figures. The other twenty are each wrong by 3."""
    true = dict(zip(ZONES, 20 - MEN / 10 + 3 * (-1) ** np.arange(30), strict=True))
    known = "zone,pay\n" + "".join(f"{zone},{pay}\n" for zone, pay in true.items())
    figures = ", ".join(f"{zone} = {true[zone]}" for zone in ZONES[:10])
    areas = ", ".join(f'{zone} = ["{zone}"]' for zone in ZONES[:10])
    align = ALIGN.replace("region = 17", figures) + f"areas = {{ {areas} }}\n"
    out, said = run(model(known=known, after=align), "intervals.csv")
    width = pd.read_csv(out / "intervals.csv").eval("`pay high` - `pay low`").to_numpy()
    assert width[:10] == pytest.approx(0, abs=1e-4) and width[10:] == pytest.approx(6, rel=0.05)
    assert "fitted to the known figures of 10 zones" in said


def test_a_mean_for_some_zones_leaves_the_others_known_figures(model):
    path = model(known="zone,pay\nZ00,17\nZ01,16", after='[[mean]]\ntable = "p.csv"\n')
    path.write_text(path.read_text() + 'variable = "pay"\n')
    (path.parent / "p.csv").write_text("zone,pay\nZ00,17\n" + ",\n".join([*ZONES[1:], ""]))
    dataset = opened(path)
    assert dataset.known["pay"].to_dict() == {"Z01": 16}
    assert '"pay" is not used in 1 zone' in " ".join(dataset.doubts)


@pytest.mark.parametrize("names", [["pay", "pay low"], ["pay low", "pay"]])
def test_an_estimate_named_like_another_ones_end(model, names):
    path = model(f"estimate = {names}")
    survey = pd.read_csv(path.parent / "s.csv")
    survey.assign(**{"pay low": 100 * survey["pay"]}).to_csv(path.parent / "s.csv", index=False)
    table = pd.read_csv(run(path, "intervals.csv")[0] / "intervals.csv")
    assert table.shape == (30, 1 + 2 * (3 + len(PARTS)))
    assert table["pay low"].to_numpy() == pytest.approx(100 * (20 - MEN / 10))
    assert table["pay low low"].to_numpy() == pytest.approx(100 * table["pay low_"].to_numpy())


def test_the_report_passes_no_verdict_on_borrowed_intervals(load, tmp_path):
    """Crumbshire's ages follow its tables so closely that many intervals clear the region's."""
    smsim.run(load("crumbshire"), tmp_path, also=["report.html"])
    report = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<body>")[2]
    assert "Its error has not been measured" in report
    assert not re.search("Surely (above|below)|cannot tell", report)


def test_clusters_are_read_and_not_estimated(model):
    path = model('cluster = "PSU"\nmissing = [9]')
    assert (opened(path).cluster, list(opened(path).variables)) == ("psu", ["pay"])
    table = pd.read_csv(run(path, "intervals.csv")[0] / "intervals.csv")
    assert set(table["pay basis"]) == {"clusters"}
    with pytest.raises(smsim.InputError, match='no column "pus"'):
        opened(model('cluster = "pus"'))
    with (path.parent / "s.csv").open("a") as survey:
        survey.write("m,10,,cat\n")
    with pytest.raises(smsim.InputError, match=r's\.csv, the key cluster: 1 .* no "psu"'):
        opened(model('cluster = "psu"'))


def test_households_and_their_members(model):
    """Pairs of rows are households, so only the cluster is theirs."""
    path = model('cluster = "psu"\nhousehold = "home"\nestimate = ["pay", "pet", "household_size"]')
    survey = pd.read_csv(path.parent / "s.csv")
    survey.assign(home=survey.index // 20 * 20 + survey.index % 20 // 3).to_csv(
        path.parent / "s.csv", index=False
    )
    out, _ = run(path, "intervals.csv")
    table, estimates = pd.read_csv(out / "intervals.csv"), pd.read_csv(out / "estimates.csv")
    pd.testing.assert_frame_equal(table[list(estimates)], estimates)
    assert table.eval("`pay low` < pay < `pay high`").all()
    with pytest.raises(smsim.InputError, match="one value a household"):
        opened(model('cluster = "pay"\nhousehold = "home"'))


def test_intervals_with_nothing_to_go_by_are_blank(model):
    merge = '[[remedy]]\ndo = "merge"\ntable = "sex"\ncategories = ["m", "f"]\n'
    out, said = run(model(after=merge), "intervals.csv")
    table = pd.read_csv(out / "intervals.csv")
    assert table["pay"].to_numpy() == pytest.approx(15) and table["pay low"].isna().all()
    assert "nothing to borrow" in said


def test_aligning(model, capsys, monkeypatch):
    monkeypatch.setattr(review, "MOST_ZONES", 10)  # an area's zones cannot be fitted apart
    path = model("iterations = 3", after=ALIGN)
    assert opened(path).method.name == "entropy"
    for command in (["check"], ["run", "--out", str(path.parent), "--also", "intervals.csv"]):
        assert cli.main([command[0], str(path), *command[1:]]) == 0
        assert "from 15 to 17 overall" in " ".join("".join(capsys.readouterr()).split())
    assert pd.read_csv(path.parent / "intervals.csv")["pay"].mean() == pytest.approx(17)
    with pytest.raises(smsim.InputError, match="needs the keys variable and figures"):
        opened(model(after='[[remedy]]\ndo = "align"'))


def test_remedies_are_written_as_they_were_read(model):
    areas = {"St. Mary's [remedy]": ZONES[:10], "b": ZONES[10:20]}
    share = Remedy("align", "", ("cat",), None, (), "pet", dict.fromkeys(areas, 0.7), areas)
    read = read_model(File.at(model('estimate = "sex"', after=ALIGN)))
    read.remedy += [share, Remedy("harmonise", "sex")]
    again = read_model(File("m.toml", read.toml().encode()))
    assert again == read and {"pay", "pet"} <= set(again.survey_columns)
    assert read.toml().endswith('do = "harmonise"\ntable = "sex"\n')
    path = model()
    path.write_text(read.toml())
    cats = smsim.entropy(opened(path).problem).shares("pet")["cat"]
    assert cats.iloc[:10].mean() == pytest.approx(0.7)
