"""The dashboard: `streamlit run app.py`."""

from smsim.ui import shell

shell.navigate()
