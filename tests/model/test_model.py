import warnings

import numpy as np
import pandas as pd
import pytest

import smsim
from smsim.io.read.languages.bands import band, bands
from smsim.io.read.source import File
from smsim.model.build import build
from smsim.model.input_files import InputFiles
from smsim.model.spec import read_model
from tests.support import ROOT

SURVEY = """id,age,sex,car,cakes,wt
a,59,m,Yes,1-2,1
b,54,M,No,rarely,2
c,35,m,yes,6+,1
d,73,f,No,1-2,1
e,49,f,No,refused,1
"""
FILES = {
    "survey.csv": SURVEY,
    "age.csv": "zone,name,Aged 16 to 49,50+\n001,Ash,8,4\n002,Elm,2,8",
    "sex.csv": "zone,Females,Males\n002,6,4\n001,6,6",
}
TOP = 'version = 1\nsurvey = "survey.csv"\n'
AGE = '[[constraint]]\ntable = "age.csv"\nvariable = "age"\n'
SEX = '[[constraint]]\ntable = "sex.csv"\nvariable = "sex"\n'


@pytest.fixture
def model(tmp_path):
    def loader(text, **files):
        for name, content in (FILES | {f"{k}.csv": v for k, v in files.items()}).items():
            (tmp_path / name).write_text(content, encoding="utf-8")
        (tmp_path / "model.toml").write_text(text, encoding="utf-8")
        with warnings.catch_warnings(action="ignore", category=smsim.InputWarning):
            return smsim.load_model(tmp_path / "model.toml")

    return loader


def one(table, variable, more=""):
    return f'{TOP}[[constraint]]\ntable = "{table}.csv"\nvariable = {variable!r}\n{more}'


def test_the_hand_example_from_files(model):
    dataset = model(TOP + AGE + SEX)
    weights = smsim.ipf(dataset.problem, 1).weights()["001"]
    assert weights.tolist() == pytest.approx([1.2, 1.2, 3.6, 1.5, 4.5])
    assert list(dataset.names) == ["Ash", "Elm"]


def test_the_three_raw_infuse_files_give_cakemaps_tables(model, shared, tmp_path):
    """By the model file in the manual."""
    for file in (shared / "data/cakemap").iterdir():
        (tmp_path / file.name).symlink_to(file)
    manual = (ROOT / "docs/model-file.md").read_text(encoding="utf-8")
    problem = model(manual.rpartition("```toml")[2].partition("```")[0]).problem
    expected, tables = pd.read_csv(shared / "data/cakemap/cons.csv"), problem.tables
    labels = [
        f"{'Males' if c[0] == 'm' else 'Females'} | {c[1:3]}-{c[4:]}" for c in expected.columns[:12]
    ]
    assert tables["age_sex"].shape == (124, 12)
    np.testing.assert_array_equal(tables["age_sex"][labels], expected.iloc[:, :12])
    np.testing.assert_allclose(tables["Car"].iloc[:, ::-1], expected[["Car", "NoCar"]], atol=0.5001)
    classes = [label.split()[0] for label in tables["NSSEC8"]]
    assert classes == ["1.1", "1.2", "2.", "3.", "4.", "5.", "6.", "7.", "8.", "Not"]
    assert problem.survey[problem.constraints].notna().all(axis=None)


@pytest.mark.parametrize(
    ("label", "low", "high"),
    [
        ("16-24", 16, 25),
        ("Aged 85 and over", 85, np.inf),
        ("50+", 50, np.inf),
        ("under 2 km", -np.inf, 2),
        ("2km to less than 5km", 2, 5),
        ("Aged 4 years and under", -np.inf, 5),
        ("£10,000 to £14,999", 10_000, 15_000),
        ("£20k–£30k", 20_000, 30_001),
        ("18 and 19 years", 18, 20),
        ("Age 15", 15, 16),
        ("0.5 to 1.9", 0.5, 2),
        ("4 or more cars or vans", 4, np.inf),
        ("Two cars", 2, 3),
        ("7-or-more person household", 7, np.inf),
        ("Age_85ov_M", 85, np.inf),
        ("Age_yr_100_yr_over_M", 100, np.inf),
        ("Y_GE85", 85, np.inf),
        ("F16", 16, 17),
        ("0_15: 0-15 years", 0, 16),
        ("$150-$299 ($7,800-$15,599)", 150, 300),
        ("$3,000 or more ($156,000 or more)", 3000, np.inf),
        ("Low (£0-£99)", 0, 100),
    ],
)
def test_bands(label, low, high):
    assert (band(label).low, band(label).high) == (low, high)


def test_shared_edges_and_open_ones():
    assert [own.high for own in bands(["0-5", "5-10", "10+"])] == [5, 10, np.inf]
    assert band("over 50").low > 50
    assert [band(label) for label in ("Owned", "L4.1 Employees", "-8", "No answer")] == [None] * 4
    assert band("Occupancy rating: -2 or less") is None


@pytest.mark.parametrize(
    "heading",
    [
        "m16_49,m50+,f16_49,f50+",
        "Male 16-49,Male 50 and over,Female 16-49,Female 50 and over",
        "16-49 | Men,50+ | Men,16-49 | Women,50+ | Women",
    ],
)
def test_cross_tabulations(model, heading):
    problem = model(one("t", ["sex", "age"]), t=f"zone,{heading}\nA,1,20,400,8000").problem
    assert smsim.ipf(problem).weights()["A"].tolist() == pytest.approx([10, 10, 1, 8000, 400])


def test_a_longer_answer_wins_in_a_cross_tabulation(model):
    survey = "sex,car\nm,car\nm,no car\nf,car\nf,no car"
    table = "zone,male car,male no car,female car,female no car\nA,1,20,400,8000"
    problem = model(one("t", ["sex", "car"]), survey=survey, t=table).problem
    assert smsim.ipf(problem).weights()["A"].tolist() == pytest.approx([1, 20, 400, 8000])


def test_many_to_one_on_either_side(model):
    table = "zone,30-39,40-49,50-59,60-79\nA,1,20,400,8000"
    cut = model(one("t", "age", 'bands.age = ["30-49", "50+"]'), t=table).problem
    assert cut.tables["age"].loc["A"].to_dict() == {"30-49": 21, "50+": 8400}
    answers = (
        'answers.cakes = { rarely = "Few", 1-2 = "Few", "6+" = ["Some", "Many"], refused = [] }'
    )
    dataset = model(one("t", "cakes", answers), t="zone,Few,Some,Many\nA,30,5,2")
    assert smsim.ipf(dataset.problem).weights()["A"].tolist() == pytest.approx([10, 10, 7, 10, 0])
    assert '1 respondent is in no category: "refused"' in " ".join(dataset.notes)


def test_subsets_weights_ids_and_codes(model):
    dataset = model(
        TOP + 'id = "id"\nweight = "wt"\nzones = ["elm"]\nmissing = ["refused"]\n'
        'respondents.age = ["under 70"]\nnumbers.cakes = { rarely = 0.1, 1-2 = 1.5, "6+" = 8 }\n'
        + SEX
        + AGE
    )
    problem = smsim.drop_constraint(dataset.problem, "age")
    fit = smsim.ipf(problem)
    assert fit.weights()["002"].to_dict() == pytest.approx({"a": 1, "b": 2, "c": 1, "e": 6})
    assert fit.mean("cakes").tolist() == pytest.approx([(1.5 + 0.2 + 8) / 4])
    assert list(dataset.variables.values()) == ["age", "cakes"]


def test_a_table_with_names_joins_one_with_codes(model):
    problem = model(TOP + SEX + AGE, sex="town,m,f\nELM,4,6\nAsh,6,6").problem
    assert problem.tables["sex"].loc["002"].tolist() == [4, 6]


def test_remedies_are_applied_in_turn(model):
    remedies = '[[remedy]]\ndo = "fill"\n[[remedy]]\ndo = "drop"\ntable = "sex"'
    problem = model(TOP + AGE + SEX + remedies, survey="age,sex\n20,m\n60,f").problem
    assert (problem.constraints, len(problem.survey)) == (["age"], 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TOP + "iteratons = 3\n" + AGE, 'no key "iteratons". Did you mean "iterations"'),
        (TOP + AGE.replace("variable", "varaible"), 'in constraint 1. Did you mean "variable"'),
        (TOP + AGE + '[read."age.csv"]\nfil = 0', 'Did you mean "fill"'),
        (TOP + AGE + '[read."ages.csv"]\nfill = 0', 'Did you mean "age.csv"'),
        (TOP + AGE + "iterations = 3", "belongs at the top"),
        (TOP + 'iterations = "3"\n' + AGE, "It should be a valid integer"),
        (TOP + 'method = "grag"\n' + AGE, 'Did you mean "greg"'),
        (TOP + 'method = "greg"\niterations = 3\n' + AGE, 'a setting of the method "ipf"'),
        (TOP + "numbers.cakes.rarely = 0\n" + AGE, 'survey.csv, row 2: "1-2"'),
        (TOP + 'zones = ["003"]\n' + AGE, 'No zone is called "003"'),
        (TOP + 'respondents.sex = ["x"]\n' + AGE, 'No respondent has "x"'),
        (TOP + 'id = "sex"\n' + AGE, "row 4 has a blank or repeated"),
        (TOP.replace("1", "2") + AGE, "newer smsim"),
        (TOP, '"constraint" is missing'),
        (TOP + AGE + AGE, "Two constraints"),
        (TOP + AGE + 'rest = "Other"', "no total"),
        (TOP + AGE + 'bands.age = ["16-54", "55+"]', "cuts across"),
        (TOP + AGE.replace("age.csv", "nowhere.csv"), "There is no file"),
        (one("sex", "car"), r'"car" has "Yes", "No" \(5 respondents\), but sex.csv has no such'),
        (one("sex", "Gender"), 'no column "Gender"'),
        ("version = ", "not valid TOML"),
    ],
)
def test_faults(model, text, message):
    with pytest.raises(smsim.InputError, match=message):
        model(text)


def test_a_model_survives_being_written_and_read():
    text = TOP + 'numbers."a b".x = 1.5\nread."age.csv".drop = "=é"\n' + AGE
    text += (
        'answers.age."1.5" = []\n' + SEX + '[[remedy]]\ndo = "fill"\nexclude = [{ sex = ["m"] }]'
    )
    first = read_model(File("m.toml", text.encode("utf-16")))
    assert read_model(File("m.toml", first.toml().encode())) == first


def test_an_uploaded_model_cannot_reach_the_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "secret.csv").write_text(SURVEY)
    uploads = {"age.csv": File("age.csv", FILES["age.csv"].encode())}
    for path in (
        "secret.csv",
        (tmp_path / "secret.csv").as_posix(),
        f"../{tmp_path.name}/secret.csv",
    ):
        spec = read_model(File("m.toml", (TOP.replace("survey.csv", path) + AGE).encode()))
        with pytest.raises(smsim.InputError, match=r'needs "secret\.csv"\. Upload it'):
            build(spec, InputFiles(uploads))


def pay(values):
    return "sex,pay\n" + "\n".join(f"{'mf'[n % 2]},{own}" for n, own in enumerate(values))


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([300, -9, 0, -8, -9], '"-9", "-8" in 3'),
        ([300, 9999999, 520], '"9999999" in 1'),
        ([1, 2, 5, 98, 99], '"98", "99" in 2'),
        ([0, 4, 9, -9], '"-9" in 1'),
        ([16, 74, 99], None),
        ([-2, -1, 0, 1, 2], None),
        ([-350.5, -9, 800], None),
    ],
)
def test_codes_for_no_answer_are_pointed_out(model, values, codes):
    notes = " ".join(model(TOP + SEX, survey=pay(values)).notes)
    assert (
        f'"pay" has {codes} of its rows, which may be codes' in notes
        if codes
        else "codes" not in notes
    )


def test_such_codes_give_a_warning_until_they_are_listed(model, tmp_path):
    survey = pay([300, 500, -9, -9])
    model(TOP + SEX, survey=survey)
    with pytest.warns(smsim.InputWarning, match="codes for no answer"):
        smsim.load_model(tmp_path / "model.toml")
    listed = model(TOP + "missing = -9\n" + SEX, survey=survey)
    assert "codes" not in " ".join(listed.notes)
    assert smsim.ipf(listed.problem).mean("pay")["001"] == pytest.approx(400)


@pytest.mark.parametrize("values", [['"£1,250.50"', "-£3", "40"], ["1250.5 €", "-3 €", "40€"]])
def test_sums_of_money_are_numbers(model, values):
    assert model(TOP + SEX, survey=pay(values)).problem.survey["pay"].tolist() == [1250.5, -3, 40]


def test_but_not_in_two_currencies(model):
    with pytest.raises(smsim.InputError, match='row 2: "£5" in the column "pay" is not a number'):
        model(TOP + 'estimate = "pay"\n' + SEX, survey=pay(["£5", "$7"]))
