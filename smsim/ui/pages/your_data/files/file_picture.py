"""Your data: a census file's own cells, coloured by what each was taken for."""

from html import escape

import numpy as np
import pandas as pd
import streamlit as st

from smsim.core.arrays import Ints
from smsim.io.read.census.preview import Reading

LONGEST = 200  # characters of a cell that are sent to the browser
VISIBLE = 12  # a longer text may be cut short, so it gets a tooltip
MOST_NAMING_COLUMNS = 4  # of zones and labels, shown beside the faulty cells
GAP = "<td>…</td>"
#: By kind of cell: its name in the key, and its style. The tints are Okabe and Ito's, and
#: translucent to suit both themes. The lettering differs too, so that none rests on colour alone.
KINDS = {
    "heading": ("Headings", "background: #CC79A755; font-weight: 700"),
    "zone": ("Zones", "background: #F0E44259; font-weight: 600"),
    "label": ("Labels", "background: #009E7340; font-style: italic"),
    "count": ("Counts", "background: #56B4E938; text-align: right"),
    "left out": ("Left out", "color: color-mix(in srgb, currentColor 60%, transparent)"),
    "fault": ("Faulty", "background: #B84A00; color: white; font-weight: 700"),
}
CLASSES = {kind: "is-" + kind.replace(" ", "-") for kind in KINDS}
ROLE_NAMES = {
    "zone": "Zones",
    "name": "Zone names",
    "level": "Level of area",
    "date": "Dates",
    "category": "Categories",
    "count": "Counts",
    "total": "Totals",
    "nothing": "Left out",
}
STYLE = """
.file-cells { max-height: 17rem; overflow: auto; border: 1px solid #8A8F9866; }
.file-cells table { border-collapse: collapse; font-size: 0.8rem; line-height: 1.25; }
.file-cells td, .file-cells th { border: 1px solid #8A8F9844; padding: 2px 6px; max-width: 9rem;
  white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
.file-cells th { font-weight: 400; font-size: 0.72rem; text-align: left; }
.file-cells .is-heading div { white-space: normal; max-height: 3.75em; min-width: 3rem; }
.is-fault::before { content: "✕ "; }
.file-key { display: flex; flex-wrap: wrap; gap: 4px; font-size: 0.8rem; margin-bottom: 6px; }
.file-key span { padding: 1px 9px; border: 1px solid #8A8F9844; }
""" + "\n".join(f".{CLASSES[kind]} {{ {style} }}" for kind, (_, style) in KINDS.items())


def column_names(reading: Reading) -> dict[str, str]:
    """Return, by each column's key, its number in the picture and its heading."""
    names = {}
    for number, column in enumerate(reading.columns, 1):
        unheaded = column.key == f"column {number}"
        names[column.key] = f"Column {number}" if unheaded else f"{number}. {column.key}"
    return names


def _cell(text: str, kind: str) -> str:
    shown = escape(text[:LONGEST])
    if kind == "fault" and not text:
        shown = "(empty)"
    tip = f' title="{shown}"' if len(text) > VISIBLE else ""
    if kind == "heading":
        shown = f"<div>{shown}</div>"
    return f'<td class="{CLASSES[kind]}"{tip}>{shown}</td>'


def _numbers(reading: Reading, keys: pd.Index) -> Ints:
    """Return the places of these columns in the file, from 1."""
    numbers = {column.key: number for number, column in enumerate(reading.columns, 1)}
    return np.array([numbers[key] for key in keys])


def _beside(numbers: Ints, chosen: np.ndarray) -> np.ndarray:
    """Return a mask of the chosen rows or columns, and of their neighbours in the file."""
    return np.isin(numbers, numbers[chosen, None] + [-1, 0, 1])


def near_faults(reading: Reading) -> pd.DataFrame:
    """Return the kinds of the faulty cells, their neighbours, and the cells that name them."""
    kinds = reading.kinds.to_numpy()
    faulty = kinds == "fault"
    rows = _beside(reading.kinds.index.to_numpy(), faulty.any(axis=1))
    columns = _beside(_numbers(reading, reading.kinds.columns), faulty.any(axis=0))
    naming = np.isin(kinds, ["zone", "label"]).any(axis=0)
    first_naming = naming & (naming.cumsum() <= MOST_NAMING_COLUMNS)
    headings = (kinds == "heading").any(axis=1)
    return reading.kinds.loc[rows | headings, columns | first_naming]


def html(reading: Reading, kinds: pd.DataFrame) -> str:
    """Return the colour key, and the cells in `kinds` under each column's number and role."""
    places = _numbers(reading, kinds.columns)
    after_gap = np.diff(places, prepend=0) > 1

    def row(title: str, cells: list[str]) -> str:
        marked = (GAP + cell if gap else cell for cell, gap in zip(cells, after_gap, strict=True))
        return f"<tr><th>{title}</th>{''.join(marked)}</tr>"

    roles = (f"{n}. {ROLE_NAMES[reading.columns[n - 1].role]}" for n in places)
    rows = [row("Row", [f'<th scope="col">{role}</th>' for role in roles])]
    previous = 0
    texts = reading.cells.loc[kinds.index, kinds.columns].to_numpy(object).tolist()
    for number, row_texts, row_kinds in zip(kinds.index, texts, kinds.to_numpy(), strict=True):
        if number > previous + 1:
            rows.append("<tr><th>⋮</th></tr>")
        rows.append(row(f"{number:,}", list(map(_cell, row_texts, row_kinds))))
        previous = number
    key = (f'<span class="{CLASSES[kind]}">{name}</span>' for kind, (name, _) in KINDS.items())
    return (
        f'<style>{STYLE}</style><div class="file-key">{"".join(key)}</div>'
        '<div class="file-cells" tabindex="0" role="region" aria-label="The cells of the file">'
        f"<table>{''.join(rows)}</table></div>"
    )


def draw(name: str, reading: Reading) -> None:
    """A fault may lie far down a wide file, so the picture starts there."""
    picture = st.container()
    kinds = reading.kinds
    has_faults = (kinds == "fault").any(axis=None)
    if has_faults and not st.toggle("Show more than the faulty cells", key=f"whole of {name}"):
        kinds = near_faults(reading)
    elif kinds.shape[1] < len(reading.columns):
        st.caption(f"Scroll sideways for {kinds.shape[1]} of the {len(reading.columns):,} columns.")
    picture.html(html(reading, kinds))
