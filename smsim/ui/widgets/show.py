"""Putting things on the page. Users' text is escaped here."""

import re
import string
import textwrap
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from smsim.core.errors import InputError
from smsim.core.words import number
from smsim.lessons import glossary
from smsim.plots.style import CONFIG
from smsim.ui.charts import saving

PAGE = 2000  # rows
MEASURES = {
    "r": ("r", "Pearson's correlation of census and simulated counts. 1 is perfect."),
    "r2": ("r²", "The square of r."),
    "tae": ("TAE", "Total absolute error: the sum of |census − simulated|, in {unit}."),
    "sae": ("SAE", "TAE ÷ the sum of all census counts. The practical divides by the population."),
    "rmse": ("RMSE", "Root mean square error, in {unit}. It stresses the large errors."),
    "mae": ("MAE", "Mean absolute error, in {unit}."),
    "zm2": ("Zm²", "The sum of squared z-scores: errors against what chance would give."),
    "e5": ("E5", "The share of cells that are out by more than 5%."),
}
MEASURE_NAMES = {key: name for key, (name, _) in MEASURES.items()}
# Streamlit redraws these even when they are escaped: as links, icons, arrows, dashes and signs
# such as ≤. Each pattern matches a place inside one, where an empty element will break it up.
REDRAWN = re.compile(
    "|".join(
        [
            r"(?<=www)(?=\.)",
            r"(?<=:)(?=//|streamlit:|material_)",
            r"(?<=\w@)(?=\w)",
            r"(?<=[<>~])(?==(?: |$))",
            r"(?<=[<-])(?=->?(?: |$))",
            r"(?<=-)(?=>(?: |$))",
        ]
    ),
    re.IGNORECASE,
)
EMPTY_ELEMENT = ":small[]"
PUNCTUATION = re.compile(f"[{re.escape(string.punctuation)}]")


def plain(text: object) -> str:
    r"""Text that Markdown shows as it is.

    >>> print(plain("*all* <= 5"))
    \*all\* \<:small[]\= 5
    """
    parts = REDRAWN.split(" ".join(str(text).split()))
    return EMPTY_ELEMENT.join(PUNCTUATION.sub(r"\\\g<0>", part) for part in parts)


def prose(text: str) -> None:
    """Markdown, in which users' text must be `plain`. Terms show their meaning, once a page."""
    used = st.session_state.setdefault("terms", set())

    def is_new(term: str) -> bool:
        return term not in used and not used.add(term)

    st.markdown(glossary.explained(text, is_new), unsafe_allow_html=True)


def error(problem: object) -> None:
    st.error(plain(problem), icon=":material/error:")


@contextmanager
def errors() -> Iterator[None]:
    """Show bad input as a message, and let the rest of the page carry on."""
    try:
        yield
    except InputError as problem:
        error(problem)


def chart(
    figure: go.Figure,
    key: str,
    alt: str = "",
    on_zone: Callable[[int], None] | None = None,
    on_drag: Callable[[Mapping[str, Any]], None] | None = None,
) -> None:
    """A figure, which can be saved. `on_zone` is told the position of a zone that is clicked, and
    `on_drag` the boxes and lassos that are drawn."""

    def selected() -> None:
        selection = st.session_state[key]["selection"]
        points = selection["points"]
        if on_drag and (selection["box"] or selection["lasso"]):
            on_drag(selection)
        elif points and on_zone and (row := points[0].get("customdata")) is not None:
            on_zone(int(row[0] if isinstance(row, list) else row))

    title = figure.layout.title.text.replace("<br>", " ")
    # Plotly's own camera would leave out the source.
    unwanted = ["toImage", "autoScale2d"]
    with st.container(gap=None):
        st.plotly_chart(
            figure,
            key=key,
            config={**CONFIG, "modeBarButtonsToRemove": unwanted},
            alt=f"{title}. {alt}".strip(),
            on_select=selected if on_zone or on_drag else "ignore",
            selection_mode=("points", "box", "lasso") if on_drag else "points",
        )
        saving.buttons(title)


def figures(values: Mapping[str, float | str], notes: Mapping[str, str] | None = None) -> None:
    """A row of headline numbers."""
    with st.container(horizontal=True, gap="medium", width="content"):
        for label, value in values.items():
            shown = value if isinstance(value, str) else number(value)
            st.metric(label, shown, help=(notes or {}).get(label), width="content")


def measures(values: pd.Series, unit: str = "people") -> None:
    notes = {name: note.format(unit=unit) for name, note in MEASURES.values()}
    figures(values.rename(MEASURE_NAMES).to_dict(), notes)


def _page(frame: pd.DataFrame) -> pd.DataFrame:
    """One page of a long table. A browser could sort only that page, so sorting is done here."""
    key, pages = f"table of {len(frame)} {list(frame)}", -(-len(frame) // PAGE)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        orders = {f"{name} {arrow}": (name, arrow == "↑") for name in frame for arrow in "↓↑"}
        order = st.selectbox(
            f"Sort all {len(frame):,} rows", list(orders), None, key=f"{key} order"
        )
        page = st.number_input(f"Page, of {pages:,}", 1, pages, key=f"{key} page", width=130)
    if order:
        frame = frame.sort_values(orders[order][0], ascending=orders[order][1])
    return frame.iloc[(page - 1) * PAGE : page * PAGE]


def table(frame: pd.DataFrame, **options: Any) -> None:
    """A table that sorts and scrolls, with numbers rounded for reading."""
    frame = frame.rename(columns=str)
    if len(frame) > PAGE:
        frame = _page(frame)
    formats = {}
    for name, column in frame.select_dtypes("float").items():
        largest = column.abs().max()
        if largest >= 1000 or (column.dropna() % 1 == 0).all():
            pattern = "%,.0f"
        elif largest >= 10:
            pattern = "%,.2f"
        else:
            pattern = "%.4f"
        formats[name] = st.column_config.NumberColumn(format=pattern)
    config = {**formats, **options.pop("column_config", {})}
    st.dataframe(frame, column_config=config, placeholder="–", **options)


def python(opening: str, code: str, prints: object, figure: str = "") -> None:
    """The folded "same in Python": a whole script, and the page's own value for what it prints.

    `figure` is the lines that go on to draw the page's main figure.
    """
    script = f"{opening}\n{textwrap.dedent(code).strip()}\n{figure}".strip()
    with st.expander("The same in Python", icon=":material/code:"):
        st.code(script, language="python")
        st.caption("It draws a figure, and prints:" if figure else "It prints:")
        st.code(str(prints), language=None)
