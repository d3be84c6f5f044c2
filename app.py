"""The dashboard: `streamlit run app.py`.

Streamlit imports this once to make the server, and then runs it as a script for every page.
"""

import streamlit as st

from smsim.ui.server import launch
from smsim.ui.widgets import shell

if __name__ == "__main__":
    shell.navigate()
else:
    app = st.App(__file__, lifespan=launch.lifespan, middleware=launch.MIDDLEWARE)
