import math

import streamlit as st

from smsim.lessons.glossary import TERMS
from smsim.ui.charts import overview_picture
from smsim.ui.widgets import shell

lesson = shell.enter("glossary")
overview_picture.draw(560)
wanted = st.text_input("Find a word", key="word", bind="query-params", width=300).strip().casefold()
found = [
    f"**{term}.** {meaning}"
    for term, meaning in TERMS.items()
    if wanted in f"{term} {meaning}".casefold()
]
half = math.ceil(len(found) / 2)
for column, entries in zip(st.columns(2, gap="large"), (found[:half], found[half:]), strict=True):
    column.markdown("\n\n".join(entries))
if not found:
    st.info("No entry has that word.")
shell.leave(lesson)
