"""Putting things on the page. Users' text is escaped here."""

import math
import re
import string
import textwrap
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from smsim.core.errors import InputError
from smsim.core.words import number
from smsim.lessons import glossary
from smsim.plots.style import CONFIG, without_title
from smsim.ui.state import keys
from smsim.ui.widgets import saving

PAGE_ROWS = 2000  # a longer table is sent to the browser a page at a time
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
    """Show Markdown, in which users' text must be `plain`.

    The first time that a term of the glossary is used on a page, pointing at it shows its meaning.
    """
    explained = st.session_state.setdefault(keys.TERMS, set())

    def is_new(term: str) -> bool:
        if term in explained:
            return False
        explained.add(term)
        return True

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
    """Show a figure, with buttons to save it.

    `on_zone` is called with the position of a zone that is clicked, and `on_drag` with the boxes
    and lassos that are drawn.
    """

    def selected() -> None:
        selection = st.session_state[key]["selection"]
        points = selection["points"]
        if on_drag and (selection["box"] or selection["lasso"]):
            on_drag(selection)
        elif on_zone and points:
            row = points[0].get("customdata")
            if row is not None:
                on_zone(int(row[0] if isinstance(row, list) else row))

    title = without_title(figure)
    # Plotly's own camera would leave out the source.
    unwanted = ["toImage", "autoScale2d"]
    with st.container(gap=None):
        st.html(f'<div class="chart-title">{title}</div>')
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
    key = f"table of {len(frame)} {list(frame)}"
    pages = math.ceil(len(frame) / PAGE_ROWS)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        orders = {f"{name} {arrow}": (name, arrow == "↑") for name in frame for arrow in "↓↑"}
        order = st.selectbox(
            f"Sort all {len(frame):,} rows", list(orders), None, key=f"{key} order"
        )
        page = st.number_input(f"Page, of {pages:,}", 1, pages, key=f"{key} page", width=130)
    if order:
        column, ascending = orders[order]
        frame = frame.sort_values(column, ascending=ascending)
    return frame.iloc[(page - 1) * PAGE_ROWS : page * PAGE_ROWS]


def _number_format(column: pd.Series) -> str:
    """A pattern that shows about four figures of the column's largest number."""
    largest = column.abs().max()
    all_whole = (column.dropna() % 1 == 0).all()
    if largest >= 1000 or all_whole:
        return "%,.0f"
    return "%,.2f" if largest >= 10 else "%.4f"


def table(
    frame: pd.DataFrame,
    *,
    height: int | Literal["auto"] = "auto",
    hide_index: bool | None = None,
    column_config: Mapping[str, Any] | None = None,
) -> None:
    """A table that sorts and scrolls, with numbers rounded for reading.

    The options are those of `st.dataframe`.
    """
    frame = frame.rename(columns=str)
    if len(frame) > PAGE_ROWS:
        frame = _page(frame)
    config = {
        name: st.column_config.NumberColumn(format=_number_format(column))
        for name, column in frame.select_dtypes("float").items()
    }
    config.update(column_config or {})
    st.dataframe(frame, height=height, hide_index=hide_index, column_config=config, placeholder="–")


def python(opening: str, code: str, prints: object, figure: str = "") -> None:
    """The folded "same in Python": a whole script, and the page's own value for what it prints.

    `figure` is the lines that go on to draw the page's main figure.
    """
    script = f"{opening}\n{textwrap.dedent(code).strip()}\n{figure}".strip()
    with st.expander("The same in Python", icon=":material/code:"):
        st.code(script, language="python")
        st.caption("It draws a figure, and prints:" if figure else "It prints:")
        st.code(str(prints), language=None)
