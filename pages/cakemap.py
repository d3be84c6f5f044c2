import streamlit as st

from smsim import datasets
from smsim.core.checking import summaries
from smsim.core.fitting.method import Method
from smsim.plots import fit as plots
from smsim.plots.breaks import SCHEMES
from smsim.plots.maps import MapOptions
from smsim.ui.charts.estimate_map import estimate_map
from smsim.ui.pages import cakemap
from smsim.ui.pages.cakemap import ITERATIONS
from smsim.ui.state import keys
from smsim.ui.state.study import Study
from smsim.ui.widgets import figure_code, menus, picker, shell, show

lesson = shell.enter("cakemap")
real = datasets.is_ready("cakemap")
if not real:
    notice, offer = st.columns([4, 5], vertical_alignment="center")
    notice.markdown(
        "This is **Crumbshire, an invented county**. The real CakeMap has 124 wards of West "
        "Yorkshire, and is one click away."
    )
    with offer:
        picker.offer("cakemap")
study = Study.of("cakemap" if real else "crumbshire")
practical = study.with_method(Method(iterations=ITERATIONS))
fit, cakes = practical.fit(), practical.value(cakemap.MEAN)

# An address with the map's settings, and no view, is for the map.
sets_the_map = any(name in st.query_params for name in ("show", "breaks", "classes", keys.ZONE))
first = st.session_state.setdefault("cakemap opens on", "The map" if sets_the_map else "The inputs")
inputs, fitting, mapping, analysis = st.tabs(
    ["The inputs", "The fit", "The map", "Cake and income"],
    default=first,
    key=keys.VIEW,
    bind="query-params",
)
figure = ""
if inputs.open:
    with inputs:
        cakemap.inputs(study, cakes)
    figure = figure_code.of_map(study, "cakes", cakemap.MEAN, "Quantiles")

if fitting.open:
    figure = "smsim.plot.scatter(fit).show()"
    left, right = fitting.columns([3, 2], gap="large")
    with left:
        show.chart(plots.scatter(fit, study.names, f"After {ITERATIONS} iterations"), "fit")
    with right:
        show.measures(fit.metrics())
        worst = fit.metrics("zone")["tae"].nlargest(3).rename(study.names)
        show.prose(
            "r is close to 1, yet a few points lie far from the line. A single measure hides "
            "them. They are student wards, full of a kind of person that the survey barely has."
        )
        show.table(worst.to_frame("People out (TAE)"))
        shell.next_tab("The map")

if mapping.open:
    left, right = mapping.columns([3, 2], gap="large")
    with right:
        shown = st.selectbox("Variable", list(cakemap.MAPS), key="show", bind="query-params")
        with st.container(horizontal=True):
            scheme = st.selectbox("Breaks", SCHEMES, key="breaks", bind="query-params")
            classes = st.number_input(
                "Classes", 3, 9, 5, key="classes", bind="query-params", width=130
            )
        zone, name, row = menus.zone(study, "Click a ward, or choose one")
    with left:
        region = ", in West Yorkshire" if real else ""
        title = f"Simulated {shown.lower()}{region}"
        options = MapOptions(scheme=scheme, classes=classes, selected=row)
        estimate_map(practical, cakemap.MAPS[shown], "map", title=title, options=options)
        cakemap.note_range(study, cakes)
        mapped = cakemap.MAPS[shown]
        figure = figure_code.of_map(study, mapped.code("fit"), mapped, scheme, classes)
    with right:
        zone_measures = study.keep(("zones", ITERATIONS), lambda: fit.metrics("zone")).loc[zone]
        show.figures(
            {
                "Simulated cakes a week": cakes[zone],
                "TAE": round(zone_measures["tae"], 1),
                "r": zone_measures["r"],
            },
            dict(show.MEASURES.values()),
        )
        shell.next_tab("Cake and income")
        profile = summaries.zone_profile(fit, zone)
        show.chart(plots.profile(profile, name, study.problem.constraints), "profile")

if analysis.open:
    with analysis:
        cakemap.analysis(study, fit)

show.python(
    study.code,
    f"""
    fit = smsim.ipf(problem, iterations={ITERATIONS})
    cakes = fit.mean("cakes")
    print(round(cakes.min(), 3), round(cakes.max(), 3))
    """,
    f"{round(cakes.min(), 3)} {round(cakes.max(), 3)}",
    figure,
)
shell.leave(lesson, study)
