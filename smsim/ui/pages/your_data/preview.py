"""Your data: what the model gives so far, and where to go with it."""

import streamlit as st

from smsim.core.checking.findings.finding import Kind, Severity
from smsim.core.checking.findings.grouping import grouped
from smsim.core.results.statistic import Statistic
from smsim.ui.charts.estimate_map import estimate_map
from smsim.ui.pages.check import findings
from smsim.ui.pages.your_data import files, setup
from smsim.ui.state.study import Study
from smsim.ui.state.workspace import Workspace
from smsim.ui.widgets import downloads, shell, show

HEIGHT, MOST_DOUBTS, MOST_FINDINGS = 310, 3, 2
WEAK = (Kind.LOW_COVERAGE, Kind.THIN_ESTIMATE)


def _mean_map(study: Study, variable: str, opening: str = "") -> None:
    mean = Statistic(study.dataset.variables[variable], "mean", (variable,))
    estimate_map(study, mean, "map", title=f"{opening}Simulated mean: {mean.title}", height=HEIGHT)


def example() -> None:
    _mean_map(Study.of("crumbshire"), "cakes", "An example. ")


def _saving(workspace: Workspace, study: Study) -> None:
    if workspace.setup:
        setup.synthetic_files(workspace, study)
        return
    model = study.dataset.model
    with st.container(horizontal=True):
        downloads.button(
            "Save model.toml", "model.toml", lambda path: path.write_text(model, "utf-8")
        )
        files.save_project(workspace)


def view(workspace: Workspace, study: Study) -> None:
    dataset, found = study.dataset, grouped(findings.found(study))
    serious = [finding for finding in found if finding.severity == Severity.SERIOUS]
    r = study.measures()["r"]
    show.figures({"Zones": len(study.names), "r": r, "Serious findings": len(serious)})
    for doubt in dataset.doubts[:MOST_DOUBTS]:
        st.warning(show.plain(doubt), icon=":material/warning:")
    if len(dataset.doubts) > MOST_DOUBTS:
        st.caption("There are more doubts, under *What was read*.")
    _saving(workspace, study)
    if dataset.variables:
        _mean_map(study, study.pick_variable())
    else:
        errors = study.measures("zone")["tae"].round(2)
        study.map(errors, f"Error (TAE, {study.unit_of()})", "map", height=HEIGHT)
    shell.link("check", "Check this model")
    shell.link("explore", "Explore it, and download results")
    worst = serious[:MOST_FINDINGS]
    weak = [finding for finding in found if finding.kind in WEAK and finding not in worst]
    for finding in [*worst, *weak[:MOST_FINDINGS]]:
        findings.card(finding)
    with st.expander("What was read, and what was left out"):
        for note in dataset.notes:
            st.caption(show.plain(note))
