import streamlit as st

from smsim.ui import picker, shell, show
from smsim.ui.pages.check import findings, plots

lesson = shell.enter("check")
study = picker.pick(methods=True)
overall, by_zone = study.measures(), study.measures("zone")["tae"]

left, right = st.columns([5, 2], gap="large", vertical_alignment="bottom")
with left:
    show.prose(
        f"Over all zones, **r = {show.number(overall['r'])}**. One number can hide a lot: the "
        "worst "
        f"zone, {show.plain(study.names[by_zone.idxmax()])}, is out by "
        f"**{show.number(round(by_zone.max(), 2))} people**. Read the findings, try a remedy, and "
        "click any zone to follow it through the views."
    )
with right:
    place = study.pick_zone(default=int(by_zone.argmax()))

findings.change(study)
shell.tabs(
    {
        "Findings": findings.view,
        "Remedies": findings.by_choice,
        "Inputs": plots.inputs,
        "Ranges": plots.ranges,
        "Measures": plots.measures,
        "Residuals": plots.residuals,
        "One category": plots.category,
        "Weights": plots.weights,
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
    print(round(fit.metrics()["tae"], 2))
    """,
    f"{[finding.kind for finding in findings.found(study)]}\n{round(overall['tae'], 2)}",
)
shell.leave(lesson, study)
