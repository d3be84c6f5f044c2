"""A project's ZIP: saved, opened and run."""

import io
import shutil
import zipfile
from contextlib import nullcontext

import pandas as pd
import pytest

import smsim
from smsim import cli
from smsim.io.read import source
from smsim.io.read.source import File
from smsim.model.project import project_at, read_project
from tests.support import ROOT

#: What `saved` gave when version 1 was new. Every later release opens it, so never make it again.
PIN = ROOT / "tests/cases/projects/version-1.zip"
MODEL = """version = 1
survey = "survey.csv"

[[constraint]]
table = "sex.csv"
variable = "sex"

[[constraint]]
table = "car.csv"
variable = "car"

[[remedy]]
do = "drop"
table = "car"
"""
MEMBERS = {
    "smsim-project.toml": "version = 1",
    "model.toml": MODEL,
    "survey.csv": "sex,car,cakes\nm,yes,1\nm,no,3\nf,yes,5",
    "sex.csv": "ward,m,f\nNorth,8,4\nSouth,2,4",
    "car.csv": "ward,yes,no\nNorth,11,1\nSouth,5,1",
}
CAKES = [3, 4]  # men eat 2 and women 5: (8 × 2 + 4 × 5) ÷ 12, and (2 × 2 + 4 × 5) ÷ 6


def zipped(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, text in members.items():
            if text is not None:
                archive.writestr(name, text)
    return path


def saved(folder):
    for name, text in MEMBERS.items():
        (folder / name).write_bytes(text.encode())
    return project_at(folder / "model.toml").zipped()


def cakes(path):
    return smsim.ipf(smsim.load_model(path).problem).mean("cakes").tolist()


def test_version_1_opens_runs_and_is_checked(tmp_path):
    assert cakes(PIN) == pytest.approx(CAKES)
    assert cli.main(["check", str(PIN)]) == 0
    assert cli.main(["run", str(PIN), "--out", str(tmp_path)]) == 0
    assert pd.read_csv(tmp_path / "estimates.csv")["cakes"].tolist() == pytest.approx(CAKES)


def test_a_saved_project_holds_its_files_unchanged_and_no_others(tmp_path):
    (tmp_path / "other.csv").write_text("a,b\n1,2")
    content = saved(tmp_path)
    assert zipfile.ZipFile(io.BytesIO(content)).namelist() == list(MEMBERS)
    project = read_project(File("p.zip", content))
    assert project == project_at(tmp_path / "model.toml") == project_at(PIN)


def test_it_may_be_zipped_again_in_a_folder(tmp_path):
    members = {f"mine/{name}": text for name, text in MEMBERS.items()}
    members["__MACOSX/mine/._smsim-project.toml"] = "x"
    assert cakes(zipped(tmp_path / "p.zip", members)) == pytest.approx(CAKES)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"smsim-project.toml": "version = 2", "model.toml": None}, "version 2.*Install a newer"),
        ({"smsim-project.toml": "version = true"}, "does not give a version"),
        ({"smsim-project.toml": "version ="}, "could not be read as a project"),
        ({"smsim-project.toml": None}, "is not one smsim project"),
        ({"model.toml": None}, 'holds no "model.toml"'),
        ({"model.toml": "#" * 10_000_001}, "too large"),
        ({"survey.csv": None}, 'holds no "survey.csv"'),
    ],
    ids=range(7),
)
def test_faults_are_named(tmp_path, changes, message):
    (tmp_path / "survey.csv").write_text(MEMBERS["survey.csv"])
    with pytest.raises(smsim.InputError, match=message):
        smsim.load_model(zipped(tmp_path / "p.zip", MEMBERS | changes))


@pytest.mark.parametrize("name", ["../survey.csv", "..\\survey.csv", "{}/survey.csv"])
def test_it_cannot_reach_outside(tmp_path, name):
    (tmp_path / "survey.csv").write_text(MEMBERS["survey.csv"])
    (tmp_path / "in").mkdir()
    model = MODEL.replace('"survey.csv"', f"'{name.format(tmp_path)}'")
    with pytest.raises(smsim.InputError, match="only the files beside"):
        smsim.load_model(zipped(tmp_path / "in/p.zip", MEMBERS | {"model.toml": model}))


def test_a_member_given_twice_is_not_guessed_at(tmp_path):
    path = zipped(tmp_path / "p.zip", MEMBERS)
    with zipfile.ZipFile(path, "a") as archive, pytest.warns(UserWarning, match="Duplicate"):
        archive.writestr("sex.csv", "ward,m,f\nNorth,1,1")
    with pytest.raises(smsim.InputError, match="more than one"):
        smsim.load_model(path)


@pytest.mark.parametrize(("limit", "fits"), [(9000, False), (11_000, True)])
def test_the_limit_on_size_covers_all_its_files(tmp_path, monkeypatch, limit, fits):
    padded = {name: MEMBERS[name] + "\n" * 5000 for name in ("sex.csv", "car.csv")}
    path = zipped(tmp_path / "p.zip", MEMBERS | padded)
    monkeypatch.setitem(source.LIMITS, "bytes", limit)
    with nullcontext() if fits else pytest.raises(smsim.InputError, match="9,000 bytes"):
        assert len(project_at(path).files) == 3


def test_damage_and_unbounded_compression_are_refused(tmp_path):
    with pytest.raises(smsim.InputError, match="unusual way"):
        project_at(zipped(tmp_path / "p.zip", MEMBERS, zipfile.ZIP_BZIP2))
    whole = zipped(tmp_path / "p.zip", MEMBERS, zipfile.ZIP_STORED).read_bytes()
    for damaged in (whole[:-30], whole.replace(b"North,8", b"North,9")):
        with pytest.raises(smsim.InputError, match="damaged"):
            read_project(File("p.zip", damaged))


def test_overwrite_cannot_replace_it(tmp_path, capsys):
    path = shutil.copy(PIN, tmp_path / "estimates.csv")
    assert cli.main(["run", str(path), "--out", str(tmp_path), "--overwrite"]) == 2
    assert "estimates.csv" in capsys.readouterr().err
    assert path.read_bytes() == PIN.read_bytes()
