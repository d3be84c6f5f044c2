"""What the calls of docs/python.md give."""

import pandas as pd
import pytest

import smsim

STATISTICS = {
    "mean": ("income",),
    "total": ("income",),
    "std": ("income",),
    "quantile": ("income",),
    "gini": ("income",),
    "share_below": ("income", 400),
    "crosstab": (["sex", "car"],),
    "shares": ("cake_answer",),
    "coverage": ("income",),
}


def example(start_weights=None):
    survey = pd.DataFrame(
        {
            "age": ["50+", "50+", "16-49", "50+", "16-49"],
            "sex": [*"mmmff"],
            "cakes": [1, 4, 2, 8, 3],
        }
    )
    age = pd.DataFrame({"16-49": [8, 2], "50+": [4, 8]}, index=["North", "South"])
    sex = pd.DataFrame({"f": [6, 6], "m": [4, 6]}, index=["South", "North"])
    return survey, {"age": age, "sex": sex}, start_weights


def test_a_problem(pinned):
    problem = smsim.Problem(*example())
    pinned(
        targets=problem.targets,
        survey=problem.survey,
        tables=dict(problem.tables),
        start_weights=problem.start_weights,
        zones=problem.zones,
        constraints=problem.constraints,
    )
    for start in ("cakes", pd.Series([1, 4, 2, 8, 3]), [1, 4, 2, 8, 3]):
        pinned(weighted=smsim.ipf(smsim.Problem(*example(start))).weights())


def test_doubtful_input_warns_and_bad_input_is_refused(pinned):
    survey, tables, _ = example()
    with pytest.warns(smsim.InputWarning):
        unequal = smsim.Problem(survey, {**tables, "sex": tables["sex"] * 2})
    with pytest.warns(smsim.InputWarning):
        unfilled = smsim.Problem(survey, {"age": tables["age"].assign(child=3)})
    with pytest.warns(smsim.InputWarning):
        unanswered = smsim.Problem(survey.assign(sex=[None, *"mmff"]), tables)
    pinned(
        harmonised=unequal.harmonise(to="sex").targets,
        unfilled=smsim.ipf(unfilled).simulated,
        unanswered=smsim.ipf(unanswered).weights(),
    )
    with pytest.raises(smsim.InputError):
        smsim.Problem(survey, {"height": tables["age"]})


def test_respondents_with_no_value_are_left_out(pinned):
    survey, tables, _ = example()
    fit = smsim.ipf(smsim.Problem(survey.assign(cakes=[1, None, 2, 8, 3]), tables))
    with pytest.warns(smsim.InputWarning):
        pinned(total=fit.total("cakes"))
    pinned(mean=fit.mean("cakes"), coverage=fit.coverage("cakes"))


@pytest.mark.parametrize("name", ["simple", "commute", "crumbshire"])
def test_the_built_in_datasets(pinned, name):
    dataset = smsim.datasets.load(name)
    assert dataset.name == name
    assert str(dataset.card)
    problem = dataset.problem
    pinned(
        survey=problem.survey.head(10),
        size=[len(problem.survey), len(problem.zones)],
        census=problem.targets.sum(),
        shapes=None if dataset.boundaries is None else dataset.boundaries.total_bounds,
        statuses=smsim.ipf(problem).status.value_counts().to_dict(),
    )


def test_the_datasets_names():
    names = {"simple", "commute", "crumbshire", "cakemap", "small-area", "sheffield"}
    assert names <= set(smsim.datasets.names())
    with pytest.raises(smsim.InputError):
        smsim.datasets.load("cakemap")


def test_ipf(pinned, commute):
    shares = []
    fit = smsim.ipf(commute, 2, ["mode", "age", "sex"], progress=shares.append)
    assert isinstance(fit, smsim.Fit)
    assert fit.problem.targets.equals(commute.targets)
    assert shares == sorted(shares) and 0 < shares[-1] <= 1
    pinned(
        weights=fit.weights(),
        some_weights=fit.weights(["elderly"]),
        simulated=fit.simulated,
        status=fit.status,
        status_when_done=smsim.ipf(commute).status,
        overall=fit.metrics().iloc[:8],
        **{by: fit.metrics(by) for by in ("zone", "constraint", "category")},
    )


def test_trace(pinned, commute):
    steps = smsim.trace(commute)
    pinned(length=len(steps), steps=steps.steps, metrics=steps.metrics(), first=steps[1].weights())
    pinned(reordered=smsim.trace(commute, 1, ["sex", "mode", "age"])[-1].weights())


@pytest.mark.parametrize("bounds", [None, (0.5, 2)], ids=["free", "bounded"])
def test_greg(pinned, wards, bounds):
    fit = smsim.greg(wards, bounds)
    pinned(weights=fit.weights().head(10), cakes=fit.mean("cakes"), status=fit.status)


@pytest.mark.parametrize("whole", [False, True], ids=["fit", "population"])
def test_the_statistics(pinned, wards, whole):
    result = smsim.integerise(smsim.ipf(wards)) if whole else smsim.ipf(wards)
    assert result.status.index.equals(wards.zones)
    assert set(result.status) <= {"converged", "stalled", "stopped"}
    pinned(
        people=result.total(),
        effective_size=result.effective_size(),
        upper=result.quantile("income", q=0.9),
        women=result.mean("cakes", where={"sex": "Female"}),
        older=result.mean("cakes", where=wards.survey["years"] > 50),
    )
    young = {"age": ["16-24", "25-34"]}
    for name, arguments in STATISTICS.items():
        statistic = getattr(result, name)
        pinned(**{name: statistic(*arguments), f"young {name}": statistic(*arguments, where=young)})


@pytest.mark.parametrize("source", ["survey", "integerising"])
def test_intervals_keep_their_shape_and_their_estimate(pinned, source):
    fit = smsim.ipf(smsim.Problem(*example()))
    for statistic in ("cakes", lambda result: result.mean("cakes")):
        table = smsim.intervals(fit, statistic, source, repeats=20, level=0.9, method="trs", seed=1)
        assert list(table)[:3] == ["estimate", "low", "high"]
        assert (table["low"] <= table["high"]).all()
        pinned(estimate=table["estimate"])


def test_findings(pinned, crumbshire):
    findings = smsim.diagnose(crumbshire, {zone: f"ward {zone}" for zone in crumbshire.zones})
    severities = [["serious", "warning", "note"].index(finding.severity) for finding in findings]
    assert severities == sorted(severities)
    unfittable = [finding for finding in findings if finding.kind == "unfittable"]
    for finding in unfittable:
        assert f"ward {finding.zones[0]}" in finding.message
        assert finding.remedy
    floors = smsim.error_floor(crumbshire)
    pinned(
        unfittable=[[f.severity, f.zones, f.categories, f.missing] for f in unfittable],
        floors=floors[floors > 0.01],
    )


def test_merging_and_dropping(pinned, commute):
    pinned(
        merged=smsim.merge_categories(commute, "mode", ["car.d", "car.p"]).targets,
        labelled=smsim.merge_categories(commute, "mode", ["car.d", "car.p"], "car").survey,
        dropped=smsim.drop_constraint(commute, "sex").targets,
    )


def test_who_is_invented(pinned, commute, crumbshire):
    impossible = [{"mode": "bicycle", "age": ["31-50", "over 50"]}]
    pinned(
        everyone=smsim.fill_empty_cells(commute).survey,
        possible=smsim.fill_empty_cells(commute, exclude=impossible).survey,
        useful=smsim.fill_empty_cells(crumbshire, most=3).survey.iloc[1000:],
    )


def test_larger_areas(pinned, wards):
    lookup = {"CR001": "East", "CR002": None, "CR003": "East"}
    areas = smsim.aggregate(smsim.ipf(wards), lookup)
    assert list(areas.status.index) == ["East"]
    pinned(simulated=areas.simulated, cakes=areas.mean("cakes"), weights=areas.weights().head())


def test_reading_a_table(pinned, models):
    table = smsim.read_table(models / "age_sex.csv")
    assert table.attrs["notes"]
    options = {"zone": "Území", "keep": ["Total"], "drop": ["Číslo", "Počet psů"], "fill": 2}
    pinned(
        wide=table,
        long=smsim.read_table(models / "tenure.csv", layout="long"),
        transposed=smsim.read_table(models / "jobs.csv", layout="transposed"),
        sheet=smsim.read_table(models / "tables.xlsx", sheet="Later"),
        awkward=smsim.read_table(
            models / "awkward-1250.csv", decimal=",", encoding="cp1250", **options
        ),
    )


def test_run_takes_a_problem_or_a_dataset(pinned, tmp_path):
    result = smsim.run(smsim.Problem(*example()), tmp_path)
    pinned(returned=result.mean("cakes"), problem=pd.read_csv(tmp_path / "estimates.csv"))
    with pytest.raises(smsim.InputError):
        smsim.run(smsim.datasets.load("simple"), tmp_path)
    smsim.run(smsim.datasets.load("simple"), tmp_path, overwrite=True)
    pinned(dataset=pd.read_csv(tmp_path / "estimates.csv"))
