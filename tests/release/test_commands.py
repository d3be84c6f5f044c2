"""The commands, their flags, their exit codes and the files that they write."""

import io
import re

import geopandas
import pandas as pd
import pytest

from tests.release.using import main

FLAGS = {
    "": "--version app data table check run",
    "app": "--port --share --no-uploads",
    "data": "get",
    "table": "--zone --layout --keep --drop --fill --decimal --encoding --sheet",
    "run": "--out --also --overwrite --scheduler",
}
EXTRAS = [
    *("estimates.xlsx", "estimates.gpkg", "report.html", "intervals.csv"),
    *("weights.csv", "weights.parquet", "people.csv", "people.parquet"),
]


@pytest.fixture
def command(capsys, models, monkeypatch):
    """Run a command among the models, and give what it printed."""
    monkeypatch.chdir(models)

    def run(line, *more, code=0):
        status = main([*line.split(), *more])
        printed = capsys.readouterr()
        assert status == code, printed.err
        return printed

    return run


@pytest.fixture(scope="module")
def results(models, tmp_path_factory):
    out = tmp_path_factory.mktemp("results")
    flags = ["--out", str(out), "--also", *EXTRAS[:3], "--also", *EXTRAS[3:]]
    assert main(["run", str(models / "linked.toml"), *flags]) == 0
    return out


@pytest.mark.parametrize("name", FLAGS)
def test_every_flag_is_offered(command, name):
    assert set(FLAGS[name].split()) <= set(re.findall(r"[\w-]+", command(f"{name} --help").out))


def test_the_version(command):
    assert re.match(r"smsim \d+\.\d+", command("--version").out)


def test_app_takes_its_flags(command):
    """A port that cannot be used is refused after the flags are read, and starts no server."""
    refusal = command("app --share --no-uploads --port 70000", code=2).err
    assert "70000" in refusal
    assert "unrecognized" not in refusal


def test_data(command):
    listed = {line.split()[0] for line in command("data").out.splitlines() if line.strip()}
    assert {"simple", "commute", "crumbshire", "cakemap", "small-area", "sheffield"} <= listed
    assert {"simple:", "commute:"} <= set(command("data get simple commute").out.split())
    assert "atlantis" in command("data get atlantis", code=2).err


def test_table(command, pinned):
    awkward = "--zone Území --layout wide --keep Total --fill 2 --decimal , --encoding cp1250"
    printed = {
        "wide": command("table age_sex.csv"),
        "long": command("table tenure.csv --layout long"),
        "transposed": command("table jobs.csv --layout transposed"),
        "sheet": command("table tables.xlsx --sheet Later"),
        "awkward": command(f"table awkward-1250.csv {awkward} --drop Číslo --drop", "Počet psů"),
    }
    pinned(**{name: pd.read_csv(io.StringIO(text.out)) for name, text in printed.items()})


def test_check_prints_findings_and_succeeds(command):
    assert "Warning" in command("check linked.toml").out


@pytest.mark.parametrize("line", ["table absent.csv", "check absent.toml", "run linked.toml", ""])
def test_bad_input_gives_a_message_and_the_exit_code_2(command, line):
    assert command(line, code=2).err


def test_results_are_replaced_only_when_asked(command, tmp_path):
    (tmp_path / "estimates.csv").write_text("earlier")
    command("run smallest.toml --out", tmp_path, code=2)
    assert (tmp_path / "estimates.csv").read_text() == "earlier"
    command("run smallest.toml --overwrite --out", tmp_path)
    assert (tmp_path / "estimates.csv").read_text().startswith("zone,")


def test_the_estimates_in_each_format(pinned, results):
    layer = geopandas.read_file(results / "estimates.gpkg", layer="simulated_estimates")
    assert layer.crs.to_epsg() == 4326
    assert layer.is_valid.all()
    sheets = pd.read_excel(results / "estimates.xlsx", sheet_name=None, engine="openpyxl")
    assert next(iter(sheets)) == "Simulated estimates"
    pinned(xlsx=sheets["Simulated estimates"], gpkg=pd.DataFrame(layer.drop(columns="geometry")))


@pytest.mark.parametrize("name", ["weights", "people"])
def test_weights_and_people_in_each_format(pinned, results, name):
    for table in (
        pd.read_csv(results / f"{name}.csv"),
        pd.read_parquet(results / f"{name}.parquet"),
    ):
        pinned(rows=len(table), some=table.iloc[::25, :3], headings=table.iloc[:0])


def test_intervals_keep_their_columns_and_their_estimates(pinned, results):
    table = pd.read_csv(results / "intervals.csv")
    pinned(headings=table.iloc[:0], estimates=table[["zone", "treats", "income", "years"]])
    assert (table["income low"] < table["income high"]).all()


def test_the_report_names_its_inputs(results):
    report = (results / "report.html").read_text(encoding="utf-8")
    assert all(name in report for name in ("survey.csv", "age_sex.csv", "zones.geojson"))
