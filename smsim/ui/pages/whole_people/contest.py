"""The six integerisers side by side."""

import streamlit as st

from smsim.core.integerising.integerise import METHODS
from smsim.core.problem.variants import about_tables
from smsim.lessons.integerisers import contest
from smsim.plots import fit as plots
from smsim.plots import people
from smsim.ui.state.study import Study
from smsim.ui.widgets import scope, show

NAMES = {
    "round": "Round",
    "threshold": "Threshold",
    "counterweight": "Counterweight",
    "pp": "Proportional",
    "trs": "TRS",
    "balanced": "Balanced",
}
DEFINITIONS = """
- **Round** rounds each weight. Everyone under a half is lost.
- **Threshold** truncates, then adds those with the largest remainders. Ties enter together.
- **Counterweight** rounds, then tops up from the lightest weight.
- **Proportional** probabilities draws everyone by lot, in proportion to weight.
- **TRS** truncates, and draws only the shortfall by lot.
- **Balanced** also draws the shortfall, but so that the category totals come out right.
"""
COLUMNS = {
    "added": "Added",
    "tae": "TAE",
    "population": "Population",
    "seconds": "Seconds",
}


def view(study: Study, seed: int) -> None:
    if study.level:
        st.caption("This view does not depend on the Level.")
    study = scope.sample(study.by_zone)
    unit = study.unit_of()
    times = st.segmented_control(
        "Run each method",
        ["Once", "A hundred times"],
        default="Once",
        required=True,
        key="runs",
        bind="query-params",
    )
    if times != "Once" and not scope.agreed(study, f"makes whole {study.unit} 300 times"):
        return
    fit, seeds = study.fit(), range(seed, seed + (1 if times == "Once" else 100))
    runs = study.slowly("Running the contest", seeds, lambda bar: contest(fit, seeds, bar))
    runs = runs.replace({"method": NAMES})
    by_method = runs.groupby("method", sort=False)
    table = by_method[list(COLUMNS)].mean()
    added = table["added"].round().map(show.number)
    show.prose(
        f"Here, drawing everyone by lot adds **{added['Proportional']}** {unit} to the error. TRS "
        f"leaves less to chance, and adds **{added['TRS']}**. Balanced adds "
        f"**{added['Balanced']}**."
    )
    left, right = st.columns([2, 3], gap="large")
    with left:
        show.chart(people.contest(runs, unit), "contest")
    with right:
        panels = [(NAMES[method], study.population(method, seed)) for method in METHODS]
        chart = study.keep(("six", seed), lambda: plots.added_by_integerising(fit, panels, unit))
        show.chart(chart, "six", "A point on the line is a count that integerising did not change.")
    left, right = st.columns([2, 3], gap="large")
    with left:
        show.prose(DEFINITIONS)
    with right:
        shown = table.rename(columns=COLUMNS).rename_axis("Method")
        if len(seeds) > 1:
            shown.insert(1, "Least", by_method["added"].min())
            shown.insert(2, "Most", by_method["added"].max())
        seconds = st.column_config.NumberColumn(format="%.2f")
        whole_numbers = shown.round().assign(Seconds=shown["Seconds"])
        show.table(whole_numbers, column_config={"Seconds": seconds})
        st.caption(
            f"Errors are in {study.unit_of(*study.problem.constraints)}. *Added* is against the "
            "fractional counts. *TAE* is against the "
            f"census: the fractional fit's own is {show.number(fit.metrics()['tae'])}. "
            "*Population* is the error in the zones' totals."
        )
        if any(table.level for table in about_tables(study.problem).values()):
            st.caption("*TAE* covers the tables of every level. *Added* covers the zones' own.")
