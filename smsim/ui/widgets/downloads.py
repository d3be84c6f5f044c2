"""Download buttons. A file is made only when its button is pressed, and off the page's thread."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
import streamlit as st

import smsim
from smsim.batch.report.sections import write_report
from smsim.batch.review import full_review
from smsim.batch.zone_tables import zone_table
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.results.result import Result
from smsim.io.write import files, tables
from smsim.io.write.people import people_tables
from smsim.ui.state.study import Study
from smsim.ui.widgets import show

MOST_ROWS = 5_000_000  # of people or weights: a download is held in memory


def button(label: str, name: str, write: Callable[[Path], object]) -> None:
    """A button that downloads the file that `write` makes.

    `write` cannot read the session's state, so it must close over what it needs.
    """

    def content() -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder, name))
            return Path(folder, name).read_bytes()

    st.download_button(label, content, name, on_click="ignore", icon=":material/download:")


def people(fit: Result, method: str, seed: int) -> None:
    count = fit.members.total().sum()
    if count > MOST_ROWS:
        st.info(
            f"About {count:,.0f} people are too many for a browser. Save the model file, and run "
            "`smsim run model.toml --out results --also people.parquet`."
        )
        return

    def write(path: Path) -> None:
        smsim.write_people(smsim.integerise(fit, method, seed), path)

    def households(path: Path) -> None:
        population = smsim.integerise(fit, method, seed)
        files.stream(people_tables(population, path, households=True), path)

    if fit.problem.members is not None:
        button("Households as CSV", "simulated_households.csv", households)
        button("Households as Parquet", "simulated_households.parquet", households)
    button("People as CSV", "simulated_people.csv", write)
    button("People as Parquet", "simulated_people.parquet", write)


def results(study: Study, estimates: Callable[[], pd.DataFrame]) -> None:
    """Buttons for the estimates at the level shown, and for the zones' other files."""
    shown = study.dataset
    dataset, fit = study.by_zone.dataset, study.by_zone.fit()
    stem = "simulated_area_estimates" if study.level else "simulated_estimates"

    def table(path: Path) -> None:
        tables.write_estimates(estimates(), path, shown.names, shown.boundaries)

    def zones(path: Path) -> None:
        tables.write_estimates(zone_table(dataset, fit), path, dataset.names)

    def report(path: Path) -> None:
        write_report(dataset, fit, full_review(dataset, fit), path)

    with st.container(horizontal=True):
        button("Estimates as CSV", f"{stem}.csv", table)
        button("As Excel", f"{stem}.xlsx", table)
        if dataset.boundaries is not None:
            button("As GeoPackage", f"{stem}.gpkg", table)
        button("Zones' fit as CSV", "zones.csv", zones)
        button("Report", "simulated_report.html", report)
    with st.container(horizontal=True):
        if dataset.problem.targets.size <= MOST_ROWS:
            button("Counts as CSV", "simulated.csv", partial(tables.write_simulated, fit))
        if len(dataset.names) * len(dataset.problem.survey) <= MOST_ROWS:
            button("Weights as CSV", "simulated_weights.csv", partial(tables.write_weights, fit))
        people(fit, "balanced", dataset.method.seed)
    if study.level:
        st.caption(f"The estimates are by {show.plain(study.level)}. The other files are by zone.")
    whom = "People" if study.unit == "people" else "Households and people"
    if not has_no_survey(dataset.problem):
        st.caption(f"{whom} carry every survey column, so they are as confidential as the survey.")
