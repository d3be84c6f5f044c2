from smsim.ui.pages import experiments
from smsim.ui.widgets import picker, scope, shell, show

lesson = shell.enter("experiments")
study = scope.sample(scope.for_ipf(picker.pick()))

seed = shell.opening(
    "In 2015, Lovelace, Birkin, Ballas and van Leeuwen changed one thing at a time in an IPF "
    "model, and measured the error. Here are their experiments, run live. Choose **Sheffield**, "
    "**Small area** or **Simple** to see their figures beside ours."
)
study = experiments.zones_that_fit(study)
shell.tabs(
    {
        "The paper's table": experiments.table,
        "Every order": experiments.orders,
        "A start weight": experiments.start_weight,
        "The measures": experiments.measures,
        "Speed": experiments.speed,
    },
    study,
    seed,
)

show.python(
    study.code,
    """
    for iterations in (3, 1):
        print(round(smsim.ipf(problem, iterations).metrics()["rmse"], 4))
    """,
    "\n".join(str(round(rmse, 4)) for rmse in experiments.results(study, seed).iloc[:2]),
)
shell.leave(lesson, study)
