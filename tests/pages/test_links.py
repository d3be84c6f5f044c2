"""The Links tab of Your data."""

from tests.pages.reading import figures, press, upload, words

SURVEY = "age,sex,y\nyoung,male,1\nyoung,female,2\nold,male,3\nold,female,4"
SEVERAL = "zone,young,old,female,male\nA,312,108,223,197\nB,150,261,200,211\nC,90,77,81,86"


def links(visit, survey, table):
    app = upload(visit("your_data", view="Links"), {"survey.csv": survey, "t.csv": table})
    return app, app.session_state["workspace"]


def box(app, label):
    return next(box for box in app.multiselect if box.label.replace("\\", "").startswith(label))


def shares(workspace):
    return [(entry.get("columns"), entry["variable"]) for entry in workspace.draft["constraint"]]


def test_the_tables_of_one_file_are_proposed_and_can_be_changed(visit):
    app, workspace = links(visit, SURVEY, SEVERAL)
    both = [(["young", "old"], ["age"]), (["female", "male"], ["sex"])]
    assert shares(workspace) == both
    assert figures(app)["r"] == "1"
    press(app, "Remove this constraint")
    assert shares(workspace) == both[1:]
    press(app, "Add a constraint")
    assert shares(workspace) == both[::-1]
    box(app, "Columns of the file").set_value([]).run()
    assert "holds 2 tables" in words(app)
    press(app, "Group the columns afresh")
    assert shares(workspace) == both


def test_a_coded_sex_is_asked_about_and_not_passed_over(visit):
    survey = "sex,age\n1,20\n1,30\n2,22\n2,31"
    table = "zone,Males 16-24,Males 25-34,Females 16-24,Females 25-34\nA,1,20,400,8000\nB,5,4,3,1"
    app, workspace = links(visit, survey, table)
    assert shares(workspace) == [(None, ["sex", "age"])]
    box(app, "1 (").set_value(["Males"]).run()
    box(app, "2 (").set_value(["Females"]).run()
    assert workspace.built[1].problem.survey["sex_age"].nunique() == 4
    box(app, "Survey columns").set_value(["age"]).run()
    assert "The sexes are summed" in words(app)


def test_links_are_proposed_afresh_when_a_file_is_read_another_way(visit):
    app, workspace = links(visit, SURVEY, SEVERAL)
    workspace.draft["read"] = {"t.csv": {"drop": ["young", "old"]}}
    app.run()
    assert shares(workspace) == [(None, ["sex"])]
    workspace.draft["constraint"][0]["name"] = "mine"
    workspace.draft["read"]["t.csv"]["fill"] = 0
    app.run()
    assert workspace.draft["constraint"][0]["name"] == "mine"


def test_numbered_headings_are_not_linked_to_any_numbers_that_fit(visit):
    survey = "kids,cars\n1,2\n2,1\n3,3\n1,1"
    _, workspace = links(visit, survey, "zone,HHAGE1,HHAGE2,HHAGE3\nA,4,2,2\nB,6,3,4")
    assert shares(workspace) == [(None, [])]
