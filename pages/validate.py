from smsim.ui.pages.validate import held_back, outside_figures
from smsim.ui.widgets import picker, scope, shell

lesson = shell.enter("validate")
study = scope.pick_level(picker.pick(methods=True))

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

held_back.python(study.by_zone)
shell.leave(lesson, study)
