"""What a table for districts adds, against the known truth."""

import streamlit as st

from smsim.core.checking.remedies.changes import drop_constraint
from smsim.core.checking.validation.agreement import compare
from smsim.core.results.statistic import Statistic
from smsim.plots.maps import MapOptions
from smsim.ui.charts import zone_map
from smsim.ui.state.study import Study
from smsim.ui.widgets import show


def view(study: Study) -> None:
    assert study.dataset.truth is not None
    without = study.with_problem(
        study.keep("no cars", lambda: drop_constraint(study.problem, "cars")),
        'problem = smsim.drop_constraint(problem, "cars")',
    )
    cars = Statistic(study.dataset.variables["vehicles"], "mean", ("vehicles",))
    truth = study.dataset.truth["vehicles"]
    before, after = without.value(cars), study.value(cars)
    maps = {
        "Cars, by zones' tables": before,
        "Cars, with districts' table": after,
        "Cars, in truth": truth,
    }
    limits = min(map(min, maps.values())), max(map(max, maps.values()))
    for column, (title, values) in zip(st.columns(3), maps.items(), strict=True):
        with column:
            options = MapOptions(limits=limits, height=300)
            zone_map.draw(study, values, title, title, options)
            if values is not truth:
                error, r = (values - truth).abs().mean(), compare(values, truth).r
                show.figures({"Mean error, cars a household": f"{error:.2f}", "r": f"{r:.2f}"})
    show.prose(
        "Hearthdale's census gives size, tenure and age for each zone, but cars only at a larger "
        "**level**: its six districts. Two of those have a railway, which no zone's table can "
        "know. With the districts' table, their zones are fitted together, so that they add up to "
        "it. That mends the differences **between** districts. **Within** one, only the zones' "
        "own tables share the cars out, so some error stays."
    )
    show.python(
        study.fitted,
        """
        without = smsim.entropy(smsim.drop_constraint(problem, "cars"))
        print([f"{each.mean('vehicles').std():.2f}" for each in (without, fit)])  # zones' spread
        """,
        [f"{values.std():.2f}" for values in (before, after)],
    )
