from smsim.lessons.method_comparison import ANNEALING, REGRESSION
from smsim.ui.pages import compare
from smsim.ui.widgets import picker, scope, shell, show

lesson = shell.enter("compare")
study = scope.sample(scope.for_ipf(picker.pick()), most=130)

seed = shell.opening(
    "IPF has two rivals. **Regression** finds the weights nearest to the start that meet the "
    "tables. **Annealing** picks whole people, and swaps them until they fit. Here all get the "
    "same data.",
    # Not "seed", which follows a visitor from other lessons: a class can then share one run.
    key="compare_seed",
)
found = compare.run(study, seed)
shell.tabs(
    {
        "Results": compare.summary,
        "Maps": compare.maps,
        "Weights": compare.weights,
        "Annealing": compare.cooling,
    },
    study,
    found,
    seed,
)

show.python(
    study.code,
    f"""
    for result in (smsim.greg(problem), smsim.anneal(problem, seed={seed})):
        print(round(result.metrics()["tae"], 1))
    """,
    "\n".join(str(round(found.table["tae"][name], 1)) for name in (REGRESSION, ANNEALING)),
)
shell.leave(lesson, study)
