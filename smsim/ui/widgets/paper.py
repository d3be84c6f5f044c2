"""Small tables, as they would be written on paper."""

from collections.abc import Sequence

import streamlit as st

STYLE = """<style>
.paper { border-collapse: collapse; width: 100%; text-align: center; font-size: 0.95rem; }
.paper caption { caption-side: top; text-align: left; font-weight: 600; color: inherit; }
.paper td, .paper th { padding: 4px 6px; border-bottom: 1px solid #8a8f9844; text-align: center; }
.paper .followed { background: #8a8f9822; font-weight: 600; }
.old, .census, .surveyed, .missed { padding: 0 6px; border-radius: 5px; white-space: nowrap; }
.old { background: #56b4e944; border: 2px dotted #56b4e9; }
.census { background: #e69f0044; border: 2px solid #e69f00; }
.surveyed { background: #009e7344; border: 2px dashed #009e73; }
.missed { background: #d55e0033; border: 2px solid #d55e00; }
.sum { line-height: 2; }
</style>"""


def marked(value: object, kind: str, on: bool = True) -> str:
    """A number with the colour and the border of its kind, which are the same wherever it is."""
    return f'<span class="{kind}">{value}</span>' if on else str(value)


def table(
    caption: str, head: Sequence[str], rows: Sequence[Sequence[object]], followed: int = -1
) -> None:
    """The row at the position `followed` stands out. Nothing is escaped: give no user's text."""
    body = ""
    for position, row in enumerate(rows):
        style = "followed" if position == followed else ""
        cells = "".join(f"<td>{cell}</td>" for cell in row)
        body += f'<tr class="{style}">{cells}</tr>'
    titles = "".join(f"<th>{title}</th>" for title in head)
    st.html(
        f'{STYLE}<table class="paper"><caption>{caption}</caption><tr>{titles}</tr>{body}</table>'
    )
