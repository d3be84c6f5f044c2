"""The commands and the report say when a result is wrong or hollow."""

import pandas as pd
import pytest

import smsim
from smsim import cli
from tests.support import ROOT

CASES = ROOT / "tests/cases/models"


def everywhere(model, out, capsys):
    """What `check`, `run` and the report say."""
    said = []
    for command in (["check"], ["run", "--out", str(out), "--also", "report.html"]):
        assert cli.main([*command[:1], str(model), *command[1:]]) == 0
        said.append(" ".join("".join(capsys.readouterr()).split()))
    return [*said, (out / "report.html").read_text(encoding="utf-8")]


def model_in(folder, settings="", remedy=""):
    (folder / "s.csv").write_text("sex,y\n" + "m,10\nf,20\n" * 50)
    (folder / "t.csv").write_text("zone,m,f\nA,900,100\n")
    constraint = '[[constraint]]\ntable = "t.csv"\nvariable = "sex"\n'
    (folder / "m.toml").write_text(
        f'version = 1\nsurvey = "s.csv"\n{settings}\n{constraint}{remedy}'
    )
    return folder / "m.toml"


def test_an_estimate_that_leaves_people_out(tmp_path, capsys):
    for text in everywhere(CASES / "estimate-mostly-missing/model.toml", tmp_path, capsys):
        assert "25.0% of Birchwood" in text and "70.0% of Ashby" in text and "45+" in text
    zones = pd.read_csv(tmp_path / "zones.csv")
    assert list(zones) == [
        *("zone", "name", "people", "status", "tae", "y coverage", "y effective size")
    ]
    assert zones["y coverage"].head(2).tolist() == pytest.approx([0.7, 0.25])


def test_the_models_own_method_is_judged(tmp_path, capsys):
    model = model_in(tmp_path, 'method = "greg"\nbounds = [0.8, 1.2]')
    for text in everywhere(model, tmp_path / "out", capsys):
        assert "out by 600 people" in text and "Nothing to report" not in text


def test_a_remedy_shows_how_far_it_moved_the_estimates(tmp_path, capsys):
    merge = '[[remedy]]\ndo = "merge"\ntable = "sex"\ncategories = ["m", "f"]\n'
    for text in everywhere(model_in(tmp_path, remedy=merge), tmp_path / "out", capsys):
        assert "went from 11 to 15 overall" in text


def test_a_categorical_target_gets_its_shares(tmp_path):
    model = model_in(tmp_path, 'estimate = ["y", "pet"]')
    (tmp_path / "s.csv").write_text("sex,y,pet\n" + "m,10,cat\nf,20,dog\n" * 50)
    assert cli.main(["run", str(model), "--out", str(tmp_path), "--also", "intervals.csv"]) == 0
    estimates = pd.read_csv(tmp_path / "estimates.csv", index_col="zone").loc["A"]
    assert estimates.to_dict() == pytest.approx({"y": 11, "pet: cat": 0.9, "pet: dog": 0.1})
    assert "pet: cat low" in pd.read_csv(tmp_path / "intervals.csv")


def test_the_report_gives_tables_their_readable_names(tmp_path):
    smsim.run(ROOT / "data" / "crumbshire" / "model.toml", tmp_path, also=["report.html"])
    report = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<body>")[2]
    before_the_files = report.partition("<h3>Inputs")[0]
    assert "<th>age and sex</th>" in before_the_files
    assert "age_sex" not in before_the_files
