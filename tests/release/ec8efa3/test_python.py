"""The other calls that docs/python.md gained."""

import geopandas
import pandas as pd
import plotly.graph_objects as go
import pytest

import smsim
from tests.release.using import CONVERGED


def crossed(first, second, rows):
    columns = pd.MultiIndex.from_product([first, second])
    return pd.DataFrame(rows, index=["North", "South"], columns=columns)


@pytest.fixture(scope="module")
def fit(frame):
    cars = frame("controls")[["C_yes", "C_no"]].set_axis(["Car", "No car"], axis=1)
    return smsim.ipf(smsim.Problem(frame("homes"), {"tenure": frame("tenure"), "car": cars}))


@pytest.mark.filterwarnings("ignore::smsim.InputWarning")
def test_a_problem_from_tables_alone(pinned):
    tables = {
        ("age", "sex"): crossed(["child", "adult"], ["f", "m"], [[4, 6, 20, 18], [3, 2, 9, 12]]),
        ("sex", "work"): crossed(["f", "m"], ["job", "none"], [[15, 9, 14, 10], [5, 7, 8, 6]]),
    }
    free = smsim.from_tables(tables)
    ruled = smsim.from_tables(tables, [{"age": "child", "work": "job"}])
    pinned(
        CONVERGED,
        targets=free.targets,
        free=smsim.ipf(free).crosstab(["age", "work"]),
        ruled=smsim.ipf(ruled).crosstab(["age", "sex", "work"]),
    )


def test_aligning(pinned, homes, frame):
    def pooled(problem, lookup):
        return smsim.aggregate(smsim.entropy(problem), lookup)

    districts = frame("areas")["district"]
    zones = {district: list(own.index) for district, own in districts.groupby(districts)}
    figures = {"Ash": 600, "Birch": 610, "Cedar": 620, "Damson": 630}
    for where in ({"level": "district"}, {"areas": zones}):
        aligned = smsim.align_to(homes, "income", pd.Series(figures), **where)
        means = pooled(aligned, districts).mean("income")
        assert means.to_dict() == pytest.approx(figures, CONVERGED)
    owners = smsim.align_to(homes, "car", {"region": 0.6}, answers=["Car"])
    shares = pooled(owners, dict.fromkeys(homes.zones, "all")).shares("car")
    assert shares.loc["all", "Car"] == pytest.approx(0.6, CONVERGED)
    richer = smsim.align_to(homes, "income", {"region": 620})
    pinned(CONVERGED, zones=smsim.entropy(richer).mean("income"))


def test_ranking_constraints(pinned, crumbshire):
    ranked = smsim.rank_constraints(crumbshire, "income")
    assert list(ranked)[:3] == ["alone", "gain", "varies"]
    pinned(0.01, ranked=ranked.iloc[: len(crumbshire.tables)])


@pytest.mark.parametrize("basis", ["borrowed (rough)", "clusters", "known figures"])
def test_total_intervals_keep_their_columns_and_their_estimate(fit, frame, basis):
    evidence = {
        "borrowed (rough)": {},
        "clusters": {"cluster": "point"},
        "known figures": {"known": frame("known")["spend"]},
    }
    table = smsim.intervals(fit, "spend", source="total", **evidence[basis])
    assert list(table)[:6] == ["estimate", "low", "high", "survey", "place", "basis"]
    assert set(table["basis"]) == {basis}
    assert table["estimate"].to_dict() == pytest.approx(fit.mean("spend").to_dict())
    width = table["high"] - table["low"]
    assert (width > 0).all()
    assert (table["survey"] + table["place"]).tolist() == pytest.approx(width.tolist())


def test_intervals_of_a_share_of_clusters_and_of_households(fit, families):
    def share(result):
        return result.shares("side")["East"]

    of_families = smsim.entropy(families)
    for table, estimate in (
        (smsim.intervals(fit, share, "total", level=0.9), share(fit)),
        (smsim.intervals(fit, "spend", repeats=20, cluster="point"), fit.mean("spend")),
        (smsim.intervals(of_families, "years", "total"), of_families.mean("years")),
    ):
        assert table["estimate"].to_dict() == pytest.approx(estimate.to_dict())
        assert (table["low"] < table["high"]).all()


def test_findings_about_a_result_and_its_estimates(frame):
    survey = frame("homes").assign(rent=lambda homes: homes["spend"].iloc[:12])
    problem = smsim.Problem(survey, {"tenure": frame("tenure")})
    findings = smsim.diagnose(problem, result=smsim.ipf(problem), estimates=["rent"])
    severities = {finding.kind: finding.severity for finding in findings}
    assert severities["low coverage"] == "serious"
    assert "thin estimate" in severities


def test_each_plot_is_a_plotly_figure_with_its_title(fit, files, tmp_path):
    boundaries = geopandas.read_file(files / "zones.geojson").set_index("code")
    names = {zone: f"Ward {zone}" for zone in fit.problem.zones}
    spend, title = fit.mean("spend"), "Our own title"
    figures = [
        *(
            smsim.plot.map(spend, boundaries, breaks=breaks, classes=3, title=title)
            for breaks in ("continuous", "quantiles", "equal intervals", "natural breaks")
        ),
        smsim.plot.map(
            fit.shares("car")["Car"], boundaries.to_crs(3857), percent=True, title=title
        ),
        smsim.plot.scatter(fit, names=names, title=title),
        smsim.plot.scatter(spend, fit.mean("income"), title=title),
        smsim.plot.steps(smsim.trace(fit.problem, 1), title=title),
        smsim.plot.residuals(smsim.integerise(fit), names=names, title=title),
        smsim.plot.intervals(smsim.intervals(fit, "spend", "total"), names=names, title=title),
    ]
    for figure in figures:
        assert isinstance(figure, go.Figure)
        assert figure.data
        assert title in figure.layout.title.text
    figures[0].write_html(tmp_path / "map.html")
    assert title in (tmp_path / "map.html").read_text(encoding="utf-8")


def test_a_notebook_shows_summaries(fit):
    problem = fit.problem
    things = (smsim.datasets.load("simple"), problem, fit, smsim.trace(problem, 1))
    for thing in (*things, smsim.integerise(fit)):
        assert thing._repr_html_()


def test_reading_a_table(pinned, files, tmp_path):
    dated = {"where": {"Year": "2021"}, "roles": {"Code": "zone", "column 3": "nothing"}}
    chosen = smsim.read_table(files / "dated.csv", **dated, columns=["Own", "Rent"])
    assert {"notes", "proof", "doubts"} <= set(chosen.attrs)
    (tmp_path / "bare.csv").write_text("Own,Rent\n40,22\n31,45\n")
    (tmp_path / "one.csv").write_text("tenure,count\nOwn,40\nRent,22\n")
    pinned(
        chosen=chosen,
        starred=smsim.read_table(files / "controls.csv", columns=["T_*"]).head(3),
        numbered=smsim.read_table(tmp_path / "bare.csv", layout="numbered"),
        one_area=smsim.read_table(tmp_path / "one.csv", layout="one-area"),
    )
