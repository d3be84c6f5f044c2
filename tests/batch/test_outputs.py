"""Nothing in the output folder is lost, however a run ends."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import smsim
from smsim import cli
from smsim.io.write import files, tables

SURVEY = "sex,income\nm,10\nf,20\n"
TABLE = "zone,m,f\nA,2,1\nB,1,2\n"
NAMES = ["a.csv", "b.csv", "c.csv"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs links, signals or limits")


def model_in(folder, survey="survey.csv", table="sex.csv", name="model.toml"):
    (folder / survey).parent.mkdir(parents=True, exist_ok=True)
    (folder / survey).write_text(SURVEY)
    (folder / table).write_text(TABLE)
    constraint = f'constraint = [{{ table = "{table}", variable = "sex" }}]'
    (folder / name).write_text(f'version = 1\nsurvey = "{survey}"\n{constraint}\n')
    return folder / name


def contents(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def run(model, out, *more):
    return cli.main(["run", str(model), "--out", str(out), *more])


@pytest.mark.parametrize(
    "place",
    [
        {"survey": "people.csv"},
        {"table": "estimates.csv"},
        {"name": "simulated.csv"},
        {"survey": "people.parquet/survey.csv"},
    ],
)
def test_no_input_is_replaced(tmp_path, monkeypatch, capsys, place):
    model, before = model_in(tmp_path, **place), contents(tmp_path)
    monkeypatch.chdir(tmp_path)
    out = f"../{tmp_path.name}"
    assert run(model.name, out, "--overwrite", "--also", "people.csv", "people.parquet") == 2
    assert "which the model reads" in capsys.readouterr().err
    assert contents(tmp_path) == before


@posix
@pytest.mark.parametrize("way", ["folder", "absent folder", "survey", "hard link"])
def test_nor_by_another_way_to_it(tmp_path, way):
    model, out = model_in(tmp_path / "in", "people.csv"), tmp_path / "out"
    survey = tmp_path / "in/people.csv"
    if way == "folder":
        out.symlink_to(model.parent)
    elif way == "absent folder":
        out = tmp_path / "absent/../in"
    elif way == "survey":
        out.mkdir()
        survey.symlink_to(survey.rename(out / "people.csv"))
    else:  # as two spellings are one file where case does not matter
        out.mkdir()
        (out / "people.csv").hardlink_to(survey)
    with pytest.raises(smsim.InputError, match="which the model reads"):
        smsim.run(model, out, also=["people.csv"], overwrite=True)
    assert survey.read_text() == SURVEY


def test_older_results_stay_and_are_named(tmp_path, capsys):
    model = model_in(tmp_path, "weights.csv")
    assert run(model, tmp_path, "--also", "people.csv") == 0
    assert "did not write" not in capsys.readouterr().err
    assert run(model, tmp_path, "--overwrite") == 0
    assert f'\n{tmp_path} also holds "people.csv", which' in "\n" + capsys.readouterr().err
    with pytest.warns(smsim.InputWarning, match='holds "people.csv", which'):
        smsim.run(model, tmp_path, overwrite=True)
    assert len(pd.read_csv(tmp_path / "people.csv")) == 6


@pytest.mark.parametrize("table", ["zones.csv", "sex.csv"])
def test_a_zones_file_of_the_users_own_stays(tmp_path, capsys, table):
    model = model_in(tmp_path, table=table)
    (tmp_path / "zones.csv").write_text(TABLE)
    for flags in ([], ["--overwrite"]):
        assert run(model, tmp_path, *flags) == 0
        assert "are in zones-simulated.csv" in capsys.readouterr().err
    assert (tmp_path / "zones.csv").read_text() == TABLE
    assert pd.read_csv(tmp_path / "zones-simulated.csv")["people"].tolist() == [3, 3]


def test_our_zones_file_is_replaced_only_when_asked(tmp_path):
    model, old = model_in(tmp_path), "zone,name,people,status,tae\n"
    (tmp_path / "zones.csv").write_text(old)
    assert run(model, tmp_path) == 0
    assert (tmp_path / "zones.csv").read_text() == old
    with pytest.warns(smsim.InputWarning, match='holds "zones-simulated.csv"'):
        smsim.run(model, tmp_path, overwrite=True)
    assert pd.read_csv(tmp_path / "zones.csv")["people"].tolist() == [3, 3]


def replace_results(folder, monkeypatch, after_rename):
    """Two old files give way to three new ones, in five renames."""
    for name in NAMES[:2]:
        (folder / name).write_text("old")
    rename, done = Path.rename, []

    def watched(source, target):
        done.append(rename(source, target))
        after_rename(len(done))

    monkeypatch.setattr(Path, "rename", watched)
    with files.whole_folder(folder, NAMES, overwrite=True) as new:
        for name in NAMES:
            (new / name).write_text("new")


@pytest.mark.parametrize("step", range(1, 6))
@pytest.mark.parametrize("fault", [KeyboardInterrupt, PermissionError])
def test_a_fault_in_the_last_renames_leaves_the_old_files(tmp_path, monkeypatch, step, fault):
    def fail(count):
        if count == step:
            raise fault

    with pytest.raises((KeyboardInterrupt, smsim.InputError)):
        replace_results(tmp_path, monkeypatch, fail)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "a.csv": "old",
        "b.csv": "old",
    }


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_waits_for_the_last_renames(tmp_path, monkeypatch, number):
    before = signal.signal(number, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            replace_results(tmp_path, monkeypatch, lambda _: signal.raise_signal(number))
    finally:
        signal.signal(number, before)
    assert contents(tmp_path) == dict.fromkeys(NAMES, b"new")


def test_files_that_cannot_be_put_back_are_kept(tmp_path, monkeypatch):
    def fail(count):
        if count >= 3:
            raise PermissionError

    with pytest.raises(smsim.InputError, match="are safe in"):
        replace_results(tmp_path, monkeypatch, fail)
    assert list(contents(tmp_path).values()) == [b"old", b"old"]


def test_a_kill_at_any_rename_loses_nothing(tmp_path, monkeypatch):
    def as_a_kill_would_leave_it(count):
        deletable = shutil.ignore_patterns(".unfinished-*")
        shutil.copytree(tmp_path / "out", tmp_path / str(count), ignore=deletable)

    (tmp_path / "out").mkdir()
    replace_results(tmp_path / "out", monkeypatch, as_a_kill_would_leave_it)
    monkeypatch.undo()
    for count in range(1, 6):
        assert list(contents(tmp_path / str(count)).values()).count(b"old") == 2
    with pytest.warns(smsim.InputWarning, match="holds earlier results"):
        smsim.run(model_in(tmp_path), tmp_path / "3")


def test_the_scratch_folder_is_like_any_other(tmp_path):
    (tmp_path / "usual").mkdir()
    with files.whole(tmp_path / "a.csv") as scratch:
        scratch.touch()
        assert scratch.parent.stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_folder_that_cannot_be_entered(tmp_path, monkeypatch, load):
    model, stat = model_in(tmp_path), Path.stat

    def refuse(path, **options):
        if path.parent.name == "shut":
            raise PermissionError(errno.EACCES, "Permission denied")
        return stat(path, **options)

    monkeypatch.setattr(Path, "stat", refuse)
    with pytest.raises(smsim.InputError, match="Permission denied"):
        smsim.run(model, tmp_path / "shut")
    people = smsim.integerise(smsim.ipf(load("simple").problem))
    with pytest.raises(smsim.InputError):
        smsim.write_people(people, tmp_path / "shut/people.csv")


@posix
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "gpkg"])
def test_a_full_disk(tmp_path, load, suffix, monkeypatch):
    import resource

    # A module that is first imported under the limit would leave broken bytecode for later tests.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    dataset, before = load("crumbshire"), resource.getrlimit(resource.RLIMIT_FSIZE)
    table = dataset.problem.tables[dataset.problem.constraints[0]]
    with (
        pytest.raises(smsim.InputError, match="File too large"),
        files.whole(tmp_path / f"estimates.{suffix}") as path,
    ):
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, before[1]))
        try:
            tables.write_estimates(table, path, dataset.names, dataset.boundaries)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("zones", [2, 3000])
def test_a_full_disk_under_standard_output(tmp_path, monkeypatch, capsys, zones):
    (tmp_path / "t.csv").write_text("zone,m,f\n" + "".join(f"E{n},1,2\n" for n in range(zones)))
    with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert cli.main(["table", str(tmp_path / "t.csv")]) == 2
    assert "No space left" in capsys.readouterr().err


def test_running_out_of_memory(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(tables, "write_simulated", lambda *_: bytearray(2**62))
    assert run(model_in(tmp_path), tmp_path / "out") == 2
    assert "not enough memory" in capsys.readouterr().err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_command_tidily_whatever_it_is_turned_into(tmp_path, monkeypatch, number):
    def interrupted_import(*_):
        try:
            signal.raise_signal(number)
        except KeyboardInterrupt as error:
            raise ImportError from error

    model, before = model_in(tmp_path), set(tmp_path.iterdir())
    monkeypatch.setattr(tables, "write_simulated", interrupted_import)
    handler = signal.signal(number, signal.default_int_handler)
    try:
        assert run(model, tmp_path / "out") == 128 + number
        assert signal.getsignal(number) is signal.default_int_handler
    finally:
        signal.signal(number, handler)
    assert set(tmp_path.iterdir()) == before


@posix
def test_ctrl_c_while_the_libraries_load(tmp_path):
    (tmp_path / "pandas.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)")
    program = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "from smsim.cli import main; sys.exit(main(['data']))"
    )
    ended = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, check=False
    )
    assert (ended.returncode, ended.stderr) == (128 + signal.SIGINT, b"")
