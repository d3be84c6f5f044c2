"""Download buttons. A file is made only when its button is pressed, and off the page's thread."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import streamlit as st

import smsim
from smsim.core.result import Result

MOST_PEOPLE = 5_000_000  # a download is held in memory


def button(label: str, name: str, write: Callable[[Path], object]) -> None:
    """`write` cannot read the session's state, so it must close over what it needs."""

    def content() -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder, name))
            return Path(folder, name).read_bytes()

    st.download_button(label, content, name, on_click="ignore", icon=":material/download:")


def people(fit: Result, method: str, seed: int) -> None:
    count = fit.simulated[fit.problem.constraints[0]].to_numpy().sum()
    if count > MOST_PEOPLE:
        st.info(
            f"About {count:,.0f} people are too many for a browser. Save the model file, and run "
            "`smsim run model.toml --out results --also people.parquet`."
        )
        return

    def write(path: Path) -> None:
        smsim.write_people(smsim.integerise(fit, method, seed), path)

    button("People as CSV", "simulated_people.csv", write)
    button("People as Parquet", "simulated_people.parquet", write)
