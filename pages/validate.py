from smsim.ui import picker, shell, show
from smsim.ui.pages.validate import held_back, outside_figures

lesson = shell.enter("validate")
study = picker.pick(methods=True)

shell.tabs(
    {
        "Outside figures": outside_figures.view,
        "Leave one out": held_back.leave_one_out,
        "A local survey": held_back.local_survey,
        "The truth": held_back.truth,
    },
    study,
    first=None if study.dataset.outside else "Leave one out",
)

if len(study.problem.constraints) > 1:
    some, name = study.sample(), study.problem.constraints[-1]
    show.python(
        some.code,
        f"""
        # Leave one out: the share of people who are put in the wrong category
        census = problem.tables[{name!r}]
        problem = smsim.drop_constraint(problem, {name!r})
        shares = {some.dataset.method.code}.shares({name!r})
        guess = shares.mul(census.sum(axis=1), axis=0)
        print(round(guess.sub(census, fill_value=0).abs().sum().sum() / census.sum().sum() / 2, 4))
        """,
        round(held_back.predicted(some, name)["model"], 4),
    )
shell.leave(lesson, study)
