"""The commands' new flags, and a PopulationSim set-up's files."""

import io

import pandas as pd
import pytest

import smsim
from tests.release.using import main

pytestmark = pytest.mark.filterwarnings("ignore::smsim.InputWarning")


@pytest.fixture(scope="module")
def written(files, tmp_path_factory):
    out = tmp_path_factory.mktemp("synthetic")
    assert main(["run", files / "setup", "--out", out]) == 0
    return {file.name: pd.read_csv(file) for file in out.glob("*.csv")}


@pytest.mark.parametrize("role", ["--role", "--roles"])
def test_table(pinned, capsys, files, role):
    flags = f"--where Year=2021 {role} Code=zone {role} Ref=nothing --columns O* Rent"
    assert main(["table", files / "dated.csv", *flags.split()]) == 0
    pinned(table=pd.read_csv(io.StringIO(capsys.readouterr().out)))


def test_app_takes_a_model(capsys, files):
    """A port that cannot be used is refused after the arguments are read, and starts no server."""
    assert main(["app", files / "households.toml", "--port", "70000"]) == 2
    refusal = capsys.readouterr().err
    assert "70000" in refusal
    assert "unrecognized" not in refusal


def test_data(capsys):
    assert main(["data"]) == 0
    assert {"hearthdale", "calm"} <= set(capsys.readouterr().out.split())


def test_a_set_up_is_checked_and_is_run_from_python(files, written, tmp_path):
    assert main(["check", files / "setup"]) == 0
    smsim.run(files / "setup", tmp_path)
    same_seed = pd.read_csv(tmp_path / "synthetic_households.csv")
    assert same_seed.equals(written["synthetic_households.csv"])


def test_a_set_ups_files_and_their_columns(pinned, written):
    names = [
        *("synthetic_households.csv", "our_people.csv", "final_expanded_household_ids.csv"),
        *("final_summary_TAZ.csv", "final_summary_TRACT.csv"),
        *("estimates.csv", "simulated.csv", "zones.csv"),
    ]
    pinned(**{name: written[name].iloc[:0] for name in names})


def test_synthetic_households_are_copies_of_their_seeds(written, frame):
    households, people = written["synthetic_households.csv"], written["our_people.csv"]
    assert households["household_id"].tolist() == list(range(1, len(households) + 1))
    assert people["person_id"].is_unique
    assert households["TAZ"].value_counts().to_dict() == frame("tenure").sum(axis=1).to_dict()
    expanded = written["final_expanded_household_ids.csv"]
    assert expanded["TAZ"].tolist() == households["TAZ"].tolist()
    seeds = frame("homes").loc[expanded["hh_id"]]
    assert households["income"].tolist() == seeds["income"].tolist()
    assert households["PUMA"].tolist() == seeds["side"].tolist()
    years = frame("members").groupby("hid")["years"].sum()[expanded["hh_id"]]
    assert people.groupby("household_id")["years"].sum().tolist() == years.tolist()


@pytest.mark.parametrize(("level", "control"), [("TAZ", "owners"), ("TRACT", "with_car")])
def test_a_summary_gives_each_controls_target_result_and_difference(
    pinned, written, level, control
):
    summary = written[f"final_summary_{level}.csv"]
    target, result = summary[f"{control}_control"], summary[f"{control}_result"]
    pinned(targets=summary[["geography", "id", f"{control}_control"]])
    assert summary[f"{control}_diff"].tolist() == (result - target).tolist()
    assert (result - target).abs().sum() < 0.05 * target.sum()
