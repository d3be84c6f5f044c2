"""The product's name, at the head of the menu."""

import streamlit as st

from smsim.plots.style import GREEN, ORANGE, SKY

INK = "#1583C2"  # a blue that shows on both themes
SVG = f"""<svg xmlns="http://www.w3.org/2000/svg" width="130" height="32" viewBox="0 0 130 32">
<polygon points="1,5 13,3 14,15 2,16" fill="{INK}"/>
<polygon points="15,3 28,5 27,15 16,15" fill="{ORANGE}"/>
<polygon points="2,18 14,17 12,30 3,28" fill="{GREEN}"/>
<polygon points="16,17 27,17 29,29 14,30" fill="{SKY}"/>
<text x="37" y="24" font-family="sans-serif" font-size="24" font-weight="bold" fill="{INK}"
>smsim</text></svg>"""


def draw() -> None:
    st.logo(SVG, size="large")
