"""A model file with no survey."""

import pandas as pd
import pytest

import smsim
from smsim import cli
from smsim.model.build import opened
from smsim.model.no_survey.facets import split_labels
from smsim.model.project import project_at
from smsim.model.proposals import variables

AGE = "zone,Male: 0-15,Male: 16+,Female: 0-15,Female: 16+\nA,2,6,3,9\nB,5,5,1,3"
TENURE = "zone,Male owns,Male rents,Female owns,Female rents\nA,6,2,4,8\nB,2,8,3,1"
CONSTRAINTS = """
[[constraint]]
table = "age.csv"
variable = ["sex", "age"]

[[constraint]]
table = "tenure.csv"
variable = ["sex", "tenure"]
"""


@pytest.fixture
def model(tmp_path):
    def write(top="", last="", age=AGE, tenure=TENURE, constraints=CONSTRAINTS):
        (tmp_path / "age.csv").write_text(age)
        (tmp_path / "tenure.csv").write_text(tenure)
        (tmp_path / "model.toml").write_text(f"version = 1\n{top}\n{constraints}{last}")
        return tmp_path / "model.toml"

    return write


def young_owners(path):
    fit = smsim.ipf(opened(path).problem)
    return fit.total(where={"age": "0-15", "tenure": "owns"}).tolist()


#: by hand: for each sex, its children × its owners ÷ its people
BY_HAND = pytest.approx([2 * 6 / 8 + 3 * 4 / 12, 5 * 2 / 10 + 1 * 3 / 4])


def test_it_gives_the_closed_form_and_says_what_it_cannot_know(model, tmp_path):
    assert young_owners(model()) == BY_HAND
    with pytest.warns(smsim.InputWarning, match="no survey, so it knows no relationship"):
        smsim.load_model(model())
    (tmp_path / "project.zip").write_bytes(project_at(model()).zipped())
    assert young_owners(tmp_path / "project.zip") == BY_HAND


def test_impossible_people_are_excluded_and_the_saved_model_keeps_them_so(model):
    path = model('exclude = [{ age = "0-15", tenure = "owns" }]')
    assert young_owners(path) == [0, 0]
    path.write_text(opened(path).model)
    assert young_owners(path) == [0, 0]


def test_excluding_people_whom_a_table_counts_is_reported(model):
    doubts = opened(model('exclude = [{ sex = "Male", age = "0-15" }]')).doubts
    assert 'age.csv counts 7 people in "Male | 0-15", who are ruled out' in doubts[1]


def test_other_spellings_are_reported_and_the_advice_mends_them(model):
    tenure, advice = TENURE.replace("Male", "Men"), 'answers."sex"."Male" = "Men"'
    with pytest.raises(smsim.InputError, match=f'Only tenure.csv has "Men".*{advice}'):
        opened(model(tenure=tenure))
    assert young_owners(model(last=advice, tenure=tenure)) == BY_HAND


def test_one_variable_under_two_names_is_doubted(model):
    dataset = opened(model(constraints=CONSTRAINTS.replace('"sex", "ten', '"gender", "ten')))
    assert '"sex" and "gender" have categories in common' in dataset.doubts[1]


def test_labels_that_do_not_split_are_asked_about_and_answers_settle_them(model):
    tenure = "zone,MO,MR,FO,FR\nA,6,2,4,8\nB,2,8,3,1"
    with pytest.raises(smsim.InputError, match='Which part of the label "MO"'):
        opened(model(tenure=tenure))
    told = (
        'answers.sex = { Male = "M*", Female = "F*" }\n'
        'answers.tenure = { owns = "*O", rents = "*R" }'
    )
    assert young_owners(model(last=told, tenure=tenure)) == BY_HAND


def test_tables_side_by_side_are_not_counted_twice_unnoticed(model):
    tenure = "zone,size1,size2,cars1,cars2\nA,5,15,8,12\nB,4,10,7,7"
    whole = CONSTRAINTS.replace('"sex", "tenure"', '"home"')
    with pytest.raises(smsim.InputError, match="holds 2 tables side by side"):
        opened(model(tenure=tenure, constraints=whole))
    split = whole.replace('"home"', '"kind", "number"')
    assert "holds 2 tables" in opened(model(tenure=tenure, constraints=split)).doubts[1]


def test_bands_sum_a_finer_table(model):
    age = "zone,Male 0-4,Male 5-15,Male 16+,Female 0-4,Female 5-15,Female 16+\n"
    age += "A,1,1,6,2,1,9\nB,4,1,5,0,1,3"
    banded = CONSTRAINTS.replace('"age"]', '"age"]\nbands.age = ["0-15", "16+"]')
    assert young_owners(model(age=age, constraints=banded)) == BY_HAND
    with pytest.raises(smsim.InputError, match='"5-15" lies within no single one'):
        opened(model(age=age, constraints=banded.replace("15", "9").replace("16", "10")))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"top": 'weight = "w"\nmissing = -9'}, '"survey" is missing, and "weight", "missing"'),
        ({"last": 'counts = "households"'}, '"counts" cannot be used without it'),
        ({"top": 'estimate = "income"'}, 'variable to estimate called "income"'),
        ({"top": 'survey = "s.csv"\nexclude = [{ a = 1 }]'}, '"exclude" is for a model with none'),
        ({"top": 'survey = ""'}, '"survey" is'),
        ({"constraints": CONSTRAINTS.replace('"sex", "age"', '"age", "sex"')}, "in the order"),
    ],
)
def test_refusals(model, change, message):
    with pytest.raises(smsim.InputError, match=message):
        opened(model(**change))


@pytest.mark.parametrize(
    ("labels", "first"),
    [
        (["m16_49", "m50+", "f16_49", "f50+"], ["m", "16_49"]),
        (["Male 16-24", "Male 65 and over", "Female 16-24", "Female 65 and over"],
         ["Male", "16-24"]),
        (["No car, m", "No car, f", "Car, m", "Car, f"], ["No car", "m"]),
        (["m | None", "m | Christian | Other", "f | None", "f | Christian | Other"], ["m", "None"]),
        (["Owned: outright", "Owned: mortgage", "Rented: social", "Rented: private"], None),
        ([f"{a} | {b} | {c}" for a in "ab" for b in "cd" for c in "ef"], None),
    ],
)  # fmt: skip
def test_splitting_in_two(labels, first):
    split = split_labels(labels, 2)
    assert (split and [column[0] for column in split]) == first


def test_proposals():
    known = {"home": ["Owns", "Rents"], "car": ["Yes", "No"]}
    labels = ["owns: Yes", "owns: No", "rents: Yes", "rents: No"]
    assert variables.variables_for("ill.csv", labels, known) == ["home", "ill"]
    # Nearly the same categories get the same name, so that the difference is reported.
    assert variables.variables_for("t.csv", ["Owns", "Rents", "Free"], known) == ["home"]
    fine, coarse = ["Under 5", "5 to 15", "16 to 64", "65 and over"], ["0-15", "16-24", "25+"]
    assert variables.common_bands([fine, coarse]) == ["under 16", "16+"]
    assert variables.common_bands([fine, coarse[1:]]) == []


def test_check_and_run(model, tmp_path, capsys):
    path = model('harmonise = "homes"', 'name = "homes"', tenure=TENURE.replace("6,2,4", "7,2,3"))
    cli.main(["check", str(path)])
    assert 'disagree on "sex" in 1 of' in " ".join(capsys.readouterr().out.split())
    also = ["--also", "report.html", "people.csv", "intervals.csv"]
    cli.main(["run", str(model()), "--out", str(tmp_path / "out"), *also])
    said = " ".join(capsys.readouterr().err.split())
    assert said.count("knows no relationship") == 1
    assert "cannot be had with no survey" in said
    people = pd.read_csv(tmp_path / "out/people.csv", comment="#")
    counts = people[people["zone"] == "A"].groupby(["sex", "tenure"]).size()
    assert counts.tolist() == [4, 8, 6, 2]
    report = (tmp_path / "out/report.html").read_text()
    assert "knows no relationship" in report
    assert "each survey respondent" not in report
