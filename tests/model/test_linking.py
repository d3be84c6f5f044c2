"""Links that are easily got wrong, and the remedies that their messages name."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import smsim
from smsim.io.read.source import File
from smsim.model.build import opened
from smsim.model.matching import column_groups
from smsim.model.matching.near import proposals
from smsim.model.matching.terms import Terms
from smsim.model.spec import read_model
from tests.support import ROOT

CASES = ROOT / "tests/cases/models"
TOP = 'version = 1\nsurvey = "s.csv"\n'
AGES = "age\n20\n40\n65\n70\n80"
POLISH = "zone,15-64 lata,65 lat i więcej\nA,700,300"


def constraint(variable, more=""):
    return f'[[constraint]]\ntable = "t.csv"\nvariable = {variable!r}\n{more}\n'


@pytest.fixture
def weights(tmp_path):
    """The first zone's."""

    def fitted(survey, table, model):
        for name, text in {"s.csv": survey, "t.csv": table, "model.toml": TOP + model}.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        with warnings.catch_warnings(action="ignore", category=smsim.InputWarning):
            problem = opened(tmp_path / "model.toml").problem
            return pytest.approx(smsim.ipf(problem).weights().iloc[:, 0].tolist())

    return fitted


@pytest.mark.parametrize(
    ("name", "mean"),
    [
        ("foreign-open-band", (700 * 1.5 + 300 * 7) / 1000),
        ("answers-band-without-bands", (70 + 35 * 2 + 21 * 3.5) / 126),
        ("glued-crosstab", (400 + 391 * 2 + 72 * 3 + 57 * 4) / 920),
    ],
)
def test_cases(name, mean):
    problem = opened(CASES / name / "model.toml").problem
    assert smsim.ipf(problem).mean("y")["Ashby"] == pytest.approx(mean)


def test_a_file_of_several_tables_is_not_taken_whole(weights):
    folder = CASES / "one-file-many-constraints"
    with pytest.raises(smsim.InputError, match="holds 2 tables") as caught:
        opened(folder / "model.toml")
    age, sex = re.findall(r"columns = \[.*?\]", str(caught.value))
    files = [(folder / name).read_text() for name in ("s.csv", "t.csv")]
    expected = np.outer([312, 108], [197, 223]).ravel() / 420
    assert weights(*files, constraint("age", age) + constraint("sex", sex)) == list(expected)


def test_an_unknown_band_is_asked_about(weights):
    with pytest.raises(smsim.InputError, match='numbers does "65 lat i więcej" hold') as caught:
        weights(AGES, POLISH, constraint("age"))
    key = re.search(r'answers\..*? = ".*?"', str(caught.value))[0].replace("BAND", "65+")
    assert weights(AGES, POLISH, constraint("age", key)) == [350, 350, 100, 100, 100]
    cut = 'bands.age = ["15-64", "65+"]\n' + key
    assert weights(AGES, POLISH, constraint("age", cut)) == [350, 350, 100, 100, 100]


def test_the_question_names_the_label_nearest_to_the_numbers(weights):
    table = "zone,1 rok,2 lata,3 lata,4 lata i więcej\nA,1,2,3,4"
    with pytest.raises(smsim.InputError, match='numbers does "4 lata i więcej" hold'):
        weights("age\n1\n2\n3\n4\n9", table, constraint("age"))


def test_the_number_at_the_end_of_an_unknown_band_is_not_misplaced(weights):
    survey, table = "age\n15\n30", "zone,15 yaş altı,15-64\nA,0,8"
    with pytest.raises(smsim.InputError, match="15 yaş altı"):
        weights(survey, table, constraint("age"))
    assert weights(survey, table, constraint("age", 'answers.age."0-14" = "15 yaş altı"')) == [4, 4]


def test_an_answer_in_unknown_words_is_not_one_number(weights):
    survey, table = "n\n1\n2 i więcej", "zone,1 room,2 rooms,3 rooms\nA,1,20,400"
    with pytest.raises(smsim.InputError, match="2 i więcej"):
        weights(survey, table, constraint("n"))
    told = 'answers.n."2 i więcej" = ["2 rooms", "3 rooms"]'
    assert weights(survey, table, constraint("n", told)) == [1, 420]


def test_respondents_are_not_kept_by_an_unknown_band(weights):
    with pytest.raises(smsim.InputError, match="write it like"):
        weights(AGES, POLISH, 'respondents.age = "65 lat i więcej"\n' + constraint("age"))
    table = "zone,15-64,65+\nA,0,30"
    assert weights(AGES, table, 'respondents.age = "65+"\n' + constraint("age")) == [10, 10, 10]


def test_numbered_classes_keep_their_numbers(weights):
    table = "zone,Grade 1 managers,Grade 2 clerks,3 Others\nA,1,20,400"
    assert weights("n\n3\n1\n2", table, constraint("n")) == [400, 1, 20]


def test_bands_under_answers(weights):
    survey, table = "n\n1\n2\n3\n5", "zone,small,large\nA,2,40"
    with pytest.raises(smsim.InputError, match='a band such as "3\\+"'):
        weights(survey, table, constraint("n"))
    with pytest.raises(smsim.InputError, match="overlap"):
        weights(survey, table, constraint("n", 'answers.n = { 1-3 = "small", "2+" = "large" }'))
    told = 'answers.n = { 1-2 = "small", "3+" = "large", 5 = [] }'
    assert weights(survey, table, constraint("n", told)) == [1, 1, 40, 0]


@pytest.mark.parametrize(
    "heading",
    [
        "Hommes,Femmes",
        "männlich,weiblich",
        "Hombres,Mujeres",
        "Homens,Mulheres",
        "Mannen,Vrouwen",
        "maschi,femmine",
        "män,kvinnor",
    ],
)
def test_the_sexes_in_other_languages(weights, heading):
    assert weights("sex\nF\nMale", f"zone,{heading}\nA,1,20", constraint("sex")) == [20, 1]


@pytest.mark.parametrize(
    ("answers", "heading"),
    [("H M", "Hombres,Mujeres"), ("H M", "Male,Female"), ("Homem Mulher", "H,M")],
)
def test_m_is_not_taken_for_male_where_it_may_be_mujer(weights, answers, heading):
    (man, woman), (males, females) = answers.split(), heading.split(",")
    files = f"sex\n{man}\n{woman}", f"zone,{heading}\nA,1,20"
    half = f'answers.sex.{man} = "{males}"' if woman == "M" else f'answers.sex.{woman} = "M"'
    with pytest.raises(smsim.InputError, match="M may stand for"):
        weights(*files, constraint("sex", half))
    told = f'answers.sex = {{ {man} = "{males}", {woman} = "{females}" }}'
    assert weights(*files, constraint("sex", told)) == [1, 20]


def test_nor_in_the_models_own_words(weights):
    survey, table = "sex,n\nH,1\nM,2", "zone,H,M\nA,1,20"
    with pytest.raises(smsim.InputError, match='Choose from "H", "M"'):
        weights(survey, table, constraint("n", 'answers.n = { 1 = "Hombres", 2 = "M" }'))
    assert weights(survey, table, constraint("n", 'answers.n = { 1 = "H", 2 = "M" }')) == [1, 20]
    with pytest.raises(smsim.InputError, match='No respondent has "Hombre"'):
        weights(survey, table, 'respondents.sex = "Hombre"\n' + constraint("sex"))


def test_codes_for_sex_are_not_taken_for_ages(weights):
    survey = "sex,age\n1,5\n1,30\n2,5\n2,30"
    table = "zone,Males 0-15,Males 16+,Females 0-15,Females 16+\nA,1,20,400,8000"
    with pytest.raises(smsim.InputError, match='from "Males", "Females"'):
        weights(survey, table, constraint(["sex", "age"]))
    told = 'answers.sex = { 1 = "Males", 2 = "Females" }'
    assert weights(survey, table, constraint(["sex", "age"], told)) == [1, 20, 400, 8000]


def test_words_that_are_run_together(weights):
    survey = "sex,home\nMale,own\nMale,rent\nFemale,own\nFemale,rent"
    table = "zone,ownm,rentm,ownf,rentf\nA,1,20,400,8000"
    assert weights(survey, table, constraint(["sex", "home"])) == [1, 20, 400, 8000]


@pytest.mark.parametrize(
    ("answer", "labels", "taken"),
    [
        ("renting", ["Frented", "Mrenting", "Frenting"], set()),
        ("Female", ["Male", "Other"], set()),
        ("Owner", ["Owned", "Rented"], {0}),
        ("aged under 16", ["aged over 16"], set()),
    ],
)
def test_no_guess_drops_or_doubles_respondents(answer, labels, taken):
    assert proposals(Terms(labels, {}), [answer], taken) == {}


def test_nor_does_a_hint(weights):
    survey = "sex,home\nm,owned\nf,owned\nm,renter\nf,renter"
    table = "zone,m owned,f owned,m rented,f tenant\nA,1,20,400,8000"
    with pytest.raises(smsim.InputError, match="Choose from") as caught:
        weights(survey, table, constraint(["sex", "home"]))
    assert "Did you mean" not in str(caught.value)
    told = 'answers.home.renter = ["m rented", "f tenant"]'
    assert weights(survey, table, constraint(["sex", "home"], told)) == [1, 20, 400, 8000]


def test_cakemaps_three_tables_are_told_apart(shared):
    counts = pd.read_csv(shared / "data/cakemap/cons.csv")
    assert column_groups.find(counts) == [list(range(12)), [12, 13], list(range(14, 24))]
    for one_table in (counts.iloc[:, :12], counts.iloc[:, :6], counts.iloc[:, 14:]):
        assert column_groups.find(one_table) == []


def test_a_cross_tabulation_is_one_table_though_its_parts_sum_alike():
    labels = [f"{age} | {sex}" for age in ("young", "old") for sex in ("Hommes", "Femmes")]
    assert column_groups.find(pd.DataFrame([[500, 510, 490, 521]], columns=labels)) == []


def test_columns_and_ways_of_reading_survive_being_written():
    text = TOP + constraint("age", 'columns = ["AGE*", 5]')
    text += '[read."t.csv"]\ncolumns = 7\nwhere.year = 2021\nwhere.sex = ["m"]\nroles.id = "zone"'
    first = read_model(File("m.toml", text.encode()))
    assert read_model(File("m.toml", first.toml().encode())) == first
    options = first.table_options(first.constraint[0])
    assert (options.columns, options.where["year"]) == (("AGE*", "5"), ("2021",))
