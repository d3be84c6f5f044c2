"""The report's page, and the pieces that it is made of. Each escapes the text that it is given."""

from collections.abc import Iterable
from html import escape

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from smsim.plots.style import CONFIG

# The text is as wide on a screen as on A4 or Letter, so that no chart is drawn again to print.
STYLE = """
@page { margin: 18mm 15mm; }
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1f24; background: white; }
body { max-width: 670px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.7rem; line-height: 1.2; margin-bottom: 0.3rem; }
h2 { font-size: 1.3rem; margin-top: 2rem; border-bottom: 2px solid #0072b2; }
h3 { font-size: 1.05rem; margin: 1.4rem 0 0.3rem; }
h4 { margin: 1rem 0 0.3rem; }
h1, h2, h3, h4 { break-after: avoid; }
p { margin: 0.5rem 0; }
li { margin: 0.3rem 0; }
figure { margin: 0.8rem 0; }
figure, li, tr, .finding, .notice, .together { break-inside: avoid; }
figcaption, .quiet { color: #565d66; font-size: 0.85rem; }
.table { overflow-x: auto; margin: 0.6rem 0; }
table { border-collapse: collapse; font-size: 0.85rem; font-variant-numeric: tabular-nums; }
td, th { padding: 0.2rem 0.5rem; border-bottom: 1px solid #d5d9de; text-align: right; }
th:first-child { text-align: left; }
tbody th { font-weight: normal; }
pre, .notice { background: #f2f4f7; padding: 0.6rem 0.8rem; print-color-adjust: exact; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; font-size: 0.75rem; }
.finding { border-left: 4px solid #8a8f98; padding-left: 0.8rem; margin: 0.8rem 0; }
.serious { border-color: #d55e00; }
.warning { border-color: #e69f00; }
@media print {
  body { font-size: 10.5pt; width: 670px; margin: 0 auto; padding: 0; }
  .table { overflow: visible; }
  .modebar-container { display: none; }
}
"""


def paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def heading(text: str, level: int = 3) -> str:
    return f"<h{level}>{escape(text)}</h{level}>"


def items(lines: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>"


def verbatim(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def together(*pieces: str) -> str:
    """Pieces that are printed on one page, if they fit on one."""
    return f'<div class="together">{"".join(pieces)}</div>'


def table(cells: pd.DataFrame) -> str:
    with pd.option_context("display.max_colwidth", None):
        return f'<div class="table">{cells.to_html(border=0, index_names=False)}</div>'


def chart(figure: go.Figure, caption: str = "") -> str:
    figure.update_layout(template="plotly_white")
    drawn = figure.to_html(CONFIG, include_plotlyjs=False, full_html=False)
    return f"<figure>{drawn}<figcaption>{escape(caption)}</figcaption></figure>"


def page(title: str, body: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title><style>{STYLE}</style>\n"
        f"<script>{get_plotlyjs()}</script></head>\n<body>{heading(title, 1)}{body}</body></html>"
    )
