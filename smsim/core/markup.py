"""The HTML that notebooks show. All text is escaped here, and keeps the notebook's own colour."""

import html
from collections.abc import Sequence

GREY = "#8A8F98"
MOST_ROWS, LONGEST_TEXT = 20, 1000
CELL = "text-align:left;vertical-align:top;padding:2px 16px 2px 0"


def _text(text: object) -> str:
    whole = str(text)
    short = whole if len(whole) <= LONGEST_TEXT else f"{whole[:LONGEST_TEXT]}…"
    # Notebooks take what lies between two dollar signs in one element for mathematics.
    return html.escape(short).replace("$", "<span>$</span>")


def paragraph(text: object) -> str:
    return f'<p style="margin:4px 0">{_text(text)}</p>'


def _row(cells: Sequence[object], tag: str) -> str:
    inside = "".join(f'<{tag} style="{CELL}">{_text(cell)}</{tag}>' for cell in cells)
    return f"<tr>{inside}</tr>"


def table(rows: Sequence[Sequence[object]], headings: Sequence[str] = ()) -> str:
    lines = [_row(headings, "th")] if headings else []
    lines += [_row(row, "td") for row in rows[:MOST_ROWS]]
    if len(rows) > MOST_ROWS:
        lines.append(_row([f"and {len(rows) - MOST_ROWS:,} more"], "td"))
    style = "border-collapse:collapse;margin:4px 0;color:inherit"
    return f'<table style="{style}">{"".join(lines)}</table>'


def box(title: str, *parts: str, edge: str = GREY) -> str:
    """`parts` are paragraphs and tables from this module."""
    style = f"border-left:4px solid {edge};padding:2px 12px;margin:8px 0;max-width:50em"
    return f'<div style="{style}"><strong>{_text(title)}</strong>{"".join(parts)}</div>'
