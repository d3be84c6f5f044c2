from smsim.core.statistic import Statistic
from smsim.ui import picker, shell, show
from smsim.ui.views import outside, validation

lesson = shell.enter("validate")
study = picker.pick(methods=True)

shell.tabs(
    {
        "Outside figures": outside.view,
        "Leave one out": validation.left_out,
        "A local survey": validation.local,
        "The truth": validation.truth,
    },
    study,
    first=None if study.dataset.outside else "Leave one out",
)

for variable in list(study.dataset.variables)[:1]:
    spread = study.value(Statistic(variable, "mean", (variable,))).std()
    show.python(
        study.fitted,
        f"""
        simulated = fit.mean({variable!r})  # a Series by zone, to hold against your own figures
        print(round(simulated.std(), 4))
        """,
        round(spread, 4),
    )
shell.leave(lesson, study)
