"""A project's ZIP: saved, opened and run."""

import io
import shutil
import unicodedata
import zipfile
from contextlib import nullcontext

import pandas as pd
import pytest

import smsim
from smsim import cli
from smsim.io.read import source
from smsim.io.read.source import File
from smsim.model.project import loose_files, project_at, read_project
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


def zipped_by(program, path, members, code_page="cp850"):
    """In a folder, with the names written as that program writes them."""
    members = {f"Modèle/{name}": content for name, content in members.items()}
    if program == "PowerShell":
        return zipped(path, {name.replace("/", "\\"): data for name, data in members.items()})
    if program == "macOS":
        members |= {"__MACOSX/" + "/._".join(name.rsplit("/", 1)): "x" for name in members}
        names = [unicodedata.normalize("NFD", name).encode() for name in members]
    else:
        names = [name.encode(code_page, "replace") for name in members]
    # Python would flag these names as UTF-8, so stand-ins are zipped and then replaced.
    stand_ins = [f"<{place}>".ljust(len(name), "~") for place, name in enumerate(names)]
    content = zipped(path, dict(zip(stand_ins, members.values(), strict=True))).read_bytes()
    for stand_in, name in zip(stand_ins, names, strict=True):
        content = content.replace(stand_in.encode(), name)
    path.write_bytes(content)
    return path


def with_survey_called(name):
    members = MEMBERS | {"model.toml": MODEL.replace("survey.csv", name)}
    members[name] = members.pop("survey.csv")
    return members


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


@pytest.mark.parametrize(
    ("program", "name", "code_page"),
    [
        ("PowerShell", "enquête.csv", None),
        ("macOS", "enquête.csv", None),
        ("Windows", "enquête.csv", "cp437"),
        ("Windows", "População_São_João.csv", "cp850"),
        ("Windows", "ludność.csv", "cp852"),
        ("Windows", "опрос.csv", "cp866"),
        ("Windows", "調査表.csv", "cp932"),  # the last byte of 表 is a backslash
    ],
)
def test_any_system_may_zip_it_again(tmp_path, program, name, code_page):
    path = zipped_by(program, tmp_path / "p.zip", with_survey_called(name), code_page)
    assert cakes(path) == pytest.approx(CAKES)
    assert name in project_at(path).files


@pytest.mark.parametrize("given", ["", "smsim-project.toml", "model.toml"])
def test_it_may_be_unzipped(tmp_path, given):
    for name, text in with_survey_called("enquête.csv").items():
        (tmp_path / unicodedata.normalize("NFD", name)).write_bytes(text.encode())
    assert cakes(tmp_path / given) == pytest.approx(CAKES)
    assert set(project_at(tmp_path / given).files) == {"enquête.csv", "sex.csv", "car.csv"}


def test_an_unzipped_project_that_is_too_new_is_refused(tmp_path):
    with pytest.raises(smsim.InputError, match=r"has no model\.toml"):
        smsim.load_model(tmp_path)
    saved(tmp_path)
    (tmp_path / "smsim-project.toml").write_text("version = 2")
    with pytest.raises(smsim.InputError, match="Install a newer"):
        smsim.load_model(tmp_path)
    with pytest.raises(smsim.InputError, match="Install a newer"):
        loose_files([File.at(tmp_path / "smsim-project.toml")])


def test_a_large_survey_is_saved_and_fitted_as_it_was_opened(tmp_path, monkeypatch):
    before = saved(tmp_path)
    monkeypatch.setattr(source, "LARGE", 10)
    project, on_disk = project_at(tmp_path / "model.toml"), File.at(tmp_path / "survey.csv")
    (tmp_path / "survey.csv").write_text("sex,car,cakes\nm,yes,100")
    assert project.files["survey.csv"].stream().read().decode() == MEMBERS["survey.csv"]
    assert project.zipped() == before
    with pytest.raises(smsim.InputError, match="changed while it was being read"):
        on_disk.checksum()


@pytest.mark.parametrize("name", ["survey.xlsx", "survey.zip", "survey.parquet", "survey.sav"])
def test_a_misnamed_comma_file_is_not_said_to_have_a_password(tmp_path, name):
    with pytest.raises(smsim.InputError, match=r"plain text.*needs \.csv"):
        smsim.load_model(zipped(tmp_path / "p.zip", with_survey_called(name)))


def test_its_loose_files_are_uploaded_without_the_manifest_or_hidden_files():
    members = with_survey_called("enquête.csv") | {".DS_Store": "x", "._sex.csv": "x"}
    files = [File(unicodedata.normalize("NFD", n), text.encode()) for n, text in members.items()]
    names = {file.name for file in loose_files(files)}
    assert names == {"model.toml", "enquête.csv", "sex.csv", "car.csv"}
