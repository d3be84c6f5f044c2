import streamlit as st

from smsim.ui.pages.check import choose, findings, plots
from smsim.ui.widgets import menus, picker, scope, shell, show

lesson = shell.enter("check")
study = scope.pick_level(picker.pick(methods=True))
overall, by_zone = study.measures(), study.measures("zone")["tae"]

left, right = st.columns([5, 2], gap="large", vertical_alignment="bottom")
with left:
    show.prose(
        f"Over all {study.place}s, **r = {show.number(overall['r'])}**. One number can hide a lot: "
        f"the worst {study.place}, {show.plain(study.names[by_zone.idxmax()])}, is out by "
        f"**{show.number(round(by_zone.max(), 2))} {study.unit_of()}**. Take the questions in "
        f"turn, and click any {study.place} to follow it through them."
    )
with right:
    place = menus.zone(study, default=int(by_zone.argmax()))

scope.note_larger_tables(study)
findings.change(study.by_zone)
shell.tabs_by_question(
    {
        "Does it fit?": {
            "Measures": plots.measures,
            "Residuals": plots.residuals,
            "One category": plots.category,
        },
        "Why not?": {
            "Findings": findings.view,
            "Inputs": plots.inputs,
            "Ranges": plots.ranges,
            "Weights": plots.weights,
        },
        "What cures it?": {"Suggested": findings.suggested, "Remedies": findings.by_choice},
        "Which tables help?": {"Choose the constraints": choose.view},
    },
    study,
    place,
)

estimates = [*study.dataset.variables, *study.dataset.shares]
show.python(
    study.fitted,
    f"""
    findings = smsim.diagnose(problem, result=fit, estimates={estimates})
    print([finding.kind for finding in findings])
    print(round({study.result}.metrics()["tae"], 2))
    """,
    f"{[finding.kind for finding in findings.found(study)]}\n{round(overall['tae'], 2)}",
    f"smsim.plot.residuals({study.result}).show()",
)
shell.leave(lesson, study)
