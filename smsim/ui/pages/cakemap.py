"""The CakeMap page's views of its inputs and of its analysis."""

import pandas as pd
import streamlit as st

from smsim import datasets
from smsim.core.checking import summaries
from smsim.core.checking.validation.agreement import compare
from smsim.core.checking.validation.join import join
from smsim.core.results.result import Result
from smsim.core.results.statistic import Statistic
from smsim.core.words import readable
from smsim.datasets.cakemap import CAKES, INCOME
from smsim.plots import basic
from smsim.plots.maps import MapOptions
from smsim.plots.style import colour
from smsim.ui.charts import zone_map
from smsim.ui.pages.check import plots
from smsim.ui.state.study import Study
from smsim.ui.widgets import menus, shell, show

ITERATIONS = 4  # as in the practical
MEAN = Statistic("Cakes a week", "mean", ("cakes",))
MAPS = {
    statistic.title: statistic
    for statistic in (
        MEAN,
        Statistic("Share eating 6 or more cakes a week", "shares", (["cake_answer"],), cell="6+"),
        Statistic("Share who rarely eat cake", "shares", (["cake_answer"],), cell="rarely"),
        Statistic("Share with no car", "shares", (["car"],), cell="No car"),
        Statistic("Cakes a week in the whole ward", "total", ("cakes",)),
    )
}


def note_range(study: Study, cakes: pd.Series) -> None:
    """The range after the practical's iterations, and why Explore gives another."""
    show.prose(
        f"Ward means run from {cakes.min():.3f} in {study.names[cakes.idxmin()]} to "
        f"{cakes.max():.3f} in {study.names[cakes.idxmax()]}. The colours make that narrow "
        "range look dramatic: try other breaks."
    )
    settled = study.value(MEAN)
    st.caption(
        f"This page stops after {ITERATIONS} iterations, as the practical does. *Explore* goes on "
        f"until the fit settles, so its range is {settled.min():.3f} to {settled.max():.3f}."
    )


def note_difference(study: Study) -> None:
    """On Explore, for the dataset that the CakeMap page uses."""
    if study.dataset.name == ("cakemap" if datasets.is_ready("cakemap") else "crumbshire"):
        st.caption(
            f"The *CakeMap* page stops after {ITERATIONS} iterations, as the practical does. This "
            "one does not, so its figures differ."
        )


def inputs(study: Study, cakes: pd.Series) -> None:
    """What goes in, beside the map that will come out."""
    problem, dataset = study.problem, study.dataset
    left, right = st.columns([2, 3], gap="large")
    with left:
        show.prose(
            "Which wards eat the most cake? Nobody has counted, yet here is a map. These four "
            "tabs show how it was made, and how much it means.\n\n"
            f"**The survey.** {len(problem.survey):,} respondents said how often they eat cake, "
            "but not where they live.\n\n"
            f"**The census** knows nothing of cake. It counts "
            f"{problem.tables['age_sex'].sum().sum():,.0f} people in {len(problem.zones)} wards "
            "by age and sex, by car, and by class.\n\n"
            "**The link.** The survey asked those three things too, so IPF can weight its "
            "respondents to look like each ward. Both inputs are shown below."
        )
        shell.next_tab("The fit")
    with right:
        options = MapOptions(scheme="Quantiles", height=400)
        zone_map.draw(study, cakes, "Where we are going: simulated cakes a week", "goal", options)
    st.subheader("The census", anchor=False)
    name = menus.one("Census table", problem.constraints, "table", width=240)
    left, right = st.columns(2, gap="large")
    with left:
        plots.shares(study, name)
    with right:
        show.table(problem.tables[name].rename(study.names), height=360)
    st.subheader("The survey", anchor=False)
    codes = ", ".join(f"{show.plain(answer)} as {value:g}" for answer, value in CAKES.items())
    st.caption(f"Answers count as cakes a week: {codes}.")
    show.table(problem.survey.rename(columns=readable), height=250)
    if (raw := dataset.extras.get("raw classes")) is not None:
        st.warning(
            'The published class "Other" adds five raw columns, and so counts students and the '
            f"long-term jobless twice. It has {raw.iloc[:, 1:].sum().sum():,} people before "
            f'scaling, where the census\'s "Not classified" has {raw["Not classified"].sum():,}. '
            "We keep the published table, so that results match the practical's."
        )
    st.caption(f"{dataset.card.source} {dataset.card.terms}")


def analysis(study: Study, fit: Result) -> None:
    problem, cakes = study.problem, fit.mean("cakes")
    income = study.dataset.outside[INCOME].figures
    joined = study.keep("income join", lambda: join(income, study.names))
    result = compare(cakes, joined.matched)
    show.prose(
        "Do richer wards eat more cake? The income estimates are for older boundaries, and can "
        f"only be joined by name. **{len(joined.matched)} of the {len(cakes)} wards match**. "
        f"Among them, **r = {result.r:.3f}**."
    )
    left, right = st.columns(2, gap="large")
    with left:
        y = "Simulated cakes a week"
        chart = basic.against(result, study.names, "Simulated cake against income", INCOME, y)
        show.chart(chart, "income", f"r is {result.r:.3f}.")
    with right:
        means = summaries.survey_means(problem, "cakes", "class")
        chart = basic.bars(
            means[["mean"]],
            "Cake by class in the survey, with 95% margins",
            "Cakes a week",
            across=True,
            colours=[colour(problem.constraints.index("class"))],
            margins=means["margin"],
            height=400,
        )
        show.chart(chart, "classes")
    survey, classes = problem.survey, means.index
    upper, lower = (
        survey.loc[survey["class"].isin(group), "cakes"].mean()
        for group in (classes[:3], classes[6:9])
    )
    st.subheader("What this does and does not show", anchor=False)
    show.prose(
        f"In the survey, classes 1.1, 1.2 and 2 eat {upper:.2f} cakes a week, and classes 6, 7 and "
        f"8 eat {lower:.2f}. Rich wards have more of the first group, and more cars, so the model "
        "*has* to give them more cake. **The correlation comes out of the constraints.** It shows "
        "what the map would be if people of one age, sex, class and car ownership ate alike "
        "everywhere. Nobody counted cake in any ward, so it shows nothing about real cake eating."
    )
    with st.expander(f"The {len(joined.zones_missed)} wards that did not match"):
        left, right = st.columns(2)
        with left:
            show.table(joined.zones_missed.to_frame("Ward with no income"))
        with right:
            show.table(pd.DataFrame({"Income with no ward": joined.unjoined}), hide_index=True)
